"""`advance`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from pmdsl.base.reading import Reading
from pmdsl.base.units import counted
from pmdsl.cli import options as shared
from pmdsl.cli.problems import load_with_tree, print_diagnostics, say

_T = TypeVar("_T")


@shared.reads_plant
def advance(
    path: shared.PlantPath,
    reading: Reading,
    schedule: Annotated[
        Path,
        typer.Argument(
            metavar="SCHEDULE", readable=False, help="The .json, .csv or .xlsx that was followed."
        ),
    ],
    to: Annotated[
        str,
        typer.Option(
            "--to", metavar="MOMENT", help="As in '2027-01-06 06:00', or 48h from the start."
        ),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="NEXT", readable=False, help="A .pms or .xlsx name."
        ),
    ],
    freeze: Annotated[
        str,
        typer.Option(
            "--freeze",
            metavar="TIME",
            show_default=False,
            help="Also fix the order of what begins within this time, as in 8h.",
        ),
    ] = "0",
    force: shared.Force = False,
) -> None:
    """Write the plant as it stands at a later moment, if a schedule was followed."""
    from pmdsl.jobs import advancing
    from pmdsl.jobs.advancing.moments import duration_of, moment_of

    moment, ahead = _read(moment_of, to, "--to"), _read(duration_of, freeze, "--freeze")
    plant, file = load_with_tree(path, reading)
    advancing.check_output(output, plant, schedule, force)
    result = advancing.advance(advancing.Loaded(plant, file, path), schedule, moment, ahead)
    print_diagnostics(result.warnings)
    advancing.write(result.loaded, output)
    after = result.loaded.plant
    listed = sum(len(machine.frozen) - len(machine.in_hand) for machine in after.machines)
    say(
        f"Wrote {output}, as of {after.starts:%a %Y-%m-%d %H:%M}: "
        f"{counted(len(result.finished), 'order')} finished and {len(after.orders):,} left, "
        f"{counted(len(after.running), 'step')} running"
        + (f", {listed:,} more in `next` lists." if listed else ".")
    )
    say(f"Add what is new to it. Then: pmdsl solve {_typed(output)} --previous {_typed(schedule)}")


def _typed(path: Path) -> str:
    """Double quotes work in every shell."""
    return f'"{path}"' if " " in str(path) else str(path)


def _read(parse: Callable[[str], _T], text: str, flag: str) -> _T:
    try:
        return parse(text)
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint=flag) from None
