"""Files as planners bring them, each with the meaning that its owner has in mind."""

import re
from pathlib import Path
from zipfile import ZipFile

import pytest

import pmdsl
from pmdsl.tables.workbook_file import read_workbook
from tests.support.tables import as_text, workbook

pytestmark = pytest.mark.usefixtures("here")
EXPORTS = {
    "coois": (
        "Order;Material;Oper./Act.;Work center;Operation Quantity (MEINH);Confirmed yield (MEINH);"
        "Standard value 1 (VGE01);Std value unit 1;Standard value 2 (VGE02);Std value unit 2;"
        "Base quantity;System Status\n"
        "7;lid;0010;saw;1.200;1.200;15;MIN;2,5;MIN;1;CNF  PRT  REL\n"
        "7;lid;0020;mill;1.200;200;0,5;H;30;MIN;100;PCNF PRT  REL",
        "saw 2.5 min each setup 15 min -> mill 0.3 min each setup 0.5 h } "
        "order 7 of lid { quantity 1200 done 1 running on mill 1000 pieces left }",
    ),
    "sap-activities": (
        "Order;Work Center;Op. Qty;Setup;Setup unit;Machine;Machine unit;Base Qty;Basic fin.\n"
        "7;saw;50;0,5;H;30;MIN;100;00.00.0000",
        "route saw 0.3 min each setup 0.5 h } order 7 of 7 { quantity 50 }",
    ),
    "sap-german": (
        "Auftrag;Arbeitsplatz;Rüstzeit;Einh.;Bearbeitungszeit;ME\n7;saw;15;MIN;2,5;STD",
        "route saw 2.5 h setup 15 min }",
    ),
    "sap-list": (
        "--------------------\n|Order|Work ctr|Time (h)|\n--------------------\n|7|saw|2|\n------",
        "route saw 2 h }",
    ),
    "odoo-work-orders": (
        "Work Order,Manufacturing Order,Work Center,Product,Expected Duration\n"
        "Cut,MO1,saw,lid,60:00\nDrill,MO1,mill,lid,07:30",
        "route saw 1 h -> mill 7.5 min } order MO1 of lid",
    ),
    "odoo-orders": (
        "Reference,Product,Quantity,State,Work Orders/Work Center,Work Orders/Expected Duration,"
        "Work Orders/Status\nMO1,lid,5,In Progress,saw,60,Finished\n,,,,mill,20,Ready",
        "route saw 60 min -> mill 20 min } order MO1 of lid { quantity 5 done 1 }",
    ),
    "erpnext-job-cards": (
        "Work Order,Workstation,Total Time in Mins,Expected Time Required (In Mins)\nW1,saw,75,60",
        "route saw 60 min }",
    ),
    "erpnext-orders": (
        "ID,Item To Manufacture,Qty To Manufacture,Status,Workstation (Operations),"
        "Operation Time (Operations),Status (Operations)\n"
        "W1,lid,10,In Process,saw,60,Completed\n,,,,mill,30,Pending",
        "route saw 60 min -> mill 30 min } order W1 of lid { quantity 10 done 1 }",
    ),
    "dynamics": (
        "Prod. Order No.,Work Center No.,Priority,Run Time (min),Input Quantity,Lot Size\n"
        "7,saw,Primary,5,16,10",
        "route saw 0.5 min each } order 7 of 7 { quantity 16 }",
    ),
    "spanish": (
        "Nº OF;Máquina;T. preparación (min);T. unitario (seg);Cantidad pedida;F. entrega\n"
        "7;saw;15;45,5;1.500;14/01/2027",
        "saw 45.5 s each setup 15 min } order 7 of 7 { quantity 1500 due 2027-01-14 }",
    ),
    "brazilian": (
        "OP;Produto;Seq.;Máquina;Tempo (min/pç);Qtde. planejada\n7;lid;1;saw;2;9\n7;lid;2;mill;3;9",
        "route saw 2 min each -> mill 3 min each } order 7 of lid { quantity 9 }",
    ),
    "repeated": ("Job,Machine,Minutes,Machine,Minutes\na,saw,3,mill,2", "saw 3 min -> mill 2 min"),
    "lettered": ("Job,Machine A,Time A,Machine B,Time B\na,saw,3,mill,2", "route saw 3 -> mill 2"),
    "grouped": (
        "Job,Op 1,,Op 2,\n,Machine,Minutes,Machine,Minutes\na,saw,3,mill,2",
        "saw 3 min -> mill 2 min",
    ),
    "grid": ("Job,Price,saw min/pc,mill h\na,9,3,2", "route saw 3 min each -> mill 2 h }"),
    "grid-units": ("Job,saw,mill\n,min,h\na,3,2", "route saw 3 min -> mill 2 h }"),
    "filled-total": (
        "Order;Machine;Time (h)\na;saw;1\nb;saw;2\nSumme saw;saw;3",
        "product b { route saw 2 h } order a of a order b of b",
    ),
}


def export(text):
    Path("export.csv").write_text(text, encoding="utf-8")
    return "export.csv"


def one_step(heading, title=()):
    return workbook(Routes=[*title, ["Product", "Machine", heading], ["lid", "saw", 30]])


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_means_what_its_owner_does(name):
    text, meaning = EXPORTS[name]
    assert meaning in as_text(export(text))[0]


@pytest.mark.parametrize(
    ("heading", "time"),
    [
        ("Temps unit. (mn)", "30 min each"),
        ("Tiempo x pieza (min)", "30 min each"),
        ("Time/Qty (min)", "30 min each"),
        ("Time (')", "30 min"),
        ('Cycle time (")', "30 s each"),
        ("Hrs/K", "0.03 h each"),
        ("Time (min/dozen)", "2.5 min each"),
        ("Qty/hr", "2 min each"),
        ("Hourly output", "2 min each"),
        ("Cadence (p/h)", "2 min each"),
    ],
)
def test_more_ways_to_head_a_time(heading, time):
    assert f"route saw {time} }}" in as_text(one_step(heading))[0]


def test_a_title_is_understood_whole():
    assert "saw 0.6 min each" in as_text(one_step("Time", [["Times in minutes for 50 pieces"]]))[0]
    for title in ("Times in min/kg", "Times in weeks"):
        with pytest.raises(pmdsl.InputError, match="row 1 gives a unit that pmdsl does not know"):
            as_text(one_step("Time", [[title]]))


@pytest.mark.parametrize(
    ("heading", "field"),
    [("Hrs/bag", "time"), ("Norma na 100 (min)", "time each"), ("Wydajność", "rate")],
)
def test_an_option_does_not_hide_an_unknown_unit(heading, field):
    with pytest.raises(pmdsl.InputError, match=r"\(UNIT\)"):
        as_text(one_step(heading), {heading: field})
    assert "saw 2 min each" in as_text("plant.xlsx", {heading: f"{field} (pcs/h)"})[0]


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("Order,Machine,Zeitbedarf je Teil (min)\na,saw,2", "saw 2 min each"),
        ("Order,Machine,Rate\na,saw,30", "saw 2 min each"),
        ("Order,No.,Description,Time (h)\na,100,Assembly,2", "route 100 2 h"),
    ],
)
def test_the_option_in_the_hint_works(text, meaning):
    with pytest.raises(pmdsl.InputError) as caught:
        as_text(export(text))
    told = dict(re.findall(r'--column "(.*?)=(.*?)"', str(caught.value)))
    assert meaning in as_text("export.csv", told)[0]


@pytest.mark.parametrize(
    ("columns", "cells", "said"),
    [
        ("Setup (min);Total time (min)", "10;40", "it may include `Setup (min)`"),
        ("Time each (min);Qty;UoM", "1;2;TH", "1 th counts as one piece"),
        ("Setup (min);Time (h)", "10;", "has a setup and no time"),
        ("Pcs/day", "30", "a day is taken as 24 hours"),
        ("Time (h);Due (months)", "1;3", "does not count in `months`"),
        ("Time (h);Due (working days)", "1;3", "taken as calendar days"),
    ],
)
def test_a_doubt_is_said(columns, cells, said):
    assert said in as_text(export(f"Order;Machine;{columns}\na;saw;{cells}"))[1]


@pytest.mark.parametrize("due", ["202702", "2.2027", "5012027", "ASAP"])
def test_a_due_date_in_a_code_is_no_number_of_hours(due):
    with pytest.raises(pmdsl.InputError, match="YYYY-MM-DD"):
        as_text(export(f"Order;Machine;Time (h);Due\na;saw;1;{due}"))


@pytest.mark.parametrize("due", ["2702", "202702", "S02"])
def test_weeks_in_a_code(due):
    text = f"Order;Machine;Time (h);Due (week)\na;saw;1;{due}"
    assert "due 2027-01-17" in as_text(export(text))[0]


def test_ticks_as_a_status():
    text = "Order,Machine,Time (h),Done\na,saw,2,x\na,mill,2,"
    assert "order a of a { done 1 }" in as_text(export(text), {"Done": "status"})[0]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"<sheetData>", b"<sheetData><!-- </row> -->"),
        (b"<row r=", b'<row spans="1:3" r='),
        (b"<c r=", b"<c  r="),
        (b"</row>", b"</row >"),
        (b"</c>", b"</c >"),
        (b"><", b">\n<"),
    ],
)
def test_any_spelling_of_a_worksheet_reads_alike(old, new):
    path = Path(__file__).with_name("saved") / "plant.xlsx"
    with ZipFile(path) as usual, ZipFile("odd.xlsx", "w") as odd:
        for name in usual.namelist():
            data = usual.read(name)
            odd.writestr(name, data.replace(old, new) if "worksheets/sheet" in name else data)
    first, second = (
        [(table.rows, table.hidden_rows, table.merges) for table in read_workbook(own)]
        for own in (path, Path("odd.xlsx"))
    )
    assert first == second
    assert any(hidden for _, hidden, _ in first)
