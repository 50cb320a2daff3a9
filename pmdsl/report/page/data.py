"""What the page's script is given. Times are hours, and long lists hold rows to keep it small.

`plan.js` names the places in the rows.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from functools import lru_cache
from typing import Any

from pmdsl.base.units import HOUR, WEEK, Time
from pmdsl.jobs.outcome import Outcome
from pmdsl.plant import PIECE, Basis, Calendar, Machine, Maintenance, Unit, Window
from pmdsl.report import words, worklist
from pmdsl.report.differences import Differences
from pmdsl.report.lateness import Explainer
from pmdsl.report.page.shading import closed_windows, outages
from pmdsl.report.review import Review

_TICKS_PER_HOUR = 10**5
_TICK = HOUR // _TICKS_PER_HOUR
_MOST_BUSIEST = 4


def page_data(outcome: Outcome, reviews: Sequence[Review]) -> dict[str, Any]:
    return _Data(outcome, reviews).whole()


@lru_cache(1024)  # one activity mostly starts when another ends, and durations repeat
def _hours(time: Time) -> float:
    """To five decimals. `round` is slow, so it only settles ties."""
    ticks, rest = divmod(time + _TICK // 2, _TICK)
    return ticks / _TICKS_PER_HOUR if rest else round(time / HOUR, 5)


def _optional(time: Time | None) -> float | None:
    return None if time is None else _hours(time)


def _windows(windows: Sequence[Window]) -> list[list[float]]:
    return [[_hours(start), _hours(end)] for start, end in windows]


def _amount(value: Fraction) -> float:
    return value.numerator if value.denominator == 1 else round(float(value), 4)


class _Data:
    def __init__(self, outcome: Outcome, reviews: Sequence[Review]) -> None:
        self._outcome, self._plant, self._reviews = outcome, outcome.plant, reviews
        # The chart goes on to the end of the last week.
        self._end = WEEK + max(own.end for review in reviews for own in review.plan.activities)
        self._explainer = Explainer(outcome.plant)
        self._calendars: dict[tuple[Calendar, tuple[Window, ...], tuple[Window, ...]], int] = {}
        self._crews: dict[tuple[Unit, ...], int] = {(): 0}
        used = sorted({unit for review in reviews for unit in review.holds})
        self._units = {unit: place for place, unit in enumerate(used)}

    def whole(self) -> dict[str, Any]:
        plant, starts = self._plant, self._plant.starts
        data: dict[str, Any] = {
            # The plant's wall clock, counted as if it were UTC, so that no time zone shifts it.
            "starts": starts and (starts - datetime(1970, 1, 1)) / timedelta(milliseconds=1),
            "best": list(self._outcome.plans).index(self._outcome.best.name),
            "machines": [self._machine(machine) for machine in plant.machines],
            "units": [self._unit(unit) for unit in self._units],
            "orders": self._orders(),
            "operations": [
                [own.order, own.step, own.lot, _amount(worklist.quantity(plant, item))]
                for item, own in enumerate(plant.operations)
            ],
            "plans": [self._plan(review) for review in self._reviews],
        }
        # These two are known only once all else has been listed.
        data["crews"] = [[self._units[unit] for unit in crew] for crew in self._crews]
        data["calendars"] = [
            {"closed": _windows(closed_windows(calendar, self._end)), "shifts": _windows(shifts)}
            for calendar, shifts, _ in self._calendars
        ]
        return data

    def _calendar(self, calendar: Calendar) -> int:
        key = calendar, calendar.shifts, calendar.outages
        return self._calendars.setdefault(key, len(self._calendars))

    def _machine(self, machine: Machine) -> dict[str, Any]:
        return {
            "name": words.apart(machine.name),
            "title": machine.title and words.apart(machine.title),
            "calendar": self._calendar(machine.calendar),
            "outages": _windows(outages(machine.calendar, self._end)),
            "holds": machine.holds,
            "tasks": [self._task(task) for task in machine.tasks],
        }

    def _task(self, task: Maintenance) -> dict[str, Any]:
        scale = PIECE if task.basis is Basis.PIECES else HOUR
        return {
            "name": task.name and words.apart(task.name),
            "basis": task.basis,
            "interval": task.interval / scale,
            "used": task.used / scale,
            "due": _optional(task.due),
            "covers": task.covers,
        }

    def _unit(self, unit: Unit) -> dict[str, Any]:
        resource = self._plant.resources[unit.resource]
        return {
            "name": words.unit_name(self._plant, unit),
            "title": resource.title and words.apart(resource.title),
            "calendar": self._calendar(resource.calendar_of(unit.number)),
        }

    def _orders(self) -> list[dict[str, Any]]:
        parts = worklist.parts_by_order(self._plant)
        return [
            {
                "name": words.apart(order.name),
                "product": words.apart(order.product.title or order.product.name),
                "family": order.product.family and words.apart(order.product.family),
                "quantity": _amount(order.quantity),
                "release": _hours(order.release),
                "due": _optional(order.due),
                **({"isFirm": True} if order.is_firm else {}),
                **({"parts": parts[index]} if index in parts else {}),
            }
            for index, order in enumerate(self._plant.orders)
        ]

    def _plan(self, review: Review) -> dict[str, Any]:
        lanes = [[self._entry(entry) for entry in own] for own in review.lists]
        places = {
            id(entry): (machine, place)
            for machine, own in enumerate(review.lists)
            for place, entry in enumerate(own)
            if entry.main.operation is None or review.holds
        }
        return {
            "name": review.plan.name,
            "alarm": review.alarm(),
            "overdue": review.overdue(),
            "headline": review.headline(),
            "ending": review.ending(),
            "busiest": [
                [words.titled(own), load.share] for own, load in review.busiest[:_MOST_BUSIEST]
            ],
            "lanes": lanes,
            "holds": [
                [
                    [*places[id(h.entry)], int(h.sets_up), int(h.works)]
                    for h in review.holds.get(unit, ())
                ]
                for unit in self._units
            ],
            "completions": [_hours(result.completion) for result in review.plan.metrics.orders],
            "late": list(self._explainer.reasons(review.lists, review.late).items()),
            "pms": [
                [*places[id(pm.entry)], words.reading(pm.task, pm.meter or 0), pm.given_up]
                for pm in review.pms
            ],
            "weeks": [_hours(edge) for edge in review.weeks],
            "loads": [
                [
                    words.titled(thing),
                    [
                        [_hours(w.busy), _optional(w.open), _hours(w.overdue), int(w.is_overloaded)]
                        for w in weekly
                    ],
                ]
                for thing, weekly in review.weekly_loads()
            ],
            "changes": review.differences and _changes(review.differences),
        }

    def _entry(self, entry: worklist.Entry) -> list[Any]:
        main, setup, state = entry
        row: list[Any] = [worklist.item_of(main), state or 0]
        for own in (main, setup) if setup else (main,):
            crew = self._crews.setdefault(own.units, len(self._crews))
            row += _hours(own.start), _hours(own.end), _hours(worklist.work(self._plant, own)), crew
        return row


def _changes(found: Differences) -> dict[str, Any]:
    return {
        "sentences": list(found.sentences()),
        "newOrders": found.new_orders,
        "shifts": [[s.order, _hours(s.before), found.how(s), found.turn(s)] for s in found.shifts],
        "moves": [[m.now.operation, found.what(m), _hours(m.before.start)] for m in found.moves],
    }
