"""The whole-plant optimiser: from the best plan so far, local search beside CP-SAT."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from pmdsl.base.budget import Budget, Listener, Progress
from pmdsl.optimize.incumbent import CP_SAT, Found, Incumbent
from pmdsl.optimize.kernels.compiling import Kernels
from pmdsl.optimize.needless_pms import without_needless_pms
from pmdsl.optimize.proof.cp_sat import ProofSettings, proof_share, prove
from pmdsl.optimize.search.rounds import Effort
from pmdsl.plant import Objective, Plant
from pmdsl.schedule.core.scoring import Score
from pmdsl.schedule.lowering import lowered
from pmdsl.schedule.plan import OPTIMIZED, Plan, make_plan
from pmdsl.solvers.worker import NoAnswerError, Worker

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
    waits_for_compiling: bool = False  # and has that much more time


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
        start, starter = min(known, key=lambda pair: self._rank(pair[0]))
        first = self._found(start, starter)
        self._incumbent = incumbent = Incumbent(first, bound)
        searched = self._search(budget)
        plan, finder = replace(start, name=OPTIMIZED), starter
        if incumbent.best is not first:
            found = make_plan(self.plant, OPTIMIZED, incumbent.best.sequences())
            # The search compares floats. The promise is about exact values.
            if self._rank(found) <= self._rank(start):
                plan, finder = found, incumbent.best.finder
        if not searched:
            plan = without_needless_pms(self.plant, self.objective, plan, Budget.of(1))
        bound = incumbent.bound_below(plan.metrics.value(self.objective))
        return Optimized(plan, bound, finder, tuple(self._notes))

    def _rank(self, plan: Plan) -> tuple[object, ...]:
        return *plan.metrics.standing(self.objective), plan.metrics.urgency

    def _found(self, plan: Plan, finder: str) -> Found:
        value, makespan, pms = plan.metrics.standing(self.objective)
        shop = lowered(self.plant)
        urgency = sum(
            shop.operations[shop.finals[index]].urgency * order.completion
            for index, order in enumerate(plan.metrics.orders)
        )
        return Found(Score(float(value), makespan, pms, urgency), finder, lambda: plan.sequences)

    def _await_kernels(self, budget: Budget, share: float) -> Budget | None:
        """The time that is left once they can be loaded."""
        since, waits = time.monotonic(), self.settings.waits_for_compiling
        if not self.kernels.wait(Budget.of(0)) and share and not self.settings.iterations:
            self._watch([partial(self._prove, share=share / 2)], "compiling the search", budget)
        self._tell("compiling the search" if self.kernels.must_compile else "loading the search")
        if waits and self.kernels.must_compile:
            self.kernels.wait(Budget(float("inf"), budget.stop))
            waited = time.monotonic() - since
            budget = budget.less(-waited)
            self.listener(Progress("loading the search", added_seconds=waited))
        to_load = budget.less(_SECONDS_TO_LOAD_KERNELS)
        if self.kernels.wait(to_load) and to_load.left:
            return budget
        if not (budget.stop.is_set() or self._incumbent.is_settled):
            reason = self.kernels.failure or "it was not ready within the time limit"
            self._notes.append(f"The local search did not run: {reason}.")
        return None

    def _search(self, whole: Budget) -> bool:
        """False if the kernels were not ready in time."""
        iterations, count = self.settings.iterations, self.settings.workers
        share = proof_share(self.plant, self.objective)
        if (budget := self._await_kernels(whole, share)) is None:
            return False
        from pmdsl.optimize.search.threads import Search

        search = Search(self.plant, self.objective, self._incumbent, self.settings.seed, count)

        def work(thread: int, own: Budget) -> None:
            proves = share * (thread == count - 1)
            search.run(thread, Effort(own, iterations), partial(self._prove, own, proves))

        has_priorities = any(order.priority is not None for order in self.plant.orders)
        has_ties = self.objective is not Objective.MAKESPAN or has_priorities
        to_search = budget.less(budget.left * _TIE_SHARE * has_ties)
        self._watch([partial(work, thread) for thread in range(count)], "searching", to_search)
        if iterations and not (to_search.left or budget.stop.is_set()):
            self._notes.append("The time ran out before the iterations, so this will not repeat.")
        self._tell("breaking ties")
        if self._incumbent.is_settled and not iterations:
            budget = budget.at_most(budget.left * _SETTLED_TIE_SHARE)
        search.finish(Effort(budget, iterations and 1 + iterations // 4))
        return True

    def _prove(self, budget: Budget, share: float) -> None:
        incumbent, iterations = self._incumbent, self.settings.iterations
        if incumbent.is_settled or not (share and budget.left):
            return
        work = iterations and iterations * _WORK_PER_ITERATION * share
        settings = ProofSettings(budget.left * (1 if work else share), self.settings.seed, work)
        known = make_plan(self.plant, OPTIMIZED, incumbent.best.sequences()).activities
        try:
            with closing(Worker()) as worker:
                proof = worker.call(budget, prove, self.plant, self.objective, known, settings)
        except NoAnswerError as error:
            self._notes += [f"CP-SAT failed: {reason}." for reason in error.args]
            return
        if proof.sequences:
            incumbent.offer(self._found(make_plan(self.plant, OPTIMIZED, proof.sequences), CP_SAT))
        incumbent.add_bound(proof.bound)

    def _watch(self, jobs: Sequence[Callable[[Budget], None]], stage: str, budget: Budget) -> None:
        """Runs the jobs side by side, and stops them on a proof or an interruption."""
        if self._incumbent.is_settled:
            return
        own = Budget(budget.deadline)
        # A run that must repeat stops where the search sees the proof, not where we do.
        repeats = self.settings.iterations is not None
        with ThreadPoolExecutor(len(jobs)) as threads:
            try:
                running = [threads.submit(job, own) for job in jobs]
                while wait(running, timeout=0.05).not_done and not budget.stop.is_set():
                    if self._incumbent.is_settled and not repeats:
                        break
                    self._tell(stage)
            finally:
                own.stop.set()
        for job in running:
            job.result()

    def _tell(self, stage: str) -> None:
        incumbent = self._incumbent
        self.listener(Progress(stage, Fraction(incumbent.best.score.cost), incumbent.bound))
