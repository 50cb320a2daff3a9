import json
import shutil
from pathlib import Path

import pytest

import pmdsl
from tests.support import EXAMPLES, assert_snapshot, cli

HERE = Path(__file__).parent

SHOP = """plant { starts 2027-01-04 06:00 }
machine saw { setup * -> * 1 }
product a { route saw 2 }
product b { route saw 3 }
"""
PLAN = "kind,machine,order,start,end\nwork,saw,a,0,2\nsetup,saw,b,2,3\nwork,saw,b,3,6\n"


def advanced(*options, plant=SHOP, plan=PLAN, output="next.pms"):
    Path("plant.pms").write_text(plant)
    Path("plan.csv").write_text(plan)
    return cli("advance", "plant.pms", "plan.csv", "-o", output, *options)


def lines_after(to, *options, **files):
    result = advanced("--to", to, "--force", *options, **files)
    assert result.exit_code == 0, result.output
    return [line.strip() for line in Path("next.pms").read_text().splitlines()]


def test_a_plant_with_every_rule(here):
    shutil.copy(HERE / "monday.pms", here)
    assert cli("evaluate", "monday.pms", "-o", "plan.json").exit_code == 0
    options = "--to", "2027-01-05 07:10", "--freeze", "3h", "-o", "tuesday.pms"
    assert cli("advance", "monday.pms", "plan.json", *options).exit_code == 0
    assert_snapshot(HERE / "tuesday.pms", (here / "tuesday.pms").read_text())
    assert cli("fmt", "--check", "tuesday.pms").exit_code == 0


@pytest.mark.parametrize(
    ("to", "present", "absent"),
    [
        ("0", ["starts 2027-01-04 06:00"], ["last", "running", "done"]),
        ("20min", ["running on saw 100 min left"], ["done"]),
        ("2h", ["last a", "done 1"], ["running", "setting"]),
        ("2027-01-04 08:15", ["last a", "setting up b/1 0.75 h left"], ["running"]),
        ("3h", ["setting up b/1 0 h left"], ["running"]),
        ("2027-01-04 11:59:59.999999", ["last b", "running on saw 0.000001 s left"], ["setting"]),
    ],
)
def test_each_state_of_a_machine(to, present, absent, here):
    lines = lines_after(to)
    assert set(present) <= set(lines)
    assert not any(line.startswith(tuple(absent)) for line in lines)


@pytest.mark.parametrize(("freeze", "listed"), [("1h", []), ("61 min", ["next b/1"])])
def test_what_begins_with_its_setup_inside_the_frozen_time(freeze, listed, here):
    assert [own for own in lines_after("1h", "--freeze", freeze) if own[:4] == "next"] == listed


def test_a_stop_that_is_half_done_needs_no_second_setup(here):
    plant = """plant { starts 2027-01-04 06:00 }
    machine m {
      maintenance oil every 4 takes 1 used 4 \n maintenance look from 3 h due 4 h takes 1
      setup start -> pm 1
    }
    product a { route m 2 }"""
    plan = "kind,machine,order,start,end,task\nsetup,m,,0,1,\npm,m,,1,2,oil\npm,m,,3,4,look\n"
    lines = lines_after("2.5h", plant=plant, plan=f"{plan}work,m,a,4,6,")
    assert {"maintenance oil every 4 takes 1", "setting up pm/look 0 h left"} <= set(lines)
    assert pmdsl.solve("next.pms").best.metrics.makespan == 3.5


def test_an_order_with_one_lot_that_leaves_its_number_out(here):
    plant = """plant { starts 2027-01-04 06:00 } \n machine m
    product a { lots of 9 \n route m 1 -> m 1 -> m 2 \n done 1 \n running on m 1 piece left }"""
    files = {"plant": plant, "plan": "machine,order,step,start,end\nm,a,2,0,1\nm,a,3,1,3"}
    assert "lot 1 running on m 1 piece left" in lines_after("0", **files)
    assert [own for own in lines_after("2h", **files) if "done" in own] == ["lot 1 done 2"]


def test_a_closed_day_stays_until_its_night_shift_would_have_ended(here):
    plant = """plant { starts 2027-01-04 06:00 \n calendar nights }
    calendar nights { open mon-fri 22:00-06:00 \n closed 2027-01-04 }
    machine m \n product a { route m 2 }"""
    files = {"plant": plant, "plan": "machine,order,start,end\nm,a,40,42"}
    assert "closed 2027-01-04" in lines_after("2027-01-05 05:00", **files)
    assert "closed 2027-01-04" not in lines_after("2027-01-05 06:00", **files)


@pytest.mark.parametrize("output", ["later/next.pms", "later/next.xlsx"])
def test_setup_files_are_still_found(output, here):
    (here / "later").mkdir()
    (here / "setups.csv").write_text("from,to,time\na,b,1\nb,a,5\n")
    plant = SHOP.replace("setup * -> * 1", 'setup from "setups.csv"')
    assert advanced("--to", "1h", plant=plant, output=output).exit_code == 0
    assert pmdsl.solve(output).best.metrics.makespan == 5


def test_from_a_workbook_to_a_workbook_and_to_text(here):
    stored = EXAMPLES.parent / "tests/stored/format-1"
    for output in ("next.xlsx", "next.pms"):
        pmdsl.advance(stored / "plant.xlsx", stored / "plan.xlsx", output, to="2027-01-05 07:00")
    book, text = pmdsl.load("next.xlsx"), pmdsl.load("next.pms")
    assert book.running
    assert (book.machines, book.orders, book.operations) == (
        text.machines,
        text.orders,
        text.operations,
    )


def test_an_own_plan_that_cannot_follow_is_left_out(here):
    plant = """plant { starts 2027-01-04 06:00 \n setups ahead }
    machine m \n machine n { setup start -> a 2 }
    product a { route m 2 -> m 1 -> n 1 } \n product b { route n 1 -> m 1 }
    plan mine { m: a b a \n n: b a }"""
    rows = "work,m,a,1,0,2\nwork,m,a,2,2,3\nsetup,n,a,3,0,2\nwork,n,a,3,3,4\nwork,n,b,1,4,5"
    plan = f"kind,machine,order,step,start,end\n{rows}\nwork,m,b,2,5,6"
    result = advanced("--to", "1h", plant=plant, plan=plan)
    assert (result.exit_code, "W051" in result.stderr) == (0, True)
    assert not pmdsl.load("next.pms").plans


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"plant": SHOP + "product rush { route saw 1 }"}, "does not have `rush`"),
        ({"plant": SHOP.replace("saw 3", "saw 4")}, "later on, the schedule breaks 1 rule"),
    ],
)
def test_what_has_changed_only_after_the_moment_is_a_warning(change, words, here):
    result = advanced("--to", "1h", **change)
    assert (result.exit_code, words in result.stderr) == (0, True)


@pytest.mark.parametrize(
    ("to", "change", "status", "words"),
    [
        ("2027-01-04", {}, 1, "before the plant's start, Mon 2027-01-04 06:00"),
        ("6h", {}, 1, "no work is left at Mon 2027-01-04 12:00"),
        ("9999999h", {}, 1, "past the year 2999"),
        ("wednesday", {}, 2, "give a date like"),
        ("01/02/2027", {}, 2, "could be"),
        ("3 weeks", {}, 2, "s, min, h or d"),
        ("1h", {"plant": SHOP.partition("\n")[2]}, 1, "only a plant with a start"),
        ("1h", {"plan": PLAN.replace(",a,", ",x,")}, 1, "row 2: the plant has no order `x`"),
        ("1h", {"plant": SHOP.replace("saw 2", "saw 1")}, 1, "has 2 h, but takes 1 h"),
        ("1h", {"plant": SHOP.replace("saw 3", "saw 3 -> saw 0")}, 1, "column `step`"),
        ("1h", {"output": "next.txt"}, 1, "end the name in .pms or .xlsx"),
        ("1h", {"output": "plant.pms"}, 1, "this is the plant to advance"),
        ("1h", {"output": "nowhere/next.pms"}, 1, "cannot write"),
    ],
)
def test_refusals_write_nothing(to, change, status, words, here):
    result = advanced("--to", to, **change)
    assert (result.exit_code, words in " ".join(result.stderr.split())) == (status, True)
    assert sorted(own.name for own in here.iterdir()) == ["plan.csv", "plant.pms"]
    assert Path("plant.pms").read_text() == change.get("plant", SHOP)


def test_force_overwrites_the_plant_but_never_the_schedule(here):
    assert advanced("--to", "1h", "--force", output="plant.pms").exit_code == 0
    assert pmdsl.load("plant.pms").running
    cli("solve", "plant.pms", "-o", "plan.xlsx")
    result = cli("advance", "plant.pms", "plan.xlsx", "--to", "1h", "-o", "plan.xlsx", "--force")
    assert (result.exit_code, "holds no plant" in result.stderr) == (1, True)


def test_a_schedule_that_lacks_a_step_of_an_order_that_it_has(here):
    Path("plant.pms").write_text(SHOP.replace("saw 3", "saw 3 -> saw 1"))
    rows = [{"machine": "saw", "order": "b", "step": 1, "start": 0, "end": 3}]
    Path("plan.json").write_text(json.dumps(rows))
    with pytest.raises(pmdsl.InputError, match="b step 2 is not in it"):
        pmdsl.advance("plant.pms", "plan.json", to="1h")
