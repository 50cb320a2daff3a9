"""The whole-plant optimiser: from the best plan so far, local search beside CP-SAT."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from pmdsl.base.budget import Budget, Listener, Progress
from pmdsl.optimize.incumbent import CP_SAT, Incumbent, found_in
from pmdsl.optimize.kernels.compiling import Kernels
from pmdsl.optimize.leeway import Leeway
from pmdsl.optimize.needless_pms import without_needless_pms
from pmdsl.optimize.proof.cp_sat import ProofSettings, proof_share, prove
from pmdsl.optimize.search.rounds import Effort
from pmdsl.optimize.search.strategy import Phase, phases
from pmdsl.plant import Objective, Plant
from pmdsl.schedule.lowering.shop import firmness
from pmdsl.schedule.plan import OPTIMIZED, Plan, make_plan
from pmdsl.schedule.timing import time_sequences
from pmdsl.solvers.worker import NoAnswerError, Worker

_TIE_SHARE = 0.03
_SETTLED_TIE_SHARE = 0.25
_STEADYING_SHARE, _STEADY_TIE_SHARE = 0.6, 0.08
# Where a scarce crew decides the makespan, CP-SAT improves a good plan faster than replays do.
_LEAST_TO_POLISH, _POLISHING_SHARE = 0.5, 0.93
_MOST_POLISHING = 4  # threads; each starts a process
_SECONDS_TO_LOAD_KERNELS = 1.2
# CP-SAT's deterministic seconds, for each iteration that the search may make.
_WORK_PER_ITERATION = 2e-6


@dataclass(frozen=True)
class SearchSettings:
    workers: int
    seed: int
    iterations: int | None  # for each worker
    waits_for_compiling: bool = False  # and has that much more time
    leeway: Leeway | None = None


@dataclass(frozen=True)
class Optimized:
    plan: Plan
    bound: Fraction
    firm_bound: Fraction
    finder: str
    notes: tuple[str, ...]


@dataclass
class Optimizer:
    plant: Plant
    objective: Objective
    settings: SearchSettings
    kernels: Kernels
    listener: Listener

    def run(
        self,
        known: Sequence[tuple[Plan, str]],
        bound: Fraction,
        firm_bound: Fraction,
        budget: Budget,
    ) -> Optimized:
        """`known` holds at least one plan, each with what found it."""
        plant, objective, leeway = self.plant, self.objective, self.settings.leeway
        self._notes: list[str] = []
        self._firm_bounds = [firm_bound]
        start, starter = min(known, key=lambda pair: pair[0].metrics.rank(objective))
        first = found_in(plant, objective, start, starter)
        self._incumbent = incumbent = Incumbent(first, bound, float(firm_bound) * firmness(plant))
        rest = self._search(budget)
        steadier = self._steady(leeway, rest) if leeway and rest else []
        plan, finder = start, starter
        if incumbent.best is not first:
            found = make_plan(plant, OPTIMIZED, *incumbent.best.draft())
            # The search compares floats. The promise is about exact values.
            if found.metrics.rank(objective) <= start.metrics.rank(objective):
                plan, finder = found, incumbent.best.finder
        if not (rest or leeway):
            plan = without_needless_pms(plant, objective, plan, Budget.of(1))
        bound = incumbent.bound_below(plan.metrics.value(objective))
        firm = plan.metrics.firm_tardiness
        firm_bound = max((own for own in self._firm_bounds if own <= firm), default=Fraction())
        if leeway:
            plan, finder, note = leeway.choose(
                plant, objective, [*known, (plan, finder), *steadier]
            )
            self._notes += [note] * bool(note)
        return Optimized(
            replace(plan, name=OPTIMIZED), bound, firm_bound, finder, tuple(self._notes)
        )

    def _await_kernels(self, budget: Budget, share: float) -> Budget | None:
        """The time that is left once they can be loaded."""
        since, waits = time.monotonic(), self.settings.waits_for_compiling
        is_proving = share and not (self.settings.iterations or self._incumbent.is_settled)
        if not self.kernels.wait(Budget.of(0)) and is_proving:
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

    def _search(self, whole: Budget) -> Budget | None:
        """Returns the time that is left, or None if the kernels were not ready in time."""
        settings, share = self.settings, proof_share(self.plant, self.objective)
        if (budget := self._await_kernels(whole, share)) is None:
            return None
        has_priorities = any(order.priority is not None for order in self.plant.orders)
        has_ties = self.objective is not Objective.MAKESPAN or has_priorities
        kept = _STEADYING_SHARE if settings.leeway else _TIE_SHARE * has_ties
        to_search, iterations = budget.less(budget.left * kept), settings.iterations
        search = self.plant, self.objective, self._incumbent, settings.seed, settings.workers
        for phase in phases(*search, to_search):
            moves = iterations and 1 + int((iterations - 1) * phase.share) // phase.move_cost
            own = to_search if iterations else to_search.at_most(to_search.left * phase.share)
            self._run_phase(phase, own, moves, share * phase.proves)
            if phase.own and phase.own.is_settled:
                phase.stage.finish(Effort(own.at_most(own.left * _SETTLED_TIE_SHARE), moves))
        if iterations and not (to_search.left or budget.stop.is_set()):
            self._notes.append("The time ran out before the iterations, so this will not repeat.")
        if not settings.leeway:
            self._tell("breaking ties")
            is_early = self._incumbent.is_settled and not iterations
            own = budget.at_most(budget.left * _SETTLED_TIE_SHARE) if is_early else budget
            phase.stage.finish(Effort(own, moves and 1 + moves // 4))
        return budget

    def _run_phase(self, phase: Phase, budget: Budget, moves: int | None, proving: float) -> None:
        count, watched = self.settings.workers, phase.own or self._incumbent
        polishes = phase.is_packing and proving >= _LEAST_TO_POLISH

        def work(thread: int, own: Budget) -> None:
            is_polishing = polishes and thread >= count - _MOST_POLISHING
            proves = _POLISHING_SHARE if is_polishing else proving * (thread == count - 1)
            interlude = partial(self._prove, own, proves, count - 1 - thread)
            phase.stage.run(thread, Effort(own, moves), interlude)

        if not watched.is_settled:
            jobs = [partial(work, thread) for thread in range(count)]
            self._watch(jobs, "searching", budget, lambda: watched.is_settled)

    def _steady(self, leeway: Leeway, budget: Budget) -> list[tuple[Plan, str]]:
        from pmdsl.optimize.search.steadying.pricing import Steadying

        settings = self.settings
        steadying = Steadying(self.plant, self.objective, leeway, self._incumbent, settings.seed)

        def work(thread: int, own: Budget) -> None:
            steadying.run(thread, settings.workers, Effort(own, settings.iterations))

        jobs = [partial(work, thread) for thread in range(settings.workers)]
        seconds = budget.left
        to_undo = budget.less(seconds * _STEADY_TIE_SHARE)
        self._watch(jobs, "undoing changes", to_undo, lambda: steadying.is_settled)
        to_tidy = budget if settings.iterations else budget.at_most(seconds * _SETTLED_TIE_SHARE)
        steadying.finish(Effort(to_tidy, settings.iterations and 1 + settings.iterations // 4))
        found = steadying.steadiest()
        return [(make_plan(self.plant, OPTIMIZED, *found.draft()), found.finder)] if found else []

    def _prove(self, budget: Budget, share: float, offset: int = 0) -> None:
        plant, incumbent, iterations = self.plant, self._incumbent, self.settings.iterations
        if incumbent.is_settled or not (share and budget.left):
            return
        work = iterations and iterations * _WORK_PER_ITERATION * share
        settings = ProofSettings(
            budget.left * (1 if work else share), self.settings.seed + offset, work
        )
        known = time_sequences(plant, *incumbent.best.draft())
        try:
            with closing(Worker()) as worker:
                proof = worker.call(budget, prove, plant, self.objective, known, settings)
        except NoAnswerError as error:
            self._notes += [f"CP-SAT failed: {reason}." for reason in error.args]
            return
        if proof.sequences:
            plan = make_plan(plant, OPTIMIZED, proof.sequences, proof.like)
            incumbent.offer(found_in(plant, self.objective, plan, CP_SAT))
        incumbent.add_bound(proof.bound)
        self._firm_bounds.append(proof.firm_bound)
        incumbent.least_firm = float(max(self._firm_bounds)) * firmness(plant)

    def _watch(
        self,
        jobs: Sequence[Callable[[Budget], None]],
        stage: str,
        budget: Budget,
        is_settled: Callable[[], bool] = lambda: False,
    ) -> None:
        """Runs the jobs side by side, and stops them on a proof or an interruption."""
        own = Budget(budget.deadline)
        # A run that must repeat stops where the search sees the proof, not where we do.
        repeats = self.settings.iterations is not None
        if budget.stop.is_set():
            return
        with ThreadPoolExecutor(len(jobs)) as threads:
            try:
                running = [threads.submit(job, own) for job in jobs]
                while wait(running, timeout=0.05).not_done and not budget.stop.is_set():
                    if is_settled() and not repeats:
                        break
                    self._tell(stage)
            finally:
                own.stop.set()
        for job in running:
            job.result()

    def _tell(self, stage: str) -> None:
        incumbent = self._incumbent
        self.listener(Progress(stage, Fraction(incumbent.best.value), incumbent.bound))
