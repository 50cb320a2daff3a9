"""The maintenance list: each task that a plan does, and what its meter shows then."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pmdsl.plant import Basis, Maintenance, Plant
from pmdsl.report.worklist import Entry


class PlannedPm(NamedTuple):
    entry: Entry
    task: Maintenance
    meter: int | None  # at the stop; a dated task has none

    @property
    def given_up(self) -> float | None:
        """The share of the interval that was still left."""
        return None if self.meter is None else max(0, 1 - self.meter / self.task.interval)

    @property
    def is_overdue(self) -> bool:
        """Work may go on up to a task's date, so one that only ends after it is not overdue."""
        return self.task.due is not None and self.entry.main.start > self.task.due


def planned_pms(plant: Plant, lists: Sequence[list[Entry]]) -> list[PlannedPm]:
    """In the order of time."""
    found = (pm for index, own in enumerate(lists) for pm in _of_machine(plant, index, own))
    return sorted(found, key=lambda pm: pm.entry.main.start)


def _of_machine(plant: Plant, machine: int, entries: list[Entry]) -> Iterator[PlannedPm]:
    tasks = plant.machines[machine].tasks
    # A meter shows what the machine has done, less what it had done at the last reset.
    worked = made = 0
    resets = [-task.used for task in tasks]

    def done(index: int) -> int:
        return made if tasks[index].basis is Basis.PIECES else worked

    for entry in entries if tasks else ():
        if (item := entry.main.operation) is not None:
            worked += plant.operations[item].durations[machine]
            made += plant.operations[item].pieces
            continue
        index = entry.main.task
        task = tasks[index]
        yield PlannedPm(
            entry, task, None if task.basis is Basis.DATE else done(index) - resets[index]
        )
        for covered in (index, *task.covers):
            resets[covered] = done(covered)
