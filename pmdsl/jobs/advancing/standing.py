"""How each machine stands at a moment, if a schedule was followed until then."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from pmdsl.base.units import Time
from pmdsl.plant import Basis, InHand, Plant, is_pm, task_of
from pmdsl.schedule.activity import Activity
from pmdsl.schedule.verifier import needed_setups
from pmdsl.schedule.verifier.under_way import item_of, still_frozen
from pmdsl.schedule.verifier.units import Job, jobs_of, step_units
from pmdsl.schedule.verifier.yardstick import Yardstick


@dataclass
class Standing:
    """Of one machine. Its items are those of the plant that the schedule was for."""

    done: list[int] = field(default_factory=list)
    in_hand: list[InHand] = field(default_factory=list)
    next: list[int] = field(default_factory=list)

    @property
    def running(self) -> list[int]:
        return [work.item for work in self.in_hand if not work.is_setup]

    @property
    def frozen(self) -> list[int]:
        return [*(work.item for work in self.in_hand), *self.next]


def standings(
    plant: Plant, activities: Sequence[Activity], moment: Time, freeze: Time
) -> list[Standing]:
    """`activities` are in running order. What begins within `freeze` goes in the `next` lists."""
    stick = Yardstick(plant, 0)
    lanes: list[list[Activity]] = [[] for _ in plant.machines]
    for activity in activities:
        lanes[activity.machine].append(activity)
    return [_standing(stick, machine, lane, moment, freeze) for machine, lane in enumerate(lanes)]


def _standing(
    stick: Yardstick, machine: int, lane: list[Activity], moment: Time, freeze: Time
) -> Standing:
    plant, standing = stick.plant, Standing()
    frozen, listed = plant.machines[machine].frozen, 0
    waiting: list[int] = []
    has_lane = plant.machines[machine].holds == 1
    if not has_lane:
        # Times do not tell the order of batches that start together, but a list does.
        turns = {item: turn for turn, item in enumerate(frozen)}
        lane = sorted(lane, key=lambda own: turns.get(item_of(own), len(turns)))
    for job, (_, setup) in zip(jobs_of(stick, lane), needed_setups(plant, lane), strict=True):
        item = item_of(job.main)
        was_frozen = bool(frozen) if has_lane else item in frozen
        if has_lane:
            frozen = still_frozen(plant, frozen, job.main) or ()
        if _has_begun(job, moment):
            if left := _work_left(stick, job, moment):
                standing.in_hand.append(InHand(item, False, left, job.main.units))
            elif job.main.start < moment:
                standing.done.append(item)
            else:
                standing.in_hand.append(InHand(item, False, 0))
            continue
        is_next = not (waiting or standing.in_hand)
        if is_next and _is_setting_up(plant, job, setup, standing, moment):
            standing.in_hand.append(_setup_left(stick, job, setup, moment))
            continue
        waiting.append(item)
        # The setup into a dated task may be done weeks ahead, and must not tie the machine down.
        first = job.main if is_pm(item) else (*job.setups, job.main)[0]
        if was_frozen or first.start < moment + freeze:
            listed = len(waiting)
    standing.next = waiting[:listed]
    return standing


def _has_begun(job: Job, moment: Time) -> bool:
    return job.main.start < moment or bool(job.begun and not job.begun.is_setup)


def _worked(stick: Yardstick, activity: Activity, moment: Time) -> Time:
    return stick.clocks.length(replace(activity, end=min(activity.end, moment)))


def _work_left(stick: Yardstick, job: Job, moment: Time) -> Time:
    main, plant = job.main, stick.plant
    if main.end <= moment:
        return 0
    if job.begun and not job.begun.is_setup:
        whole = job.begun.left
    elif main.operation is None:
        whole = plant.machines[main.machine].tasks[main.task].duration
    else:
        whole = plant.operations[main.operation].durations[main.machine]
    return max(0, whole - _worked(stick, main, moment))


def _is_setting_up(plant: Plant, job: Job, setup: Time, standing: Standing, moment: Time) -> bool:
    if job.begun or (job.setups and job.setups[0].start < moment):
        return True
    # Between two tasks of one stop, the machine is set up for the second already.
    is_stop = standing.done and is_pm(standing.done[-1]) and job.main.operation is None
    return bool(is_stop and not setup and plant.machines[job.main.machine].setups.start_into_pm)


def _setup_left(stick: Yardstick, job: Job, setup: Time, moment: Time) -> InHand:
    item, unfinished = item_of(job.main), [own for own in job.setups if own.end > moment]
    left = setup - sum(_worked(stick, own, moment) for own in job.setups)
    if unfinished and left > 0:
        return InHand(item, True, left, unfinished[0].units)
    held = step_units(job) if job.needs else []
    return InHand(item, True, 0, tuple(sorted(held[0])) if held else ())


def meters(plant: Plant, machine: int, standing: Standing) -> list[int]:
    """By task, as they will read when the running step ends."""
    tasks = plant.machines[machine].tasks
    readings = [task.used for task in tasks]
    for item in [*standing.done, *(own for own in standing.running if not is_pm(own))]:
        if is_pm(item):
            for task in (task_of(item), *tasks[task_of(item)].covers):
                readings[task] = 0
            continue
        operation = plant.operations[item]
        wear = {Basis.HOURS: operation.durations[machine], Basis.PIECES: operation.pieces}
        readings = [own + wear.get(t.basis, 0) for own, t in zip(readings, tasks, strict=True)]
    return readings
