"""A machine with setups or maintenance: a chain of links from START, its meters and its dates."""

from collections.abc import Iterator, Sequence

from ortools.sat.python import cp_model as cp

from pmdsl.base.units import Time
from pmdsl.codegen.plant_model import START
from pmdsl.optimize.proof.grid import Grid
from pmdsl.optimize.proof.least_pms import resetters
from pmdsl.optimize.proof.parts.crew import Crew
from pmdsl.optimize.proof.parts.gaps import Gap, Link, lasts, wear
from pmdsl.optimize.proof.parts.stops import Stop
from pmdsl.optimize.proof.parts.timeline import Timeline
from pmdsl.optimize.proof.parts.visits import Entry, Visit
from pmdsl.plant import Basis, Plant


class Lane:
    def __init__(
        self,
        plant: Plant,
        index: int,
        gaps: dict[int, Gap],
        visits: Sequence[Visit],
        timeline: Timeline,
        crew: Crew,
    ) -> None:
        self._plant, self._index, self._visits = plant, index, visits
        self._timeline, self._model, self.gaps = timeline, timeline.model, gaps
        self.links: list[tuple[int, Link, cp.IntVar]] = []  # each with the operation before
        self.stops: dict[int, Stop] = {}
        self._goes_on: dict[int, cp.IntVar] = {}
        for before, gap in gaps.items():
            free = self._model.new_constant(0) if before == START else visits[before].work.end
            self.stops[before] = Stop(plant, index, gap, timeline, crew, free)
            self._add_links(before, gap)
        self._add_circuit()
        for number, task in enumerate(plant.machines[index].tasks):
            (self._add_date if task.basis is Basis.DATE else self._add_meter)(number)

    def pauses(self, *, with_tasks: bool) -> Iterator[tuple[Time, cp.IntVar]]:
        """Each setup, and each task if asked for, that may come before the last operation."""
        yield from ((link.setup, is_chosen) for _, link, is_chosen in self.links if link.setup)
        for part in (part for stop in self.stops.values() for part in stop.parts):
            if part.length and (with_tasks or part.task is None):
                yield part.length, part.is_done

    def _add_links(self, before: int, gap: Gap) -> None:
        model, stop = self._model, self.stops[before]
        chosen = {link: model.new_bool_var("") for link in gap.links}
        self._goes_on[before] = self._timeline.any_of(list(chosen.values()))
        if gap.listed or gap.due or gap.optional:
            stops = self._timeline.any_of([own for link, own in chosen.items() if link.pm])
            stop.add(self._goes_on[before], stops)
        for link, is_chosen in chosen.items():
            visit = self._visits[link.after]
            model.add(visit.begins >= (stop.end if link.pm else stop.free)).only_enforce_if(
                is_chosen
            )
            visit.entries.append(Entry(self._index, link, is_chosen))
            self.links.append((before, link, is_chosen))

    def _add_circuit(self) -> None:
        model = self._model
        nodes = {item: node for node, item in enumerate(self.gaps)}
        arcs: list[cp.ArcT] = [(nodes[i], nodes[link.after], x) for i, link, x in self.links]
        arcs.append((0, 0, ~self._goes_on[START]))
        for item in self._plant.candidates[self._index]:
            here = self._visits[item].runs_on[self._index]
            arcs += [(nodes[item], 0, model.new_bool_var("")), (nodes[item], nodes[item], ~here)]
            model.add_implication(here, self._goes_on[START])
        model.add_circuit(arcs)

    def _add_meter(self, number: int) -> None:
        """It counts what is left of the interval, in ticks of its own, and -1 when overdue."""
        plant, model, machine = self._plant, self._model, self._plant.machines[self._index]
        task, items = machine.tasks[number], plant.candidates[self._index]
        if lasts(plant, self._index, number, items):
            return
        adds = {item: wear(plant, self._index, number, item) for item in items}
        room = task.interval - task.used - sum(adds[i] for i in plant.running.intersection(items))
        full = min(task.interval, sum(adds.values()))
        down = Grid.of([*adds.values(), full, max(0, room)], full).down
        left = {
            item: model.new_constant(max(-1, down(room)))
            if item == START or item in plant.running
            else model.new_int_var(0, down(full) - down(adds[item]), "")
            for item in self.gaps
        }
        ways = resetters(machine, number)
        resets = {i: [s.tasks[t] for t in ways if t in s.tasks] for i, s in self.stops.items()}
        for before, link, is_chosen in self.links:
            if (item := link.after) not in plant.running:
                unless = [~reset for reset in resets[before]] if link.pm else []
                rest = left[before] - down(adds[item])
                model.add(left[item] <= rest).only_enforce_if([is_chosen, *unless])
        # Implied by the rest, but it tells at once how many resets there must be.
        others = [item for item in items if item not in plant.running]
        load = sum(self._visits[i].runs_on[self._index] * down(adds[i]) for i in others)
        count = sum(reset for own in resets.values() for reset in own)
        model.add(load <= max(0, down(room)) + count * down(full))

    def _add_date(self, number: int) -> None:
        """A task that no gap takes follows the last operation."""
        model, due = self._model, self._plant.machines[self._index].tasks[number].due
        assert due is not None
        places = {i: stop.tasks[number] for i, stop in self.stops.items() if number in stop.tasks}
        model.add_at_most_one(places.values())
        pending = {item: model.new_bool_var("") for item in self.gaps}
        model.add_bool_or([pending[START]])
        for before, link, is_chosen in self.links:
            done = [places[before]] if before in places else []
            model.add_bool_or([~is_chosen, ~pending[before], *done, pending[link.after]])
        for item, gap in self.gaps.items():
            if any(listed.task == number for listed in gap.listed):
                model.add_bool_or([~self._goes_on[item], *places.values()])
            if item != START and item not in self._plant.running:
                latest = max(-1, self._timeline.grid.down(due))
                model.add(self._visits[item].work.end <= latest).only_enforce_if(pending[item])
