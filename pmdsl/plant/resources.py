"""People and tools."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from pmdsl.plant.calendar import Calendar

# One unit for each need, from any one of its resources. No two needs share a resource's unit.
Needs: TypeAlias = tuple[tuple[int, ...], ...]


class Unit(NamedTuple):
    resource: int
    number: int  # from 1, through the resource's pools in order


class Pool(NamedTuple):
    """Units that are alike."""

    size: int
    calendar: Calendar


@dataclass(frozen=True)
class Resource:
    name: str
    title: str | None
    pools: tuple[Pool, ...]

    @property
    def count(self) -> int:
        return sum(pool.size for pool in self.pools)

    def numbers(self, pool: int) -> range:
        first = 1 + sum(earlier.size for earlier in self.pools[:pool])
        return range(first, first + self.pools[pool].size)

    def pool_of(self, number: int) -> int:
        return next(pool for pool in range(len(self.pools)) if number in self.numbers(pool))

    def calendar_of(self, number: int) -> Calendar:
        return self.pools[self.pool_of(number)].calendar
