"""Makes sequences that were chosen machine by machine runnable together."""

import heapq
import threading
from bisect import bisect_left, insort
from itertools import islice
from typing import NamedTuple

from pmdsl.base.units import Time
from pmdsl.plant import Feature, Plant, Sequences, is_pm
from pmdsl.schedule.deadlock import can_run
from pmdsl.schedule.floor import Floor
from pmdsl.schedule.frozen import frozen_operations, safe_machines, with_frozen
from pmdsl.schedule.lowering import choice_on

# On a large plant, only the shortest of a long queue are tried for the earliest end.
_TRIALS = 200_000
_FEWEST_TRIED = 3


class Repaired(NamedTuple):
    sequences: Sequences
    moved: int  # operations that run ahead of one that was listed before them


class StoppedError(Exception):
    """The repair was asked to stop."""


def repair_deadlocks(
    plant: Plant, sequences: Sequences, stop: threading.Event | None = None
) -> Repaired:
    """Sequences that can run are kept. Otherwise each is its machine's order of preference.

    Frozen lists stay as they are. A machine that holds several takes its batches as they come.
    """
    stop, fixed = stop or threading.Event(), frozen_operations(plant)
    if any(fixed):
        sequences = _on_safe_machines(plant, with_frozen(plant, sequences))
    if Feature.HOLDING in plant.features:
        pairs = zip(plant.machines, sequences, fixed, strict=True)
        whole = [[i for i in own if not is_pm(i)] if m.holds == 1 else few for m, own, few in pairs]
        if repaired := _Repair(plant, sequences, whole).run(stop):
            return repaired
    elif can_run(plant, sequences):
        return Repaired(sequences, 0)
    repaired = _Repair(plant, sequences, fixed).run(stop)
    assert repaired
    return repaired


def _on_safe_machines(plant: Plant, sequences: Sequences) -> Sequences:
    given = {item: machine for machine, items in enumerate(sequences) for item in items}
    moved = {item: m for item, m in safe_machines(plant, given).items() if m != given[item]}
    return tuple(
        (*(i for i in items if i not in moved), *(i for i, m in moved.items() if m == machine))
        for machine, items in enumerate(sequences)
    )


class _Queue:
    """A machine's operations whose predecessors are placed, by their place in its list."""

    def __init__(self, items: tuple[int, ...], fixed: int, is_holding: bool) -> None:
        self.listed = [item for item in items if not is_pm(item)]
        self.fixed, self.is_holding = fixed, is_holding  # so many come first, in order
        self.held_back: dict[int, int] = {}  # by those: operations by their places
        self.coming: list[tuple[Time, int]] = []  # by arrival
        self.here: list[int] = []  # a heap
        self.by_duration: list[tuple[Time, int]] = []  # those that are here
        self.first_end: tuple[Time, int] | None = None
        self.done = [False] * len(self.listed)
        self.front = 0
        self.moved = 0


class _Repair:
    """Giffler and Thompson's procedure: forward in time, from the operation that ends first."""

    def __init__(self, plant: Plant, sequences: Sequences, fixed: list[list[int]]) -> None:
        self._plant, self._sequences, self._floor = plant, sequences, Floor(plant)
        self._queues = [
            _Queue(items, len(own), machine.holds != 1)
            for items, own, machine in zip(sequences, fixed, plant.machines, strict=True)
        ]
        self._places = {
            item: (machine, place)
            for machine, queue in enumerate(self._queues)
            for place, item in enumerate(queue.listed)
        }
        shop = self._floor.shop
        self._choices = {item: choice_on(shop, item, m) for item, (m, _) in self._places.items()}
        self._arrivals = [0] * len(plant.operations)
        self._most_tried = max(_FEWEST_TRIED, _TRIALS // len(plant.operations))
        self._ends: list[tuple[Time, int, int]] = []

    def run(self, stop: threading.Event) -> Repaired | None:
        """None if what is fixed cannot run."""
        for item in self._floor.first_operations():
            self._add(item)
        while self._ends:
            end, machine, place = heapq.heappop(self._ends)
            if self._queues[machine].first_end == (end, place):
                self._start_next(machine, end, place)
            if stop.is_set():
                raise StoppedError
        if any(queue.front < len(queue.listed) for queue in self._queues):
            return None
        repaired = zip(self._queues, self._floor.sequences(), self._sequences, strict=True)
        sequences = tuple(new if queue.moved else old for queue, new, old in repaired)
        moved = sum(queue.moved for queue in self._queues if not queue.is_holding)
        return Repaired(with_frozen(self._plant, sequences), moved)

    def _add(self, item: int) -> None:
        machine, place = self._places[item]
        queue = self._queues[machine]
        if queue.front < min(place, queue.fixed):
            queue.held_back[place] = item
            return
        arrives = self._arrivals[item] = self._floor.arrival(item)
        insort(queue.coming, (arrives, place))
        if queue.first_end is None or arrives <= queue.first_end[0]:
            self._try(machine, place)

    def _try(self, machine: int, place: int) -> None:
        queue = self._queues[machine]
        item = queue.listed[place]
        end = self._floor.offer(self._choices[item], self._arrivals[item]).end
        if queue.is_holding:
            end = self._arrivals[item]
        if queue.first_end is None or (end, place) < queue.first_end:
            queue.first_end = end, place
            heapq.heappush(self._ends, (end, machine, place))

    def _duration(self, queue: _Queue, place: int) -> tuple[Time, int]:
        return self._floor.shop.choices[self._choices[queue.listed[place]]].duration, place

    def _admit(self, queue: _Queue, since: tuple[Time, int], until: tuple[Time, int]) -> None:
        arrived = slice(bisect_left(queue.coming, since), bisect_left(queue.coming, until))
        for _, place in queue.coming[arrived]:
            heapq.heappush(queue.here, place)
            insort(queue.by_duration, self._duration(queue, place))
        del queue.coming[arrived]

    def _start_next(self, machine: int, end: Time, first: int) -> None:
        floor, queue = self._floor, self._queues[machine]
        self._admit(queue, (0, 0), (end, 0))
        # One that takes no time may arrive only at its own end.
        self._admit(queue, (end, first), (end, first + 1))
        place = heapq.heappop(queue.here)
        del queue.by_duration[bisect_left(queue.by_duration, self._duration(queue, place))]
        queue.moved += place != queue.front
        queue.done[place] = True
        while queue.front < len(queue.done) and queue.done[queue.front]:
            queue.front += 1
        item = queue.listed[place]
        slot = floor.offer(self._choices[item], self._arrivals[item])
        freed = floor.take(item, slot)
        self._find_first_end(machine, floor.lasts[machine].end)
        for own in [*queue.held_back] if queue.front >= queue.fixed else [queue.front]:
            freed += [queue.held_back.pop(own)] if own in queue.held_back else []
        for successor in freed:
            self._add(successor)

    def _find_first_end(self, machine: int, free: Time) -> None:
        queue = self._queues[machine]
        queue.first_end = None
        self._admit(queue, (0, 0), (free, 0))
        for base, candidates in ((free, queue.by_duration), (0, queue.coming)):
            for time, place in islice(candidates, self._most_tried):
                if queue.first_end is not None and base + time > queue.first_end[0]:
                    break
                self._try(machine, place)
