"""Rich tables whose cells are never read as markup."""

import re
from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pmdsl.base.diagnostics import display_width, printable
from pmdsl.report.words import apart

LATE = "bold red"
_LONGEST_LABEL = 28
_GAP = 2
_TIE = "\ue000"  # a letter for private use, as wide as a space


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def indented(sentence: str, console: Console) -> Iterator[Text]:
    """A number keeps its unit on the same line."""
    tied = plain(re.sub(r"(?<=\d) (?=h\b|min\b)", _TIE, sentence))
    for place, line in enumerate(tied.wrap(console, max(1, console.width - 4))):
        untied = re.sub(rf"(?<=\d){_TIE}", " ", line.plain.rstrip())
        yield Text(("    " if place else "  ") + untied)


def heading(text: str) -> Text:
    return Text.assemble("\n", plain(text, "bold"))


def grid(*headings: str, left: int = 1) -> Table:
    """The first `left` columns hold words, and fold. The rest hold figures, and never do."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for place, title in enumerate(headings):
        if place < left:
            table.add_column(plain(title), overflow="fold")
        else:
            table.add_column(plain(title), justify="right", overflow="fold", no_wrap=True)
    return table


def add(table: Table, cells: Iterable[str], style: str = "") -> None:
    table.add_row(*(plain(_cell(cell)) for cell in cells), style=style)


def _cell(text: str) -> str:
    """Some terminals reorder right-to-left text, and would swap it with the next column."""
    return text if "\u200e" in text else apart(text)


def filled_grid(
    headings: Sequence[str],
    rows: Sequence[Sequence[str]],
    left: int,
    styles: Sequence[str] = (),
    kept: int = 1,
) -> Table:
    """Past the first `kept` columns, those that are empty are left out."""
    used = [at for at in range(len(headings)) if at < kept or any(row[at] for row in rows)]
    table = grid(*(headings[at] for at in used), left=sum(at < left for at in used))
    for place, row in enumerate(rows):
        add(table, (row[at] for at in used), styles[place] if styles else "")
    return table


def wide_grid(
    rows: Sequence[Sequence[str]], width: int, styles: Sequence[str] = ()
) -> Iterator[Table]:
    """The first row holds the headings. Columns that do not fit go on in another table."""
    widths = [max(display_width(row[at]) for row in rows) + _GAP for at in range(len(rows[0]))]
    room, first = width - min(widths[0], _LONGEST_LABEL), 1
    while first < len(widths):
        end = first + 1
        while end < len(widths) and sum(widths[first : end + 1]) <= room:
            end += 1
        table = grid(rows[0][0], *rows[0][first:end])
        if widths[first] > room:
            table.columns[1].no_wrap = False
        for place, row in enumerate(rows[1:]):
            add(table, [row[0], *row[first:end]], styles[place] if styles else "")
        yield table
        first = end
