"""Reads setup times from a table: a matrix, or rows of from, to and time."""

from collections.abc import Iterable
from pathlib import Path

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span, problem
from pmdsl.syntax import ast
from pmdsl.syntax.matrix import DASHES, NOT_GIVEN
from pmdsl.tables import cells
from pmdsl.tables.cells import Spellings
from pmdsl.tables.csv_file import read_csv
from pmdsl.tables.records import (
    Columns,
    Header,
    Problems,
    Record,
    find_header,
    plain,
    require_known_unit,
    stated_unit,
)
from pmdsl.tables.table import Cell, Row, Table, Value, text_of
from pmdsl.tables.workbook_file import WORKBOOK_SUFFIXES, read_workbook

ENTRY_COLUMNS: Columns = {
    "machine": ("resource", "work centre", "work center"),
    "from": ("from product", "from family", "before"),
    "to": ("to product", "to family", "after"),
    "time": ("setup", "setup time", "duration", "changeover", "minutes", "hours"),
}


def read_setup_file(
    path: Path, known: Iterable[str], unit: str | None
) -> list[ast.Matrix | ast.SetupEntry]:
    """One machine's setups, from a CSV file or from the first sheet of a workbook."""
    table = read_table(path)
    names, problems = Spellings(known), Problems()
    items: list[ast.Matrix | ast.SetupEntry] = []
    if header := entry_header(table):
        records = list(header.records())
        machines = {cell.text.casefold(): cell for r in records if (cell := r.get("machine"))}
        if len(machines) > 1:
            message = "this table holds the setups of several machines"
            raise cells.bad_cell([*machines.values()][1], message, "give each machine its own file")
        for record in records:
            with problems.noted():
                items.append(read_entry(record, names, unit))
    else:
        items.append(read_matrix(table, names, unit, problems))
    problems.raise_errors()
    return items


def read_table(path: Path) -> Table:
    return read_workbook(path)[0] if path.suffix.lower() in WORKBOOK_SUFFIXES else read_csv(path)


def entry_header(table: Table) -> Header | None:
    return find_header(table, ENTRY_COLUMNS, ("from", "to", "time"))


def read_entry(record: Record, names: Spellings, unit: str | None = None) -> ast.SetupEntry:
    before, after = names.name(record.need("from")), names.name(record.need("to"))
    return ast.SetupEntry(record.span, before, after, record.duration("time", unit))


def read_matrix(table: Table, names: Spellings, unit: str | None, problems: Problems) -> ast.Matrix:
    """`names` must hold `start`, `pm` and `*`. A title or the corner may state the unit."""
    top = _header_row(table, names)
    rows = [row for row in table.rows if row.number > top.number]
    labels = min((row.filled()[0] for row in rows), default=0)
    # A line of text alone is a note. With a known label, it is a row that gives nothing.
    rows = [row for row in rows if row.filled() != [labels] and row.values != top.values]
    widest = max((len(row.values) for row in rows), default=0)
    corner = table.cell(top, labels)
    shift = int(corner.text in names and widest == len(top.values) + 1)  # no corner cell at all
    places = [at + shift for at in top.filled() if at + shift > labels]
    if not shift and plain(corner.text) == "tofrom":
        message = "the corner says that rows are `to`, but a matrix reads from row to column"
        raise problem(Code.TABLE_LAYOUT, message, corner.span, "transpose the matrix")
    unit = _unit(table, top, None if shift else corner, unit)
    if unit is None and not shift:
        require_known_unit(corner)
    header = tuple(names.name(table.cell(top, at - shift)) for at in places)
    known: dict[Value, str] = dict.fromkeys([None, *DASHES], NOT_GIVEN)
    columns = tuple(at + 1 for at in places)
    body = []
    for row in rows:
        label = table.cell(row, labels)
        with problems.noted():
            _check_shape(table, row, labels, places)
            values = [row.values[at] if at < len(row.values) else None for at in places]
            for at, value in zip(places, values, strict=True):
                if value not in known:
                    with problems.noted():
                        known[value] = _cell_text(table.cell(row, at), unit)
            texts = tuple(known.get(value, NOT_GIVEN) for value in values)
            body.append(ast.MatrixRow(label.span, names.name(label), texts, columns))
    return ast.Matrix(corner.span, tuple(body), unit, header)


def _header_row(table: Table, names: Spellings) -> Row:
    """The first row that is mostly names, beyond its first cell. Rows above it are titles."""
    for row in table.rows:
        filled = row.filled()
        named = [at for at in filled if text_of(row.values[at]) in names]
        is_data = named == filled[:1] and (len(filled) > 1 or named == [0])
        if not is_data and 2 * len(named) >= len(filled):
            return row
    if wide := [row for row in table.rows if len(row.filled()) > 1]:
        return wide[0]
    raise problem(
        Code.TABLE_LAYOUT,
        "there is no setup matrix in this table",
        Span(table.source),
        "put the `to` names in the first row and the `from` names in the first column",
    )


def _unit(table: Table, top: Row, corner: Cell | None, given: str | None) -> str | None:
    titles = [table.cell(r, at) for r in table.rows if r.number < top.number for at in r.filled()]
    for cell in [*([corner] if corner else []), *titles]:
        # A last word of one letter is more likely a name, as in "Line D".
        stated = stated_unit(cell.text) if cell.text[-2:-1] != " " or " in " in cell.text else None
        if stated and given and stated != given:
            message = f"this table is in `{stated}`, but it is read in `{given}`"
            raise problem(Code.TABLE_LAYOUT, message, cell.span, "make the two units agree")
        if stated:
            return stated
    return given


def _check_shape(table: Table, row: Row, labels: int, places: list[int]) -> None:
    if (label := table.cell(row, labels)).value is None:
        raise cells.bad_cell(label, "this row has no name", "say what the setups are from")
    if stray := set(row.filled()).difference(places, [labels]):
        raise cells.bad_cell(
            table.cell(row, min(stray)),
            "this value is in a column with no name",
            "name the column; with decimal commas, separate the cells with semicolons",
            Code.RAGGED_ROW,
        )


def _cell_text(cell: Cell, unit: str | None) -> str:
    duration = cells.duration(cell, unit)
    return duration.amount.text + ("" if duration.unit == unit else duration.unit or "h")
