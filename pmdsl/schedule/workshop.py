"""Runs machines' lists forward in time, part by part, and gives each part its turn at the units."""

import heapq
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from pmdsl.base.units import Time
from pmdsl.plant import Feature, Plant, Sequences, is_pm, task_of
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.core.performing import (
    BLOCKED,
    DEFERRED,
    VOIDED,
    is_in_hand,
    needs_batch,
    open_visit,
    perform,
    ready_at,
    takes_units,
)
from pmdsl.schedule.core.state import INTO_PM, OVER, SETUP, TASK, WORK, new_state
from pmdsl.schedule.core.tables import NEVER
from pmdsl.schedule.lowering import choice_on, lowered, services_of
from pmdsl.schedule.lowering.services import all_units
from pmdsl.schedule.turns import Name, by_name, last_turns

KINDS = {INTO_PM: Kind.SETUP, TASK: Kind.MAINTENANCE, SETUP: Kind.SETUP, WORK: Kind.OPERATION}
_IN_HAND, _AFTER_IN_HAND = -NEVER, 1 - NEVER


class Listed(NamedTuple):
    tasks: tuple[int, ...]  # of the stop before it, in order
    operation: int | None  # None for a stop alone


def listed(items: Iterable[int]) -> Iterator[Listed]:
    """Adjacent tasks share a stop, but one that repeats begins another."""
    tasks: tuple[int, ...] = ()
    for item in items:
        if not is_pm(item):
            yield Listed(tasks, item)
            tasks = ()
        elif task_of(item) in tasks:
            yield Listed(tasks, None)
            tasks = (task_of(item),)
        else:
            tasks += (task_of(item),)
    if tasks:
        yield Listed(tasks, None)


class Workshop:
    """Of the parts that can start, the one that was ready first goes first.

    One that is in `like` takes its turn and its units from there instead. With `is_cautious`, a
    step that holds units books its work with its setup, so that no two can wait for each other.
    """

    def __init__(
        self, plant: Plant, lists: Sequences, like: Sequence[Activity], is_cautious: bool
    ) -> None:
        self.shop, self.services = lowered(plant), services_of(plant)
        self.state = new_state(self.shop, self.services)
        self.state.part[0].is_patient = self.services.has_joint_needs
        self.lanes: list[list[Activity]] = [[] for _ in plant.machines]
        self.lists = [deque(listed(items)) for items in lists]
        self.arrivals = [*map(plant.release_of, range(len(plant.operations)))]
        self.waits = [len(operation.predecessors) for operation in plant.operations]
        self.voided: dict[int, int] = {}  # by operation: the tasks that had to go before it
        # For the caller to collect: the visits that are over, and the machines with no next one.
        self.over: list[int] = []
        self.idle: list[int] = []
        self._successors, self._size = plant.successors, len(plant.operations)
        self._is_cautious, self._units = is_cautious, all_units(plant)
        self._has_units = bool(self.services.units)
        self._numbers = {unit: number for number, unit in enumerate(self._units)}
        like = like if Feature.RESOURCES in plant.features else ()
        self._turns, self._last_turns = by_name(like), last_turns(plant, lists, like)
        self._tasks: dict[int, tuple[int, ...]] = {}
        self._runnable: list[int] = []
        self._short_of_batch: set[int] = set()
        self._blocked: dict[int, list[tuple[Time, Time, int, int]]] = defaultdict(list)
        self._claims: list[tuple[Time, Time, int, int]] = []  # turn, ready, machine, visit
        for machine in range(len(lists)):
            self._open_next(machine)
        self.settle()

    @property
    def next_turn(self) -> Time:
        return self._claims[0][0] if self._claims else NEVER

    @property
    def is_stuck(self) -> bool:
        return not self._claims and any(self._blocked.values())

    def take_turn(self) -> None:
        claim = heapq.heappop(self._claims)
        self._go_on(claim[3], claim)
        self.settle()

    def settle(self) -> None:
        """Places all that needs no turn."""
        while self._runnable:
            self._go_on(self._runnable.pop(), None)

    def open(self, machine: int, entry: Listed) -> None:
        shop, number = self.shop, entry.operation
        if number is None:
            number, choice = self._size + machine, shop.machines[machine].beginning + 1
        else:
            choice = choice_on(shop, number, machine)
        self._tasks[number], wanted = entry.tasks, 0
        for task in entry.tasks:
            wanted |= 1 << task
        open_visit(shop, self.services, self.state, self.state.visits[number], choice, wanted)
        self._runnable.append(number)

    def _open_next(self, machine: int) -> None:
        if own := self.lists[machine]:
            self.open(machine, own.popleft())
        else:
            self.idle.append(machine)

    def _go_on(self, number: int, claim: tuple[Time, Time, int, int] | None) -> None:
        shop, services, state = self.shop, self.services, self.state
        visit, part = state.visits[number], state.part[0]
        item = number if number < self._size else None
        while (phase := visit.phase) != OVER:
            if phase == TASK:
                self._choose_task(number)
            elif item is not None and self.waits[item] and needs_batch(shop, visit):
                self._short_of_batch.add(number)
                return
            arrives, task = 0 if item is None else self.arrivals[item], visit.task * (phase == TASK)
            name = visit.machine, self._leads_to(number), phase, task
            if claim:
                outcome = self._perform_in_turn(claim, name, arrives)
                if outcome in (BLOCKED, DEFERRED):
                    return
            elif self._has_units and takes_units(services, visit):
                heapq.heappush(self._claims, self._claim(number, name, arrives))
                return
            else:
                outcome = perform(shop, services, state, number, arrives)
            lane = self.lanes[visit.machine]
            if outcome == VOIDED:
                self.voided[number] = self.voided.get(number, 0) | visit.to_do
                del lane[len(lane) - (bool(lane) and lane[-1].operation == number) :]
            elif part.length or phase != SETUP:
                taken = map(state.taken.__getitem__, range(part.units))
                units = tuple(self._units[u] for u in taken if u < services.named_units)
                own = item if phase >= SETUP else None
                kind = KINDS[phase]
                lane.append(Activity(kind, visit.machine, own, part.start, part.end, task, units))
            books_work = self._is_cautious and claim and phase == SETUP and claim[0] != _IN_HAND
            claim = claim and (NEVER, *claim[1:]) if books_work and self._holds(number) else None
            if phase == WORK and self._blocked:
                for waiting in self._blocked.pop(number, ()):
                    heapq.heappush(self._claims, waiting)
        self._close(number)

    def _choose_task(self, number: int) -> None:
        """As listed. But one that fell due goes first while that one must wait for its date."""
        visit, listed = self.state.visits[number], self._tasks[number]
        task = next((task for task in listed if visit.to_do >> task & 1), visit.task)
        earliest = self.services.tasks[self.services.stations[visit.machine].tasks + task].earliest
        if visit.task in listed or earliest <= visit.ready:
            visit.task = task

    def _leads_to(self, number: int) -> int | None:
        if number < self._size:
            return number
        coming = (entry.operation for entry in self.lists[number - self._size])
        return next((item for item in coming if item is not None), None)

    def _holds(self, number: int) -> bool:
        held = self.services.teams[self.services.kits[self.state.visits[number].kit].held]
        return held.pools < held.pools_end

    def _claim(self, number: int, name: Name, arrives: Time) -> tuple[Time, Time, int, int]:
        shop, visit = self.shop, self.state.visits[number]
        turn = ready = ready_at(shop, self.services, visit, arrives)
        if is_in_hand(shop, self.services, self.state, visit):
            turn = _IN_HAND
        elif self._is_cautious and visit.phase == WORK and visit.kit >= 0 and self._holds(number):
            turn = _AFTER_IN_HAND
        elif models := self._turns.get(name):
            turn = models[-1].start
        else:
            turn = min(turn, self._last_turns.get(name[1], NEVER))
        return turn, ready, visit.machine, number

    def _perform_in_turn(self, claim: tuple[Time, Time, int, int], name: Name, arrives: int) -> int:
        turn, ready, machine, number = claim
        state, part, models = self.state, self.state.part[0], self._turns.get(name, [])
        units = models[-1].units if models else ()
        asked = [state.posts[self._numbers[unit]] for unit in units if unit in self._numbers]
        for post in asked:
            post.is_asked_for = True
        last = self._last_turns.get(name[1], NEVER)
        may_wait = not models and _AFTER_IN_HAND < turn < last
        part.asked, part.now = len(asked), turn if may_wait else NEVER
        outcome = perform(self.shop, self.services, state, number, arrives)
        part.asked = 0
        for post in asked:
            post.is_asked_for = False
        if outcome == BLOCKED:
            self._blocked[part.awaited].append((turn if turn < NEVER else ready, *claim[1:]))
        elif outcome == DEFERRED:
            heapq.heappush(self._claims, (min(part.start, last), ready, machine, number))
        else:
            del models[-1:]
        return outcome

    def _close(self, number: int) -> None:
        visit = self.state.visits[number]
        self.over.append(number)
        for successor in self._successors[number] if number < self._size else ():
            self.arrivals[successor] = max(self.arrivals[successor], visit.ready)
            self.waits[successor] -= 1
            if not self.waits[successor] and successor in self._short_of_batch:
                self._short_of_batch.remove(successor)
                self._runnable.append(successor)
        self._open_next(visit.machine)
