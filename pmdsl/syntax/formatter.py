"""A syntax tree as text, in the one standard layout. Numbers stay as they were written."""

from collections import deque
from collections.abc import Iterable
from itertools import takewhile
from typing import Any

from pmdsl.base.diagnostics import InputError, Source, Span, display_width
from pmdsl.syntax import ast, statements
from pmdsl.syntax.matrix import DASHES, NOT_GIVEN
from pmdsl.syntax.names import quote
from pmdsl.syntax.parser import parse

WIDTH = 80
_INDENT = "  "
_END = float("inf")
_MAY_TAKE_ONE_LINE = ast.Product, ast.Order, ast.Resource, ast.Group


def format_source(source: Source) -> str:
    """Raises `InputError` if the text has syntax errors."""
    file, diagnostics = parse(source)
    if diagnostics:
        raise InputError(diagnostics)
    return format_file(file)


def format_file(file: ast.File) -> str:
    return _Page(file).text()


class _Page:
    """Comments keep their place, and so do blank lines, one at most. A table has neither."""

    def __init__(self, file: ast.File) -> None:
        self._file = file
        self._comments = deque(file.comments)
        self._commented = {comment.span.line for comment in file.comments}
        self._lines: list[str] = []
        self._depth = 0
        self._wants_gap = self._just_opened = False

    def text(self) -> str:
        previous: ast.Node | None = None
        for node in self._file.body:
            self._wants_gap = previous is not None and not self._are_listed(previous, node)
            self._node(node, None)
            previous = node
        self._wants_gap = False
        self._comments_before(_END)
        return "".join(f"{line}\n" for line in self._lines)

    def _are_listed(self, first: ast.Node, second: ast.Node) -> bool:
        """Declarations of one kind that take a line each need no blank line between them."""
        blocks = (node for node in (first, second) if isinstance(node, ast.Block))
        return type(first) is type(second) and all(map(self._on_one_line, blocks))

    def _on_one_line(self, node: ast.Block[Any]) -> str | None:
        """An empty block, or a short one with one statement, unless it is a machine or the like."""
        if self._holds_comment(node.span) or (isinstance(node, ast.Matrix) and node.header):
            return None
        if not node.body:
            return statements.opening(node)
        if len(node.body) > 1 or not isinstance(node, _MAY_TAKE_ONE_LINE):
            return None
        line = f"{statements.opening(node)} {{ {statements.statement(node.body[0])} }}"
        return line if display_width(line) <= WIDTH else None

    def _holds_comment(self, span: Span) -> bool:
        return not self._commented.isdisjoint(range(span.line, span.end_line))

    def _will_hold_comment(self, span: Span) -> bool:
        """A comment on a block's first line has gone with the brace."""
        pending = takewhile(lambda comment: comment.span.line < span.end_line, self._comments)
        return any(comment.span.line >= span.line for comment in pending)

    def _node(self, node: ast.Node, parent: ast.Node | None) -> None:
        self._lead_up_to(node.span, parent)
        if isinstance(node, ast.Route):
            self._route(node)
        elif not isinstance(node, ast.Block):
            self._write(statements.statement(node), node.span.end_line)
        elif line := self._on_one_line(node):
            self._write(line, node.span.end_line)
        else:
            self._block(node)

    def _block(self, node: ast.Block[Any]) -> None:
        self._write(f"{statements.opening(node)} {{", node.span.line)
        self._depth += 1
        if isinstance(node, ast.Matrix):
            self._matrix(node)
        else:
            for item in node.body:
                self._node(item, node)
        self._comments_before(node.span.end_line)
        self._depth -= 1
        self._write("}", node.span.end_line)

    def _route(self, node: ast.Route) -> None:
        """Breaks after an arrow, or else after a bar; always where a comment stands."""
        line, hanging = "route", " " * len("route")
        room = WIDTH - len(_INDENT) * self._depth
        pieces = [
            piece
            for step in node.steps
            for piece in _pieces(
                step, step is node.steps[-1], room, self._will_hold_comment(step.span)
            )
        ]
        for number, (text, span) in enumerate(pieces):
            commented = self._comments and self._comments[0].span.line < span.line
            if number and (commented or display_width(f"{line} {text}") > room):
                last = pieces[number - 1][1].end_line
                self._write(line, last if last < span.line else 0)
                self._comments_before(span.line, hanging + " ")
                line = hanging
            line += f" {text}"
        self._write(line, node.span.end_line)

    def _matrix(self, node: ast.Matrix) -> None:
        rows = [row for row in node.body if isinstance(row, ast.MatrixRow)]
        corner = statements.setup_name(node.corner) if node.corner else ""
        if node.corner and not any(sign in node.corner.text for sign in ' \t"#{}'):
            corner = node.corner.text
        grid = [[corner, *map(statements.setup_name, node.header)]]
        grid += [[statements.setup_name(row.label), *map(_cell, row.cells)] for row in rows]
        widths = [
            max(display_width(cells[at]) for cells in grid if at < len(cells))
            for at in range(max(map(len, grid)))
        ]
        widths[1:] = [max(widths[1:], default=0) if len(widths) <= 12 else w for w in widths[1:]]
        spans = [node.header[0].span, *(row.span for row in rows)]
        for (label, *cells), span in zip(grid, spans, strict=True):
            line = label + " " * (widths[0] - display_width(label))
            line += "".join(
                " " * (2 + width - display_width(cell)) + cell
                for cell, width in zip(cells, widths[1:], strict=False)
            )
            self._lead_up_to(span, node)
            self._write(line, span.line)

    def _lead_up_to(self, span: Span, parent: ast.Node | None) -> None:
        self._comments_before(span.line)
        if parent is None or parent.span.line < span.line:
            self._keep_gap(span)

    def _comments_before(self, line: float, hanging: str = "") -> None:
        while self._comments and self._comments[0].span.line < line:
            comment = self._comments.popleft()
            if not hanging:
                self._keep_gap(comment.span)
            self._write(hanging + comment.text, 0)

    def _keep_gap(self, span: Span) -> None:
        source = span.source
        had_gap = bool(source.text) and span.line > 1 and not source.lines[span.line - 2].strip()
        if (had_gap or self._wants_gap) and self._lines and not self._just_opened:
            self._lines.append("")
        self._wants_gap = False

    def _write(self, text: str, source_line: int) -> None:
        """With the comment that ends `source_line`."""
        self._just_opened = text.endswith("{") and not text.lstrip().startswith("#")
        if self._comments and self._comments[0].span.line == source_line:
            text += f"  {self._comments.popleft().text}"
        self._lines.append(_INDENT * self._depth + text)


def _pieces(
    step: ast.Step, is_last: bool, room: int, has_comment: bool
) -> Iterable[tuple[str, Span]]:
    """A step is one piece, unless it is too long or holds a comment."""
    arrow = "" if is_last else " ->"
    options, clauses = statements.step_parts(step)
    whole = statements.step(step) + arrow
    if len(options) == 1 or (display_width(f"route {whole}") <= room and not has_comment):
        return [(whole, step.span)]
    texts = [f"({options[0]} |", *(f"{text} |" for text in options[1:-1])]
    texts.append(f"{options[-1]}){clauses}{arrow}")
    return zip(texts, (option.span for option in step.options), strict=True)


def _cell(text: str) -> str:
    """A pasted cell may hold spaces, and must stay one cell."""
    if text in DASHES:
        return NOT_GIVEN
    return text if len(text.split()) == 1 or text.startswith(('"', "“", "„")) else quote(text)
