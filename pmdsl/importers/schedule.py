"""Reads the rows of a timed schedule as a plant's activities."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import problem
from pmdsl.base.units import HOUR, SECOND, UNITS, Time
from pmdsl.importers.schedule_files import read_schedule_rows
from pmdsl.plant import Plant
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.semantics.scope import closest
from pmdsl.semantics.values import since
from pmdsl.syntax import ast
from pmdsl.syntax.literals import LiteralError, read_clock, read_date, read_number
from pmdsl.tables import cells
from pmdsl.tables.cells import Spellings
from pmdsl.tables.formulas import restored
from pmdsl.tables.records import Problems, Record, plain
from pmdsl.tables.table import Cell

# Spreadsheets keep times to about a second.
TOLERANCE = SECOND

_KINDS = {kind.value: kind for kind in Kind} | {
    "pm": Kind.MAINTENANCE,
    "work": Kind.OPERATION,
    "changeover": Kind.SETUP,
}
_MILLISECOND = 1000
# Hours with nine decimals are this far from the microsecond that they stand for.
_NOISE = 2


@dataclass
class Schedule:
    places: dict[Activity, str] = field(default_factory=dict)
    activities: list[Activity] = field(default_factory=list)
    strangers: list[str] = field(default_factory=list)  # rows that name what the plant lacks


class _StrangerError(Exception):
    pass


def read_schedule(plant: Plant, path: Path) -> Schedule:
    reader, schedule, problems = _Reader(plant, path), Schedule(), Problems()
    rows: list[tuple[Activity, Sequence[int], str]] = []
    for record, place in read_schedule_rows(path):
        with problems.noted():
            try:
                rows.append((*reader.activity(record), place))
            except _StrangerError as error:
                schedule.strangers.append(f"{place}: {error}")
    problems.raise_errors()
    starts: dict[tuple[int | None, int], list[Time]] = defaultdict(list)
    for activity, _, _ in rows:
        if activity.kind is Kind.OPERATION:
            starts[activity.operation, activity.machine].append(activity.start)
    for activity, steps, place in rows:
        if len(steps) > 1:
            activity = replace(activity, operation=_next_step(activity, steps, starts))
        schedule.activities.append(activity)
        schedule.places[activity] = place
    return schedule


def _next_step(
    setup: Activity, steps: Sequence[int], starts: Mapping[tuple[int | None, int], list[Time]]
) -> int:
    """A setup that names only its order prepares that order's next step on the machine."""
    runs = sorted(
        (start, item) for item in steps for start in starts.get((item, setup.machine), ())
    )
    middle = (setup.start + setup.end) // 2
    later = (item for start, item in runs if start >= max(middle, setup.end - TOLERANCE))
    return next(later, runs[-1][1] if runs else steps[0])


class _Names:
    def __init__(self, noun: str, names: list[str], unguard: bool) -> None:
        self._noun, self._unguard = noun, unguard
        self._indexes: Mapping[str, int] = {name: index for index, name in enumerate(names)}
        self._spellings = Spellings(names)

    def has(self, cell: Cell) -> bool:
        return cell.text in self._indexes

    def index(self, cell: Cell) -> int:
        if self._unguard and isinstance(cell.value, str):
            cell = cell._replace(value=restored(cell.value))
        name = self._spellings.name(cell).text
        if name not in self._indexes:
            close = closest(name, self._indexes)
            guess = f"; did you mean `{close}`?" if close else ""
            raise _StrangerError(f"the plant has no {self._noun} `{name}`{guess}")
        return self._indexes[name]


class _Reader:
    def __init__(self, plant: Plant, path: Path) -> None:
        self._plant = plant
        unguard = path.suffix.lower() not in (".json", ".xlsx")
        self._machines = _Names("machine", [m.name for m in plant.machines], unguard)
        self._orders = _Names("order", [order.name for order in plant.orders], unguard)

    def activity(self, record: Record) -> tuple[Activity, Sequence[int]]:
        """Also every operation that the row could mean. Only a setup may leave that open."""
        start, end = self._time(record, "start"), self._time(record, "end")
        order = record.name("order")
        if order and order.text.lower() in ("pm", "-", "–", "—") and not self._orders.has(order):
            order = None
        kind = self._kind(record, order)
        machine = self._machines.index(record.name("machine") or record.need("machine"))
        if kind is Kind.MAINTENANCE or (kind is Kind.SETUP and order is None):
            return Activity(kind, machine, None, start, end), ()
        items = self._operations(record, order or record.need("order"), machine, kind)
        return Activity(kind, machine, items[0], start, end), items

    def _kind(self, record: Record, order: Cell | None) -> Kind:
        cell = record.get("kind")
        if cell is None:
            is_pm = order is None and (named := record.get("order")) and named.text.lower() == "pm"
            return Kind.MAINTENANCE if is_pm else Kind.OPERATION
        if (kind := _KINDS.get(plain(cells.text(cell)))) is None:
            message = f"`{cell.text}` is no kind of activity"
            raise cells.bad_cell(cell, message, "write operation, setup or maintenance")
        return kind

    def _operations(self, record: Record, cell: Cell, machine: int, kind: Kind) -> list[int]:
        plant = self._plant
        order = plant.orders[self._orders.index(cell)]
        if given := record.get("step"):
            step = read_number(cells.number(given).text)
            if step.denominator > 1 or not 1 <= step <= len(order.operations):
                raise _StrangerError(f"{order.name} has no step {given.text}")
            return [order.operations[int(step) - 1]]
        here = [item for item in order.operations if machine in plant.operations[item].durations]
        if not here:
            raise _StrangerError(f"{order.name} has no step on {plant.machines[machine].name}")
        if len(here) > 1 and kind is Kind.OPERATION:
            message = f"several steps of `{order.name}` can run on this machine"
            raise cells.bad_cell(cell, message, "say which, in a column `step`")
        return here

    def _time(self, record: Record, column: str) -> Time:
        given = [own for own in (column, f"{column}_at") if record.get(own)] or [column]
        first, *other = (self._moment(record, own, len(given) > 1) for own in given)
        if other and abs(other[0] - first) > TOLERANCE:
            message = f"`{column}` and `{column}_at` are different times here"
            hint = "change both, or remove the pair that you do not keep up"
            raise cells.bad_cell(record.need(column), message, hint)
        return first

    def _moment(self, record: Record, column: str, is_paired: bool) -> Time:
        cell, starts = record.need(column), self._plant.starts
        # With no start date, or beside its date, a large number cannot be an unformatted date.
        is_hours = not starts or (is_paired and not column.endswith("_at"))
        is_hours &= not cells.is_date(cell)
        node = record.duration(column) if is_hours else record.moment(column)
        try:
            if isinstance(node, ast.Duration):
                time = round(read_number(node.amount.text) * UNITS[node.unit or "h"])
            elif starts is None:
                hint = "give hours from the start, or give the plant `starts`"
                raise problem(Code.NO_START, "the plant has no start date", cell.span, hint)
            else:
                midnight = datetime.combine(read_date(node.text), datetime.min.time())
                time = since(starts, midnight) + (read_clock(node.clock.text) if node.clock else 0)
        except LiteralError as error:
            raise cells.bad_cell(cell, error.message, error.hint, error.code) from None
        if not -limits.DURATION_HOURS * HOUR / 10 <= time <= limits.HORIZON_HOURS * HOUR:
            raise cells.bad_cell(cell, "this time is past the limit", "check it", Code.PAST_LIMIT)
        rounded = round(time / _MILLISECOND) * _MILLISECOND
        return rounded if abs(rounded - time) <= _NOISE else time
