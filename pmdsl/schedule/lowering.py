"""From a plant to its flat tables. Nothing below this step knows a keyword of the language."""

import weakref
from array import array

from pmdsl.base.garbage import uncollected
from pmdsl.plant import Calendar, Objective, Plant
from pmdsl.schedule.core import scoring
from pmdsl.schedule.core.shop import (
    AS_GIVEN,
    NOTHING,
    PRODUCT,
    Choice,
    Machine,
    Operation,
    Shop,
    Stretch,
)
from pmdsl.schedule.core.tables import NEVER

OBJECTIVES = {
    Objective.MAKESPAN: scoring.MAKESPAN,
    Objective.DOWNTIME: scoring.DOWNTIME,
    Objective.WEIGHTED_DOWNTIME: scoring.WEIGHTED_DOWNTIME,
    Objective.TARDINESS: scoring.TARDINESS,
    Objective.SETUP: scoring.SETUP,
}

_LEAST_URGENCY = 1e-9
# By identity, since a plant holds mappings and has no hash.
_lowered: dict[int, Shop] = {}


def lowered(plant: Plant) -> Shop:
    """Made once for each plant."""
    if id(plant) not in _lowered:
        _lowered[id(plant)] = _lower(plant)
        weakref.finalize(plant, _lowered.pop, id(plant), None)
    return _lowered[id(plant)]


def choice_on(shop: Shop, number: int, machine: int) -> int:
    choice = shop.operations[number].choices
    while shop.choices[choice].machine != machine:
        choice += 1
    return choice


@uncollected()
def _lower(plant: Plant) -> Shop:
    operations, links = _operations(plant)
    choices, setups = _choices(plant)
    stretches: list[Stretch] = []
    ranges: dict[Calendar, tuple[int, int, int]] = {}
    machines = []
    for machine, weight in zip(plant.machines, plant.weights, strict=True):
        calendar, maintenance = machine.calendar, machine.maintenance
        if calendar not in ranges:
            first, shifts = len(stretches), _shifts(calendar)
            stretches += shifts + _closures(calendar)
            ranges[calendar] = first, first + len(shifts), len(stretches)
        machines.append(
            Machine(
                len(choices),
                machine.meter,
                maintenance.interval if maintenance else NEVER,
                maintenance.duration if maintenance else 0,
                float(weight),
                0 if calendar.always_open else calendar.open_per_week,
                *ranges[calendar],
                has_pm=maintenance is not None,
                plain=maintenance is None and not machine.setups.longest,
            )
        )
        for leaves, state in ((AS_GIVEN, machine.last), (NOTHING, None)):
            into_pm = machine.setups.before_pm(state)
            choices.append(Choice(len(machines) - 1, leaves, 0, 0, 0, 0, 0, 0, 0, into_pm))
    finals = [order.operations[-1] for order in plant.orders]
    return Shop(operations, links, finals, choices, machines, setups, stretches, plant.setups_ahead)


def _operations(plant: Plant) -> tuple[list[Operation], list[int]]:
    operations: list[Operation] = []
    links: list[int] = []
    choices = 0
    for own, successors in zip(plant.operations, plant.successors, strict=True):
        first, middle = len(links), len(links) + len(own.predecessors)
        links += own.predecessors + successors
        end = choices + len(own.durations)
        operations.append(
            Operation(0, NEVER, 0.0, 0.0, choices, end, first, middle, len(links), own.order)
        )
        choices = end
    for order, urgency in zip(plant.orders, _urgencies(plant), strict=True):
        operations[order.operations[0]].release = order.release
        final = operations[order.operations[-1]]
        final.urgency = urgency
        if order.due is not None:
            final.due, final.weight = order.due, float(order.weight)
    return operations, links


def _urgencies(plant: Plant) -> list[float]:
    """By order. Each priority outweighs the next by as much as floats allow."""
    pairs = zip(plant.orders, plant.ranks, strict=True)
    ranks = sorted({rank for order, rank in pairs if order.priority is not None})
    weights = {rank: _LEAST_URGENCY ** (level / len(ranks)) for level, rank in enumerate(ranks)}
    return [weights.get(rank, 0.0) for rank in plant.ranks]


def _choices(plant: Plant) -> tuple[list[Choice], "array[int]"]:
    setups = array("q")
    rows = []
    for table in plant.setup_tables:
        columns = (
            *(table.kind, len(setups) + table.line * len(table.matrix), table.line),
            *(table.within, table.from_start, table.from_last, table.into_pm),
        )
        rows.append(zip(*(column.tolist() for column in columns), strict=True))
        setups.frombytes(table.matrix.tobytes())
    choices = []
    for operation in plant.operations:
        for machine, duration in operation.durations.items():
            kind, row, column, *times = next(rows[machine])
            choices.append(Choice(machine, PRODUCT, kind, row, column, duration, *times))
    return choices, setups


def _shifts(calendar: Calendar) -> list[Stretch]:
    before = Calendar(calendar.weekly).open_before
    return [Stretch(start, end, before(start), 0, 0) for start, end in ((0, 0), *calendar.weekly)]


def _closures(calendar: Calendar) -> list[Stretch]:
    weekly, before = Calendar(calendar.weekly).open_before, calendar.open_before
    nexts = [*(start for start, _ in calendar.closures), NEVER]
    return [
        Stretch(start, end, before(start), weekly(end) - before(end), following)
        for (start, end), following in zip(((0, 0), *calendar.closures), nexts, strict=True)
    ]
