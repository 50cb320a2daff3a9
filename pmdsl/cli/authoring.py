"""`init`, `import`, `fmt` and `lsp`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, InputError, Source, problem
from pmdsl.base.files import check_writable, is_among, legible, read_text, write_atomically
from pmdsl.base.reading import Reading
from pmdsl.cli import options as shared
from pmdsl.cli.problems import BAD_INPUT, print_diagnostics, say
from pmdsl.importers.benchmark_format import BenchmarkFormat


def init(
    path: Annotated[
        Path, typer.Argument(metavar="FILE", readable=False, help="A .pms or .xlsx name.")
    ] = Path("plant.pms"),
    force: shared.Force = False,
) -> None:
    """Write a starter plant or workbook to change into your own."""
    from pmdsl.importers import starter

    _check_new(path, (".pms", ".xlsx"), force)
    write_atomically(path, starter.text() if path.suffix.lower() == ".pms" else starter.workbook())
    say(f"Wrote {path}. Next: pmdsl solve {path} --optimize")


@shared.reads_plant
def import_plant(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", readable=False, help="A workbook, CSV files or a benchmark."
        ),
    ],
    reading: Reading,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="PLANT", readable=False, help="Default: standard output."
        ),
    ] = None,
    origin: Annotated[
        BenchmarkFormat | None, typer.Option("--from", help="A public benchmark format.")
    ] = None,
    instance: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Of a benchmark file with several. Default: 1."),
    ] = None,
    force: shared.Force = False,
) -> None:
    """Turn a workbook, CSV files or a benchmark into .pms."""
    from pmdsl.importers.benchmark import convert
    from pmdsl.jobs.loading import checked_plant, parse_tables, started
    from pmdsl.syntax.formatter import format_file
    from pmdsl.syntax.parser import parse

    if instance and not origin:
        raise typer.BadParameter("it needs --from", param_hint="--instance")
    if output:
        _check_new(output, (".pms",), force)
        if is_among(output, [str(source)]):
            hint = "give the output another name"
            raise problem(Code.UNWRITABLE_FILE, "this is the file to import", str(output), hint)
    if origin:
        converted, count = convert(source, origin, reading.encoding, instance or 1)
        if count > 1 and not instance:
            say(f"{source} holds {count} instances. This is the first; --instance chooses another.")
        parsed = started(parse(Source(f"{source} (as .pms)", legible(converted))), reading.starts)
    else:
        parsed, read_back = parse_tables(source, reading)
        for line in (*read_back.lines, ""):
            say(line)
    print_diagnostics(checked_plant(parsed, source).warnings)
    text = legible(format_file(parsed.file))
    if output:
        write_atomically(output, text)
        say(f"Wrote {output}")
    else:
        sys.stdout.buffer.write(text.encode())


def fmt(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE...", readable=False)],
    check: Annotated[
        bool, typer.Option("--check", help="Change nothing; exit with 1 if a file would change.")
    ] = False,
) -> None:
    """Lay out .pms files in the one standard way. A file with syntax errors stays as it is."""
    from pmdsl.syntax.formatter import format_source

    problems: list[Diagnostic] = []
    differs = False
    for path in paths:
        try:
            before = read_text(path)
            after = format_source(Source(str(path), before))
            if after != before and not check:
                check_writable(path)
                write_atomically(path, after)
        except InputError as error:
            problems += error.diagnostics
            continue
        if after != before:
            differs = True
            say(f"{'Would format' if check else 'Formatted'} {path}")
    if problems:
        raise InputError(problems)
    if differs and check:
        raise typer.Exit(BAD_INPUT)


def lsp(
    stdio: Annotated[bool, typer.Option("--stdio", hidden=True)] = True,
) -> None:
    """Run the language server, for editors."""
    from pmdsl.lsp.server import serve

    serve()


def _check_new(path: Path, suffixes: tuple[str, ...], force: bool) -> None:
    if path.suffix.lower() not in suffixes:
        hint = f"end the name in {' or '.join(suffixes)}"
        raise problem(Code.UNWRITABLE_FILE, "this is not the kind of file written", str(path), hint)
    check_writable(path)
    if os.path.lexists(path) and not force:
        hint = "choose another name, or add --force to overwrite it"
        raise problem(Code.UNWRITABLE_FILE, "this file exists already", str(path), hint)
