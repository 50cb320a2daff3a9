"""How much search one thread may do: until a deadline, or for a number of iterations."""

from collections.abc import Callable
from typing import Protocol

from pmdsl.base.budget import Budget


class Effort:
    """With `iterations`, the clock only ever stops the search and never steers it."""

    def __init__(self, budget: Budget, iterations: int | None) -> None:
        self.budget = budget
        self.done = 0
        self._iterations = iterations
        self._seconds = max(budget.left, 1e-9)

    @property
    def spent(self) -> float:
        """From 0 to 1."""
        left = self.budget.left
        if self._iterations is None or not left:
            return 1 - left / self._seconds
        return min(1.0, self.done / self._iterations)

    def take(self, wanted: int) -> int:
        if self._iterations is not None:
            wanted = min(wanted, self._iterations - self.done)
        self.done += wanted
        return wanted


class Round:
    """Ends after `length` iterations, or when the effort has been spent up to `until`."""

    def __init__(self, effort: Effort, length: float, until: float = 1.0) -> None:
        self.effort, self.length = effort, length
        self._first, self._since, self._until = effort.done, effort.spent, until

    @property
    def done(self) -> int:
        return self.effort.done - self._first

    @property
    def progress(self) -> float:
        if self._since >= self._until:
            return 1.0
        by_effort = (self.effort.spent - self._since) / (self._until - self._since)
        return max(self.done / self.length, by_effort)

    def forecast(self) -> float:
        """The iterations that the remaining effort allows, at this round's pace."""
        spent = self.effort.spent
        return self.done * (1 - spent) / max(spent - self._since, 1e-9)


class Stage(Protocol):
    """A search that all threads share in."""

    def run(self, thread: int, effort: Effort, interlude: Callable[[], None]) -> None:
        """`interlude` is other work for this thread, to be done once there is a good plan."""

    def finish(self, effort: Effort) -> None: ...


class Improver(Protocol):
    """Improves a working plan for one round, and calls `report` every few milliseconds."""

    pool_scale: float  # the pool's size, over the root of the number of rounds
    scatter: float  # how far a round starts from the line between two plans

    @property
    def round_length(self) -> int: ...

    def improve(self, turn: Round, report: Callable[[], object], afresh: bool = False) -> None: ...
