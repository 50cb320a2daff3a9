"""Reads a setup matrix, with its titles, footnotes and column of notes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span, problem
from pmdsl.syntax import ast
from pmdsl.syntax.matrix import DASHES, NOT_GIVEN
from pmdsl.tables import cells, times
from pmdsl.tables.advice import note_rows
from pmdsl.tables.bodies import is_total
from pmdsl.tables.cells import Spellings
from pmdsl.tables.headers import name_of
from pmdsl.tables.layouts import Context, headings
from pmdsl.tables.measures import BRACKETS, Measure, measure_of
from pmdsl.tables.records import Problems
from pmdsl.tables.table import Cell, Row, Table, Value, text_of
from pmdsl.tables.units import Stated, stated_for, stated_in
from pmdsl.tables.words import meanings, plain, tokens

_CROSSED_OUT = ("x", "×", "/", "\\", "n/a", "na", "n.a.", "xx", "xxx", "--", "---", ".", "*")


def read_matrix(
    table: Table, names: Spellings, unit: str | None, problems: Problems, context: Context
) -> ast.Matrix:
    """`names` must hold `start`, `pm` and `*`. The corner or a note may state the unit."""
    table = _without_axis(table, names)
    top = _header_row(table, names)
    rows = [table.spread(row) for row in table.rows if row.number > top.number]
    labels = min((row.filled()[0] for row in rows), default=0)
    # A line of text alone is a note. With a known label, it is a row that gives nothing.
    notes = [
        row for row in rows if _is_prose(row) and text_of(row.at(row.filled()[0])) not in names
    ]
    skipped = {row.number for row in notes}
    rows = [row for row in rows if row.number not in skipped and row.filled() != [labels]]
    totals = [row for row in rows if _is_sum(row.at(labels), names)]
    rows = [row for row in rows if row.values != top.values and row not in totals]
    note_rows(table, totals, (), rows, problems)
    widest = max((len(row.values) for row in rows), default=0)
    corner = table.cell(top, labels)
    shift = int(corner.text in names and widest == len(top.values) + 1)  # no corner cell at all
    places = [at + shift for at in top.filled() if at + shift > labels]
    aside = [at for at in places if _is_aside(top.values[at - shift], at, rows, names)]
    places = [at for at in places if at not in aside]
    if not shift and plain(BRACKETS.sub("", corner.text)) in ("tofrom", "nachvon"):
        message = "the corner says that rows are `to`, but a matrix reads from row to column"
        raise problem(Code.TABLE_LAYOUT, message, corner.span, "transpose the matrix")
    titles = [row for row in table.rows if row.number < top.number]
    stated = stated_in(table, titles + notes, name_of(table))
    measure = _measure(None if shift else corner, stated, unit, context)
    header = tuple(names.name(table.cell(top, at - shift)) for at in places)
    known: dict[Value, str] = dict.fromkeys([None, *DASHES], NOT_GIVEN)
    columns = tuple(at + 1 for at in places)
    body = []
    for row in rows:
        label = table.cell(row, labels)
        with problems.noted():
            _check_shape(table, row, labels, [*places, *aside])
            name = names.name(label)
            values = [row.values[at] if at < len(row.values) else None for at in places]
            for at, after, value in zip(places, header, values, strict=True):
                if value not in known and (after.text != name.text or not _is_crossed(value)):
                    with problems.noted():
                        known[value] = _cell_text(table.cell(row, at), measure)
            texts = tuple(known.get(value, NOT_GIVEN) for value in values)
            body.append(ast.MatrixRow(label.span, name, texts, columns))
    return ast.Matrix(corner.span, tuple(body), measure.unit, header)


def _without_axis(table: Table, names: Spellings) -> Table:
    """People write `From` down the side of a matrix."""
    wide = [row for row in table.rows if len(row.filled()) > 1]
    side = min((row.filled()[0] for row in wide), default=0)
    texts = {text_of(row.at(side)) for row in wide} - {""}
    words = set(map(plain, headings("from product")))
    if len(texts) != 1 or (text := texts.pop()) in names or plain(text) not in words:
        return table
    if not any(text_of(row.at(side + 1)) in names for row in wide[1:]):
        return table  # it is the corner
    rows = (Row(row.number, [None if v == text else v for v in row.values]) for row in table.rows)
    merges = tuple(own for own in table.merges if own.columns.start != side)
    return replace(table, rows=tuple(row for row in rows if row.filled()), merges=merges)


def _header_row(table: Table, names: Spellings) -> Row:
    """The first row that is mostly names, beyond its first cell. Rows above it are titles."""
    for row in table.rows:
        filled = row.filled()
        named = [at for at in filled if _is_name(table.cell(row, at), names)]
        is_data = named == filled[:1] and (len(filled) > 1 or named == [0])
        # Master data may name many parts that the plan does not have.
        is_wordy = all(isinstance(row.values[at], str) for at in filled)
        if not is_data and (2 * len(named) >= len(filled) or (len(named) > 1 and is_wordy)):
            return row
        if named and is_data and len(filled) > 1:
            break
    if wide := [row for row in table.rows if len(row.filled()) > 1]:
        return wide[0]
    raise problem(
        Code.TABLE_LAYOUT,
        "there is no setup matrix in this table",
        Span(table.source),
        "put the `to` names in the first row and the `from` names in the first column",
    )


def _is_name(cell: Cell, names: Spellings) -> bool:
    return isinstance(cell.value, (str, int, float)) and cells.name_text(cell) in names


def _is_prose(row: Row) -> bool:
    values = {row.values[at] for at in row.filled()}
    return len(values) == 1 and isinstance(text := values.pop(), str) and not text[0].isdigit()


def _is_sum(label: Value, names: Spellings) -> bool:
    return isinstance(label, str) and label not in names and is_total(label) and label[0] != '"'


def _is_crossed(value: Value) -> bool:
    return isinstance(value, str) and value.lower() in _CROSSED_OUT


@cache
def _note_headings() -> frozenset[str]:
    return frozenset(map(plain, headings("notes")))


def _is_aside(heading: Value, at: int, rows: Sequence[Row], names: Spellings) -> bool:
    """A column of notes or of totals."""
    text = text_of(heading)
    if text in names or text[0] == '"':
        return False
    values = [value for row in rows if (value := row.at(at)) is not None]
    is_wordy = all(isinstance(v, str) and v[0].isalpha() and not _is_crossed(v) for v in values)
    return plain(text) in _note_headings() or _is_sum(heading, names) or bool(values and is_wordy)


def _measure(
    corner: Cell | None, stated: Sequence[Stated], given: str | None, context: Context
) -> Measure:
    measure, span = Measure(), stated[0].span if stated else None
    if corner and corner.text:
        bracketed = "; ".join(BRACKETS.findall(corner.text))
        measure, span = measure_of(bracketed), corner.span
        words = tokens(corner.text)
        # A last word of one letter is more likely a name, as in "Line D".
        if not measure.is_timed and words and (len(words[-1]) > 1 or words[-2:-1] in ([], ["in"])):
            measure = Measure(meanings("units").get(words[-1])).within(measure)
        elif not measure.is_timed:
            measure = Measure().within(measure)
        is_bare = bracketed and not measure.is_timed and not (given or stated)
        if is_bare or measure.per or (measure.is_unclear and measure.is_timed):
            message = f"`{bracketed}` is not a unit that pmdsl knows"
            raise cells.bad_cell(corner, message, "write s, min, h or d in the brackets")
    if not measure.is_timed and stated:
        # Whatever kind of time it names, this table holds only one.
        general = [
            own._replace(statement=own.statement._replace(subjects=frozenset())) for own in stated
        ]
        measure, span = (
            (stated_for("setup", stated) or stated_for(None, general) or (measure,))[0],
            stated[0].span,
        )
    if measure.is_unclear and stated and not measure.is_timed:
        message, hint = "this is not a unit that pmdsl knows", "give the times in s, min, h or d"
        raise problem(Code.TABLE_LAYOUT, message, stated[0].span, hint)
    if measure.unit and given and measure.unit != given:
        assert span
        message = f"this table is in `{measure.unit}`, but it is read in `{given}`"
        raise problem(Code.TABLE_LAYOUT, message, span, "make the two units agree")
    wider = (own.measure.unit for own in context.statements if own.subjects <= {"setup"})
    return Measure(measure.unit or given or next(wider, None), clock=measure.clock)


def _check_shape(table: Table, row: Row, labels: int, places: list[int]) -> None:
    if (label := table.cell(row, labels)).value is None:
        raise cells.bad_cell(label, "this row has no name", "say what the setups are from")
    if stray := set(row.filled()).difference(places, [labels]):
        raise cells.bad_cell(
            table.cell(row, min(stray)),
            "this value is in a column with no name",
            "name the column; with decimal commas, separate the cells with semicolons",
            Code.RAGGED_ROW,
        )


def _cell_text(cell: Cell, measure: Measure) -> str:
    if _is_crossed(cell.value):
        message = f"`{cell.text}` stands for a change between two different names"
        raise cells.bad_cell(cell, message, "give its time; a long one keeps plans from making it")
    amount, unit, _ = times.duration(cell, measure)
    return amount + ("" if unit == measure.unit else unit or "h")
