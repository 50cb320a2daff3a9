"""Prints diagnostics, and turns them into exit statuses."""

import os
import sys
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, ParamSpec

import typer

from pmdsl.base import limits
from pmdsl.base.diagnostics import Diagnostic, InputError, printable
from pmdsl.base.files import reason_of
from pmdsl.base.reading import Reading
from pmdsl.base.units import counted
from pmdsl.plant import Plant

if TYPE_CHECKING:
    from pmdsl.syntax import ast

_P = ParamSpec("_P")
BAD_INPUT, INTERRUPTED = 1, 130
_MOST_WARNINGS = 20


def reporting(command: Callable[_P, None]) -> Callable[_P, None]:
    @wraps(command)
    def run(*args: _P.args, **kwargs: _P.kwargs) -> None:
        try:
            command(*args, **kwargs)
        except InputError as error:
            print_diagnostics(error.diagnostics)
            raise typer.Exit(BAD_INPUT) from None
        except OSError as error:
            # The system's own trouble, such as no room for a temporary file.
            place = f" ({error.filename})" if error.filename else ""
            say(f"Cannot go on: {reason_of(error)}{place}.")
            raise typer.Exit(BAD_INPUT) from None
        except KeyboardInterrupt:
            raise typer.Exit(INTERRUPTED) from None

    return run


def show(text: str) -> None:
    """A line of the result."""
    # Unless it is given the stream, Typer writes UTF-8 to one that is set to ASCII.
    typer.echo(printable(text), sys.stdout)


def say(text: str) -> None:
    """A line about the run."""
    typer.echo(printable(text), sys.stderr)


def print_diagnostics(diagnostics: Sequence[Diagnostic], every_warning: bool = True) -> None:
    errors = sum(diagnostic.is_error for diagnostic in diagnostics)
    shown = diagnostics if errors or every_warning else diagnostics[:_MOST_WARNINGS]
    for diagnostic in shown:
        headline, _, rest = str(diagnostic).partition("\n")
        colour = "red" if diagnostic.is_error else "yellow"
        if not os.environ.get("NO_COLOR"):
            headline = typer.style(headline, fg=colour, bold=True)
        typer.echo(f"{headline}\n{rest}\n", sys.stderr)
    if hidden := len(diagnostics) - len(shown):
        say(f"... and {counted(hidden, 'more warning')}; `pmdsl check` lists all.")
    if errors > limits.DIAGNOSTICS:
        say(f"Stopped after {errors} errors. There may be more.")
    elif errors > 1:
        say(f"{errors} errors.")


def load(path: Path, reading: Reading) -> Plant:
    return load_with_tree(path, reading)[0]


def load_with_tree(path: Path, reading: Reading) -> tuple[Plant, "ast.File"]:
    """Says what was guessed, and gives the first warnings."""
    from pmdsl.jobs.loading import checked_plant, parse_plant

    parsed, read_back = parse_plant(path, reading)
    plant = checked_plant(parsed, path, reading)
    print_diagnostics(plant.warnings, every_warning=False)
    for guess in read_back.guesses:
        say(guess)
    return plant, parsed.file
