"""Arguments and options that several commands share."""

import inspect
from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from pmdsl.base import limits
from pmdsl.base.budget import DEFAULT_SECONDS
from pmdsl.base.reading import Reading, column_pair, known_encoding, start_of
from pmdsl.plant import Objective

_T = TypeVar("_T")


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
        metavar="PLANT",
        readable=False,
        help="A .pms file, a workbook, a CSV file or a folder of CSV files.",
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


def _reading(
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column",
            metavar="HEADING=FIELD",
            help="What a table's heading means, as in Menge=quantity. May be repeated.",
        ),
    ] = None,
    starts: Annotated[
        str | None,
        typer.Option(
            "--starts",
            metavar="MOMENT",
            help="When the plan starts: YYYY-MM-DD with an optional HH:MM, today or now.",
        ),
    ] = None,
    encoding: Annotated[
        str | None,
        typer.Option(
            "--encoding", metavar="NAME", help="Of text files that are not Unicode, as in cp1250."
        ),
    ] = None,
) -> Reading:
    return Reading(
        dict(_parsed(column_pair, pair, "--column") for pair in columns or ()),
        None if starts is None else _parsed(start_of, starts, "--starts"),
        None if encoding is None else _parsed(known_encoding, encoding, "--encoding"),
    )


def _parsed(parse: Callable[[str], _T], text: str, flag: str) -> _T:
    try:
        return parse(text)
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint=flag) from None


def reads_plant(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the options on how to read a plant, which it gets as its `reading`."""
    own, added = inspect.signature(command), inspect.signature(_reading).parameters

    @wraps(command)
    def run(**given: Any) -> None:
        reading = _reading(**{name: given.pop(name) for name in added})
        command(reading=reading, **given)

    parameters = [p for p in (*own.parameters.values(), *added.values()) if p.name != "reading"]
    run.__dict__["__signature__"] = own.replace(parameters=parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
