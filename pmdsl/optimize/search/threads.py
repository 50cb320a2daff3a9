"""What each thread does, by the plant's shape, and what the threads share."""

from collections.abc import Callable
from functools import partial

from pmdsl.optimize.incumbent import LOCAL_SEARCH, Found, Incumbent
from pmdsl.optimize.search.annealing import Annealing
from pmdsl.optimize.search.encoding import Encoding, Steps
from pmdsl.optimize.search.evolution import Evolution
from pmdsl.optimize.search.finishing import finish
from pmdsl.optimize.search.flow_shop import FlowShop
from pmdsl.optimize.search.one_machine import OneMachine
from pmdsl.optimize.search.outlook_annealing import OutlookAnnealing
from pmdsl.optimize.search.pacing import paced, suits_pacing
from pmdsl.optimize.search.pool import Pool
from pmdsl.optimize.search.reinsertion import Reinsertion
from pmdsl.optimize.search.rounds import Effort, Improver, Round
from pmdsl.optimize.search.tabu import TabuSearch
from pmdsl.optimize.search.windows import Windows
from pmdsl.optimize.search.working_plan import WorkingPlan
from pmdsl.plant import Objective, Sequences
from pmdsl.schedule.core.scoring import Score, is_better

# The searches over one sequence of orders, with their shares of the effort. What is left goes to
# the general search, in which orders may overtake each other.
_FOR_ONE_SEQUENCE: tuple[tuple[type[OneMachine | FlowShop], float], ...] = (
    (OneMachine, 1.0),
    (FlowShop, 0.6),
)
_PACING_SHARE = 0.3  # at most


class Search:
    def __init__(self, encoding: Encoding, incumbent: Incumbent, seed: int, threads: int) -> None:
        self._encoding = encoding
        self._incumbent = incumbent
        self._plans = [WorkingPlan(encoding, seed, thread) for thread in range(threads)]
        self.pool = Pool()
        self._windows = Windows(encoding) if Windows.suits(encoding) else None
        self._latest: tuple[Found, Steps] | None = None

    def run(self, thread: int, effort: Effort, interlude: Callable[[], None]) -> None:
        plan, encoding = self._plans[thread], self._encoding
        for kind, share in _FOR_ONE_SEQUENCE:
            if kind.suits(encoding.plant, encoding.objective):
                interlude()
                search = kind(encoding.plant, encoding.objective, plan.random)
                turn, start = Round(effort, float("inf"), share), self._incumbent.best.sequences()
                search.search(start, turn, partial(self._offer_sequences, plan))
                interlude = _nothing
        if thread == 0 and suits_pacing(encoding):
            turn = Round(effort, float("inf"), effort.spent + _PACING_SHARE)
            plan.load(paced(plan, self.best_steps(), turn))
            self._report(plan)
        if effort.spent >= 1 or self._incumbent.is_settled:
            return
        improver = _improver(plan, in_windows=self._windows is not None)
        if self._windows:
            interlude()
            self._windows.search(plan, improver, effort, self.best_steps, self._offer)
        else:
            evolution = Evolution(plan, improver, self.best_steps, partial(self._report, plan))
            evolution.warm_up(effort)
            interlude()
            evolution.run(effort, self.pool, len(self._plans))

    def finish(self, effort: Effort) -> None:
        plan = self._plans[0]
        plan.load(self.best_steps())
        finish(plan, effort, partial(self._report, plan))

    def best_steps(self) -> Steps:
        best, latest = self._incumbent.best, self._latest
        if latest is None or latest[0] is not best:
            latest = self._latest = best, self._encoding.steps(best.sequences())
        return latest[1]

    def _offer(self, score: Score, steps: Steps) -> bool:
        """Returns whether the search may stop."""
        if is_better(score, self._incumbent.best.score):
            found = Found(score, LOCAL_SEARCH, partial(self._encoding.draft, steps))
            self._latest = found, steps
            self._incumbent.offer(found)
        return self._incumbent.is_settled

    def _report(self, plan: WorkingPlan) -> bool:
        if is_better(score := plan.best_score, self._incumbent.best.score):
            return self._offer(score, plan.best())
        return self._incumbent.is_settled

    def _offer_sequences(self, plan: WorkingPlan, cost: float, sequences: Sequences) -> bool:
        if cost < self._incumbent.best.score.cost:
            plan.load(self._encoding.steps(sequences))
            return self._report(plan)
        return self._incumbent.is_settled


def _improver(plan: WorkingPlan, in_windows: bool) -> Improver:
    encoding = plan.encoding
    if TabuSearch.suits(encoding):
        return TabuSearch(plan, in_windows)
    if Reinsertion.suits(encoding) and not in_windows:
        return Reinsertion(plan)
    if encoding.objective is Objective.TARDINESS:
        return OutlookAnnealing(plan, in_windows)
    return Annealing(plan, in_windows)


def _nothing() -> None:
    pass
