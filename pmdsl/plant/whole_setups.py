"""A machine's changeovers and its steps' own setups, as one table."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pmdsl.base.units import Time
from pmdsl.plant.maintenance import is_pm
from pmdsl.plant.model import Plant
from pmdsl.plant.setup_table import Ints, SetupTable
from pmdsl.plant.setups import Product


class State(NamedTuple):
    """What a machine is set up for. After a PM, that is nothing."""

    product: Product | None = None
    step: int | None = None


def state_after(plant: Plant, item: int) -> State:
    return State() if is_pm(item) else State(plant.product_of(item), plant.operations[item].step)


def state_after_frozen(plant: Plant, index: int) -> State:
    machine = plant.machines[index]
    if machine.frozen:
        return state_after(plant, machine.frozen[-1])
    return State(machine.last, machine.last_step)


def has_setups(plant: Plant, index: int) -> bool:
    own = (plant.operations[item].setups.get(index) for item in plant.candidates[index])
    return plant.machines[index].setups.longest > 0 or any(own)


def setup_from(plant: Plant, index: int, state: State, item: int) -> Time:
    own = plant.operations[item].setups.get(index, 0) * (state != state_after(plant, item))
    return own + plant.machines[index].setups.between(state.product, plant.product_of(item))


@dataclass(frozen=True, eq=False)
class TableWithSteps(SetupTable):
    """A step with a setup of its own is a kind by itself. The matrix holds changeovers alone."""

    changeovers: SetupTable
    own: Ints

    def between(self, before: Ints, after: Ints) -> Ints:
        own = np.where(self.kind[before] == self.kind[after], 0, self.own[after])
        return self.changeovers.between(before, after) + own


def whole_setups(plant: Plant, index: int, last: State | None = None) -> SetupTable:
    """`from_last` counts from `last`, or else from the state that the frozen list leaves."""
    machine, table, items = (
        plant.machines[index],
        plant.setup_tables[index],
        plant.candidates[index],
    )
    last = last or state_after_frozen(plant, index)
    if last.product != machine.last:
        times = [machine.setups.between(last.product, plant.product_of(item)) for item in items]
        table = replace(table, from_last=np.array(times, np.int64))
    own = np.array([plant.operations[item].setups.get(index, 0) for item in items], np.int64)
    if not own.any():
        return table
    states = [state_after(plant, item) for item in items]
    keys = zip(states, own.tolist(), table.kind.tolist(), strict=True)
    kinds: dict[State | int, int] = {}
    kind = [kinds.setdefault(state if time else kind, len(kinds)) for state, time, kind in keys]
    return TableWithSteps(
        operations=table.operations,
        kind=np.array(kind, np.int64),
        line=table.line,
        within=table.within,
        from_start=table.from_start + own,
        from_last=table.from_last + own * np.array([state != last for state in states]),
        into_pm=table.into_pm,
        matrix=table.matrix,
        changeovers=table,
        own=own,
    )
