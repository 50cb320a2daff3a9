"""The best plan's Gantt chart as SVG."""

from collections.abc import Iterator
from functools import cache, lru_cache, partial
from heapq import heappop, heappush
from typing import NamedTuple

from pmdsl.base.diagnostics import display_width
from pmdsl.base.units import Time, show_hours
from pmdsl.jobs.outcome import Outcome
from pmdsl.plant import Calendar, Window
from pmdsl.report import comparison, words
from pmdsl.report.axis import ticks
from pmdsl.report.page.markup import render
from pmdsl.report.page.shading import closed_windows, outages
from pmdsl.report.review import Review
from pmdsl.report.worklist import Entry, is_late
from pmdsl.schedule.activity import Activity

_WIDTH = 1100
_RIGHT_MARGIN = 24
_TOP = 62
_BAR, _PADDING = 22, 4  # heights
_MOST_LEVELS = 6  # of full height, in the lane of a machine that holds several
_LETTER = 6.6  # its width, roughly
_LONGEST_LABEL = 32


class _Bar(NamedTuple):
    x: float
    y: float
    width: float
    style: str
    label: str
    title: str


class _Lane(NamedTuple):
    label: str
    top: float
    height: float
    bar_height: float
    bars: list[_Bar]
    shades: list[tuple[str, float, float]]  # style, x and width


def content(outcome: Outcome) -> str:
    plant, plan = outcome.plant, outcome.best
    picture = _Picture(Review(outcome, plan))
    lanes = list(picture.lanes())
    value = f"{comparison.OBJECTIVES[outcome.objective]} {show_hours(outcome.value(plan))} h"
    return render(
        "chart.svg.j2",
        title=f"{words.apart(plant.name)}: {plan.name} plan, {value}",
        width=_WIDTH,
        left=picture.left,
        top=_TOP,
        bottom=lanes[-1].top + lanes[-1].height,
        lanes=lanes,
        ticks=[(picture.x(time), label) for time, label in ticks(plant, picture.end, 12)],
        has_late=plan.metrics.late_orders > 0,
        shades={style for lane in lanes for style, _, _ in lane.shades},
    )


class _Picture:
    def __init__(self, review: Review) -> None:
        self._review, self._plant = review, review.plant
        labels = [words.titled(machine) for machine in review.plant.machines]
        labels += [words.unit_name(review.plant, unit) for unit in review.holds]
        self._labels = [_shortened(label) for label in labels]
        self.left = round(max(map(display_width, self._labels)) * 7.2) + 24
        self.end = max(1, *(activity.end for activity in review.plan.activities))
        # One activity mostly starts when another ends.
        self.x, self._when = lru_cache(2)(self._x), lru_cache(2)(partial(words.when, review.plant))
        self._closed = cache(partial(closed_windows, end=self.end))

    def _x(self, time: Time) -> float:
        return round(self.left + time / self.end * (_WIDTH - self.left - _RIGHT_MARGIN), 2)

    def lanes(self) -> Iterator[_Lane]:
        top: float = _TOP
        for label, (calendar, parts) in zip(self._labels, self._contents(), strict=True):
            levels = _levels([(own.start, own.end) for own, _ in parts])
            count = 1 + max(levels, default=0)
            height = _BAR * min(1, _MOST_LEVELS / count)
            bars = [
                self._bar(*part, level, height) for part, level in zip(parts, levels, strict=True)
            ]
            down = outages(calendar, self.end)
            closed = closed_windows(calendar, self.end) if down else self._closed(calendar)
            shades = [
                (style, self._x(start), round(self._x(end) - self._x(start), 2))
                for style, windows in (("closed", closed), ("outage", down))
                for start, end in windows
            ]
            lane = _Lane(label, top, round(count * height) + 2 * _PADDING, height, bars, shades)
            top += lane.height
            yield lane

    def _contents(self) -> Iterator[tuple[Calendar, list[tuple[Activity, Entry]]]]:
        plant, review = self._plant, self._review
        for machine, entries in zip(plant.machines, review.lists, strict=True):
            yield machine.calendar, [(own, e) for e in entries for own in (e.setup, e.main) if own]
        for unit, holds in review.holds.items():
            parts = [
                (own, hold.entry)
                for hold in holds
                for own, is_held in (
                    (hold.entry.setup, hold.sets_up),
                    (hold.entry.main, hold.works),
                )
                if own and is_held
            ]
            yield plant.resources[unit.resource].calendar_of(unit.number), parts

    def _bar(self, own: Activity, entry: Entry, level: int, height: float) -> _Bar:
        plant, item, left = self._plant, own.operation, self.x(own.start)
        times = f"{self._when(own.start)} to {self._when(own.end)}"
        width, style = round(max(0.8, self.x(own.end) - left), 2), str(own.kind)
        if item is None:
            name = what = words.pm_name(plant.machines[own.machine].tasks[entry.main.task])
        else:
            name = words.batch_name(plant, item)
            what = f"{name}, step {plant.operations[item].step}"
        if own is entry.setup:
            name, what = "", f"setup for {what}"
        elif is_late(plant, self._review.plan, own):
            name, style = f"{name}!", "late"
        label = name if display_width(name) * _LETTER + 4 <= width and height == _BAR else ""
        return _Bar(
            left, round(_PADDING + level * height, 2), width, style, label, f"{what}: {times}"
        )


def _levels(windows: list[Window]) -> list[int]:
    """A level for each, so that none hides another. They come in the order of their starts."""
    taken: list[tuple[Time, int]] = []
    levels = []
    for start, end in windows:
        levels.append(heappop(taken)[1] if taken and taken[0][0] <= start else len(taken))
        heappush(taken, (end, levels[-1]))
    return levels


def _shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
