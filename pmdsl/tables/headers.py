"""Finds a table's header, wherever it is, and decides what each of its columns means."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import problem
from pmdsl.tables import bodies, units
from pmdsl.tables.contents import bears_out, sample
from pmdsl.tables.dates import stated_order
from pmdsl.tables.headings import IGNORED, Heading, heading_of, told_heading
from pmdsl.tables.layouts import Context, Kind, Layout
from pmdsl.tables.measures import BRACKETS, measure_of
from pmdsl.tables.records import Column, Header
from pmdsl.tables.table import Row, Table, text_of
from pmdsl.tables.words import plain, role, tokens

SEARCHED_ROWS = 30
_DASHES = ("-", "–", "—")


def find_header(table: Table, layout: Layout, context: Context | None = None) -> Header | None:
    """The first row that holds every required heading."""
    context = context or Context()
    rows = [
        row
        for row in table.rows[:SEARCHED_ROWS]
        if set(layout.required)
        <= {own.field for own in headings_in(table, row, layout, context).values()}
    ]
    # A heading by itself may be a title, such as "Machines".
    row = next((row for row in rows if len(row.filled()) > 1), None)
    if rows and row and rows[0] is not row and len(rows[0].filled()) == 1:
        rows = [row]
    return header_at(table, rows[0], layout, context) if rows else None


def headings_in(table: Table, row: Row, layout: Layout, context: Context) -> dict[int, Heading]:
    found = (
        (at, understood(table, value, layout, context))
        for at, value in enumerate(row.values)
        if isinstance(value, str)
    )
    known = {at: heading for at, heading in found if heading}
    # Beside a work centre, SAP's `Machine` is a time, and has its unit behind it.
    machines = [at for at, heading in known.items() if heading.field == "machine"]
    for at in machines if len(machines) > 1 and "run time" in layout.fields else ():
        own, behind = known[at], tokens(text_of(row.at(at + 1)))
        has_unit = "unit" in map(role, behind) and plain(own.text) in behind
        is_bare = plain(own.text) in ("machine", "maschine") and not own.is_told
        if is_bare and has_unit and (time := heading_of("machine time", layout)):
            known[at] = replace(time, text=own.text)
    # In Dynamics, a run time is for the `Lot Size`.
    places = {plain(heading.text): at for at, heading in known.items() if not heading.is_told}
    if {"lotsize", "inputquantity"} <= places.keys() and (base := heading_of("base qty", layout)):
        known[places["lotsize"]] = replace(base, text=known[places["lotsize"]].text)
    return known


def understood(table: Table, text: str, layout: Layout, context: Context) -> Heading | None:
    if told := context.told_of(name_of(table), text):
        if plain(told.meaning) == IGNORED:
            return None
        if heading := told_heading(text, told.meaning, layout):
            return heading
    return heading_of(text, layout)


def name_of(table: Table) -> str:
    return table.source.sheet or PurePath(table.source.name).stem


def header_at(
    table: Table, row: Row, layout: Layout, context: Context, given: dict[int, str] | None = None
) -> Header:
    """`given` stand for the row's own headings."""
    below = [other for other in table.rows if other.number > row.number]
    texts = given or {at: text_of(row.values[at]) for at in row.filled()}
    top = Row(row.number, [texts.get(at) for at in range(max(texts) + 1)])
    found = headings_in(table, top, layout, context)
    if below and not table.quotes_names and _continues(row, below[0], found, layout):
        joined = _joined(table, top, below.pop(0), layout, context)
        texts = {at: text for at, text in joined.items() if not given or at in given}
        top = Row(row.number, [texts.get(at) for at in range(max(texts) + 1)])
        found = headings_in(table, top, layout, context)
    header = Header(table, row, layout, context, texts)
    for at, text in texts.items():
        if told := context.told_of(name_of(table), text):
            if plain(told.meaning) == IGNORED:
                del header.unread[at]
            if at in found or at not in header.unread:
                context.heeded.add(told)
    notes = bodies.sort_rows(header, below, found)
    stated = units.stated_around(header, notes, name_of(table))
    columns = [
        Column(at, heading) for at, heading in found.items() if bears_out(header, at, heading)
    ]
    columns = [units.settled(header, column, stated) for column in columns]
    if context.screen:
        columns = context.screen(header, columns)
    for column in units.with_unit_columns(header, _chosen(header, columns)):
        header.add(column)
    return header


def _continues(top: Row, row: Row, found: dict[int, Heading], layout: Layout) -> bool:
    """Whether a row holds units, or the lower half of headings, and no data."""
    texts = {at: row.values[at] for at in row.filled()}
    if not all(isinstance(text, str) and not text[0].isdigit() for text in texts.values()):
        return False
    words = {at: str(text) for at, text in texts.items() if text != top.at(at)}
    for at, heading in found.items():
        if heading.field in layout.required and heading.kind is Kind.TEXT and at in words:
            return False
        if heading.field in layout.required and heading.kind is Kind.NAME and at in words:
            is_label = set(map(role, tokens(words[at]))) <= {"unit", "id", "name", "piece"}
            if not (is_label or BRACKETS.fullmatch(words[at]) or plain(words[at]) == "text"):
                return False
    measures = (measure_of(text) for text in words.values())
    has_unit = any((own.is_timed or own.is_pieces) and not own.strange for own in measures)
    has_unit |= any(stated_order(text)[0] for text in words.values())
    return bool(words) and (has_unit or len(words) < len(texts))


def _joined(table: Table, top: Row, row: Row, layout: Layout, context: Context) -> dict[int, str]:
    texts, top = {}, table.spread(top)
    row = table.spread(row)
    for at in sorted({*top.filled(), *row.filled()}):
        upper, lower = text_of(top.at(at)), text_of(row.at(at))
        if not upper or not lower or lower in (upper, *_DASHES):
            texts[at] = upper or lower
            continue
        unit = f"{upper} ({lower.strip('()[] ')})"
        measure = measure_of(lower)
        own = "".join(f" ({part})" for part in BRACKETS.findall(upper))
        tries = [f"{upper} {lower}", f"{lower} {upper}", lower + own]
        tries = tries if measure.strange else [unit, *tries]
        is_known = (text for text in tries if understood(table, text, layout, context))
        texts[at] = next(is_known, unit)
    return texts


def _chosen(header: Header, columns: Sequence[Column]) -> list[Column]:
    def preference(column: Column) -> tuple[bool, bool, bool, float]:
        heading = column.heading
        # Of `Name` and `Machine no.`, the one that the routes use is the machine's name.
        is_key = heading.field == header.layout.required[0] and heading.kind is Kind.NAME
        values = sample(header, column.at) if is_key else ()
        is_used = any(text_of(value) in header.context.referenced for value in values)
        # SAP's `Sequence` is 0 throughout.
        is_idle = heading.kind is Kind.STEP and len(set(sample(header, column.at))) < 2
        # So is the time worked, until work begins.
        is_idle |= heading.kind is Kind.WORK and set(sample(header, column.at)) == {0}
        return not heading.is_told, not is_used, is_idle, heading.rank

    chosen: dict[str, Column] = {}
    fields = {column.heading.field for column in columns}
    for column in sorted(columns, key=preference):
        heading = column.heading
        first = chosen.setdefault(heading.field, column)
        if first is column or heading.field == "time unit":
            continue
        if preference(first) == preference(column):
            both = f"`{first.heading.text}` and `{heading.text}`"
            message = f"the columns {both} both mean `{heading.field}`"
            hint = f'rename or remove one, or add --column "{heading.text}={IGNORED}"'
            raise problem(Code.TABLE_LAYOUT, message, header.cell(column.at).span, hint)
        if (title := _title_field(header, first.heading, heading)) and title not in fields:
            fields.add(title)
            chosen[title] = column._replace(heading=replace(heading, field=title, kind=Kind.TEXT))
            continue
        header.unread[column.at] = f"`{first.heading.text}` is read as `{heading.field}`"
    return units.without_totals(header, chosen)


def _title_field(header: Header, key: Heading, other: Heading) -> str | None:
    """Beside `Machine ID`, a `Name` describes the machine."""
    fields = header.layout.fields
    if not other.is_name or key.rank < 1:
        return None
    if f"{key.field} description" in fields:
        return f"{key.field} description"
    return "description" if "description" in fields and key.field == next(iter(fields)) else None
