"""Whether a column's cells bear its heading out. `Weight` may be a mass, and `Firm` a company."""

from collections.abc import Sequence
from datetime import date
from itertools import islice

from pmdsl.tables.headings import TIMED, Heading
from pmdsl.tables.layouts import Kind
from pmdsl.tables.records import BLANK, Header
from pmdsl.tables.table import Labelled, Value, text_of
from pmdsl.tables.units import holds_units
from pmdsl.tables.words import meanings, plain, role, tokens

_SAMPLE = 200
_YES_OR_NO = ("firm", "unbroken")
_NEVER_DATES = ("next", "done", "after", "with", "running on", *_YES_OR_NO)


def sample(header: Header, at: int) -> list[Value]:
    values = (row.at(at) for row in islice(header.body, 10 * _SAMPLE))
    return list(islice((value for value in values if value not in BLANK), _SAMPLE))


def bears_out(header: Header, at: int, heading: Heading) -> bool:
    """If not, tells the header why the column is not read."""
    # The time that a table is there for cannot be passed over: that is an error where it is read.
    is_needed = heading.kind in TIMED and (
        heading.is_told or not (heading.gives_way or heading.field == "rate")
    )
    reason = None if is_needed else heading.refusal
    if not reason and not heading.is_told and (values := sample(header, at)):
        reason = _misfit(header, at, heading, values)
    if reason:
        header.unread[at] = reason
    return reason is None


def _misfit(header: Header, at: int, heading: Heading, values: Sequence[Value]) -> str | None:
    kind, field = heading.kind, heading.field
    texts = [value for value in values if isinstance(value, str)]
    is_wordy = len(texts) == len(values) and not any(c.isdigit() for text in texts for c in text)
    answers = sum((plain(text) or text) in meanings("answers") for text in map(text_of, values))
    is_own = heading.rank < 1 and field not in ("setup", "step")
    is_needed = field in header.layout.required
    if kind is Kind.COUNT and not is_own and _is_money(header, at, heading, values):
        return "it holds money"
    if kind is Kind.COST and "goods" in _roles_beside(header, at, values):
        return "it holds a mass"
    if (
        is_wordy
        and not (is_own or is_needed)
        and kind in (*TIMED, Kind.COUNT, Kind.STEP, Kind.MOMENT)
    ):
        return "it holds words, not numbers"
    if field in _NEVER_DATES and all(isinstance(value, date) for value in values):
        return "it holds dates"
    if not answers and ((field == "firm" and len(values) > 1) or (field == "done" and is_wordy)):
        return "it holds neither yes nor no"
    if (
        field == "priority"
        and is_wordy
        and not any(plain(t) in meanings("priorities") for t in texts)
    ):
        return "it holds neither numbers nor words such as `high`"
    if field == "time unit" and not holds_units(values):
        return "it holds no units of time"
    return None


def _is_money(header: Header, at: int, heading: Heading, values: Sequence[Value]) -> bool:
    is_priced = any("price" in map(role, tokens(text)) for text in header.texts.values())
    is_amount = plain(heading.text) == "amount"
    has_cents = any(isinstance(value, float) and value % 1 for value in values)
    return "money" in _roles_beside(header, at, values) or (is_amount and (is_priced or has_cents))


def _roles_beside(header: Header, at: int, values: Sequence[Value]) -> set[str | None]:
    """Of the words in its cells and number formats, and of a column of units just behind it."""
    texts = {value.label if isinstance(value, Labelled) else text_of(value) for value in values}
    behind = tokens(header.texts.get(at + 1, ""))
    if {"unit", "price"} & set(map(role, behind)) or not behind:
        texts |= {text for value in sample(header, at + 1) if len(text := text_of(value)) < 5}
    return {role(word) for text in texts for word in tokens(text)}
