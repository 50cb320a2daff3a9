"""Work in hand, and the lists that a machine must begin with."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from pmdsl.plant import Basis, InHand, Plant, is_pm, pm_item, task_of
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.verifier.violations import Rule, Violation
from pmdsl.schedule.verifier.yardstick import Yardstick

Frozen: TypeAlias = tuple[int, ...]  # what is left of a machine's list


def item_of(activity: Activity) -> int:
    return pm_item(activity.task) if activity.operation is None else activity.operation


def in_hand(plant: Plant, activity: Activity, is_first: bool) -> InHand | None:
    """What the plant says of this operation or PM, or of the setup into it, if it has begun."""
    machine, item = plant.machines[activity.machine], item_of(activity)
    if is_first or machine.holds != 1:
        for work in machine.in_hand:
            # A setup into `pm` serves whichever task begins the stop.
            if work.item == item or (work.is_setup and is_pm(work.item) and is_pm(item)):
                return work
    return None


def still_frozen(plant: Plant, frozen: Frozen, activity: Activity) -> Frozen | None:
    """After an operation or a PM. None if it may not come next."""
    if not frozen:
        return frozen
    machine, item = plant.machines[activity.machine], item_of(activity)
    if item == frozen[0]:
        return frozen[1:]
    is_running = any(not work.is_setup for work in machine.in_hand)
    if not is_pm(item) or (is_running and len(frozen) == len(machine.frozen)):
        return None
    # A dated task that had to come sooner is not done again at its place in the list.
    if item in frozen and machine.tasks[task_of(item)].basis is Basis.DATE:
        return tuple(other for other in frozen if other != item)
    return frozen


def check_frozen(stick: Yardstick, machine: int, lane: Sequence[Activity]) -> Iterator[Violation]:
    own = stick.plant.machines[machine]
    if not own.frozen:
        return
    work = [activity for activity in lane if activity.kind is not Kind.SETUP]
    if own.holds == 1:
        yield from _check_list(stick, machine, work)
        first = in_hand(stick.plant, work[0], is_first=True) if work else None
        # Once the machine is set up, its work may wait.
        begun = lane[:1] if first and first.is_setup == (lane[0].kind is Kind.SETUP) else []
    else:
        yield from _check_starts(stick, machine, work)
        begun = [activity for activity in work if activity.operation in stick.plant.running]
    for activity in begun:
        if not stick.is_prompt(activity):
            reason = "is in hand, so it must go on from the plan's start"
            yield stick.words.broken(Rule.FROZEN, activity, reason)


def _check_list(stick: Yardstick, machine: int, work: list[Activity]) -> Iterator[Violation]:
    own, words = stick.plant.machines[machine], stick.words
    frozen = own.frozen
    for activity in work:
        if (left := still_frozen(stick.plant, frozen, activity)) is None:
            yield _out_of_turn(stick, activity, frozen[0])
            return
        frozen = left
    # An operation that is not there has been reported as missing.
    for item in filter(is_pm, frozen):
        message = f"{words.item(machine, item)} that is frozen on {own.name} is not in the schedule"
        yield Violation(Rule.FROZEN, message)


def _check_starts(stick: Yardstick, machine: int, work: list[Activity]) -> Iterator[Violation]:
    """Where several run at once, a list gives the order of starts."""
    waiting = {item_of(own): own for own in work if own.operation not in stick.plant.running}
    latest = None
    listed = [waiting.pop(item) for item in stick.plant.machines[machine].frozen if item in waiting]
    for place, activity in enumerate([*listed, *waiting.values()]):
        if latest and activity.start + stick.tolerance < latest.start:
            yield _out_of_turn(stick, activity, item_of(latest))
        elif place < len(listed):
            latest = activity


def _out_of_turn(stick: Yardstick, activity: Activity, item: int) -> Violation:
    is_in_hand = any(work.item == item for work in stick.plant.machines[activity.machine].in_hand)
    why = "is in hand" if is_in_hand else "is next in the machine's frozen list"
    reason = f"comes before {stick.words.item(activity.machine, item)}, which {why}"
    return stick.words.broken(Rule.FROZEN, activity, reason)
