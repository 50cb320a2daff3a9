"""Prints diagnostics, and turns them into exit statuses."""

import os
import sys
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import ParamSpec

import typer

from pmdsl.base import limits
from pmdsl.base.diagnostics import Diagnostic, InputError, printable
from pmdsl.base.units import counted
from pmdsl.plant import Plant

_P = ParamSpec("_P")
BAD_INPUT, INTERRUPTED = 1, 130
_MOST_WARNINGS = 20


def reporting(command: Callable[_P, None]) -> Callable[_P, None]:
    @wraps(command)
    def run(*args: _P.args, **kwargs: _P.kwargs) -> None:
        try:
            command(*args, **kwargs)
            sys.stdout.flush()
        except InputError as error:
            print_diagnostics(error.diagnostics)
            raise typer.Exit(BAD_INPUT) from None
        except KeyboardInterrupt:
            raise typer.Exit(INTERRUPTED) from None
        except BrokenPipeError:
            # The reader, such as `head`, has what it wants.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    return run


def say(text: str) -> None:
    typer.echo(printable(text), err=True)


def print_diagnostics(diagnostics: Sequence[Diagnostic], every_warning: bool = True) -> None:
    errors = sum(diagnostic.is_error for diagnostic in diagnostics)
    shown = diagnostics if errors or every_warning else diagnostics[:_MOST_WARNINGS]
    for diagnostic in shown:
        headline, _, rest = str(diagnostic).partition("\n")
        colour = "red" if diagnostic.is_error else "yellow"
        if not os.environ.get("NO_COLOR"):
            headline = typer.style(headline, fg=colour, bold=True)
        typer.echo(f"{headline}\n{rest}\n", err=True)
    if hidden := len(diagnostics) - len(shown):
        say(f"... and {counted(hidden, 'more warning')}; `pmdsl check` lists all.")
    if errors > limits.DIAGNOSTICS:
        say(f"Stopped after {errors} errors. There may be more.")
    elif errors > 1:
        say(f"{errors} errors.")


def load(path: Path, every_warning: bool = False) -> Plant:
    from pmdsl.jobs.loading import load_plant

    plant = load_plant(path)
    print_diagnostics(plant.warnings, every_warning)
    return plant
