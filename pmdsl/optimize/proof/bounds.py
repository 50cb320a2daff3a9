"""A quick lower bound for each objective, from single orders and single machines."""

import heapq
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from pmdsl.base.units import Time
from pmdsl.optimize.proof.assignment import least_setup_by_assignment
from pmdsl.optimize.proof.tardiness import least_tardiness
from pmdsl.optimize.proof.unhindered import Task, Unhindered
from pmdsl.plant import Objective, Plant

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


class _Bounds:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._unhindered = Unhindered(plant)
        self._fixed = self._unhindered.fixed
        self.setups: dict[int, Time] = {}
        pairs = 0
        for machine in sorted(range(len(plant.machines)), key=lambda m: len(plant.candidates[m])):
            self.setups[machine] = self._setup_by_kinds(machine)
            if self._fixed[machine] and plant.machines[machine].setups.longest:
                pairs += len(plant.candidates[machine]) ** 2
                if pairs <= _MOST_PAIRS:
                    assigned = least_setup_by_assignment(plant, machine)
                    self.setups[machine] = max(self.setups[machine], assigned)

    def _tasks(self, machine: int) -> list[Task]:
        tails = self._unhindered.tails
        return [self._unhindered.task(item, machine, tails[item]) for item in self._fixed[machine]]

    def _load(self, machine: int) -> Time:
        return sum(self._plant.operations[item].durations[machine] for item in self._fixed[machine])

    def _pms(self, machine: int, with_meter: bool = True) -> int:
        maintenance = self._plant.machines[machine].maintenance
        if maintenance is None or not self._fixed[machine]:
            return 0
        meter = maintenance if with_meter else replace(maintenance, used=0)
        return meter.least_pms(self._load(machine))

    def _pm_time(self, machine: int, with_meter: bool = True) -> Time:
        maintenance = self._plant.machines[machine].maintenance
        return self._pms(machine, with_meter) * maintenance.duration if maintenance else 0

    def _setup_by_kinds(self, machine: int) -> Time:
        """Each kind is entered from elsewhere at least once, and each PM has its setup."""
        table, own = self._plant.setup_tables[machine], self._plant.machines[machine]
        items, least = self._fixed[machine], self._unhindered.least_setups[machine]
        kinds = dict(zip(table.kind[table.slots(items)].tolist(), items, strict=True))
        entering = self._unhindered.entries[machine]
        entries = sum(entering[item] - least[item] for item in kinds.values())
        into_pm = min(table.into_pm.tolist(), default=0)
        first_into_pm = min(into_pm, own.setups.before_pm(own.last))
        pms = self._pms(machine)
        into_pms = first_into_pm + (pms - 1) * into_pm if pms else 0
        return sum(least[item] for item in items) + entries + into_pms

    def _open_end(self, machine: int, tasks: list[Task]) -> Time:
        """Open time up to the end of the machine's last operation."""
        if not tasks:
            return 0
        busy = self._load(machine) + self.setups[machine] + self._pm_time(machine)
        after_first = sum(task.work for task in tasks) + self._pm_time(machine, with_meter=False)
        released = _preemptive_end([Task(head, work, 0) for head, work, _ in tasks])
        return max(busy, min(task.head for task in tasks) + after_first, released)

    def downtime(self, machine: int) -> Time:
        if len(self._fixed[machine]) < len(self._plant.candidates[machine]):
            # Work that may come from other machines can fill any wait.
            return self.setups[machine] + self._pm_time(machine)
        return self._open_end(machine, self._tasks(machine)) - self._load(machine)

    def makespan(self) -> Time:
        plant, bound = self._plant, max(self._unhindered.ends)
        for machine, items in enumerate(self._fixed):
            if items:
                tasks = self._tasks(machine)
                end = plant.machines[machine].calendar.finish(0, self._open_end(machine, tasks))
                bound = max(bound, end + min(task.tail for task in tasks), _preemptive_end(tasks))
        work = sum(operation.shortest for operation in plant.operations)
        return max(bound, work // len(plant.machines))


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
