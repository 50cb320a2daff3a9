"""What a long run shows while it works, and how it is stopped."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

from pmdsl.base.budget import Budget, Listener, Progress
from pmdsl.base.units import show_hours
from pmdsl.cli.problems import say

_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.2


@contextmanager
def stoppable(budget: Budget) -> Iterator[None]:
    """The first Ctrl-C asks for the best plan so far. The second ends the command."""

    def stop(number: int, frame: FrameType | None) -> None:
        if budget.stop.is_set() or number != signal.SIGINT:
            budget.stop.set()
            raise SystemExit(128 + number)
        budget.stop.set()
        # Writing a large plan takes a while. The handler may have interrupted a buffered write.
        with suppress(OSError):
            os.write(2, b"\nStopping. A second Ctrl-C ends at once.\n")

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def watched(started: float, seconds: float) -> Iterator[Listener]:
    bar = _Bar(started, seconds)
    thread = threading.Thread(target=bar.show if sys.stderr.isatty() else None)
    thread.start()
    try:
        yield bar.hear
    finally:
        bar.finished.set()
        thread.join()


class _Bar:
    def __init__(self, started: float, seconds: float) -> None:
        self.finished = threading.Event()
        self._started, self._seconds = started, seconds
        self._latest = Progress("reading")

    def hear(self, progress: Progress) -> None:
        self._started += progress.added_seconds
        if progress.is_notice:
            say(progress.stage)
        else:
            self._latest = progress

    def show(self) -> None:
        if self.finished.wait(self._started + _QUIET_SECONDS - time.monotonic()):
            return
        from rich import progress
        from rich.console import Console

        columns = progress.BarColumn(20), progress.TextColumn("{task.description}", markup=False)
        console = Console(stderr=True)
        with progress.Progress(
            *columns, console=console, transient=True, auto_refresh=False
        ) as bar:
            task = bar.add_task("", total=self._seconds)
            while True:
                elapsed = time.monotonic() - self._started
                bar.update(task, completed=elapsed, description=self._text(elapsed), refresh=True)
                if self.finished.wait(_REFRESH_SECONDS):
                    return

    def _text(self, elapsed: float) -> str:
        latest = self._latest
        parts = [latest.stage]
        if latest.value is not None and latest.bound is not None:
            parts += [f"best {show_hours(latest.value)}", f"bound {show_hours(latest.bound)}"]
        return ", ".join([*parts, f"{max(0, self._seconds - elapsed):.0f} s left"])
