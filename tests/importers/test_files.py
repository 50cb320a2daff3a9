"""Kinds of file. Those in `saved/` were calculated and saved by LibreOffice."""

import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import pmdsl
from pmdsl.base import limits
from tests.support import ROOT, cli
from tests.support.tables import START, as_text, warnings_of, workbook

SAVED = Path(__file__).with_name("saved")
pytestmark = pytest.mark.usefixtures("here")


@pytest.mark.parametrize("suffix", [".xlsx", ".xlsm", ".xls", ".ods"])
def test_each_kind_of_workbook_reads_alike(suffix):
    """It has merged cells and headings, units in formats, time cells, a total and a hidden row."""
    text, warnings = as_text(SAVED / f"plant{suffix}", {"Firm": "due is firm"}, starts=None)
    assert text == (
        'plant "plant" { starts 2027-01-04 06:00 calendar late } '
        "calendar late { open mon-fri 16:00-24:00 } "
        'machine "Säge 1" { maintenance every 40 h takes 2 h } '
        "machine lathe { maintenance every 40 h takes 2 h } "
        'product 00123 { route "Säge 1" 1.5 min each setup 45 min -> '
        "lathe 6 min each setup 1815 min } "
        "product bush { route lathe 1.5 min each setup 90 min } "
        "order A1 of 00123 { quantity 100 due 2027-01-05 firm } "
        "order A2 of bush { quantity 1250 due 2027-01-14 } "
        "order A3 of bush { quantity 5 due 2027-01-15 }"
    )
    assert "Orders!A6: warning[W032]" in warnings
    assert "Machines!A4: warning[W004]" in warnings


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_an_error_in_a_cell_is_no_blank(suffix):
    with pytest.raises(pmdsl.InputError, match=r"Routes!E5: .*holds the error #DIV/0!"):
        pmdsl.load(SAVED / f"broken{suffix}")


def test_our_workbook_means_the_same_once_it_is_saved():
    paths = SAVED / "every-rule.ods", ROOT / "tests/stored/format-2/every-rule.pms"
    saved, written = (replace(pmdsl.load(path), warnings=(), inputs=()) for path in paths)
    assert saved == written


def test_the_content_decides_the_kind(here):
    shutil.copy(SAVED / "plant.xlsx", "plant.xls")
    assert len(pmdsl.load("plant.xls").orders) == 3
    Path("export.xls").write_text("Order\tMachine\tTime (h)\na\tsaw\t2\n", encoding="utf-16")
    assert "route saw 2 h" in as_text("export.xls")[0]


@pytest.mark.parametrize("name", ["plant.xlsx", "plant.xls", "plant.ods"])
@pytest.mark.parametrize("kept", [0, 100, 3000])
def test_a_damaged_workbook(name, kept):
    Path(name).write_bytes((SAVED / name).read_bytes()[:kept])
    with pytest.raises(pmdsl.InputError, match="not a workbook that can be read"):
        pmdsl.load(name)


@pytest.mark.parametrize("name", ["plant.xlsx", "plant.xls", "plant.ods"])
def test_the_limit_on_cells(name, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 20)
    with pytest.raises(pmdsl.InputError, match="past the limit of 20 cells"):
        pmdsl.load(SAVED / name)


def test_dates_that_count_from_1904():
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["Order", "Machine", "Time (h)", "Due"])
    book.active.append(["a", "saw", 1, START])
    book.save("plant.xlsx")
    assert "due 2027-01-04" in as_text("plant.xlsx")[0]


def test_formulas_that_all_give_nothing():
    workbook(Routes="Product;Machine;Time (h)\nlid;saw;0\nlid;mill;0")
    with zipfile.ZipFile("plant.xlsx") as plain, zipfile.ZipFile("zeros.xlsx", "w") as zeros:
        for name in plain.namelist():
            zeros.writestr(
                name,
                plain.read(name)
                .replace(b'2"><v>0', b'2"><f>2*3</f><v>0')
                .replace(b'3"><v>0', b'3"><f>4</f><v>0'),
            )
    assert "C2: warning[W031]: every formula" in warnings_of(pmdsl.load("zeros.xlsx"))


def export(product, machine, encoding):
    text = f"Order;Product;Machine;Time (h)\na;{product};{machine};1\n"
    Path("export.csv").write_bytes(text.encode(encoding))
    return "export.csv"


@pytest.mark.parametrize(
    ("encoding", "product", "machine"),
    [
        ("cp1252", "Gehäuse Ø40", "Säge"),
        ("cp1252", "Piñón", "Máquina 2ª"),
        ("cp1250", "Wałek", "Piła"),
        ("cp1250", "Hřídel", "Fréza"),
        ("cp1251", "Вал", "Токарный станок"),
        ("cp1253", "Άξονας", "Τόρνος"),
        ("cp1254", "Dişli", "Taşlama tezgahı"),
        ("cp850", "Gehäuse", "Säge groß"),
        ("cp932", "歯車", "旋盤その1"),
        ("cp949", "기어", "선반"),
        ("gb2312", "齿轮", "铣床"),
    ],
)
def test_code_pages_are_guessed(encoding, product, machine):
    plant = pmdsl.load(export(product, machine, encoding))
    assert (plant.orders[0].product.name, plant.machines[0].name) == (product, machine)
    assert (f"read as {encoding}" in warnings_of(plant)) == (encoding != "cp1252")
    assert f"read as {encoding}" in cli("check", "export.csv").output


def test_the_encoding_holds_for_the_schedule_too():
    path, named = export("Вал", "Пила", "koi8-r"), ("--encoding", "koi8-r")
    assert pmdsl.load(path, encoding="koi8-r").machines[0].name == "Пила"
    for encoding in ("koi8-r", "utf-8"):
        Path("plan.csv").write_bytes("machine,order,start,end\nПила,a,0,1\n".encode(encoding))
        result = cli("verify", path, "plan.csv", *named)
        assert (result.exit_code, result.stderr) == (0, "")
    assert cli("check", path, "--encoding", "klingon").exit_code == 2
