"""Finds units for the activities of a schedule that name none.

Units that are alike form a stock. The search chooses stocks only: claims that never overdraw one
can always be given its units, in the order in which they start.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from heapq import heapify, heappop, heappush
from itertools import islice, product
from typing import NamedTuple, TypeAlias

from pmdsl.base.units import Time
from pmdsl.plant import Calendar, Unit
from pmdsl.schedule.activity import Activity
from pmdsl.schedule.verifier.maintenance import pm_length
from pmdsl.schedule.verifier.packing import Answer, Claim, pack
from pmdsl.schedule.verifier.rules import Lanes, Rules
from pmdsl.schedule.verifier.units import (
    Job,
    Part,
    besides,
    choices,
    jobs_of,
    listed_holds,
    named_units,
)

# The number of a unit of which only the resource is given.
ANY_UNIT = 0

_MOST_TEAMS = 5_000  # of one job

_Stocks: TypeAlias = tuple[int, ...]


class _Team(NamedTuple):
    held: _Stocks  # by the step
    others: tuple[_Stocks, ...]  # by part


class _Open(NamedTuple):
    """A job that lacks units, and the teams that fit its times."""

    job: Job
    teams: list[_Team]


def staff(rules: Rules, lanes: Lanes) -> tuple[Lanes, Answer | None]:
    """The same activities in the same order. The answer is None if none of them lacked units."""
    return _Staffing(rules, lanes).run()


def _lacks_units(job: Job) -> bool:
    return any(
        any(unit.number == ANY_UNIT for unit in activity.units)
        or (not activity.units and bool(needs or job.needs))
        for activity, needs, _ in job.parts
    )


class _Staffing:
    def __init__(self, rules: Rules, lanes: Lanes) -> None:
        self._rules, self._lanes, self._is_cut_short = rules, lanes, False
        # A unit that some row names can no longer stand in for the others.
        listed = {unit for lane in lanes for activity in lane for unit in activity.units}
        alike: dict[tuple[int, Calendar | int], list[Unit]] = defaultdict(list)
        for unit, calendar in rules.clocks.units.items():
            alike[unit.resource, unit.number if unit in listed else calendar].append(unit)
        self._stocks = list(alike.values())
        self._stock_of = {unit: at for at, own in enumerate(self._stocks) for unit in own}
        self._by_resource: dict[int, list[int]] = defaultdict(list)
        for at, own in enumerate(self._stocks):
            self._by_resource[own[0].resource].append(at)

    def run(self) -> tuple[Lanes, Answer | None]:
        rules = self._rules
        wanting, taken = [], []
        for machine, lane in enumerate(self._lanes):
            setting = rules.setups.first(machine)
            for job in jobs_of(rules, lane):
                setup = rules.setups.needed(setting, job.main)
                if _lacks_units(job) and (teams := self._teams(job, setup, setting.is_first)):
                    wanting.append(_Open(job, teams))
                else:
                    holds = (own for own in listed_holds(job) if own.unit in self._stock_of)
                    taken.append([Claim(self._stock_of[h.unit], h.start, h.end) for h in holds])
                setting = rules.setups.after(setting, job.main)
        if not wanting:
            return self._lanes, None
        ways = [[self._claims(job, team) for team in teams] for job, teams in wanting]
        shrunk = [list(map(self._less_rounding, own)) for own in (*ways, *([own] for own in taken))]
        answer, chosen = pack(list(map(len, self._stocks)), shrunk)
        if self._is_cut_short and answer is Answer.NONE:
            answer = Answer.GAVE_UP
        teams_by_job = [
            (job, teams[way]) for (job, teams), way in zip(wanting, chosen, strict=False)
        ]
        staffed = dict(self._with_units(teams_by_job))
        return [[staffed.get(id(own), own) for own in lane] for lane in self._lanes], answer

    def _teams(self, job: Job, setup: Time, is_first: bool) -> list[_Team]:
        """If none fits the times, the one that comes closest, to show what is wrong."""
        teams = list(islice(self._all_teams(job), _MOST_TEAMS))
        self._is_cut_short |= len(teams) == _MOST_TEAMS
        if len(teams) < 2:
            return teams
        faults = [self._faults(job, team, setup, is_first) for team in teams]
        fitting = [team for team, own in zip(teams, faults, strict=True) if not own]
        return fitting or [teams[faults.index(min(faults))]]

    def _all_teams(self, job: Job) -> Iterator[_Team]:
        named = {self._stock_of.get(unit) for unit in named_units(job)}
        for resources in choices(job.needs):
            for held in self._stocks_of(resources):
                by_part = [list(self._others(part, resources, held)) for part in job.parts]
                for others in product(*by_part):
                    if named <= {*held, *others[0]}:
                        yield _Team(held, others)

    def _stocks_of(self, resources: Sequence[int]) -> Iterator[_Stocks]:
        return islice(product(*(self._by_resource[own] for own in resources)), _MOST_TEAMS)

    def _others(self, part: Part, resources: Sequence[int], held: _Stocks) -> Iterator[_Stocks]:
        listed = part.activity.units
        pinned = {self._stock_of.get(unit) for unit in listed if unit.number != ANY_UNIT}
        wanted = sorted(unit.resource for unit in listed)
        for more in besides(part.needs, resources):
            if not listed or wanted == sorted([*resources, *more]):
                yield from (own for own in self._stocks_of(more) if pinned <= {*held, *own})

    def _faults(self, job: Job, team: _Team, setup: Time, is_first: bool) -> int:
        rules, faults, given = self._rules, 0, 0
        for (activity, _, since), others in zip(job.parts, team.others, strict=True):
            units = tuple(self._stocks[stock][0] for stock in (*team.held, *others))
            trial = replace(activity, units=units)
            faults += since < activity.start and not rules.is_prompt(trial)
            if activity is not job.main:
                given += rules.clocks.length(trial)
            elif (needed := self._length(activity, is_first)) is not None:
                faults += any(rules.check_length(trial, needed))
        return faults + (abs(given - setup) > 2 * rules.tolerance)

    def _length(self, main: Activity, is_first: bool) -> Time | None:
        plant = self._rules.plant
        if main.operation is not None:
            return plant.operations[main.operation].durations.get(main.machine)
        is_known = main.task < len(plant.machines[main.machine].tasks)
        return pm_length(plant, main, is_first) if is_known else None

    def _claims(self, job: Job, team: _Team) -> list[Claim]:
        """The step's first, then those of each part."""
        claims = [Claim(stock, job.since, job.main.end) for stock in team.held]
        for part, others in zip(job.parts, team.others, strict=True):
            claims += (Claim(stock, part.since, part.activity.end) for stock in others)
        return claims

    def _less_rounding(self, claims: list[Claim]) -> list[Claim]:
        slack = self._rules.tolerance
        return [Claim(own, start + slack, end) for own, start, end in claims if start + slack < end]

    def _with_units(self, teams: list[tuple[Job, _Team]]) -> Iterator[tuple[int, Activity]]:
        """By the identity of the activity that each replaces, since equal rows may differ here."""
        claims = [self._claims(job, team) for job, team in teams]
        wishes: list[Unit | None] = []
        for (job, team), own in zip(teams, claims, strict=True):
            named = {self._stock_of[unit]: unit for unit in named_units(job)}
            first = len(team.held) + len(team.others[0])
            wishes += (named.get(c.stock) if at < first else None for at, c in enumerate(own))
        units = iter(self._numbered([claim for own in claims for claim in own], wishes))
        for job, team in teams:
            held = list(islice(units, len(team.held)))
            for (activity, _, _), others in zip(job.parts, team.others, strict=True):
                own_units = (*held, *islice(units, len(others)))
                yield id(activity), replace(activity, units=own_units)

    def _numbered(self, claims: list[Claim], wishes: list[Unit | None]) -> list[Unit]:
        """Only work in hand has a wish, so wishes are met before any other claim starts."""
        units = {at: wish for at, wish in enumerate(wishes) if wish}
        busy: list[list[tuple[Time, Unit]]] = [[] for _ in self._stocks]
        for at, unit in units.items():
            heappush(busy[claims[at].stock], (claims[at].end, unit))
        wished = set(units.values())
        free = [[unit for unit in stock if unit not in wished] for stock in self._stocks]
        for own in free:
            heapify(own)
        for at in sorted(set(range(len(claims))) - set(units), key=claims.__getitem__):
            stock, start, end = claims[at]
            start += self._rules.tolerance
            if end <= start:
                units[at] = self._stocks[stock][0]
                continue
            while busy[stock] and (busy[stock][0][0] <= start or not free[stock]):
                heappush(free[stock], heappop(busy[stock])[1])
            units[at] = heappop(free[stock])
            heappush(busy[stock], (end, units[at]))
        return [units[at] for at in range(len(claims))]
