"""The cells of a schedule that CSV and the workbook write alike, and that `verify` reads back."""

from collections.abc import Callable
from functools import cache

from pmdsl.plant import Plant, Unit
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.syntax.names import spell


def units_writer(plant: Plant) -> Callable[[tuple[Unit, ...]], str]:
    """Writes `operators/2, "big die"/1`: each name as a .pms file would."""

    @cache
    def written(units: tuple[Unit, ...]) -> str:
        return ", ".join(f"{spell(plant.resources[r].name)}/{number}" for r, number in units)

    return written


def task_name(plant: Plant, activity: Activity) -> str | None:
    if activity.kind is not Kind.MAINTENANCE:
        return None
    return plant.machines[activity.machine].tasks[activity.task].name
