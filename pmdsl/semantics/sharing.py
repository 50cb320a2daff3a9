"""Shares out pools of units among pieces of work that all hold theirs at once.

A matching gives each need a pool by itself. Where the pools of one piece of work do not go
together, each of its ways is tried in turn.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

PoolKey: TypeAlias = tuple[int, int]  # a resource, and one of its pools

# This many needs are matched in a second or two.
_MOST_MATCHED = 1_000_000


class Way(NamedTuple):
    pools: tuple[PoolKey, ...]
    kept: tuple[PoolKey, ...] = ()  # by a setup, until its work is done
    later: Sequence[tuple[PoolKey, ...]] = ()  # the ways to meet what that work needs besides


class Shortage(NamedTuple):
    work: int
    pools: list[PoolKey]
    holders: list[int]


class Standstill(NamedTuple):
    """Setups that each keep what another's work needs."""

    works: list[int]


class TooManyWays(NamedTuple):
    work: int


Failure: TypeAlias = Shortage | Standstill | TooManyWays
_Size: TypeAlias = Callable[[PoolKey], int]


def share(ways: Sequence[Sequence[Way]], size: _Size) -> list[Way] | Failure:
    """One way for each piece of work. Earlier ways are preferred."""
    needs = [_needs(own) for own in ways]
    by_pools = [{way.pools: way for way in reversed(own)} for own in ways]
    failure: Failure | None = None
    attempts: list[dict[int, Way]] = [{}]
    effort = 0
    while attempts:
        fixed = attempts.pop()
        wanted = [_needs([fixed[at]]) if at in fixed else own for at, own in enumerate(needs)]
        effort += sum(map(len, wanted))
        matched = _match(wanted, size)
        if isinstance(matched, Shortage):
            failure = failure or matched
            continue
        doubtful = [at for at, pools in enumerate(matched) if pools not in by_pools[at]]
        if not doubtful:
            chosen = [own[pools] for own, pools in zip(by_pools, matched, strict=True)]
            if not (stuck := _stuck(chosen, size)):
                return chosen
            failure = failure or Standstill(stuck)
            doubtful = [at for at in stuck if at not in fixed and len(ways[at]) > 1]
        if doubtful and effort > _MOST_MATCHED:
            return TooManyWays(doubtful[0])
        attempts += ({**fixed, at: way} for at in doubtful[:1] for way in reversed(ways[at]))
    assert failure
    return failure


def _needs(ways: Sequence[Way]) -> list[list[PoolKey]]:
    """For each need that all these ways have, the pools with which some way meets it."""
    return [list(dict.fromkeys(own)) for own in zip(*(way.pools for way in ways), strict=False)]


def _match(wanted: list[list[list[PoolKey]]], size: _Size) -> list[tuple[PoolKey, ...]] | Shortage:
    needs = [(work, pools) for work, own in enumerate(wanted) for pools in own]
    holders: dict[PoolKey, set[int]] = defaultdict(set)
    given: dict[int, PoolKey] = {}
    for need, (work, pools) in enumerate(needs):
        asked_by = dict.fromkeys(pools, need)
        reached = list(pools)
        free = next((pool for pool in reached if len(holders[pool]) < size(pool)), None)
        for pool in reached if free is None else ():
            if len(holders[pool]) < size(pool):
                free = pool
                break
            for other in holders[pool]:
                new = [own for own in needs[other][1] if own not in asked_by]
                asked_by.update(dict.fromkeys(new, other))
                reached += new
        if free is None:
            others = {needs[other][0] for pool in reached for other in holders[pool]}
            return Shortage(work, pools, sorted(others - {work}))
        while free is not None:
            mover, vacated = asked_by[free], given.get(asked_by[free])
            given[mover] = free
            holders[free].add(mover)
            if vacated is not None:
                holders[vacated].remove(mover)
            free = vacated
    in_order = (given[need] for need in range(len(needs)))
    return [tuple(next(in_order) for _ in own) for own in wanted]


def _stuck(chosen: Sequence[Way], size: _Size) -> list[int]:
    """All else that is in hand comes to an end, and gives its units back."""
    waiting = [at for at, way in enumerate(chosen) if way.kept and way.later]
    while True:
        kept = Counter(pool for at in waiting for pool in chosen[at].kept)
        stuck = [
            at
            for at in waiting
            if not any(all(kept[pool] < size(pool) for pool in own) for own in chosen[at].later)
        ]
        if stuck == waiting:
            return stuck
        waiting = stuck
