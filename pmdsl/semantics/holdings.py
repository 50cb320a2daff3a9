"""Gives each piece of work in hand all the units that it holds."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.base.units import Time, counted
from pmdsl.plant import Calendar, InHand, Needs, Plant, Unit, is_pm, task_of
from pmdsl.plant.teams import Team, teams
from pmdsl.semantics.crews import Crews, stretch_of
from pmdsl.semantics.scope import listing
from pmdsl.semantics.sharing import Failure, PoolKey, Shortage, Standstill, Way, share
from pmdsl.semantics.values import Values
from pmdsl.semantics.visits import describe
from pmdsl.syntax import ast


class Begun(NamedTuple):
    machine: int
    in_hand: InHand
    line: ast.Running | ast.RunningPm | ast.SettingUp


def with_units(plant: Plant, begun: list[Begun], crews: Crews, values: Values) -> list[Begun]:
    return _Holdings(plant, crews, values).staff(begun)


class _Holdings:
    def __init__(self, plant: Plant, crews: Crews, values: Values) -> None:
        self._plant, self._crews = plant, crews
        self._values, self._findings = values, values.findings
        self._claimed: dict[Unit, Span] = {}

    def staff(self, begun: list[Begun]) -> list[Begun]:
        named = [self._named(work) for work in begun]
        if self._findings.errors or not self._plant.resources:
            return begun
        ways = [self._ways_with(work, own) for work, own in zip(begun, named, strict=True)]
        if not all(ways):
            return begun
        chosen = share(ways, lambda pool: self._plant.resources[pool[0]].pools[pool[1]].size)
        if not isinstance(chosen, list):
            self._report(chosen, begun)
            return begun
        free: dict[PoolKey, Iterator[Unit]] = {}
        staffed = []
        for work, own, way in zip(begun, named, chosen, strict=True):
            units = tuple(
                own.get(pool[0]) or next(free.setdefault(pool, self._unclaimed(pool)))
                for pool in way.pools
            )
            in_hand = work.in_hand._replace(units=units, named=tuple(filter(None, own.values())))
            staffed.append(work._replace(in_hand=in_hand))
        return staffed

    def _unclaimed(self, pool: PoolKey) -> Iterator[Unit]:
        for number in self._plant.resources[pool[0]].numbers(pool[1]):
            if Unit(pool[0], number) not in self._claimed:
                yield Unit(pool[0], number)

    def _needs(self, work: Begun) -> tuple[Needs, Needs]:
        """The step's, and those of the part that is in hand."""
        machine, (item, is_setup, *_) = self._plant.machines[work.machine], work.in_hand
        if is_pm(item):
            return (), machine.setup_needs if is_setup else machine.tasks[task_of(item)].needs
        own = machine.setup_needs if is_setup else machine.work_needs
        return self._plant.operations[item].needs, own

    def _work_to_come(self, work: Begun) -> Time:
        item, is_setup, *_ = work.in_hand
        is_ahead = is_setup and not is_pm(item)
        return self._plant.operations[item].durations[work.machine] if is_ahead else 0

    def _named(self, work: Begun) -> dict[int, Unit | None]:
        """By resource, with the unit where that is known."""
        step, part = self._needs(work)
        # What has no length holds nothing, whoever stands beside it.
        held = (*step, *part) if work.in_hand.left else step * bool(self._work_to_come(work))
        numbers = {own.resource.text: own.number for own in work.line.units}
        names = (own.resource for own in work.line.units)
        named = {}
        for index, name in self._crews.resources.names.find_each(names).items():
            if not any(index in need for need in (*step, *part)):
                message = f"{self._what(work)} does not need `{name.text}`"
                hint = "name only what the step, the task or the machine needs"
                self._findings.report(Code.IMPOSSIBLE_PROGRESS, name.span, message, hint)
            elif any(index in need for need in held):
                named[index] = self._claim(index, name, numbers[name.text])
        return named

    def _claim(self, index: int, name: ast.Name, node: ast.Number | None) -> Unit | None:
        count = self._plant.resources[index].count
        number = self._values.whole(node, "the unit") if node else 1 if count == 1 else None
        if number is None:
            return None
        unit = Unit(index, number)
        if number > count:
            message, hint = (
                f"`{name.text}` has no unit {number}",
                f"it has {counted(count, 'unit')}",
            )
        elif first := self._claimed.get(unit):
            which = f"unit {number} of " * (count > 1)
            message = f"{which}`{name.text}` is held by other work too, at {first.describe()}"
            hint = "a unit does one thing at a time"
        else:
            self._claimed[unit] = name.span
            return unit
        self._findings.report(Code.UNITS_OVERDRAWN, name.span, message, hint)
        return None

    def _ways_with(self, work: Begun, named: dict[int, Unit | None]) -> list[Way]:
        """Those that end it soonest come first."""
        resources, left = self._plant.resources, work.in_hand.left
        pools = {(r, resources[r].pool_of(unit.number)) for r, unit in named.items() if unit}
        timed = sorted(self._ways(work), key=lambda own: own[1].finish(0, left))
        ways = [
            way
            for way, _ in timed
            if pools <= set(way.pools) and named.keys() <= {resource for resource, _ in way.pools}
        ]
        if not ways:
            self._findings.report(
                Code.NEED_NEVER_MET,
                work.line.units[0].span,
                f"{self._what(work)} cannot be finished with the units that it names",
                "name one for each need at most, with enough weekly hours in common with the rest",
            )
        return ways

    def _ways(self, work: Begun) -> Iterator[tuple[Way, Calendar]]:
        plant, (item, is_setup, left, *_) = self._plant, work.in_hand
        alone, to_come = Team((), plant.machines[work.machine].calendar), self._work_to_come(work)
        step, part = self._needs(work)
        if not step or not (left or to_come):
            for team in teams(plant.resources, part if left else (), alone):
                yield Way(team.pools), team.calendar
            return
        stretch = to_come * plant.operations[item].is_unbroken
        for crew in self._crews.of(work.machine, step):
            held = crew.held.pools
            if later := [team.pools for team in crew.work if stretch_of(team) >= stretch]:
                joining = crew.setups if is_setup else crew.work
                for team in joining if left else [Team((), crew.held.calendar)]:
                    yield Way(held + team.pools, held, later if to_come else ()), team.calendar

    def _report(self, failure: Failure, begun: Sequence[Begun]) -> None:
        def machines(works: Sequence[int]) -> str:
            return listing(
                dict.fromkeys(self._plant.machines[begun[w].machine].name for w in works)
            )

        code = Code.UNITS_OVERDRAWN
        if isinstance(failure, Shortage):
            work = begun[failure.work]
            wanted = self._crews.resources.listing(dict(failure.pools), "or")
            rivals = f"the work in hand on {machines(failure.holders or [failure.work])}"
            message = f"{self._what(work)} needs {wanted}, but {rivals} leaves no unit for it"
            hint = "work holds its units through pauses too; check the counts, and what is in hand"
        elif isinstance(failure, Standstill):
            work = begun[failure.works[-1]]
            message = (
                f"the setups in hand on {machines(failure.works)} each hold what another's work "
                "needs, so none can go on"
            )
            hint = "list one of these steps as its machine's next work instead"
        else:
            code, work = Code.PAST_LIMIT, begun[failure.work]
            message = "there are too many ways to share the units among the work in hand"
            hint = "name the units that this work holds"
        self._findings.report(code, work.line.span, message, hint)

    def _what(self, work: Begun) -> str:
        what = describe(self._plant, work.machine, work.in_hand.item)
        machine = self._plant.machines[work.machine].name
        return f"{'the setup for ' * work.in_hand.is_setup}{what} on `{machine}`"
