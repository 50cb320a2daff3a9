"""What a timed schedule costs. Closed hours count for nothing here."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from pmdsl.base.units import Time
from pmdsl.plant import Objective, Plant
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
    utilisation: Fraction
    end: Time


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
    weighted_maintenance: Fraction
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
        match objective:
            case Objective.MAKESPAN:
                return Fraction(self.makespan)
            case Objective.DOWNTIME:
                return Fraction(self.downtime + self.maintenance)
            case Objective.WEIGHTED_DOWNTIME:
                return self.weighted_downtime + self.weighted_maintenance
            case Objective.TARDINESS:
                return self.tardiness
            case Objective.SETUP:
                return Fraction(self.setup)

    def standing(self, objective: Objective) -> tuple[Fraction, Time, int]:
        """The smaller, the better the plan."""
        return self.value(objective), self.makespan, self.pms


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
        weighted_maintenance=_weighted(plant.weights, (m.maintenance for m in machines)),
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
    open_before, meter = machine.calendar.open_before, machine.meter
    load = setup = maintenance = setup_by_end = maintenance_by_end = 0
    end = open_time = pms = slack = 0
    free = open_when_free = 0
    for activity in lane:
        open_at_start = open_when_free if activity.start == free else open_before(activity.start)
        free, open_when_free = activity.end, open_before(activity.end)
        work = open_when_free - open_at_start
        if activity.kind is Kind.OPERATION:
            load += work
            meter += work
            end, open_time = free, open_when_free
            setup_by_end, maintenance_by_end = setup, maintenance
        elif activity.kind is Kind.SETUP:
            setup += work
        else:
            maintenance += work
            if machine.maintenance:
                pms += 1
                slack += max(0, machine.maintenance.interval - meter)
                meter = 0
    downtime = open_time - load - maintenance_by_end
    return MachineMetrics(
        load=load,
        setup=setup,
        waiting=downtime - setup_by_end,
        maintenance=maintenance,
        downtime=downtime,
        pms=pms,
        slack=slack,
        utilisation=Fraction(load, open_time) if open_time else Fraction(),
        end=end,
    )
