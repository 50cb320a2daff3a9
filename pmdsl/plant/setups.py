"""A machine's setup times, kept as the entries that the user gave rather than as a full table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from pmdsl.base.units import Time

ANY = "*"


@dataclass(frozen=True, slots=True)
class Product:
    """What a machine can be set up for. With `last steel`, only the family is known."""

    name: str
    family: str | None = None
    title: str | None = None

    @property
    def group(self) -> str:
        """A change within one group is free, unless an entry names it."""
        return self.family or self.name

    def labels(self) -> Iterator[tuple[str, int]]:
        """The ways for an entry to mean this product, each with how specific it is."""
        if self.name != self.family:
            yield self.name, 2
        if self.family is not None:
            yield self.family, 1
        yield ANY, 0


class Match(NamedTuple):
    specificity: int
    before: str
    after: str
    time: Time


@dataclass(frozen=True)
class Setups:
    """Keys are product names, family names and `*`."""

    changes: Mapping[str, Mapping[str, Time]] = field(default_factory=dict)
    from_start: Mapping[str, Time] = field(default_factory=dict)
    into_pm: Mapping[str, Time] = field(default_factory=dict)
    start_into_pm: Time = 0

    def between(self, before: Product | None, after: Product) -> Time:
        """`before` is None at the start and after a PM."""
        if before is None:
            return _most_specific(self.from_start, after)
        if not self.changes:
            return 0
        row = self.changes.get(before.name)
        if row and before.name != before.family and after.name in row:
            return row[after.name]
        matches = self.matches(before, after)
        return max(matches).time if matches else 0

    def before_pm(self, before: Product | None) -> Time:
        return self.start_into_pm if before is None else _most_specific(self.into_pm, before)

    def matches(self, before: Product, after: Product) -> list[Match]:
        """Every entry that covers this change."""
        within_group = before.group == after.group
        return [
            Match(first_rank + second_rank, first, second, row[second])
            for first, first_rank in before.labels()
            if (row := self.changes.get(first))
            for second, second_rank in after.labels()
            if second in row and not (within_group and ANY in (first, second))
        ]

    @cached_property
    def named(self) -> frozenset[str]:
        """The products and families that some entry names."""
        rows = self.changes.values()
        return frozenset(self.changes).union(*rows, self.from_start, self.into_pm) - {ANY}

    @cached_property
    def longest(self) -> Time:
        rows = [*self.changes.values(), self.from_start, self.into_pm]
        return max(self.start_into_pm, *(max(row.values(), default=0) for row in rows))

    def kind(self, product: Product) -> str:
        """Products of one kind have the same setups on this machine."""
        return product.name if product.name in self.named else product.group


def _most_specific(entries: Mapping[str, Time], product: Product) -> Time:
    if not entries:
        return 0
    return next((entries[label] for label, _ in product.labels() if label in entries), 0)
