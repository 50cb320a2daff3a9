"""Which arcs a cycle model needs. Each rule keeps at least one optimal path.

A mask has the shape of `Cycle.setups`.
"""

import numpy as np

from pmdsl.codegen.cycle import Cycle
from pmdsl.codegen.symmetry import earlier_equals, peer_groups
from pmdsl.plant.setup_table import Flags, Floats


def all_arcs(cycle: Cycle) -> Flags:
    return ~np.eye(cycle.size + 1, dtype=np.bool_)


def fitting(cycle: Cycle) -> Flags:
    """Both ends fit before the PM."""
    durations = np.append(cycle.durations, 0)
    if cycle.capacity is None:
        return all_arcs(cycle)
    fits: Flags = durations[:, None] + durations <= cycle.capacity
    return all_arcs(cycle) & fits


def unsymmetric(cycle: Cycle) -> Flags:
    """Peers follow each other in the order of their numbers, with no gap if all must run."""
    groups, nodes = peer_groups(cycle), np.arange(cycle.size)
    if cycle.ends_in_pm:
        in_order = nodes[:, None] < nodes
    else:
        in_order = nodes[:, None] == earlier_equals(groups.tolist())
    mask = all_arcs(cycle)
    mask[:-1, :-1] = in_order | (groups[:, None] != groups)
    return mask


def within_cutoff(cycle: Cycle, mask: Flags, cutoff: float) -> Flags:
    """The cheapest path through the arc costs no more than the cutoff."""
    costs = np.where(mask, cycle.setups, np.inf)
    costs[:-1, -1] = np.where(mask[:-1, -1], cycle.pm_penalty * cycle.into_pm, np.inf)
    reach = _distances(costs[:-1, :-1], costs[-1, :-1])
    leave = _distances(costs[:-1, :-1].T, costs[:-1, -1])
    through: Floats = np.append(reach, 0)[:, None] + costs + np.append(leave, 0)
    return through <= cutoff


def _distances(costs: Floats, direct: Floats) -> Floats:
    while True:
        shorter = np.minimum(direct, (direct[:, None] + costs).min(axis=0))
        if np.array_equal(shorter, direct):
            return direct
        direct = shorter
