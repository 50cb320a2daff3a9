"""A time by which every plan has ended."""

from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import pairwise

from pmdsl.base.units import WEEK, Time
from pmdsl.plant.calendar import Calendar, Window
from pmdsl.plant.maintenance import is_pm, task_of
from pmdsl.plant.model import Operation, Plant
from pmdsl.plant.resources import Needs
from pmdsl.plant.teams import Team, teams


def horizon(plant: Plant) -> Time:
    """As if all ran one after another, each operation after every task and the longest setups."""
    machines = plant.machines
    calendars = [machine.calendar for machine in machines]
    calendars += [pool.calendar for resource in plant.resources for pool in resource.pools]
    waits = [order.release for order in plant.orders]
    waits += [calendar.closures[-1][1] for calendar in calendars if calendar.closures]
    waits += [task.earliest for machine in machines for task in machine.tasks]
    spans = _Spans(plant)
    return (
        max(waits)
        + sum(map(spans.besides_operations, range(len(machines))))
        + sum(max(spans.of(own, machine) for machine in own.durations) for own in plant.operations)
    )


class _Spans:
    """The most time that can pass from the moment at which something may start to its end."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._patterns = cache(self._weekly_patterns)
        self._stops = [
            [self._stop(index, task) for task in range(len(machine.tasks))]
            for index, machine in enumerate(plant.machines)
        ]
        # Only for a machine that waits for no one, so that all of its parts run back to back.
        self._overheads = [
            None
            if m.setup_needs or m.work_needs or any(task.needs for task in m.tasks)
            else m.setups.longest * (1 + bool(m.tasks)) + sum(task.duration for task in m.tasks)
            for m in plant.machines
        ]

    def of(self, operation: Operation, index: int) -> Time:
        machine, overhead = self._plant.machines[index], self._overheads[index]
        work, own = operation.durations[index], operation.setups.get(index, 0)
        if overhead is None or operation.needs or operation.is_unbroken:
            setup = machine.setups.longest + own
            return (
                sum(self._stops[index])
                + self._part(index, setup, operation.needs, machine.setup_needs)
                + self._part(
                    index, work, operation.needs, machine.work_needs, operation.is_unbroken
                )
            )
        work += own + overhead
        if machine.calendar.has_shifts:
            return (-(-work // machine.calendar.open_per_week) + 1) * WEEK
        return work

    def besides_operations(self, index: int) -> Time:
        """PMs that are done whether work follows or not, and what is in hand of a PM or a setup."""
        machine = self._plant.machines[index]
        tasks = [task_of(item) for item in machine.frozen if is_pm(item)]
        tasks += [at for at, task in enumerate(machine.tasks) if task.due is not None]
        return sum(self._stops[index][task] for task in tasks) + sum(
            _elapsed(self._plant.calendar_of(index, work.units).weekly, work.left)
            for work in machine.in_hand
            if work.is_setup or is_pm(work.item)
        )

    def _stop(self, index: int, task: int) -> Time:
        machine = self._plant.machines[index]
        setup = self._part(index, machine.setups.longest, (), machine.setup_needs)
        return setup + self._part(
            index, machine.tasks[task].duration, (), machine.tasks[task].needs
        )

    def _part(self, machine: int, work: Time, held: Needs, own: Needs, whole: bool = False) -> Time:
        patterns = self._patterns(machine, held, own)
        if whole and work:
            return work + WEEK * (patterns != {Calendar().weekly})
        return max((_elapsed(pattern, work) for pattern in patterns), default=0)

    def _weekly_patterns(self, machine: int, held: Needs, own: Needs) -> set[tuple[Window, ...]]:
        resources, alone = self._plant.resources, Team((), self._plant.machines[machine].calendar)
        joined = (
            team for first in teams(resources, held, alone) for team in teams(resources, own, first)
        )
        return {team.calendar.weekly for team in joined}


def _elapsed(weekly: tuple[Window, ...], work: Time) -> Time:
    """Any week holds a week's hours, and each pause is followed by at least the shortest shift."""
    per_week, shortest, pause = _shape(weekly)
    return min(-(-work // per_week) * WEEK, work + -(-work // shortest) * pause)


@lru_cache(maxsize=1024)
def _shape(weekly: tuple[Window, ...]) -> tuple[Time, Time, Time]:
    lengths = [end - start for start, end in weekly]
    around: Iterable[Window] = (*weekly, (weekly[0][0] + WEEK, 0))
    return sum(lengths), min(lengths), max(after[0] - own[1] for own, after in pairwise(around))
