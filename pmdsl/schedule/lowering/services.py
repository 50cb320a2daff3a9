"""Lowers maintenance tasks, and needs to the teams that can meet them."""

from collections.abc import Iterable
from functools import cache
from itertools import accumulate, groupby

from pmdsl.base.garbage import uncollected
from pmdsl.plant import Basis, InHand, Needs, Plant, Unit, is_pm, task_of
from pmdsl.plant.teams import Team as Way
from pmdsl.plant.teams import teams
from pmdsl.schedule.core.services import NONE, Demand, Kit, Pool, Services, Station, Task, Team
from pmdsl.schedule.core.tables import NEVER
from pmdsl.schedule.lowering.hours import HoursTable


def all_units(plant: Plant) -> list[Unit]:
    """By their numbers in the tables."""
    counts = enumerate(resource.count for resource in plant.resources)
    return [Unit(resource, number + 1) for resource, count in counts for number in range(count)]


@uncollected()
def lower_services(plant: Plant) -> Services:
    return _Lowering(plant).services()


class _Lowering:
    def __init__(self, plant: Plant) -> None:
        self._plant, self._calendars = plant, HoursTable()
        self._firsts = [0, *accumulate(resource.count for resource in plant.resources)]
        self._units = self._firsts[-1]
        self._tasks: list[Task] = []
        self._listed = [NONE]
        self._follows: dict[int, int] = {}  # by operation, as `Demand.listed`
        self._kits: list[Kit] = []
        self._teams: list[Team] = []
        self._pools: list[Pool] = []
        self._stations: list[Station] = []

    def services(self) -> Services:
        plant = self._plant
        for machine in range(len(plant.machines)):
            self._add_station(machine)
        in_hand = {work.item: work for machine in plant.machines for work in machine.in_hand}
        kits = cache(self._add_kits)
        shared = cache(Demand)
        demands = []
        for number, operation in enumerate(plant.operations):
            is_unbroken = operation.is_unbroken and number not in plant.running
            for machine, duration in operation.durations.items():
                own = kits(machine, operation.needs, duration * is_unbroken)
                hand = self._add_hand_kit(machine, in_hand[number]) if number in in_hand else NONE
                demands.append(shared(operation.pieces, self._follows.get(number, 0), *own, hand))
        return Services(
            stations=self._stations,
            tasks=self._tasks,
            listed=self._listed,
            demands=demands,
            kits=self._kits,
            teams=self._teams,
            pools=self._pools,
            hours=self._calendars.hours,
            stretches=self._calendars.stretches,
            named_units=self._firsts[-1],
            units=self._units,
            has_joint_needs=self._has_joint_needs(),
        )

    def _has_joint_needs(self) -> bool:
        sizes = [team.pools_end - team.pools for team in self._teams]
        in_kits = (sizes[k.held] + max(sizes[k.setters : k.workers_end]) for k in self._kits)
        return max([*sizes, *in_kits]) > 1

    def _add_station(self, index: int) -> None:
        machine, first = self._plant.machines[index], len(self._tasks)
        alone, dated = Way((), machine.calendar), 0
        for place, task in enumerate(machine.tasks):
            is_dated = task.basis is Basis.DATE
            dated |= is_dated << place
            self._tasks.append(
                Task(
                    NEVER if is_dated else task.interval,
                    task.used,
                    task.duration,
                    max(0, task.earliest),
                    NEVER if task.due is None else task.due,
                    sum(1 << own for own in {place, *task.covers}),
                    *self._add_teams(task.needs, alone),
                    by_hours=task.basis is Basis.HOURS,
                    by_pieces=task.basis is Basis.PIECES,
                )
            )
        berths = NONE
        if machine.holds and machine.holds > 1:
            # More berths than batches would only be searched in vain.
            count = min(machine.holds, max(1, len(self._plant.candidates[index])))
            berths, self._units = len(self._pools), self._units + count
            self._pools.append(Pool(self._units - count, self._units))
        setters = self._add_teams(machine.setup_needs, alone)
        station = Station(
            first, len(self._tasks), dated, *setters, berths, machine.holds != 1, 0, NONE, False
        )
        before = None
        for are_tasks, items in groupby(machine.frozen, is_pm):
            if not are_tasks:
                *_, before = items
            elif before is None:
                station.listed = self._add_listed(items)
            else:
                self._follows[before] = self._add_listed(items)
        for work in machine.in_hand:
            if is_pm(work.item):
                station.is_hand_setup = work.is_setup
                station.hand_team = self._add_very_team(index, work.units, work.units)
                self._tasks[first + task_of(work.item)].earliest *= work.is_setup
        self._stations.append(station)

    def _add_listed(self, items: Iterable[int]) -> int:
        first = len(self._listed)
        self._listed += [*map(task_of, items), NONE]
        return first

    def _add_teams(self, needs: Needs, joining: Way, berths: int = NONE) -> tuple[int, int]:
        """Where they never meet, the checker has seen that they are never needed."""
        first = len(self._teams)
        for way in list(teams(self._plant.resources, needs, joining)) or [
            Way((), joining.calendar)
        ]:
            self._add_team(map(self._pool, way.pools), way, berths)
        return first, len(self._teams)

    def _pool(self, pool: tuple[int, int]) -> Pool:
        numbers, first = self._plant.resources[pool[0]].numbers(pool[1]), self._firsts[pool[0]]
        return Pool(first + numbers.start - 1, first + numbers.stop - 1)

    def _add_team(self, pools: Iterable[Pool], way: Way, berths: int = NONE) -> int:
        first = len(self._pools)
        self._pools += [*pools, *([] if berths == NONE else [self._pools[berths]])]
        hours, longest = self._calendars.row(way.calendar), way.calendar.longest_weekly_stretch
        self._teams.append(Team(first, len(self._pools), hours, longest or NEVER))
        return len(self._teams) - 1

    def _add_very_team(
        self, machine: int, units: Iterable[Unit], all_held: Iterable[Unit], berths: int = NONE
    ) -> int:
        numbers = [self._firsts[unit.resource] + unit.number - 1 for unit in units]
        calendar = self._plant.calendar_of(machine, all_held)
        if not calendar.weekly:  # only an activity of no length may name such units
            calendar = self._plant.machines[machine].calendar
        return self._add_team((Pool(n, n + 1) for n in numbers), Way((), calendar), berths)

    def _add_kits(self, index: int, needs: Needs, stretch: int) -> tuple[int, int]:
        """`stretch` is the time that the work must be able to run without a pause."""
        machine, resources = self._plant.machines[index], self._plant.resources
        alone = Way((), machine.calendar)

        def can_work(way: Way) -> bool:
            found = teams(resources, machine.work_needs, way)
            return any((own.calendar.longest_weekly_stretch or NEVER) >= stretch for own in found)

        def can_set_up(way: Way) -> bool:
            return any(True for _ in teams(resources, machine.setup_needs, way))

        ways = list(teams(resources, needs, alone)) or [alone]
        for test in (can_work, can_set_up):
            ways = list(filter(test, ways)) or ways
        first = len(self._kits)
        for way in ways:
            held = self._add_team(map(self._pool, way.pools), way)
            setters, _ = self._add_teams(machine.setup_needs, way)
            workers = self._add_teams(machine.work_needs, way, self._stations[index].berths)
            self._kits.append(Kit(held, setters, *workers))
        return first, len(self._kits)

    def _add_hand_kit(self, index: int, work: InHand) -> int:
        plant, berths = self._plant, self._stations[index].berths
        if berths != NONE and work.left:
            # It has a berth from the start, even if it is paused until another's is free.
            running = [own.item for own in plant.machines[index].in_hand if own.left]
            berth = self._pools[berths].units + running.index(work.item)
            berths = len(self._pools)
            self._pools.append(Pool(berth, berth + 1))
        kept = _kept(work.units, plant.operations[work.item].needs) if work.is_setup else ()
        held = self._add_very_team(index, kept, kept)
        others = [unit for unit in work.units if unit not in kept]
        setters = self._add_very_team(index, others, work.units, NONE if work.is_setup else berths)
        workers = setters, setters + 1
        if work.is_setup:
            pools = tuple((u.resource, plant.resources[u.resource].pool_of(u.number)) for u in kept)
            way = Way(pools, plant.calendar_of(index, kept))
            workers = self._add_teams(plant.machines[index].work_needs, way, berths)
        self._kits.append(Kit(held, setters, *workers))
        return len(self._kits) - 1


def _kept(units: tuple[Unit, ...], needs: Needs) -> tuple[Unit, ...]:
    """Those of a setup's units that its step holds: one for each of its needs."""
    if not needs:
        return ()
    for unit in units:
        if unit.resource in needs[0]:
            rest = _kept(tuple(other for other in units if other != unit), needs[1:])
            if len(rest) == len(needs) - 1:
                return (unit, *rest)
    return ()
