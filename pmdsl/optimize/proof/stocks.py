"""What serves several activities at once, and the work that cannot do without it.

A stock is the units of a resource, or of those that can stand in for each other, or the places in
a machine that holds several batches.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from pmdsl.base.units import Time
from pmdsl.optimize.proof.unhindered import Unhindered
from pmdsl.plant import Calendar, Feature, Needs, Plant

_MOST_NEEDS = 16


class Stock(NamedTuple):
    calendars: Counter[Calendar]  # of its units
    work: dict[int, Time]  # by operation, between its batch's arrival and its end
    ahead: Time = 0  # setups that need not wait for their batch

    def finish(self, ready: Time, work: Time) -> Time:
        """When all its units together could have done so much."""

        def done_by(end: Time) -> Time:
            return sum(
                count * own.open_between(ready, end) for own, count in self.calendars.items()
            )

        latest = min(calendar.finish(ready, work) for calendar in self.calendars)
        return ready + bisect_left(range(ready, latest), work, key=done_by)


def stocks(unhindered: Unhindered) -> Iterator[Stock]:
    plant = unhindered.plant
    for index, machine in enumerate(plant.machines):
        if machine.holds and machine.holds > 1:
            choices = {item: plant.operations[item].durations for item in plant.candidates[index]}
            work = {item: own[index] for item, own in choices.items() if len(own) == 1}
            yield Stock(Counter({machine.calendar: machine.holds}), work)
    if Feature.RESOURCES in plant.features:
        yield from (_stock(unhindered, resources) for resources in _commonest_needs(plant))


def _commonest_needs(plant: Plant) -> list[frozenset[int]]:
    counts = Counter(need for operation in plant.operations for need in operation.needs)
    for machine, items in zip(plant.machines, plant.candidates, strict=True):
        for need in machine.setup_needs + machine.work_needs:
            counts[need] += len(items)
    return [frozenset(need) for need, _ in counts.most_common(_MOST_NEEDS)]


def _stock(unhindered: Unhindered, resources: frozenset[int]) -> Stock:
    plant, calendars = unhindered.plant, Counter[Calendar]()
    for pool in (pool for index in sorted(resources) for pool in plant.resources[index].pools):
        # Units that the weekly pattern never opens are taken as always open.
        calendars[pool.calendar if pool.calendar.weekly else Calendar()] += pool.size

    @cache
    def takes_one(needs: Needs) -> bool:
        return any(map(resources.issuperset, needs))

    work, ahead = {}, 0
    for item, operation in enumerate(plant.operations):
        is_held, stays, wholes = takes_one(operation.needs), [], []
        for index, duration in operation.durations.items():
            machine = plant.machines[index]
            own = duration * (is_held or takes_one(machine.work_needs))
            sets_up = is_held or takes_one(machine.setup_needs)
            stays.append(own + sets_up * (unhindered.occupied(item, index) - duration))
            wholes.append(own + sets_up * unhindered.setups[index].at_all[item])
        if least := min(stays):
            work[item] = least
        ahead += min(wholes) - least
    return Stock(calendars, work, ahead)
