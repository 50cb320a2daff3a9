"""`prepare`."""

import math

import typer

from pmdsl.base.budget import Budget
from pmdsl.base.folders import CACHE_VARIABLE
from pmdsl.cli.problems import BAD_INPUT, say
from pmdsl.cli.progress import stoppable


def prepare() -> None:
    """Compile the search now, so that the first --optimize need not."""
    from pmdsl.optimize.kernels.cache import cache_folder, is_kept
    from pmdsl.optimize.kernels.compiling import Kernels

    if not is_kept():
        say("The search was not compiled: the cache cannot be written to.")
        say(f"Set {CACHE_VARIABLE} to a folder that can.")
        raise typer.Exit(BAD_INPUT)
    budget = Budget(math.inf)
    with stoppable(budget), Kernels(budget) as kernels:
        if kernels.must_compile:
            say("Compiling the search. This can take a minute.")
        ready = kernels.wait(budget)
    if budget.stop.is_set():
        raise KeyboardInterrupt
    if not ready:
        say(f"The search was not compiled: {kernels.failure}.")
        raise typer.Exit(BAD_INPUT)
    say(f"The search is ready, in {cache_folder()}")
