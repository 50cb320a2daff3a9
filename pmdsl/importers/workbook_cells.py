"""Puts the values of a syntax tree in cells that read back exactly."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import TypeAlias

from pmdsl.base.units import DAY, MINUTE, SECOND, UNITS
from pmdsl.syntax import ast
from pmdsl.syntax.literals import read_clock, read_date, read_number
from pmdsl.syntax.names import ANY, PM, quote, spell
from pmdsl.tables.bodies import is_total
from pmdsl.tables.measures import statements
from pmdsl.tables.table import tidy
from pmdsl.tables.times import decimal_text
from pmdsl.tables.words import plain, role, tokens
from pmdsl.tables.writing import Entry, SheetToWrite

# A duration waits for its column's unit.
Draft: TypeAlias = Entry | ast.Duration
Line: TypeAlias = Mapping[str, Draft]

_JOINERS = ("or", "oder", "ou", "o", "and", "und", "et", "y", "e", "on")
_HEADINGS = (
    "machine",
    "product",
    "order",
    "resource",
    "description",
    "family",
    "calendar",
    "task",
    "plan",
    "from",
    "to",
    "last",
    "next",
    "needs",
    "after",
    "with",
    "covers",
    "text",
)


class _General(float):
    """Shown with all its decimals."""


def number(written: str) -> Entry:
    """As text if a spreadsheet would lose digits of it."""
    value = read_number(written)
    return exact_number(value) if exact_number(value) is not None else _text(written)


def exact_number(value: Fraction) -> Entry:
    if value.denominator == 1:
        return value.numerator
    return _General(value) if Fraction(format(float(value), ".15g")) == value else None


def with_unit(node: ast.Amount) -> str:
    unit = "pieces" if isinstance(node, ast.Pieces) else node.unit or "h"
    return f"{_text(node.amount.text)} {unit}"


def in_unit(node: ast.Duration, unit: str) -> Entry:
    value = read_number(node.amount.text) * UNITS[node.unit or "h"] / UNITS[unit]
    is_short = (node.unit or "h") == unit or (value * 100).denominator == 1
    entry = exact_number(value) if is_short and value <= 10**9 else None
    return with_unit(node) if entry is None else entry


def total(nodes: Sequence[ast.Duration]) -> ast.Duration | None:
    if len(nodes) < 2:
        return nodes[0] if nodes else None
    hours = all((node.unit or "h") in ("h", "d") for node in nodes)
    time = sum(read_number(node.amount.text) * UNITS[node.unit or "h"] for node in nodes)
    span, unit = nodes[0].span, "h" if hours else "s"
    return ast.Duration(span, ast.Number(span, decimal_text(Fraction(time, UNITS[unit]))), unit)


def moment(node: ast.Moment | None) -> Entry:
    if not isinstance(node, ast.Date):
        return with_unit(node) if node else None
    day = read_date(node.text)
    if node.clock is None:
        return day
    since = read_clock(node.clock.text)
    if since % MINUTE or since == DAY:
        return f"{day} {node.clock.text}"
    return datetime.combine(day, time.min) + timedelta(microseconds=since)


def day_of(node: ast.Date | None) -> date | None:
    return read_date(node.text) if node else None


def clock(node: ast.Clock) -> Entry:
    since = read_clock(node.text)
    return node.text if since % MINUTE or since == DAY else time(*divmod(since // SECOND // 60, 60))


def sheet(title: str, headings: Sequence[str], needed: int, lines: Sequence[Line]) -> SheetToWrite:
    """The first `needed` columns, and the others that hold anything."""
    columns: list[list[Entry]] = []
    for place, heading in enumerate(headings):
        drafts = [line.get(heading) for line in lines]
        if place < needed or any(draft is not None for draft in drafts):
            units = Counter(d.unit or "h" for d in drafts if isinstance(d, ast.Duration))
            unit = units.most_common(1)[0][0] if units else ""
            entries = (in_unit(d, unit) if isinstance(d, ast.Duration) else d for d in drafts)
            columns.append([f"{heading} ({unit})" if unit else heading, *entries])
    return SheetToWrite(title, list(zip(*columns, strict=True)))


class Names:
    """A name that a table's reader would take for something else is put in quotation marks."""

    def __init__(self, file: ast.File) -> None:
        names = {name.text for node in file.body for name in _names_in(node)}
        declared: dict[tuple[type, str], set[str]] = {}
        for kind, name in _declared(file):
            declared.setdefault((kind, " ".join(name.casefold().split())), set()).add(name)
        alike = {name for own in declared.values() if len(own) > 1 for name in own}
        self._odd = alike | set(filter(_is_odd, names))
        self._quotes_lists = any(re.search("[,;|/:]", name) for _, name in _declared(file))

    @property
    def are_quoted(self) -> bool:
        return bool(self._odd)

    def cell(self, name: ast.Name | None) -> str | None:
        if name is None:
            return None
        return quote(name.text) if name.text in self._odd else name.text

    def item(self, name: ast.Name, step: ast.Number | None = None) -> str:
        """In a list."""
        is_quoted = self._quotes_lists or name.text in self._odd or name.text.lower() in _JOINERS
        written = quote(name.text) if is_quoted and name.text.lower() != PM else spell(name.text)
        return written + (f"/{whole(step)}" if step else "")

    def listed(self, names: Iterable[ast.Name]) -> str | None:
        return ", ".join(map(self.item, names)) or None

    def needs(self, needs: Iterable[ast.Need]) -> str | None:
        return ", ".join(" | ".join(map(self.item, need.resources)) for need in needs) or None

    def units(self, units: Iterable[ast.Held]) -> str | None:
        return ", ".join(self.item(held.resource, held.number) for held in units) or None

    def visit(self, visit: ast.Visit) -> str:
        if visit.task:
            return f"{PM}/{self.item(visit.task)}"
        return self.item(visit.order, visit.step) + (f":{whole(visit.lot)}" if visit.lot else "")


def whole(node: ast.Number) -> int:
    return int(read_number(node.text))


def _text(written: str) -> str:
    """Never like `1.250`, which could be a thousand."""
    text = written.replace(",", ".").replace("−", "-").lstrip("+")
    text = "0" * text.startswith(".") + text
    return text + "0" * bool(re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text))


def _is_odd(name: str) -> bool:
    if name == ANY or (
        name[-1].isdigit() and name.isascii() and name.isalnum() and not is_total(name)
    ):
        return False
    words = tokens(name)
    return (
        name != tidy(name)
        or not words
        or name[0] in '"“„*†¹([（【'
        or plain(name) in _HEADINGS
        or set(map(role, words)) <= {"unit", "id", "name", "piece"}
        or is_total(name)
        or (len(words) > 1 and any(statements(name)))
    )


def _declared(file: ast.File) -> Iterator[tuple[type, str]]:
    """Each name, with the kind of those that it must not be taken for."""
    for node in file.body:
        if isinstance(node, ast.Invalid | ast.Plant):
            continue
        yield ast.Machine if isinstance(node, ast.Group) else type(node), node.name.text
        for line in node.body:
            if isinstance(line, ast.Family):
                yield ast.Product, line.name.text
            elif isinstance(line, ast.Maintenance | ast.DatedMaintenance) and line.name:
                yield ast.Maintenance, line.name.text


def _names_in(node: ast.Node) -> Iterator[ast.Name]:
    """Those that it declares, and its title."""
    if is_dataclass(node):
        values = (getattr(node, own.name) for own in fields(node) if own.name in ("name", "title"))
        yield from filter(None, values)
    for line in node.body if isinstance(node, ast.Machine | ast.Product) else ():
        if isinstance(line, ast.Family | ast.Maintenance | ast.DatedMaintenance) and line.name:
            yield line.name
