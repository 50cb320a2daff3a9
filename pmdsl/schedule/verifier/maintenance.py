"""Meters, and tasks with a date."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias

from pmdsl.base.units import Time, decimal, show_duration
from pmdsl.plant import PIECE, Basis, Maintenance, Plant
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.verifier.under_way import in_hand
from pmdsl.schedule.verifier.violations import Rule, Violation
from pmdsl.schedule.verifier.yardstick import Yardstick

Meters: TypeAlias = tuple[int, ...]  # by task; that of a dated task stays at 0


def meters_after(plant: Plant, meters: Meters, activity: Activity) -> Meters:
    """After an operation or a PM."""
    tasks = plant.machines[activity.machine].tasks
    if activity.operation is None:
        return tuple(0 if _resets(tasks, activity, at) else own for at, own in enumerate(meters))
    pairs = zip(meters, tasks, strict=True)
    return tuple(meter + _wear(plant, task, activity) for meter, task in pairs)


def overruns(plant: Plant, meters: Meters, activity: Activity) -> bool:
    """Whether this is an operation that may not leave the meters at these readings."""
    if activity.operation is None or activity.operation in plant.running:
        return False
    pairs = zip(meters, plant.machines[activity.machine].tasks, strict=True)
    return any(meter > task.interval for meter, task in pairs)


def pm_length(plant: Plant, pm: Activity, is_first: bool) -> Time:
    work = in_hand(plant, pm, is_first)
    if work and not work.is_setup:
        return work.left
    return plant.machines[pm.machine].tasks[pm.task].duration


def check_tasks(stick: Yardstick, machine: int, lane: Sequence[Activity]) -> Iterator[Violation]:
    plant, tasks = stick.plant, stick.plant.machines[machine].tasks
    work = [activity for activity in lane if activity.kind is not Kind.SETUP]
    for pm in (activity for activity in work if activity.kind is Kind.MAINTENANCE):
        if pm.task in range(len(tasks)):
            yield from stick.check_length(pm, pm_length(plant, pm, pm is work[0]))
        else:
            reason = f"is on a machine with no {'such task' if tasks else 'maintenance'}"
            yield stick.words.broken(Rule.MACHINE, pm, reason)
    for index, task in enumerate(tasks):
        check = _check_date if task.basis is Basis.DATE else _check_meter
        yield from check(stick, machine, index, work)


def _resets(tasks: Sequence[Maintenance], pm: Activity, task: int) -> bool:
    return pm.task == task or (pm.task in range(len(tasks)) and task in tasks[pm.task].covers)


def _wear(plant: Plant, task: Maintenance, run: Activity) -> int:
    assert run.operation is not None
    operation = plant.operations[run.operation]
    if task.basis is not Basis.HOURS:
        return operation.pieces if task.basis is Basis.PIECES else 0
    # One that a file has rounded to nothing may lie on either side of a PM beside it.
    return operation.durations.get(run.machine, 0) if run.start != run.end else 0


def _check_meter(
    stick: Yardstick, machine: int, index: int, work: list[Activity]
) -> Iterator[Violation]:
    plant, tasks = stick.plant, stick.plant.machines[machine].tasks
    task = tasks[index]
    meter = task.used
    for activity in work:
        if activity.operation is None:
            meter = 0 if _resets(tasks, activity, index) else meter
            continue
        meter += _wear(plant, task, activity)
        if meter > task.interval and activity.operation not in plant.running:
            noun = "hour" if task.basis is Basis.HOURS else "piece"
            whose = f" for {task.name}" if task.name else ""
            reason = (
                f"takes the {noun} meter{whose} to {_reading(task, meter)}, "
                f"past the PM interval of {_reading(task, task.interval)}"
            )
            yield stick.words.broken(Rule.INTERVAL, activity, reason)


def _reading(task: Maintenance, amount: int) -> str:
    if task.basis is Basis.HOURS:
        return show_duration(amount)
    return f"{decimal(Fraction(amount, PIECE), 6)} pieces"


def _check_date(
    stick: Yardstick, machine: int, index: int, work: list[Activity]
) -> Iterator[Violation]:
    plant, words, own = stick.plant, stick.words, stick.plant.machines[machine]
    task, name, is_done = own.tasks[index], words.task(machine, index), False
    assert task.due is not None
    for activity in work:
        if activity.operation is not None:
            is_late = not is_done and activity.end > task.due + stick.tolerance
            if is_late and activity.operation not in plant.running:
                reason = f"ends after {words.when(task.due)}, when {name} is due and not yet done"
                yield words.broken(Rule.DATE, activity, reason)
        elif activity.task == index:
            begun = in_hand(plant, activity, activity is work[0])
            is_early = activity.start + stick.tolerance < task.earliest
            if is_done:
                yield words.broken(Rule.REPEATED, activity, "has a date, and is done only once")
            elif is_early and (begun is None or begun.is_setup):
                reason = f"may not start before {words.when(task.earliest)}"
                yield words.broken(Rule.DATE, activity, reason)
            is_done = True
    if not is_done:
        yield Violation(
            Rule.MISSING, f"{name} on {own.name} has a date, and is not in the schedule"
        )
