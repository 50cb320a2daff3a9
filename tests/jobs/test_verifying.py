from dataclasses import replace
from itertools import permutations
from random import Random

import openpyxl
import pytest

import pmdsl
from pmdsl.base.budget import Budget
from pmdsl.base.units import SECOND
from pmdsl.jobs.results import result_of
from pmdsl.jobs.solving import evaluate
from pmdsl.jobs.verifying import verify_file
from pmdsl.schedule.dispatching import dispatch
from tests.support import cli, plant_of
from tests.support.random_plants import random_plant

PLANT = """plant { starts 2027-01-04 06:00 }
machine saw { setup * -> * 1 }
product a { route saw 2 }
product b { route saw 2 }"""


def verified(folder, name, text):
    (folder / "plant.pms").write_text(PLANT)
    if text is not None:
        (folder / name).write_text(text)
    return cli("verify", "plant.pms", name)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize("seed", range(15))
def test_whatever_we_write_verifies_with_the_same_metrics(seed, suffix, tmp_path):
    plant, path = random_plant(seed, orders=6), tmp_path / f"plan{suffix}"
    result = pmdsl.solve(plant)
    pmdsl.save(result, path)
    verdict = verify_file(plant, path)
    assert (verdict.violations, verdict.metrics) == ([], result._outcome.best.metrics)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_times_that_no_file_holds_exactly(suffix, here):
    (here / "plant.pms").write_text(PLANT.replace("saw 2", "saw 0.1234567"))
    assert cli("solve", "plant.pms", "-o", f"plan{suffix}").exit_code == 0
    plant = pmdsl.load("plant.pms")
    makespan = verify_file(plant, here / f"plan{suffix}").metrics.makespan
    assert makespan == pytest.approx(1.2469134 * 3600 * SECOND, abs=SECOND)


def test_a_schedule_made_elsewhere_needs_no_kinds_steps_or_setups(here):
    text = "Job;Finish;Start;Resource\nA;2027-01-04 08:00;2027-01-04 06:00;Saw\nb;5,5;3,5;saw\n"
    result = verified(here, "plan.csv", text)
    assert (result.exit_code, "W005" in result.stderr) == (0, True)
    assert "5.5" in result.stdout


def test_every_violation_is_listed(here):
    result = verified(
        here, "plan.csv", "machine,order,start,end\nsaw,a,0,3\nsaw,b,2,4\nsaw,c,5,6\n"
    )
    assert result.exit_code == 1
    assert result.stdout.splitlines() == [
        "row 4: the plant has no order `c`",
        "row 2: a step 1 on saw at Mon 2027-01-04 06:00 has 3 h, but takes 2 h",
        "row 3: b step 1 on saw at Mon 2027-01-04 08:00 overlaps a step 1, "
        "which ends at Mon 2027-01-04 09:00",
        "row 3: b step 1 on saw at Mon 2027-01-04 08:00 needs a setup of 1 h from a, but has 0 h",
        "The schedule is not valid: 4 violations.",
    ]


def test_an_edit_in_the_workbook_is_seen(here):
    (here / "plant.pms").write_text(PLANT)
    cli("solve", "plant.pms", "-o", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book["Schedule"]["F2"] = book["Schedule"]["F4"].value
    book.save("plan.xlsx")
    assert "row 2: a step 1 on saw" in verified(here, "plan.xlsx", None).stdout


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("plan.json", "{", "not JSON"),
        ("plan.json", "[" * 100_000, "too deep"),
        ("plan.json", '{"format": 2}', "upgrade pmdsl"),
        ("plan.json", '{"best": "x", "plans": {}}', "`best` does not name"),
        ("plan.json", '[{"machine": "saw", "order": "a", "start": NaN, "end": 1}]', "activity 1"),
        ("plan.csv", "machine,order\nsaw,a\n", "no `start`"),
        (
            "plan.csv",
            "machine,order,start,start_at,end\nsaw,a,1,2027-01-04T06:00,2\n",
            "different times",
        ),
        ("plan.xlsx", "not a workbook", "not a workbook"),
        ("plan.pdf", "", "no such kind"),
    ],
    ids=range(9),
)
def test_files_that_cannot_be_read(name, text, message, here):
    result = verified(here, name, text)
    assert (result.exit_code, message in result.stderr) == (1, True)


def violations_in(folder, plant, header, *rows):
    """The same for every order of the rows."""
    found = set()
    for order in permutations(rows):
        (folder / "plan.csv").write_text("\n".join([header, *order]))
        verdict = verify_file(plant_of(plant), folder / "plan.csv")
        found.add(tuple(line.partition(": ")[2] for line in verdict.violations))
    (only,) = found
    return only


CIRCLE = """machine m { setup * -> * 9 \n setup start -> a 9 \n setup b -> a 0 }
machine n { setup * -> * 9 \n setup start -> b 9 \n setup a -> b 0 }
product a { route m 0 -> n 0 } \n product b { route n 0 -> m 0 }"""
STEPS = "machine,order,step,start,end"


def test_setups_that_only_a_deadlock_would_save(here):
    assert violations_in(here, CIRCLE, STEPS, "m,b,2,0,0", "m,a,1,0,0", "n,a,2,0,0", "n,b,1,0,0")


def test_a_deadlock_inside_the_tolerance(here):
    rows = "m,b,2,0,0", "m,a,1,0.0001,0.0001", "n,a,2,0,0", "n,b,1,0.0001,0.0001"
    (message,) = violations_in(here, CIRCLE, STEPS, *rows)
    assert (message.count("waits for"), message.endswith("in a circle")) == (3, True)


def test_setups_are_assumed_for_the_order_that_can_run(here):
    plant = """machine m { setup a -> b 9 \n setup b -> a 0 \n setup start -> b 1 }
    product a { route m 0 } \n product b { route m 0 }"""
    assert violations_in(here, plant, STEPS, "m,a,1,1,1", "m,b,1,1,1") == ()


@pytest.mark.parametrize(
    ("order", "violations"),
    [("b", ()), ("a", ("the setup for a step 2 on m at hour 2 is followed by b step 1",))],
)
def test_a_setup_that_names_an_order_but_no_step(order, violations, here):
    plant = """machine m { setup * -> * 1 }
    product a { route m 1 -> m 1 } \n product b { route m 1 -> m 1 }"""
    work = "work,m,a,1,0,1\nwork,m,a,2,1,2", "work,m,b,2,4,5", "work,m,b,1,3,4"
    assert violations_in(here, plant, f"kind,{STEPS}", *work, f"setup,m,{order},,2,3") == violations


@pytest.mark.parametrize(
    ("start", "end", "agree"),
    [("06:00:59", "08:00:00", False), ("06:00:00", "07:59:58", False), ("06:00:01", "08:00", True)],
)
def test_hours_and_dates_agree_to_a_second(start, end, agree, here):
    text = "machine,order,start,end,start_at,end_at\nsaw,b,3,5,,\n"
    result = verified(here, "plan.csv", f"{text}saw,a,0,2,2027-01-04T{start},2027-01-04T{end}\n")
    assert (result.exit_code == 0, "E602" not in result.stderr) == (agree, agree)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_our_schedules_of_milliseconds_and_years_verify_in_any_order(suffix, tmp_path):
    for seed in range(12):
        plant, path = random_plant(seed, decimals=True, extremes=True), tmp_path / f"plan{suffix}"
        sequences = dispatch(plant, "first come", Budget.of(60))
        pmdsl.save(result_of(evaluate(replace(plant, plans={"own": sequences}), None)), path)
        verdict = verify_file(plant, path)
        assert verdict.violations == [], seed
        if suffix == ".csv":
            header, *rows = path.read_text().splitlines()
            path.write_text("\n".join([header, *Random(seed).sample(rows, len(rows))]))
            assert verify_file(plant, path) == verdict, seed
