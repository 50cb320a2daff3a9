"""The whole-plant optimiser: dispatching rules, then local search beside CP-SAT."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from pmdsl.base.budget import Budget, Listener, Progress
from pmdsl.optimize.incumbent import CP_SAT, Board, Entry, Standing
from pmdsl.optimize.kernels.compiling import Kernels
from pmdsl.optimize.needless_pms import without_needless_pms
from pmdsl.optimize.proof.cp_sat import ProofSettings, proof_share, prove
from pmdsl.optimize.search.rounds import Effort
from pmdsl.plant import Objective, Plant
from pmdsl.schedule.dispatching import dispatch, rules_for
from pmdsl.schedule.plan import OPTIMIZED, Plan, make_plan
from pmdsl.schedule.repair import repair_deadlocks
from pmdsl.solvers.worker import NoAnswerError, Worker

if TYPE_CHECKING:
    from pmdsl.optimize.search.threads import Search

_DISPATCH_SHARE = 0.1
_TIE_SHARE = 0.03
_SETTLED_TIE_SHARE = 0.25
_SECONDS_TO_LOAD_KERNELS = 1.2
# CP-SAT's deterministic seconds, for each iteration that the search may make.
_WORK_PER_ITERATION = 2e-6


@dataclass(frozen=True)
class SearchSettings:
    workers: int
    seed: int
    iterations: int | None  # for each worker


@dataclass(frozen=True)
class Optimized:
    plan: Plan
    bound: Fraction
    finder: str
    notes: tuple[str, ...]


@dataclass
class Optimizer:
    plant: Plant
    objective: Objective
    settings: SearchSettings
    kernels: Kernels
    listener: Listener

    def run(self, known: Sequence[tuple[Plan, str]], bound: Fraction, budget: Budget) -> Optimized:
        """`known` holds at least one plan, each with what found it."""
        self._notes: list[str] = []
        starts = [*known, *self._dispatched(budget)]
        start, starter = min(starts, key=lambda pair: pair[0].metrics.standing(self.objective))
        self._board = board = Board(self._entry(start, starter), bound)
        searched = self._search(budget)
        plan, finder = make_plan(self.plant, OPTIMIZED, board.best.sequences), board.best.finder
        # The search compares floats. The promise is about exact values.
        if start.metrics.standing(self.objective) < plan.metrics.standing(self.objective):
            plan, searched = make_plan(self.plant, OPTIMIZED, start.sequences), False
            finder = starter
        if not searched:
            plan = without_needless_pms(self.plant, self.objective, plan)
        return Optimized(plan, board.bound, finder, tuple(self._notes))

    def _entry(self, plan: Plan, finder: str) -> Entry:
        value, makespan, pms = plan.metrics.standing(self.objective)
        return Entry(Standing(float(value), makespan, pms), plan.sequences, finder)

    def _dispatched(self, budget: Budget) -> list[tuple[Plan, str]]:
        self.listener(Progress("dispatching"))
        share = budget.at_most(budget.left * _DISPATCH_SHARE)
        plans: list[tuple[Plan, str]] = []
        for rule in rules_for(self.objective):
            # On a large plant the first rule is worth more than any search from the passes.
            patient = self.settings.iterations or not plans
            if sequences := dispatch(self.plant, rule, budget if patient else share):
                plans.append((make_plan(self.plant, OPTIMIZED, sequences), f"dispatching ({rule})"))
        return plans

    def _search(self, budget: Budget) -> bool:
        """False if the kernels were not ready in time."""
        iterations = self.settings.iterations
        share = proof_share(self.plant, self.objective)
        if not self.kernels.wait(Budget.of(0)) and share and not iterations:
            self._watch([partial(self._prove, share=share / 2)], "compiling the search", budget)
        to_load = budget.less(_SECONDS_TO_LOAD_KERNELS)
        self._tell("compiling the search" if self.kernels.must_compile else "loading the search")
        if not (self.kernels.wait(to_load) and to_load.left):
            if not (budget.stop.is_set() or self._board.is_settled):
                reason = self.kernels.failure or "it was not ready within the time limit"
                self._notes.append(f"The local search did not run: {reason}.")
            return False
        from pmdsl.optimize.search.encoding import Encoding
        from pmdsl.optimize.search.pool import Elite
        from pmdsl.optimize.search.threads import Search

        encoding, elite = Encoding(self.plant, self.objective), Elite()
        count, seed = self.settings.workers, self.settings.seed
        searches = [Search(encoding, self._board, seed, number) for number in range(count)]

        def work(search: "Search", own: Budget) -> None:
            effort = Effort(own, iterations)
            search.warm_up(effort)
            if search is searches[-1] and share:
                self._prove(own, share)
            search.evolve(effort, elite, count)

        for_ties = budget.left * _TIE_SHARE * (self.objective is not Objective.MAKESPAN)
        self._watch(
            [partial(work, search) for search in searches], "searching", budget.less(for_ties)
        )
        if iterations and not (budget.less(for_ties).left or budget.stop.is_set()):
            self._notes.append("The time ran out before the iterations, so this will not repeat.")
        self._tell("breaking ties")
        if self._board.is_settled and not iterations:
            budget = budget.at_most(budget.left * _SETTLED_TIE_SHARE)
        searches[0].finish(Effort(budget, iterations and 1 + iterations // 4))
        return True

    def _prove(self, budget: Budget, share: float) -> None:
        board, iterations = self._board, self.settings.iterations
        if board.is_settled or not budget.left:
            return
        work = iterations and iterations * _WORK_PER_ITERATION * share
        settings = ProofSettings(budget.left * (1 if work else share), self.settings.seed, work)
        known = board.best.sequences
        try:
            with closing(Worker()) as worker:
                proof = worker.call(budget, prove, self.plant, self.objective, known, settings)
        except NoAnswerError as error:
            self._notes += [f"CP-SAT failed: {reason}." for reason in error.args]
            return
        if proof.sequences:
            sequences = repair_deadlocks(self.plant, proof.sequences).sequences
            board.offer(self._entry(make_plan(self.plant, OPTIMIZED, sequences), CP_SAT))
        board.bound = max(board.bound, proof.bound)

    def _watch(self, jobs: Sequence[Callable[[Budget], None]], stage: str, budget: Budget) -> None:
        """Runs the jobs side by side, and stops them on a proof or an interruption."""
        if self._board.is_settled:
            return
        own = Budget(budget.deadline)
        # A run that must repeat stops where the search sees the proof, not where we do.
        repeats = self.settings.iterations is not None
        with ThreadPoolExecutor(len(jobs)) as threads:
            try:
                running = [threads.submit(job, own) for job in jobs]
                while wait(running, timeout=0.05).not_done and not budget.stop.is_set():
                    if self._board.is_settled and not repeats:
                        break
                    self._tell(stage)
            finally:
                own.stop.set()
        for job in running:
            job.result()

    def _tell(self, stage: str) -> None:
        self.listener(Progress(stage, Fraction(self._board.best.standing.cost), self._board.bound))
