"""Tells a table's records from the totals, notes and repeated headers among them."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from pmdsl.tables.headings import Heading
from pmdsl.tables.layouts import Kind
from pmdsl.tables.measures import statements
from pmdsl.tables.records import Header
from pmdsl.tables.table import Labelled, Row, Value
from pmdsl.tables.words import meanings, role, tokens


def sort_rows(header: Header, rows: Sequence[Row], found: Mapping[int, Heading]) -> list[Row]:
    """Fills the header's `body`, `totals` and `remarks`. Returns all rows of prose."""
    required = header.layout.required
    keys = [[at for at, own in found.items() if own.field == field] for field in required]
    firsts = [places[0] for places in keys if places]
    names = {at for at, own in found.items() if own.kind in (Kind.NAME, Kind.STEP)}
    is_plain = header.table.quotes_names or not header.context.is_plant
    notes: list[Row] = []
    tail: list[Row] = []  # lines of prose with no record below them yet
    key = min(firsts, default=0)
    # A product may be called `Total kit`, but then it has several rows.
    counts = Counter(row.at(key) for row in rows)
    labels = {text for text, count in counts.items() if count == 1 and _may_be_total(text)}
    for row in rows:
        if row.values == header.row.values:  # after a page's footer
            header.remarks += tail
            tail = []
            continue
        if not is_plain and (len(firsts) < 2 or any(row.at(at) is None for at in firsts)):
            texts = [value for value in row.values if isinstance(value, str)]
            is_named = any(text in header.context.referenced for text in texts) and len(firsts) < 2
            if not is_named and _is_total(header, row, texts, names):
                header.totals.append(row)
                continue
            if not is_named and len(texts) == len(row.filled()) == 1:
                is_alone = len(firsts) > 1 and " " in texts[0]
                if _is_note(texts[0]) or (is_alone and any(statements(texts[0]))):
                    notes.append(row)
                    continue
                if len(firsts) > 1 and len(texts[0].split()) > 2:
                    tail.append(row)
                    continue
        elif not is_plain and row.at(key) in labels and _is_filled_total(header, row, key):
            header.totals.append(row)
            continue
        header.body += [*tail, row]
        tail = []
    header.remarks += tail
    return notes + tail


def is_total(text: str) -> bool:
    """`Total`, `Grand total:`, `shaft total` or `Summe Welle`."""
    words = tokens(text)
    return bool(words) and "sum" in map(meanings("totals").get, (words[0], words[-1]))


def _may_be_total(value: Value) -> bool:
    return isinstance(value, str) and not any(map(str.isdigit, value)) and is_total(value)


def _is_filled_total(header: Header, row: Row, key: int) -> bool:
    """Such a row could be a record, so only its sum gives it away."""
    return str(row.at(key)) not in header.context.referenced and _adds_up(header, row)


def _is_total(header: Header, row: Row, texts: list[str], names: set[int]) -> bool:
    labels = [text for text in texts if not text[0].isdigit() and any(map(str.isalpha, text))]
    if not labels:
        return not any(row.at(at) is not None for at in names) and _adds_up(header, row)
    if len(labels) > 1 or not is_total(label := labels[0]):
        return False
    is_short = all(word in meanings("totals") for word in tokens(label.partition(":")[0]))
    # In a list of machines, `Total station` is one.
    could_be_name = len(row.filled()) == 1 or len(header.layout.required) < 2
    return is_short or not could_be_name or _adds_up(header, row)


def _adds_up(header: Header, row: Row) -> bool:
    """Whether one of its numbers is the sum of all records, or of those since a total."""
    since = header.totals[-1].number if header.totals else 0
    if len(header.body) < 2 or header.unexplained > 100:
        return False
    for at in row.filled():
        if total := _amount(row.values[at]):
            part = 0.0
            for other in reversed(header.body):
                if other.number < since and math.isclose(part, total):
                    return True
                since *= other.number > since
                part += _amount(other.at(at))
            if math.isclose(part, total):
                return True
    header.unexplained += 1
    return False


def _amount(value: Value) -> float:
    if isinstance(value, Labelled):
        return value.number
    try:
        text = value.replace(",", ".") if isinstance(value, str) else value
        return float(text) if isinstance(text, (str, int, float)) else 0
    except ValueError:
        return 0


def _is_note(text: str) -> bool:
    words = tokens(text)
    is_marked = text.startswith(("*", "†", "¹")) or (
        words and role(words[0]) in ("remark", "in", "unit")
    )
    if len(words) < 2 or not (is_marked or any(role(word) == "time" for word in words)):
        return text.startswith("* ") and bool(words)
    return text.startswith("* ") or any(statements(text))
