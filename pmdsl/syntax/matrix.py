"""Splits the lines of a setup matrix into cells, whether typed or pasted from a spreadsheet."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from pmdsl.base.diagnostics import Span
from pmdsl.syntax import ast
from pmdsl.syntax.names import QUOTED, unquote

NOT_GIVEN = "-"
DASHES = frozenset("-–—−")

_CELL = re.compile(rf"{QUOTED}|\S+")
_SPACED_UNIT = re.compile(r"(?i)(?<=[0-9])\s(?=(?:s|min|h|d)$)")


class Line(NamedTuple):
    span: Span
    text: str


class _Cell(NamedTuple):
    offset: int
    text: str


def split_matrix(
    lines: Sequence[Line],
) -> tuple[ast.Name | None, tuple[ast.Name, ...], list[ast.MatrixRow]]:
    """The corner label, the header and the rows."""
    if not lines:
        return None, (), []
    top, *rest = lines
    header = _spaced_cells(top.text)
    rows = [_spaced_row(line) for line in rest]
    if any(len(row.cells) != len(header) for row in rows) and _is_pasted(lines):
        pasted_header = _without_blank_end(_tabbed_cells(top.text))
        has_corner = max(line.text.count("\t") for line in rest) == len(pasted_header) - 1
        width = len(pasted_header) - has_corner
        pasted = [_tabbed_row(line, width) for line in rest]
        # Tabs that only align the columns give rows that are too long.
        if all(len(row.cells) <= width for row in pasted):
            header, rows = pasted_header, pasted
    names = tuple(_name(top, cell) for cell in header)
    if rows and len(names) > 1 and all(len(row.cells) == len(names) - 1 for row in rows):
        return names[0], names[1:], rows
    return None, names, rows


def cell_span(row: ast.MatrixRow, index: int) -> Span:
    source, line = row.span.source, row.span.line
    if row.columns:
        column = row.columns[index]
    elif source.text and not source.is_table:
        text = source.lines[line - 1][row.span.column - 1 :]
        column = row.span.column + _spaced_cells(text)[index + 1].offset
    else:
        return row.span
    return Span(source, line, column, line, column + len(row.cells[index]))


def _is_pasted(lines: Sequence[Line]) -> bool:
    header = _without_blank_end(_tabbed_cells(lines[0].text))
    return len(header) > 1 and all(cell.text for cell in header)


def _spaced_cells(text: str) -> list[_Cell]:
    return [_Cell(match.start(), match.group()) for match in _CELL.finditer(text)]


def _spaced_row(line: Line) -> ast.MatrixRow:
    label = _CELL.match(line.text)
    assert label, "a row starts with a visible character"
    rest = line.text[label.end() :]
    cells = _CELL.findall(rest) if '"' in rest or not rest.isascii() else rest.split()
    return ast.MatrixRow(line.span, _name(line, _Cell(0, label.group())), tuple(cells))


def _tabbed_cells(text: str) -> list[_Cell]:
    cells, offset = [], 0
    for field in text.split("\t"):
        cells.append(_Cell(offset + len(field) - len(field.lstrip()), field.strip()))
        offset += len(field) + 1
    return cells


def _without_blank_end(cells: list[_Cell]) -> list[_Cell]:
    while not cells[-1].text:
        cells.pop()
    return cells


def _tabbed_row(line: Line, width: int) -> ast.MatrixRow:
    label, *cells = _without_blank_end(_tabbed_cells(line.text))
    # Blank cells at the end count only as far as tabs vouch for them, or for the last cell,
    # which is blank in most matrices and whose tab editors strip.
    if line.text.count("\t") >= width or len(cells) == width - 1:
        cells += [_Cell(len(line.text.rstrip()), "")] * (width - len(cells))
    return ast.MatrixRow(
        line.span,
        _name(line, label),
        tuple(_SPACED_UNIT.sub("", cell.text) or NOT_GIVEN for cell in cells),
        tuple(line.span.column + cell.offset for cell in cells),
    )


def _name(line: Line, cell: _Cell) -> ast.Name:
    row, column = line.span.line, line.span.column + cell.offset
    span = Span(line.span.source, row, column, row, column + len(cell.text))
    return ast.Name(span, unquote(cell.text))
