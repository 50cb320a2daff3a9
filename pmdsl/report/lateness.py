"""Why an order is late: where it waited, and for what."""

from bisect import bisect_right
from collections import Counter, defaultdict
from itertools import accumulate
from typing import NamedTuple

from pmdsl.base.units import Time, show_hours
from pmdsl.plant import Order, Plant, Product
from pmdsl.report.words import when
from pmdsl.report.worklist import work
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.plan import Plan

_CAUSES = {Kind.OPERATION: "other orders", Kind.SETUP: "setups", Kind.MAINTENANCE: "PM"}
_CLOSED = "closed hours"
_HELD = "the machine being held for an order ahead"


class Delay(NamedTuple):
    """The waits and the order's own processing add up to the time from release to completion."""

    order: int
    alone: Time  # its completion if it had the plant to itself
    waits: dict[int, Counter[str]]  # by machine and cause, the longest first


def delays(plant: Plant, plan: Plan) -> list[Delay]:
    """One for each late order, the latest first."""
    results = plan.metrics.orders
    late = [index for index, result in enumerate(results) if result.tardiness]
    if not late:
        return []
    diary = _Diary(plant, plan)
    late.sort(key=lambda index: -results[index].tardiness)
    return [Delay(i, _alone(plant, plant.orders[i]), diary.waits(plant.orders[i])) for i in late]


def reasons(plant: Plant, delay: Delay) -> list[str]:
    due, lines = plant.orders[delay.order].due, []
    if due is not None and delay.alone > due:
        end = when(plant, delay.alone) if plant.starts else f"hour {show_hours(delay.alone)}"
        lines.append(f"It could not be on time even alone: by itself it would end at {end}.")
    for machine, causes in delay.waits.items():
        parts = ", ".join(f"{show_hours(time)} h for {why}" for why, time in causes.most_common())
        name = plant.machines[machine].name
        lines.append(f"Waited {show_hours(causes.total())} h on {name}: {parts}.")
    return lines


class _Diary:
    """What each machine did between any two moments."""

    def __init__(self, plant: Plant, plan: Plan) -> None:
        self._plant = plant
        self._runs = {a.operation: a for a in plan.activities if a.kind is Kind.OPERATION}
        self._lanes: dict[tuple[int, Kind], list[Activity]] = defaultdict(list)
        for activity in plan.activities:
            self._lanes[activity.machine, activity.kind].append(activity)
        self._totals = {
            key: [0, *accumulate(work(plant, activity) for activity in lane)]
            for key, lane in self._lanes.items()
        }

    def waits(self, order: Order) -> dict[int, Counter[str]]:
        waits: dict[int, Counter[str]] = defaultdict(Counter)
        arrival = order.release
        for run in (self._runs[item] for item in order.operations):
            calendar, causes = self._plant.machines[run.machine].calendar, waits[run.machine]
            idle = calendar.open_between(arrival, run.start)
            for kind, cause in _CAUSES.items():
                busy = self._spent(run.machine, kind, run.start)
                busy -= self._spent(run.machine, kind, arrival)
                causes[cause] += busy
                idle -= busy
            causes[_HELD] += idle
            causes[_CLOSED] += run.end - arrival - calendar.open_between(arrival, run.end)
            arrival = run.end
        longest_first = sorted(waits.items(), key=lambda pair: -pair[1].total())
        return {machine: +causes for machine, causes in longest_first if causes.total()}

    def _spent(self, machine: int, kind: Kind, moment: Time) -> Time:
        lane = self._lanes.get((machine, kind))
        if not lane:
            return 0
        done = bisect_right(lane, moment, key=lambda activity: activity.end)
        begun = min(lane[done].start, moment) if done < len(lane) else moment
        running = self._plant.machines[machine].calendar.open_between(begun, moment)
        return self._totals[machine, kind][done] + running


class _Standing(NamedTuple):
    free: Time
    meter: Time
    set_up_for: Product | None


def _alone(plant: Plant, order: Order) -> Time:
    """Each step on the machine that ends it first, with the setups and PMs that it needs."""
    states: dict[int, _Standing] = {}
    arrival = order.release

    def after(index: int, duration: Time) -> _Standing:
        machine = plant.machines[index]
        maintenance, finish = machine.maintenance, machine.calendar.finish
        free, meter, last = states.get(index, _Standing(0, machine.meter, machine.last))
        if maintenance and meter + duration > maintenance.interval:
            free = finish(free, machine.setups.before_pm(last) + maintenance.duration)
            meter, last = 0, None
        begin = free if plant.setups_ahead else max(free, arrival)
        ready = finish(begin, machine.setups.between(last, order.product))
        return _Standing(finish(max(ready, arrival), duration), meter + duration, order.product)

    for item in order.operations:
        options = {m: after(m, time) for m, time in plant.operations[item].durations.items()}
        machine, states[machine] = min(options.items(), key=lambda option: option[1].free)
        arrival = states[machine].free
    return arrival
