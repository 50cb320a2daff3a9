from contextlib import closing

import pytest

from pmdsl.base.budget import Budget
from pmdsl.solvers.worker import Worker


@pytest.fixture(scope="module")
def in_worker():
    """OR-Tools must not share the tests' process with other solvers."""
    with closing(Worker()) as worker:
        yield lambda *call: worker.call(Budget.of(120), *call)
