"""A workbook that format 1 read rightly means the same, whatever else it holds."""

import pytest

import pmdsl
from tests.support.tables import as_text, workbook

pytestmark = pytest.mark.usefixtures("here")
SHEETS = {
    "Plant": "Setting;Value\nName;shop",
    "Machines": "Name;PM every (h);PM takes (h)\nsaw;40;2\nmill;30;1",
    "Routes": "Part;Machine;Time (h)\nlid;saw;1\nlid;mill;2",
    "Orders": "ID;Part;Due date\na;lid;48\nb;lid;7",
}
MEANING = (
    'plant "shop" machine saw { maintenance every 40 h takes 2 h } '
    "machine mill { maintenance every 30 h takes 1 h } "
    "product lid { route saw 1 h -> mill 2 h } order a of lid { due 48 } order b of lid { due 7 }"
)
SPARE_COLUMNS = {
    "Machines": "Next;b;a|Next;oil change;audit|Holds;2;3|At once;2;2|With;Anna;Ben|Left;3;4|"
    "Setting up;yes;no|Operator;Anna;Ben|Running;yes;no|Status;ok;down|Kalender;früh;spät|"
    "Último producto;tapa;eje|Zählerstand;n/a;12 t|Time left;4;5|Service interval;yearly;6",
    "Routes": "Needs;coolant;gloves|Requires;saw;mill|Benötigt;Kran;Kran|Tool;T1;T2|Setup;1;2|"
    "Setup;A1;see sheet 4|Setup time;ask Ben;20|Next;mill;|After;;saw|Done;1;0|Status;done;open|"
    "Activity;7;7|Phase;2;1|Per;100;100|Job;J7;J7|Order;1;2|Work order;W1;W2|No pause;x;x|"
    "Rate (pcs/h);60;30|Run time (min/pc);1;2|Takt;3;4|Speed;1200;800|Unit;pcs;kg|Vorgang;10;10a1",
    "Orders": "Done;1;2|Done;yes;no|Done;30;0|After;b;|Après;b;|Vorgänger;;a|Predecessor;x9;x8|"
    "Next;b;|Status;Done;Cancelled|Estado;terminado;abierto|Order status;closed;open|Firm;yes;no|"
    "Fixtermin;x;|Lot;1;2|Lot size;50;60|Left;3;4|Remaining;3;4|With;lid;box|Running;x;|"
    "Running on;Monday;Friday|Current machine;saw;mill|Steps done;saw, mill;1 of 2|Qty done;1;1|"
    "Chosen;yes;no|Transfer batch;5;5|Production order;P1;P2|Not before;2027-01-05;2027-01-06|"
    "Order qty;0;-3|Priorität;A;B|Units;box;3 box|Operator;Anna;Ben",
}
SPARE_SHEETS = [
    ("Maintenance", "Date;Machine;Duration\n2026-12-01;saw;2"),
    ("Maintenance", "Machine;Task;Every;Takes;Due\nsaw;oil;500;1\nforklift;check;;2;2027-03-01"),
    ("Wartung", "Maschine;Intervall;Dauer\nsaw;500;1"),
    ("Crew", "Name;Shifts\nAnna;early"),
    ("Crew", "Resource;Count\nAnna;1"),
    ("Tools", "Tool;Qty\ndie;0"),
    ("Groups", "Group;Machine\nall;saw"),
    ("Machine_groups", "Machine group;Machine\nsaw;mill"),
    ("BOM", "Assembly;Component\nlid;screw"),
    ("Bill_of_materials", "Order;After\na;b"),
    ("Progress", "Order;Done\na;1\nold;2"),
    ("Plans", "Plan;Machine;Sequence\nweek 1;saw;lids first"),
    ("Next", "Machine;Next\nsaw;b"),
    ("Columns", "Column;Meaning\nDue date;\nID;our number"),
    ("Columns", "Heading;Field\nDue date;text\nPart;lookup"),
    ("Materials", "Material;Priority\nsteel;A\nsteel;B"),
    ("Feiertage", "Datum\n2027-01-06"),
    ("Cambios", "Fecha;Autor\nayer;Ana"),
    ("Production_orders", "Order;Part\nz;bolt"),
    ("Calendar_2027", "Week;Who\n1;Anna"),
]


def with_column(sheet, cells):
    lines = zip(SHEETS[sheet].splitlines(), cells.split(";"), strict=True)
    return SHEETS | {sheet: "\n".join(map(";".join, lines))}


def undated(sheets, columns=None):
    return as_text(workbook(**sheets), columns, starts=None)


@pytest.mark.parametrize(
    ("sheet", "cells"), [(s, own) for s, all_ in SPARE_COLUMNS.items() for own in all_.split("|")]
)
def test_a_spare_column_is_passed_over(sheet, cells):
    text, warnings = undated(with_column(sheet, cells))
    assert text == MEANING
    assert f"`{cells.split(';')[0]}` is not read" in warnings


@pytest.mark.parametrize(("name", "cells"), SPARE_SHEETS)
def test_a_spare_sheet_is_passed_over(name, cells):
    text, warnings = undated(SHEETS | {name: cells})
    assert text == MEANING
    assert f"plant.xlsx:{name.replace('_', ' ')}" in warnings
    assert "is not read" in warnings


@pytest.mark.parametrize("row", ["Units;metric", "Names;Anna", "Start date;soon", "Ziel;Umsatz"])
def test_a_spare_setting_is_passed_over(row):
    text, warnings = undated(SHEETS | {"Plant": f"{SHEETS['Plant']}\n{row}"})
    assert text == MEANING
    assert f"the setting `{row.split(';')[0]}` is not read" in warnings


@pytest.mark.parametrize(
    ("sheet", "cells", "name", "meaning"),
    [
        ("Orders", "Done;1;0", "Steps done", "due 48 done 1"),
        ("Orders", "After;b;", "Waits for orders", "due 48 after b"),
        ("Orders", "Firm;yes;", "Due is firm", "due 48 firm"),
        ("Orders", "Status;Done;", "Planning status", "due 48 done 2"),
        ("Machines", "Next;b;", "Frozen sequence", "2 h next b"),
    ],
)
def test_both_ways_in_the_hint_work(sheet, cells, name, meaning):
    heading, sheets = cells.split(";")[0], with_column(sheet, cells)
    assert f'to `{name}`, or add --column "{heading}={name.lower()}"' in undated(sheets)[1]
    assert meaning in undated(sheets, {heading: name.lower()})[0]
    assert meaning in undated(with_column(sheet, cells.replace(heading, name)))[0]


def test_what_leaves_no_doubt_is_read():
    assert "saw 1 h setup 20 min" in undated(with_column("Routes", "Setup (min);20;0"))[0]
    assert "{ quantity 5 due 48 }" in undated(with_column("Orders", "Order qty;5;6"))[0]


def test_only_the_column_that_fails_is_given_up():
    text, warnings = undated(with_column("Orders", "Order qty;5;6") | {
        "Routes": with_column("Routes", "Setup (min);20;-1")["Routes"]
    })  # fmt: skip
    assert ("quantity 5" in text, "setup" in text) == (True, False)
    assert "`Setup (min)` is not read: it would give an error at plant.xlsx:Routes!D3" in warnings


def test_an_error_elsewhere_blames_no_column():
    sheets = with_column("Routes", "Setup (min);20;0") | {"Orders": "ID;Part\na;lud"}
    with pytest.raises(pmdsl.InputError) as caught:
        undated(sheets)
    assert [str(own.span) for own in caught.value.diagnostics] == ["plant.xlsx:Orders!B2"]


def test_a_running_step_is_not_read_without_the_steps_done():
    orders = "ID;Part;Due date;Done;Running on;Time left\na;lid;48;1;mill;1\nb;lid;7"
    assert undated(SHEETS | {"Orders": orders})[0] == MEANING


def test_a_machine_before_a_column_of_units_is_a_machine():
    routes = "Part;Machine;Unit;Time (h);Station\nlid;saw;pcs;1;3\nlid;mill;pcs;2;4"
    assert undated(SHEETS | {"Routes": routes})[0] == MEANING


def test_a_quantity_may_say_what_it_counts():
    assert "quantity 5 due 48" in undated(with_column("Orders", "Qty (boxes);5;6"))[0]


@pytest.mark.parametrize("dues", [(48, 24), (7, 120)])
def test_hours_under_due_date_on_a_dated_plant(dues):
    orders = "ID;Part;Due date\na;lid;{}\nb;lid;{}".format(*dues)
    text, warnings = as_text(workbook(**SHEETS | {"Orders": orders}))
    assert f"order a of lid {{ due {dues[0]} }}" in text
    assert "is read as a time from the plan's start" in warnings
