"""Reads an Excel workbook's sheets as tables."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time
from pathlib import Path
from typing import Any, cast

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError, Source, problem
from pmdsl.base.files import read_bytes
from pmdsl.tables.escapes import unescaped
from pmdsl.tables.table import Broken, Row, Table, Value

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")

_NO_CACHED_VALUE = Broken(
    "this formula has no stored value", "open the workbook in a spreadsheet program and save it"
)
_MAKER = "docProps/app.xml"
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')


def read_workbook(path: Path) -> list[Table]:
    data = read_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            return list(_sheets(data, str(path)))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise problem(
            Code.UNREADABLE_FILE,
            "this is not a workbook that can be read",
            str(path),
            "save it as .xlsx, without a password",
        ) from error


def _sheets(data: bytes, name: str) -> Iterator[Table]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise _too_large(name, f"{limits.WORKBOOK_BYTES // 2**20} MB when unpacked")
        has_formulas = any(
            re.search(rb"<(?:\w+:)?f[ >/]", archive.read(member))
            for member in archive.namelist()
            if "worksheets/" in member
        )
        # openpyxl, and so a script that uses it, stores text without escaping it.
        is_literal = _MAKER in archive.namelist() and b"Openpyxl" in archive.read(_MAKER)
    meant = str if is_literal else unescaped
    book = _load(data, values_only=True)
    formulas = _load(data, values_only=False) if has_formulas else None
    count = 0
    for sheet in book.worksheets:
        computed = _formula_cells(formulas[sheet.title]) if formulas else set()
        rows = []
        for number, row in _rows(sheet):
            count += len(row)
            if count > limits.WORKBOOK_CELLS:
                raise _too_large(name, f"{limits.WORKBOOK_CELLS:,} cells")
            values = [_value(cell, (number, at) in computed) for at, cell in enumerate(row)]
            rows.append(Row(number, [meant(v) if isinstance(v, str) else v for v in values]))
        yield Table.of(Source(name, is_table=True, sheet=meant(sheet.title)), rows)


def _load(data: bytes, values_only: bool) -> Any:
    """With all text as it is stored. `load_workbook` would drop each `x005F_` from shared text."""
    from openpyxl.cell.text import Text
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
    from openpyxl.xml.functions import iterparse

    class Reader(ExcelReader):
        def read_strings(self) -> None:
            if part := cast(Any, self.package).find(SHARED_STRINGS):
                with self.archive.open(part.PartName[1:]) as file:
                    for _, node in iterparse(file):
                        if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                            self.shared_strings.append(cast(Any, Text).from_tree(node).content)
                            node.clear()

    reader = Reader(io.BytesIO(data), read_only=True, data_only=values_only)
    reader.read()
    return reader.wb


def _rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs store a wrong size, and rows would be lost
    return ((number, row) for number, row in enumerate(sheet.iter_rows(), 1) if row)


def _formula_cells(sheet: Any) -> set[tuple[int, int]]:
    return {(n, at) for n, row in _rows(sheet) for at, c in enumerate(row) if c.data_type == "f"}


def _value(cell: Any, is_formula: bool) -> Value:
    value: Value = cell.value
    if value is None:
        # A formula that gives "" is stored as a string with no value.
        return _NO_CACHED_VALUE if is_formula and cell.data_type not in ("str", "s") else None
    if cell.data_type == "e":
        return Broken(f"this cell holds the error {value}", "mend its formula")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime) and value.time() == time.min:
        shows_time = "h" in _LITERAL_IN_FORMAT.sub("", cell.number_format).lower()
        return value if shows_time else value.date()
    return value


def _too_large(name: str, limit: str) -> InputError:
    message = f"the workbook is past the limit of {limit}"
    return problem(Code.PAST_LIMIT, message, name, "remove the sheets that the plan does not need")
