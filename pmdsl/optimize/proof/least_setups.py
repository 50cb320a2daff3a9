"""The least setup that each operation needs on a machine, whatever runs before it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pmdsl.base.units import Time
from pmdsl.plant import Basis, Plant, is_pm, task_of
from pmdsl.plant.whole_setups import State, TableWithSteps, setup_from, state_after, whole_setups

_NEVER = 2**62


class LeastSetups(NamedTuple):
    """By operation."""

    entering: dict[int, Time]  # from any other kind
    at_all: dict[int, Time]
    kinds: dict[int, int]  # of those that are not frozen


def least_setups(plant: Plant, index: int) -> LeastSetups:
    table, items = whole_setups(plant, index, last_state(plant, index)), plant.candidates[index]
    # The last line stands for several kinds, so it may lead to itself.
    others = np.where(np.diag(np.arange(len(table.matrix), 0, -1) > 1), _NEVER, table.matrix)
    entries = others[np.unique(table.line)].min(axis=0, initial=_NEVER)[table.line]
    if isinstance(table, TableWithSteps):
        products = table.changeovers.kind
        has_other_step = np.bincount(products)[products] > np.bincount(table.kind)[table.kind]
        entries = np.where(has_other_step, np.minimum(entries, table.within), entries) + table.own
    entries = np.minimum(entries, table.from_last)
    if plant.machines[index].tasks:
        entries = np.minimum(entries, table.from_start)
    has_peer = np.bincount(table.kind)[table.kind] > 1
    least = np.where(has_peer, np.minimum(entries, table.within), entries)
    found = LeastSetups(
        *(dict(zip(items, own.tolist(), strict=True)) for own in (entries, least, table.kind))
    )
    for item, setup in frozen_setups(plant, index):
        found.entering[item] = found.at_all[item] = setup
        del found.kinds[item]
    return found


def frozen_setups(plant: Plant, index: int) -> Iterator[tuple[int, Time]]:
    """Each frozen operation's is known, unless a PM is put in before it."""
    machine = plant.machines[index]
    in_hand = {work.item: work.left for work in machine.in_hand}
    for item, state in zip(machine.frozen, _states(plant, index), strict=False):
        if item in plant.running:
            yield item, 0
        elif not is_pm(item):
            setup = in_hand.get(item, setup_from(plant, index, state, item))
            after_pm = setup_from(plant, index, State(), item) if machine.tasks else setup
            yield item, min(setup, after_pm)


def last_state(plant: Plant, index: int) -> State:
    """Behind the frozen list, if no PM comes there that could be avoided."""
    return _states(plant, index)[-1]


def _states(plant: Plant, index: int) -> list[State]:
    """Before each frozen item, and behind the last."""
    machine, has_worked = plant.machines[index], False
    states = [State(machine.last, machine.last_step)]
    for item in machine.frozen:
        # A dated task may have to go before an earlier operation, and then it is not done here.
        may_move = has_worked and is_pm(item) and machine.tasks[task_of(item)].basis is Basis.DATE
        states.append(states[-1] if may_move else state_after(plant, item))
        has_worked |= not is_pm(item)
    return states
