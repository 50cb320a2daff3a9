"""Everything that a cycle's model file says. The templates only print it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pmdsl.base.units import HOUR
from pmdsl.codegen import arcs
from pmdsl.codegen.cycle import Cycle
from pmdsl.codegen.data import Row, Table, other_names, single
from pmdsl.codegen.names import operation_keys, operation_label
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

    editable = False

    @property
    def end(self) -> str:
        return _end(self.capacity is not None)

    @property
    def known_arcs(self) -> set[tuple[str, str]]:
        return set(pairwise((START, *self.known_path, self.end))) if self.known_path else set()

    @property
    def shown_names(self) -> dict[str, str]:
        return other_names(self.names, self.names.values())

    @property
    def tables(self) -> list[Table]:
        tables = [single("most_orders", self.most_orders, "No path holds more.")]
        if self.cutoff is not None:
            note = "A heuristic found a path that costs no more than this."
            tables.append(single("cutoff", self.cutoff, note))
        if self.capacity is None:
            tables.append(Table("ORDERS", ("j",), (), [(key,) for key in self.names]))
        else:
            tables += pm_tables(self.capacity, self.pm_penalty)
            tables.append(Table("ORDERS", ("j",), ("processing",), list(self.processing.items())))
        rows: list[Row] = [(*arc, time) for arc, time in self.setups.items()]
        note = "Without the arcs that an optimal path does not need." if self.cutoff else ""
        tables.append(Table("ARCS", ("i", "j"), ("setup",), rows, note))
        if self.subtours:
            cuts = list(enumerate(self.subtours, 1))
            rows = [(number, cut.witness) for number, cut in cuts]
            note = "Groups in which the relaxation would circle."
            tables.append(Table("CUTS", ("c",), ("witness",), rows, note, keys=("witness",)))
            rows = [(number, key) for number, cut in cuts for key in cut.group]
            tables.append(Table("GROUPS", ("c", "j"), (), rows, keys=("j",)))
        if self.twins:
            note = "Orders with the same processing time and setups, the more urgent first."
            tables.append(Table("TWINS", ("i", "j"), (), self.twins, note))
        return tables

    def path(self, chosen: Sequence[tuple[str, str]]) -> tuple[int, ...]:
        """The nodes along the chosen arcs."""
        nodes = {key: node for node, key in enumerate(self.names)}
        after, path, key = dict(chosen), [], START
        while (key := after.pop(key, self.end)) != self.end:
            path.append(nodes[key])
        return tuple(path)


def pm_tables(capacity: float, penalty: float) -> list[Table]:
    return [
        single("capacity", capacity, "Operating hours until the PM falls due."),
        single("pm_penalty", penalty, "The cost of one hour of setup into the PM."),
    ]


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
        names={
            key: operation_label(plant, item) for key, item in zip(keys, operations, strict=True)
        },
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
