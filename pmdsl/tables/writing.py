"""Writes a workbook: bold, frozen headers, real date cells, and text that stays text.

A large schedule has a million cells. Libraries make objects for each, and pass the sheets through
temporary files. This prints the XML straight into an archive in memory.
"""

import io
import zipfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

from pmdsl.base.diagnostics import column_letters, display_width
from pmdsl.tables import workbook_parts as parts
from pmdsl.tables.workbook_parts import ALARMING, HEADER, PLAIN, Style, Tab

Entry: TypeAlias = str | int | float | datetime | date | time | None

# The number format, and the width that it needs.
_FORMATS: dict[type, tuple[str, int]] = {
    datetime: ("ddd yyyy-mm-dd hh:mm", 21),
    date: ("yyyy-mm-dd", 11),
    time: ("hh:mm", 6),
    float: ("0.00", 9),
}
_WIDEST = 100
_FILTER_BUTTON = 3
_LINE, _TALLEST_ROW = 14, 409  # points
_MARGINS = '<pageMargins left="{0}" right="{0}" top="{1}" bottom="{1}" header="0.3" footer="0.3"/>'
_LANDSCAPE = '<pageSetup orientation="landscape" fitToHeight="0"/>'
_FOOTER = "<headerFooter><oddFooter>&amp;L&amp;A&amp;R&amp;P / &amp;N</oddFooter></headerFooter>"
_ROWS_AT_ONCE = 1000
_DAY_ZERO = datetime(1899, 12, 30)
_FALSE_LEAP_DAY = 60  # Excel counts a 29 February 1900
_DAY = timedelta(days=1)


class SheetToWrite(NamedTuple):
    title: str
    rows: Sequence[Sequence[Entry]]  # the first is the header
    has_filter: bool = False
    alarming: Collection[int] = ()  # places in `rows`
    # For a sheet that is meant to be printed: headings wrap, and so does text past this width.
    wrap_at: int | None = None


def workbook_bytes(sheets: Sequence[SheetToWrite]) -> bytes:
    file, cells = io.BytesIO(), _Cells()
    tabs = [Tab(sheet.title, _extent(sheet) if sheet.has_filter else None) for sheet in sheets]
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as archive:

        def add(path: str, pieces: Iterable[str]) -> None:
            with archive.open(path, "w") as member:
                member.write(parts.DECLARATION.encode())
                for piece in pieces:
                    member.write(piece.encode())

        for path, text in parts.frame(tabs).items():
            add(path, [text])
        for number, sheet in enumerate(sheets, 1):
            add(parts.sheet_path(number), _sheet(sheet, cells))
        for path, text in parts.lookups(list(cells.styles), cells.texts).items():
            add(path, [text])
    return file.getvalue()


class _Cells:
    """Prints cells, and numbers the styles and texts that they refer to."""

    def __init__(self) -> None:
        self.styles = {Style(): 0}
        self.texts: dict[str, int] = {}
        self._openings: dict[tuple[int, type, bool, bool], str] = {}

    def ending(self, value: Entry, fill: int, wraps: bool) -> str:
        """A cell's XML, from just after its address."""
        if isinstance(value, str) and value:
            opening = self._opening(fill, str, value.startswith(("=", "+", "-", "@")), wraps)
            return f'{opening} t="s"><v>{self.texts.setdefault(value, len(self.texts))}</v></c>'
        opening = self._opening(fill, type(value), False, wraps)
        if value is None or isinstance(value, str):
            return f"{opening}/>"
        number = value if isinstance(value, (int, float)) else _days(value)
        return f"{opening}><v>{number:.16g}</v></c>"

    def _opening(self, fill: int, kind: type, is_quoted: bool, wraps: bool) -> str:
        key = fill, kind, is_quoted, wraps
        if key not in self._openings:
            style = Style(fill, _FORMATS[kind][0] if kind in _FORMATS else None, is_quoted, wraps)
            number = self.styles.setdefault(style, len(self.styles))
            self._openings[key] = f' s="{number}"' if number else ""
        return self._openings[key]


def _sheet(sheet: SheetToWrite, cells: _Cells) -> Iterator[str]:
    extent = _extent(sheet).replace("$", "")
    widths = _widths(sheet)
    # Rows that may wrap are slower to open, so they do only where some text needs it.
    wraps = sheet.wrap_at is not None and max(widths) >= sheet.wrap_at
    columns = "".join(
        f'<col min="{at}" max="{at}" width="{width}" customWidth="1"/>'
        for at, width in enumerate(widths, 1)
    )
    yield (
        f'<worksheet xmlns="{parts.MAIN}"><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>'
        f'<dimension ref="{extent}"/><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        '<selection pane="bottomLeft" activeCell="A1" sqref="A1"/></sheetView></sheetViews>'
        f'<sheetFormatPr baseColWidth="8" defaultRowHeight="15"/><cols>{columns}</cols><sheetData>'
    )
    for first in range(0, len(sheet.rows), _ROWS_AT_ONCE):
        yield "".join(_rows(sheet, first, widths, cells, wraps))
    yield "</sheetData>" + f'<autoFilter ref="{extent}"/>' * sheet.has_filter
    if sheet.wrap_at:
        yield '<printOptions gridLines="1"/>' * sheet.has_filter
        yield _MARGINS.format(0.4, 0.6) + _LANDSCAPE + _FOOTER
    else:
        yield _MARGINS.format(0.75, 1) + _LANDSCAPE
    yield "</worksheet>"


def _rows(
    sheet: SheetToWrite, first: int, widths: list[int], cells: _Cells, wraps: bool
) -> list[str]:
    pieces, letters = [], [column_letters(at + 1) for at in range(len(widths))]
    # Neighbouring rows repeat most of their values. The type is in the key because 1 == 1.0.
    known: dict[tuple[int, type, Entry], str] = {}
    for place, row in enumerate(sheet.rows[first : first + _ROWS_AT_ONCE], first):
        fill = HEADER if place == 0 else ALARMING if place in sheet.alarming else PLAIN
        number = str(place + 1)
        is_wrapped = wraps if place else bool(sheet.wrap_at)
        pieces.append(f'<row r="{number}"{_height(row, widths) if is_wrapped else ""}>')
        for letter, value in zip(letters, row, strict=False):
            if value is not None or fill != PLAIN:
                key = fill, type(value), value
                if (ending := known.get(key)) is None:
                    ending = known[key] = cells.ending(value, fill, is_wrapped)
                pieces.append(f'<c r="{letter}{number}"{ending}')
        pieces.append("</row>")
    return pieces


def _height(row: Sequence[Entry], widths: list[int]) -> str:
    """Not every program makes room for wrapped text by itself. A line ends before it is full."""
    lines = 1
    for value, width in zip(row, widths, strict=False):
        if isinstance(value, str) and (length := display_width(value)) >= width:
            lines = max(lines, 1 + length // max(1, width - width // 8))
    return f' ht="{min(_TALLEST_ROW, lines * _LINE)}" customHeight="1"' if lines > 1 else ""


def _extent(sheet: SheetToWrite) -> str:
    return f"$A$1:${column_letters(max(map(len, sheet.rows)))}${len(sheet.rows)}"


def _days(value: datetime | date | time) -> float:
    if isinstance(value, time):
        return (datetime.combine(_DAY_ZERO, value) - _DAY_ZERO) / _DAY
    moment = value if isinstance(value, datetime) else datetime.combine(value, time.min)
    days = (moment - _DAY_ZERO) / _DAY
    return days - 1 if days < _FALSE_LEAP_DAY + 1 else days


def _widths(sheet: SheetToWrite) -> list[int]:
    if sheet.wrap_at:
        return _printed_widths(sheet, sheet.wrap_at)
    widest = [0] * max(map(len, sheet.rows))
    # A line of text by itself may run on into the empty cells beside it.
    shortest = 2 if len(sheet.rows[0]) > 1 else 1
    for first in range(0, len(sheet.rows), _ROWS_AT_ONCE):
        rows = [row for row in sheet.rows[first : first + _ROWS_AT_ONCE] if len(row) >= shortest]
        for at, column in enumerate(zip_longest(*rows)):
            widest[at] = max(widest[at], _width(column))
    return [min(_WIDEST, width + 2 + _FILTER_BUTTON * sheet.has_filter) for width in widest]


def _printed_widths(sheet: SheetToWrite, most: int) -> list[int]:
    """A heading needs room for its longest word only."""
    widest = [0] * max(map(len, sheet.rows))
    for at, heading in enumerate(sheet.rows[0]):
        words = str(heading).split() if sheet.has_filter else [str(heading)]
        widest[at] = _width(words) + _FILTER_BUTTON * sheet.has_filter
    for first in range(1, len(sheet.rows), _ROWS_AT_ONCE):
        for at, column in enumerate(zip_longest(*sheet.rows[first : first + _ROWS_AT_ONCE])):
            widest[at] = max(widest[at], _width(column))
    return [min(most, width + 1 + width // 10) for width in widest]


def _width(column: Sequence[Entry]) -> int:
    widths = [_FORMATS[kind][1] for kind in set(map(type, column)) if kind in _FORMATS]
    written = {value for value in column if type(value) not in _FORMATS} - {None}
    return max([0, *widths, *(display_width(str(value)) for value in written)])
