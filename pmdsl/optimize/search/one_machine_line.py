"""A plant with one machine, as the arrays that its kernel works on."""

from typing import Any

import numpy as np

from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.kernels.one_machine.records import FOLLOWERS, Job, Line, Place
from pmdsl.optimize.search.marked_setups import mark_setups
from pmdsl.plant import Objective, Plant
from pmdsl.schedule.core.tables import NEVER, Index

# With dates, a job's followers are among so many that are due or released next, on either side.
_REACH_WITH_DATES = 100
_MOST_PAIRS = 10_000_000
_PAIRS_AT_ONCE = 200_000


def line_of(plant: Plant, objective: Objective, machine: int) -> Line:
    """The operations keep their numbers. The opening marker and the closing one come after them."""
    count = len(plant.operations)
    orders = [plant.order_of(item) for item in range(count)]
    jobs = table(Job, count + 2)
    real, closing = jobs[:count], jobs[-1]
    jobs["due"] = NEVER
    real["duration"] = [operation.durations[machine] for operation in plant.operations]
    if objective is not Objective.SETUP:
        real["release"] = [order.release for order in orders]
    if objective is Objective.TARDINESS:
        real["due"] = [NEVER if order.due is None else order.due for order in orders]
        real["weight"] = [float(order.weight) for order in orders]
    else:
        # What the makespan exceeds the load by is downtime. With no releases, it is all setup.
        closing["due"] = 0 if objective is Objective.MAKESPAN else real["duration"].sum()
        is_weighted = objective is Objective.WEIGHTED_DOWNTIME
        closing["weight"] = float(plant.weights[machine]) if is_weighted else 1
    setups = mark_setups(plant.setup_tables[machine], jobs)
    places = table(Place, count + 2)
    places["job"] = [count, *range(count), count + 1]
    return Line(
        jobs=jobs,
        places=places,
        setups=setups,
        followers=_followers(jobs, setups),
        batches=table(Index, count + 4),
        stints=table(Index, count + 4),
        spare=table(Index, count + 2),
        best=table(Index, count + 2),
        setups_ahead=plant.setups_ahead,
    )


def _followers(jobs: Any, setups: Any) -> Any:
    """By setup, and then by closeness in time. Of one kind, only the nearest on either side."""
    count = len(jobs) - 2
    real = jobs[:count]
    has_dates = (real["due"] < NEVER).any() or real["release"].any()
    ranked = np.append(count, np.lexsort((real["kind"], real["release"], real["due"])))
    kind, row, column, within = (jobs[key][ranked] for key in ("kind", "row", "column", "within"))
    # For each rank, the nearest ranks of the same kind.
    earlier, later = np.full(count + 1, -1), np.full(count + 1, count + 1)
    by_kind = kind.argsort(kind="stable")
    alike = kind[by_kind[:-1]] == kind[by_kind[1:]]
    first, second = by_kind[:-1][alike], by_kind[1:][alike]
    earlier[second], later[first] = first, second
    reach = min(count, _REACH_WITH_DATES if has_dates else _MOST_PAIRS // (2 * count))
    offsets = np.outer(np.arange(1, reach + 1), [1, -1]).ravel()
    followers = table(Index, (count + 1) * FOLLOWERS).reshape(-1, FOLLOWERS)
    for ranks in np.array_split(np.arange(count + 1), 1 + count * len(offsets) // _PAIRS_AT_ONCE):
        own = ranks[:, None]
        other = (own + offsets).clip(1, count)
        counts = (other == own + offsets) & (earlier[other] <= own) & (later[other] >= own)
        times = np.where(kind[own] == kind[other], within[other], setups[row[own] + column[other]])
        cheapest = np.where(counts, times, NEVER).argsort(axis=1, kind="stable")
        # With too few, the list repeats.
        turns = np.arange(FOLLOWERS) % counts.sum(axis=1, keepdims=True)
        chosen = np.take_along_axis(cheapest, turns, axis=1)
        followers[ranked[ranks]] = ranked[np.take_along_axis(other, chosen, axis=1)]
    return followers.ravel()
