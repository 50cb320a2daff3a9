"""What a machine may do between two operations, and which may follow which."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pmdsl.base.units import Time
from pmdsl.codegen.plant_model import START, may_follow
from pmdsl.plant import Basis, InHand, Plant, is_pm, task_of
from pmdsl.plant.whole_setups import State, has_setups, setup_from, state_after


class Listed(NamedTuple):
    """A frozen task."""

    task: int
    length: Time
    setup: Time  # into `pm` again, where a task repeats


class Link(NamedTuple):
    after: int
    pm: bool
    setup: Time  # into the operation
    is_in_hand: bool = False  # that setup has begun


@dataclass(frozen=True)
class Gap:
    """Behind one operation, or behind START."""

    into_pm: Time
    listed: tuple[Listed, ...]  # they come first
    due: tuple[int, ...]  # inside a frozen list: the tasks whose meters run out here
    optional: tuple[int, ...]
    joining: tuple[int, ...]  # those of them that can only join a dated one
    in_hand: InHand | None  # a PM, or the setup into it
    links: tuple[Link, ...]


def is_linked(plant: Plant, index: int) -> bool:
    """Whether it matters which operations are neighbours on the machine."""
    machine = plant.machines[index]
    is_setting_up = any(work.is_setup for work in machine.in_hand)
    return bool(machine.tasks) or is_setting_up or has_setups(plant, index)


def tasks_behind(sequence: Sequence[int]) -> dict[int, list[int]]:
    """START and the operations, in running order."""
    before, tasks = START, {START: list[int]()}
    for item in sequence:
        if is_pm(item):
            tasks[before].append(task_of(item))
        else:
            before, tasks[item] = item, []
    return tasks


def wear(plant: Plant, index: int, task: int, item: int) -> int:
    operation, basis = plant.operations[item], plant.machines[index].tasks[task].basis
    return operation.pieces if basis is Basis.PIECES else operation.durations[index]


def lasts(plant: Plant, index: int, task: int, items: Sequence[int]) -> bool:
    """Whether the task's meter could take all these operations without being reset."""
    own = plant.machines[index].tasks[task]
    return own.used + sum(wear(plant, index, task, item) for item in items) <= own.interval


def gaps_of(plant: Plant, index: int, known: Sequence[int]) -> dict[int, Gap]:
    """A frozen list takes the tasks whose meters run out, and any stop that has a dated task.

    With no dated task, all plans stop at the same places in the list, so `known` has them.
    """
    machine, done = plant.machines[index], tasks_behind(known)
    frozen = tasks_behind(machine.frozen)
    free = [item for item in plant.candidates[index] if item not in frozen]
    following = dict(zip(frozen, list(frozen)[1:], strict=False))
    dated = {number for number, task in enumerate(machine.tasks) if task.basis is Basis.DATE}
    gaps, left = {}, set(range(len(machine.tasks)))
    for before in (*frozen, *free):
        in_hand = next((w for w in machine.in_hand if before == START and is_pm(w.item)), None)
        listed = _listed(plant, index, frozen.get(before, []), in_hand)
        left -= dated.intersection(own.task for own in listed)
        # Nothing is gained by doing a task twice with no work between.
        optional, due = left - {own.task for own in listed}, set[int]()
        joining = set[int]()
        if following.get(before) in plant.running:
            optional = set()
        elif before in following and dated:
            so_far = list(frozen)[1 : list(frozen).index(before) + 2]
            joining = {task for task in optional - dated if lasts(plant, index, task, so_far)}
        elif before in following:
            optional, due = set(), optional.intersection(done[before])
        state = State(machine.last, machine.last_step)
        state = state if before == START else state_after(plant, before)
        into_pm = machine.setups.before_pm(state.product)
        afters = [following[before]] if before in following else free
        stops = (False, True) if listed or due or optional else (False,)
        gaps[before] = Gap(
            into_pm=in_hand.left * in_hand.is_setup if in_hand else into_pm,
            listed=listed,
            due=tuple(sorted(due)),
            optional=tuple(sorted(optional)),
            joining=tuple(sorted(joining)),
            in_hand=in_hand,
            links=tuple(_links(plant, index, before, state, afters, stops)),
        )
    return gaps


def _listed(
    plant: Plant, index: int, tasks: list[int], in_hand: InHand | None
) -> tuple[Listed, ...]:
    machine, listed, stop = plant.machines[index], list[Listed](), set[int]()
    for task in tasks:
        length = machine.tasks[task].duration
        if in_hand and not (in_hand.is_setup or listed):
            length = in_hand.left
        listed.append(Listed(task, length, machine.setups.start_into_pm * (task in stop)))
        stop = {task} if task in stop else stop | {task}
    return tuple(listed)


def _links(
    plant: Plant, index: int, before: int, state: State, afters: list[int], stops: Sequence[bool]
) -> Iterator[Link]:
    in_hand = {work.item: work for work in plant.machines[index].in_hand}
    for after in (item for item in afters if may_follow(plant, before, item)):
        for pm in stops:
            if after in in_hand and not pm:
                work = in_hand[after]
                yield Link(after, pm, work.left * work.is_setup, work.is_setup)
            else:
                yield Link(after, pm, setup_from(plant, index, State() if pm else state, after))
