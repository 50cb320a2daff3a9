"""A number that a model works out from its own data, to tell whether they have been edited."""

import hashlib
import math
from collections.abc import Sequence

from pmdsl.codegen.data import Table, as_read, python_value
from pmdsl.codegen.names import RESERVED

# GMPL has only doubles. With moduli below 2^26, every product is exact in them.
PRIME, OTHER_PRIME, MULTIPLIER = 67_108_859, 67_108_837, 41_475_557
SCALE = 10**10


def gmpl_fingerprint(tables: Sequence[Table]) -> int:
    """As templates/gmpl/data.j2 has it. GMPL cannot read letters, so a key counts as its rank."""
    keys = {c for table in tables for row in table.rows for c in row if isinstance(c, str)}
    rank = {key: place for place, key in enumerate(sorted(keys.union(RESERVED)))}
    total = 0
    for seed, rows in enumerate([*(table.rows for table in tables), [RESERVED]], 1):
        for row in rows:
            mixed = seed
            for cell in map(as_read, row):
                whole = (
                    rank[cell] if isinstance(cell, str) else math.floor(float(cell) * SCALE + 0.5)
                )
                mixed = (mixed + whole % PRIME) * MULTIPLIER % PRIME
            # Were this linear, edits could cancel out, as when two values trade places.
            total += mixed * mixed % PRIME * mixed % OTHER_PRIME
    return total


def python_fingerprint(tables: Sequence[Table]) -> str:
    """As templates/pyomo/data.j2 has it."""
    return hashlib.sha256(ascii([python_value(t) for t in tables]).encode()).hexdigest()[:16]
