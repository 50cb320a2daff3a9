"""From a path or a text to a checked plant. The checker itself reads no file."""

import os
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError, Source, Span, problem
from pmdsl.base.files import legible, read_text
from pmdsl.base.garbage import uncollected
from pmdsl.base.reading import AS_WRITTEN, ReadBack, Reading
from pmdsl.plant import Plant
from pmdsl.semantics.checker import Checked, check
from pmdsl.semantics.scope import SETUP_WORDS
from pmdsl.syntax import ast
from pmdsl.syntax.parser import Parsed, parse

_TABLE_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv")


class _Tried(Parsed):
    """Tables that had to be checked while they were read. Once is enough."""

    outcome: tuple[Reading, Checked] | None = None


def load_plant(path: Path, reading: Reading = AS_WRITTEN) -> Plant:
    """From a .pms file, a workbook, a CSV file or a folder of CSV files."""
    return checked_plant(parse_plant(path, reading)[0], path, reading)


def parse_plant(path: Path, reading: Reading = AS_WRITTEN) -> tuple[Parsed, ReadBack]:
    if path.suffix.lower() in _TABLE_SUFFIXES or os.path.isdir(path):
        return parse_tables(path, reading)
    parsed = parse(Source(str(path), read_text(path, reading.encoding)))
    return started(parsed, reading.starts), ReadBack()


def parse_tables(path: Path, reading: Reading = AS_WRITTEN) -> tuple[Parsed, ReadBack]:
    from pmdsl.importers.spreadsheet import read_spreadsheet

    def tried(parsed: Parsed) -> Parsed:
        own = _Tried(*started(parsed, reading.starts))
        checked = check_parsed(own, path, reading)
        if checked.plant is None:
            raise InputError(checked.diagnostics)
        own.outcome = reading, checked
        return own

    parsed, read_back = read_spreadsheet(path, reading, tried)
    return parsed if isinstance(parsed, _Tried) else started(parsed, reading.starts), read_back


def started(parsed: Parsed, moment: datetime | None) -> Parsed:
    """With this start in place of the plant's own."""
    if moment is None:
        return parsed
    file = parsed.file
    span = Span(file.source)
    clock = ast.Clock(span, moment.time().isoformat("seconds" if moment.second else "minutes"))
    line = ast.Starts(span, ast.Date(span, moment.date().isoformat(), clock))
    body = list(file.body)
    if not any(isinstance(node, ast.Plant) for node in body):
        body.insert(0, ast.Plant(span, (), None))
    at, plant = next((at, node) for at, node in enumerate(body) if isinstance(node, ast.Plant))
    others = (item for item in plant.body if not isinstance(item, ast.Starts))
    body[at] = replace(plant, body=(line, *others))
    return parsed._replace(file=replace(file, body=tuple(body)))


def checked_plant(parsed: Parsed, path: Path, reading: Reading = AS_WRITTEN) -> Plant:
    checked = check_parsed(parsed, path, reading)
    if checked.plant is None:
        raise InputError(checked.diagnostics)
    return checked.plant


def check_parsed(parsed: Parsed, path: Path, reading: Reading = AS_WRITTEN) -> Checked:
    """`path` is where the text stands; `setup from` is relative to it."""
    if isinstance(parsed, _Tried) and parsed.outcome and parsed.outcome[0] is reading:
        return parsed.outcome[1]
    inputs = [str(path)]
    if parsed.file.source.is_table and os.path.isdir(path):
        from pmdsl.importers.sheets import files_read

        inputs += files_read(path)

    def load(line: ast.SetupFrom, names: Iterable[str]) -> list[ast.Matrix | ast.SetupEntry]:
        from pmdsl.tables.setups import read_setup_file

        table = path.parent / line.path.text.replace("\\", "/")
        if not os.path.isfile(table):
            hint = "the path is relative to the plant's file"
            raise problem(Code.UNREADABLE_FILE, f"there is no file `{table}`", line.path.span, hint)
        inputs.append(str(table))
        return read_setup_file(table, [*names, *SETUP_WORDS], line.unit, reading)

    with uncollected():
        checked = check(parsed.file, load, parsed.diagnostics)
    if checked.plant is None:
        return checked
    # A plant that states no name has its file's.
    name = legible(checked.plant.name)
    return checked._replace(
        plant=replace(checked.plant, name=name, inputs=tuple(inputs), reading=reading)
    )
