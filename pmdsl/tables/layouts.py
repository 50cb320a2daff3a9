"""What a kind of table may hold, and what a plant tells the reader of each of its tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from pmdsl.base.diagnostics import Span
from pmdsl.tables.cells import Spellings
from pmdsl.tables.measures import BRACKETS, Statement
from pmdsl.tables.words import plain, role, section, tokens

if TYPE_CHECKING:
    from pmdsl.tables.records import Column, Header


class Kind(Enum):
    """What a column holds, which decides what its heading may add to its name."""

    NAME = auto()
    TEXT = auto()
    STEP = auto()
    NUMBER = auto()
    COUNT = auto()
    COST = auto()
    TIME = auto()
    WORK = auto()  # a time for the batch or for each piece
    AMOUNT = auto()  # a time, or pieces
    MOMENT = auto()


class Field(NamedTuple):
    kind: Kind
    says: str = ""  # what it is understood as, for the user
    headings: Sequence[str] = ()  # besides its name, with the marks of the vocabulary
    subject: str | None = None  # by which a title may mean it


class Synonym(NamedTuple):
    field: str
    place: float  # among the field's headings; its own name is 0
    mark: str


def headings(*meanings: str) -> list[str]:
    return [heading for meaning in meanings for heading in section("headings")[meaning]]


@dataclass(frozen=True, eq=False)
class Layout:
    fields: Mapping[str, Field]
    required: Sequence[str]

    @cached_property
    def synonyms(self) -> Mapping[str, Synonym]:
        """By plain heading. `Fecha de entrega` is also known without its `de`."""
        known = {plain(name): Synonym(name, 0, "") for name in self.fields}
        for name, own in self.fields.items():
            for place, heading in enumerate(own.headings, 1):
                mark = heading[0] if heading[0] in "?~!" else ""
                synonym = Synonym(name, place / 1000 - 0.9 if mark == "!" else place, mark)
                known.setdefault(plain(heading), synonym)
                if heading.count(" ") > 1:
                    short = (word for word in tokens(heading) if role(word) != "link")
                    known.setdefault(plain("".join(short)), synonym)
        return known


class Told(NamedTuple):
    """A heading's meaning, from `--column` or the Columns sheet."""

    heading: str
    meaning: str
    span: Span


@dataclass
class Context:
    is_plant: bool = False  # a schedule's bare numbers are hours beyond doubt
    starts: date | None = None
    told: dict[tuple[str, str], Told] = field(default_factory=dict)  # by plain sheet and heading
    heeded: set[Told] = field(default_factory=set)
    statements: list[Statement] = field(default_factory=list)  # that hold for all tables
    referenced: Spellings = field(default_factory=lambda: Spellings(()))  # by the routes
    # Of a header's columns that are understood, gives those that are to be read.
    screen: "Callable[[Header, list[Column]], list[Column]] | None" = None

    def tell(self, told: Told, sheet: str = "") -> None:
        self.told[plain(sheet), plain(told.heading) or told.heading] = told

    def told_of(self, sheet: str, heading: str) -> Told | None:
        if not self.told:
            return None
        texts = plain(heading) or heading, plain(BRACKETS.sub("", heading))
        keys = ((own, text) for own in (plain(sheet), "") for text in texts)
        return next((self.told[key] for key in keys if key in self.told), None)
