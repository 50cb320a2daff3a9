import os
import sys
import time
from unittest.mock import Mock, call

import psutil
import pytest

from pmdsl.base.budget import Budget
from pmdsl.solvers import lifeline
from pmdsl.solvers.worker import NoAnswerError, Worker
from tests.support import WITH_PMDSL, needs_posix, plant_of, solved
from tests.support.random_plants import matrix_text


@pytest.fixture
def worker():
    worker = Worker()
    yield worker
    worker.close()


def test_a_crash_costs_one_answer_only(worker):
    with pytest.raises(NoAnswerError, match="process ended"):
        worker.call(Budget.of(60), os._exit, 134)
    assert worker.call(Budget.of(60), max, 2, 3) == 3


def test_an_overrun_ends_the_process(worker):
    pid = worker.call(Budget.of(60), os.getpid)
    with pytest.raises(NoAnswerError):
        worker.call(Budget.of(0.1), time.sleep, 600)
    assert not psutil.pid_exists(pid)


def test_the_heuristic_stands_in_for_a_solver_that_fails(monkeypatch):
    def fail(*arguments):
        raise NoAnswerError("it aborted")

    monkeypatch.setattr(Worker, "call", fail)
    outcome = solved(plant_of(matrix_text(1, orders=12, machines=2)))
    assert {(c.proven, c.solver) for c in outcome.passes["initial"].cycles} == {
        (False, "heuristic")
    }
    assert outcome.notes == ("The solver failed on a cycle: it aborted.",)


def test_a_tiny_plant_starts_no_process(monkeypatch):
    monkeypatch.delattr(Worker, "call")
    assert solved(plant_of(matrix_text(1, orders=5, machines=2))).passes["initial"].cycles[0].proven


def test_a_solver_that_reads_its_input_gets_no_request(worker):
    assert worker.call(Budget.of(60), os.read, 0, 1) == b""
    assert worker.call(Budget.of(60), max, 2, 3) == 3


def test_no_thread_waits_for_a_request_during_a_call(worker):
    """On Windows, such a thread hangs the first import of NumPy."""
    running = "[f.f_code.co_name for f in __import__('sys')._current_frames().values()]"
    assert set(worker.call(Budget.of(60), eval, running)) - {"<listcomp>", "<module>"} == {
        "_end_after"
    }


PARENT = """
import sys
from pmdsl.base.budget import Budget
from pmdsl.solvers import lifeline, worker

if sys.argv[2] == "no pipe":
    lifeline.Lifeline.__init__ = lambda self: setattr(self, "inherited", ())
worker.Worker().call(Budget.of(600), exec, sys.argv[1])
"""
SOLVER = "import subprocess; subprocess.Popen(['sleep', '60'])"


@needs_posix
@pytest.mark.parametrize(
    ("work", "way"),
    [
        ("import time; time.sleep(60)", "no pipe"),
        pytest.param(
            "import ctypes; ctypes.PyDLL(None).sleep(60)",  # holds the GIL, as GLPK does
            "pipe",
            marks=pytest.mark.skipif(sys.platform != "linux", reason="needs Linux"),
        ),
    ],
)
def test_a_busy_worker_and_its_solver_end_with_a_killed_parent(work, way):
    parent = psutil.Popen([sys.executable, "-c", PARENT, f"{SOLVER}; {work}", way], env=WITH_PMDSL)
    while len(family := parent.children(recursive=True)) < 2:
        assert parent.poll() is None
        time.sleep(0.02)
    time.sleep(0.3)
    parent.kill()
    parent.wait()
    patience = Budget.of(30)
    while any(map(is_alive, family)):
        assert patience.left
        time.sleep(0.02)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_on_windows_a_worker_waits_on_its_parents_handle(monkeypatch):
    system = Mock()
    monkeypatch.setitem(sys.modules, "_winapi", system)
    monkeypatch.setattr(lifeline, "sys", Mock(platform="win32"))
    monkeypatch.setattr(lifeline, "os", system)
    lifeline._end_after(77)
    assert system.mock_calls == [
        call.OpenProcess(system.SYNCHRONIZE, False, 77),
        call.WaitForSingleObject(system.OpenProcess.return_value, system.INFINITE),
        call._exit(0),
    ]


@needs_posix
def test_a_closed_worker_leaves_no_descriptor_open(worker):
    before = psutil.Process().num_fds()
    worker.call(Budget.of(60), os.getpid)
    worker.close()
    patience = Budget.of(30)
    while psutil.Process().num_fds() > before:
        assert patience.left
        time.sleep(0.02)
