"""Reads a cell that lists names: needs, held units, and the work of a sequence."""

import re
from collections.abc import Iterator

from pmdsl.syntax import ast
from pmdsl.syntax.names import PM, QUOTED, unquote
from pmdsl.tables import cells
from pmdsl.tables.cells import Spellings
from pmdsl.tables.table import Cell

_COMMA, _SPACE = r"[,;\n]", r"\s+"
_EITHER = r"\||\s+(?i:or|oder|ou|o)\s+"
_AND = r"[,;\n+&]|\s+(?i:and|und|et|y|e)\s+"
_NUMBERED = re.compile(r"(.+?)(?:\s*/\s*([0-9]+))?(?:\s*:\s*([0-9]+))?")
_CHOICE = re.compile(r"(?i)(?:step\s*)?([0-9]+)\s*(?:[:=]|\son\s)\s*(.+)")


def names(cell: Cell, known: Spellings) -> tuple[ast.Name, ...]:
    return tuple(_name(cell, item, known) for item in _items(cell, known))


def needs(cell: Cell | None, known: Spellings) -> tuple[ast.Need, ...]:
    """`die7, anna | ben` is the die and one of the two."""
    found = []
    for need in _split(cells.text(cell), _AND, known, _COMMA) if cell else ():
        assert cell
        if need not in known and need[0] + need[-1] == "()":
            need = need[1:-1]
        choices = _split(need, _EITHER, known)
        found.append(ast.Need(cell.span, tuple(_name(cell, own, known) for own in choices)))
    return tuple(found)


def held_units(cell: Cell | None, known: Spellings) -> tuple[ast.Held, ...]:
    """`operators/2, die7`."""
    if cell is None:
        return ()
    units = (_numbered(cell, item, known) for item in _items(cell, known))
    return tuple(ast.Held(cell.span, name, number) for name, number, _ in units)


def numbered(cell: Cell, known: Spellings) -> tuple[ast.Name, ast.Number | None]:
    """`gear/3`, or a name alone."""
    cells.name_text(cell)
    return _numbered(cell, cell.text, known)[:2]


def visits(cell: Cell, orders: Spellings, tasks: Spellings) -> Iterator[ast.Visit]:
    """`o9, pm/oil, o12/3:2`."""
    for item in _items(cell, orders):
        word, slash, task = item.partition("/")
        if slash and word.strip().lower() == PM and item not in orders:
            yield ast.Visit(cell.span, ast.Name(cell.span, PM), task=_name(cell, task, tasks))
        else:
            yield ast.Visit(cell.span, *_numbered(cell, item, orders))


def choices(cell: Cell, machines: Spellings) -> Iterator[tuple[ast.Number | None, ast.Name]]:
    """`4: mill2, 5: saw`. A machine alone has no step."""
    for item in _split(cells.text(cell), _COMMA, machines):
        match = None if item in machines else _CHOICE.fullmatch(item)
        step = ast.Number(cell.span, match[1]) if match else None
        yield step, _name(cell, match[2] if match else item, machines)


def _items(cell: Cell, known: Spellings) -> list[str]:
    """Commas part the names, and so do spaces where that gives known ones."""
    cells.name_text(cell)
    items = []
    for item in _split(cell.text, _COMMA, known):
        words = _split(item, _SPACE, known)
        is_one = len(words) < 2 or _numbered(cell, item, known)[0].text in known
        is_list = not is_one and any(_numbered(cell, w, known)[0].text in known for w in words)
        items += words if is_list or all(w.lower().split("/")[0] == PM for w in words) else [item]
    return items


def _split(text: str, separator: str, known: Spellings, first: str | None = None) -> list[str]:
    """At each separator outside quotation marks, unless the whole text is a name."""
    if text in known and not re.fullmatch(QUOTED, text):
        return [text]
    if first:
        return [
            item for part in _split(text, first, known) for item in _split(part, separator, known)
        ]
    parts, start = [], 0
    for match in re.finditer(f"{QUOTED}|({separator})", text):
        if match[1]:
            parts.append(text[start : match.start()])
            start = match.end()
    return [part.strip() for part in (*parts, text[start:]) if part.strip()]


def _name(cell: Cell, written: str, known: Spellings) -> ast.Name:
    written = written.strip()
    is_literal = written in known and not cell.table.quotes_names
    text = unquote(written) if re.fullmatch(QUOTED, written) and not is_literal else written
    return ast.Name(cell.span, known.find(text) or text)


def _numbered(
    cell: Cell, item: str, known: Spellings
) -> tuple[ast.Name, ast.Number | None, ast.Number | None]:
    match = None if item in known else _NUMBERED.fullmatch(item)
    if match is None:
        return _name(cell, item, known), None, None
    first, second = (ast.Number(cell.span, part) if part else None for part in match.groups()[1:])
    return _name(cell, match[1], known), first, second
