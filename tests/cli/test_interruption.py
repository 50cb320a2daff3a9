import json
import os
import signal
import subprocess
import time

import psutil
import pytest

from tests.support import PMDSL, WITH_PMDSL, needs_posix
from tests.support.random_plants import matrix_text

pytestmark = needs_posix


def start(folder, orders, *options, stderr=None):
    (folder / "shop.pms").write_text(matrix_text(0, orders, machines=8))
    command = [*PMDSL, "solve", folder / "shop.pms", "--format", "json", "--time-limit", "600"]
    environment = WITH_PMDSL | {"TERM": "xterm", "COLUMNS": "100"}
    return psutil.Popen(
        [*command, *options], stdout=subprocess.PIPE, stderr=stderr, env=environment
    )


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_process_behind(number, tmp_path):
    process = start(tmp_path, 90)
    while not (workers := process.children()):
        assert process.poll() is None
        time.sleep(0.02)
    process.send_signal(number)
    output = process.communicate(timeout=120)[0]
    assert process.returncode == 128 + number
    assert not any(worker.is_running() for worker in workers)
    if number == signal.SIGINT:
        result = json.loads(output)
        assert (result["interrupted"], list(result["plans"])) == (True, ["initial", "dispatched"])


@pytest.mark.usefixtures("kernels")
def test_the_search_shows_its_progress_and_gives_its_best_on_ctrl_c(tmp_path):
    screen, terminal = os.openpty()
    process = start(tmp_path, 9, "--optimize", "--objective", "downtime", stderr=terminal)
    os.close(terminal)
    shown = b""
    while b"searching, best" not in shown or not shown.count(b"s left"):
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate(timeout=120)[0])
    os.close(screen)
    assert (process.returncode, result["best"]) == (130, "optimized")
