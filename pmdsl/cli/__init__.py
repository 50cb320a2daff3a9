"""The `pmdsl` command."""

import gc
import os
import sys
import time


def main() -> None:
    started = time.monotonic()  # the time limit counts from here
    # pmdsl does no linear algebra, and idle BLAS threads slow down every start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and large plants make many objects that stay. Looking through them often is wasted.
    gc.set_threshold(50_000)
    try:
        from pmdsl.cli.app import app
    except KeyboardInterrupt:
        sys.exit(130)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    app(prog_name="pmdsl", obj=started)
