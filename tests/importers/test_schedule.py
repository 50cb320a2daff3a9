import json
from dataclasses import replace
from pathlib import Path

import pytest

import pmdsl
from pmdsl.base.units import HOUR
from pmdsl.importers.former import read_former
from pmdsl.importers.schedule import read_schedule
from pmdsl.jobs.verifying import verify_file
from pmdsl.plant import Unit
from pmdsl.schedule.activity import Kind
from pmdsl.schedule.changes import GONE
from tests.support import ROOT, plant_of
from tests.support.random_plants import EVERY_RULE, random_plant

RESAVED = Path(__file__).parent / "resaved"
SUFFIXES = [".json", ".csv", ".xlsx"]

ODD = """plant { starts 2027-01-04 06:00 }
resource "big, ""odd"" die/2" { count 2 } \n resource "=crew"
machine m {
  maintenance "007" every 9 takes 1 \n maintenance "-oil" every 3 takes 1 needs "=crew"
  setups need "=crew" \n setup start -> * 0.5
}
product p { route m 9 min -> m 1 each needs "big, ""odd"" die/2" }
order a of p { quantity 5 \n lots of 2 \n lot 1 done 2 \n lot 2 done 1 }"""


def written(folder, text, name="plan.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_lots_tasks_and_units_with_odd_names_come_back(suffix, tmp_path):
    plant, path = plant_of(ODD), tmp_path / f"plan{suffix}"
    result = pmdsl.solve(plant)
    pmdsl.save(result, path)
    activities = result._outcome.best.activities
    assert any(own.task for own in activities)
    assert tuple(read_schedule(plant, path).activities) == activities
    assert read_former(plant, path).activities == activities


@pytest.mark.parametrize("seed", range(9))
def test_schedules_with_every_rule_verify_with_their_units_and_without(seed, tmp_path):
    plant = random_plant(seed, rules=EVERY_RULE, decimals=seed % 2)
    result, path = pmdsl.solve(plant), tmp_path / f"plan{SUFFIXES[seed % 3]}"
    pmdsl.save(result, path)
    assert verify_file(plant, path).violations == []
    pmdsl.save(result, tmp_path / "bare.json")
    rows = json.loads((tmp_path / "bare.json").read_text())["plans"][result.best.name]["activities"]
    bare = written(tmp_path, json.dumps([row | {"resources": []} for row in rows]), "bare.json")
    verdict = verify_file(plant, bare)
    assert verdict.violations == []
    assert verdict.metrics.makespan == pytest.approx(result._outcome.best.metrics.makespan, abs=2)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_names_that_a_spreadsheet_program_made_numbers(name):
    plant = pmdsl.load(RESAVED / "plant.pms")
    assert "00123" not in (RESAVED / "plan.csv").read_text()
    assert verify_file(plant, RESAVED / name).violations == []
    assert len(read_former(plant, RESAVED / name).runs) == len(plant.operations)


def test_a_number_that_two_names_fit_is_not_guessed(tmp_path):
    plant = plant_of('machine m \n product "07" { route m 1 } \n product "007" { route m 1 }')
    path = written(tmp_path, "machine,order,start,end\nm,7,0,1\nm,0007,1,2")
    first, second = read_schedule(plant, path).strangers
    assert first.endswith("no order `7`; it could be `07` or `007`, saved as a number")
    assert "no order `0007`" in second


CREW = """resource crew { count 2 }
machine m { work needs crew } \n machine n { work needs crew }
product a { route m 1 -> m 2 \n done 1 } \n product b { route n 2 }"""


@pytest.mark.parametrize(
    ("cell", "violation"),
    [
        ("crew/2", None),
        (" Crew / 2 ;", None),
        ("crew", None),
        ("", None),
        ("crew/1", "takes crew/1, which a step 2 holds on m until hour 2"),
        ("crew/3", "row 3: crew has no unit 3"),
        ("craw/2", "row 3: the plant has no resource `craw`; did you mean `crew`?"),
    ],
)
def test_a_cell_of_units(cell, violation, tmp_path):
    text = f'machine,order,step,start,end,resources\nm,a,2,0,2,crew/1\nn,b,1,0,2,"{cell}"'
    found = verify_file(plant_of(CREW), written(tmp_path, text)).violations
    assert found[0].endswith(violation) if violation else found == []


@pytest.mark.parametrize("held", ['"crew/1/2"', '[{"unit": 1}]', '[{"name": "crew", "unit": 1.5}]'])
def test_units_that_cannot_be_read(held, tmp_path):
    text = f'[{{"machine": "n", "order": "b", "start": 0, "end": 2, "resources": {held}}}]'
    with pytest.raises(pmdsl.InputError, match=r"list of units|is not like"):
        verify_file(plant_of(CREW), written(tmp_path, text, "plan.json"))


def test_too_few_units_for_a_schedule_that_names_none(tmp_path):
    path = written(tmp_path, "machine,order,start,end\nm,a,0,2\nn,b,1,3")
    assert verify_file(plant_of(CREW.replace("count 2", "count 1")), path).violations == [
        "no choice of units for the rows that name none keeps the rules; "
        "the closest choice follows",
        "row 3: b step 1 on n at hour 1 takes crew/1, which a step 2 holds on m until hour 2",
    ]


def test_a_finished_step_keeps_its_number(tmp_path):
    path = written(tmp_path, "machine,order,step,start,end\nm,a,1,0,2")
    assert read_schedule(plant_of(CREW), path).strangers == ["row 2: a has no step 1 left to do"]


def test_an_order_with_lots_needs_them_named_and_another_ignores_the_column(tmp_path):
    text = "machine m \n product a { route m 1 \n quantity 2 %s }"
    with pytest.raises(pmdsl.InputError, match="in a column `lot`"):
        read_schedule(
            plant_of(text % "\n lots of 1"), written(tmp_path, "machine,order,start,end\nm,a,0,1")
        )
    own = written(tmp_path, "machine,order,start,end,lot,task,resources\nm,a,0,1,L-17,cut,Anna")
    assert verify_file(plant_of(text % ""), own).violations == []


def test_setups_that_are_left_out_lie_in_their_setters_hours(tmp_path):
    plant = plant_of(
        """plant { starts 2027-01-04 00:00 } \n calendar days { open mon-fri 08:00-16:00 }
        resource setter { count 1 calendar days }
        machine m { setups need setter \n setup start -> * 1 } \n product a { route m 1 }"""
    )
    late, early = (f"machine,order,start,end\nm,a,{at},{at + 1}" for at in (20, 5))
    assert verify_file(plant, written(tmp_path, late)).violations == []
    assert "needs a setup of 1 h" in verify_file(plant, written(tmp_path, early)).violations[0]


WEDNESDAY = """plant { starts 2027-01-06 06:00 }
resource crew \n machine m { maintenance oil every 99 takes 1 \n work needs crew } \n machine n
product p { route m 1 -> m 1 -> n 1 }
order A of p { done 1 } \n order new of p"""
MONDAY = """kind,machine,order,step,start,end,start_at,end_at,task,resources
operation,m,a,1,0,1,2027-01-04T06:00:00,2027-01-04T07:00:00,,
operation,m,A,1,1,2,2027-01-04T07:00:00,2027-01-04T08:00:00,,crew/1
maintenance,m,,,2,3,2027-01-04T08:00:00,2027-01-04T09:00:00,oil,
maintenance,m,,,48,49,2027-01-06T06:00:00,2027-01-06T07:00:00,paint,
maintenance,m,,,49,50,2027-01-06T07:00:00,2027-01-06T08:00:00,oil,
operation,m,A,2,50,51,2027-01-06T08:00:00,2027-01-06T09:00:00,,"crew/1, die/4"
operation,old,A,3,51,52,,,,
"""


def test_an_older_schedule_goes_by_its_dates_less_what_is_gone(tmp_path):
    former = read_former(plant_of(WEDNESDAY), written(tmp_path, MONDAY))
    assert [
        (own.kind, own.machine, own.operation, own.start / HOUR, own.units)
        for own in former.activities
    ] == [
        (Kind.OPERATION, GONE, 1, 3, ()),
        (Kind.MAINTENANCE, 0, None, 1, ()),
        (Kind.OPERATION, 0, 0, 2, (Unit(0, 1),)),
    ]
    assert former.completions == {0: 4 * HOUR}
    assert (former.gone_orders, former.gone_machines, former.gone_steps) == (("a",), ("old",), 1)


def test_a_plant_with_no_start_goes_by_the_hours(tmp_path):
    plant = replace(plant_of(WEDNESDAY), starts=None)
    assert read_former(plant, written(tmp_path, MONDAY)).runs[0].start == 50 * HOUR


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_stored_schedules_are_previous_schedules(suffix):
    stored = ROOT / "tests/stored/format-1"
    plant = pmdsl.load(stored / "plant.pms")
    former = read_former(plant, stored / f"plan{suffix}")
    assert list(former.activities) == read_schedule(plant, stored / f"plan{suffix}").activities
    assert len(former.runs) == len(plant.operations)


@pytest.mark.parametrize(
    ("rows", "why"),
    [
        ("m,x,1,0,1\nm,y,1,1,2", "it plans `x` and `y`, and the plant has `A` and `new`"),
        ("saw,A,2,0,1", "it runs on `saw`"),
        ("m,A,1,0,1", "none of the steps that are left"),
        ("m,pm,,0,1", "no operations"),
    ],
)
def test_a_schedule_of_another_plant(rows, why, tmp_path):
    path = written(tmp_path, f"machine,order,step,start,end\n{rows}")
    with pytest.raises(pmdsl.InputError, match=f"E630.*{why}"):
        read_former(plant_of(WEDNESDAY), path)
