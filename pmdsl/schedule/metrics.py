"""What a timed schedule costs. Closed hours count for nothing here."""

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

    def value(self, objective: Objective) -> Fraction:
        """The downtime objectives charge PM hours too, or a needless PM would pass for a gain."""
        return {
            Objective.MAKESPAN: Fraction(self.makespan),
            Objective.DOWNTIME: Fraction(self.downtime + self.maintenance),
            Objective.WEIGHTED_DOWNTIME: self.weighted_downtime + self.weighted_maintenance,
            Objective.TARDINESS: self.tardiness,
            Objective.SETUP: Fraction(self.setup),
        }[objective]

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
    )


def _weighted(weights: Iterable[Fraction], times: Iterable[Time]) -> Fraction:
    return sum((w * time for w, time in zip(weights, times, strict=True) if time), Fraction())


def _measure_machine(plant: Plant, index: int, lane: list[Activity]) -> MachineMetrics:
    machine = plant.machines[index]
    spent = dict.fromkeys(Kind, 0)
    spent_by_end = dict(spent)
    end = pms = slack = 0
    meter = machine.meter
    for activity in lane:
        work = machine.calendar.open_between(activity.start, activity.end)
        spent[activity.kind] += work
        if activity.kind is Kind.OPERATION:
            meter += work
            end, spent_by_end = activity.end, dict(spent)
        elif activity.kind is Kind.MAINTENANCE and machine.maintenance:
            pms += 1
            slack += max(0, machine.maintenance.interval - meter)
            meter = 0
    open_time = machine.calendar.open_before(end)
    load = spent[Kind.OPERATION]
    downtime = open_time - load - spent_by_end[Kind.MAINTENANCE]
    return MachineMetrics(
        load=load,
        setup=spent[Kind.SETUP],
        waiting=downtime - spent_by_end[Kind.SETUP],
        maintenance=spent[Kind.MAINTENANCE],
        downtime=downtime,
        pms=pms,
        slack=slack,
        utilisation=Fraction(load, open_time) if open_time else Fraction(),
        end=end,
    )
