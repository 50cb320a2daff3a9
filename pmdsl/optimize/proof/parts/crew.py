"""People and tools. The model counts a pool's units, and a solution's are named afterwards."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model as cp

from pmdsl.optimize.proof.parts.timeline import Span, Timeline
from pmdsl.plant import InHand, Needs, Plant, Unit
from pmdsl.plant.teams import Team, teams

_Pool = tuple[int, int]


class Way(NamedTuple):
    is_chosen: cp.IntVar
    team: Team
    in_hand: InHand | None = None  # then it has its units already, from the plan's start


class Crew:
    def __init__(self, plant: Plant, timeline: Timeline) -> None:
        self._plant, self._timeline = plant, timeline
        self._holds: list[tuple[Span, Way]] = []
        self._intervals: dict[_Pool, list[cp.IntervalVar]] = defaultdict(list)

    def alone(self, machine: int) -> Team:
        return Team((), self._plant.machines[machine].calendar)

    def team_in_hand(self, machine: int, work: InHand) -> Team:
        resources = self._plant.resources
        pools = tuple((u.resource, resources[u.resource].pool_of(u.number)) for u in work.units)
        return Team(pools, self._plant.calendar_of(machine, work.units))

    def ways(self, needs: Needs, joining: Team, is_needed: cp.IntVar) -> list[Way]:
        found = list(teams(self._plant.resources, needs, joining))
        return list(map(Way, self._timeline.one_of(len(found), is_needed), found))

    def perform(
        self,
        span: Span,
        length: cp.LinearExpr | int,
        ways: Sequence[Way],
        is_unbroken: bool = False,
    ) -> None:
        """The span advances while its team is open, and holds it throughout."""
        calendars = [(way.team.calendar, way.is_chosen) for way in ways]
        self._timeline.last(span, length, calendars, is_unbroken)
        self.hold(span, ways)

    def hold(self, span: Span, ways: Sequence[Way]) -> None:
        timeline = self._timeline
        takers: dict[tuple[_Pool, bool], list[cp.IntVar]] = defaultdict(list)
        for way in (way for way in ways if way.team.pools):
            self._holds.append((span, way))
            for pool in way.team.pools:
                takers[pool, way.in_hand is not None].append(way.is_chosen)
        for (pool, is_in_hand), literals in takers.items():
            own = Span(timeline.model.new_constant(0), span.end, span.end) if is_in_hand else span
            self._intervals[pool].append(timeline.interval(own, timeline.any_of(literals)))

    def add_limits(self) -> None:
        """Once all holds are known."""
        model = self._timeline.model
        for (resource, pool), intervals in self._intervals.items():
            size = self._plant.resources[resource].pools[pool].size
            if size == 1:
                model.add_no_overlap(intervals)
            elif size < len(intervals):
                model.add_cumulative(intervals, [1] * len(intervals), size)

    def units(self, solver: cp.CpSolver) -> dict[int, tuple[Unit, ...]]:
        """By the index of a span's size. Going by starts, each finds a unit of its pool free."""
        holds = [
            (-1 if way.in_hand else solver.value(span.start), solver.value(span.end), span, way)
            for span, way in self._holds
            if solver.value(way.is_chosen)
        ]
        free: dict[Unit, int] = defaultdict(int)
        taken = {}
        for _, end, span, way in sorted(holds, key=lambda hold: hold[:2]):
            units = []
            for resource, pool in way.team.pools:
                own = [Unit(resource, n) for n in self._plant.resources[resource].numbers(pool)]
                given = [unit for unit in way.in_hand.units if unit in own] if way.in_hand else []
                units.append(min(given or own, key=free.__getitem__))
                free[units[-1]] = max(end, free[units[-1]])
            taken[span.size.index] = tuple(units)
        return taken
