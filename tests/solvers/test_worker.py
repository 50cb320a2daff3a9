import os
import time

import psutil
import pytest

from pmdsl.base.budget import Budget
from pmdsl.solvers.worker import NoAnswerError, Worker
from tests.support import plant_of, solved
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
