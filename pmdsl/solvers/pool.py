"""Where cycle models are solved: in worker processes, or in this one for a tiny plant."""

import locale
import queue
import threading
from types import TracebackType
from typing import Self

from pmdsl.base.budget import Budget
from pmdsl.base.files import reason_of
from pmdsl.codegen.cycle_model import CycleModel
from pmdsl.solvers.backend import Answer, Backend, is_available, solve_model
from pmdsl.solvers.worker import NoAnswerError, Worker

# Translation has no time limit, so a worker may run this much over before it is ended.
_GRACE_SECONDS = 0.5
# GLPK is not thread-safe, and a user's program may solve in several threads.
_IN_PROCESS = threading.Lock()


class SolverPool:
    """With no workers, solves in this process."""

    def __init__(self, backend: Backend, workers: int) -> None:
        # GLPK reads numbers by the locale. A worker has the C locale, and ours is not ours to set.
        if locale.localeconv()["decimal_point"] != ".":
            workers = max(1, workers)
        self.backend = backend
        self.size = max(1, workers)
        self.failures: list[str] = []
        self._workers = [Worker() for _ in range(workers)]
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        for worker in self._workers:
            worker.close()

    def lacks_solver(self, budget: Budget) -> bool:
        try:
            return not self._workers[-1].call(budget, is_available, self.backend)
        except NoAnswerError as error:
            return bool(error.args)

    def solve(self, model: CycleModel, seconds: float, budget: Budget) -> Answer:
        """Gives the solver `seconds`, and never waits past the budget."""
        if not self._workers:
            try:
                with _IN_PROCESS:
                    return solve_model(model, self.backend, min(seconds, budget.left))
            except OSError as error:  # GLPK reads the model from a temporary file
                self.failures.append(reason_of(error))
                return Answer(model, (), False)
        worker = self._idle.get()
        try:
            if not worker.running:
                worker.call(budget, is_available, self.backend)
            seconds = min(seconds, budget.left)
            patience = budget.at_most(seconds + _GRACE_SECONDS)
            return worker.call(patience, solve_model, model, self.backend, seconds)
        except NoAnswerError as error:
            self.failures += map(str, error.args)
            return Answer(model, (), False)
        finally:
            self._idle.put(worker)
