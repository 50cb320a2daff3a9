"""Why an order is late: where it waited, and for what."""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from operator import itemgetter
from typing import NamedTuple

from pmdsl.base.units import MINUTE, Time
from pmdsl.optimize.proof.unhindered import Unhindered
from pmdsl.plant import Plant
from pmdsl.report.waits import Diary, Waits
from pmdsl.report.words import apart, at, hours_or_minutes
from pmdsl.report.worklist import Entry
from pmdsl.schedule.plan import Plan

_DEEPEST_PART = 5
_MOST_MACHINES = 4
_SHORTEST_WAIT = MINUTE // 100

_length = lru_cache(4096)(hours_or_minutes)


class Trail(NamedTuple):
    """The operations of one order that decide when it ends: each is what the next waited for."""

    order: int
    items: list[int]
    waits: dict[int, Waits]  # by machine
    part: int | None  # the operation of another order that the first one waited for


def late_orders(plant: Plant, plan: Plan) -> list[int]:
    """Firm orders first, and then the latest first."""
    tardiness = [result.tardiness for result in plan.metrics.orders]
    late = (index for index, time in enumerate(tardiness) if time)
    return sorted(late, key=lambda index: (not plant.orders[index].is_firm, -tardiness[index]))


class Explainer:
    """Serves all plans of a plant, since an order's earliest end is the same in each."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._machines = [apart(machine.name) for machine in plant.machines]
        self._resources = [apart(resource.name) for resource in plant.resources]

    @cached_property
    def _earliest_ends(self) -> Sequence[Time]:
        return Unhindered(self._plant).ends

    def reasons(self, lists: Sequence[list[Entry]], orders: Sequence[int]) -> dict[int, list[str]]:
        """By order, as sentences."""
        if not orders:
            return {}
        trails = Trails(Diary(self._plant, lists))
        return {order: [*self._hopeless(order), *self._story(trails, order)] for order in orders}

    def _hopeless(self, index: int) -> Iterator[str]:
        order, ends = self._plant.orders[index], self._earliest_ends
        earliest = max(ends[item] for item in order.operations)
        if order.due is not None and earliest > order.due:
            yield f"No plan has it on time: it cannot end before {at(self._plant, earliest)}."

    def _story(self, trails: "Trails", order: int) -> Iterator[str]:
        plant, trail, subject = self._plant, trails.of_order(order), "Waited"
        for _ in range(1 + _DEEPEST_PART):
            totals = [(sum(waits.values()), machine) for machine, waits in trail.waits.items()]
            totals = [pair for pair in totals if pair[0] > _SHORTEST_WAIT]
            totals.sort(key=itemgetter(0), reverse=True)
            shown = _MOST_MACHINES + (len(totals) == _MOST_MACHINES + 1)
            for total, machine in totals[:shown]:
                causes = self._causes(trail.waits[machine])
                yield f"{subject} {_length(total)} on {self._machines[machine]}{causes}."
            if rest := [total for total, _ in totals[shown:]]:
                yield f"{subject} {_length(sum(rest))} on {len(rest):,} other machines."
            if trail.part is None:
                yield from self._release(trail, subject == "Waited")
                return
            name, came = apart(plant.label(trail.part)), at(plant, trails.end(trail.part))
            yield f"{subject} until {came} for {name}, the part that came last."
            trail, subject = trails.to(trail.part), f"{name} waited"

    def _release(self, trail: Trail, is_own: bool) -> Iterator[str]:
        """Only where it cost more than all the waits that followed."""
        plant, first = self._plant, trail.items[-1]
        release = plant.release_of(first)
        if release > sum(sum(waits.values()) for waits in trail.waits.values()):
            subject = "It" if is_own else apart(plant.label(first))
            yield f"{subject} is not released until {at(plant, release)}."

    def _causes(self, waits: Waits) -> str:
        names = self._resources
        parts = [
            f"{_length(time)} for {names[cause] if isinstance(cause, int) else cause}"
            for cause, time in sorted(waits.items(), key=itemgetter(1), reverse=True)
            if time > _SHORTEST_WAIT
        ]
        return f": {', '.join(parts)}" if parts else ""


class Trails:
    def __init__(self, diary: Diary) -> None:
        self._diary, self._plant = diary, diary.plant
        self._of_parts: dict[int, Trail] = {}  # many assemblies may wait for one part

    def end(self, item: int) -> Time:
        return self._diary.runs[item].end

    def of_order(self, order: int) -> Trail:
        return self._follow(self._last(self._plant.orders[order].operations))

    def to(self, item: int) -> Trail:
        if item not in self._of_parts:
            self._of_parts[item] = self._follow(item)
        return self._of_parts[item]

    def _last(self, items: Sequence[int]) -> int:
        return items[0] if len(items) == 1 else max(reversed(items), key=self.end)

    def _follow(self, item: int) -> Trail:
        plant, diary = self._plant, self._diary
        trail = Trail(plant.operations[item].order, [], {}, None)
        while True:
            trail.items.append(item)
            waits = diary.waits(item)
            earlier = trail.waits.setdefault(diary.runs[item].machine, waits)
            for cause, time in waits.items() if earlier is not waits else ():
                earlier[cause] = earlier.get(cause, 0) + time
            before = plant.operations[item].predecessors
            if not before or self.end(last := self._last(before)) < plant.release_of(item):
                return trail
            if plant.operations[last].order != trail.order:
                return trail._replace(part=last)
            item = last
