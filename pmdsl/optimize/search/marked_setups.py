"""A machine's setups, for kernels whose sequence runs from an opening marker to a closing one."""

from typing import Any

import numpy as np

from pmdsl.plant.setup_table import Ints, SetupTable


def mark_setups(own: SetupTable, records: Any, offset: int = 0) -> Ints:
    """Fills `row`, `column`, `kind` and `within`: for each slot, and then for the two markers.

    Returns the flat matrix, for use from `offset` on. The opening marker's row holds the setups
    from `last`, and the closing marker's column is empty.
    """
    count, lines = len(own.kind), len(own.matrix)
    # Kinds that share a line may differ in their setup from `last`.
    pairs, column = np.unique(np.stack([own.line, own.from_last]), axis=1, return_inverse=True)
    width = pairs.shape[1] + 1
    matrix = np.zeros((lines + 1, width), np.int64)
    matrix[:-1, :-1], matrix[-1, :-1] = own.matrix[:, pairs[0]], pairs[1]
    records["row"] = offset + width * np.append(own.line, [lines, lines])
    records["column"] = np.append(column, [width - 1, width - 1])
    records["kind"] = np.append(own.kind, [count, count + 1])
    records["within"][:count] = own.within
    return matrix.ravel()
