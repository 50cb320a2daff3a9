"""For a large plant: improves one stretch of time after another, a different one in each thread."""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from pmdsl.optimize.search.encoding import Encoding, Steps
from pmdsl.optimize.search.rounds import Effort, Improver, Round
from pmdsl.optimize.search.tabu import TabuSearch
from pmdsl.plant import Objective
from pmdsl.plant.setup_table import Floats, Ints
from pmdsl.schedule.core.scoring import Score

_MOST_WHOLE_FOR_TARDINESS, _MOST_WHOLE_FOR_MAKESPAN = 1000, 2000
# A window's operations on a machine.
_FOR_TARDINESS, _FOR_TABU_SEARCH, _FOR_ANNEALING = (6, 16), (10, 30), (20, 60)
# With this share of the orders late, windows are so many times as long.
_OVERLOAD, _OVERLOAD_STRETCH = 0.25, 4
# After so many failures at a late order's end, this share of its windows lie at earlier steps.
_STUCK, _EARLIER_SHARE = 8, 0.6
# Where rounds have failed before, they get longer.
_PATIENCE, _LONGEST = 0.2, 10


class WorkingPlan(Protocol):
    encoding: Encoding
    random: np.random.Generator

    def load(self, steps: Steps, window: range | None = None) -> Score: ...
    def best(self) -> Steps: ...
    def ends(self) -> Any: ...


class Version(NamedTuple):
    score: Score
    steps: Steps  # by their ends, so that a range of them is a stretch of time
    ends: Ints  # of the steps


def version_of(plan: WorkingPlan, steps: Steps) -> Version:
    score = plan.load(steps, range(0))
    steps = plan.best()
    ends = plan.ends()[steps["operation"]]
    by_end = ends.argsort(kind="stable")
    return Version(score, steps[by_end], ends[by_end])


class Windows:
    """The plan that the threads share."""

    def __init__(
        self, encoding: Encoding, crowds: tuple[float, float] | None = None, longest: int = 0
    ) -> None:
        self._longest = min(encoding.size, longest or encoding.size)
        self._encoding = encoding
        self._crowds: tuple[float, float]
        self._crowds = _FOR_TABU_SEARCH if TabuSearch.suits(encoding) else _FOR_ANNEALING
        if encoding.objective is Objective.TARDINESS:
            self._crowds = _FOR_TARDINESS
        self._crowds = crowds or self._crowds
        self._lock = threading.Lock()
        self._taken: list[range] = []
        self._failures = np.zeros(encoding.size)
        self._dues = encoding.operations["due"].copy()

    @staticmethod
    def suits(encoding: Encoding) -> bool:
        if encoding.objective is Objective.TARDINESS:
            return encoding.size > _MOST_WHOLE_FOR_TARDINESS
        is_for_makespan = encoding.objective is Objective.MAKESPAN and encoding.has_fast_path
        return is_for_makespan and encoding.size > _MOST_WHOLE_FOR_MAKESPAN

    def search(
        self,
        plan: WorkingPlan,
        improver: Improver,
        effort: Effort,
        best: Callable[[], Steps],
        report: Callable[[Score, Steps], bool],
    ) -> None:
        with self._lock:
            self.version = version_of(plan, best())
        while effort.spent < 1:
            with self._lock:
                base = self.version
                window = self._choose(base, plan.random)
                self._taken.append(window)
            plan.load(base.steps, window)
            tries = self._failures[base.steps["operation"][window.start : window.stop]].mean()
            length = improver.round_length * min(_LONGEST, 1 + _PATIENCE * tries)
            improver.improve(Round(effort, length), lambda: None)
            found = version_of(plan, plan.best())
            with self._lock:
                self._taken.remove(window)
                if found.score.cost >= base.score.cost:
                    self._failures[base.steps["operation"][window.start : window.stop]] += 1
                if found.score.cost <= base.score.cost:
                    self._merge(plan, base, window, found)
                newest = self.version
            if report(newest.score, newest.steps):
                return

    def _choose(self, base: Version, random: np.random.Generator) -> range:
        size = self._encoding.size
        crowd = random.uniform(*self._crowds)
        appeal, is_tardiness = self._appeal(base), self._encoding.objective is Objective.TARDINESS
        if is_tardiness:
            late = np.count_nonzero(appeal) / len(self._encoding.finals)
            crowd *= 1 + (_OVERLOAD_STRETCH - 1) * min(1, late / _OVERLOAD)
        length = min(self._longest, int(size / self._encoding.crowd * crowd))
        appeal /= 1 + self._failures[base.steps["operation"]]
        for window in self._taken:
            appeal[window.start : window.stop + length] *= 1e-3
        totals = appeal.cumsum()
        last = int(np.searchsorted(totals, random.uniform(0, totals[-1])))
        is_stuck = is_tardiness and self._failures[base.steps["operation"][last]] > _STUCK
        if is_stuck and random.random() < _EARLIER_SHARE:
            last = self._earlier_step(base, last, random)
        end = min(size, max(length, last + 1 + int(length * random.uniform(0, 0.4))))
        return range(end - length, end)

    def _earlier_step(self, base: Version, last: int, random: np.random.Generator) -> int:
        """An order may have lost its time long before its end. A long wait is likelier drawn."""
        plant, item = self._encoding.plant, int(base.steps["operation"][last])
        place_of, path = base.steps["operation"].argsort(), [item]
        while before := plant.operations[path[-1]].predecessors:
            path.append(max(before, key=place_of.__getitem__))  # the part that came last
        places = place_of[path[::-1]]
        spans = np.maximum(1.0, np.diff(base.ends[places], prepend=plant.release_of(path[-1])))
        return int(random.choice(places, p=spans / spans.sum()))

    def _appeal(self, base: Version) -> Floats:
        """By step: how much a window that ends soon after it may gain."""
        if self._encoding.objective is not Objective.TARDINESS:
            return np.ones(self._encoding.size)
        operations, numbers = self._encoding.operations, base.steps["operation"]
        late = np.flatnonzero(base.ends > self._dues[numbers])
        appeal, own = np.zeros(self._encoding.size), operations[numbers[late]]
        appeal[-1] = 1e-9  # with lots, the one that is late need not be an order's last
        appeal[late] = np.sqrt((own["weight"] + own["firm"]) * (base.ends[late] - own["due"]))
        return appeal

    def _merge(self, plan: WorkingPlan, base: Version, window: range, found: Version) -> None:
        """If another thread has changed the plan meanwhile, both changes are tried together."""
        newest, candidates = self.version, [found]
        if newest is not base:
            is_mine = np.zeros(self._encoding.size, bool)
            is_mine[base.steps["operation"][window.start : window.stop]] = True
            steps = newest.steps.copy()
            steps[is_mine[steps["operation"]]] = found.steps[is_mine[found.steps["operation"]]]
            candidates.insert(0, version_of(plan, steps))
        self.version = min([*candidates, newest], key=lambda version: version.score.cost)


def somewhere(plan: WorkingPlan, length: int) -> range:
    """A window of so many steps, or the whole plan."""
    size = plan.encoding.size
    first = int(plan.random.integers(size)) - length // 2
    first = max(0, min(first, size - length))
    return range(first, min(size, first + length))
