"""A timed schedule from .json, .csv or .xlsx, as rows that know their place in the file."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError, Source, Span, problem
from pmdsl.base.files import read_text
from pmdsl.base.limits import JSON_FORMAT
from pmdsl.syntax.names import quote
from pmdsl.tables.advice import require_header
from pmdsl.tables.csv_file import read_csv
from pmdsl.tables.headers import find_header, header_at
from pmdsl.tables.layouts import Context, Field, Kind, Layout, headings
from pmdsl.tables.records import Record
from pmdsl.tables.table import Row, Table
from pmdsl.tables.words import plain
from pmdsl.tables.workbook_file import WORKBOOK_SUFFIXES, read_workbook

COLUMNS = {
    "kind": Field(Kind.TEXT, headings=("activity", "type")),
    "machine": Field(Kind.NAME, headings=headings("machine")),
    "order": Field(Kind.NAME, headings=headings("order")),
    "step": Field(Kind.NUMBER, headings=("operation", "op")),
    "start": Field(Kind.MOMENT, headings=("begin", "from")),
    "end": Field(Kind.MOMENT, headings=("finish", "to")),
    "start_at": Field(Kind.MOMENT),
    "end_at": Field(Kind.MOMENT),
    "lot": Field(Kind.NUMBER),
    "task": Field(Kind.TEXT),
    "resources": Field(Kind.TEXT),
}
_LAYOUT = Layout(COLUMNS, ("machine", "order"))
_JSON_HINT = "a schedule is what `pmdsl solve -o plan.json` writes, or an object with `activities`"


class ScheduleRow(NamedTuple):
    record: Record
    place: str


@dataclass(frozen=True)
class JsonText:
    """A result that is in no file."""

    text: str
    suffix = ".json"

    def __str__(self) -> str:
        return "the result"


ScheduleFile: TypeAlias = Path | JsonText


def read_schedule_rows(path: ScheduleFile, encoding: str | None = None) -> Iterator[ScheduleRow]:
    suffix = path.suffix.lower()
    if isinstance(path, JsonText) or suffix == ".json":
        return _json_rows(path)
    if suffix in WORKBOOK_SUFFIXES:
        tables = read_workbook(path, encoding)
        named = [table for table in tables if plain(table.source.sheet or "") == "schedule"]
        fitting = [table for table in tables if find_header(table, _LAYOUT)]
        if len(fitting) > 1 and not named:
            message, hint = "several sheets could hold the schedule", "name the right one Schedule"
            raise problem(Code.TABLE_LAYOUT, message, str(path), hint)
        table = (named or fitting or tables)[0]
    elif suffix in (".csv", ".tsv", ".txt"):
        table = read_csv(path, encoding)
    else:
        message, hint = "pmdsl reads no such kind of schedule", "give a .json, .csv or .xlsx file"
        raise problem(Code.UNREADABLE_FILE, message, str(path), hint)
    records = require_header(table, _LAYOUT).records()
    return (ScheduleRow(record, f"row {record.row.number}") for record in records)


def _json_rows(path: ScheduleFile) -> Iterator[ScheduleRow]:
    """Activities become the rows of a table, so that one reader serves all three kinds."""
    source = Source(str(path), path.text if isinstance(path, JsonText) else read_text(path))
    try:
        activities = _activities(json.loads(source.text), path)
    except json.JSONDecodeError as error:
        span = Span(source, error.lineno, error.colno, error.lineno, error.colno + 1)
        raise problem(Code.SYNTAX, f"this is not JSON: {error.msg}", span, _JSON_HINT) from None
    except (RecursionError, ValueError):
        raise _bad_json(path, "this JSON is too deep, or holds a number that is too long") from None
    places = {column: at for at, column in enumerate(COLUMNS)}
    table = Table(Source(str(path), is_table=True, row_noun="activity"), ())
    header = header_at(table, Row(0, [f"{column} (h)" for column in COLUMNS]), _LAYOUT, Context())
    for number, activity in enumerate(activities, 1):
        values = [activity.get(column) for column in COLUMNS]
        values[places["resources"]] = _units(activity.get("resources"), number, path)
        if any(isinstance(value, bool | list | dict) for value in values):
            raise _bad_json(path, f"activity {number} holds a value that is no name and no number")
        yield ScheduleRow(Record(header, Row(number, values)), f"activity {number}")


def _units(held: Any, number: int, path: ScheduleFile) -> Any:
    """As the cell of a table has them."""
    if not isinstance(held, list):
        return held
    written = []
    for one in held:
        name, unit = (one.get("name"), one.get("unit")) if isinstance(one, dict) else (one, None)
        if not isinstance(name, str) or not (unit is None or type(unit) is int):
            message = f'a resource of activity {number} is not like {{"name": "fitter", "unit": 1}}'
            raise _bad_json(path, message)
        written.append(quote(name) + ("" if unit is None else f"/{unit}"))
    return ", ".join(written) or None


def _activities(document: Any, path: ScheduleFile) -> list[dict[str, Any]]:
    if isinstance(document, dict) and document.get("format", JSON_FORMAT) != JSON_FORMAT:
        message = f"this pmdsl reads format {JSON_FORMAT}, and the file is of another"
        raise problem(Code.UNREADABLE_FILE, message, str(path), "upgrade pmdsl")
    if isinstance(document, dict) and isinstance(plans := document.get("plans"), dict):
        best = document.get("best", next(iter(plans)) if len(plans) == 1 else None)
        if not isinstance(best, str) or best not in plans:
            raise _bad_json(path, "`best` does not name one of the `plans`")
        document = plans[best]
    activities = document.get("activities") if isinstance(document, dict) else document
    if not isinstance(activities, list) or not all(isinstance(a, dict) for a in activities):
        raise _bad_json(path, "there is no list of activities here")
    return activities


def _bad_json(path: ScheduleFile, message: str) -> InputError:
    return problem(Code.TABLE_LAYOUT, message, str(path), _JSON_HINT)
