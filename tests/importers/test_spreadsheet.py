import csv
import zipfile
from datetime import time, timedelta

import openpyxl
import pytest

import pmdsl
from pmdsl.base.units import HOUR, MINUTE
from tests.support import cli


@pytest.fixture
def book(here):
    assert cli("init", "starter.xlsx").exit_code == cli("init", "starter.pms").exit_code == 0
    return openpyxl.load_workbook("starter.xlsx")


def content(path):
    plant = pmdsl.load(path)
    return plant.name, plant.starts, plant.machines, plant.orders, plant.operations


def saved(book):
    book.save("plant.xlsx")
    return "plant.xlsx"


def test_from_the_starter_to_a_verified_workbook(book):
    assert cli("import", "starter.xlsx", "-o", "plant.pms").exit_code == 0
    assert content("plant.pms") == content("starter.xlsx") == content("starter.pms")
    assert cli("fmt", "--check", "plant.pms", "starter.pms").exit_code == 0
    assert cli("solve", "plant.pms", "-o", "plan.xlsx").exit_code == 0
    assert "is valid" in cli("verify", "starter.xlsx", "plan.xlsx").stdout


def test_a_workbook_as_people_keep_it(book):
    for sheet in book.worksheets[1:]:
        rows = [list(row) for row in sheet.iter_rows(values_only=True)]
        title = sheet.title
        book.remove(sheet)
        untidy = book.create_sheet(f" {title.upper()}")
        untidy.append(["Our data, week 1"])
        for number, row in enumerate(rows):
            texts = [str(v).replace(".", ",") if isinstance(v, int | float) else v for v in row]
            texts = [
                f" {v.upper() if number == 0 else v} " if isinstance(v, str) else v for v in texts
            ]
            untidy.append([])
            untidy.append([None, *(texts if title == "Setups lathe" else reversed(texts))])
    assert content(saved(book)) == content("starter.xlsx")


def test_a_folder_of_csv_files(book, here):
    (here / "shop").mkdir()
    for sheet in book.worksheets:
        with (here / "shop" / f"{sheet.title}.csv").open(
            "w", encoding="utf-16", newline=""
        ) as file:
            csv.writer(file, delimiter=";").writerows(sheet.iter_rows(values_only=True))
    assert content("shop") == content("starter.xlsx")
    assert "will not be overwritten" in cli("solve", "shop", "-o", "shop/Orders.csv").stderr
    # Its due dates came out as midnight.
    assert [warning.code for warning in pmdsl.load("shop").warnings] == ["W006"]


@pytest.mark.parametrize(
    "value", [1.5, "1,5", "90 min", "1:30", time(1, 30), timedelta(minutes=90)]
)
def test_durations(book, value):
    book["Routes"]["E5"] = value
    assert pmdsl.load(saved(book)).operations[2].durations == {3: 90 * MINUTE}


def test_a_unit_in_full_width_brackets(book):
    book["Setups lathe"]["A1"], book["Routes"]["F1"] = "From／to（min）", "Time each（ｍｉｎ）"
    assert content(saved(book)) == content("starter.xlsx")


def test_numeric_part_numbers_and_a_product_named_once(book):
    book["Routes"]["A6"], book["Routes"]["A7"], book["Orders"]["B3"] = 4711.0, None, "4711"
    order = pmdsl.load(saved(book)).orders[1]
    assert (order.product.name, len(order.operations)) == ("4711", 2)


def test_a_formula_needs_its_stored_value(book):
    book["Routes"]["E5"] = "=2+2"
    with pytest.raises(pmdsl.InputError, match=r"Routes!E5: .*no stored value"):
        pmdsl.load(saved(book))
    with zipfile.ZipFile("plant.xlsx") as bare, zipfile.ZipFile("computed.xlsx", "w") as computed:
        for name in bare.namelist():
            part = bare.read(name).replace(b"<v />", b"<v/>").replace(b"<v></v>", b"<v/>")
            computed.writestr(name, part.replace(b"</f><v/>", b"</f><v>4</v>"))
    assert pmdsl.load("computed.xlsx").operations[2].durations == {3: 4 * HOUR}


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("Routes!D3", "lahte", "did you mean `lathe`"),
        ("Routes!F3", "#REF!", "holds the error #REF!"),
        ("Routes!F3", -2, "negative"),
        ("Routes!F1", "Time each (ms)", "`ms` is not a unit"),
        ("Setups lathe!A1", "von (Schichten)", "`Schichten` is not a unit"),
        ("Routes!B3", "brass", "one family"),
        ("Orders!E2", "01/02/2027", "YYYY-MM-DD"),
        ("Orders!D2", 46400, "lost its format"),
        ("Orders!C2", "1,000", "thousands separator"),
        ("Orders!A3", "A-101", "given twice"),
        ("Machines!D3", None, "no `PM takes`"),
        ("Setups!A2", "sow", "did you mean `saw`"),
        ("Setups lathe!C3", "long", "not a number"),
        ("Calendars!B2", "weekdays?", "does not name weekdays"),
        ("Holidays!A2", "nights", "no calendar to close"),
    ],
)
def test_errors_name_the_sheet_and_cell(book, place, value, message):
    sheet, cell = place.split("!")
    book[sheet][cell] = value
    result = cli("check", saved(book))
    assert result.exit_code == 1
    assert f"plant.xlsx:{place}: error" in result.stderr
    assert message in result.stderr


def test_nothing_is_dropped_silently(book):
    book["Orders"]["E1"], book["Orders"]["H1"] = "Dues", "Customer"
    book.create_sheet("Stock")["A1"] = "steel"
    book["Routes"]["A5"] = "shfat"
    book["Down"].delete_rows(1, 2)
    warnings = "\n".join(map(str, pmdsl.load(saved(book)).warnings))
    for words in (
        "did you mean `due`",
        "`Customer` is not read",
        "`Stock` is not read",
        "`shfat` is read as another product",
        "`Down` is empty",
    ):
        assert words in warnings
