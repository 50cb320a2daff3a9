"""`compile`."""

import time
from pathlib import Path
from typing import Annotated

import typer

from pmdsl.base.budget import DEFAULT_SECONDS, Budget
from pmdsl.base.files import check_folder, write_folder
from pmdsl.base.reading import Reading
from pmdsl.base.units import counted
from pmdsl.cli import options as shared
from pmdsl.cli.options import Scope
from pmdsl.cli.problems import load, say
from pmdsl.cli.progress import watched
from pmdsl.codegen.target import Target


@shared.reads_plant
def compile_models(
    context: typer.Context,
    path: shared.PlantPath,
    reading: Reading,
    folder: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="DIR", readable=False, help="Where the models go."),
    ],
    target: Annotated[Target, typer.Option(help="gmpl writes .mod, pyomo .py.")] = Target.GMPL,
    scope: Annotated[
        Scope, typer.Option(help="A model for each cycle of each machine, or one for the plant.")
    ] = Scope.MACHINE,
    objective: shared.ObjectiveOption = None,
    editable: Annotated[
        bool,
        typer.Option("--editable", help="No reductions, so that the data section can be edited."),
    ] = False,
    time_limit: shared.TimeLimit = DEFAULT_SECONDS,
    workers: shared.Workers = None,
) -> None:
    """Write standalone GMPL or Pyomo models."""
    from pmdsl.jobs import compiling, solving
    from pmdsl.solvers.backend import Backend

    check_folder(folder)
    started = context.obj or time.monotonic()
    with watched(started, time_limit) as listener:
        plant = load(path, reading)
        if scope is Scope.PLANT:
            models = compiling.plant_model(plant, objective, target, editable)
        else:
            options = solving.Options(seconds=time_limit, workers=workers, backend=Backend(target))
            budget = Budget(started + 0.8 * time_limit)
            models = compiling.machine_models(plant, options, budget, listener, editable)
    write_folder(folder, models)
    say(f"Wrote {counted(len(models), 'model')} to {folder}")
    if not models:
        say("There is no cycle: all work is frozen, or on machines that hold several batches.")
    written = {folder / name for name in models}
    if scope is Scope.MACHINE:
        pattern = f"*-[0-9]*{target.suffix}"
        found = {old for part in {p.parent for p in written} for old in part.glob(pattern)}
        if stale := sorted(found - written):
            say(f"Left as they were, and not of this plant: {', '.join(map(str, stale[:10]))}")
