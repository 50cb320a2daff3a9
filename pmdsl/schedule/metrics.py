"""What a timed schedule costs. Closed hours count for nothing here."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import takewhile

from pmdsl.base.units import Time
from pmdsl.plant import Basis, Machine, Objective, Plant, is_pm, pm_item
from pmdsl.schedule.activity import Activity, Kind


@dataclass(frozen=True)
class MachineMetrics:
    load: Time
    setup: Time
    waiting: Time
    maintenance: Time
    downtime: Time  # setups and waiting, up to the end of the last operation
    pms: int
    slack: Time  # operating hours left on the meter at each PM, added up
    utilisation: Fraction | None  # None where any number of batches fit
    end: Time
    # What is planned after its last operation because it must be, and counts in no objective.
    spared_setup: Time = 0
    spared_maintenance: Time = 0


@dataclass(frozen=True)
class OrderMetrics:
    completion: Time
    lateness: Time | None  # negative when early; None without a due date

    @property
    def tardiness(self) -> Time:
        return max(0, self.lateness or 0)


@dataclass(frozen=True)
class Metrics:
    makespan: Time
    downtime: Time
    weighted_downtime: Fraction
    setup: Time
    maintenance: Time
    weighted_maintenance: Fraction  # of what is not spared
    tardiness: Fraction  # weighted
    late_orders: int
    pms: int
    machines: tuple[MachineMetrics, ...]
    orders: tuple[OrderMetrics, ...]
    # The last tie-break, the smaller the better: for each priority, from the most urgent, its
    # orders' completions added up. Empty where no priority is given.
    urgency: tuple[Time, ...] = ()
    firm_tardiness: Fraction = Fraction()  # weighted, of the firm orders alone

    def value(self, objective: Objective) -> Fraction:
        """The downtime objectives charge PM hours too, or a needless PM would pass for a gain."""
        spared = [machine.spared_maintenance for machine in self.machines]
        match objective:
            case Objective.MAKESPAN:
                return Fraction(self.makespan)
            case Objective.DOWNTIME:
                return Fraction(self.downtime + self.maintenance - sum(spared))
            case Objective.WEIGHTED_DOWNTIME:
                return self.weighted_downtime + self.weighted_maintenance
            case Objective.TARDINESS:
                return self.tardiness
            case Objective.SETUP:
                return Fraction(self.setup - sum(own.spared_setup for own in self.machines))

    def standing(self, objective: Objective) -> tuple[Fraction, Time, int]:
        """The smaller, the better the plan, among those that are alike for firm orders."""
        return self.value(objective), self.makespan, self.pms

    def rank(self, objective: Objective) -> tuple[Fraction, Fraction, Time, int, tuple[Time, ...]]:
        """The smaller, the better the plan."""
        return self.firm_tardiness, *self.standing(objective), self.urgency


def measure(plant: Plant, activities: Iterable[Activity]) -> Metrics:
    """Each machine's activities must come in the order of time."""
    lanes: list[list[Activity]] = [[] for _ in plant.machines]
    completion = [0] * len(plant.orders)
    for activity in activities:
        lanes[activity.machine].append(activity)
        if activity.kind is Kind.OPERATION and activity.operation is not None:
            order = plant.operations[activity.operation].order
            completion[order] = max(completion[order], activity.end)
    machines = tuple(_measure_machine(plant, index, lane) for index, lane in enumerate(lanes))
    orders = tuple(
        OrderMetrics(end, None if order.due is None else end - order.due)
        for order, end in zip(plant.orders, completion, strict=True)
    )
    return Metrics(
        makespan=max(completion),
        downtime=sum(machine.downtime for machine in machines),
        weighted_downtime=_weighted(plant.weights, (machine.downtime for machine in machines)),
        setup=sum(machine.setup for machine in machines),
        maintenance=sum(machine.maintenance for machine in machines),
        weighted_maintenance=_weighted(
            plant.weights, (m.maintenance - m.spared_maintenance for m in machines)
        ),
        tardiness=_weighted((o.weight for o in plant.orders), (o.tardiness for o in orders)),
        late_orders=sum(order.tardiness > 0 for order in orders),
        pms=sum(machine.pms for machine in machines),
        machines=machines,
        orders=orders,
        urgency=_urgency(plant, completion),
        firm_tardiness=_weighted(
            (o.weight for o in plant.orders),
            (done.tardiness * o.is_firm for o, done in zip(plant.orders, orders, strict=True)),
        ),
    )


def _urgency(plant: Plant, completion: list[Time]) -> tuple[Time, ...]:
    by_rank: dict[int, Time] = defaultdict(int)
    for index, order in enumerate(plant.orders):
        if order.priority is not None:
            by_rank[plant.ranks[index]] += completion[index]
    return tuple(by_rank[rank] for rank in sorted(by_rank))


def _weighted(weights: Iterable[Fraction], times: Iterable[Time]) -> Fraction:
    # Adding fractions is slow, and weights have few denominators.
    numerators: dict[int, int] = defaultdict(int)
    for weight, time in zip(weights, times, strict=True):
        if time:
            numerators[weight.denominator] += weight.numerator * time
    return sum((Fraction(top, bottom) for bottom, top in numerators.items()), Fraction())


def _measure_machine(plant: Plant, index: int, lane: list[Activity]) -> MachineMetrics:
    machine = plant.machines[index]
    open_before = machine.calendar.open_before
    lengths = []
    free = open_when_free = 0
    for activity in lane:
        if activity.units:
            calendar = plant.calendar_of(index, activity.units)
            lengths.append(calendar.open_between(activity.start, activity.end))
            continue
        open_at_start = open_when_free if activity.start == free else open_before(activity.start)
        free, open_when_free = activity.end, open_before(activity.end)
        lengths.append(open_when_free - open_at_start)
    last = max((at for at, own in enumerate(lane) if own.kind is Kind.OPERATION), default=-1)
    until_last = _totals(lane[: last + 1], lengths)
    trailing = _totals(lane[last + 1 :], lengths[last + 1 :])
    load, end = until_last[Kind.OPERATION], 0
    if last >= 0:
        end = lane[last].end if machine.holds == 1 else max(activity.end for activity in lane)
    downtime = (open_before(end) - load - until_last[Kind.MAINTENANCE]) * (machine.holds == 1)
    capacity = open_before(end) * (machine.holds or 0)
    spared = [
        length
        for activity, length in zip(lane[last + 1 :], lengths[last + 1 :], strict=True)
        if _is_unavoidable(machine, activity, lane[last].operation if last >= 0 else None)
    ]
    return MachineMetrics(
        load=load,
        setup=until_last[Kind.SETUP] + trailing[Kind.SETUP],
        waiting=downtime - until_last[Kind.SETUP],
        maintenance=until_last[Kind.MAINTENANCE] + trailing[Kind.MAINTENANCE],
        downtime=downtime,
        pms=sum(own.kind is Kind.MAINTENANCE for own in lane) if machine.tasks else 0,
        slack=_slack(machine, lane, lengths) if machine.maintenance else 0,
        utilisation=Fraction(load, capacity or 1) if machine.holds else None,
        end=end,
        spared_setup=trailing[Kind.SETUP] * bool(spared),
        spared_maintenance=sum(spared),
    )


def _totals(lane: list[Activity], lengths: list[Time]) -> dict[Kind, Time]:
    totals = dict.fromkeys(Kind, 0)
    for activity, length in zip(lane, lengths, strict=False):
        totals[activity.kind] += length
    return totals


def _is_unavoidable(machine: Machine, activity: Activity, last_operation: int | None) -> bool:
    if activity.kind is not Kind.MAINTENANCE or not machine.tasks:
        return False
    tail = list(takewhile(is_pm, reversed(machine.frozen)))
    ends_frozen = last_operation is None or last_operation in machine.frozen
    is_dated = machine.tasks[activity.task].basis is Basis.DATE
    return is_dated or (ends_frozen and pm_item(activity.task) in tail)


def _slack(machine: Machine, lane: list[Activity], lengths: list[Time]) -> Time:
    """Of the tasks by hours."""
    worked = slack = 0
    reset_at = [-task.used for task in machine.tasks]
    for activity, length in zip(lane, lengths, strict=True):
        if activity.kind is Kind.OPERATION:
            worked += length
        elif activity.kind is Kind.MAINTENANCE:
            task = machine.tasks[activity.task]
            if task.basis is Basis.HOURS:
                slack += max(0, task.interval - worked + reset_at[activity.task])
            for own in (activity.task, *task.covers):
                reset_at[own] = worked
    return slack
