"""Makes sequences that were chosen machine by machine runnable together."""

import heapq
import threading
from bisect import bisect_left, insort
from itertools import islice
from typing import NamedTuple

from pmdsl.base.units import Time
from pmdsl.plant import PM, Plant, Sequences
from pmdsl.schedule.floor import Floor
from pmdsl.schedule.lowering import choice_on
from pmdsl.schedule.timing import can_run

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
    """Sequences that can run are kept. Otherwise each is its machine's order of preference."""
    if can_run(plant, sequences):
        return Repaired(sequences, 0)
    return _Repair(plant, sequences).run(stop or threading.Event())


class _Queue:
    """A machine's operations whose predecessors are placed, by their place in its list."""

    def __init__(self, items: tuple[int, ...]) -> None:
        self.listed = [item for item in items if item != PM]
        self.coming: list[tuple[Time, int]] = []  # by arrival
        self.here: list[int] = []  # a heap
        self.by_duration: list[tuple[Time, int]] = []  # those that are here
        self.first_end: tuple[Time, int] | None = None
        self.done = [False] * len(self.listed)
        self.front = 0
        self.moved = 0


class _Repair:
    """Giffler and Thompson's procedure: forward in time, from the operation that ends first."""

    def __init__(self, plant: Plant, sequences: Sequences) -> None:
        self._sequences, self._floor = sequences, Floor(plant)
        self._queues = [_Queue(items) for items in sequences]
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

    def run(self, stop: threading.Event) -> Repaired:
        for item in self._floor.first_operations():
            self._add(item)
        while self._ends:
            end, machine, place = heapq.heappop(self._ends)
            if self._queues[machine].first_end == (end, place):
                self._start_next(machine, end, place)
            if stop.is_set():
                raise StoppedError
        repaired = zip(self._queues, self._floor.sequences(), self._sequences, strict=True)
        return Repaired(
            tuple(new if queue.moved else old for queue, new, old in repaired),
            sum(queue.moved for queue in self._queues),
        )

    def _add(self, item: int) -> None:
        machine, place = self._places[item]
        queue = self._queues[machine]
        arrives = self._arrivals[item] = self._floor.arrival(item)
        insort(queue.coming, (arrives, place))
        if queue.first_end is None or arrives <= queue.first_end[0]:
            self._try(machine, place)

    def _try(self, machine: int, place: int) -> None:
        queue = self._queues[machine]
        item = queue.listed[place]
        end = self._floor.offer(self._choices[item], self._arrivals[item]).end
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
        self._find_first_end(machine, slot.end)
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
