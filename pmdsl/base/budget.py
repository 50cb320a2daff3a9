"""The wall time and the cores that some work may take, and the signal that ends it early."""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import TypeAlias

DEFAULT_SECONDS = 30


@dataclass(frozen=True)
class Budget:
    deadline: float  # on the monotonic clock
    stop: threading.Event = field(default_factory=threading.Event)

    @classmethod
    def of(cls, seconds: float) -> Budget:
        return cls(time.monotonic() + seconds)

    @property
    def left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.monotonic())

    def at_most(self, seconds: float) -> Budget:
        return Budget(min(self.deadline, time.monotonic() + seconds), self.stop)

    def less(self, seconds: float) -> Budget:
        """Ends sooner, to leave time for what must follow."""
        return Budget(self.deadline - seconds, self.stop)


def usable_cores() -> int:
    """A container often sees all its host's cores, but has a quota of a few."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


@dataclass(frozen=True)
class Progress:
    stage: str
    value: Fraction | None = None
    bound: Fraction | None = None
    is_notice: bool = False  # worth a line of its own, even where no progress is shown
    added_seconds: float = 0.0  # by which the time limit has just grown


# Called from any thread.
Listener: TypeAlias = Callable[[Progress], None]


def unheard(progress: Progress) -> None:
    """The listener for when nobody is watching."""
