"""A table of times, of jobs by machines or of machines by jobs."""

from pmdsl.base.codes import Code
from pmdsl.importers import columns
from pmdsl.importers.book import Book
from pmdsl.importers.steps import WORK
from pmdsl.importers.wide import step_headers
from pmdsl.semantics.scope import listing
from pmdsl.tables import dates
from pmdsl.tables.bodies import is_total
from pmdsl.tables.cells import Spellings
from pmdsl.tables.headers import SEARCHED_ROWS, find_header, headings_in, understood
from pmdsl.tables.headings import IGNORED
from pmdsl.tables.measures import BRACKETS, measure_of
from pmdsl.tables.records import Record
from pmdsl.tables.table import Cell, Row, Table, text_of
from pmdsl.tables.words import plain, role, tokens

# With one of these, a table has a row for each operation, and lacks only a known heading.
_OF_OPERATIONS = {"machine", "step", "time", "time each", "setup"}


def jobs_by_machines(book: Book, table: Table) -> list[Record]:
    """Each job visits the machines in the order in which they stand."""
    row = next((own for own in table.rows[:SEARCHED_ROWS] if len(own.filled()) > 1), None)
    below = [own for own in table.rows if row and own.number > row.number]
    if row is None or not below:
        return []
    if _is_of_units(below[0]):
        below = below[1:]
    found = headings_in(table, row, columns.JOBS, book.context)
    known = {heading.field: at for at, heading in found.items()}
    key = known.get("order", known.get("product", min(own.filled()[0] for own in below)))
    corner, names = text_of(row.at(key)), [own.at(key) for own in below]
    listed = _listed_machines(book)
    first = understood(
        table, corner.replace("\\", "/").partition("/")[0], columns.FLAT, book.context
    )
    is_turned = bool(first and first.field == "machine")
    is_turned |= not first and any(text_of(name) in listed for name in names)
    across = Spellings(()) if is_turned else listed
    places = [
        at
        for at in row.filled()
        if at not in (key, *found) and _holds_times(book, table, row, at, below, across)
    ]
    fields = headings_in(table, row, columns.FLAT, book.context)
    is_long = any(
        own.field in _OF_OPERATIONS
        for at, own in fields.items()
        if at != key and text_of(row.at(at)) not in across
    )
    # In `Zlecenie, Gniazdo, Czas, Ilość`, the unknown column of names may hold the machines.
    strange = [at for at in row.filled() if at not in (key, *fields, *places)]
    is_long |= (
        key not in found
        and not is_turned
        and not across.exact
        and len(places) < 3
        and any(isinstance(below[0].at(at), str) for at in strange)
    )
    if len(places) < 2 or is_long or len(set(names)) < len(names):
        return []
    # A setup matrix has the same names on both sides. Jobs and machines may share numbers.
    if sum(isinstance(row.at(at), str) and row.at(at) in names for at in places) > 1:
        return []
    parts, heads = [], []
    for at in places:
        cell = table.cell(row, at)
        cell = cell if cell.text in across else cell._replace(value=_bracketed(cell.text))
        unit = "" if cell.text in across else _unit(cell.text)
        heads.append(cell._replace(value=BRACKETS.sub("", cell.text).strip()) if unit else cell)
        parts.append({at: f"time {unit or _unit(corner)}".strip()})
    if is_turned or key not in found:
        parts = [{**part, key: "machine" if is_turned else "order"} for part in parts]
    subject = "machines by jobs" if is_turned else "jobs by machines"
    headers = step_headers(book, table, row, parts, subject, "machine" if is_turned else None)
    for header, head in zip(headers, heads, strict=True):
        header.fixed["order" if is_turned else "machine"] = head
    records = [Record(header, own) for own in headers[0].body for header in headers]
    records = [own for own in records if any((c := own.get(w)) and c.text != "0" for w in WORK)]
    machines = [table.cell(own, key) for own in headers[0].body] if is_turned else heads
    _tell_route(book, machines)
    return records


def _is_of_units(row: Row) -> bool:
    measures = [measure_of(text_of(row.values[at])) for at in row.filled()]
    return len(measures) > 1 and all(own.is_timed and not own.strange for own in measures)


def _bracketed(heading: str) -> str:
    """`Saw min/pc` as `Saw (min/pc)`. A last letter, as in `Line D`, is part of the name."""
    words = heading.split()
    for at in range(1, len(words)) if not BRACKETS.search(heading) else ():
        measure = measure_of(unit := " ".join(words[at:]))
        is_unit = measure.is_timed and not (measure.strange or measure.is_unclear)
        if is_unit and (len(unit) > 1 or unit == "h") and not unit[0].isdigit():
            return f"{' '.join(words[:at])} ({unit})"
    return heading


def _unit(heading: str) -> str:
    return next((f"({own})" for own in BRACKETS.findall(heading) if measure_of(own).is_timed), "")


def _tell_route(book: Book, machines: list[Cell]) -> None:
    if machines:
        names = listing((cell.text for cell in machines), most=12)
        message = (
            f"each job is taken to visit {names}, in this order, unless its time is empty or 0"
        )
        hint = "for other routes, use columns `Machine 1`, `Time 1`, and so on"
        book.warn(Code.GUESSED, machines[0], message, hint)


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
    has_other_unit |= any(role(word) == "price" or word == "cost" for word in tokens(text))
    return bool(cells and tokens(text)) and is_timed and not has_other_unit and not is_total(text)
