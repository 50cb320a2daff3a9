"""The assignment bound on a machine's setups: each operation follows a different one."""

import numpy as np

from pmdsl.base.units import Time
from pmdsl.optimize.proof.least_setups import frozen_setups, last_state
from pmdsl.plant import Plant
from pmdsl.plant.setup_table import Ints
from pmdsl.plant.whole_setups import whole_setups

_NEVER = 2**59


def least_setup_by_assignment(plant: Plant, index: int) -> Time:
    machine, last = plant.machines[index], last_state(plant, index)
    table = whole_setups(plant, index, last)
    frozen = dict(frozen_setups(plant, index))
    items = [item for item in plant.candidates[index] if item not in frozen]
    slots = table.slots(items)
    # The last row is the machine's start, and the last column its end, which costs nothing.
    costs = np.zeros((len(slots) + 1, len(slots) + 1), np.int64)
    costs[:, :-1] = np.vstack([table.between(slots[:, None], slots), table.from_last[slots]])
    if machine.tasks:
        first = machine.setups.before_pm(last.product)
        into_pm = np.append(table.into_pm[slots], first)
        costs[:, :-1] = np.minimum(costs[:, :-1], into_pm[:, None] + table.from_start[slots])
    # An operation that runs on another machine follows itself.
    may_leave = [len(plant.operations[item].durations) > 1 for item in items]
    np.fill_diagonal(costs, np.where([*may_leave, all(may_leave)], 0, _NEVER))
    return cheapest_assignment(costs) + sum(frozen.values())


def cheapest_assignment(costs: Ints) -> int:
    """The Hungarian method, by shortest augmenting paths."""
    size = len(costs)
    prices = costs.min(axis=0)
    owners = np.full(size, -1)  # each column's row
    for new_row in range(size):
        distances, previous = costs[new_row] - prices, np.full(size, -1)
        is_open = np.ones(size, np.bool_)
        while True:
            # Of equally near columns, a free one ends the path at once.
            column = int(np.where(is_open, 2 * distances + (owners >= 0), 8 * _NEVER).argmin())
            if owners[column] < 0:
                break
            is_open[column] = False
            reduced = costs[owners[column]] - prices
            onward = distances[column] + reduced - reduced[column]
            is_nearer = is_open & (onward < distances)
            distances[is_nearer], previous[is_nearer] = onward[is_nearer], column
        prices[~is_open] += distances[~is_open] - distances[column]
        while previous[column] >= 0:
            owners[column], column = owners[previous[column]], previous[column]
        owners[column] = new_row
    return sum(costs[owners, np.arange(size)].tolist())
