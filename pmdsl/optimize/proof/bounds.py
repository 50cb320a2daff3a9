"""A quick lower bound for each objective, from single orders, machines and resources."""

import heapq
from collections.abc import Sequence
from fractions import Fraction

from pmdsl.base.units import Time
from pmdsl.optimize.proof.assignment import least_setup_by_assignment
from pmdsl.optimize.proof.least_pms import least_pms
from pmdsl.optimize.proof.stocks import Stock, stocks
from pmdsl.optimize.proof.tardiness import least_tardiness
from pmdsl.optimize.proof.unhindered import Task, Unhindered
from pmdsl.plant import Feature, Objective, Plant, is_pm
from pmdsl.plant.whole_setups import has_setups

# Over all machines, the square of the number of operations whose setups are assigned.
_MOST_PAIRS = 100_000


def lower_bound(plant: Plant, objective: Objective) -> Fraction:
    if objective is Objective.TARDINESS:
        return least_tardiness(Unhindered(plant))
    bounds = _Bounds(plant)
    machines = range(len(plant.machines))
    match objective:
        case Objective.MAKESPAN:
            return Fraction(bounds.makespan())
        case Objective.SETUP:
            return Fraction(sum(bounds.setups.values()))
        case Objective.DOWNTIME:
            return Fraction(sum(bounds.downtime(machine) for machine in machines))
        case Objective.WEIGHTED_DOWNTIME:
            return sum((plant.weights[m] * bounds.downtime(m) for m in machines), Fraction())


def firm_bound(plant: Plant) -> Fraction:
    """On the firm orders' weighted tardiness."""
    if Feature.FIRM_DATES not in plant.features:
        return Fraction()
    return least_tardiness(Unhindered(plant), only_firm=True)


class _Bounds:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._unhindered = Unhindered(plant)
        self._fixed = self._unhindered.fixed
        self._pms = [least_pms(plant, machine, items) for machine, items in enumerate(self._fixed)]
        self.setups: dict[int, Time] = {}
        pairs = 0
        for machine in sorted(range(len(plant.machines)), key=lambda m: len(plant.candidates[m])):
            self.setups[machine] = self._setup_by_kinds(machine)
            if self._fixed[machine] and has_setups(plant, machine):
                pairs += len(plant.candidates[machine]) ** 2
                if pairs <= _MOST_PAIRS:
                    assigned = least_setup_by_assignment(plant, machine)
                    self.setups[machine] = max(self.setups[machine], assigned)

    def _tasks(self, machine: int) -> list[Task]:
        tails = self._unhindered.tails
        return [self._unhindered.task(item, machine, tails[item]) for item in self._fixed[machine]]

    def _load(self, machine: int) -> Time:
        return sum(self._plant.operations[item].durations[machine] for item in self._fixed[machine])

    def _setup_by_kinds(self, machine: int) -> Time:
        """Each kind is entered from elsewhere at least once, and each stop has its setup."""
        table, own = self._plant.setup_tables[machine], self._plant.machines[machine]
        items, (entering, least, kinds) = self._fixed[machine], self._unhindered.setups[machine]
        examples = {kinds[item]: item for item in items if item in kinds}
        entries = sum(entering[item] - least[item] for item in examples.values())
        into_pm = min(table.into_pm.tolist(), default=0)
        begun = [work.left * work.is_setup for work in own.in_hand if is_pm(work.item)]
        first_into_pm = min(into_pm, own.setups.before_pm(own.last), *begun)
        stops = self._pms[machine].stops
        into_pms = first_into_pm + (stops - 1) * into_pm if stops else 0
        return sum(least[item] for item in items) + entries + into_pms

    def _open_end(self, machine: int, tasks: list[Task]) -> Time:
        """Open time up to the end of the machine's last operation."""
        if not tasks:
            return 0
        busy = self._load(machine) + self.setups[machine] + self._pms[machine].time
        between = least_pms(self._plant, machine, self._fixed[machine], between=True)
        after_first = sum(task.work for task in tasks) + between.time
        released = _preemptive_end([Task(head, work, 0) for head, work, _ in tasks])
        return max(busy, min(task.head for task in tasks) + after_first, released)

    def downtime(self, machine: int) -> Time:
        if len(self._fixed[machine]) < len(self._plant.candidates[machine]):
            # Work that may come from other machines can fill any wait.
            return self.setups[machine] + self._pms[machine].time
        return self._open_end(machine, self._tasks(machine)) - self._load(machine)

    def makespan(self) -> Time:
        plant, bound = self._plant, max(self._unhindered.ends)
        for machine, items in enumerate(self._fixed):
            if items:
                tasks = self._tasks(machine)
                end = plant.machines[machine].calendar.finish(0, self._open_end(machine, tasks))
                bound = max(bound, end + min(task.tail for task in tasks), _preemptive_end(tasks))
        holding = {index for index, machine in enumerate(plant.machines) if machine.holds != 1}
        work = sum(own.shortest for own in plant.operations if holding.isdisjoint(own.durations))
        shared = work // max(1, len(plant.machines) - len(holding))
        return max(bound, shared, *map(self._end_of, stocks(self._unhindered)))

    def _end_of(self, stock: Stock) -> Time:
        work = sum(stock.work.values())
        head = min((self._unhindered.arrivals[item] for item in stock.work), default=0)
        tail = min((self._unhindered.tails[item] for item in stock.work), default=0)
        return max(stock.finish(head, work) + tail, stock.finish(0, work + stock.ahead))


def _preemptive_end(tasks: Sequence[Task]) -> Time:
    """Jackson's rule: always the released task with the longest tail."""
    waiting: list[tuple[Time, Time]] = []
    now = end = 0
    for head, work, tail in [*sorted(tasks), Task(2**63, 0, 0)]:
        while waiting and now < head:
            priority, left = heapq.heappop(waiting)
            run = min(left, head - now)
            now += run
            if run < left:
                heapq.heappush(waiting, (priority, left - run))
            else:
                end = max(end, now - priority)
        now = head
        heapq.heappush(waiting, (-tail, work))
    return end
