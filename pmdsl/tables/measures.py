"""Reads what a number is measured in: `min`, `min/100 pcs`, `pcs/h`, `mm:ss`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from pmdsl.tables.words import meanings, role, tokens

BRACKETS = re.compile(r"[(\[（【]([^()\[\]（）【】]*)[)\]）】]")
UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days"}

_BOUNDARY = re.compile(r"[()\[\]（）【】;=]|,(?![0-9])|:\s")
_CLAUSE = re.compile(
    r"(?i)[;\n]|[,.]\s(?![^(]*\))|\s(?:and|und|y|et|e|but)\s|\(?\b(?:except|außer|excepto|sauf|exceto)\b"
)
_WHOLE = ("batch", "total")
_FOR = ("for", "fur", "pour")
_LONG = ("weeks", "shifts", "wochen", "schichten", "semanas", "turnos", "semaines")
_BULK = ("kg", "ton", "tonne", "lb", "metre", "meter", "litre", "liter", "box", "pallet", "pair")
_NOISE = ("planned", "link", "in", "decimal")


@dataclass(frozen=True)
class Measure:
    unit: str | None = None
    per: Fraction | None = None  # the pieces that a time is for; of a rate, those that 1 stands for
    whole: str | None = None  # `batch` or `total`, if it says that it is not by the piece
    is_rate: bool = False
    clock: str | None = None  # h:mm, h:mm:ss or mm:ss
    is_pieces: bool = False
    strange: tuple[str, ...] = ()  # words that were not understood
    is_unclear: bool = False  # something that could change the amount was not understood

    @property
    def is_timed(self) -> bool:
        return bool(self.unit or self.clock)

    @property
    def says_per(self) -> bool:
        return bool(self.per or self.whole)

    def within(self, wider: "Measure") -> "Measure":
        """With what it leaves open taken from a heading or a title."""
        if self.is_rate or (wider.is_rate and self.is_timed):
            return self if self.says_per else replace(self, per=Fraction(1))
        own = self if self.is_timed else replace(self, unit=wider.unit, clock=wider.clock)
        if own.says_per:
            return own
        return replace(own, per=wider.per, whole=wider.whole, is_rate=wider.is_rate)


NOTHING = Measure()


class Statement(NamedTuple):
    """Of a title or a note, such as `setup times in minutes`."""

    measure: Measure
    subjects: frozenset[str]  # the kinds of time that it names; none for all
    speaks_of_time: bool


@lru_cache(maxsize=1024)
def measure_of(text: str) -> Measure:
    return measure_from(map(tokens, _BOUNDARY.split(text)))


def measure_from(phrases: Iterable[Sequence[str]]) -> Measure:
    parts = [part for phrase in phrases for part in _split_at_in(phrase)]
    # `Std` is hours in German, and short for standard.
    if any(_unit(word) for part in parts for word in part if word != "std"):
        parts = [[word for word in part if word != "std"] for part in parts]
    found = list(map(_phrase, parts))
    units, pers = {m.unit for m in found} - {None}, {m.per for m in found} - {None}
    whole = next((m.whole for m in found if m.whole), None)
    is_pieces = any(m.is_pieces for m in found)
    return Measure(
        next((m.unit for m in found if m.unit), None),
        max((m.per for m in found if m.per), default=None),
        None if pers and whole == "total" else whole,
        any(m.is_rate for m in found),
        next((m.clock for m in found if m.clock), None),
        is_pieces,
        tuple(word for m in found for word in m.strange),
        any(m.is_unclear for m in found)
        or len(units) > 1
        or len(pers - {1}) > 1
        or bool(pers and whole == "batch")
        or bool(is_pieces and units),
    )


def statements(text: str) -> Iterator[Statement]:
    """What a line of prose says about units. `Line D` and `plan for 14 days` say nothing."""
    subjects: set[str] = set()
    for clause in _CLAUSE.split(text):
        words = tokens(clause)
        subjects |= set(filter(None, map(meanings("subjects").get, words)))
        if "interval" in subjects:
            subjects.discard("maintenance")
        speaks_of_time = bool(subjects) or "time" in map(role, words)
        bracketed = {word for part in BRACKETS.findall(clause) for word in tokens(part)}
        units = [
            [w] for at, w in enumerate(words) if _states_unit(words, at, bracketed, speaks_of_time)
        ]
        measure = measure_from([*units, *_ratios(words)])
        is_odd = "odd" in map(role, words) or bool(re.search(r"\b1 ?/ ?(?:10+|60) ?[hms]", clause))
        is_odd = is_odd or any(_is_odd(before, word) for before, word in pairwise(words))
        if is_odd and (speaks_of_time or measure.is_timed):
            measure = Measure(is_unclear=True)
        if measure.is_timed or measure.is_unclear or (measure.says_per and speaks_of_time):
            yield Statement(measure, frozenset(subjects), speaks_of_time)
        # In `setup and run times in minutes`, the first clause waits for the second.
        if measure.is_timed or len(words) > 2:
            subjects = set()


def _is_odd(before: str, word: str) -> bool:
    """`in weeks`, `per kg`"""
    is_per = role(before) == "per" and before not in _FOR
    return (role(before) == "in" and word in _LONG) or (is_per and word in _BULK)


def _states_unit(words: list[str], at: int, bracketed: set[str], speaks_of_time: bool) -> bool:
    word, unit = words[at], _unit(words[at])
    before, after = role(words[at - 1]) if at else None, list(map(role, words[at + 1 : at + 3]))
    # The number in `study 2026 (minutes)` counts no minutes.
    is_counted = (
        at and words[at - 1][0].isdigit() and (word in bracketed) == (words[at - 1] in bracketed)
    )
    if not (unit or ":" in word) or before == "per" or is_counted:
        return False
    before = "unit" if words[:at] == ["units"] else before
    is_plural = len(word) > 3 and word[-1] in "sn"
    is_ratio = after[:1] == ["per"] and any(_ratios(words[at : at + 4]))
    if word in bracketed or is_ratio or (len(words) == 1 and len(word) > 2):
        return True
    if unit == "d":
        return before in ("in", "unit") and (is_plural or not after)
    if before in ("in", "unit", "decimal") or (is_plural and unit != "h"):
        return True
    return speaks_of_time and len(word) > 1 and after[:1] in ([], ["each"], ["per"])


def _ratios(words: list[str]) -> Iterator[list[str]]:
    """Such as `per 100 pieces`, `per batch` and `pieces per hour`."""
    roles = [role(word) for word in words]
    for at in (at for at, own in enumerate(roles[:-1]) if own == "per"):
        is_amount = re.fullmatch("1[0.,]+", words[at + 1]) or words[at + 1] in meanings("numbers")
        is_counted = words[at + 1].isdigit() and roles[at + 2 : at + 3] == ["piece"]
        is_amount = is_amount or (is_counted and at > 0 and bool(_unit(words[at - 1])))
        if at and roles[at - 1] == "piece" and _unit(words[at + 1]):
            yield words[at - 1 : at + 2]
        # `Times for parts` speaks of no piece.
        elif is_amount or (
            roles[at + 1] in ("piece", "unit", "each", "batch") and words[at] not in _FOR
        ):
            yield words[at : at + 2]
    if roles[-1:] == ["each"]:
        yield words[-1:]


def _unit(word: str) -> str | None:
    return meanings("units").get(word)


def _split_at_in(words: Sequence[str]) -> list[list[str]]:
    parts: list[list[str]] = [[]]
    for word in words:
        if role(word) == "in":
            parts.append([])
        else:
            parts[-1].append(word)
    return parts


class _Side(NamedTuple):
    """The words before or after a `per`."""

    units: list[str]
    numbers: list[Fraction]
    roles: set[str | None]
    strange: tuple[str, ...]


def _side(words: Sequence[str], is_after: bool) -> _Side:
    side = _Side([], [], set(), ())
    words = words[1:] if list(words[:2]) == ["1", "k"] else words
    for word in words:
        if unit := _unit(word):
            side.units.append(unit)
        elif number := meanings("numbers").get(word):
            side.numbers.append(Fraction(number))
        elif re.fullmatch(r"[1-9][0-9]{0,5}(?:[.,' ]000)?", word):
            side.numbers.append(Fraction(re.sub("[^0-9]", "", word)))
        elif role(word) in ("piece", "unit", "each", *_WHOLE):
            side.roles.add("piece" if role(word) == "unit" else role(word))
        elif role(word) == "job" and is_after:
            side.roles.add("batch")
        elif role(word) not in _NOISE:
            side = side._replace(strange=(*side.strange, word))
    return side


def _phrase(words: Sequence[str]) -> Measure:
    if clock := next((word for word in words if ":" in word), None):
        form = "h:mm:ss" if clock.count(":") == 2 else "h:mm" if clock[0] == "h" else "mm:ss"
        return replace(_phrase([word for word in words if word != clock]), clock=form)
    if len(words) == 1 and (unit := meanings("rates").get(words[0])):
        return Measure(unit, Fraction(1), is_rate=True)
    # `min x pieza`, `pieces an hour`
    words = [
        "/" if word in ("x", "an") and (_unit(after) or role(after) in ("piece", "unit")) else word
        for word, after in pairwise([*words, ""])
    ]
    at = next((at for at, word in enumerate(words) if role(word) == "per"), len(words))
    # `Qty/h` counts pieces, but `Min qty` is no time for each.
    words = ["pcs" if role(word) == "amount" and at < len(words) else word for word in words]
    left, right = _side(words[:at], False), _side(words[at + 1 :], True)
    units, roles, strange = left.units + right.units, left.roles | right.roles, left.strange
    numbers = left.numbers + right.numbers
    count = numbers[0] if numbers else Fraction(1)
    unclear = bool(right.strange) or len(set(units)) > 1 or len(numbers) > 1
    unclear |= any(
        not word.isalpha() or word in ("m", "mm") or role(word) == "odd" for word in strange
    )
    measure = Measure(next(iter(units), None), strange=strange + right.strange, is_unclear=unclear)
    whole = next((word for word in _WHOLE if word in roles), None)
    if right.units and not right.roles:
        is_odd = bool(left.units or right.numbers or strange)
        return replace(measure, per=count, is_rate=True, is_unclear=unclear or is_odd)
    if at < len(words):
        if "batch" in right.roles:
            return replace(measure, whole="batch", is_unclear=unclear or bool(numbers))
        is_odd = bool(left.numbers or "piece" in left.roles) or not (right.roles or right.numbers)
        return replace(measure, per=count, is_unclear=unclear or is_odd)
    if "each" in roles or ("piece" in roles and (units or numbers)):
        return replace(measure, per=count)
    is_pieces = "piece" in roles
    return replace(measure, whole=whole, is_pieces=is_pieces, is_unclear=unclear or bool(numbers))
