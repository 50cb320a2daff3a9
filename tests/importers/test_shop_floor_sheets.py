"""The shop floor's rules as a planner types them. `test_plant_workbook` has them as pmdsl does."""

import pytest

import pmdsl
from tests.support.tables import as_text, workbook

pytestmark = pytest.mark.usefixtures("here")
SHEETS = {
    "Machines": "Machine;Machine group;Batches at once;Work needs;PM running;Time left;"
    "Frozen sequence;Last\n"
    "saw;;;;;;b/10:2 a\nl1;lathes;;Anna or Ben;oil;20 min;;gear/20\nl2;lathes\noven;;unlimited",
    "Routes": "Product;Op no;Machine;Time each (min);Setup (min);Step needs;Unbroken\n"
    "gear;10;saw;1\n;20;Lathes;2;30;die 7\n;30;oven;3;;;x\npin;10;saw;1;;ben + die 7",
    "Orders": "Order;Product;Qty;Due;Due is firm;Steps done;Running on;Qty left;Units held;"
    "Chosen machine;Lots of\n"
    "a;pin;5\nb;gear;20;2027-01-08;yes;;;;;;10\nc;gear;8;;;1;L2;3;die 7\nd;gear;8;;;;;;;l1",
    "Progress": "Order;Lot;Steps done;Chosen machines\nb;1;1;20: l2",
    "Crew": "Name;Count\nAnna\nBen",
    "Tools": "Tool;Qty\ndie 7;2",
    "Maintenance": "Machine;Task;Every;Task takes (h);Used;From;Due;Covers\n"
    "lathes;oil;500 h;1;100 h\nl1;overhaul;2000 pcs;8;350;;;Oil\n"
    "saw;audit;;2;;2027-01-11;2027-01-15",
    "BOM": "Assembly;Step;Waits for orders\nd;30;a, c",
}


def test_every_rule_has_its_cell():
    text, warnings = as_text(workbook(**SHEETS))
    for meaning in (
        'resource Anna { count 1 } resource Ben { count 1 } resource "die 7" { count 2 }',
        "maintenance audit from 2027-01-11 due 2027-01-15 takes 2 h next b/1:2 a }",
        "machine l1 { maintenance oil every 500 h takes 1 h used 100 h",
        "maintenance overhaul every 2000 pieces takes 8 h used 350 pieces covers oil",
        "last gear/2 work needs (Anna | Ben) running pm/oil 20 min left }",
        "machine l2 { maintenance oil every 500 h",
        "machine oven { holds any } group lathes { l1 l2 }",
        'lathes 2 min each setup 30 min needs "die 7" -> oven 3 min each unbroken',
        'route saw 1 min each needs Ben, "die 7"',
        "due 2027-01-08 firm lots of 10 lot 1 done 1 lot 1 step 2 on l2 }",
        'quantity 8 done 1 running on l2 3 pieces left with "die 7" }',
        "quantity 8 step 2 on l1 step 3 after a, c }",
    ):
        assert meaning in text
    assert not warnings


@pytest.mark.parametrize(
    ("sheet", "old", "new", "said"),
    [
        ("Orders", ";1;L2;3", ";9;L2;3", "Orders!F4: error[E412]"),
        ("Orders", "L2", "oven", "Orders!G4: error[E412]: step 2 of `c` cannot run on `oven`"),
        ("Orders", "L2", "l1", "error[E412]"),
        ("Orders", "L2", "", "Orders!I4: error[E602]: this row names no machine"),
        ("Orders", "2027-01-08", "", "Orders!E3: error[E602]: a firm order needs a due date"),
        ("Orders", ";l1", ";mill", "Orders!J5: error[E602]: no step of `d` can run on `mill`"),
        ("Progress", "b;1", "bb;1", "Progress!A2: error[E201]"),
        ("Routes", "ben +", "Zoe +", "add it to the sheet Crew"),
        ("Routes", ";x", ";maybe", "Routes!G4: error[E602]: `maybe` is neither yes nor no"),
        ("Machines", "20 min", "", "Machines!F3: error[E602]: this row has no `time left`"),
        ("Maintenance", "500 h", "", "Maintenance!D2: error[E602]: when is this task done?"),
        ("BOM", "a, c", "d", "BOM!C2: error[E411]"),
    ],
)
def test_what_cannot_be_names_its_cell(sheet, old, new, said):
    with pytest.raises(pmdsl.InputError) as caught:
        as_text(workbook(**SHEETS | {sheet: SHEETS[sheet].replace(old, new)}))
    assert said in str(caught.value)


def test_older_workbooks_keep_their_meaning():
    """`Resources` are machines and `Group` is a family. A log is no list of tasks."""
    text, warnings = as_text(
        workbook(
            Resources="Resource\nsaw",
            Routes="Part;Group;Resource;Time (h)\nlid;tin;saw;1",
            Maintenance="Date;Machine;Duration\n2026-12-01;saw;2",
            Staff="Name;Shifts\nAnna;early",
        )
    )
    assert text.endswith("machine saw product lid { family tin route saw 1 h }")
    assert warnings.count("this table is not read") == 2
