"""Understands one heading whole: its field, and its unit, its `per` or its form of date."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from pmdsl.tables.dates import stated_order
from pmdsl.tables.layouts import Kind, Layout, Synonym
from pmdsl.tables.measures import BRACKETS, NOTHING, Measure, measure_from, measure_of
from pmdsl.tables.words import meanings, plain, role, tokens

IGNORED = "ignore"
# Fields whose own names people use for much else. They are read under a surer one.
EVERYDAY = ("next", "after", "done", "with", "holds", "needs", "firm", "setting up")
TIMED = (Kind.TIME, Kind.WORK, Kind.AMOUNT)

_MOST_WORDS = 12
_SIGNS = {"'": "min", "′": "min", "’": "min", "''": "s", '"': "s", "″": "s"}
_COMPOUND = re.compile(r"(.{3,}?)s?(?:nummer|number|nr|no|id|code)")
# `Item` is read before `Product ID`, and that before `Product name`.
_ID_RANK, _NAME_RANK, _TOLD_RANK = 8, 100, -1
_REVERSED = re.compile(r"(?i)\b(?:(?:[2-9]|10+)\s*[=:]?\s*(?:high|urgent)|[01]\s*[=:]?\s*low)")


@dataclass(frozen=True)
class Heading:
    text: str
    field: str
    kind: Kind
    rank: float = 0  # of two with one field, the lower is read
    measure: Measure = NOTHING
    date_order: str | None = None
    is_week: bool = False
    says_date: bool = False
    is_name: bool = False  # as against a number or a code
    gives_way: bool = False  # it may be the total of another column
    guess: str | None = None  # why its meaning is in doubt
    refusal: str | None = None  # why it cannot be read

    @property
    def is_told(self) -> bool:
        return self.rank == _TOLD_RANK


@lru_cache(maxsize=4096)
def heading_of(text: str, layout: Layout) -> Heading | None:
    own, origin = without_origin(text)
    heading = _heading_of(own, layout)
    if heading is None or (origin == "operation" and heading.field == "order"):
        return None
    # An operation's status says more than its order's.
    is_closer = origin == "operation" and heading.field == "status"
    return replace(heading, text=text, rank=-0.95 if is_closer else heading.rank)


def without_origin(text: str) -> tuple[str, str | None]:
    """`Workstation (Operations)` or `Work Orders/Work Center`. It spells out `(')` too."""
    for sign, unit in _SIGNS.items():
        text = text.replace(f"({sign})", f"({unit})").replace(f"[{sign}]", f"({unit})")
    table, slash, rest = text.partition("/")
    if slash and (origin := meanings("origins").get(plain(table))):
        return rest, origin
    for match in BRACKETS.finditer(text):
        if origin := meanings("origins").get(plain(match[1])):
            return text.replace(match[0], "").strip(), origin
    return text, None


def _heading_of(text: str, layout: Layout) -> Heading | None:
    order, rest = stated_order(text)
    words, bracketed = tokens(BRACKETS.sub(" ", rest)), BRACKETS.findall(rest)
    if not words:
        words, bracketed = tokens(rest), []
    if len(words) > _MOST_WORDS:
        return None
    for synonym, base, others in _readings(words, layout):
        kind = layout.fields[synonym.field].kind
        heading = Heading(
            text, synonym.field, kind, synonym.place + bool(bracketed) / 2, NOTHING, order
        )
        if synonym.mark == "?":
            heading = replace(heading, guess="the heading has other meanings too")
        heading = replace(heading, gives_way=synonym.mark == "~")
        if found := _qualified(heading, base, others, "; ".join(bracketed)):
            return found
    # `Order (no)` is written as two words, and `min/pc` has no name at all.
    if bracketed and (whole := layout.synonyms.get(plain(text))):
        return heading_of(BRACKETS.sub(r" \1 ", text), layout) or heading_of(whole.field, layout)
    measure = measure_of(text)
    is_clear = measure.is_timed and measure.per and not (measure.strange or measure.is_unclear)
    if is_clear and "time each" in layout.fields:
        return Heading(text, "time each", Kind.WORK, _NAME_RANK, measure)
    return None


def told_heading(text: str, meaning: str, layout: Layout) -> Heading | None:
    """`meaning` is a field, perhaps with a unit. Without one, the heading's own holds."""
    heading = heading_of(meaning, layout) or _told_rate(text, meaning, layout)
    if heading is None:
        return None
    heading = replace(heading, text=text, rank=_TOLD_RANK, gives_way=False, guess=None)
    if heading.kind not in (*TIMED, Kind.MOMENT) or heading.measure.is_timed:
        return heading
    if heading.measure.is_unclear:
        return replace(heading, refusal=f"`{text}` does not give the unit of its rate")
    order, rest = stated_order(without_origin(text)[0])
    bracketed = "; ".join(BRACKETS.findall(rest))
    own = measure_of(bracketed)
    loose = measure_from([[w for w in tokens(BRACKETS.sub(" ", rest)) if len(w) > 1 or w == "/"]])
    if not loose.is_unclear and (heading.kind is not Kind.MOMENT or loose.unit != "d"):
        own = own.within(loose)
    if heading.kind is Kind.MOMENT:
        is_week = heading.is_week or "week" in map(role, tokens(rest))
        order = heading.date_order or order
        return replace(heading, measure=Measure(own.unit), date_order=order, is_week=is_week)
    if loose.is_unclear and loose.is_timed and not own.is_timed:
        return replace(heading, refusal=f"`{text}` is not in a unit that pmdsl knows")
    if re.search(r"\b10{2,3}\b", BRACKETS.sub("", rest)) and not own.per:
        return replace(heading, refusal=f"`{text}` may be a time for many pieces")
    if heading.field == "time each" and not own.per:
        own = replace(own, per=Fraction(1), whole=None)
    measure = own if own.is_rate else heading.measure.within(own)
    if own.is_pieces and heading.kind is Kind.AMOUNT:
        return replace(heading, measure=own)
    if own.is_unclear or (bracketed and not own.is_timed and own.strange):
        return replace(heading, refusal=f"`{bracketed}` is not a unit that pmdsl knows")
    return replace(heading, measure=measure, refusal=None)


def _told_rate(text: str, meaning: str, layout: Layout) -> Heading | None:
    """`rate` is no heading by itself, since it has no unit."""
    if plain(meaning) != "rate" or "rate" not in layout.fields:
        return None
    measure = measure_of(text)
    if measure.is_rate and not measure.is_unclear:
        return Heading(text, "rate", Kind.WORK, measure=measure)
    return Heading(text, "rate", Kind.WORK, measure=Measure(per=Fraction(1), is_unclear=True))


def _readings(
    words: list[str], layout: Layout
) -> Iterator[tuple[Synonym, list[str], list[list[str]]]]:
    """Each run of words that names a field, the longest first, with the words around it."""
    found = []
    for first in range(len(words)):
        for last in range(first + 1, len(words) + 1):
            base = words[first:last]
            if base[0].isalnum() and base[-1].isalnum():
                key, around = plain("".join(base)), [words[:first], words[last:]]
                if key not in layout.synonyms and (compound := _COMPOUND.fullmatch(key)):
                    key = compound[1] if compound[1] in layout.synonyms else compound[1] + "s"
                    around.append(["id"])
                if synonym := layout.synonyms.get(key):
                    is_weak = key in meanings("units") or role(key) in ("id", "name", "piece")
                    found.append(((first - last, is_weak, first), (synonym, base, around)))
    return (reading for _, reading in sorted(found, key=lambda entry: entry[0]))


def _qualified(
    heading: Heading, base: list[str], around: Sequence[list[str]], bracketed: str
) -> Heading | None:
    """None if the words around the name make it another thing, as in `Order date`."""
    roles = {role(word) for part in around for word in part}
    if heading.kind in TIMED:
        return _timed(heading, base, around, bracketed)
    if heading.kind is Kind.MOMENT:
        return _moment(heading, base, around, bracketed)
    if heading.kind is Kind.COUNT:
        is_count = roles <= {"piece", "unit", "total", "planned", "link", "in"}
        return (
            _count(replace(heading, rank=heading.rank + _ID_RANK * bool(roles)), bracketed)
            if is_count
            else None
        )
    if heading.kind in (Kind.NAME, Kind.STEP) and roles <= {"id", "name", "link"}:
        is_name = "name" in roles or role(base[-1]) == "name"
        penalty = _NAME_RANK if "name" in roles else _ID_RANK * bool(roles)
        return replace(heading, rank=heading.rank + penalty, is_name=is_name)
    if roles:
        return None
    if heading.kind is Kind.COST:
        return _cost(heading, bracketed)
    if heading.field == "priority" and _REVERSED.search(bracketed):
        guess = (
            "the smaller number is the more urgent, unless the setting `priorities` is descending"
        )
        return replace(heading, guess=guess)
    return heading


def _timed(
    heading: Heading, base: list[str], around: Sequence[list[str]], bracketed: str
) -> Heading | None:
    # `Hours` and `Time per piece` are names that carry a measure themselves.
    inner = [w for w in base if len(w) > 4 and w in meanings("units")]
    outer = [[word for word in part if role(word) != "time"] for part in around]
    if outer[0] and outer[0][-1] == "std":
        outer[0].pop()
    # `Time / min` is in minutes, and no rate.
    if (
        heading.field != "rate"
        and outer[1][:1] == ["/"]
        and "".join(outer[1][1:2]) in meanings("units")
    ):
        outer[1].pop(0)
    if outer[0] == ["unit"]:
        outer[0] = ["each"]
    loose = measure_from(outer)
    # `Setup time unit` is a column of units.
    is_unit = not loose.per and any(role(word) == "unit" for word in outer[1])
    if is_unit or loose.strange or (loose.is_unclear and not loose.says_per):
        return None
    is_batch = "batch" in map(role, base)
    phrases = [*outer, *map(tokens, re.split(r"[;=]|,(?![0-9])", bracketed))]
    measure = measure_from(phrases)
    measure = measure.within(
        Measure(measure_from([inner]).unit, whole="batch" if is_batch else None)
    )
    heading = replace(
        heading, measure=measure, gives_way=heading.gives_way or measure.whole == "total"
    )
    is_marked = loose.is_timed or loose.per or loose.is_pieces or loose.whole == "batch"
    if any(map(any, outer)) and not is_marked:
        heading = replace(heading, rank=heading.rank + _ID_RANK, gives_way=True)
    if heading.field == "rate" and not measure.per:
        return None
    is_odd = measure.is_pieces and heading.kind is not Kind.AMOUNT
    is_odd |= bool(measure.per) and heading.kind is not Kind.WORK
    has_pieces = any(role(w) in ("piece", "unit", "amount") for phrase in phrases for w in phrase)
    is_odd |= measure.is_rate and heading.field != "rate" and not has_pieces
    is_bare = not (measure.is_timed or measure.says_per or measure.is_pieces)
    if measure.is_unclear or is_odd or (measure.strange and is_bare):
        shown = bracketed or " ".join(word for part in around for word in part)
        return replace(heading, refusal=f"`{shown}` is not a unit that pmdsl knows for this column")
    if measure.strange:
        return replace(heading, guess=f"`{' '.join(measure.strange)}` is not understood")
    return heading


def _moment(
    heading: Heading, base: list[str], around: Sequence[list[str]], bracketed: str
) -> Heading | None:
    words = [word for part in around for word in part]
    known = ("week", "date", "time", "link", "in", "id", "per")
    if any(role(word) not in known and word not in meanings("units") for word in words):
        return None
    words += tokens(bracketed)
    roles = set(map(role, words))
    unit = next(filter(None, map(meanings("units").get, words)), None)
    if odd := next((word for word in words if word in meanings("spans")), None):
        heading = replace(heading, refusal=f"pmdsl does not count in `{odd}` from the start")
    if unit == "d" and {"working", "business", "work"} & set(words):
        heading = replace(heading, guess="its days are taken as calendar days")
    return replace(
        heading,
        rank=heading.rank + _ID_RANK * any(role(w) for part in around for w in part),
        measure=Measure(unit),
        is_week="week" in roles or "week" in map(role, base),
        says_date="date" in roles or "date" in map(role, base) or bool(heading.date_order),
    )


def _count(heading: Heading, bracketed: str) -> Heading:
    words = tokens(bracketed)
    roles = set(map(role, words))
    if roles <= {"piece", "unit", "each", "total", "planned", "link", "in", "batch", "per", "id"}:
        return heading
    is_quantity = plain(heading.text).startswith(("q", "orderq", "pieces", "menge", "cant"))
    is_scaled = any(word[0].isdigit() or word in meanings("numbers") for word in words)
    if is_quantity and not (is_scaled or roles & {"money", "price"}):
        return replace(heading, guess=f"1 {bracketed} counts as one piece")
    return replace(heading, refusal=f"`{bracketed}` does not count pieces")


def _cost(heading: Heading, bracketed: str) -> Heading:
    words = [word for word in tokens(bracketed) if not word[0].isdigit()]
    roles = {"hour" if meanings("units").get(word) == "h" else role(word) for word in words}
    is_hourly = "hour" in roles and roles <= {"hour", "per", "money", "cost", "link"}
    if is_hourly or roles <= {"cost", "link"} or roles == {"money"}:
        return heading
    return replace(heading, refusal=f"`{bracketed}` shows that it is not a weight in the objective")
