"""The whole-plant model expresses a rule exactly, or refuses it by name."""

import re

import pytest

import pmdsl
from pmdsl.base.units import HOUR
from pmdsl.plant import Feature, Objective
from tests.codegen.exported import TARGETS, run, whole
from tests.support import ROOT, plant_of
from tests.support.brute_force_floors import floor_plant

EXPRESSED = frozenset({Feature.LOTS, Feature.ASSEMBLIES, Feature.STEP_SETUPS})
GEARBOX = """
machine m { last p/1 } \n machine bench
product p { route m 1 each setup 2 \n lots of 2 } \n product q { route bench 1 }
order a of p { quantity 3 } \n order b of q { after a }
"""


def case(name):
    return ROOT / "tests" / "cases" / f"{name}.pms"


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("seed", range(10))
def test_lots_assemblies_and_setups_of_steps_against_brute_force(seed, target):
    force = floor_plant(seed, EXPRESSED, most_plans=150, calendars=False)
    objective = list(Objective)[seed % 5]
    done = run(whole(force.plant, target, objective=objective, editable=seed % 2), target)
    assert done.optimum == pytest.approx(float(force.optimum(objective) / HOUR), abs=1e-5)


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize(
    ("name", "makespan"), [("work-steps-done", 2), ("work-chosen-machine", 5), ("route-group", 6)]
)
def test_what_the_checker_settles_needs_nothing_of_the_model(name, makespan, target):
    assert run(whole(case(name), target, objective="makespan"), target).optimum == makespan


@pytest.mark.parametrize("target", TARGETS)
def test_lots_are_printed_as_a_plan_writes_them(target):
    done = run(whole(plant_of(GEARBOX), target, objective="makespan"), target)
    assert done.optimum == 4
    assert sorted(re.findall(r"(?m)^m: (.*)", done.printed)[0].split()) == ["a/1:1", "a/1:2"]


@pytest.mark.parametrize("target", TARGETS)
def test_an_edit_that_makes_a_circle_is_named(target):
    text = whole(plant_of(GEARBOX), target, editable=True)
    done = run(re.sub(r"('b@1',?) 'a'", r"\1 'b'", text), target)
    assert done.optimum is None
    assert "a circle in AFTER holds up b" in done.printed


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("work-running", Feature.FROZEN_WORK),
        ("work-firm-date", Feature.FIRM_DATES),
        ("people-one-die", Feature.RESOURCES),
        ("pm-dated", Feature.PROGRAMME),
        ("route-oven", Feature.HOLDING),
        ("route-unbroken", "calendars"),
    ],
)
def test_any_other_rule_is_refused_by_name(name, words):
    with pytest.raises(pmdsl.InputError, match=f"cannot express {words}"):
        pmdsl.compile(case(name), scope="plant")
