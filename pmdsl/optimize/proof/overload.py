"""The tardiness that bottlenecks force.

Weighted tardiness is the weight of the overdue orders, added up over time. At any moment, the due
orders that are done must have fitted into the open hours of each group of machines, and of each
resource. A fractional knapsack gives the least weight that cannot have, and each moment takes its
own worst group.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from pmdsl.base.units import Time
from pmdsl.optimize.proof.debts import NOBODY, Charges, Debt
from pmdsl.optimize.proof.least_pms import resetters
from pmdsl.optimize.proof.stocks import stocks
from pmdsl.optimize.proof.unhindered import Unhindered
from pmdsl.plant import Calendar
from pmdsl.plant.setup_table import Floats, Ints

_MOMENTS = 384
_MOST_GROUPS = 24
# In knapsack cells, which take some nanoseconds each. A count, so that every run gives one bound.
_EFFORT = 12_000_000
_EFFORT_PER_CALENDAR = 250
# Shares of a group's orders to leave out: those that arrive first, and those with the least to go.
_TRIMS = ((0, 0), (0.15, 0), (0, 0.15), (0.4, 0), (0, 0.4), (0.25, 0.25), (0.7, 0), (0, 0.7))
# Far more than floats can be off by, in sums of positive terms.
_SAFE = 1 - 1e-9

_Group: TypeAlias = frozenset[int]


@dataclass(frozen=True)
class _Demand:
    """What only one group of machines or units can do. The arrays have a slot for each order."""

    calendars: Counter[Calendar]
    allowance: Time  # the part of the work that may lie outside any one stretch of time
    work: Floats
    head: Ints
    tail: Ints
    weight: Floats
    since: Ints

    @property
    def end(self) -> Time:
        """About when it all fits."""
        share = int(self.work.sum() / self.calendars.total())
        done = max(calendar.finish(int(self.head.min()), share) for calendar in self.calendars)
        return done + int(self.tail.max())


def cost_of_overload(unhindered: Unhindered, debts: dict[int, Debt], charged: Charges) -> int:
    unit = math.gcd(*(debt.weight for debt in debts.values()))
    debts = {order: Debt(debt.weight // unit, debt.since) for order, debt in debts.items()}
    demands = sorted(_demands(unhindered, debts, charged), key=lambda demand: -demand.end)
    since = np.array([debt.since for debt in debts.values()])
    if not demands:
        return 0
    last = max(demands[0].end, since.min())
    spread = np.linspace(since.min(), min(last, 2**62), _MOMENTS * 3 // 4).astype(np.int64)
    dues = np.sort(since)[np.linspace(0, len(since) - 1, _MOMENTS // 4).astype(np.int64)]
    moments = np.unique(np.concatenate([spread, dues]))
    overdue, effort = np.zeros(len(moments) - 1), _EFFORT
    for trims in _TRIMS:
        for demand in demands:
            if effort > 0:
                effort -= _raise_overdue(overdue, demand, trims, moments)
    # A weight of whole orders is a whole number.
    return unit * math.floor(float(np.ceil(overdue * _SAFE) @ np.diff(moments)) * _SAFE)


def _raise_overdue(
    overdue: Floats, demand: _Demand, trims: tuple[float, float], moments: Ints
) -> int:
    """`overdue` holds a weight for all the time between each two moments. Returns the effort."""
    head, tail = (
        int(np.sort(times)[int(share * len(times))])
        for times, share in zip((demand.head, demand.tail), trims, strict=True)
    )
    slots = np.flatnonzero((demand.head >= head) & (demand.tail >= tail))
    if not len(slots) or (any(trims) and len(slots) == len(demand.work)):
        return len(demand.work)
    room = np.full(len(overdue), float(demand.allowance))
    for calendar, count in demand.calendars.items():
        before = calendar.open_before(head)
        ends = np.maximum(head, moments[1:] - tail).tolist()
        room += count * np.array([calendar.open_before(end) - before for end in ends], float)
    slots = slots[np.argsort(demand.since[slots], kind="stable")]
    due_work = np.append(0, np.cumsum(demand.work[slots]))
    excess = due_work[np.searchsorted(demand.since[slots], moments[:-1], "right")] * _SAFE - room
    # The orders that are cheapest to leave undone, for the hours that it frees, go first.
    slots = slots[np.argsort(demand.weight[slots] / demand.work[slots], kind="stable")]
    work, weight, since = demand.work[slots], demand.weight[slots], demand.since[slots]
    overloaded = np.flatnonzero(excess > 0)
    for at in overloaded:
        is_due = since <= moments[at]
        freed, paid = np.cumsum(work[is_due]), np.cumsum(weight[is_due])
        cost = np.interp(excess[at], np.append(0, freed), np.append(0, paid))
        overdue[at] = max(overdue[at], float(cost))
    knapsacks = len(overloaded) * (len(slots) + 4 * _EFFORT_PER_CALENDAR)
    return knapsacks + len(room) * len(demand.calendars) * _EFFORT_PER_CALENDAR


def _demands(unhindered: Unhindered, debts: dict[int, Debt], charged: Charges) -> Iterator[_Demand]:
    plant = unhindered.plant
    head, tail, slot = map(np.array, (unhindered.arrivals, charged.tails, charged.orders))
    weight, since = np.zeros(len(plant.orders)), np.zeros(len(plant.orders), np.int64)
    for order, debt in debts.items():
        weight[order], since[order] = debt
    loads = list(_machine_loads(unhindered, charged))
    for stock in stocks(unhindered):
        work = np.array(list(stock.work.values()), float)
        loads.append((stock.calendars, 0, np.array(list(stock.work), np.int64), work))
    for calendars, allowance, items, work in loads:
        counts = (work > 0) & (slot[items] != NOBODY)
        orders, own = np.unique(slot[items[counts]], return_inverse=True)
        if len(orders):
            heads, tails = np.full((2, len(orders)), 2**62)
            np.minimum.at(heads, own, head[items[counts]])
            np.minimum.at(tails, own, tail[items[counts]])
            total = np.bincount(own, work[counts]).astype(np.float64)
            yield _Demand(calendars, allowance, total, heads, tails, weight[orders], since[orders])


def _machine_loads(
    unhindered: Unhindered, charged: Charges
) -> Iterator[tuple[Counter[Calendar], Time, Ints, Floats]]:
    """For each group: its calendars, its allowance, its operations and their least hours."""
    plant = unhindered.plant
    holding = {index for index, machine in enumerate(plant.machines) if machine.holds != 1}
    by_choice: dict[_Group, list[int]] = defaultdict(list)
    for item, operation in enumerate(plant.operations):
        if charged.orders[item] != NOBODY and holding.isdisjoint(operation.durations):
            by_choice[frozenset(operation.durations)].append(item)
    items = np.array([item for own in by_choice.values() for item in own], np.int64)
    sizes = np.array([len(own) for own in by_choice.values()], np.int64)
    choice_of = np.repeat(np.arange(len(sizes)), sizes)
    works, allowances = _least_works(unhindered)
    work = np.array(works)[items]
    loads = dict(zip(by_choice, np.bincount(choice_of, work).tolist(), strict=True))
    for group in _groups(loads):
        is_inside = np.array([choice <= group for choice in by_choice])[choice_of]
        calendars = Counter(plant.machines[machine].calendar for machine in sorted(group))
        yield calendars, sum(allowances[m] for m in group), items[is_inside], work[is_inside]


def _least_works(unhindered: Unhindered) -> tuple[list[float], list[Time]]:
    """By operation, its least hours with its setup and its share of PM. By machine, an allowance.

    In a stretch of time, one PM may be missing, and the first setup may have been done ahead.
    """
    plant = unhindered.plant
    works, allowances = [math.inf] * len(plant.operations), []
    for index, machine in enumerate(plant.machines):
        setups, main, factor = unhindered.setups[index].at_all, machine.main_task, 1.0
        is_ahead = plant.setups_ahead or any(work.is_setup for work in machine.in_hand)
        allowances.append(max(setups.values(), default=0) * is_ahead)
        if main is not None and plant.workloads[index] > 2 * machine.tasks[main].interval:
            pm_time = min(machine.tasks[task].duration for task in resetters(machine, main))
            factor += pm_time / machine.tasks[main].interval
            allowances[index] += pm_time
        for item, setup in setups.items():
            # A running step may pass the interval without a PM.
            own = plant.operations[item].durations[index] * (1 if item in plant.running else factor)
            works[item] = min(works[item], setup + own)
    return works, allowances


def _groups(loads: dict[_Group, float]) -> list[_Group]:
    """The busiest sets of alternatives, single machines among them, and all that they connect."""
    connected: dict[int, _Group] = {}
    for choice in loads:
        whole = choice.union(*{connected[machine] for machine in choice if machine in connected})
        if any(len(connected.get(machine, ())) < len(whole) for machine in choice):
            connected.update(dict.fromkeys(whole, whole))
    totals: dict[_Group, float] = defaultdict(float)
    for choice, load in loads.items():
        totals[connected[min(choice)]] += load
    groups = loads | totals
    return sorted(groups, key=lambda group: -groups[group] / len(group))[:_MOST_GROUPS]
