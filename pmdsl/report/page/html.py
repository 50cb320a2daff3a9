"""All plans as one self-contained HTML page. Python works out the facts; the script draws them."""

from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

from pmdsl.base.units import HOUR, Time, decimal
from pmdsl.jobs.outcome import Outcome
from pmdsl.plant import Calendar, Plant
from pmdsl.report import words, worklist
from pmdsl.report.lateness import Delay, delays_by_plan, reasons
from pmdsl.report.page.markup import render
from pmdsl.report.page.shading import closed_windows
from pmdsl.schedule.plan import Plan

_TICKS_PER_HOUR = 10**5
_TICK = HOUR // _TICKS_PER_HOUR


def content(outcome: Outcome) -> str:
    plant, plans = outcome.plant, list(outcome.plans.values())
    delays = delays_by_plan(plant, plans)
    end = max(activity.end for plan in plans for activity in plan.activities)
    calendars = list(dict.fromkeys(machine.calendar for machine in plant.machines))
    data = {
        # The plant's wall clock, counted as if it were UTC, so that no time zone shifts it.
        "starts": plant.starts
        and (plant.starts - datetime(1970, 1, 1)) / timedelta(milliseconds=1),
        "best": list(outcome.plans).index(outcome.best.name),
        "closed": [[[*map(_hours, own)] for own in closed_windows(c, end)] for c in calendars],
        "machines": _machines(plant, calendars),
        "orders": _orders(plant),
        "plans": [_plan(plant, *own) for own in zip(plans, delays, strict=True)],
    }
    columns = [words.figures(plant, outcome.objective, plan.metrics) for plan in plans]
    return render(
        "page.html.j2",
        name=plant.name,
        size=words.size(plant),
        verdict=list(words.verdict(outcome)),
        plans=list(outcome.plans),
        best=outcome.best.name,
        figures=[(row[0], [decimal(f.value) for f in row]) for row in zip(*columns, strict=True)],
        has_due_dates=plant.has_due_dates,
        has_closed=any(not calendar.always_open for calendar in calendars),
        has_pm=any(machine.maintenance for machine in plant.machines),
        data=data,
    )


@lru_cache(1024)  # one activity mostly starts when another ends, and durations repeat
def _hours(time: Time) -> float:
    """To five decimals. `round` is slow, so it only settles ties."""
    ticks, rest = divmod(time + _TICK // 2, _TICK)
    return ticks / _TICKS_PER_HOUR if rest else round(time / HOUR, 5)


def _machines(plant: Plant, calendars: list[Calendar]) -> list[dict[str, Any]]:
    return [
        {
            "name": machine.name,
            "label": words.machine_label(machine),
            "calendar": calendars.index(machine.calendar),
            "interval": machine.maintenance and _hours(machine.maintenance.interval),
        }
        for machine in plant.machines
    ]


def _orders(plant: Plant) -> list[dict[str, Any]]:
    return [
        {
            "name": order.name,
            "product": order.product.title or order.product.name,
            "quantity": decimal(order.quantity, 4),
            "steps": len(order.operations),
            "release": _hours(order.release),
            "due": None if order.due is None else _hours(order.due),
        }
        for order in plant.orders
    ]


def _plan(plant: Plant, plan: Plan, delays: list[Delay]) -> dict[str, Any]:
    return {
        "name": plan.name,
        "lanes": [[_task(plant, task) for task in own] for own in worklist.worklists(plant, plan)],
        "completions": [_hours(result.completion) for result in plan.metrics.orders],
        "late": [[delay.order, reasons(plant, delay)] for delay in delays],
    }


def _task(plant: Plant, task: worklist.Task) -> list[float | None]:
    """As a list, to keep the file small. `plan.js` names the places."""
    main, setup, meter = task
    operation = None if main.operation is None else plant.operations[main.operation]
    times = [main.start, main.end, worklist.work(plant, main), meter]
    times += [setup.start, setup.end, worklist.work(plant, setup)] if setup else []
    order, step = (operation.order, operation.step) if operation else (None, None)
    return [order, step, *map(_hours, times)]
