"""The choice that one cycle poses: which operations run before the next PM, and in what order."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pmdsl.base.units import HOUR, Time
from pmdsl.plant.setup_table import Floats, Ints, SetupTable


@dataclass(frozen=True, eq=False)
class Cycle:
    """Nodes are the operations that remain, numbered by preference: smallest factor first.

    Costs are hours. They only steer, so floats will do; what fits is decided on exact times.
    """

    table: SetupTable
    slots: Ints
    durations: Ints
    factors: Floats
    after_pm: bool
    capacity: Time | None  # operating time until the PM falls due
    pm_penalty: float

    @property
    def size(self) -> int:
        return len(self.slots)

    @cached_property
    def operations(self) -> Ints:
        return self.table.operations[self.slots]

    @cached_property
    def ends_in_pm(self) -> bool:
        return self.capacity is not None and int(self.durations.sum()) > self.capacity

    @cached_property
    def opening(self) -> Floats:
        setups = self.table.from_start if self.after_pm else self.table.from_last
        return setups[self.slots] / HOUR * self.factors

    @cached_property
    def into_pm(self) -> Floats:
        return self.table.into_pm[self.slots] / HOUR * self.ends_in_pm

    def changes(self, before: Ints, after: Ints) -> Floats:
        setups = self.table.between(self.slots[before], self.slots[after])
        return setups / HOUR * self.factors[after]

    @cached_property
    def setups(self) -> Floats:
        """Between all nodes. The extra row is the start, and the extra column the end."""
        nodes = np.arange(self.size)
        setups = np.zeros((self.size + 1, self.size + 1))
        setups[:-1, :-1] = self.changes(nodes[:, None], nodes)
        setups[-1, :-1], setups[:-1, -1] = self.opening, self.into_pm
        return setups

    def slack(self, path: Sequence[int]) -> Time | None:
        if self.capacity is None:
            return None
        return self.capacity - int(self.durations[list(path)].sum())

    def allows(self, path: Sequence[int]) -> bool:
        if not path or len(set(path)) < len(path):
            return False
        return (self.slack(path) or 0) >= 0 and (self.ends_in_pm or len(path) == self.size)

    def objective(self, path: Sequence[int]) -> float:
        nodes = np.array(path)
        total = self.opening[path[0]] + self.changes(nodes[:-1], nodes[1:]).sum()
        if self.ends_in_pm:
            total += self.pm_penalty * self.into_pm[path[-1]] + (self.slack(path) or 0) / HOUR
        return float(total)
