"""Reads .xlsx and .xlsm (ECMA-376, SpreadsheetML), in one pass over each sheet."""

import posixpath
import re
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import cast
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, fromstring
from zipfile import ZipFile

from pmdsl.tables.escapes import unescaped
from pmdsl.tables.grids import NO_STORED_VALUE, RECALCULATE, Allowance, Grid, error_cell
from pmdsl.tables.number_formats import BUILT_IN, EPOCH_1900, EPOCH_1904, Reader, reader_of
from pmdsl.tables.plain_sheet import PlainSheet, plain_sheet
from pmdsl.tables.table import Broken, Clocked, Merge, Table, Value, tidy

_MAKER = "docProps/app.xml"
_RANGE = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]+):\$?([A-Z]{1,3})\$?([0-9]+)")
_STORED = re.compile(r'(?: s="([0-9]+)")?(?: t="([sn])")?><v>([-+.0-9Ee]+)</v></c>')
_MOST_AT_ONCE = 2**26
_CHUNK = 2**16
_YES = ("1", "true")
_NEVER_CALCULATED = Broken("this formula has never been calculated", RECALCULATE)


def read_xlsx(archive: ZipFile, name: str) -> list[Table]:
    path = next(part for kind, part in _related(archive, "").values() if kind == "officeDocument")
    book, related = fromstring(archive.read(path)), _related(archive, path)
    reader, allowance = _SheetReader(archive, book, dict(related.values())), Allowance(name)
    grids = []
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        kind, part = related.get(link, ("", ""))
        if kind == "worksheet":
            grids.append(Grid(reader.meant(sheet.get("name", "")), allowance))
            reader.fill(grids[-1], part)
    # A script stores 0 for each formula, and asks the spreadsheet program to calculate them.
    if _is_set(book, "calcPr", "fullCalcOnLoad"):
        for grid in grids:
            _break_zero_formulas(grid)
        return [grid.table() for grid in grids]
    zeros = sum(len(grid.zero_formulas) for grid in grids)
    is_doubtful = zeros > 1 and not any(grid.has_calculated_formula for grid in grids)
    return [grid.table(is_doubtful) for grid in grids]


def _related(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """By id, the kind and the path of each part that this one refers to."""
    folder, name = posixpath.split(part)
    links = fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    return {
        link.get("Id", ""): (
            link.get("Type", "").rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/"),
        )
        for link in links
    }


def _is_set(book: Element, tag: str, attribute: str) -> bool:
    return any(node.get(attribute) in _YES for node in book.iterfind(f"{{*}}{tag}"))


def _break_zero_formulas(grid: Grid) -> None:
    rows = {row.number: cast(list[Value], row.values) for row in grid.rows}
    for number, column in grid.zero_formulas:
        rows[number][column] = _NEVER_CALCULATED


@cache
def _column(letters: str) -> int:
    """From 0."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"there is no column {letters}")
    return sum((ord(c) - ord("A") + 1) * 26**place for place, c in enumerate(letters[::-1])) - 1


class _Known(dict[str, Value]):
    """Most cells of a long table repeat an earlier one."""

    def __init__(self, read: Callable[[str], Value]) -> None:
        self._read = read

    def __missing__(self, tail: str) -> Value:
        value = self[tail] = self._read(tail)
        return value


class _SheetReader:
    def __init__(self, archive: ZipFile, book: Element, parts: dict[str, str]) -> None:
        self._archive, members = archive, set(archive.namelist())
        self._space = book.tag[: book.tag.find("}") + 1]
        # openpyxl, and so a script that uses it, stores text without escaping it.
        is_literal = _MAKER in members and b"Openpyxl" in archive.read(_MAKER)
        self.meant: Callable[[str], str] = str if is_literal else unescaped
        self._texts: list[Value] = []
        self._readers: dict[str | None, Reader | None] = {}
        if parts.get("sharedStrings") in members:
            self._texts += map(
                self._text, self._members(parts["sharedStrings"], "{*}sst", Element("rest"))
            )
        if parts.get("styles") in members:
            epoch = EPOCH_1904 if _is_set(book, "workbookPr", "date1904") else EPOCH_1900
            self._read_styles(fromstring(archive.read(parts["styles"])), epoch)

    def fill(self, grid: Grid, part: str) -> None:
        number, document = 0, Element("document")
        if not self._fill_plain(grid, part, document):
            for row in self._members(part, "{*}worksheet/{*}sheetData", document):
                number = int(float(row.get("r") or number + 1))
                grid.add(number, self._values(row, number, grid), row.get("hidden") in _YES)
        for node in document.iterfind("{*}worksheet/{*}mergeCells/*"):
            if match := _RANGE.fullmatch(node.get("ref", "")):
                rows = range(int(match[2]), int(match[4]) + 1)
                grid.merges.append(Merge(rows, range(_column(match[1]), _column(match[3]) + 1)))

    def _fill_plain(self, grid: Grid, part: str, rest: Element) -> bool:
        """False, and nothing is done, unless the sheet is written the usual way."""
        if self._archive.getinfo(part).file_size > _MOST_AT_ONCE:
            return False
        sheet = plain_sheet(self._archive.read(part), self._space)
        if sheet is None:
            return False
        known = _Known(lambda tail: self._cell_value(sheet, tail, grid))
        for number, is_hidden, letters, tails in sheet.rows():
            values: list[Value]
            if letters is None:
                values = self._values(sheet.element(tails[0]), number, grid)
            elif _column(letters[-1]) + 1 == len(letters):
                values = list(map(known.__getitem__, tails))
            else:
                values = []
                for at, tail in zip(map(_column, letters), tails, strict=True):
                    if (value := known[tail]) is not None:
                        values += [None] * (at + 1 - len(values))
                        values[at] = value
            grid.add(number, values, is_hidden)
        rest.append(sheet.rest)
        return True

    def _cell_value(self, sheet: PlainSheet, tail: str, grid: Grid) -> Value:
        if match := _STORED.fullmatch(tail):
            style, kind, stored = match.groups()
            if kind == "s":
                return self._texts[int(stored)]
            amount = int(stored) if stored.isdigit() else float(stored)
            reader = self._readers.get(style)
            return reader(amount) if reader else amount
        return self._values(sheet.element(f"<c{tail}"), 0, grid)[0]

    def _members(self, part: str, path: str, rest: Element) -> Iterator[Element]:
        """The children of one element, which are not kept. All else ends up in `rest`.

        `iterparse` would raise an event for each cell and value, which doubles the time.
        """
        builder = TreeBuilder()
        document, parser = builder.start("document", {}), XMLParser(target=builder)
        with self._archive.open(part) as file:
            while True:
                parser.feed(chunk := file.read(_CHUNK))
                if not chunk:
                    parser.close()
                if (parent := document.find(path)) is not None:
                    whole = slice(-1 if chunk else None)
                    yield from parent[whole]
                    del parent[whole]
                if not chunk:
                    rest.extend(list(document))
                    return

    def _read_styles(self, styles: Element, epoch: datetime) -> None:
        own = styles.iterfind("{*}numFmts/{*}numFmt")
        formats = BUILT_IN | {int(n.get("numFmtId", 0)): n.get("formatCode", "") for n in own}
        readers = {number: reader_of(code, epoch) for number, code in formats.items()}
        for place, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            self._readers[str(place)] = readers.get(int(style.get("numFmtId", 0)))

    def _text(self, node: Element) -> Value:
        """Its own text and that of its runs, without the reading aids of Japanese."""
        tag = self._space + "t"
        runs = (run.findtext(tag, "") for run in node.findall(self._space + "r"))
        return tidy(self.meant(node.findtext(tag, "") + "".join(runs)))

    def _values(self, row: Element, number: int, grid: Grid) -> list[Value]:
        values: list[Value] = []
        stored_tag, formula_tag = self._space + "v", self._space + "f"
        texts, readers = self._texts, self._readers
        at = -1
        for cell in row:
            address = cell.get("r")
            at = _column(address.rstrip("0123456789")) if address else at + 1
            kind, stored = cell.get("t", "n"), cell.findtext(stored_tag)
            value: Value
            if stored and kind == "s":
                value = texts[int(stored)]
            elif stored and kind == "n":
                amount = int(stored) if stored.isdigit() else float(stored)
                reader = readers.get(cell.get("s"))
                value = reader(amount) if reader else amount
                if len(cell) > 1 and cell.find(formula_tag) is not None:
                    if amount:
                        grid.has_calculated_formula = True
                    else:
                        grid.zero_formulas.append((number, at))
            else:
                value = self._rare_value(cell, kind, stored)
            if at == len(values):
                values.append(value)
            elif value is not None:
                values += [None] * (at + 1 - len(values))
                values[at] = value
        return values

    def _rare_value(self, cell: Element, kind: str, stored: str | None) -> Value:
        if (inline := cell.find(self._space + "is")) is not None:
            return self._text(inline)
        if not stored:
            # A formula that gives "" is stored as a string with no value.
            is_formula = cell.find(self._space + "f") is not None
            return NO_STORED_VALUE if is_formula and kind not in ("str", "s") else None
        if kind == "e":
            return error_cell(stored)
        if kind == "b":
            return "TRUE" if stored in _YES else "FALSE"
        return _iso_value(stored.removesuffix("Z")) if kind == "d" else tidy(self.meant(stored))


def _iso_value(text: str) -> Value:
    if "-" in text:
        return datetime.fromisoformat(text) if "T" in text else date.fromisoformat(text)
    elapsed: timedelta = datetime.combine(date.min, time.fromisoformat(text)) - datetime.min
    return Clocked(elapsed)
