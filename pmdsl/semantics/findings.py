"""Collects the problems of one run, so that checking can go on after an error."""

from collections.abc import Iterable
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


class _Place:
    """A class, since every number passes through it and `contextmanager` is slow."""

    def __init__(self, findings: "Findings", span: Span) -> None:
        self._findings, self._span = findings, span

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, LiteralError):
            self._findings.report(error.code, self._span, error.message, error.hint)
            return True
        return False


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

    def at(self, span: Span) -> "_Place":
        """Reports a literal that cannot be read, and goes on after the block."""
        return _Place(self, span)

    def duplicate(self, what: str, again: Span, first: Span, hint: str = "remove one") -> None:
        message = f"{what} is given twice; the first is at {first.describe()}"
        self.report(Code.DUPLICATE, again, message, hint)

    def single(self, body: Iterable[ast.Node], kind: type[N], keyword: str) -> N | None:
        """The statement of this kind, of which a block may hold one."""
        found = [item for item in body if isinstance(item, kind)]
        if not found:
            return None
        for other in found[1:]:
            self.duplicate(f"`{keyword}`", other.span, found[0].span)
        return found[0]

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
