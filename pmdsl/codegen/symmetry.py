"""Operations that can trade places in a cycle at no cost, and the one order that we keep."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import groupby

import numpy as np

from pmdsl.codegen.cycle import Cycle
from pmdsl.plant.setup_table import Ints

FIRST = -1


def peer_groups(cycle: Cycle) -> Ints:
    """A run of peers costs least in the order of their numbers.

    Peers are of one kind, and either have one factor or need no setup between them.
    """
    kinds = cycle.table.kind[cycle.slots]
    factors = np.where(cycle.table.within[cycle.slots] > 0, cycle.factors, 0)
    numbers: dict[tuple[int, float], int] = {}
    keys = zip(kinds.tolist(), factors.tolist(), strict=True)
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)


def earlier_twins(cycle: Cycle) -> Ints:
    """For each node, the peer before it of the same duration, which is never a worse choice."""
    return earlier_equals(zip(peer_groups(cycle).tolist(), cycle.durations.tolist(), strict=True))


def twin_pairs(cycle: Cycle) -> list[tuple[int, int]]:
    """The first of each pair is chosen first. A last cycle has no choice to make."""
    twins = enumerate(earlier_twins(cycle).tolist() if cycle.ends_in_pm else ())
    return [(earlier, node) for node, earlier in twins if earlier != FIRST]


def earlier_equals(keys: Iterable[Hashable]) -> Ints:
    latest: dict[Hashable, int] = {}
    earlier = []
    for node, key in enumerate(keys):
        earlier.append(latest.get(key, FIRST))
        latest[key] = node
    return np.array(earlier, np.int64)


def in_kept_order(cycle: Cycle, path: Sequence[int]) -> tuple[int, ...]:
    """A path that costs no more, and that uses only the arcs which symmetry leaves."""
    groups = peer_groups(cycle).tolist()
    runs = [sorted(run) for _, run in groupby(path, key=groups.__getitem__)]
    if not cycle.ends_in_pm:
        by_group = defaultdict(list)
        for run in runs:
            by_group[groups[run[0]]].append(run)
        for own in by_group.values():
            # Only a run's first node pays a setup, so the others can all join one run.
            nodes = sorted(node for run in own for node in run)
            for place, run in enumerate(sorted(own)):
                run[:] = nodes[place : place + 1 if place + 1 < len(own) else None]
    return tuple(node for run in runs for node in run)
