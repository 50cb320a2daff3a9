"""Finds the plant's name that a schedule's cell means."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from decimal import Decimal

from pmdsl.semantics.scope import closest, listing
from pmdsl.tables.cells import Spellings
from pmdsl.tables.formulas import restored
from pmdsl.tables.table import Cell

_NUMBER = re.compile(r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
# How a spreadsheet program writes a number: no zero in front, and none at the end of a fraction.
_REWRITTEN = re.compile(
    r"-?(?:0|[1-9][0-9]*)(?:[.,][0-9]*[1-9]|(?:[.,][0-9]+)?[eE][-+][0-9]{1,3})?"
)
# From here on, it writes only the first digits and an exponent.
_SHORTENED = 10**11


def _value(text: str) -> Decimal:
    return Decimal(text.replace(",", "."))


class Names:
    """Of one kind. `suffix` is that of the schedule's file."""

    def __init__(self, names: Sequence[str], suffix: str, taken: Collection[str] = ()) -> None:
        """No other spelling stands for a name in `taken`."""
        self._is_guarded, self._taken = suffix in (".csv", ".tsv", ".txt"), taken
        self._indexes = {name: index for index, name in enumerate(names)}
        self._spellings = Spellings(names)
        self._numbers = sorted(filter(_NUMBER.fullmatch, names), key=_value) * (suffix != ".json")

    def has(self, cell: Cell) -> bool:
        return cell.text in self._indexes

    def written(self, cell: Cell) -> Cell:
        if self._is_guarded and isinstance(cell.value, str):
            return cell._replace(value=restored(cell.value))
        return cell

    def find(self, cell: Cell) -> int | None:
        cell = self.written(cell)
        name = self._spellings.name(cell).text
        if name not in self._indexes and len(alike := self._alike(name)) == 1:
            name = alike[0]
        return None if name != cell.text and name in self._taken else self._indexes.get(name)

    def lack(self, noun: str, cell: Cell) -> str:
        """Completes "the plant has ..."."""
        name = self.written(cell).text
        if len(alike := self._alike(name)) > 1:
            return f"no {noun} `{name}`; it could be {listing(alike, 'or')}, saved as a number"
        close = closest(name, self._indexes)
        return f"no {noun} `{name}`" + (f"; did you mean `{close}`?" if close else "")

    def _alike(self, text: str) -> list[str]:
        """The names that a spreadsheet program would have turned into this number."""
        if not _REWRITTEN.fullmatch(text):
            return []
        value, names = _value(text), self._numbers
        is_short = abs(value) >= _SHORTENED and "e" in text.lower()
        doubt = Decimal(1).scaleb(int(value.as_tuple().exponent)) if is_short else 0
        first = bisect_left(names, value - doubt, key=_value)
        return names[first : bisect_right(names, value + doubt, key=_value)]
