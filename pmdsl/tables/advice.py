"""What a table's user is told of the columns that it lacks, and of what is not read."""

from collections.abc import Collection, Sequence
from difflib import SequenceMatcher

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError, Span, problem
from pmdsl.base.units import counted
from pmdsl.tables import dates
from pmdsl.tables.headers import SEARCHED_ROWS, find_header, headings_in
from pmdsl.tables.headings import EVERYDAY, TIMED
from pmdsl.tables.layouts import Context, Kind, Layout, headings
from pmdsl.tables.measures import BRACKETS, measure_of
from pmdsl.tables.records import Header, Problems
from pmdsl.tables.table import Row, Table, text_of
from pmdsl.tables.words import meanings, plain, role, section, tokens

_SHOWN_SYNONYMS, _SHOWN_COLUMNS, _SAMPLE = 4, 12, 50
_NUMERIC = (*TIMED, Kind.COUNT, Kind.STEP, Kind.NUMBER, Kind.COST)


def require_header(table: Table, layout: Layout, context: Context | None = None) -> Header:
    context = context or Context()
    if header := find_header(table, layout, context):
        return header
    raise missing_columns(table, layout, layout.required, context)


def missing_columns(
    table: Table,
    layout: Layout,
    wanted: Sequence[str],
    context: Context,
    unread: Collection[int] = (),
) -> InputError:
    """`unread` are columns whose headings are known, but which gave nothing."""

    def fullness(row: Row) -> tuple[int, int]:
        texts = sum(isinstance(value, str) for value in row.values)
        return len(headings_in(table, row, layout, context)) * (texts > 1), texts

    best = max(table.rows[:SEARCHED_ROWS], key=fullness, default=Row(0, ()))
    found = headings_in(table, best, layout, context)
    found = {at: heading for at, heading in found.items() if at not in unread}
    missing = [field for field in wanted if field not in {own.field for own in found.values()}]
    # A column that is known as something else is the last to be offered.
    free = [at for at in best.filled() if at not in found]
    known_as = headings_in(table, best, layout, context)
    free = [at for at in free if at not in known_as or known_as[at].field in missing] or free
    hints, flags = [], []
    for field in missing:
        known = [field, *(own for own in layout.fields[field].headings if own[0].isalpha())]
        hints.append(_listed(list(dict.fromkeys(known))[:_SHOWN_SYNONYMS], "or"))
        if context.is_plant and free:
            at = max(free, key=lambda at: _likelihood(table, best, at, layout, field, context))
            free.remove(at)
            text = text_of(best.values[at])
            meaning = _kind_of_time(text) if field == "time" and "rate" in layout.fields else field
            flags.append(f'--column "{text}={meaning}"')
    hint = f"head a column {', and another '.join(hints)}"
    if flags:
        hint = f"say which column it is, perhaps with {' '.join(flags)}; or {hint}"
    span = table.cell(best, best.filled()[0]).span if best.values else Span(table.source)
    return problem(Code.TABLE_LAYOUT, f"no column is headed {_listed(missing, 'or')}", span, hint)


def _kind_of_time(heading: str) -> str:
    words, measure = tokens(heading), measure_of(heading)
    if not measure.is_rate and not set(map(plain, headings("rate"))).isdisjoint(words):
        return "rate (pcs/h)"
    is_each = {"each", "piece", "unit"} & set(map(role, words)) or (measure.per and measure.unit)
    return "time each" if is_each else "time"


def note_unread(header: Header, problems: Problems) -> None:
    table, fields = header.table, header.layout.fields
    absent = [field for field in fields if field not in header.places] or list(fields)
    absent = [section("sure").get(f, [f])[0] if f in EVERYDAY else f for f in absent]
    others = []
    for_people = set(map(plain, headings("step description")))
    for at, reason in header.unread.items():
        cell = header.cell(at)
        if plain(cell.text) in for_people:
            continue
        message = f"the column `{cell.text}` is not read"
        likeness = {field: _likeness(cell.text, [field]) for field in absent}
        close = max(absent, key=likeness.__getitem__, default=None)
        if reason:
            hint = header.hints.get(at, f'if it should be, add --column "{cell.text}=FIELD"')
            problems.report(Code.NOT_READ, cell.span, f"{message}: {reason}", hint)
        elif close and likeness[close] >= 0.75:
            hint = f'did you mean `{close}`? Then add --column "{cell.text}={close}"'
            problems.report(Code.NOT_READ, cell.span, message, hint)
        else:
            others.append(cell)
    if others:
        names = _listed([cell.text for cell in others], "and")
        message = f"the columns {names} are" if len(others) > 1 else f"the column {names} is"
        hint = f'to read one, add --column "HEADING=FIELD"; FIELD may be {", ".join(absent)}'
        problems.report(Code.NOT_READ, others[0].span, f"{message} not read", hint)
    headed, width = set(header.texts), len(header.texts)
    is_solid = max(headed) + 1 == width
    for row in header.body:
        for at in set(row.filled()) - headed if len(row.values) > width or not is_solid else ():
            headed.add(at)
            message = "this column has no heading, so it is not read"
            hint = (
                "give it a heading; in a CSV file, put quotes around a cell that holds a separator"
            )
            problems.report(Code.NOT_READ, table.cell(row, at).span, message, hint)
    note_rows(table, header.totals, header.remarks, header.body, problems)


def note_rows(
    table: Table,
    totals: Sequence[Row],
    remarks: Sequence[Row],
    body: Sequence[Row],
    problems: Problems,
) -> None:
    hidden = [row for row in body if row.number in table.hidden_rows] if table.hidden_rows else []
    for rows, code, verdict, hint in (
        (totals, Code.NOT_READ, "taken for a total, and not read", "if it is a record, rename it"),
        (remarks, Code.NOT_READ, "taken for a note, and not read", "if it is a record, fill it in"),
        (hidden, Code.HIDDEN_ROW, "hidden, but read", "to leave it out of the plan, delete it"),
    ):
        if rows:
            more = f" (and {counted(len(rows) - 1, 'more row')})" * (len(rows) > 1)
            span = table.cell(rows[0], rows[0].filled()[0]).span
            problems.report(code, span, f"row {rows[0].number}{more} is {verdict}", hint)


def _listed(names: Sequence[str], joiner: str) -> str:
    shown = [f"`{name}`" for name in names[:_SHOWN_COLUMNS]]
    shown += [f"{len(names) - len(shown)} more"] * (len(names) > len(shown))
    return f"{', '.join(shown[:-1])} {joiner} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def _likeness(heading: str, known: Sequence[str]) -> float:
    text = plain(BRACKETS.sub("", heading))[:40]
    return max(SequenceMatcher(None, text, plain(own)).ratio() for own in known)


def _likelihood(
    table: Table, top: Row, at: int, layout: Layout, field: str, context: Context
) -> float:
    """By its heading, and by whether its cells are of the right kind."""
    heading, own = text_of(top.values[at]), layout.fields[field]
    known = [field, *own.headings]
    words = {word for word in tokens(heading) if len(word) > 2}
    score = _likeness(heading, known) + 0.5 * any(
        plain(k).startswith(w) for k in known for w in words
    )
    rows = [row for row in table.rows[: SEARCHED_ROWS + _SAMPLE] if row.number > top.number]
    cells = [cell for row in rows if (cell := table.cell(row, at)).value is not None]
    for cell in cells:
        kind = Kind.NAME
        if dates.is_date(cell):
            kind = Kind.MOMENT
        elif not any(map(str.isalpha, cell.text)):
            kind = Kind.NUMBER
        is_right = own.kind in _NUMERIC if kind is Kind.NUMBER else own.kind is kind
        score += (is_right + (cell.text in context.referenced and own.kind is Kind.NAME)) / len(
            cells
        )
    # Codes such as 100 name machines as often as words do.
    score += 1.5 * (own.kind is Kind.NAME and set(map(role, tokens(heading))) == {"id"})
    score += 0.5 * (field == "order" and at == top.filled()[0])
    subjects = set(map(meanings("subjects").get, tokens(heading))) - {None, own.subject}
    score -= own.kind is Kind.WORK and bool(subjects)
    return score + (own.kind in TIMED) * measure_of(heading).is_timed
