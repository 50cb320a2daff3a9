"""A pool of good plans that differ from each other, and the plans that lie between them."""

import threading
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from pmdsl.optimize.search.encoding import Encoding, Steps
from pmdsl.plant.setup_table import Ints
from pmdsl.schedule.core.scoring import Score

# The distance that members must keep at first, as a share of the first members' mean distance.
_SPREAD = 0.3


@dataclass(frozen=True, eq=False)
class Member:
    """The arrays are by operation."""

    score: Score
    steps: Steps
    ends: Ints
    machines: Ints
    places: Ints  # on the machine


def member(encoding: Encoding, score: Score, steps: Steps, ends: Ints) -> Member:
    machines = encoding.choices["machine"][steps["choice"]].astype(np.int64)
    by_machine = np.argsort(machines, kind="stable")
    places = np.empty(len(steps), np.int64)
    lanes = machines[by_machine]
    places[steps["operation"][by_machine]] = np.arange(len(steps)) - np.searchsorted(lanes, lanes)
    by_operation = np.argsort(steps["operation"])
    return Member(score, steps[by_operation], ends, machines[by_operation], places)


def distance(first: Member, second: Member) -> int:
    shifted = np.abs(first.places - second.places)
    return int(np.where(first.machines == second.machines, shifted, 4).sum())


def relinked(
    encoding: Encoding, first: Member, second: Member, scatter: float, random: np.random.Generator
) -> Steps:
    """A plan part of the way from one to the other. Orders differ in how far by up to `scatter`."""
    orders, machines = len(encoding.plant.orders), len(encoding.plant.machines)
    shares = random.uniform(0.35, 0.65) + random.uniform(-scatter, scatter, orders)
    # Past either plan, the steps of a route could come out in the wrong order.
    share = shares.clip(0, 1)[encoding.order_of]
    moments = (1 - share) * first.ends + share * second.ends
    same = first.machines == second.machines
    # A machine's PMs only make sense together, so they come from one plan.
    from_second = np.where(
        same, random.random(machines)[first.machines] < 0.5, random.random(len(same)) < share
    )
    steps: Steps = np.where(from_second, second.steps, first.steps)
    # The sort is stable, so the steps of a route stay in order where they tie.
    return steps[np.argsort(moments, kind="stable")]


def _standing(own: Member) -> tuple[float, int, int]:
    return own.score.cost, own.score.makespan, own.score.pms


class Pool:
    def __init__(self) -> None:
        self._members: list[Member] = []
        self._distances: dict[tuple[Member, Member], int] = {}
        self._spread = 0.0
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._members)

    def plans(self) -> list[Steps]:
        with self._lock:
            return [own.steps[own.ends.argsort(kind="stable")] for own in self._members]

    def parents(self, random: np.random.Generator) -> tuple[Member, Member]:
        with self._lock:
            first, second = random.choice(len(self._members), 2, replace=False)
            return self._members[first], self._members[second]

    def admit(self, new: Member, capacity: int, spent: float) -> None:
        """Over capacity, the worse of two that are too alike leaves, or else the worst.

        What counts as too alike shrinks as the effort is spent, so the pool converges at the end.
        """
        with self._lock:
            self._distances |= {(old, new): distance(old, new) for old in self._members}
            self._members.append(new)
            if len(self._members) <= capacity:
                self._spread = _SPREAD * float(np.mean([*self._distances.values()] or 0))
                return
            closest = min(combinations(self._members, 2), key=self._distances.__getitem__)
            crowded = self._distances[closest] <= self._spread * (1 - spent)
            leaver = max(closest if crowded else self._members, key=_standing)
            self._members.remove(leaver)
            self._distances = {p: d for p, d in self._distances.items() if leaver not in p}
