"""Places in the input, and problems found there, as plain data."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from pmdsl.base.codes import Code

_EXCERPT_WIDTH = 72


@dataclass(frozen=True, eq=False)
class Source:
    """A text file, or a table: a CSV file or one sheet of a workbook."""

    name: str
    text: str = field(default="", repr=False)
    is_table: bool = False
    sheet: str | None = None
    row_noun: str | None = None  # for a list of records that has no rows and columns

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")


@dataclass(frozen=True, slots=True)
class Span:
    """Characters of a text, or a cell of a table (line = row). Counts from 1; the end is exclusive.

    Line 0 stands for the whole file.
    """

    source: Source
    line: int = 0
    column: int = 0
    end_line: int = 0
    end_column: int = 0

    def __str__(self) -> str:
        source = self.source
        if source.row_noun:
            return f"{source.name}, {source.row_noun} {self.line}"
        if source.sheet is not None:
            cell = f"!{column_letters(self.column)}{self.line}" if self.line else ""
            return f"{source.name}:{source.sheet}{cell}"
        return f"{source.name}:{self.line}:{self.column}" if self.line else source.name

    def describe(self) -> str:
        """The place as it reads inside a sentence."""
        return str(self) if self.source.is_table else f"line {self.line}"


@dataclass(frozen=True)
class Diagnostic:
    """One problem in the input. `str()` gives the text that the terminal shows."""

    code: Code
    message: str
    span: Span
    hint: str

    @property
    def is_error(self) -> bool:
        return self.code.startswith("E")

    @property
    def severity(self) -> str:
        return "error" if self.is_error else "warning"

    def __str__(self) -> str:
        lines = [f"{self.span}: {self.severity}[{self.code}]: {self.message}", *_excerpt(self.span)]
        lines.append(f"  hint: {self.hint}")
        return "\n".join(map(printable, lines))


class InputError(Exception):
    """The input has problems. `diagnostics` holds them all, warnings included."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


def problem(code: Code, message: str, where: Span | str, hint: str) -> InputError:
    """An error to raise for one problem, at a span or about a whole file."""
    span = where if isinstance(where, Span) else Span(Source(where))
    return InputError([Diagnostic(code, message, span, hint)])


def column_letters(column: int) -> str:
    letters = ""
    while column > 0:
        column, place = divmod(column - 1, 26)
        letters = chr(ord("A") + place) + letters
    return letters


def printable(text: str) -> str:
    """Text with nothing in it that a terminal would obey."""
    return "".join(" " if c.isspace() else "?" if is_control(c) else c for c in text)


def is_control(character: str) -> bool:
    return (
        unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp")
        or "\u202a" <= character <= "\u202e"
        or "\u2066" <= character <= "\u2069"
        or character in "\ufffe\uffff"
    )


def display_width(text: str) -> int:
    """Terminal columns that the text takes."""
    if text.isascii():
        return len(text)
    return sum(
        2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
        if unicodedata.category(c) not in ("Mn", "Me", "Cf")
    )


def _excerpt(span: Span) -> list[str]:
    source = span.source
    if source.is_table:
        in_csv = source.sheet is None and span.line and not source.row_noun
        return [f"  at row {span.line}, column {span.column}"] if in_csv else []
    if not source.text or not 0 < span.line <= len(source.lines):
        return []
    text = source.lines[span.line - 1].rstrip()
    first = span.column - 1
    last = span.end_column - 1 if span.end_line == span.line else len(text)
    left = first - _EXCERPT_WIDTH // 2 if first > _EXCERPT_WIDTH - 12 else 0
    right = left + _EXCERPT_WIDTH
    before = ("..." if left else "") + text[left:first]
    marked = text[first : min(last, right)]
    shown = before + text[first:right] + ("..." if len(text) > right else "")
    underline = " " * display_width(before) + "^" * max(1, display_width(marked))
    gutter = " " * len(str(span.line))
    return [f"  {span.line} | {shown}", f"  {gutter} | {underline}"]
