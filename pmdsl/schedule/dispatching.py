"""Whenever a machine comes free, it takes the best batch that waits for it, by a rule."""

import heapq
import time
from bisect import bisect_left, insort
from collections import defaultdict
from functools import cache
from typing import NamedTuple, TypeAlias

from pmdsl.base.budget import Budget
from pmdsl.base.garbage import uncollected
from pmdsl.base.units import Time
from pmdsl.plant import Objective, Plant, Sequences
from pmdsl.schedule.core.clock import finish, open_before
from pmdsl.schedule.core.placing import Slot, change_over
from pmdsl.schedule.core.scoring import Score, is_better
from pmdsl.schedule.core.tables import NEVER
from pmdsl.schedule.floor import Floor
from pmdsl.schedule.lowering import lowered
from pmdsl.schedule.rules import RULES, Batch, Rule, Scene, rules_for

# On a large plant, a rule scores only the head of a long queue, and that of the kind in hand.
_SCORINGS = 400_000
_FEWEST_SCORED = 8
_LEAST_WEIGHT = 1e-9

_Entry: TypeAlias = tuple[float, int, Batch]


class Dispatched(NamedTuple):
    rule: str
    sequences: Sequences
    score: Score


def dispatch(plant: Plant, rule: str, budget: Budget) -> Sequences | None:
    """None if the time ran out."""
    floor = _Dispatcher(plant, _Outlook(plant), RULES[rule]).run(budget)
    return floor.sequences() if floor else None


def best_dispatched(plant: Plant, objective: Objective, budget: Budget) -> Dispatched | None:
    """The first rule has all the time that it needs, so only a stop leaves no plan."""
    outlook, best = _Outlook(plant), None
    for rule in rules_for(objective):
        own = budget if best else Budget(float("inf"), budget.stop)
        started = time.monotonic()
        if floor := _Dispatcher(plant, outlook, RULES[rule]).run(own):
            score = floor.score(objective)
            if best is None or is_better(score, best.score):
                best = Dispatched(rule, floor.sequences(), score)
        if budget.left < time.monotonic() - started:
            break
    return best


class _Outlook:
    """What lies ahead of each operation. It serves the most urgent order that waits for it."""

    def __init__(self, plant: Plant) -> None:
        shop, count = lowered(plant), len(plant.operations)
        self.after, self.due, self.weight = [0] * count, [NEVER] * count, [0.0] * count
        for order in plant.orders:
            self.weight[order.operations[-1]] = max(_LEAST_WEIGHT, float(order.weight))
        remaining = [0] * count
        for number in reversed(plant.flow):
            due, after = shop.operations[number].due, 0
            for successor in plant.successors[number]:
                if self.due[successor] - remaining[successor] <= due - after:
                    due, after = self.due[successor], remaining[successor]
                self.weight[number] = max(self.weight[number], self.weight[successor])
            self.due[number], self.after[number] = due, after
            remaining[number] = after + plant.operations[number].shortest
        self.means = [
            (
                1 + sum(plant.operations[i].durations[machine] for i in items) / max(1, len(items)),
                1 + float(table.matrix.sum(dtype=float)) / max(1, int((table.matrix > 0).sum())),
            )
            for machine, (items, table) in enumerate(
                zip(plant.candidates, plant.setup_tables, strict=True)
            )
        ]
        machines = (shop.machines[index] for index in range(len(plant.machines)))
        calendars = {machine.shifts: machine for machine in machines}

        @cache
        def open_until(calendar: int, due: Time) -> Time:
            if not 0 < due < NEVER:
                return due
            return open_before(shop.stretches, calendars[calendar], due)

        self.open_until = open_until


class _Dispatcher:
    """A batch with alternatives waits at all of them, until one takes it."""

    def __init__(self, plant: Plant, outlook: _Outlook, rule: Rule) -> None:
        self._floor = Floor(plant)
        self._shop, self._outlook, self._rule = self._floor.shop, outlook, rule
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
    def run(self, budget: Budget) -> Floor | None:
        floor, events = self._floor, self._events
        events += sorted((floor.arrival(n), False, n) for n in floor.first_operations())
        count = 0
        while events:
            now, is_turn, number = heapq.heappop(events)
            if is_turn:
                self._called[number] = False
                self._choose(number, now)
            else:
                self._enqueue(number, now)
            count += 1
            if count % 1024 == 0 and not budget.left:
                return None
        return floor

    def _call(self, machine: int, now: Time) -> None:
        """A machine chooses when it is free and open, so that it sees all that came meanwhile."""
        if self._called[machine] or not self._queues[machine]:
            return
        shop, last = self._shop, self._floor.lasts[machine]
        moment = max(now, last.end)
        if moment >= last.closes:
            moment = finish(shop.stretches, shop.machines[machine], moment, 1)[0] - 1
        self._called[machine] = True
        heapq.heappush(self._events, (moment, True, machine))

    def _enqueue(self, number: int, now: Time) -> None:
        shop, outlook = self._shop, self._outlook
        operation, entries = shop.operations[number], []
        ways = operation.choices_end - operation.choices
        for index in range(operation.choices, operation.choices_end):
            choice = shop.choices[index]
            machine, duration = choice.machine, choice.duration
            due = outlook.open_until(shop.machines[machine].shifts, outlook.due[number])
            remaining = duration + outlook.after[number]
            batch = Batch(number, index, now, duration, remaining, due, outlook.weight[number])
            entries.append((self._rule.key(batch), number, batch))
            insort(self._queues[machine], entries[-1])
            insort(self._by_kind[machine, choice.kind], entries[-1])
            self._backlog[machine] += duration // ways
            self._call(machine, now)
        self._entries[number] = entries

    def _ranked(self, machine: int, now: Time) -> list[Batch]:
        shop, queue, last = self._shop, self._queues[machine], self._floor.lasts[machine]
        if len(queue) == 1:
            return [queue[0][2]]
        if len(queue) > (most := self._most_scored):
            alike = self._by_kind[machine, shop.choices[last.choice].kind]
            queue = queue[:most] + alike[: most // 2]
        open_time = open_before(shop.stretches, shop.machines[machine], now)
        scene, score = Scene(open_time, *self._outlook.means[machine]), self._rule.score
        slot = Slot()
        scored: list[tuple[float, int, int, Batch]] = []
        for _, _, batch in queue:
            slot.choice, slot.pm = batch.choice, False
            change_over(shop, last, slot)
            setup = slot.lead + slot.work - batch.processing
            scored.append((score(batch, setup, scene), batch.arrival, len(scored), batch))
        return [entry[3] for entry in sorted(scored)]

    def _choose(self, machine: int, now: Time) -> None:
        for batch in self._ranked(machine, now) if self._queues[machine] else ():
            slot = self._floor.offer(batch.choice, batch.arrival)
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
            free = self._floor.lasts[machine].end
            if (
                other is not batch
                and max(free, batch.arrival) + other.processing + queued < slot.end
                and self._floor.offer(other.choice, batch.arrival).end + queued < slot.end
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
        for successor in self._floor.take(number, slot):
            heapq.heappush(self._events, (self._floor.arrival(successor), False, successor))
        for _, _, batch in entries:
            self._call(self._shop.choices[batch.choice].machine, now)
        for machine in self._deferring.pop(slot.machine, ()):
            self._call(machine, now)
