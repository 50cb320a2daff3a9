"""Reads setup times from a table: a matrix, or rows of from, to and time."""

from collections.abc import Iterable
from pathlib import Path

from pmdsl.base.diagnostics import Span
from pmdsl.base.reading import AS_WRITTEN, Reading
from pmdsl.syntax import ast
from pmdsl.tables import cells
from pmdsl.tables.cells import Spellings
from pmdsl.tables.csv_file import read_csv
from pmdsl.tables.headers import find_header
from pmdsl.tables.layouts import Context, Field, Kind, Layout, Told, headings
from pmdsl.tables.matrices import read_matrix
from pmdsl.tables.records import Problems, Record
from pmdsl.tables.table import Table
from pmdsl.tables.workbook_file import WORKBOOK_SUFFIXES, read_workbook

SETUPS = Layout(
    {
        "machine": Field(Kind.NAME, "the machine", headings("machine")),
        "from": Field(Kind.NAME, "what ran before", headings("from product")),
        "to": Field(Kind.NAME, "what comes next", headings("to product")),
        "time": Field(
            Kind.TIME, "the setup time", [*headings("setup", "takes"), "minutes", "hours"], "setup"
        ),
    },
    ("from", "to", "time"),
)


def read_setup_file(
    path: Path,
    known: Iterable[str],
    unit: str | None,
    reading: Reading = AS_WRITTEN,
) -> list[ast.Matrix | ast.SetupEntry]:
    """One machine's setups, from a CSV file or from the first sheet of a workbook."""
    table, context = read_table(path, reading.encoding), Context(is_plant=True)
    for heading, meaning in reading.columns.items():
        context.tell(Told(heading, meaning, Span(table.source)))
    names, problems = Spellings(known), Problems()
    items: list[ast.Matrix | ast.SetupEntry] = []
    if header := find_header(table, SETUPS, context):
        records = list(header.records())
        machines = {cell.text.casefold(): cell for r in records if (cell := r.get("machine"))}
        if len(machines) > 1:
            message = "this table holds the setups of several machines"
            raise cells.bad_cell([*machines.values()][1], message, "give each machine its own file")
        for record in records:
            with problems.noted():
                items.append(read_entry(record, names, unit))
    else:
        items.append(read_matrix(table, names, unit, problems, context))
    problems.raise_errors()
    return items


def read_table(path: Path, encoding: str | None = None) -> Table:
    is_workbook = path.suffix.lower() in WORKBOOK_SUFFIXES
    return read_workbook(path, encoding)[0] if is_workbook else read_csv(path, encoding)


def read_entry(record: Record, names: Spellings, unit: str | None = None) -> ast.SetupEntry:
    before, after = names.name(record.need("from")), names.name(record.need("to"))
    return ast.SetupEntry(record.span, before, after, record.duration("time", unit))
