"""The `machines` table, with each machine's rows from `down` and `setups`."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span, problem
from pmdsl.importers import columns
from pmdsl.importers.sheets import Sheet
from pmdsl.semantics.scope import closest
from pmdsl.syntax import ast
from pmdsl.tables import cells
from pmdsl.tables.cells import Spellings
from pmdsl.tables.records import Problems, Record, note_unknown_columns
from pmdsl.tables.setups import ENTRY_COLUMNS, entry_header, read_entry, read_matrix
from pmdsl.tables.table import Cell


def read_machines(
    rows: Sequence[Record],
    sheets: Mapping[str, Sequence[Sheet]],
    setup_names: Spellings,
    calendars: Spellings,
    problems: Problems,
) -> list[ast.Machine]:
    declared = []
    for record in rows:
        body = list(_own_items(record, setup_names, calendars, problems))
        with problems.noted():
            title = record.get("description")
            declared.append((cells.name(record.need("machine")), title and cells.name(title), body))
    extras = _Extras([name.text for name, _, _ in declared], setup_names, problems)
    for record in columns.records(sheets["down"], columns.DOWN, problems):
        with problems.noted():
            window = ast.Down(record.span, record.moment("from"), record.moment("to"))
            extras.of(record.need("machine")).append(window)
    for sheet in sheets["setups"]:
        with problems.noted():
            extras.add_setups(sheet)
    return [
        ast.Machine(name.span, (*body, *extras.items[name.text]), name, title)
        for name, title, body in declared
    ]


def _own_items(
    record: Record, setup_names: Spellings, calendars: Spellings, problems: Problems
) -> Iterator[ast.MachineItem]:
    with problems.noted():
        if record.get("PM every") or record.get("PM takes") or _meter_runs(record):
            used = record.duration("used") if record.get("used") else None
            every = record.duration("PM every")
            yield ast.Maintenance(every.span, every, record.duration("PM takes"), used)
    with problems.noted():
        if cell := record.get("weight"):
            yield ast.Weight(cell.span, cells.number(cell))
        if cell := record.get("last"):
            yield ast.Last(cell.span, setup_names.name(cell))
        if cell := record.get("calendar"):
            yield ast.UseCalendar(cell.span, calendars.name(cell))


def _meter_runs(record: Record) -> bool:
    cell = record.get("used")
    return cell is not None and cell.text != "0"


class _Extras:
    """What other tables say of each machine."""

    def __init__(self, machines: list[str], setup_names: Spellings, problems: Problems) -> None:
        self.items: dict[str, list[ast.MachineItem]] = defaultdict(list)
        self._machines, self._spellings = set(machines), Spellings(machines)
        self._setup_names, self._problems = setup_names, problems

    def of(self, cell: Cell) -> list[ast.MachineItem]:
        name = self._spellings.name(cell).text
        if name not in self._machines:
            close = closest(name, sorted(self._machines))
            hint = f"did you mean `{close}`?" if close else "add it to the machines table"
            raise problem(Code.UNKNOWN_NAME, f"unknown machine `{name}`", cell.span, hint)
        return self.items[name]

    def add_setups(self, sheet: Sheet) -> None:
        table, problems = sheet.table, self._problems
        named = self.of(Cell(table, 0, 0, sheet.machine)) if sheet.machine else None
        if header := entry_header(table):
            note_unknown_columns(header, ENTRY_COLUMNS, problems)
            for record in header.records():
                with problems.noted():
                    entry = read_entry(record, self._setup_names)
                    if named is None or record.get("machine"):
                        self.of(record.need("machine")).append(entry)
                    else:
                        named.append(entry)
        elif named is not None:
            named.append(read_matrix(table, self._setup_names, None, problems))
        else:
            raise problem(
                Code.TABLE_LAYOUT,
                "this table has no columns `machine`, `from`, `to` and `time`",
                Span(table.source),
                "for a matrix, put the machine in the table's name, as in `setups lathe`",
            )
