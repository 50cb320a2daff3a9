"""Writes a workbook: bold, frozen headers, real date cells, and text that stays text."""

import io
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime, time
from typing import Any, NamedTuple, TypeAlias, cast

from pmdsl.base.diagnostics import display_width

Entry: TypeAlias = str | int | float | datetime | date | time | None

# The number format, and the width that it needs.
_FORMATS: dict[type, tuple[str, int]] = {
    datetime: ("ddd yyyy-mm-dd hh:mm", 21),
    date: ("yyyy-mm-dd", 11),
    time: ("hh:mm", 6),
    float: ("0.00", 9),
}
_WIDEST = 100
_FILTER_BUTTON = 3


class SheetToWrite(NamedTuple):
    title: str
    rows: Sequence[Sequence[Entry]]  # the first is the header
    has_filter: bool = False
    alarming: Collection[int] = ()  # places in `rows`


def workbook_bytes(sheets: Iterable[SheetToWrite]) -> bytes:
    from openpyxl import Workbook

    book, file = Workbook(write_only=True), io.BytesIO()
    book.properties.creator = "pmdsl"
    for sheet in sheets:
        _write(book.create_sheet(sheet.title), sheet)
    book.save(file)
    return file.getvalue()


def _write(target: Any, sheet: SheetToWrite) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    header, rows = sheet.rows[0], sheet.rows
    for at in range(len(header)):
        # A line of text by itself may run on into the empty cells beside it.
        own = (row[at] for row in rows if at < len(row) and len(row) > (len(header) > 1))
        width = min(_WIDEST, max(map(_width, own)) + 2 + _FILTER_BUTTON * sheet.has_filter)
        target.column_dimensions[get_column_letter(at + 1)].width = width
    target.freeze_panes, target.print_title_rows = "A2", "1:1"
    target.sheet_properties.pageSetUpPr.fitToPage = True
    target.page_setup.orientation, target.page_setup.fitToHeight = "landscape", 0
    if sheet.has_filter:
        target.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(rows)}"
    bold, red = Font(name="Calibri", size=11, bold=True), PatternFill("solid", fgColor="FBE0D0")
    grey = PatternFill("solid", fgColor="E4E8EC")
    for number, row in enumerate(rows):
        cells = [WriteOnlyCell(target, cast(Any, value)) for value in row]
        for cell, value in zip(cells, row, strict=True):
            if isinstance(value, str):
                cell.data_type = "s"
                if value.startswith(("=", "+", "-", "@")):
                    cell.quotePrefix = True
            elif type(value) in _FORMATS:
                cell.number_format = _FORMATS[type(value)][0]
            if number == 0:
                cell.font, cell.fill = bold, grey
            elif number in sheet.alarming:
                cell.fill = red
        target.append(cells)


def _width(value: Entry) -> int:
    if type(value) in _FORMATS:
        return _FORMATS[type(value)][1]
    return 0 if value is None else display_width(str(value))
