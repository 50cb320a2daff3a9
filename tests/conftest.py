import os

import pytest

# Reports are tested as they look when piped, whatever terminal runs the tests.
for variable in ("COLUMNS", "FORCE_COLOR", "NO_COLOR", "TTY_COMPATIBLE"):
    os.environ.pop(variable, None)


@pytest.fixture(scope="session")
def kernels():
    """Compiled beforehand, so that no test's time limit goes on compiling."""
    from pmdsl.optimize.kernels.compiling import compile_kernels

    compile_kernels()


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path
