"""Reads each row of a timed schedule in the plant's terms, as far as the plant has them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from pmdsl.base.codes import Code
from pmdsl.base.units import Time
from pmdsl.importers.schedule_files import ScheduleFile, read_schedule_rows
from pmdsl.importers.schedule_names import Names
from pmdsl.importers.schedule_times import TOLERANCE, OlderTimes, Times
from pmdsl.plant import Plant, Unit
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.changes import GONE
from pmdsl.schedule.verifier import ANY_UNIT
from pmdsl.syntax.literals import read_number
from pmdsl.syntax.names import QUOTED, unquote
from pmdsl.tables import cells
from pmdsl.tables.formulas import restored
from pmdsl.tables.records import Problems, Record
from pmdsl.tables.table import Cell
from pmdsl.tables.words import plain

_KINDS = {kind.value: kind for kind in Kind} | {
    "pm": Kind.MAINTENANCE,
    "work": Kind.OPERATION,
    "changeover": Kind.SETUP,
}
_UNIT = re.compile(rf"\s*({QUOTED}|[^,;/\s][^,;/]*+)\s*(?:/\s*([0-9]{{1,9}})\s*)?(?:[,;]|$)")


@dataclass
class Entry:
    """One row. Its activity's machine may be `GONE`."""

    place: str
    activity: Activity
    is_known: bool = True  # the plant has its step or its task
    order: int | None = None
    steps: list[int] = field(default_factory=list)  # all that a setup could prepare
    lots: list[int] = field(default_factory=list)  # of a step that has been split since
    gone_order: str | None = None
    gone_machine: str | None = None
    # What it names and the plant lacks, put into words only if asked: that is slow.
    lacks: list[str | tuple[Names, str, Cell]] = field(default_factory=list)

    @property
    def is_usable(self) -> bool:
        return self.is_known and self.activity.machine != GONE

    @property
    def is_past(self) -> bool:
        """What takes no time, at the very start, is still to do."""
        return self.activity.end <= 0 and self.activity.start < 0

    def complaints(self) -> Iterator[str]:
        for lack in self.lacks if self.is_usable else self.lacks[:1]:
            text = lack if isinstance(lack, str) else f"the plant has {lack[0].lack(*lack[1:])}"
            yield f"{self.place}: {text}"


def read_entries(plant: Plant, path: ScheduleFile, *, may_be_older: bool) -> list[Entry]:
    rows = list(read_schedule_rows(path, plant.reading.encoding))
    problems, entries = Problems(), []
    reader = _Reader(plant, path.suffix.lower(), [row.record for row in rows], may_be_older)
    for record, place in rows:
        with problems.noted():
            entries.append(reader.entry(record, place))
        # One row says it for all.
        if problems.errors and problems.found[-1].code is Code.NO_START:
            break
    problems.raise_errors()
    starts: dict[tuple[int | None, int], list[Time]] = defaultdict(list)
    for activity in (entry.activity for entry in entries if entry.is_known):
        if activity.kind is Kind.OPERATION:
            starts[activity.operation, activity.machine].append(activity.start)
    for entry in entries:
        if len(entry.steps) > 1:
            entry.activity = replace(entry.activity, operation=_next_step(entry, starts))
    return entries


def _next_step(entry: Entry, starts: Mapping[tuple[int | None, int], list[Time]]) -> int:
    """A setup that names only its order prepares that order's next step on the machine."""
    setup, steps = entry.activity, entry.steps
    runs = sorted(
        (start, item) for item in steps for start in starts.get((item, setup.machine), ())
    )
    middle = (setup.start + setup.end) // 2
    later = (item for start, item in runs if start >= max(middle, setup.end - TOLERANCE))
    return next(later, runs[-1][1] if runs else steps[0])


class _Reader:
    def __init__(self, plant: Plant, suffix: str, records: list[Record], is_older: bool) -> None:
        self._plant, self._is_older, self._suffix = plant, is_older, suffix
        self._times = OlderTimes(plant.starts, records) if is_older else Times(plant.starts)
        # Beside rows of `A1`, those of `a1` belong to another order, which has gone.
        named = (record.name("order") for record in records if is_older)
        taken = {cell.text for cell in named if cell}
        self._orders = Names([order.name for order in plant.orders], suffix, taken)
        self._machines = Names([machine.name for machine in plant.machines], suffix)
        self._resources = Names([resource.name for resource in plant.resources], ".json")
        self._tasks = cache(self._task_names)
        self._steps = cache(self._steps_by_lot)

    def entry(self, record: Record, place: str) -> Entry:
        start, end = self._times.read(record, "start"), self._times.read(record, "end")
        order = record.name("order")
        if order and order.text.lower() in ("pm", "-", "–", "—") and not self._orders.has(order):
            order = None
        kind, cell = self._kind(record, order), record.name("machine") or record.need("machine")
        machine = self._machines.find(cell)
        entry = Entry(place, Activity(kind, GONE if machine is None else machine, None, start, end))
        if machine is None:
            entry.gone_machine = self._machines.written(cell).text
            entry.lacks.append((self._machines, "machine", cell))
        if kind is Kind.MAINTENANCE:
            self._read_task(entry, record)
        elif order or kind is Kind.OPERATION:
            self._read_step(entry, record, order or record.need("order"))
        if self._plant.resources and (held := record.get("resources")):
            entry.activity = replace(entry.activity, units=tuple(self._units(entry, held)))
        return entry

    def _kind(self, record: Record, order: Cell | None) -> Kind:
        cell = record.get("kind")
        if cell is None:
            is_pm = order is None and (named := record.get("order")) and named.text.lower() == "pm"
            return Kind.MAINTENANCE if is_pm else Kind.OPERATION
        if (kind := _KINDS.get(plain(cells.text(cell)))) is None:
            message = f"`{cell.text}` is no kind of activity"
            raise cells.bad_cell(cell, message, "write operation, setup or maintenance")
        return kind

    def _task_names(self, machine: int) -> Names:
        tasks = self._plant.machines[machine].tasks
        return Names([task.name or "" for task in tasks], self._suffix)

    def _read_task(self, entry: Entry, record: Record) -> None:
        """With no name, it is the task that has none, or else the first."""
        if (machine := entry.activity.machine) == GONE:
            return
        own, cell = self._plant.machines[machine], record.name("task")
        # Where no task has a name, a column `Task` is the user's own.
        has_names = self._is_older or any(task.name for task in own.tasks)
        task = self._tasks(machine).find(cell) if cell and has_names else None
        if task is None and record.get("task") and cell and has_names:
            entry.is_known = False
            entry.lacks.append(f"{own.name} has {self._tasks(machine).lack('task', cell)}")
        elif task is None:
            task = next((at for at, other in enumerate(own.tasks) if other.name is None), 0)
        entry.activity = replace(entry.activity, task=task or 0)

    def _steps_by_lot(self, order: int) -> dict[int, list[int]]:
        lots: dict[int, list[int]] = defaultdict(list)
        for item in self._plant.orders[order].operations:
            lots[self._plant.operations[item].lot].append(item)
        return lots

    def _read_step(self, entry: Entry, record: Record, cell: Cell) -> None:
        entry.order = self._orders.find(cell)
        if entry.order is None:
            entry.gone_order = self._orders.written(cell).text
            is_done = entry.gone_order in self._plant.finished
            lack = f"{entry.gone_order} is finished already"
            entry.lacks.append(lack if is_done else (self._orders, "order", cell))
        else:
            entry.steps = self._candidates(entry, record, entry.order)
        if len(entry.steps) > 1 and entry.activity.kind is Kind.OPERATION:
            self._refuse_doubt(entry, cell)
        entry.is_known = bool(entry.steps)
        if entry.steps:
            entry.activity = replace(entry.activity, operation=entry.steps[0])

    def _candidates(self, entry: Entry, record: Record, index: int) -> list[int]:
        operations, order = self._plant.operations, self._plant.orders[index]
        lots, name = self._steps(index), order.name
        # Where the order has no lots, a column `Lot` is the user's own.
        if 0 not in lots and (lot := record.get("lot")):
            name += f" lot {lot.text}"
            number = read_number(cells.number(lot).text)
            items = lots.get(int(number), []) if number.denominator == 1 else []
        else:
            items = list(order.operations)
        if given := record.get("step"):
            step = read_number(cells.number(given).text)
            items, lack = [i for i in items if operations[i].step == step], f"step {given.text}"
            lack += " left to do" * (1 <= step <= operations[order.operations[-1]].step)
        elif (machine := entry.activity.machine) != GONE:
            items = [item for item in items if machine in operations[item].durations]
            lack = f"step on {self._plant.machines[machine].name}"
        else:
            return items if len(items) == 1 else []
        if not items:
            entry.lacks.append(f"{name} has no {lack}")
        return items

    def _refuse_doubt(self, entry: Entry, cell: Cell) -> None:
        if len({self._plant.operations[item].lot for item in entry.steps}) == 1:
            message = f"several steps of `{cell.text}` can run on this machine"
            raise cells.bad_cell(cell, message, "say which, in a column `step`")
        if not self._is_older:
            raise cells.bad_cell(cell, f"`{cell.text}` has lots", "say which, in a column `lot`")
        entry.steps, entry.lots = [], entry.steps
        entry.lacks.append(f"{cell.text} has lots, and the row names none")

    def _units(self, entry: Entry, cell: Cell) -> Iterator[Unit]:
        text, at = cells.text(cell), 0
        if self._suffix not in (".json", ".xlsx"):
            text = restored(text)
        while at < len(text):
            if not (match := _UNIT.match(text, at)):
                hint = "write each as its resource and its number, like `operators/2, die7/1`"
                raise cells.bad_cell(cell, "this is not a list of units", hint)
            at, name = match.end(), cell._replace(value=unquote(match[1].strip()))
            if (index := self._resources.find(name)) is None:
                entry.lacks.append((self._resources, "resource", name))
                continue
            resource = self._plant.resources[index]
            if match[2] and 1 <= int(match[2]) <= resource.count:
                yield Unit(index, int(match[2]))
                continue
            if match[2]:
                entry.lacks.append(f"{resource.name} has no unit {match[2]}")
            yield Unit(index, 1 if resource.count == 1 else ANY_UNIT)
