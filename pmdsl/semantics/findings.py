"""Collects the problems of one run, so that checking can go on after an error."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, Span
from pmdsl.syntax import ast
from pmdsl.syntax.literals import LiteralError

N = TypeVar("N", bound=ast.Node)


class StopCheckingError(Exception):
    """Going on would take long and tell the user nothing new."""


def worded(span: Span, in_text: str, in_table: str) -> str:
    """Someone who fills in a table has never seen the language."""
    return in_table if span.source.is_table else in_text


class Findings:
    def __init__(self, earlier: Iterable[Diagnostic] = ()) -> None:
        self._found = dict.fromkeys(earlier)
        self.errors = sum(diagnostic.is_error for diagnostic in self._found)

    def report(self, code: Code, span: Span, message: str, hint: str) -> None:
        self.add(Diagnostic(code, message, span, hint))

    def add(self, diagnostic: Diagnostic) -> None:
        if diagnostic not in self._found:
            self._found[diagnostic] = None
            self.errors += diagnostic.is_error
        if self.errors > limits.DIAGNOSTICS:
            raise StopCheckingError

    def refuse(self, span: Span, message: str, hint: str) -> StopCheckingError:
        self.report(Code.PAST_LIMIT, span, message, hint)
        return StopCheckingError()

    @contextmanager
    def at(self, span: Span) -> Iterator[None]:
        """Reports a literal that cannot be read, and goes on after the block."""
        try:
            yield
        except LiteralError as error:
            self.report(error.code, span, error.message, error.hint)

    def duplicate(self, what: str, again: Span, first: Span, hint: str = "remove one") -> None:
        message = f"{what} is given twice; the first is at {first.describe()}"
        self.report(Code.DUPLICATE, again, message, hint)

    def single(self, body: Iterable[ast.Node], kind: type[N], keyword: str) -> N | None:
        """The statement of this kind, of which a block may hold one."""
        found = [item for item in body if isinstance(item, kind)]
        for other in found[1:]:
            self.duplicate(f"`{keyword}`", other.span, found[0].span)
        return found[0] if found else None

    def in_order(self) -> tuple[Diagnostic, ...]:
        return tuple(
            sorted(
                self._found,
                key=lambda d: (
                    d.span.source.is_table,
                    str(Span(d.span.source)),
                    d.span.line,
                    d.span.column,
                ),
            )
        )
