"""Tables with a row for each job. Each step gets a header of its own, over its own columns."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from pmdsl.base.codes import Code
from pmdsl.importers import columns
from pmdsl.importers.book import Book
from pmdsl.importers.steps import WORK
from pmdsl.semantics.scope import listing
from pmdsl.tables import dates
from pmdsl.tables.advice import missing_columns, note_unread
from pmdsl.tables.bodies import is_total
from pmdsl.tables.cells import Spellings
from pmdsl.tables.headers import SEARCHED_ROWS, find_header, header_at, headings_in, understood
from pmdsl.tables.headings import IGNORED
from pmdsl.tables.layouts import Layout
from pmdsl.tables.measures import BRACKETS, measure_of
from pmdsl.tables.records import Header, Record
from pmdsl.tables.table import Cell, Row, Table, text_of
from pmdsl.tables.words import plain, tokens

_NUMBERED = re.compile(r"([^0-9(\[/]*?)[\s#._-]*([0-9]{1,3})(?:st|nd|rd|th)?(?![0-9])[\s.:_-]*(.*)")
_LETTERS = {"m": "machine", "mc": "machine", "t": "time", "p": "time", "pt": "time", "s": "setup"}
_OF_A_STEP = ("machine", *WORK, "rate", "setup", "needs", "unbroken", "status")
_BY_KEY = {
    key: Layout({**columns.FLAT.fields, **columns.JOBS.fields}, (key,))
    for key in ("order", "product")
}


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
            headers = _headers(book, table, row, parts, "jobs, with their steps side by side")
            return list(_records(headers))
    return []


def jobs_by_machines(book: Book, table: Table) -> list[Record]:
    """A column of times for each machine. Each job visits them from left to right."""
    row = next((own for own in table.rows[:SEARCHED_ROWS] if len(own.filled()) > 1), None)
    below = [own for own in table.rows if row and own.number > row.number]
    if row is None or not below:
        return []
    known = {
        own.field: at for at, own in headings_in(table, row, columns.JOBS, book.context).items()
    }
    key = known.get("order", known.get("product", min(own.filled()[0] for own in below)))
    names = [own.at(key) for own in below]
    listed = _listed_machines(book)
    places = [
        at
        for at in row.filled()
        if at not in (key, *known.values()) and _holds_times(book, table, row, at, below, listed)
    ]
    fields = {own.field for own in headings_in(table, row, columns.FLAT, book.context).values()}
    is_long = len(set(names)) < len(names) or (
        "machine" in fields and "machine" not in plain(text_of(row.at(key)))
    )
    if (
        len(places) < 2
        or is_long
        or (fields & {"step", "time", "time each", "setup"} and not listed.exact)
    ):
        return []
    corner = "".join(
        f" ({own})" for own in BRACKETS.findall(text_of(row.at(key))) if measure_of(own).is_timed
    )
    parts, machines = [], []
    for at in places:
        cell = table.cell(row, at)
        units = [own for own in BRACKETS.findall(cell.text) if measure_of(own).is_timed]
        is_listed = cell.text in listed or not units
        machines.append(
            cell if is_listed else cell._replace(value=BRACKETS.sub("", cell.text).strip())
        )
        parts.append({at: "time" + (corner if is_listed else f" ({units[0]})")})
    if key not in known.values():
        parts = [{**part, key: "order"} for part in parts]
    headers = _headers(book, table, row, parts, "jobs by machines", machines)
    names_text = listing((cell.text for cell in machines), most=12)
    message = (
        f"each job is taken to visit {names_text}, in this order; an empty cell or 0 is skipped"
    )
    hint = "for other routes, use columns `Machine 1`, `Time 1`, and so on"
    book.warn(Code.GUESSED, machines[0], message, hint)
    return [
        own for own in _records(headers) if any((c := own.get(w)) and c.text != "0" for w in WORK)
    ]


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


def _listed_machines(book: Book) -> Spellings:
    headers = (
        find_header(s.table, columns.MACHINES, book.context) for s in book.sheets["machines"]
    )
    cells = (record.get("machine") for own in headers if own for record in own.records())
    return Spellings(cell.text for cell in cells if cell)


def _holds_times(
    book: Book, table: Table, top: Row, at: int, below: list[Row], listed: Spellings
) -> bool:
    text, told = text_of(top.values[at]), book.context.told_of("", text_of(top.values[at]))
    if told and plain(told.meaning) == IGNORED:
        return False
    if listed.exact:
        return text in listed or BRACKETS.sub("", text).strip() in listed
    cells = [cell for row in below if (cell := table.cell(row, at)).text not in ("", "-", "–")]
    is_timed = all(cell.text[0].isdigit() and not dates.is_date(cell) for cell in cells)
    has_other_unit = any(measure_of(own).strange for own in BRACKETS.findall(text))
    return bool(cells and tokens(text)) and is_timed and not has_other_unit and not is_total(text)


def _headers(
    book: Book,
    table: Table,
    row: Row,
    parts: list[dict[int, str]],
    subject: str,
    machines: list[Cell] | None = None,
) -> list[Header]:
    written = {at: text_of(row.values[at]) for at in row.filled()}
    taken = {at for part in parts for at in part}
    shared = {at: text for at, text in written.items() if at not in taken}
    known = {
        at: heading.field
        for at, text in (shared | parts[0]).items()
        if (heading := understood(table, text, columns.JOBS, book.context))
    }
    key = "order" if "order" in known.values() or "product" not in known.values() else "product"
    if key not in known.values():
        raise missing_columns(table, columns.JOBS, ["order"], book.context)
    headers = []
    for place, part in enumerate(parts):
        texts = {at: text for at, text in shared.items() if at in known} | part
        header = header_at(table, row, _BY_KEY[key], book.context, texts)
        _restore(header, written)
        if machines:
            header.fixed["machine"] = machines[place]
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
