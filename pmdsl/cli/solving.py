"""`solve` and `evaluate`."""

import sys
import time
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pmdsl.base import limits
from pmdsl.base.budget import DEFAULT_SECONDS, Budget
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, InputError, problem
from pmdsl.base.files import is_among
from pmdsl.base.reading import Reading
from pmdsl.cli import options as shared
from pmdsl.cli.options import Format
from pmdsl.cli.problems import INTERRUPTED, load, say
from pmdsl.cli.progress import stoppable, watched
from pmdsl.codegen.target import Target
from pmdsl.plant import Plant

if TYPE_CHECKING:
    from pmdsl.jobs.outcome import Outcome
    from pmdsl.schedule.changes import Former

# For starting Python, printing the report and ending the process.
_SECONDS_AROUND = 0.45
# For each operation, in the report.
_SECONDS_TO_SUM_UP, _SECONDS_TO_LIST = 1.6e-5, 6e-4


def _percent(text: str) -> Fraction:
    try:
        percent = float(text.strip().removesuffix("%"))
    except ValueError:
        percent = -1
    if not 0 <= percent <= limits.LEEWAY_PERCENT:
        raise typer.BadParameter(f"give a percentage from 0 to {limits.LEEWAY_PERCENT:,}")
    return Fraction(str(percent))


@shared.reads_plant
def solve(
    context: typer.Context,
    path: shared.PlantPath,
    reading: Reading,
    optimize: Annotated[
        bool, typer.Option("--optimize", help="Go on to search the whole plant.")
    ] = False,
    previous: Annotated[
        Path | None,
        typer.Option(
            metavar="SCHEDULE",
            readable=False,
            help="Change this earlier schedule as little as may be. Implies --optimize.",
        ),
    ] = None,
    leeway: Annotated[
        Fraction | None,
        typer.Option(
            metavar="PERCENT",
            parser=_percent,
            help="With --previous: how much worse than the best found a plan may be, "
            "for fewer changes. Default: 2.",
        ),
    ] = None,
    objective: shared.ObjectiveOption = None,
    outputs: shared.Outputs = None,
    form: shared.FormatOption = Format.TABLE,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show the cycles, weights, factors and matrices.")
    ] = False,
    full: shared.Full = False,
    time_limit: shared.OptionalTimeLimit = None,
    workers: shared.Workers = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Of the search.")] = 0,
    iterations: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            max=10**15,
            help="End the search after so many moves on each worker. "
            "With --workers 1, the run repeats exactly.",
        ),
    ] = None,
    backend: Annotated[
        Target | None, typer.Option(help="The models to run. Default: gmpl for glpk.")
    ] = None,
    solver: Annotated[
        str, typer.Option(metavar="NAME", help="glpk, or any MILP solver that Pyomo finds.")
    ] = "glpk",
) -> None:
    """Plan a plant, compare the plans, and show the best in full."""
    from pmdsl.jobs import solving
    from pmdsl.report.outputs import seconds_to_write
    from pmdsl.solvers.backend import chosen_backend

    optimize = optimize or previous is not None
    if leeway is not None and previous is None:
        raise typer.BadParameter("it needs --previous", param_hint="--leeway")
    if iterations and not optimize:
        raise typer.BadParameter("it needs --optimize", param_hint="--iterations")
    try:
        chosen = chosen_backend(backend, solver)
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--solver") from None
    seconds = time_limit or DEFAULT_SECONDS
    options = solving.Options(
        objective, optimize, seconds, workers, seed, iterations, chosen, time_limit is None
    )
    outputs = outputs or []
    started = context.obj or time.monotonic()
    with watched(started, seconds) as listener:
        plant, former = _load_for(path, reading, previous, outputs)
        options = replace(
            options, former=former, leeway=options.leeway if leeway is None else leeway
        )
        suffixes = [output.suffix for output in outputs] + [f".{form}"] * (form != Format.TABLE)
        reserve = _SECONDS_AROUND + seconds_to_write(
            suffixes, len(plant.operations), bool(plant.resources)
        )
        reserve += len(plant.operations) * (_SECONDS_TO_LIST if full else _SECONDS_TO_SUM_UP)
        budget = Budget(started + seconds - min(reserve, seconds / 3))
        with stoppable(budget):
            outcome = solving.solve(plant, options, budget, listener)
    _present(outcome, form, outputs, full, explain)
    if outcome.interrupted:
        raise typer.Exit(INTERRUPTED)


@shared.reads_plant
def evaluate(
    path: shared.PlantPath,
    reading: Reading,
    previous: Annotated[
        Path | None,
        typer.Option(
            metavar="SCHEDULE",
            readable=False,
            help="Time this schedule instead, with new work put in.",
        ),
    ] = None,
    objective: shared.ObjectiveOption = None,
    outputs: shared.Outputs = None,
    form: shared.FormatOption = Format.TABLE,
    full: shared.Full = False,
) -> None:
    """Time the plans that are written in the file. Solves nothing."""
    from pmdsl.jobs import solving

    plant, former = _load_for(path, reading, previous, outputs or [])
    outcome = solving.evaluate(plant, objective, former)
    _present(outcome, form, outputs or [], full, explain=False)


def _load_for(
    path: Path, reading: Reading, previous: Path | None, outputs: list[Path]
) -> tuple[Plant, "Former | None"]:
    from pmdsl.report.outputs import check_output

    for output in outputs:
        check_output(output, [str(path)])
        if previous and is_among(output, [str(previous)]):
            message = "the earlier schedule is read from this file, so it will not be overwritten"
            raise problem(
                Code.UNWRITABLE_FILE, message, str(output), "give the output another name"
            )
    plant = load(path, reading)
    for output in outputs:
        check_output(output, plant.inputs)
    if previous is None:
        return plant, None
    from pmdsl.importers.former import read_former

    return plant, read_former(plant, previous)


def _present(
    outcome: "Outcome", form: Format, outputs: list[Path], full: bool, explain: bool
) -> None:
    from pmdsl.report.outputs import write_output

    # Files come first, and one that fails costs neither the others nor the printed plan.
    failures: list[Diagnostic] = []
    written = []
    for output in outputs:
        try:
            write_output(output, outcome)
            written.append(str(output))
        except InputError as error:
            failures += error.diagnostics
    _print(outcome, form, full, explain)
    if written:
        say(f"Wrote {', '.join(written)}")
    if failures:
        raise InputError(failures)


def _print(outcome: "Outcome", form: Format, full: bool, explain: bool) -> None:
    from rich.console import Console

    from pmdsl.report.files import csv_file, json_file
    from pmdsl.report.terminal import summary
    from pmdsl.report.terminal.explain import print_working

    console = Console(stderr=form is not Format.TABLE, highlight=False)
    if form is Format.TABLE:
        summary.print_report(console, outcome, full)
    else:
        text = json_file.content(outcome) if form is Format.JSON else csv_file.text(outcome)
        sys.stdout.buffer.write(text.encode())
        sys.stdout.flush()
        for note in outcome.notes:
            say(note)
    if explain and outcome.passes:
        print_working(console, outcome, full)
