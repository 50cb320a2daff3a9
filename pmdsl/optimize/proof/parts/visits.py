"""An operation on one of its machines: its setup, its work, and the units that they take."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model as cp

from pmdsl.optimize.proof.parts.crew import Crew, Way
from pmdsl.optimize.proof.parts.gaps import Link
from pmdsl.optimize.proof.parts.timeline import Timeline
from pmdsl.plant import InHand, Plant
from pmdsl.plant.teams import Team, teams


class Entry(NamedTuple):
    """A link into the operation."""

    machine: int
    link: Link
    is_chosen: cp.IntVar


class Visit:
    def __init__(
        self, plant: Plant, item: int, timeline: Timeline, crew: Crew, has_setup: bool
    ) -> None:
        self._plant, self._item, self._timeline, self._crew = plant, item, timeline, crew
        self._operation = operation = plant.operations[item]
        literals = timeline.one_of(len(operation.durations), timeline.always)
        self.runs_on = dict(zip(operation.durations, literals, strict=True))
        self.work = timeline.span()
        self.setup = timeline.span() if has_setup else None
        self.begins = self.setup.start if self.setup else self.work.start
        self.whole = timeline.span(self.begins, self.work.end) if operation.needs else None
        self.entries: list[Entry] = []

    def wait_for(self, arrival: cp.IntVar | int) -> None:
        model = self._timeline.model
        model.add(self.work.start >= arrival)
        if self.setup and (self._operation.needs or not self._plant.setups_ahead):
            unless = [~entry.is_chosen for entry in self.entries if entry.link.is_in_hand]
            model.add(self.setup.start >= arrival).only_enforce_if(unless)

    def add_parts(self) -> None:
        """Once all entries are known."""
        operation, crew, down = self._operation, self._crew, self._timeline.grid.down
        self._kits: list[Way] = []
        self._setters: list[Way] = []
        self._workers: list[Way] = []
        for machine in operation.durations:
            self._add_ways(machine)
        work = sum(self.runs_on[m] * down(time) for m, time in operation.durations.items())
        is_unbroken = operation.is_unbroken and self._item not in self._plant.running
        crew.perform(self.work, work, self._workers, is_unbroken)
        if self.setup:
            self._timeline.model.add(self.setup.end <= self.work.start)
            length = sum(entry.is_chosen * down(entry.link.setup) for entry in self.entries)
            crew.perform(self.setup, length, self._setters)
        if self.whole:
            crew.hold(self.whole, self._kits)

    def _add_ways(self, index: int) -> None:
        timeline, crew, machine = self._timeline, self._crew, self._plant.machines[index]
        duration = self._operation.durations[index]
        in_hand = next((work for work in machine.in_hand if work.item == self._item), None)
        if in_hand and not in_hand.is_setup:
            team = crew.team_in_hand(index, in_hand)
            self._workers += [Way(timeline.always, team, in_hand)] * bool(duration)
            return
        entries = [entry for entry in self.entries if entry.machine == index]
        fresh = [entry for entry in entries if not entry.link.is_in_hand]
        setups = [entry.is_chosen for entry in fresh if entry.link.setup]
        # With no work and no setup, it needs nothing.
        is_busy = self.runs_on[index] if duration else timeline.any_of(setups)
        if duration and in_hand:
            is_busy = timeline.any_of([entry.is_chosen for entry in fresh])
        kits = crew.ways(self._operation.needs, crew.alone(index), is_busy)
        if setups:
            self._setters += self._setters_for(index, kits, timeline.any_of(setups))
        if in_hand and (duration or in_hand.left):
            goes_on = timeline.any_of([own.is_chosen for own in entries if own.link.is_in_hand])
            kits += self._kits_in_hand(index, in_hand, goes_on)
        self._kits += kits
        for kit in kits if duration else ():
            self._workers += crew.ways(machine.work_needs, kit.team, kit.is_chosen)

    def _setters_for(self, index: int, kits: Sequence[Way], sets_up: cp.IntVar) -> Iterator[Way]:
        needs = self._plant.machines[index].setup_needs
        for kit, is_used in zip(kits, self._timeline.one_of(len(kits), sets_up), strict=True):
            self._timeline.model.add_implication(is_used, kit.is_chosen)
            yield from self._crew.ways(needs, kit.team, is_used)

    def _kits_in_hand(self, index: int, work: InHand, goes_on: cp.IntVar) -> list[Way]:
        """The step keeps some of the setup's units, and the others are its setters."""
        whole = self._crew.team_in_hand(index, work)
        every = list(teams(self._plant.resources, self._operation.needs, self._crew.alone(index)))
        found = [team for team in every if set(team.pools) <= set(whole.pools)] or every
        literals = self._timeline.one_of(len(found), goes_on)
        kits = [Way(literal, team, work) for literal, team in zip(literals, found, strict=True)]
        for kit in kits if work.left else ():
            others = tuple(pool for pool in whole.pools if pool not in kit.team.pools)
            self._setters.append(Way(kit.is_chosen, Team(others, whole.calendar), work))
        return kits
