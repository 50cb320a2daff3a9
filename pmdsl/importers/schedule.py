"""Reads a timed schedule as a plant's activities."""

from collections.abc import Iterable
from dataclasses import replace

from pmdsl.importers.schedule_entries import Entry, read_entries
from pmdsl.importers.schedule_files import ScheduleFile
from pmdsl.plant import Plant
from pmdsl.schedule.activity import Activity
from pmdsl.schedule.verifier import Violation


class Schedule:
    def __init__(self, entries: Iterable[Entry]) -> None:
        self.activities: list[Activity] = []
        self.strangers: list[str] = []  # rows that name what the plant lacks
        self._places: dict[Activity, str] = {}
        for entry in entries:
            self.strangers += entry.complaints()
            if entry.is_usable:
                self.activities.append(entry.activity)
                self._places[_bare(entry.activity)] = entry.place

    def placed(self, violation: Violation) -> str:
        """With its row, if it has one."""
        place = violation.activity and self._places.get(_bare(violation.activity))
        return f"{place}: {violation.message}" if place else violation.message


def read_schedule(plant: Plant, path: ScheduleFile) -> Schedule:
    return Schedule(read_entries(plant, path, may_be_older=False))


def _bare(activity: Activity) -> Activity:
    """It stays the same row when units are found for it."""
    return replace(activity, units=()) if activity.units else activity
