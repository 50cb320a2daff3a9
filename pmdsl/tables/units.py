"""Finds the unit of a column whose heading has none: in a title, a note, or a column of units."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, takewhile
from typing import NamedTuple

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span, column_letters, problem
from pmdsl.tables.headings import TIMED, heading_of, without_origin
from pmdsl.tables.layouts import Kind
from pmdsl.tables.measures import BRACKETS, Measure, Statement, measure_of, statements
from pmdsl.tables.records import Column, Header
from pmdsl.tables.table import Cell, Row, Table, Value, text_of
from pmdsl.tables.words import folded, meanings, plain, role, section, tokens

_SAMPLE = 200


class Stated(NamedTuple):
    statement: Statement
    span: Span
    place: str  # in words


def stated_in(table: Table, rows: Iterable[Row], sheet_name: str = "") -> list[Stated]:
    found = _stated(table.cell(row, at) for row in rows for at in row.filled())
    for part in BRACKETS.findall(sheet_name):
        found += (
            Stated(s, Span(table.source), "the sheet's name") for s in statements(f"({part})")
        )
    return found


def stated_around(header: Header, notes: Sequence[Row], sheet_name: str) -> list[Stated]:
    """In the titles above a table, the notes among and below it, and remarks beside it."""
    table = header.table
    titles = [row for row in table.rows if row.number < header.row.number]
    beside = [
        table.cell(row, at)
        for row in (header.row, *header.body[:_SAMPLE])
        for at in (
            row.filled() if row is header.row else range(max(header.texts) + 1, len(row.values))
        )
        if isinstance(text := row.values[at], str)
        and (at not in header.texts or text[0] == "*" or "remark" in map(role, tokens(text)[:1]))
    ]
    remarks = [own for own in _stated(beside) if own.statement.speaks_of_time]
    return stated_in(table, [*titles, *notes], sheet_name) + remarks


def _stated(cells: Iterable[Cell]) -> list[Stated]:
    return [
        Stated(statement, cell.span, f"row {cell.row}")
        for cell in cells
        if isinstance(cell.value, str)
        for statement in statements(cell.value)
    ]


def stated_for(subject: str | None, stated: Sequence[Stated]) -> tuple[Measure, str] | None:
    """What holds for this kind of time, and where that is said."""
    own = [found for found in stated if subject in found.statement.subjects]
    general = [found for found in stated if not found.statement.subjects]
    measure, places = Measure(), []
    for group in (own, general):
        timed = [found for found in group if found.statement.measure.is_timed]
        for found in group if not measure.is_timed else ():
            said, first = found.statement.measure, timed[0] if timed else found
            if said.is_unclear:
                return said, found.place
            if said.unit not in (None, first.statement.measure.unit):
                message = "the notes on this table give more than one unit of time"
                hint = "put the unit in each heading, as in `Time (min)`"
                raise problem(Code.TABLE_LAYOUT, message, found.span, hint)
            measure = said if said.is_rate else measure.within(said)
            places.append(found.place)
    return (measure, places[0]) if places else None


def settled(header: Header, column: Column, stated: Sequence[Stated]) -> Column:
    """With the unit that is stated elsewhere, and the field that its whole measure gives."""
    heading = column.heading
    if heading.field == "quantity":
        return _in_thousands(header, column)
    if heading.kind not in (*TIMED, Kind.MOMENT) or heading.measure.is_pieces:
        return _by_pieces(header, column)
    measure, subject = heading.measure, header.layout.fields[heading.field].subject
    is_open = not measure.is_timed or (heading.kind is Kind.WORK and not measure.says_per)
    if is_open and heading.kind is Kind.WORK and measure.is_timed:
        stated = [own for own in stated if own.statement.measure.says_per]
    wider = [
        Stated(own, Span(header.table.source), "the plant") for own in header.context.statements
    ]
    if found := is_open and (stated_for(subject, stated) or stated_for(subject, wider)):
        said, place = found
        if said.is_unclear:
            refusal = f"{place} gives a unit that pmdsl does not know"
            if not (measure.is_timed or heading.refusal):
                heading = replace(heading, refusal=refusal)
            said = Measure()
        if heading.kind is not Kind.WORK or (measure.is_timed and said.is_rate):
            said = Measure() if said.is_rate else Measure(said.unit, clock=said.clock)
        if heading.field == "time each" and not said.per:
            said = replace(said, whole=None)
        if measure.within(said) != measure:
            column = column._replace(unit_place=place)
            measure = measure.within(said)
    elif stated and not measure.is_timed and heading.kind is not Kind.MOMENT:
        guess = f"{stated[0].place} gives a unit for other times only, so these are hours"
        heading = replace(heading, guess=heading.guess or guess)
    if not measure.is_timed and _is_in_minutes(header, heading.text):
        measure = measure.within(Measure("min", whole="total", clock="mm:ss"))
        column = column._replace(unit_place="its ERP's custom")
        guess = "it gives no unit, and minutes are taken, as Odoo and ERPNext mean them"
        heading = replace(heading, guess=heading.guess or guess)
    heading = replace(heading, measure=measure)
    column = column._replace(heading=heading)
    return _by_per(column) if heading.kind is Kind.WORK else column


def _is_in_minutes(header: Header, text: str) -> bool:
    known = {plain(own): signs for own, signs in section("in minutes").items()}
    signs = set(map(plain, known.get(plain(without_origin(text)[0]), ())))
    return any(plain(without_origin(own)[0]) in signs for own in header.texts.values())


def _in_thousands(header: Header, column: Column) -> Column:
    if "unit" in map(role, tokens(header.texts.get(column.at + 1, ""))):
        for unit in (folded(text_of(row.at(column.at + 1))) for row in header.body[:_SAMPLE]):
            if unit in ("th", *meanings("numbers")) or role(unit) == "goods":
                guess = f"1 {unit} counts as one piece"
                return column._replace(heading=replace(column.heading, guess=guess))
    titles = takewhile(lambda row: row.number < header.row.number, header.table.rows)
    for row in titles:
        for words in (tokens(value) for value in row.values if isinstance(value, str)):
            if any(
                word.rstrip("s") in (*meanings("numbers"), "000") and role(before) == "in"
                for before, word in pairwise(words)
            ):
                guess = f"row {row.number} speaks of hundreds or thousands, and 1 is one piece"
                return column._replace(heading=replace(column.heading, guess=guess))
    return column


def _by_pieces(header: Header, column: Column) -> Column:
    """`Every (pieces)` may stand beside `Every (h)`."""
    heading = column.heading
    field = "pieces left" if heading.field == "time left" else f"{heading.field} pieces"
    if heading.kind is Kind.AMOUNT and field in header.layout.fields:
        return column._replace(heading=replace(heading, field=field, kind=Kind.COUNT))
    return column


def _by_per(column: Column) -> Column:
    heading = column.heading
    measure, field = heading.measure, heading.field
    if measure.is_rate and measure.unit == "d":
        heading = replace(heading, guess="a day is taken as 24 hours of work")
    if field == "rate" and not {"piece", "amount"} & set(map(role, tokens(heading.text))):
        heading = replace(heading, gives_way=True, guess="it does not say that it counts pieces")
    if measure.says_per:
        field = "time each" if measure.per else "time"
    elif field == "time each":
        measure = replace(measure, per=Fraction(1))
    rank = heading.rank + 50 * (field != heading.field and not heading.is_told)
    return column._replace(heading=replace(heading, field=field, measure=measure, rank=rank))


def without_totals(header: Header, chosen: dict[str, Column]) -> list[Column]:
    """A time that may be the total of another column would be counted twice."""
    time, each, run = (chosen.get(field) for field in ("time", "time each", "run time"))
    if time and each and each.heading.gives_way and each.heading.guess:
        header.unread[chosen.pop("time each").at] = f"`{time.heading.text}` gives the time"
        each = None
    if (
        time
        and (other := each or run)
        and time.heading.gives_way
        and time.heading.measure.whole != "batch"
    ):
        header.unread[chosen.pop("time").at] = f"it may be the total of `{other.heading.text}`"
        time = None
    if run and (other := each or time) and other.heading.measure.whole != "batch":
        header.unread[chosen.pop("run time").at] = f"`{other.heading.text}` gives the time"
    time, setup = chosen.get("time"), chosen.get("setup")
    if time and setup and "total" in map(role, tokens(time.heading.text)):
        guess = f"it may include `{setup.heading.text}`, which is planned besides"
        chosen["time"] = time._replace(heading=replace(time.heading, guess=guess))
    return list(chosen.values())


def holds_units(values: Sequence[Value]) -> bool:
    measures = [measure_of(value) for value in values if isinstance(value, str)]
    return 2 * sum(own.is_timed and not own.strange for own in measures) > len(values)


def with_unit_columns(header: Header, columns: list[Column]) -> list[Column]:
    """An ERP gives each time's unit in a column of its own, named after it or just behind it."""
    timed = {column.at: column for column in columns if column.heading.kind in TIMED}
    others = [c for c in columns if c.at not in timed and c.heading.field != "time unit"]
    taken = {column.at for column in others} | timed.keys()

    def values(at: int) -> list[Value]:
        return [value for row in header.body[:_SAMPLE] if (value := row.at(at)) is not None]

    places = [
        at
        for at, text in header.texts.items()
        if at not in taken
        and at in header.unread
        and (any(c.at == at for c in columns) or {"unit"} & set(map(role, tokens(text))))
        and holds_units(values(at))
    ]
    for at in places if timed else ():
        words = tokens(header.texts[at])
        name = " ".join(words[: next((n for n, w in enumerate(words) if role(w) == "unit"), 0)])
        named = heading_of(name, header.layout) if name and role(name) != "time" else None
        owners = [
            own.at
            for own in timed.values()
            if named
            and (other := heading_of(own.heading.text, header.layout))
            and other.field == named.field
        ]
        if not owners and name and role(name) != "time":
            continue
        if not owners:
            owners = list(timed) if len(places) == 1 else [at - 1] * (at - 1 in timed)
        for owner in owners:
            own = timed[owner]
            if not own.heading.measure.is_timed or own.unit_place:
                timed[owner] = own._replace(unit_at=at)
                header.unread.pop(at, None)
    # Just behind a time, cells such as `MIN` need no telling heading. A lone `H` may be a class.
    for own in list(timed.values()):
        at, is_open = own.at + 1, not own.heading.measure.is_timed or own.unit_place
        is_free = at in header.unread or at not in header.texts
        behind = values(at) if is_open and is_free else []
        is_clear = at in places or any(len(str(value)) > 1 for value in behind)
        if at not in taken and is_clear and holds_units(behind):
            timed[own.at] = own._replace(unit_at=at)
            header.texts.setdefault(at, f"column {column_letters(at + 1)}")
            header.unread.pop(at, None)
    return [*others, *timed.values()]
