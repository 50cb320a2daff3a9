"""One run of one rule, on a plant that the short form of the placing rule can time."""

import heapq
from bisect import bisect_left, insort
from collections import defaultdict
from typing import TypeAlias

from pmdsl.base.budget import Budget
from pmdsl.base.garbage import uncollected
from pmdsl.base.units import Time
from pmdsl.plant import Plant
from pmdsl.schedule.core.clock import finish, open_before
from pmdsl.schedule.core.placing import Slot, change_over
from pmdsl.schedule.core.tables import NEVER
from pmdsl.schedule.dispatching.prospects import Prospects
from pmdsl.schedule.dispatching.rules import Batch, Rule, Scene
from pmdsl.schedule.floor import Floor
from pmdsl.schedule.plan import Draft

# On a large plant, a rule scores only the head of a long queue, and that of the kind in hand.
_SCORINGS = 400_000
_FEWEST_SCORED = 8

_Entry: TypeAlias = tuple[float, int, Batch]


class Dispatcher:
    """A batch with alternatives waits at all of them, until one takes it."""

    def __init__(self, plant: Plant, prospects: Prospects, rule: Rule, firm_first: bool) -> None:
        self._firm_first = firm_first
        self.floor = Floor(plant)
        self._shop, self._prospects, self._rule = self.floor.shop, prospects, rule
        self._queues: list[list[_Entry]] = [[] for _ in plant.machines]
        self._by_kind: dict[tuple[int, int], list[_Entry]] = defaultdict(list)
        self._entries: dict[int, list[_Entry]] = {}
        self._backlog = [0] * len(plant.machines)
        self._most_scored = max(_FEWEST_SCORED, _SCORINGS // len(plant.operations))
        # An event is (time, is a machine's turn to choose, operation or machine).
        self._events: list[tuple[Time, bool, int]] = []
        self._called = [False] * len(plant.machines)
        # By machine: those that left a batch to it, and so must think again when it takes one.
        self._deferring: dict[int, list[int]] = defaultdict(list)

    @uncollected()
    def run(self, budget: Budget) -> bool:
        """False if the time ran out."""
        self._begin()
        count = 0
        while self._go_on():
            count += 1
            if count % 1024 == 0 and not budget.left:
                return False
        return True

    def draft(self) -> Draft:
        return Draft(self.floor.sequences())

    def _begin(self) -> None:
        floor = self.floor
        self._events += sorted((floor.arrival(n), False, n) for n in floor.first_operations())

    def _go_on(self) -> bool:
        if not self._events:
            return False
        now, is_turn, number = heapq.heappop(self._events)
        if is_turn:
            self._called[number] = False
            self._choose(number, now)
        else:
            self._enqueue(number, now)
        return True

    def _call(self, machine: int, now: Time) -> None:
        """A machine chooses when it is free and open, so that it sees all that came meanwhile."""
        if self._called[machine] or not self._queues[machine]:
            return
        shop, last = self._shop, self.floor.lasts[machine]
        moment = max(now, last.end)
        if moment >= last.closes:
            moment = finish(shop.stretches, shop.hours[machine], moment, 1)[0] - 1
        self._called[machine] = True
        heapq.heappush(self._events, (moment, True, machine))

    def _enqueue(self, number: int, now: Time) -> None:
        shop, prospects = self._shop, self._prospects
        operation, entries = shop.operations[number], []
        ways = operation.choices_end - operation.choices
        for index in range(operation.choices, operation.choices_end):
            choice = shop.choices[index]
            machine, duration = choice.machine, choice.duration
            due = prospects.open_until(shop.hours[machine].shifts, prospects.due[number])
            remaining = duration + prospects.after[number]
            batch = Batch(number, index, now, duration, remaining, due, prospects.weight[number])
            is_first = self._firm_first and prospects.is_firm[number]
            entries.append((-NEVER if is_first else self._rule.key(batch), number, batch))
            insort(self._queues[machine], entries[-1])
            insort(self._by_kind[machine, choice.kind], entries[-1])
            self._backlog[machine] += duration // ways
            self._call(machine, now)
        self._entries[number] = entries

    def _ranked(self, machine: int, now: Time) -> list[Batch]:
        shop, queue, last = self._shop, self._queues[machine], self.floor.lasts[machine]
        if len(queue) == 1:
            return [queue[0][2]]
        if len(queue) > (most := self._most_scored):
            alike = self._by_kind[machine, shop.choices[last.choice].kind]
            queue = queue[:most] + alike[: most // 2]
        open_time = open_before(shop.stretches, shop.hours[machine], now)
        scene, score = Scene(open_time, *self._prospects.means[machine]), self._rule.score
        slot = Slot()
        scored: list[tuple[bool, float, int, int, Batch]] = []
        for key, _, batch in queue:
            slot.choice, slot.pm = batch.choice, False
            change_over(shop, last, slot)
            setup = slot.lead + slot.work - batch.processing
            own = score(batch, setup, scene)
            scored.append((key != -NEVER, own, batch.arrival, len(scored), batch))
        return [entry[4] for entry in sorted(scored)]

    def _choose(self, machine: int, now: Time) -> None:
        for batch in self._ranked(machine, now) if self._queues[machine] else ():
            slot = self.floor.offer(batch.choice, batch.arrival)
            rival = self._quicker_machine(batch, slot)
            if rival is None:
                self._start(batch.number, slot, now)
                return
            self._deferring[rival].append(machine)

    def _quicker_machine(self, batch: Batch, slot: Slot) -> int | None:
        """Another machine that would end the batch sooner, even behind its share of its queue."""
        entries = self._entries[batch.number]
        for _, _, other in entries:
            machine = self._shop.choices[other.choice].machine
            queued = self._backlog[machine] - other.processing // len(entries)
            free = self.floor.lasts[machine].end
            if (
                other is not batch
                and self._may_wait_for(machine)
                and max(free, batch.arrival) + other.processing + queued < slot.end
                and self.floor.offer(other.choice, batch.arrival).end + queued < slot.end
            ):
                return machine
        return None

    def _start(self, number: int, slot: Slot, now: Time) -> None:
        entries = self._entries.pop(number)
        for key, _, batch in entries:
            choice = self._shop.choices[batch.choice]
            for queue in (self._queues[choice.machine], self._by_kind[choice.machine, choice.kind]):
                del queue[bisect_left(queue, (key, number))]
            self._backlog[choice.machine] -= choice.duration // len(entries)
        self._place(number, slot, now)
        for _, _, batch in entries:
            self._call(self._shop.choices[batch.choice].machine, now)
        for machine in self._deferring.pop(slot.machine, ()):
            self._call(machine, now)

    def _may_wait_for(self, machine: int) -> bool:
        return True

    def _place(self, number: int, slot: Slot, now: Time) -> None:
        for successor in self.floor.take(number, slot):
            heapq.heappush(self._events, (self.floor.arrival(successor), False, successor))
