"""Round times to mark on a chart's axis."""

from datetime import datetime

from pmdsl.base.units import DAY, HOUR, MINUTE, WEEK, Time, show_hours
from pmdsl.plant import Plant

_CLOCK_STEPS = (
    *(n * MINUTE for n in (1, 5, 15, 30)),
    *(n * HOUR for n in (1, 2, 3, 6, 12, 24, 48)),
)


def into_week(plant: Plant) -> Time:
    """From Monday's midnight to the plan's start."""
    if plant.starts is None:
        return 0
    since_midnight = plant.starts - datetime.combine(plant.starts, datetime.min.time())
    return plant.starts.weekday() * DAY + round(since_midnight.total_seconds() * 1e6)


def ticks(plant: Plant, end: Time, most: int) -> list[tuple[Time, str]]:
    least = max(1, end // max(1, most))
    if plant.starts is None:
        steps = (n * HOUR * 10**power // 10**4 for power in range(14) for n in (1, 2, 5))
        step = next(step for step in steps if step >= least)
        return [(time, f"{show_hours(time, 4)} h") for time in range(0, end + 1, step)]
    step = next((step for step in _CLOCK_STEPS if step >= least), -(-least // WEEK) * WEEK)
    form = "%a %H:%M" if step < DAY else "%a %d %b" if end < 300 * DAY else "%d %b %Y"
    times = range(-into_week(plant) % step, end + 1, step)
    return [(time, f"{plant.moment(time):{form}}") for time in times]
