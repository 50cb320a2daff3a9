"""The list of commands. Each imports what it needs when it runs, so that all start quickly."""

from typing import Annotated

import typer

import pmdsl
from pmdsl.cli import advancing, authoring, checking, compiling, preparing, solving
from pmdsl.cli.problems import reporting

app = typer.Typer(
    help="Schedules job shops with sequence-dependent setups and preventive maintenance.\n\n"
    "New here? Run `pmdsl init plant.pms`, then `pmdsl solve plant.pms --optimize`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"pmdsl {pmdsl.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


app.command("solve")(reporting(solving.solve))
app.command("compile")(reporting(compiling.compile_models))
app.command("check")(reporting(checking.check))
app.command("evaluate")(reporting(solving.evaluate))
app.command("verify")(reporting(checking.verify))
app.command("advance")(reporting(advancing.advance))
app.command("init")(reporting(authoring.init))
app.command("import")(reporting(authoring.import_plant))
app.command("fmt")(reporting(authoring.fmt))
app.command("prepare")(reporting(preparing.prepare))
app.command("lsp")(authoring.lsp)
