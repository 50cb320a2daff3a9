"""Gathers a machine's setup entries, from single lines, matrices and CSV files."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeAlias

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError, Span
from pmdsl.base.units import Time, show_duration
from pmdsl.plant import Product, Setups
from pmdsl.semantics.findings import Findings
from pmdsl.semantics.scope import SETUP_WORDS, Scope
from pmdsl.semantics.values import read_duration
from pmdsl.syntax import ast
from pmdsl.syntax.builder import unit_of
from pmdsl.syntax.literals import LiteralError
from pmdsl.syntax.matrix import DASHES, cell_span
from pmdsl.syntax.names import PM, START

# Reads the file that `setup from` names, given the names that it may hold.
SetupLoader: TypeAlias = Callable[
    [ast.SetupFrom, Iterable[str]], Iterable[ast.Matrix | ast.SetupEntry]
]

_WITH_UNIT = re.compile(r"(?i)(.*[0-9])(s|min|h|d)")


class SetupSheet:
    """One machine's entries, with where each came from."""

    def __init__(self, names: Scope[Product], findings: Findings) -> None:
        self._names, self._findings = names, findings
        self._rows: dict[str, dict[str, Time]] = {}
        self._entries: dict[tuple[str, str], Span] = {}
        self._matrix_rows: dict[str, list[tuple[dict[str, int], ast.MatrixRow]]] = {}
        self._cells: dict[str | None, dict[str, Time]] = {}

    def read(self, node: ast.Machine, load: SetupLoader) -> Setups:
        for line in node.body:
            for item in self._load(line, load) if isinstance(line, ast.SetupFrom) else [line]:
                if isinstance(item, ast.SetupEntry):
                    self._add_entry(item)
                elif isinstance(item, ast.Matrix):
                    self._add_matrix(item)
        from_start = self._rows.pop(START, {})
        into_pm = {before: row.pop(PM) for before, row in self._rows.items() if PM in row}
        changes = {before: row for before, row in self._rows.items() if row}
        return Setups(changes, from_start, into_pm, from_start.pop(PM, 0))

    def span_of(self, before: str, after: str) -> Span:
        if (before, after) in self._entries:
            return self._entries[before, after]
        return next(
            cell_span(row, columns[after])
            for columns, row in self._matrix_rows[before]
            if after in columns and row.cells[columns[after]] not in DASHES
        )

    def _load(self, line: ast.SetupFrom, load: SetupLoader) -> Iterable[ast.Node]:
        try:
            return load(line, self._names.values)
        except InputError as error:
            for diagnostic in error.diagnostics:
                self._findings.add(diagnostic)
            return ()

    def _add_entry(self, entry: ast.SetupEntry) -> None:
        before, after = self._key(entry.before, PM), self._key(entry.after, START)
        with self._findings.at(entry.duration.span):
            time = read_duration(entry.duration.amount.text, entry.duration.unit)
            if before and after and self._put(before, after, time, lambda: entry.span):
                self._entries[before, after] = entry.span

    def _add_matrix(self, matrix: ast.Matrix) -> None:
        header = matrix.header
        if matrix.corner and self._is_label(matrix.corner.text):
            header = (matrix.corner, *header)  # no corner after all: every row is a cell short
        keys = self._distinct_keys(header, START, "column")
        columns = {key: index for index, key in enumerate(keys) if key}
        rows = [row for row in matrix.body if isinstance(row, ast.MatrixRow)]
        if header and not rows:
            message = "this matrix has a header but no rows"
            hint = "put the column names on the first line, and one row on each line below"
            self._findings.report(Code.RAGGED_ROW, header[0].span, message, hint)
        befores = self._distinct_keys([row.label for row in rows], PM, "row")
        for before, row in zip(befores, rows, strict=True):
            if len(row.cells) != len(header):
                count = f"{len(row.cells)} value{'s' * (len(row.cells) != 1)}"
                self._findings.report(
                    Code.RAGGED_ROW,
                    row.span,
                    f"the row `{row.label.text}` has {count}, but the header has {len(header)}",
                    "give one value for each column, and `-` where there is none",
                )
            else:
                self._add_row(before, row, columns, matrix.unit)

    def _add_row(
        self, before: str | None, row: ast.MatrixRow, columns: dict[str, int], unit: str | None
    ) -> None:
        known = self._cells.setdefault(unit, {})
        for text in sorted(set(row.cells).difference(known, DASHES)):
            self._learn_cell(text, row, unit)
        if before is None:
            return
        cells = row.cells
        times = {after: known[cells[at]] for after, at in columns.items() if cells[at] in known}
        self._matrix_rows.setdefault(before, []).append((columns, row))
        if self._rows.setdefault(before, times) is not times:
            for after, time in times.items():
                self._put(before, after, time, partial(cell_span, row, columns[after]))

    def _learn_cell(self, text: str, row: ast.MatrixRow, unit: str | None) -> None:
        own = _WITH_UNIT.fullmatch(text)
        try:
            time = read_duration(own[1], unit_of(own[2])) if own else read_duration(text, unit)
            self._cells[unit][text] = time
        except LiteralError as error:
            for index, cell in enumerate(row.cells):
                if cell == text:
                    span = cell_span(row, index)
                    self._findings.report(error.code, span, error.message, error.hint)

    def _put(self, before: str, after: str, time: Time, span: Callable[[], Span]) -> bool:
        row = self._rows.setdefault(before, {})
        if after not in row:
            row[after] = time
            return True
        if row[after] != time:
            self._findings.report(
                Code.CONFLICTING_SETUPS,
                span(),
                f"the setup `{before} -> {after}` is {show_duration(time)} here, but "
                f"{show_duration(row[after])} at {self.span_of(before, after).describe()}",
                "keep one of the two",
            )
        return False

    def _is_label(self, text: str) -> bool:
        return text in self._names.values or text.lower() in SETUP_WORDS

    def _distinct_keys(self, names: Iterable[ast.Name], barred: str, what: str) -> list[str | None]:
        keys: list[str | None] = []
        seen: dict[str, ast.Name] = {}
        for name in names:
            key = self._key(name, barred)
            if key in seen:
                self._findings.duplicate(f"the {what} `{key}`", name.span, seen[key].span)
                key = None
            elif key:
                seen[key] = name
            keys.append(key)
        return keys

    def _key(self, name: ast.Name, barred: str) -> str | None:
        word = name.text.lower()
        if word == barred:
            self._findings.report(
                Code.SETUP_DIRECTION,
                name.span,
                "no setup leads from `pm`" if word == PM else "no setup leads to `start`",
                "a matrix reads from row to column; after a PM, the setups from `start` apply",
            )
            return None
        if word in SETUP_WORDS:
            return word
        return name.text if self._names.find(name) else None
