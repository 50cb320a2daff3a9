import io
import tempfile
import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest

from pmdsl.tables.workbook_file import read_workbook
from pmdsl.tables.writing import SheetToWrite, workbook_bytes

TEXTS = [
    *("_x000D_", "a_x000d_b", "_x005F_", "_x005F_x000D_", "_x0041_x0042_", "x005F_", "_xD_"),
    *("a\rb", "a\nb", "_x0041\x01", "=1+1", "#N/A", "007", "<a>&amp;]]>", "Fräse 🔧"),
]


def opened(*sheets):
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(sheets)))


def read_back(path):
    (table,) = read_workbook(path)
    return table.source.sheet, [row.values[0] for row in table.rows]


def test_text_comes_back_as_it_was(tmp_path):
    path, title = tmp_path / "a.xlsx", "Jo's <&> _x0041_"
    path.write_bytes(workbook_bytes([SheetToWrite(title, [[text] for text in TEXTS], True)]))
    assert read_back(path) == (title, TEXTS)


def test_text_is_escaped_as_excel_expects():
    data = workbook_bytes([SheetToWrite("S", [["_x000D_", "\r", "a\udcff"]])])
    stored = zipfile.ZipFile(io.BytesIO(data)).read("xl/sharedStrings.xml").decode()
    assert all(f">{text}<" in stored for text in ("_x005F_x000D_", "_x000D_", "a\ufffd"))


def test_text_from_a_script_that_does_not_escape(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["a_x000D_b"])
    book.save(tmp_path / "a.xlsx")
    assert read_back(tmp_path / "a.xlsx") == ("Sheet", ["a_x000D_b"])


@pytest.mark.parametrize(
    ("value", "form"),
    [
        (datetime(2027, 1, 4, 6, 30, 15), "ddd yyyy-mm-dd hh:mm"),
        (datetime(1900, 2, 28, 12), "ddd yyyy-mm-dd hh:mm"),
        (datetime(1900, 3, 1), "ddd yyyy-mm-dd hh:mm"),
        (time(22), "hh:mm"),
        (1e-9, "0.00"),
        (10**9, "General"),
    ],
)
def test_values_keep_their_type(value, form):
    cell = opened(SheetToWrite("S", [["Value"], [value]]))["S"]["A2"]
    assert (cell.value, cell.number_format) == (value, form)


def test_the_look_of_a_sheet():
    rows = [["Name", "N"], ["=long name", 1], ["b", 1.0], [None, date(2027, 1, 4)], ["x" * 50]]
    sheet = opened(SheetToWrite("S", rows, has_filter=True, alarming={3}))["S"]
    assert [sheet.column_dimensions[letter].width for letter in "AB"] == [15, 16]
    assert [cell.number_format for cell in sheet["B"][1:4]] == ["General", "0.00", "yyyy-mm-dd"]
    assert [cell.font.b for cell in sheet["A"][:2]] == [True, False]
    assert [cell.quotePrefix for cell in sheet["A"][1:3]] == [True, False]
    assert [cell.fill.fgColor.rgb[2:] for cell in sheet["A"][2:4]] == ["000000", "FBE0D0"]
    assert (sheet.auto_filter.ref, sheet.print_title_rows) == ("A1:B5", "$1:$1")


def test_a_long_sheet_keeps_every_row():
    rows = [(f"n{number % 7}", number) for number in range(4001)]
    assert list(opened(SheetToWrite("S", rows))["S"].values) == rows


def test_no_temporary_file_is_needed(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    assert opened(SheetToWrite("S", [["a"]]))["S"]["A1"].value == "a"
