"""The `setups` tables. As master data, they may name parts that the plan does not have."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.importers.book import Book, Sheet, declared
from pmdsl.importers.fleet import Fleet
from pmdsl.importers.products import ProductDraft, Products
from pmdsl.semantics.scope import SETUP_WORDS, closest, listing
from pmdsl.syntax import ast
from pmdsl.syntax.matrix import NOT_GIVEN
from pmdsl.tables import lists
from pmdsl.tables.advice import missing_columns
from pmdsl.tables.cells import Spellings
from pmdsl.tables.headers import find_header
from pmdsl.tables.matrices import read_matrix
from pmdsl.tables.measures import UNIT_NAMES
from pmdsl.tables.setups import SETUPS, read_entry
from pmdsl.tables.table import Cell


class MachineSetups:
    def __init__(
        self, book: Book, fleet: Fleet, products: Products, unrouted: Sequence[ProductDraft]
    ) -> None:
        self._book, self._fleet, self._products = book, fleet, products
        self._known = {*products.setup_names(), *SETUP_WORDS}
        self._unrouted = {draft.name.text: draft for draft in unrouted}
        families = (draft.family.text for draft in unrouted if draft.family)
        self._names = Spellings([*self._known, *self._unrouted, *families])
        self._spare = {name: draft.name for name, draft in self._unrouted.items()}
        self._items: dict[str, list[ast.MachineItem]] = defaultdict(list)

    def read(self) -> dict[str, list[ast.MachineItem]]:
        """By machine. A table for a group holds for each of its machines."""
        for sheet in self._book.sheets["setups"]:
            with self._book.problems.noted():
                self._add(sheet)
        if self._spare and not self._book.problems.errors:
            first = next(iter(self._spare.values()))
            close = closest(first.text, sorted(self._known - set(SETUP_WORDS)))
            message = f"no route and no order has {listing(self._spare, 'or')}, so that is left out"
            hint = f"did you mean `{close}`?" if close else "nothing, if it is not to be made now"
            self._book.warn(Code.NOT_READ, first.span, message, hint)
        return self._items

    def last(self, cell: Cell) -> ast.Last | None:
        name, step = lists.numbered(cell, self._names)
        if draft := self._products.drafts.get(name.text):
            return ast.Last(cell.span, name, draft.place_of(step))
        spare = self._unrouted.get(name.text)
        if spare and spare.family and spare.family.text in self._known:
            return ast.Last(cell.span, ast.Name(cell.span, spare.family.text))
        if spare:
            message = f"`{name.text}` has no route, so this machine is taken to start with no setup"
            self._book.warn(Code.GUESSED, cell, message, "give it a route, or name a family")
            return None
        return ast.Last(cell.span, name, step)

    def _give(self, cell: Cell, item: ast.MachineItem) -> None:
        names = self._fleet.names
        for machine in self._fleet.machines_of(
            declared(names.name(cell), names, "machine", "Machines")
        ):
            self._items[machine].append(item)

    def _add(self, sheet: Sheet) -> None:
        book, table = self._book, sheet.table
        named = Cell(table, 0, 0, sheet.machine) if sheet.machine else None
        if header := find_header(table, SETUPS, book.context):
            for record in book.take(header, "setups"):
                with book.problems.noted():
                    entry = read_entry(record, self._names)
                    if all([self._is_known(entry.before), self._is_known(entry.after)]):
                        self._give(record.get("machine") or named or record.need("machine"), entry)
        elif named:
            matrix = self._pruned(
                read_matrix(table, self._names, None, book.problems, book.context)
            )
            self._describe(sheet, matrix)
            if matrix.body and matrix.header:
                self._give(named, matrix)
        else:
            error = missing_columns(table, SETUPS, ("machine", *SETUPS.required), book.context)
            found = error.diagnostics[0]
            hint = f"{found.hint}; for a matrix, name the table after its machine: `Setups lathe`"
            book.problems.report(found.code, Span(table.source), found.message, hint)

    def _is_known(self, name: ast.Name) -> bool:
        if name.text not in self._known:
            self._spare.setdefault(name.text, name)
        return name.text in self._known

    def _kept(self, names: Sequence[ast.Name]) -> list[bool]:
        """A name like one that is missing here is a slip, and stays for the checker to report."""
        missing = sorted(self._known - {name.text for name in names} - set(SETUP_WORDS))
        strange = [name.text for name in names if name.text not in self._names]
        slips = {text for text in strange[:20] if text.isalpha() and closest(text, missing)}
        return [name.text in slips or self._is_known(name) for name in names]

    def _pruned(self, matrix: ast.Matrix) -> ast.Matrix:
        rows = [row for row in matrix.body if isinstance(row, ast.MatrixRow)]
        across, down = self._kept(matrix.header), self._kept([row.label for row in rows])
        if all(across) and all(down):
            return matrix
        places = [at for at, is_kept in enumerate(across) if is_kept]
        body = tuple(
            replace(
                row,
                cells=tuple(row.cells[at] for at in places),
                columns=tuple(row.columns[at] for at in places),
            )
            for row, is_kept in zip(rows, down, strict=True)
            if is_kept
        )
        return replace(matrix, body=body, header=tuple(matrix.header[at] for at in places))

    def _describe(self, sheet: Sheet, matrix: ast.Matrix) -> None:
        account = self._book.account(sheet.table, f"the setups of `{sheet.machine}`")
        note = f"A matrix from row to column, in {UNIT_NAMES[matrix.unit or 'h']}"
        given = (
            (row.label.text, after.text, text)
            for row in matrix.body
            if isinstance(row, ast.MatrixRow)
            for after, text in zip(matrix.header, row.cells, strict=True)
            if text not in (NOT_GIVEN, "0")
        )
        if first := next(given, None):
            is_bare = first[2][-1].isdigit()
            note += (
                f"; `{first[0]}` to `{first[1]}` takes {first[2]}"
                + f" {matrix.unit or 'h'}" * is_bare
            )
            if is_bare and not matrix.unit:
                account.guesses.append("no unit is stated, so the times are read as hours")
        account.notes.append(note)
