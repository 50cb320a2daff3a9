"""A model's data section, as tables that GMPL and Python both print."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

Cell: TypeAlias = str | float
Row: TypeAlias = tuple[Cell, ...]

# GMPL refuses a string of more than 100 bytes.
_PIECE_BYTES = 96


@dataclass(frozen=True)
class Table:
    """A set, and the parameters over it. Each row is a member of the set, then their values."""

    name: str
    index: tuple[str, ...]  # empty for single values, which have one row
    columns: tuple[str, ...]
    rows: Sequence[Row]
    note: str = ""
    keys: tuple[str, ...] = ()  # the parts of a row that are keys, where not just the index

    @property
    def parts(self) -> tuple[str, ...]:
        return self.index + self.columns

    @property
    def key_parts(self) -> tuple[str, ...]:
        return self.keys or self.index


def single(name: str, value: float, note: str) -> Table:
    return Table(name.upper(), (), (name,), [(value,)], note)


def number(value: float) -> str:
    return f"{float(value):.15g}"


def as_read(cell: Cell) -> Cell:
    """What a reader of the file gets."""
    if isinstance(cell, str):
        return cell
    text = number(cell)
    return int(text) if text.lstrip("-").isdigit() else float(text)


def quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def gmpl_rows(table: Table) -> str:
    return "".join(
        f"    {' '.join([quoted(c) if isinstance(c, str) else number(c) for c in row])}\n"
        for row in table.rows
    )


def python_value(table: Table) -> object:
    """A number, a list, or a dictionary from index to values."""
    size = len(table.index)
    rows = [tuple(map(as_read, row)) for row in table.rows]
    if not size:
        return rows[0][0]
    if not table.columns:
        return [_unwrapped(row) for row in rows]
    return {_unwrapped(row[:size]): _unwrapped(row[size:]) for row in rows}


def other_names(keys: Iterable[str], names: Iterable[str]) -> dict[str, str]:
    """The names that their keys do not already spell."""
    return {key: name for key, name in zip(keys, names, strict=True) if key != name}


def name_pieces(names: Mapping[str, str]) -> Iterator[tuple[str, int, str]]:
    for key, name in names.items():
        pieces = [""]
        for character in name:
            if len((pieces[-1] + character).encode()) > _PIECE_BYTES:
                pieces.append("")
            pieces[-1] += character
        yield from ((key, place, piece) for place, piece in enumerate(pieces, 1))


def _unwrapped(cells: Row) -> Cell | Row:
    return cells[0] if len(cells) == 1 else cells
