"""One machine's setups as arrays, for code that looks up millions of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pmdsl.plant.setups import ANY, Product, Setups

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]

_NOT_GIVEN = -1


@dataclass(frozen=True, eq=False)
class SetupTable:
    """Each vector has a slot for each operation that the machine can do.

    The matrix has a line only for what the setup entries name. All else shares one line.
    """

    operations: Ints
    kind: Ints  # operations of one kind have the same setups
    line: Ints
    within: Ints  # between two operations of the slot's kind
    from_start: Ints
    from_last: Ints  # from what the machine is set up for now
    into_pm: Ints
    matrix: Ints

    def slots(self, operations: Sequence[int] | Ints) -> Ints:
        return np.searchsorted(self.operations, operations)

    def between(self, before: Ints, after: Ints) -> Ints:
        """Takes slots, and broadcasts."""
        change = self.matrix[self.line[before], self.line[after]]
        return np.where(self.kind[before] == self.kind[after], self.within[after], change)


def setup_table(
    setups: Setups, last: Product | None, operations: Sequence[int], products: Sequence[Product]
) -> SetupTable:
    kinds: dict[str, int] = {}
    examples: list[Product] = []
    kind = np.zeros(len(products), np.int64)
    for slot, product in enumerate(products):
        kind[slot] = kinds.setdefault(setups.kind(product) if setups.longest else ANY, len(kinds))
        if len(kinds) > len(examples):
            examples.append(product)
    named = {p.group for p in examples if not setups.named.isdisjoint((p.name, p.group))}
    lines = [product for product in examples if product.group in named]
    line_of = {product: line for line, product in enumerate(lines)}

    def by_slot(values: list[int]) -> Ints:
        return np.array(values, np.int64)[kind]

    return SetupTable(
        operations=np.array(operations, np.int64),
        kind=kind,
        line=by_slot([line_of.get(product, len(lines)) for product in examples]),
        within=by_slot([setups.between(product, product) for product in examples]),
        from_start=by_slot([setups.between(None, product) for product in examples]),
        from_last=by_slot([setups.between(last, product) for product in examples]),
        into_pm=by_slot([setups.before_pm(product) for product in examples]),
        matrix=_matrix(setups, [*lines, Product("")]),
    )


def _matrix(setups: Setups, products: list[Product]) -> Ints:
    """The last product stands for all that no entry names."""
    labels = [{rank: label for label, rank in product.labels()} for product in products]
    columns = {rank: [own.get(rank, "") for own in labels] for rank in (1, 2)}
    groups = np.unique([product.group for product in products], return_inverse=True)[1]
    matrix = np.zeros((len(products), len(products)), np.int64)
    for line, own in enumerate(labels):
        other_group = (groups != groups[line]) | (line == len(products) - 1)
        # The most specific entry is written last.
        for first, second in sorted(((a, b) for a in own for b in range(3)), key=sum):
            if not (row := setups.changes.get(own[first])):
                continue
            if second:
                times = np.array([row.get(name, _NOT_GIVEN) for name in columns[second]])
            else:
                times = np.full(len(products), row.get(ANY, _NOT_GIVEN))
            applies = (times != _NOT_GIVEN) & (other_group | bool(first and second))
            matrix[line, applies] = times[applies]
    return matrix
