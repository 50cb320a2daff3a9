"""The maintenance in one gap: the setup into `pm`, the frozen tasks, and then any others."""

from typing import NamedTuple

from ortools.sat.python import cp_model as cp

from pmdsl.base.units import Time
from pmdsl.optimize.proof.parts.crew import Crew, Way
from pmdsl.optimize.proof.parts.gaps import Gap
from pmdsl.optimize.proof.parts.timeline import Span, Timeline
from pmdsl.plant import Basis, InHand, Plant


class Part(NamedTuple):
    task: int | None  # None for a setup into `pm`
    length: Time
    is_done: cp.IntVar  # before another operation; what follows the last one costs nothing
    span: Span


class Stop:
    def __init__(
        self, plant: Plant, index: int, gap: Gap, timeline: Timeline, crew: Crew, free: cp.IntVar
    ) -> None:
        """`free` is when the machine has ended the operation before."""
        self._machine, self._index, self._gap = plant.machines[index], index, gap
        self._timeline, self._crew = timeline, crew
        self.free = self.end = free
        self.parts: list[Part] = []
        self.tasks: dict[int, cp.IntVar] = {}

    def add(self, goes_on: cp.IntVar, stops: cp.IntVar) -> None:
        """The literals say that an operation follows, and that a PM comes before it."""
        gap, model, work = self._gap, self._timeline.model, self._gap.in_hand
        self.end = self._add_part(
            None, gap.into_pm, stops, work if work and work.is_setup else None
        )
        for place, (task, length, setup) in enumerate(gap.listed):
            if setup:
                self.end = self._add_part(None, setup, goes_on)
            # A dated task may have had to go sooner.
            is_dated = self._machine.tasks[task].basis is Basis.DATE
            is_running = work and not (work.is_setup or place)
            is_done = model.new_bool_var("") if is_dated else goes_on
            self.end = self._add_part(task, length, is_done, work if is_running else None)
        others = dict.fromkeys(gap.due, goes_on)
        others |= {task: model.new_bool_var("") for task in gap.optional}
        tasks, first = self._machine.tasks, len(self.parts)
        dated = [others[task] for task in gap.optional if tasks[task].basis is Basis.DATE]
        for task in gap.joining:
            model.add_bool_or([~others[task], *dated])
        ends = [self._add_part(task, tasks[task].duration, own) for task, own in others.items()]
        if len(ends) > 1:
            spans = (self._timeline.interval(own.span, own.is_done) for own in self.parts[first:])
            model.add_no_overlap(spans)
            self.end = self._timeline.moment()
            model.add_max_equality(self.end, ends)
        elif ends:
            self.end = ends[0]
        model.add_max_equality(stops, list(self.tasks.values()))

    def _add_part(
        self, task: int | None, length: Time, is_done: cp.IntVar, in_hand: InHand | None = None
    ) -> cp.IntVar:
        """Returns its end."""
        timeline, crew, span = self._timeline, self._crew, self._timeline.span()
        timeline.model.add(span.start >= self.end)
        needs = self._machine.setup_needs
        if task is not None:
            self.tasks[task], needs = is_done, self._machine.tasks[task].needs
            earliest = 0 if in_hand else timeline.grid.down(self._machine.tasks[task].earliest)
            timeline.model.add(span.start >= earliest).only_enforce_if(is_done)
        # What is in hand keeps its units busy, even if no operation follows.
        runs, ways = timeline.always if in_hand else is_done, []
        if length and in_hand:
            ways = [Way(runs, crew.team_in_hand(self._index, in_hand), in_hand)]
        elif length:
            ways = crew.ways(needs, crew.alone(self._index), runs)
        crew.perform(span, runs * timeline.grid.down(length), ways)
        self.parts.append(Part(task, length, is_done, span))
        return span.end
