"""A good path for the cycle objective, without a solver. The same cycle gives the same path."""

from collections.abc import Callable

import numpy as np

from pmdsl.base.budget import Budget
from pmdsl.base.units import HOUR
from pmdsl.codegen.cycle import Cycle
from pmdsl.codegen.symmetry import FIRST, earlier_twins, in_kept_order, peer_groups
from pmdsl.plant.setup_table import Floats, Ints

_TIE = 1e-9
# Past this many nodes, no table of all their setups is built.
_TABLE_NODES = 500


def good_path(cycle: Cycle, width: int, budget: Budget) -> tuple[int, ...]:
    """`width` is how many partial paths the beam search keeps."""
    search = _fill_interval if cycle.ends_in_pm else _visit_all
    return in_kept_order(cycle, search(cycle, width, budget))


def _fill_interval(cycle: Cycle, width: int, budget: Budget) -> list[int]:
    """Grows paths backwards from the PM, because the last setup weighs most."""
    assert cycle.capacity is not None
    twins, marks = earlier_twins(cycle), _marks(cycle.size)
    into = _setups_into(cycle)
    worth = _cost_per_hour(cycle, into) / HOUR
    # The extra column stands for the twin of a node that has none.
    used = np.zeros((1, cycle.size + 1), np.bool_)
    used[:, FIRST] = True
    paths, mark = np.zeros((1, 0), np.int64), np.zeros(1, np.int64)
    room = np.array([cycle.capacity])
    costs = cycle.pm_penalty * cycle.into_pm[None, :]
    best, best_path = np.inf, [0]
    while True:
        left = room[:, None] - cycle.durations
        costs = np.where(~used[:, :-1] & used[:, twins] & (left >= 0), costs, np.inf)
        totals = costs + cycle.opening + left / HOUR
        beam, node = divmod(int(totals.argmin()), cycle.size)
        if totals[beam, node] < best - _TIE:
            best, best_path = totals[beam, node], [node, *paths[beam].tolist()]
        scores = np.where(costs < best - _TIE, costs + worth * left, np.inf)
        beams, heads = _best_distinct(scores, mark, marks, width if budget.left else 1)
        if not len(beams):
            return best_path
        paths = np.column_stack((heads, paths[beams]))
        used, mark, room = used[beams], mark[beams] ^ marks[heads], left[beams, heads]
        used[np.arange(len(heads)), heads] = True
        costs = costs[beams, heads][:, None] + into(heads)


def _setups_into(cycle: Cycle) -> Callable[[Ints], Floats]:
    nodes = np.arange(cycle.size)
    if cycle.size <= _TABLE_NODES // 8:
        return np.ascontiguousarray(cycle.setups[:-1, :-1].T).__getitem__
    return lambda heads: cycle.changes(nodes, heads[:, None])


def _cost_per_hour(cycle: Cycle, into: Callable[[Ints], Floats]) -> float:
    """Roughly the setup that it takes to fill one more hour. Slack costs 1, so never more."""
    sample = np.arange(0, cycle.size, 1 + cycle.size // 16)
    cheap = min(2, cycle.size - 1)
    setup = np.partition(into(sample), cheap, axis=1)[:, cheap].mean()
    return float(min(1.0, setup * HOUR / max(1.0, cycle.durations.mean())))


def _visit_all(cycle: Cycle, width: int, budget: Budget) -> list[int]:
    """Peers with no setup between them travel as one block."""
    blocks: dict[int, list[int]] = {}
    apart = (cycle.table.within[cycle.slots] > 0) & (cycle.size <= _TABLE_NODES)
    groups = peer_groups(cycle) if cycle.size <= _TABLE_NODES else cycle.table.kind[cycle.slots]
    for node, group in enumerate(groups.tolist()):
        blocks.setdefault(-1 - node if apart[node] else group, []).append(node)
    members = list(blocks.values())
    firsts = np.array([block[0] for block in members])
    if len(firsts) > _TABLE_NODES:
        order = _nearest_first(cycle, firsts, budget)
    else:
        costs = np.zeros((len(firsts) + 1, len(firsts) + 1))
        costs[:-1, :-1] = cycle.changes(firsts[:, None], firsts)
        costs[-1, :-1] = cycle.opening[firsts]
        order = _with_segments_moved(costs, _beam_tour(costs, width, budget), budget)
    return [node for block in order for node in members[block]]


def _nearest_first(cycle: Cycle, nodes: Ints, budget: Budget) -> list[int]:
    left, order = np.arange(len(nodes)), []
    costs = cycle.opening[nodes]
    while len(left) and budget.left:
        nearest = int(costs.argmin())
        order.append(int(left[nearest]))
        left = np.delete(left, nearest)
        costs = cycle.changes(nodes[order[-1:]], nodes[left])
    return order + left.tolist()


def _beam_tour(costs: Floats, width: int, budget: Budget) -> list[int]:
    size = len(costs) - 1
    # Every node is entered once, so only what it pays above its cheapest entry tells paths apart.
    entries = np.where(np.eye(size + 1, dtype=np.bool_), np.inf, costs)[:, :-1]
    extra, marks = entries - entries.min(axis=0), _marks(size)
    used, mark = np.zeros((1, size), np.bool_), np.zeros(1, np.int64)
    paths, scores = np.zeros((1, 0), np.int64), extra[-1:]
    for _ in range(size):
        scores = np.where(used, np.inf, scores)
        beams, tails = _best_distinct(scores, mark, marks, width if budget.left else 1)
        paths = np.column_stack((paths[beams], tails))
        used, mark = used[beams], mark[beams] ^ marks[tails]
        used[np.arange(len(tails)), tails] = True
        scores = scores[beams, tails][:, None] + extra[tails]
    return list(paths[0].tolist())


def _with_segments_moved(costs: Floats, order: list[int], budget: Budget) -> list[int]:
    """Lets neighbouring stretches trade places while that helps. None is ever reversed."""
    tour = np.array([len(order), *order, len(order)])
    cut = unchanged = 0
    while unchanged < len(order) - 1 and budget.left:
        tails, heads = tour[cut + 1 : -1], tour[cut + 2 :]
        kept = costs[tails, heads]
        second = costs[tour[cut], heads] - kept - costs[tour[cut], tour[cut + 1]]
        third = costs[tails, tour[cut + 1]] - kept
        change = np.triu(second[:, None] + third + costs[np.ix_(tails, heads)], k=1)
        middle, end = (cut + 2 + place for place in divmod(int(change.argmin()), len(tails)))
        if change.min() < -_TIE:
            tour[cut + 1 : end] = np.concatenate((tour[middle:end], tour[cut + 1 : middle]))
            unchanged = 0
        else:
            cut, unchanged = (cut + 1) % (len(order) - 1), unchanged + 1
    return list(tour[1:-1].tolist())


def _marks(size: int) -> Ints:
    """A number for each node. Their exclusive or tells sets of nodes apart."""
    mixed = (np.arange(1, size + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)) >> 7
    return ((mixed ^ (mixed >> 29)) * np.uint64(0xBF58476D1CE4E5B9) >> 2).astype(np.int64)


def _best_distinct(scores: Floats, mark: Ints, marks: Ints, width: int) -> tuple[Ints, Ints]:
    """The best (path, next node) pairs. Of those with one set and one node, only the best."""
    flat = scores.ravel()
    count = min(2 * width, len(flat))
    threshold = min(np.partition(flat, count - 1)[count - 1], np.finfo(np.float64).max)
    places = np.flatnonzero(flat <= threshold)
    places = places[np.argsort(flat[places], kind="stable")[:count]]
    beams, nodes = np.divmod(places, scores.shape[1])
    kept = np.sort(np.unique((mark[beams] ^ marks[nodes]) + nodes, return_index=True)[1])[:width]
    return beams[kept], nodes[kept]
