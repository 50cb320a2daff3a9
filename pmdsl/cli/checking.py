"""`check` and `verify`."""

from pathlib import Path
from typing import Annotated

import typer

from pmdsl.base.reading import Reading
from pmdsl.base.units import counted
from pmdsl.cli import options as shared
from pmdsl.cli.problems import BAD_INPUT, load, print_diagnostics, show


@shared.reads_plant
def check(path: shared.PlantPath, reading: Reading) -> None:
    """Report every problem in a plant, and how its tables were read. Solves nothing."""
    from pmdsl.jobs.loading import checked_plant, parse_plant

    parsed, read_back = parse_plant(path, reading)
    for line in read_back.lines:
        show(line)
    if read_back.lines:
        show("")
    plant = checked_plant(parsed, path, reading)
    print_diagnostics(plant.warnings)
    warnings = counted(len(plant.warnings), "warning") if plant.warnings else "no problems"
    show(f"{path}: {plant.size_in_words}; {warnings}")


@shared.reads_plant
def verify(
    path: shared.PlantPath,
    reading: Reading,
    schedule: Annotated[
        Path,
        typer.Argument(
            metavar="SCHEDULE", readable=False, help="A .json, .csv or .xlsx file with times."
        ),
    ],
) -> None:
    """Check a schedule that was edited or made elsewhere."""
    from rich.console import Console

    from pmdsl.jobs.verifying import verify_file
    from pmdsl.report.terminal.summary import print_metrics

    plant = load(path, reading)
    verdict = verify_file(plant, schedule)
    print_diagnostics(verdict.warnings)
    for violation in verdict.violations:
        show(violation)
    if verdict.metrics is None:
        show(f"The schedule is not valid: {counted(len(verdict.violations), 'violation')}.")
        raise typer.Exit(BAD_INPUT)
    show("The schedule is valid.")
    show("")
    print_metrics(Console(highlight=False), plant, plant.objective, verdict.metrics)
