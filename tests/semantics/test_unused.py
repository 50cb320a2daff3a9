import pytest

import pmdsl
from tests.support import TOOLSHOP, diagnostics_of

DAY = "calendar day { open mon-fri 08:00-16:00 }\ncalendar night { open mon-fri 22:00-06:00 }\n"


def warnings(text):
    return [(found.code, found.span.line) for found in diagnostics_of(text)]


@pytest.mark.parametrize(
    ("plant", "saw", "mill", "unused_lines"),
    [
        ("", "", "", [1, 2]),
        ("calendar day", "", "", [2]),
        ("calendar day", "calendar night", "", []),
        ("", "calendar night", "calendar day", []),
        ("calendar day", "calendar night", "calendar night", [1]),
    ],
)
def test_a_calendar_that_no_machine_uses(plant, saw, mill, unused_lines):
    text = f"""{DAY}plant {{ starts 2027-03-01 08:00 \n {plant} }}
    machine saw {{ {saw} }} \n machine mill {{ {mill} }} \n product lid {{ route saw 20 }}"""
    assert warnings(text) == [("W008", line) for line in unused_lines]


def test_a_calendar_that_no_machine_uses_in_tables(tmp_path):
    tables = {
        "plant": "setting,value\nstarts,2027-03-01 08:00",
        "machines": "machine\nsaw",
        "routes": "product,machine,time (h)\nlid,saw,20",
        "calendars": "calendar,days,from,to\nday,mon-fri,08:00,16:00",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    (warning,) = pmdsl.load(tmp_path).warnings
    assert (warning.code, "column `Calendar`" in warning.hint) == ("W008", True)


def test_a_misspelt_calendar_gets_only_its_error():
    text = f"{DAY}plant {{ starts 2027-03-01 }}\nmachine m {{ calendar dya }}\n"
    assert warnings(text + "product a { route m 1 }") == [("E201", 4)]


def two_orders(rush, stock, plant=""):
    text = f"""plant {{ {plant} }} \n machine sew
    product stock {{ route sew 3; {stock} }} \n product rush {{ route sew 4; {rush} }}"""
    return diagnostics_of(text.replace(";", "\n"))


@pytest.mark.parametrize(
    ("rush", "stock", "plant"),
    [
        ("due 4; priority 1", "due 3; priority 9", ""),
        ("due 4; priority 1", "due 3", ""),
        ("due 4; priority 9", "due 3; priority 1", "priorities descending"),
        ("due 4; priority 1; weight 2", "due 3; priority 9; weight 2", ""),
        ("due 4; priority 1", "due 3; priority 9; weight 5", ""),
        ("priority 1; weight 5", "due 3; priority 9", ""),
    ],
)
def test_priorities_that_tardiness_ignores(rush, stock, plant):
    (warning,) = two_orders(rush, stock, plant)
    assert (warning.code, "`rush`" in warning.message) == ("W009", True)
    assert "`weight`" in warning.hint
    assert "`firm`" in warning.hint


@pytest.mark.parametrize(
    ("rush", "stock", "plant"),
    [
        ("due 4; priority 1; weight 5", "due 3; priority 9", ""),
        ("due 4; priority 1", "priority 9", ""),
        ("due 4 firm; priority 1", "due 3; priority 9; weight 5", ""),
        ("due 4; priority 1", "due 3; priority 1", ""),
        ("due 4", "due 3", ""),
        ("priority 1", "priority 9", ""),
        ("due 4; priority 1", "due 3; priority 9", "minimize downtime"),
    ],
)
def test_priorities_that_are_heeded(rush, stock, plant):
    assert two_orders(rush, stock, plant) == ()


def test_the_toolshop_has_no_warning():
    assert pmdsl.load(TOOLSHOP).warnings == ()
