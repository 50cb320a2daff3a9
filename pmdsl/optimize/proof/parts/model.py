"""The whole plant's rules, put together from visits, lanes and the crew."""

from collections.abc import Iterator
from itertools import chain, pairwise

from ortools.sat.python import cp_model as cp

from pmdsl.base.units import WEEK, Time
from pmdsl.optimize.proof.grid import Grid
from pmdsl.optimize.proof.parts.crew import Crew
from pmdsl.optimize.proof.parts.gaps import Gap, gaps_of, is_linked
from pmdsl.optimize.proof.parts.lanes import Lane
from pmdsl.optimize.proof.parts.timeline import Closures, Timeline
from pmdsl.optimize.proof.parts.visits import Visit
from pmdsl.plant import Plant
from pmdsl.plant.horizon import horizon
from pmdsl.schedule.activity import Kind
from pmdsl.schedule.plan import Plan

# Closed windows in the model: for one part, and over all operations.
_MOST_CLOSURES, _ALL_CLOSURES = 80, 3000


class PartsModel:
    def __init__(self, plant: Plant, known: Plan, *, no_longer: bool) -> None:
        """With `no_longer`, only plans that end no later than the known one remain."""
        self.plant = plant
        linked = (index for index in range(len(plant.machines)) if is_linked(plant, index))
        gaps = {index: gaps_of(plant, index, known.sequences[index]) for index in linked}
        self.timeline = timeline = _timeline(plant, known, gaps, no_longer)
        self.model, self.grid = timeline.model, timeline.grid
        self.crew = crew = Crew(plant, timeline)
        links = (link for own in gaps.values() for gap in own.values() for link in gap.links)
        with_setup = {link.after for link in links if link.setup}
        items = range(len(plant.operations))
        self.visits = [Visit(plant, item, timeline, crew, item in with_setup) for item in items]
        self.lanes = {
            m: Lane(plant, m, own, self.visits, timeline, crew) for m, own in gaps.items()
        }
        for item, visit in enumerate(self.visits):
            visit.add_parts()
            visit.wait_for(self.grid.down(plant.release_of(item)))
            for before in plant.operations[item].predecessors:
                visit.wait_for(self.visits[before].work.end)
        crew.add_limits()
        self._add_turns()
        for index in range(len(plant.machines)):
            self._add_room(index)
            if index not in self.lanes:
                self._add_frozen(index)

    def load(self, machine: int, *, rounded_up: bool = False) -> cp.LinearExpr:
        items = self.plant.candidates[machine]
        ticks = self.grid.up if rounded_up else self.grid.down
        times = [ticks(self.plant.operations[item].durations[machine]) for item in items]
        return cp.LinearExpr.weighted_sum([self.visits[i].runs_on[machine] for i in items], times)

    def pauses(self, machine: int) -> cp.LinearExpr | int:
        """Setups and maintenance, up to the last operation."""
        own = self.lanes[machine].pauses(with_tasks=True) if machine in self.lanes else ()
        return sum(is_done * self.grid.down(length) for length, is_done in own)

    def _add_room(self, index: int) -> None:
        holds, items = self.plant.machines[index].holds, self.plant.candidates[index]
        if holds is None or holds >= len(items):
            return
        intervals = []
        for item in items:
            visit, operation = self.visits[item], self.plant.operations[item]
            work = visit.work
            if item in self.plant.running:
                work = work._replace(start=self.model.new_constant(0), size=work.end)
            here = visit.runs_on[index]
            least = self.grid.down(operation.durations[index])
            if len(visit.runs_on) > 1:
                # The shared size is only as long as the quickest machine needs.
                work = work._replace(
                    size=self.model.new_int_var(least, max(least, self.grid.horizon), "")
                )
            intervals.append(self.timeline.interval(work, here))
            if visit.setup:
                intervals.append(self.timeline.interval(visit.setup, here))
        if holds == 1:
            self.model.add_no_overlap(intervals)
        else:
            self.model.add_cumulative(intervals, [1] * len(intervals), holds)

    def _add_frozen(self, index: int) -> None:
        """On a machine with no links. Where several run at once, a list orders their starts."""
        machine = self.plant.machines[index]
        frozen = [i for i in machine.frozen if machine.holds == 1 or i not in self.plant.running]
        others = (item for item in self.plant.candidates[index] if item not in machine.frozen)
        for before, after in chain(pairwise(frozen), ((i, j) for j in others for i in frozen[-1:])):
            first, here = self.visits[before].work, self.visits[after].runs_on[index]
            turn = first.end if machine.holds == 1 else first.start
            self.model.add(self.visits[after].begins >= turn).only_enforce_if(here)
            if machine.holds == 1:
                self._add_turn(before, after, here)

    def _add_turns(self) -> None:
        """Times alone cannot keep operations of less than a tick from waiting in a circle."""
        operations = self.plant.operations
        instants = [i for i, item in enumerate(operations) if item.shortest < self.grid.tick]
        self.turns = {item: self.model.new_int_var(0, len(instants), "") for item in instants}
        for after in instants:
            for before in operations[after].predecessors:
                self._add_turn(before, after, self.timeline.always)
        for lane in self.lanes.values():
            for before, link, is_chosen in lane.links:
                self._add_turn(before, link.after, is_chosen)

    def _add_turn(self, before: int, after: int, applies: cp.IntVar) -> None:
        if before in self.turns and after in self.turns:
            self.model.add(self.turns[before] < self.turns[after]).only_enforce_if(applies)


def _timeline(
    plant: Plant, known: Plan, gaps: dict[int, dict[int, Gap]], no_longer: bool
) -> Timeline:
    # A PM in hand may outlast every operation. It ends at the same time in all plans.
    firsts = {activity.machine: activity for activity in reversed(known.activities)}
    in_hand = [own.end for index, own in firsts.items() if plant.machines[index].in_hand]
    end = max([*in_hand, *(own.end for own in known.activities if own.kind is Kind.OPERATION)])
    last = end if no_longer else max(end, horizon(plant))
    most = max(1, min(_MOST_CLOSURES, _ALL_CLOSURES // len(plant.operations)))
    closures = Closures(min(last, 2 * end + WEEK), most)
    calendars = [machine.calendar for machine in plant.machines]
    calendars += [pool.calendar for resource in plant.resources for pool in resource.pools]
    times = chain(_times(plant, gaps), closures.edges(calendars))
    return Timeline(Grid.of(times, last), closures)


def _times(plant: Plant, gaps: dict[int, dict[int, Gap]]) -> Iterator[Time]:
    for operation in plant.operations:
        yield from operation.durations.values()
    for order in plant.orders:
        yield from (order.release, max(0, order.due or 0))
    for task in (task for machine in plant.machines for task in machine.tasks):
        yield from (task.duration, max(0, task.earliest), max(0, task.due or 0))
    for gap in (gap for own in gaps.values() for gap in own.values()):
        yield gap.into_pm
        yield from (link.setup for link in gap.links)
        yield from (time for listed in gap.listed for time in (listed.length, listed.setup))
