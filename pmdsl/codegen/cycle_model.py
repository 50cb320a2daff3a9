"""Everything that a cycle's model file says. The templates only print it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pmdsl.base.units import HOUR
from pmdsl.codegen import arcs
from pmdsl.codegen.cycle import Cycle
from pmdsl.codegen.names import operation_keys
from pmdsl.codegen.symmetry import twin_pairs
from pmdsl.plant import Plant
from pmdsl.plant.setup_table import Flags

START = "start"
# The arcs of a cycle grow with the square of this.
MOST_OPERATIONS = 500


class Heading(NamedTuple):
    plant: str
    machine: str
    pass_name: str
    number: int


class Subtour(NamedTuple):
    """If the witness runs, the path must enter the group from outside."""

    group: tuple[str, ...]
    witness: str


@dataclass(frozen=True)
class CycleModel:
    """Times are hours. Operations go by their keys, in the order of the cycle's nodes."""

    heading: Heading
    names: dict[str, str]
    processing: dict[str, float]
    setups: dict[tuple[str, str], float]
    capacity: float | None  # None for a last cycle, which takes all that remain
    pm_penalty: float
    most_orders: int
    twins: tuple[tuple[str, str], ...] = ()
    subtours: tuple[Subtour, ...] = ()
    cutoff: float | None = None
    known_path: tuple[str, ...] = ()

    @property
    def end(self) -> str:
        return _end(self.capacity is not None)

    @property
    def known_arcs(self) -> set[tuple[str, str]]:
        return set(pairwise((START, *self.known_path, self.end))) if self.known_path else set()

    def path(self, chosen: Sequence[tuple[str, str]]) -> tuple[int, ...]:
        """The nodes along the chosen arcs."""
        nodes = {key: node for node, key in enumerate(self.names)}
        after, path, key = dict(chosen), [], START
        while (key := after.pop(key, self.end)) != self.end:
            path.append(nodes[key])
        return tuple(path)


def tight_model(plant: Plant, heading: Heading, cycle: Cycle, known: Sequence[int]) -> CycleModel:
    """Without the arcs that cannot improve on the known path, which must be in kept order."""
    objective = cycle.objective(known)
    # The margin keeps the known path feasible in a solver's arithmetic.
    cutoff = round(objective * (1 + 1e-6) + 1e-4, 6)
    mask = arcs.within_cutoff(cycle, arcs.fitting(cycle) & arcs.unsymmetric(cycle), cutoff)
    return cycle_model(plant, heading, cycle, mask, twin_pairs(cycle), cutoff, known)


def cycle_model(
    plant: Plant,
    heading: Heading,
    cycle: Cycle,
    mask: Flags,
    twins: Sequence[tuple[int, int]] = (),
    cutoff: float | None = None,
    known: Sequence[int] = (),
) -> CycleModel:
    operations = cycle.operations.tolist()
    keys = operation_keys(plant, operations)
    origins, targets = [*keys, START], [*keys, _end(cycle.ends_in_pm)]
    # A reader looks for the start's row first.
    rows = [cycle.size, *range(cycle.size)]
    before, after = np.nonzero(mask[rows])
    setups = cycle.setups[rows][before, after]
    capacity = cycle.capacity if cycle.ends_in_pm else None
    shortest_first = np.cumsum(np.sort(cycle.durations))
    return CycleModel(
        heading=heading,
        names={key: plant.label(item) for key, item in zip(keys, operations, strict=True)},
        processing=dict(zip(keys, (cycle.durations / HOUR).tolist(), strict=True)),
        setups={
            (origins[rows[i]], targets[j]): setup
            for i, j, setup in zip(before.tolist(), after.tolist(), setups.tolist(), strict=True)
        },
        capacity=None if capacity is None else capacity / HOUR,
        pm_penalty=cycle.pm_penalty,
        most_orders=cycle.size if capacity is None else int((shortest_first <= capacity).sum()),
        twins=tuple((keys[first], keys[second]) for first, second in twins),
        cutoff=cutoff,
        known_path=tuple(keys[node] for node in known),
    )


def _end(in_pm: bool) -> str:
    return "pm" if in_pm else "(end)"
