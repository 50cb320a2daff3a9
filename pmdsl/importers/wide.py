"""Tables with a row for each job. Each step gets a header of its own, over its own columns."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from pmdsl.importers import columns
from pmdsl.importers.book import Book
from pmdsl.importers.steps import WORK
from pmdsl.tables.advice import missing_columns, note_unread
from pmdsl.tables.headers import SEARCHED_ROWS, header_at, understood
from pmdsl.tables.layouts import Layout
from pmdsl.tables.measures import BRACKETS
from pmdsl.tables.records import Header, Record
from pmdsl.tables.table import Row, Table, text_of
from pmdsl.tables.words import plain

_NUMBERED = re.compile(r"([^0-9(\[/]*?)[\s#._-]*([0-9]{1,3})(?:st|nd|rd|th)?(?![0-9])[\s.:_-]*(.*)")
_LETTERED = re.compile(r" [A-Z](?= [(\[]|$)")
_LETTERS = {"m": "machine", "mc": "machine", "t": "time", "p": "time", "pt": "time", "s": "setup"}
_OF_A_STEP = ("machine", *WORK, "rate", "setup", "needs", "unbroken", "status")
_BY_KEY = {
    key: Layout({**columns.FLAT.fields, **columns.JOBS.fields}, (key,))
    for key in ("order", "product", "machine")
}


def with_numbered_steps(book: Book, table: Table) -> Table:
    """Numbers the headings of steps that are lettered, repeated, or grouped under `Op 1`."""
    for place, row in enumerate(table.rows[:SEARCHED_ROWS]):
        texts = {at: _LETTERED.sub("", text_of(row.values[at])) for at in row.filled()}
        repeated = {text for text, count in Counter(texts.values()).items() if count > 1}
        found = {text: understood(table, text, columns.FLAT, book.context) for text in repeated}
        fields = {text: own.field for text, own in found.items() if own and own.field in _OF_A_STEP}
        if "machine" not in fields.values() or len(fields) < 2:
            continue
        values, seen = list(row.values), Counter[str]()
        for at, text in texts.items():
            if text in fields:
                seen[text] += 1
                values[at] = f"Op {seen[text]} {text}"
        above = table.rows[place - 1] if place else Row(0, ())
        for at in above.filled():
            if row.at(at) is None and len(above.filled()) > 1:
                values += [None] * (at + 1 - len(values))
                values[at] = above.values[at]
        rows = (*table.rows[:place], Row(row.number, values), *table.rows[place + 1 :])
        return replace(table, rows=rows)
    return table


def steps_side_by_side(book: Book, table: Table) -> list[Record]:
    """`Machine 1`, `Time 1`, `Machine 2` and so on."""
    for row in table.rows[:SEARCHED_ROWS]:
        steps: dict[int, dict[str, tuple[int, str]]] = {}
        for at in row.filled():
            if found := _of_a_step(book, table, text_of(row.values[at])):
                number, field, text = found
                steps.setdefault(number, {}).setdefault(field, (at, text))
        for step in steps.values():
            # `Operation 1` names the machine, if no other column does.
            if (named := step.pop("step", None)) and "machine" not in step:
                step["machine"] = named[0], "machine"
        if steps and all("machine" in s and s.keys() & {*WORK, "rate"} for s in steps.values()):
            parts = [dict(steps[number].values()) for number in sorted(steps)]
            headers = step_headers(book, table, row, parts, "jobs, with their steps side by side")
            return list(_records(headers))
    return []


def _of_a_step(book: Book, table: Table, text: str) -> tuple[int, str, str] | None:
    """Its step's number, its field, and the heading without the number."""
    told = book.context.told_of("", text)
    if told and (match := _NUMBERED.fullmatch(told.meaning)):
        book.context.heeded.add(told)
        text = told.meaning + "".join(f" ({own})" for own in BRACKETS.findall(text))
    if not (match := _NUMBERED.fullmatch(text)):
        return None
    before, after = _LETTERS.get(plain(match[1]), match[1]), match[3]
    # `Op 1 machine` names the step too.
    for bare in (f"{before} {after}".strip(), after, f"{before.partition(' ')[0]} {after}".strip()):
        heading = understood(table, bare, columns.FLAT, book.context) if bare else None
        if heading and heading.field in (*_OF_A_STEP, "step"):
            return int(match[2]), heading.field, bare
    return None


def step_headers(
    book: Book,
    table: Table,
    row: Row,
    parts: list[dict[int, str]],
    subject: str,
    key: str | None = None,
) -> list[Header]:
    """`parts` are each step's own headings, by column. `key` names a row, if no job does."""
    written = {at: text_of(row.values[at]) for at in row.filled()}
    taken = {at for part in parts for at in part}
    shared = {at: text for at, text in written.items() if at not in taken}
    known = {
        at: heading.field
        for at, text in (shared | parts[0]).items()
        if (heading := understood(table, text, columns.JOBS, book.context))
    }
    key = key or next((own for own in ("order", "product") if own in known.values()), None)
    if key is None:
        raise missing_columns(table, columns.JOBS, ["order"], book.context)
    headers = []
    for part in parts:
        texts = {at: text for at, text in shared.items() if at in known} | part
        header = header_at(table, row, _BY_KEY[key], book.context, texts)
        _restore(header, written)
        headers.append(header)
    headers[0].unread |= {at: None for at in shared if at not in known}
    note_unread(headers[0], book.problems)
    book.account(table, subject).headers += headers
    return headers


def _restore(header: Header, written: Mapping[int, str]) -> None:
    """Messages show the headings as they are written."""
    header.texts = {**header.texts, **written}
    for field, column in header.columns.items():
        heading = replace(column.heading, text=header.texts[column.at])
        header.columns[field] = column._replace(heading=heading)


def _records(headers: list[Header]) -> Iterator[Record]:
    for row in headers[0].body:
        for header in headers:
            record = Record(header, row)
            if any(record.get(field) for field in ("machine", *WORK)):
                yield record
