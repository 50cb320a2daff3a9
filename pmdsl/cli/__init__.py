"""The `pmdsl` command."""

import atexit
import gc
import os
import sys
import time


def main() -> None:
    started = time.monotonic()  # the time limit counts from here
    # pmdsl does no linear algebra, and idle BLAS threads slow down every start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and large plants make many objects that stay. Looking through them often is wasted.
    gc.set_threshold(250_000)
    # The last collection would look through every object, only for the process to end.
    atexit.register(gc.freeze)
    try:
        from pmdsl.cli.app import app
        from pmdsl.cli.problems import BAD_INPUT
        from pmdsl.cli.streams import Streams
    except KeyboardInterrupt:
        sys.exit(130)
    streams = Streams()
    try:
        app(prog_name="pmdsl", obj=started)
    except SystemExit as ending:
        complete = streams.finish()
        sys.exit(ending.code or (0 if complete else BAD_INPUT))
