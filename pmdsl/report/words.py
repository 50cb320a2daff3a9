"""How all reports write times, amounts and names."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import lru_cache

from pmdsl.base.units import DAY, HOUR, MINUTE, Time, decimal, show_hours
from pmdsl.plant import PIECE, Basis, Machine, Maintenance, Plant, Resource, Unit

# The blocks of Unicode whose letters run from right to left.
_RIGHT_TO_LEFT = re.compile(
    "[\u0590-\u08ff\u200f\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]"
)
_LEFT_TO_RIGHT_MARK = "\u200e"


def apart(name: str) -> str:
    """A right-to-left name draws the numbers beside it into its run, unless marks fence it in."""
    if name.isascii() or not _RIGHT_TO_LEFT.search(name):
        return name
    return _LEFT_TO_RIGHT_MARK + name + _LEFT_TO_RIGHT_MARK


def listed(items: Sequence[str], most: int) -> str:
    """One more than `most` is shorter than saying that there is one more."""
    if len(items) <= most + 1:
        return ", ".join(items)
    return f"{', '.join(items[:most])} and {len(items) - most:,} more"


def when(plant: Plant, time: Time) -> str:
    """To the nearest minute on a dated plant, else in hours."""
    if plant.starts is None:
        return show_hours(time)
    moment = plant.moment(time + MINUTE // 2)
    return f"{day(plant, moment.date())} {moment.hour:02}:{moment.minute:02}"


def at(plant: Plant, time: Time) -> str:
    """For a sentence."""
    return when(plant, time) if plant.starts else f"hour {show_hours(time)}"


def day(plant: Plant, moment: date) -> str:
    assert plant.starts is not None
    return _day(moment, abs(moment.toordinal() - plant.starts.toordinal()) > 300)


@lru_cache(1024)
def _day(moment: date, with_year: bool) -> str:
    return f"{moment:%a %d %b %Y}" if with_year else f"{moment:%a %d %b}"


def due_date(plant: Plant, time: Time) -> date | datetime:
    """Midnight stands for the day that it ends, which is the day that the planner wrote."""
    moment = plant.moment(time)
    return moment.date() - timedelta(1) if moment.time() == datetime.min.time() else moment


def deadline(plant: Plant, time: Time) -> str:
    if plant.starts is None or isinstance(due := due_date(plant, time), datetime):
        return when(plant, time)
    return day(plant, due)


def span(plant: Plant, time: Time) -> str:
    """A length of time as one would say it. Days mean something only on a dated plant."""
    if plant.starts and time >= 2 * DAY:
        return f"{decimal((time + 1) / DAY, 1)} days"
    return hours_or_minutes(time)


def hours_or_minutes(time: Time) -> str:
    if 0 < time < MINUTE:
        return "under 1 min"
    time += 1  # a half rounds up, as it does in the page
    if time < HOUR:
        return f"{round(time / MINUTE)} min"
    return f"{show_hours(time, 1)} h"


def reading(task: Maintenance, amount: int) -> str:
    """Of a meter."""
    if task.basis is Basis.PIECES:
        return f"{decimal(amount / PIECE)} pieces"
    return f"{show_hours(amount)} h"


def percent(share: Fraction | float) -> str:
    return f"{float(share) + 1e-9:.0%}"


def titled(thing: Machine | Resource) -> str:
    name, title = thing.name, thing.title or thing.name
    return apart(name) if title.lower() == name.lower() else f"{apart(name)} ({apart(title)})"


def pm_name(task: Maintenance) -> str:
    return f"PM {apart(task.name)}" if task.name else "PM"


def batch_name(plant: Plant, item: int) -> str:
    """Its order, and its lot as a `plan` writes it."""
    name, lot = apart(plant.label(item)), plant.operations[item].lot
    return f"{name}:{lot}" if lot else name


def step_name(plant: Plant, item: int) -> str:
    """As a `plan` writes it."""
    operation = plant.operations[item]
    return f"{apart(plant.label(item))}/{operation.step}" + f":{operation.lot}" * bool(
        operation.lot
    )


def unit_name(plant: Plant, unit: Unit) -> str:
    resource = plant.resources[unit.resource]
    return apart(resource.name) + f"/{unit.number}" * (resource.count > 1)


def who(plant: Plant, units: Sequence[Unit]) -> str:
    return ", ".join([unit_name(plant, unit) for unit in units])


def size(plant: Plant) -> str:
    starts = f", from {plant.starts:%a %d %b %Y %H:%M}" if plant.starts else ""
    return plant.size_in_words + starts
