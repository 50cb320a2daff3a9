"""From a plan to a hint for the model, and from a solution to what `make_plan` takes."""

from collections.abc import Iterator
from itertools import pairwise

from ortools.sat.python import cp_model as cp

from pmdsl.codegen.plant_model import START
from pmdsl.optimize.proof.parts.gaps import tasks_behind
from pmdsl.optimize.proof.parts.model import PartsModel
from pmdsl.optimize.proof.parts.timeline import Span
from pmdsl.plant import Basis, Feature
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.plan import Draft, Plan
from pmdsl.schedule.timing import sequences_of


def hint(rules: PartsModel, known: Plan) -> None:
    # One literal may stand for several things, and CP-SAT takes only one hint for it.
    hints: dict[int, tuple[cp.IntVar, int]] = {}

    def suggest(variable: cp.IntVar, value: int) -> None:
        hints[variable.index] = variable, value

    for activity in known.activities:
        if activity.operation is not None:
            visit = rules.visits[activity.operation]
            span = visit.work if activity.kind is Kind.OPERATION else visit.setup
            suggest((span or visit.work).start, rules.grid.down(activity.start))
            for machine, here in visit.runs_on.items():
                suggest(here, machine == activity.machine)
    for index, lane in rules.lanes.items():
        tasks = tasks_behind(known.sequences[index])
        following = dict(pairwise(tasks))
        for before, link, is_chosen in lane.links:
            suggest(
                is_chosen, following.get(before) == link.after and bool(tasks[before]) == link.pm
            )
        for before, stop in lane.stops.items():
            for task, is_done in stop.tasks.items():
                suggest(is_done, before in following and task in tasks[before])
    for variable, value in hints.values():
        rules.model.add_hint(variable, value)


class Solution:
    def __init__(self, rules: PartsModel, solver: cp.CpSolver) -> None:
        self._rules, self._plant, self._value = rules, rules.plant, solver.value
        self._units = rules.crew.units(solver)

    def draft(self) -> Draft:
        like = [own for index in range(len(self._plant.machines)) for own in self._lane(index)]
        has_turns = Feature.RESOURCES in self._plant.features
        return Draft(sequences_of(self._plant, like), tuple(like) if has_turns else ())

    def _lane(self, index: int) -> Iterator[Activity]:
        rules, before = self._rules, START
        for item in self._order(index):
            parts = rules.lanes[index].stops[before].parts if index in rules.lanes else []
            done = [part for part in parts if self._value(part.is_done)]
            for part in sorted(done, key=lambda own: self._times(own.span)):
                kind = Kind.SETUP if part.task is None else Kind.MAINTENANCE
                yield self._activity(kind, index, None, part.span, None, part.task or 0)
            visit, before = rules.visits[item], item
            if visit.setup:
                yield self._activity(Kind.SETUP, index, item, visit.setup, visit.whole)
            yield self._activity(Kind.OPERATION, index, item, visit.work, visit.whole)
        yield from self._trailing(index, before)

    def _order(self, index: int) -> list[int]:
        rules = self._rules
        if index in rules.lanes:
            links = rules.lanes[index].links
            following = {before: link.after for before, link, x in links if self._value(x)}
            items = [START]
            while items[-1] in following:
                items.append(following[items[-1]])
            return items[1:]

        def moment(item: int) -> tuple[int, ...]:
            turn = self._value(rules.turns[item]) if item in rules.turns else 0
            return *self._times(rules.visits[item].work), turn

        frozen, able = self._plant.machines[index].frozen, self._plant.candidates[index]
        here = (i for i in able if i not in frozen and self._value(rules.visits[i].runs_on[index]))
        return [*frozen, *sorted(here, key=moment)]

    def _trailing(self, index: int, last: int) -> Iterator[Activity]:
        """Tasks behind the last operation cost nothing, so they let all else go first."""
        if not (lane := self._rules.lanes.get(index)):
            return
        done = {t for s in lane.stops.values() for t, x in s.tasks.items() if self._value(x)}
        own = self._plant.machines[index].tasks
        dated = [number for number, task in enumerate(own) if task.basis is Basis.DATE]
        listed = [listed.task for listed in lane.gaps[last].listed]
        tasks = listed + [task for task in dated if task not in listed]
        tasks = [task for task in tasks if not (task in dated and task in done)]
        late = (self._rules.grid.horizon + 1) * self._rules.grid.tick
        yield from [Activity(Kind.SETUP, index, None, late, late)] * bool(tasks)
        yield from (Activity(Kind.MAINTENANCE, index, None, late, late, task) for task in tasks)

    def _times(self, span: Span) -> tuple[int, int]:
        return self._value(span.start), self._value(span.end)

    def _activity(
        self, kind: Kind, index: int, item: int | None, span: Span, held: Span | None, task: int = 0
    ) -> Activity:
        start, end = (ticks * self._rules.grid.tick for ticks in self._times(span))
        spans = [own for own in (held, span) if own]
        units = tuple(unit for own in spans for unit in self._units.get(own.size.index, ()))
        return Activity(kind, index, item, start, end, task, units)
