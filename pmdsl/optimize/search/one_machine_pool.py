"""Good sequences for one machine that differ from each other, and their offspring."""

from typing import NamedTuple

import numpy as np

from pmdsl.plant.setup_table import Ints


class Member(NamedTuple):
    cost: float
    sequence: Ints
    successors: Ints


class Pool:
    def __init__(self, capacity: int, random: np.random.Generator) -> None:
        self._capacity, self._random = capacity, random
        self.members: list[Member] = []  # the best first

    @property
    def is_full(self) -> bool:
        return len(self.members) >= self._capacity

    def child(self) -> Ints:
        """Linear order crossover: one parent's block stays in place, the rest follow the other."""
        one, other = self._random.permutation(len(self.members))[:2]
        mother, father = self.members[one].sequence, self.members[other].sequence
        first, end = sorted(self._random.integers(len(mother) + 1, size=2))
        is_free = np.ones(len(mother), bool)
        is_free[mother[first:end]] = False
        rest = father[is_free[father]]
        return np.concatenate([rest[:first], mother[first:end], rest[first:]])

    def admit(self, cost: float, sequence: Ints, spacing: float) -> None:
        """It must beat all that differ in no more than this share of the jobs' successors."""
        successors = np.full(len(sequence), -1)
        successors[sequence[:-1]] = sequence[1:]
        if self.is_full:
            differences = (np.array([m.successors for m in self.members]) != successors).mean(
                axis=1
            )
            close = np.flatnonzero(differences <= spacing)
            rival, loser = close[[0, -1]] if len(close) else (-1, -1)
            if self.members[rival].cost < cost:
                return
            del self.members[loser]
        self.members.append(Member(cost, sequence, successors))
        self.members.sort(key=lambda member: member.cost)
