"""The ways to meet an activity's needs, and the hours that each way leaves open."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from pmdsl.plant.calendar import Calendar
from pmdsl.plant.resources import Needs, Resource


class Team(NamedTuple):
    pools: tuple[tuple[int, int], ...]  # a resource and one of its pools, for each need
    calendar: Calendar  # when the machine and all of them are open


def teams(resources: Sequence[Resource], needs: Needs, joining: Team) -> Iterator[Team]:
    """Those that have weekly hours in common, the first declared first.

    `joining` is the machine alone, or with what its step holds. A need that it meets takes no more,
    and its pools are not repeated in the answer.
    """
    held = [resource for resource, _ in joining.pools]
    seen = set()
    for chosen in product(*map(sorted, needs)):
        new = tuple(resource for resource in chosen if resource not in held)
        is_spare = any(
            own not in held and any(other in held and other not in chosen for other in need)
            for own, need in zip(chosen, needs, strict=True)
        )
        if len(set(chosen)) < len(chosen) or is_spare or frozenset(new) in seen:
            continue
        seen.add(frozenset(new))
        for pools in product(*(range(len(resources[resource].pools)) for resource in new)):
            calendar = joining.calendar
            for resource, pool in zip(new, pools, strict=True):
                calendar &= resources[resource].pools[pool].calendar
            if calendar.weekly:
                yield Team(tuple(zip(new, pools, strict=True)), calendar)
