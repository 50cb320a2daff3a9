"""Ends a worker when its parent dies, however it dies.

No thread may wait on the worker's standard input for that. On Windows a pending read holds up
every other use of the handle, and libraries such as NumPy use it while they load.
"""

import os
import signal
import sys
import threading
import time
from contextlib import suppress

_POLL_SECONDS = 0.2


class Lifeline:
    """The parent's side. On Linux it is a pipe that is never written to, and closes with us."""

    def __init__(self) -> None:
        self.inherited: tuple[int, ...] = ()
        self._ends: list[int] = []
        if sys.platform == "linux":
            import fcntl

            self._ends += os.pipe()
            # Above the standard streams, whose numbers are free if they are closed.
            self.inherited = (fcntl.fcntl(self._ends[0], fcntl.F_DUPFD_CLOEXEC, 3),)
            self._ends += self.inherited

    @property
    def arguments(self) -> tuple[int, ...]:
        """For `follow`. On Windows, a launcher may stand between parent and worker."""
        return os.getpid(), *self.inherited

    def close(self) -> None:
        while self._ends:
            os.close(self._ends.pop())


def follow(parent: int, pipe: int | None = None) -> None:
    """The worker's side."""
    if sys.platform == "linux" and pipe is not None:
        import fcntl

        # The system then kills our group itself. A thread cannot while GLPK holds the GIL.
        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETOWN, -os.getpid())
            fcntl.fcntl(pipe, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)
    threading.Thread(target=_end_after, args=(parent,), daemon=True).start()


def _end_after(parent: int) -> None:
    if sys.platform == "win32":
        import _winapi

        with suppress(OSError):  # it has died already
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        # An orphan is given another parent.
        while os.getppid() == parent:
            time.sleep(_POLL_SECONDS)
        with suppress(OSError):
            os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)
