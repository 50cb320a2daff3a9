"""An earlier schedule as a plan for the plant as it is now."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import chain
from typing import TypeAlias

from pmdsl.base.units import DAY, Time
from pmdsl.plant import Basis, Plant, pm_item
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.changes import GONE, Former
from pmdsl.schedule.core.tables import NEVER
from pmdsl.schedule.deadlock import can_run
from pmdsl.schedule.dispatching.prospects import Prospects
from pmdsl.schedule.frozen import with_frozen
from pmdsl.schedule.plan import PREVIOUS, Plan, make_plan
from pmdsl.schedule.repair import repair_deadlocks

_MOST_GAPS = 40
# New work goes ahead of old once its time to the due date is only so many times its work.
_LEAD = 3

# By order and step: the start and the machine of its last lot.
_Seats: TypeAlias = dict[tuple[int, int], tuple[Time, int]]


@dataclass
class _Line:
    """A machine's operations by their former times, each behind the PMs that it had."""

    starts: list[Time] = field(default_factory=list)
    ends: list[Time] = field(default_factory=list)
    items: list[tuple[int, ...]] = field(default_factory=list)
    trailing: list[int] = field(default_factory=list)


def previous_plan(plant: Plant, former: Former) -> Plan:
    """It keeps machines, sequences, PM places and units. All starts as early as it can."""
    # A PM that began before the plan does is done, or else the plant has it in hand.
    like = [own for own in former.activities if own.operation is not None or own.start >= 0]
    like = [own for own in like if not _is_put_off(plant, own)]
    lines: dict[int, _Line] = defaultdict(_Line)
    ends: dict[int, Time] = {}
    waiting = (run.start for item, run in former.runs.items() if item not in plant.running)
    behind = -min(0, min(waiting, default=0))
    for activity in like:
        line, item = lines[activity.machine], activity.operation
        if activity.kind is Kind.MAINTENANCE and activity.machine != GONE:
            line.trailing.append(pm_item(activity.task))
        elif (
            activity.kind is Kind.OPERATION
            and item is not None
            and activity.machine in plant.operations[item].durations
        ):
            line.starts.append(max([activity.start + behind, *line.starts[-1:]]))
            line.ends.append(ends.setdefault(item, activity.end + behind))
            line.items.append((*line.trailing, item))
            line.trailing = []
    if len(ends) < len(plant.operations):
        _put_in_new_work(plant, lines, ends, former, behind)
    sequences = with_frozen(
        plant, tuple(_sequence(plant, machine, lines[machine]) for machine in _machines(plant))
    )
    if not can_run(plant, sequences):
        sequences = repair_deadlocks(plant, sequences).sequences
    return make_plan(plant, PREVIOUS, sequences, like)


def _is_put_off(plant: Plant, pm: Activity) -> bool:
    """Its `from` is now a day or more later. In its old place, it would stop its machine."""
    if pm.kind is not Kind.MAINTENANCE or pm.machine == GONE:
        return False
    return plant.machines[pm.machine].tasks[pm.task].earliest >= pm.start + DAY


def _machines(plant: Plant) -> range:
    return range(len(plant.machines))


def _sequence(plant: Plant, machine: int, line: _Line) -> tuple[int, ...]:
    """After the last operation, only a dated task is still worth doing."""
    tasks = enumerate(plant.machines[machine].tasks)
    dated = {pm_item(place) for place, task in tasks if task.basis is Basis.DATE}
    worthwhile = [item for item in line.trailing if item in dated]
    return (*chain.from_iterable(line.items), *worthwhile)


def _seats(plant: Plant, former: Former, behind: Time) -> _Seats:
    seats: _Seats = {}
    for item, run in chain(former.runs.items(), former.unsplit.items()):
        operation, seat = plant.operations[item], (run.start + behind, run.machine)
        if operation.lot and run.machine in operation.durations:
            step = operation.order, operation.step
            seats[step] = max(seat, seats.get(step, seat))
    return seats


def _put_in_new_work(
    plant: Plant, lines: dict[int, _Line], ends: dict[int, Time], former: Former, behind: Time
) -> None:
    """Into a gap if one comes in time, and otherwise ahead of old work. Firm work does not wait.

    A new lot of an old step is no new work, and goes where that step was.
    """
    prospects, seats = Prospects(plant), _seats(plant, former, behind)
    for item in plant.flow:
        if item in ends:
            continue
        operation = plant.operations[item]
        arrives = max([plant.release_of(item), *(ends[i] for i in operation.predecessors)])
        latest = NEVER
        if prospects.due[item] < NEVER:
            latest = prospects.due[item] - _LEAD * (prospects.after[item] + operation.shortest)
        latest = arrives if prospects.is_firm[item] else max(arrives, latest)
        step, machines = (operation.order, operation.step), [*operation.durations]
        # A lot whose own machine has gone may take any other.
        if is_seated := step in seats and seats[step][1] in machines and item not in former.runs:
            arrives = latest = max(arrives, seats[step][0])
            machines = [seats[step][1]]
        ends[item], start, machine, place = min(
            _place_on(plant, own, lines[own], operation.durations[own], arrives, latest)
            for own in machines
        )
        line = lines[machine]
        line.starts.insert(place, min([start, *line.starts[place : place + 1]]))
        if is_seated:
            line.starts[place] = arrives
            seats[step] = arrives, machine
        line.ends.insert(place, ends[item])
        line.items.insert(place, (item,))


def _place_on(
    plant: Plant, machine: int, line: _Line, work: Time, arrives: Time, latest: Time
) -> tuple[Time, Time, int, int]:
    calendar, first = plant.machines[machine].calendar, bisect_right(line.starts, arrives)
    last = max(first, bisect_right(line.starts, latest))
    for place in (*range(first, min(last, first + _MOST_GAPS)), last):
        is_free = not place or plant.machines[machine].holds != 1
        start, end = calendar.place(
            arrives if is_free else max(arrives, line.ends[place - 1]), work
        )
        if place == last or is_free or end <= line.starts[place]:
            break
    return end, start, machine, place
