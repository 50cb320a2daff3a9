"""Which tasks a machine must stop for, and what work and tasks do to its meters."""

from pmdsl.schedule.core.services import NONE, Services, Station, Task
from pmdsl.schedule.core.state import Lane, State
from pmdsl.schedule.core.tables import NEVER


def _wear(task: Task, duration: int, pieces: int) -> int:
    return duration * task.by_hours + pieces * task.by_pieces


def _count(tasks: int) -> int:
    count = 0
    while tasks:
        tasks, count = tasks & (tasks - 1), count + 1
    return count


def with_due_tasks(
    services: Services, state: State, station: Station, tasks: int, duration: int, pieces: int
) -> int:
    """Adds those without which the batch would take a meter past its interval."""
    due, reset = 0, 0
    for index in range(station.tasks, station.tasks_end):
        task, bit = services.tasks[index], 1 << (index - station.tasks)
        if state.meters[index] + _wear(task, duration, pieces) > task.interval:
            due |= bit
        if tasks & bit:
            reset |= task.resets
    due &= ~reset
    while due:
        # One that covers others saves them.
        chosen, most = 0, 0
        for own in range(station.tasks_end - station.tasks):
            count = _count(services.tasks[station.tasks + own].resets & due)
            if due >> own & 1 and count > most:
                chosen, most = own, count
        tasks |= 1 << chosen
        due &= ~services.tasks[station.tasks + chosen].resets
    return tasks


def overdue_tasks(services: Services, station: Station, lane: Lane, end: int) -> int:
    """The dated tasks that must come before an operation that ends then."""
    if not lane.pending or end <= lane.deadline:
        return 0
    overdue, lane.deadline = 0, NEVER
    for own in range(station.tasks_end - station.tasks):
        if lane.pending >> own & 1:
            due = services.tasks[station.tasks + own].due
            overdue |= (1 << own) * (due < end)
            lane.deadline = min(lane.deadline, due)
    return overdue


def next_task(services: Services, station: Station, lane: Lane, to_do: int, listed: int) -> int:
    """As a frozen list has it, and then the first declared of those that may start soonest."""
    while services.listed[listed] != NONE:
        if to_do >> services.listed[listed] & 1:
            return services.listed[listed]
        listed += 1
    chosen, soonest = NONE, NEVER
    for own in range(station.tasks_end - station.tasks):
        earliest = max(lane.free, services.tasks[station.tasks + own].earliest)
        if to_do >> own & 1 and earliest < soonest:
            chosen, soonest = own, earliest
    return chosen


def reset_meters(services: Services, state: State, station: Station, task: int) -> None:
    resets = services.tasks[station.tasks + task].resets
    for own in range(station.tasks_end - station.tasks):
        if resets >> own & 1:
            state.meters[station.tasks + own] = 0


def add_wear(
    services: Services, state: State, station: Station, duration: int, pieces: int
) -> None:
    for index in range(station.tasks, station.tasks_end):
        state.meters[index] += _wear(services.tasks[index], duration, pieces)
