"""Gets the kernels ready in the background, while the passes and the dispatching rules run."""

import gc
import pkgutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from importlib import import_module
from pathlib import Path
from types import TracebackType
from typing import Self

from pmdsl.base.budget import Budget, Progress, usable_cores
from pmdsl.base.files import reason_of
from pmdsl.optimize.kernels.cache import cache_folder, is_compiled, mark_compiled
from pmdsl.solvers.worker import NoAnswerError, Worker


def compile_kernels(backwards: bool = False, replays: bool = True) -> None:
    """Importing a kernel loads it from the cache, or compiles it if it is missing or damaged.

    Two processes share the work if one goes backwards: each finds the other's half in the cache.
    Those in `replay` take as long as all the rest, and many plants do not need them.
    """
    from pmdsl.optimize.kernels.store import entries

    modules = pkgutil.walk_packages([str(Path(__file__).parent)], f"{__package__}.")
    names = [(".replay." in module.name, module.name) for module in modules]
    for _, name in sorted((own for own in names if replays or not own[0]), reverse=backwards):
        import_module(name)
    for error in filter(None, entries.values()):
        raise error
    mark_compiled(entries, replays)


class Kernels:
    """A worker compiles them, because a compilation in this process could not be stopped."""

    def notice(self, is_added: bool) -> Progress:
        counted = "on top of the time limit" if is_added else "of the time limit"
        about = f"about {45 if self._replays else 25} s"
        text = f"Compiling the search. This takes {about} {counted}, on the first run only."
        return Progress(text, is_notice=True)

    def __init__(self, budget: Budget, replays: bool = True) -> None:
        self._replays = replays
        self.must_compile = not is_compiled(replays)
        self.failure: str | None = None
        self._budget = Budget(budget.deadline)
        self._thread = threading.Thread(target=self._compile)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self._budget.stop.set()
        self._thread.join()

    def wait(self, budget: Budget) -> bool:
        """Whether they can now be loaded from the cache."""
        while self._thread.is_alive() and budget.left:
            self._thread.join(0.02)
        return is_compiled(self._replays)

    def _compile(self) -> None:
        if not self.must_compile:
            return
        ways = (False, True)[: usable_cores()]
        try:
            # A second round restores what was deleted during the first.
            for _ in range(2):
                with ThreadPoolExecutor(len(ways)) as threads:
                    self.failure = next(filter(None, threads.map(self._in_worker, ways)), None)
                if self.failure or is_compiled(self._replays):
                    return
            self.failure = f"files keep vanishing from {cache_folder()}"
        except NoAnswerError as error:
            self.failure = str(error) or None

    def _in_worker(self, backwards: bool) -> str | None:
        with closing(Worker()) as worker:
            return worker.call(self._budget, _compile_or_explain, backwards, self._replays)


def _compile_or_explain(backwards: bool, replays: bool) -> str | None:
    gc.disable()  # collecting would take a fifth of the time
    try:
        compile_kernels(backwards, replays)
    except OSError as error:
        if error.errno is None:  # a library that does not load
            raise
        return f"it cannot be saved in {cache_folder()}: {reason_of(error)}"
    return None
