"""Reads a cell as a name, a number or a yes, and gives it as a syntax node."""

import re
from collections.abc import Iterable
from datetime import date
from fractions import Fraction
from functools import lru_cache

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError, problem
from pmdsl.syntax import ast
from pmdsl.syntax.literals import LiteralError, read_number
from pmdsl.syntax.names import unquote
from pmdsl.tables.measures import measure_of
from pmdsl.tables.table import Broken, Cell, Clocked
from pmdsl.tables.words import meanings, plain

_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([ '’.,])[0-9]{3}(?:\1[0-9]{3})*(?:([.,])[0-9]+)?")
_QUOTED = re.compile(r'"(?:[^"]|"")*"')
NUMBER_AND_WORDS = re.compile(
    r"([-+−]?[0-9 '’.,]*[0-9](?:[eE][-+]?[0-9]+)?)\s*(?![eE][-+]?[0-9])([^\W\d].*)"
)


class Spellings:
    """Matches a name to the one declared, whatever its letter case, spacing and leading zeros."""

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = set(names)
        self._loose: dict[str, str | None] = {}
        for name in self.exact:
            self._loose[_fold(name)] = None if _fold(name) in self._loose else name
        # A spreadsheet program turns 00123 into a number, and loses the zeros.
        self._numbers: dict[str, str | None] = {}
        for name in filter(str.isdigit, self.exact):
            self._numbers[name.lstrip("0")] = None if name.lstrip("0") in self._numbers else name

    def __contains__(self, text: str) -> bool:
        return _fold(text) in self._loose or self.find(text) is not None

    def find(self, text: str) -> str | None:
        if text in self.exact:
            return text
        by_number = self._numbers.get(text.lstrip("0")) if text.isdigit() else None
        return self._loose.get(_fold(text)) or by_number

    def name(self, cell: Cell) -> ast.Name:
        written = name_text(cell)
        return ast.Name(cell.span, self.find(written) or written)


class FirstSpellings:
    """For names that rows declare by repeating them: the first spelling stands for all."""

    def __init__(self) -> None:
        self._first: dict[str, ast.Name] = {}

    def name(self, cell: Cell) -> ast.Name:
        written = name_text(cell)
        key = written if cell.table.quotes_names else _fold(written)
        if key not in self._first:
            self._first[key] = ast.Name(cell.span, written)
        return self._first[key]


@lru_cache(maxsize=4096)
def _fold(text: str) -> str:
    return " ".join(text.casefold().split())


def bad_cell(cell: Cell, message: str, hint: str, code: Code = Code.TABLE_CELL) -> InputError:
    return problem(code, message, cell.span, hint)


def text(cell: Cell) -> str:
    if isinstance(cell.value, Broken):
        raise bad_cell(cell, cell.value.reason, cell.value.hint)
    return cell.text


def name(cell: Cell) -> ast.Name:
    return ast.Name(cell.span, name_text(cell))


def name_text(cell: Cell) -> str:
    if isinstance(cell.value, (date, Clocked)):
        message = "this cell holds a date or a time where a name belongs"
        raise bad_cell(cell, message, "format the cell as text, and type the name again")
    written = text(cell)
    if cell.table.quotes_names and _QUOTED.fullmatch(written):
        return unquote(written)
    return " ".join(written.split()) if "\n" in written else written


def is_yes(cell: Cell) -> bool:
    answer = meanings("answers").get(plain(text(cell)) or cell.text)
    if answer is None:
        raise bad_cell(cell, f"`{cell.text}` is neither yes nor no", "write yes, or leave it empty")
    return answer == "yes"


def number(cell: Cell, written: str | None = None) -> ast.Number:
    return ast.Number(cell.span, number_text(cell, written))


def pieces(cell: Cell) -> ast.Number:
    """A number, which may be followed by a word such as `pcs`."""
    parts = NUMBER_AND_WORDS.fullmatch(cell.value) if isinstance(cell.value, str) else None
    is_counted = parts and parts[2].rstrip(".").isalpha() and is_piece_word(parts[2])
    return number(cell, parts[1] if parts and is_counted else None)


def is_piece_word(words: str) -> bool:
    measure = measure_of(words)
    return (measure.is_pieces or measure.per == 1) and not (measure.is_timed or measure.strange)


@lru_cache(maxsize=4096)
def exact(written: str) -> Fraction:
    """Of a number that has been read once."""
    return read_number(written)


def number_text(cell: Cell, written: str | None = None) -> str:
    if isinstance(cell.value, (date, Clocked)):
        message = "this cell holds a date or a time where a number belongs"
        raise bad_cell(cell, message, "format the cell as a number, and type it again")
    written = text(cell) if written is None else written
    if isinstance(cell.value, str):
        written = _plain_number(cell, written)
    try:
        exact(written)
    except LiteralError as error:
        raise bad_cell(cell, error.message, error.hint, error.code) from None
    return written


def _plain_number(cell: Cell, written: str) -> str:
    grouped = _GROUPED.fullmatch(written)
    if grouped is None:
        return written.replace(",", ".") if written.count(",") == 1 else written
    group, decimal = grouped.groups()
    if group == decimal:
        return written
    if group in ".," and not decimal and written.count(group) == 1:
        mark = cell.decimal_mark or (group == "." and cell.table.usual_decimal_mark)
        whole, fraction = written.replace(group, ""), written.replace(",", ".")
        if not mark:
            raise bad_cell(
                cell,
                f"`{written}` could be {whole} (a thousands separator) or {float(fraction):g}",
                f"write `{whole}`, or `{written}0` for the decimal",
                Code.AMBIGUOUS_NUMBER,
            )
        return fraction if mark == group else whole
    return written.replace(group, "").replace(",", ".")
