"""Arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pmdsl.base import limits
from pmdsl.base.budget import DEFAULT_SECONDS
from pmdsl.plant import Objective


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


class Scope(StrEnum):
    MACHINE = "machine"
    PLANT = "plant"


def _seconds(seconds: float | None) -> float | None:
    if seconds is not None and not 0 < seconds <= limits.TIME_LIMIT_SECONDS:
        raise typer.BadParameter(f"give seconds, above 0 and up to {limits.TIME_LIMIT_SECONDS:,}")
    return seconds


PlantPath = Annotated[
    Path,
    typer.Argument(
        metavar="PLANT", readable=False, help="A .pms file, a workbook or a folder of CSV files."
    ),
]
ObjectiveOption = Annotated[
    Objective | None,
    typer.Option(
        "--objective",
        help="What makes a plan best. Default: the file's, else tardiness when there are due "
        "dates, else makespan.",
    ),
]
TimeLimit = Annotated[
    float,
    typer.Option(
        "--time-limit", metavar="SECONDS", callback=_seconds, help="For the whole command."
    ),
]
OptionalTimeLimit = Annotated[
    float | None,
    typer.Option(
        "--time-limit",
        metavar="SECONDS",
        callback=_seconds,
        help=f"For the whole command. Default: {DEFAULT_SECONDS}, plus a first run's compiling.",
    ),
]
Workers = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", min=1, max=limits.WORKERS, help="Cores. Default: all."),
]
FormatOption = Annotated[Format, typer.Option("--format", help="Of the standard output.")]
Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        readable=False,
        help="Also write a .html, .xlsx, .svg, .csv or .json file. May be repeated.",
    ),
]
Full = Annotated[bool, typer.Option("--full", help="List everything, even on a large plant.")]
Force = Annotated[bool, typer.Option("--force", help="Overwrite the file if it exists.")]
