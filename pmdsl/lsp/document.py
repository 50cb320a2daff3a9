"""One version of an open file, with all that is known about it."""

from functools import cached_property
from pathlib import Path

from lsprotocol import types as lsp
from pygls.workspace import PositionCodec

from pmdsl.base.diagnostics import Diagnostic, Source, Span
from pmdsl.base.files import unify_line_ends
from pmdsl.jobs.loading import check_parsed
from pmdsl.lsp.symbols import Mention, mentions, nodes
from pmdsl.semantics.checker import Checked
from pmdsl.syntax import ast
from pmdsl.syntax.parser import parse

_MARK = "\ufeff"


class Document:
    """Spans count characters from 1. The client counts from 0, in its own code units."""

    def __init__(self, path: Path, text: str, codec: PositionCodec) -> None:
        self.path = path
        self.newline = "\r\n" if "\r\n" in text else "\n"
        text = unify_line_ends(text)
        # A space in place of a byte-order mark keeps the first line's columns right.
        self.source = Source(str(path), f" {text[1:]}" if text.startswith(_MARK) else text)
        self.parsed = parse(self.source)
        self._lines, self._codec = text.split("\n"), codec

    @cached_property
    def checked(self) -> Checked:
        return check_parsed(self.parsed, self.path)

    @cached_property
    def mentions(self) -> list[Mention]:
        return mentions(self.parsed.file)

    def mention_at(self, line: int, column: int) -> Mention | None:
        return next((own for own in self.mentions if holds(own.name.span, line, column)), None)

    def mentions_of(self, mention: Mention) -> list[Mention]:
        return [other for other in self.mentions if other.symbol == mention.symbol]

    def place(self, position: lsp.Position) -> tuple[int, int]:
        line = min(position.line, len(self._lines) - 1)
        units = 0
        for column, character in enumerate(self._lines[line], 1):
            units += self._codec.client_num_units(character)
            if units > position.character:
                return line + 1, column
        return line + 1, len(self._lines[line]) + 1

    def position(self, line: int, column: int) -> lsp.Position:
        if line > len(self._lines):
            line, column = len(self._lines), len(self._lines[-1]) + 1
        before = self._lines[max(0, line - 1)][: max(0, column - 1)]
        return lsp.Position(max(0, line - 1), self._codec.client_num_units(before))

    def range(self, span: Span) -> lsp.Range:
        start, end = (span.line, span.column), (span.end_line, span.end_column)
        return lsp.Range(self.position(*start), self.position(*max(start, end)))

    def diagnostics(self) -> list[lsp.Diagnostic]:
        return [self._diagnostic(diagnostic) for diagnostic in self.checked.diagnostics]

    def _diagnostic(self, diagnostic: Diagnostic) -> lsp.Diagnostic:
        span, message = diagnostic.span, f"{diagnostic.message}\nhint: {diagnostic.hint}"
        if span.source is not self.source:
            # A problem in a CSV file is shown on the line that reads the file.
            message = f"{span}: {message}"
            readers = (n for n in nodes(self.parsed.file.body) if isinstance(n, ast.SetupFrom))
            own = (
                n.path.span for n in readers if n.path.text.endswith(Path(span.source.name).name)
            )
            span = next(own, Span(self.source))
        severity = lsp.DiagnosticSeverity(1 if diagnostic.is_error else 2)
        return lsp.Diagnostic(
            self.range(span), message, severity, diagnostic.code.value, source="pmdsl"
        )


def holds(span: Span, line: int, column: int) -> bool:
    """The cursor may stand just behind a word."""
    return (span.line, span.column) <= (line, column) <= (span.end_line, span.end_column)
