"""Which machines and groups there are. The `machines` table says, or else the routes do."""

import re
from collections.abc import Sequence
from contextlib import suppress

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError
from pmdsl.importers import columns
from pmdsl.importers.book import Book
from pmdsl.semantics.scope import closest, listing
from pmdsl.syntax import ast
from pmdsl.tables import cells, lists
from pmdsl.tables.cells import FirstSpellings, Spellings
from pmdsl.tables.records import Record
from pmdsl.tables.table import Cell, Value


class Fleet:
    def __init__(self, book: Book, steps: Sequence[Record], is_open: bool) -> None:
        """`is_open`: the routes may name machines that the table does not list."""
        self._book = book
        used: dict[Value, Cell] = {}
        for cell in filter(None, (record.get("machine") for record in steps)):
            used.setdefault(cell.value, cell)
        self.rows: list[tuple[ast.Name, Record | None]] = []
        for record in book.records("machines", columns.MACHINES, (c.text for c in used.values())):
            with book.problems.noted():
                self.rows.append((cells.name(record.need("machine")), record))
        self.holding = {
            name.text
            for name, record in self.rows
            if record and (holds := record.get("holds")) and holds.text != "1"
        }
        self.members: dict[ast.Name, list[ast.Name]] = {}
        self._read_groups()
        self._choices: dict[Value, list[str]] = {}
        self._learn()
        if is_open or not book.sheets["machines"]:
            self._add_unlisted(list(used.values()))

    def groups(self) -> list[ast.Group]:
        return [
            ast.Group(name.span, (ast.Members(name.span, tuple(members)),), name)
            for name, members in self.members.items()
        ]

    def alternatives(self, cell: Cell) -> list[str]:
        """A cell may list several machines that take the same time."""
        if cell.value not in self._choices:
            text = cells.name_text(cell)
            parts = [text] if text in self.names else re.split(r"\s*\|\s*", text)
            if text not in self.names and all(p in self.names for p in _loosely(text)):
                parts = _loosely(text)
            self._choices[cell.value] = [self.names.find(own) or own for own in parts if own] or [
                text
            ]
        return self._choices[cell.value]

    def machines_of(self, name: str) -> list[str]:
        """Those that a machine's or a group's name stands for."""
        return self._groups.get(name, [name])

    def _learn(self) -> None:
        self._choices.clear()
        self.machines = Spellings(name.text for name, _ in self.rows)
        self.names = Spellings([*self.machines.exact, *(name.text for name in self.members)])
        for members in self.members.values():
            members[:] = [ast.Name(m.span, self.machines.find(m.text) or m.text) for m in members]
        self._groups = {g.text: [m.text for m in members] for g, members in self.members.items()}

    def _read_groups(self) -> None:
        book, names = self._book, FirstSpellings()
        machines = Spellings(name.text for name, _ in self.rows)
        for machine, record in self.rows:
            with book.problems.noted():
                if record and (cell := record.get("machine group")):
                    for part in re.split(r"\s*[,;]\s*", cells.name_text(cell)):
                        group = names.name(cell._replace(value=part))
                        self.members.setdefault(group, []).append(machine)
        for record in book.records("machine groups", columns.GROUPS):
            with book.problems.noted():
                members = self.members.setdefault(names.name(record.need("machine group")), [])
                members += lists.names(record.need("machine"), machines)

    def _add_unlisted(self, used: Sequence[Cell]) -> None:
        named = [member for members in self.members.values() for member in members]
        for cell in used:
            with suppress(InputError):  # it is reported where its row is read
                named += (ast.Name(cell.span, text) for text in self.alternatives(cell))
        added: dict[str, ast.Name] = {}
        for name in named:
            if name.text not in self.names:
                added.setdefault(" ".join(name.text.casefold().split()), name)
        if self.rows and added:
            first = next(iter(added.values()))
            close = closest(first.text, sorted(self.machines.exact))
            names = listing(name.text for name in added.values())
            message = f"the sheet Machines does not list {names}, so that is added, with no PM"
            hint = f"did you mean `{close}`?" if close else "add a row there for each"
            self._book.warn(Code.GUESSED, first.span, message, hint)
        self.rows += ((name, None) for name in added.values())
        self._learn()
        if added and used:
            names = listing((name.text for name in added.values()), most=12)
            self._book.account(used[0].table).notes.append(f"The machines follow from it: {names}")


def _loosely(text: str) -> list[str]:
    return re.split(r"\s*[|,;/]\s*|\s+(?:or|oder|ou|o)\s+", text)
