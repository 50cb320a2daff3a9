"""The best plan's Gantt chart as SVG."""

from functools import lru_cache, partial
from typing import NamedTuple

from pmdsl.base.diagnostics import display_width
from pmdsl.base.units import Time, show_hours
from pmdsl.jobs.outcome import Outcome
from pmdsl.plant import Plant
from pmdsl.report import words
from pmdsl.report.axis import ticks
from pmdsl.report.page.markup import render
from pmdsl.report.page.shading import closed_windows
from pmdsl.report.worklist import is_late
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.plan import Plan

_WIDTH = 1100
_RIGHT_MARGIN = 24
_LETTER = 6.6  # its width, roughly
_LONGEST_LABEL = 32


class _Bar(NamedTuple):
    x: float
    width: float
    style: str
    label: str
    title: str


def content(outcome: Outcome) -> str:
    plant, plan = outcome.plant, outcome.best
    labels = [_shortened(words.machine_label(machine)) for machine in plant.machines]
    left = round(max(map(display_width, labels)) * 7.2) + 24
    end = max(1, *(activity.end for activity in plan.activities))

    # One activity mostly starts when another ends.
    @lru_cache(2)
    def x(time: Time) -> float:
        return round(left + time / end * (_WIDTH - left - _RIGHT_MARGIN), 2)

    when = lru_cache(2)(partial(words.when, plant))
    bars: list[list[_Bar]] = [[] for _ in plant.machines]
    for own in plan.activities:
        times = f"{when(own.start)} to {when(own.end)}"
        bars[own.machine].append(_bar(plant, plan, own, x(own.start), x(own.end), times))
    shades = {
        calendar: [(x(a), round(x(b) - x(a), 2)) for a, b in closed_windows(calendar, end)]
        for calendar in {machine.calendar for machine in plant.machines}
    }
    closed = [shades[machine.calendar] for machine in plant.machines]
    value = f"{words.OBJECTIVES[outcome.objective]} {show_hours(outcome.value(plan))} h"
    return render(
        "chart.svg.j2",
        title=f"{plant.name}: {plan.name} plan, {value}",
        width=_WIDTH,
        left=left,
        lanes=list(zip(labels, bars, closed, strict=True)),
        ticks=[(x(time), label) for time, label in ticks(plant, end, 12)],
        has_late=plan.metrics.late_orders > 0,
        has_closed=any(closed),
    )


def _shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def _bar(
    plant: Plant, plan: Plan, activity: Activity, left: float, right: float, times: str
) -> _Bar:
    item, width = activity.operation, round(max(0.8, right - left), 2)
    name = "PM" if item is None else plant.label(item)
    what = name if item is None else f"{name}, step {plant.operations[item].step}"
    style = str(activity.kind)
    if activity.kind is Kind.SETUP:
        name, what = "", f"setup for {what}"
    elif is_late(plant, plan, activity):
        name, style = f"{name}!", "late"
    label = name if display_width(name) * _LETTER + 4 <= width else ""
    return _Bar(left, width, style, label, f"{what}: {times}")
