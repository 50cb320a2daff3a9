"""Finds the table for each subject in a workbook, or in a folder of CSV files."""

import os
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span, problem
from pmdsl.tables.csv_file import read_csv
from pmdsl.tables.records import Problems, plain
from pmdsl.tables.table import Table
from pmdsl.tables.workbook_file import WORKBOOK_SUFFIXES, read_workbook

_SUBJECTS = {
    "plant": ("settings",),
    "machines": ("machine", "resources", "workcentres", "workcenters"),
    "routes": ("route", "routing", "routings", "operations"),
    "products": ("product", "parts", "items"),
    "orders": ("order", "jobs", "workorders"),
    "setups": ("setup", "setuptimes", "changeovers"),
    "calendars": ("calendar", "shifts"),
    "holidays": ("holiday", "closed"),
    "down": ("downtime", "downtimes", "outages"),
}
_MEANINGS = {name: subject for subject, names in _SUBJECTS.items() for name in (subject, *names)}
_FOR_PEOPLE = ("readme", "help", "notes", "instructions")
_OF_ONE_MACHINE = re.compile(r"(?i)(?:setups?|changeovers?)[\s_-]+(.+)|(.+?)[\s_-]+setups?")
_CSV_SUFFIXES = (".csv", ".tsv")


class Sheet(NamedTuple):
    table: Table
    machine: str | None = None  # that its name gives, as in "Setups lathe"


def read_sheets(path: Path, problems: Problems) -> dict[str, list[Sheet]]:
    """By subject. Only setups may have several."""
    sheets: dict[str, list[Sheet]] = defaultdict(list)
    for name, table in _tables(path, problems):
        subject, where = _MEANINGS.get(plain(name)), Span(table.source)
        named = _OF_ONE_MACHINE.fullmatch(name.strip())
        if not table.rows and (subject or named):
            problems.report(Code.NOT_READ, where, f"`{name}` is empty", "fill it in, or remove it")
        if not table.rows or plain(name) in _FOR_PEOPLE:
            continue
        if subject and subject != "setups" and sheets[subject]:
            message = f"this table and {Span(sheets[subject][0].table.source)} both hold {subject}"
            problems.report(Code.TABLE_LAYOUT, where, message, "rename or remove one")
        elif subject:
            sheets[subject].append(Sheet(table))
        elif named:
            sheets["setups"].append(Sheet(table, named[1] or named[2]))
        else:
            hint = f"pmdsl reads {', '.join(_SUBJECTS)}, and `setups MACHINE`"
            problems.report(Code.NOT_READ, where, f"`{name}` is not read", hint)
    for needed in ("machines", "routes"):
        if not sheets[needed]:
            what = f"file `{needed}.csv`" if os.path.isdir(path) else f"sheet `{needed}`"
            hint = "`pmdsl init plant.xlsx` writes a workbook to start from"
            with problems.noted():
                raise problem(
                    Code.TABLE_LAYOUT, f"there is no {what} with content", str(path), hint
                )
    problems.raise_errors()
    return sheets


def files_read(folder: Path) -> list[str]:
    return [
        str(file)
        for file in _csv_files(folder)
        if plain(file.stem) in _MEANINGS or _OF_ONE_MACHINE.fullmatch(file.stem.strip())
    ]


def _csv_files(folder: Path) -> list[Path]:
    shown = (file for file in sorted(folder.glob("*")) if not file.name.startswith((".", "~")))
    return [file for file in shown if file.suffix.lower() in _CSV_SUFFIXES]


def _tables(path: Path, problems: Problems) -> list[tuple[str, Table]]:
    if os.path.isdir(path):
        tables = []
        for file in _csv_files(path):
            with problems.noted():
                tables.append((file.stem, read_csv(file)))
        problems.raise_errors()
        return tables
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return [(table.source.sheet or "", table) for table in read_workbook(path)]
    hint = (
        "give the folder that holds machines.csv, routes.csv and the rest"
        if path.suffix.lower() in _CSV_SUFFIXES
        else "save it as .xlsx; for a benchmark file, add `--from jobshop` or `--from fjs`"
    )
    message = "this is neither an .xlsx workbook nor a folder of CSV files"
    raise problem(Code.UNREADABLE_FILE, message, str(path), hint)
