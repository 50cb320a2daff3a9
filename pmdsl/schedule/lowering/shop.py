"""Lowers operations, their ways to run, setups and frozen lists."""

from array import array

from pmdsl.base.garbage import uncollected
from pmdsl.plant import Feature, Plant, is_pm, task_of
from pmdsl.schedule.core.shop import AS_GIVEN, NOTHING, PRODUCT, Choice, Machine, Operation, Shop
from pmdsl.schedule.core.tables import NEVER
from pmdsl.schedule.frozen import safe_machines
from pmdsl.schedule.lowering.hours import HoursTable

_LEAST_URGENCY = 1e-9
# How much more a moment of firm lateness weighs, in steering, than one of anything else.
_FIRMNESS = 1000


@uncollected()
def lower_shop(plant: Plant) -> Shop:
    operations, links = _operations(plant)
    choices, setups = _choices(plant)
    calendars, machines = HoursTable(), []
    for index, (machine, weight) in enumerate(zip(plant.machines, plant.weights, strict=True)):
        own = [plant.operations[item] for item in plant.candidates[index]]
        maintenance, frozen = machine.maintenance, [i for i in machine.frozen if not is_pm(i)]
        has_setups = machine.setups.longest or any(step.setups for step in own)
        machines.append(
            Machine(
                beginning=len(choices),
                meter=machine.meter,
                interval=maintenance.interval if maintenance else NEVER,
                pm_time=maintenance.duration if maintenance else 0,
                weight=float(weight),
                has_downtime=machine.holds == 1,
                has_pm=maintenance is not None,
                plain=not (maintenance or has_setups or frozen),
                has_unbroken=any(step.is_unbroken for step in own),
                has_frozen=bool(frozen),
                last_frozen=frozen[-1] if frozen else 0,
            )
        )
        for leaves, state in ((AS_GIVEN, machine.last), (NOTHING, None)):
            into_pm = machine.setups.before_pm(state)
            choices.append(Choice(index, leaves, 0, 0, 0, 0, 0, 0, 0, into_pm))
    hours = [calendars.of(machine.calendar) for machine in plant.machines]
    finals = [order.operations[-1] for order in plant.orders]
    shop = Shop(operations, links, finals, choices, machines, setups, hours, calendars.stretches)
    if Feature.FROZEN_WORK in plant.features:
        _freeze(plant, shop)
    return shop


def firmness(plant: Plant) -> float:
    """`Operation.firm` over the order's weight."""
    weights = [order.weight for order in plant.orders if order.is_firm and order.weight]
    if not weights:
        return 1.0
    heaviest = max(float(order.weight) for order in plant.orders)
    return _FIRMNESS * max(1.0, heaviest) / float(min(weights))


def _operations(plant: Plant) -> tuple[list[Operation], list[int]]:
    operations: list[Operation] = []
    links: list[int] = []
    first = 0
    for number, (own, successors) in enumerate(
        zip(plant.operations, plant.successors, strict=True)
    ):
        ranges = len(links), len(links) + len(own.predecessors)
        links += own.predecessors + successors
        end, release = first + len(own.durations), plant.release_of(number)
        operations.append(
            Operation(
                release, NEVER, 0.0, 0.0, 0.0, first, end, *ranges, len(links), own.order, first, 0
            )
        )
        first = end
    scale = firmness(plant)
    for order, urgency in zip(plant.orders, _urgencies(plant), strict=True):
        final = operations[order.operations[-1]]
        final.urgency, final.closes_order = urgency, True
        if order.due is not None:
            final.due, final.weight = order.due, float(order.weight)
            final.firm = final.weight * scale * order.is_firm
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
    steps: dict[tuple[str, int], int] = {}
    for operation in plant.operations:
        product = plant.orders[operation.order].product
        step = steps.setdefault((product.name, operation.step), len(steps))
        for machine, duration in operation.durations.items():
            kind, row, column, *times = next(rows[machine])
            choice = Choice(machine, PRODUCT, kind, row, column, duration, *times)
            choice.step, choice.is_unbroken = step, operation.is_unbroken
            choice.sets_up_ahead = plant.setups_ahead and not operation.needs
            if own := operation.setups.get(machine):
                last, last_step = plant.machines[machine].last, plant.machines[machine].last_step
                choice.own_setup = own
                choice.from_start += own
                choice.from_last += own * ((last, last_step) != (product, operation.step))
            choices.append(choice)
    return choices, setups


def _freeze(plant: Plant, shop: Shop) -> None:
    for number, safe in safe_machines(plant).items():
        way = list(plant.operations[number].durations).index(safe)
        shop.operations[number].safe_choice += way
    for index, machine in enumerate(plant.machines):
        beginning = last = shop.choices[shop.machines[index].beginning]
        previous = None
        for item in machine.frozen:
            if is_pm(item):
                last.then |= 1 << task_of(item)
                continue
            operation = shop.operations[item]
            operation.follows, previous = item if previous is None else previous, item
            last = shop.choices[operation.choices]
            operation.is_frozen = last.is_frozen = True
        for work in machine.in_hand:
            if is_pm(work.item):
                beginning.into_pm = work.left * work.is_setup
                done = machine.tasks[task_of(work.item)].duration - work.left
                beginning.pm_done = done * (not work.is_setup)
                continue
            choice = shop.choices[shop.operations[work.item].choices]
            choice.is_in_hand, choice.is_running = work.is_setup, not work.is_setup
            choice.from_last = work.left * work.is_setup
            choice.is_unbroken &= work.is_setup
