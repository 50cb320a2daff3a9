"""A child process that runs calls, so that a solver's abort or overrun cannot harm the caller.

It is a fresh interpreter, not `multiprocessing`: that would import the user's script again on
Windows and macOS, and would not work in a notebook.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import IO, ParamSpec, TypeVar, cast

from pmdsl.base.budget import Budget
from pmdsl.solvers.lifeline import Lifeline, follow

_P = ParamSpec("_P")
_T = TypeVar("_T")
_POLL_SECONDS = 0.02


class NoAnswerError(Exception):
    """The call failed, the process died, or the time ran out."""


class Worker:
    """Starts on first use, and again after a failure. One thread uses it at a time."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lifeline: Lifeline | None = None
        self._answers: queue.SimpleQueue[tuple[bool, object]] = queue.SimpleQueue()

    @property
    def running(self) -> bool:
        return self._process is not None

    def call(
        self, budget: Budget, function: Callable[_P, _T], *args: _P.args, **kwargs: _P.kwargs
    ) -> _T:
        try:
            requests = (self._process or self._start()).stdin
            assert requests is not None
            pickle.dump((function, args, kwargs), requests)
            requests.flush()
        except OSError as error:
            self.close()
            raise NoAnswerError(str(error)) from error
        while budget.left:
            with contextlib.suppress(queue.Empty):
                succeeded, answer = self._answers.get(timeout=_POLL_SECONDS)
                if succeeded:
                    return cast(_T, answer)
                self.close()
                raise NoAnswerError(answer)
        self.close()
        raise NoAnswerError

    def close(self) -> None:
        process, self._process = self._process, None
        if self._lifeline:
            self._lifeline.close()
        if process is None:
            return
        with contextlib.suppress(OSError):
            if sys.platform != "win32":
                # The group holds any solver program that Pyomo started.
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()
        with contextlib.suppress(OSError):
            assert process.stdin is not None
            process.stdin.close()

    def _start(self) -> subprocess.Popen[bytes]:
        paths = [*filter(None, map(str, sys.path)), str(Path(__file__).parents[2])]
        self._lifeline = lifeline = Lifeline()
        self._process = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-c",
                f"from {__name__} import serve; serve{lifeline.arguments}",
            ],
            pass_fds=lifeline.inherited,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"},
            # Ctrl-C is for the parent, which then decides what to end.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._answers = queue.SimpleQueue()
        pipe = self._process.stdout
        threading.Thread(target=_listen, args=(pipe, self._answers), daemon=True).start()
        return self._process


def _listen(pipe: IO[bytes], answers: "queue.SimpleQueue[tuple[bool, object]]") -> None:
    with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            answers.put(pickle.load(pipe))
    answers.put((False, "the solver's process ended"))


def serve(*lifeline: int) -> None:
    follow(*lifeline)
    # A solver must neither read the requests nor print among the answers.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    while requests.peek(1):
        function, args, kwargs = pickle.load(requests)
        try:
            answer = True, function(*args, **kwargs)
        except (Exception, SystemExit) as error:
            answer = False, f"{type(error).__name__}: {error}"
        pickle.dump(answer, answers)
        answers.flush()
