"""Which plans a plain solve makes, and which it recommends."""

import json

import pytest

import pmdsl
from tests.support import FORTNIGHT, ROOT, TOOLSHOP, cli, labels, plant_of, solved

ONE = "machine m {{ {} }}\nmachine n\nproduct a {{ {} \n route {} 1 }}\nproduct b {{ route m 2 }}\n"


@pytest.mark.parametrize(
    ("text", "has_dispatched"),
    [
        (ONE.format("", "", "m"), False),
        (ONE.format("maintenance every 2 takes 1", "priority 1", "m"), False),
        (ONE.format("", "release 1", "m"), True),
        (ONE.format("", "due 9", "m"), True),
        (ONE.format("down 1 to 2", "", "m"), True),
        (ONE.format("", "", "(n 1 | m 1) -> m"), True),
        ((ROOT / "tests/cases/crossing-routes.pms").read_text(encoding="utf-8"), True),
    ],
)
def test_dispatched_is_added_where_the_method_cannot_see(text, has_dispatched):
    assert list(solved(text).plans) == ["initial", "corrected", *["dispatched"] * has_dispatched]


def test_the_toolshop_has_no_dispatched_plan():
    assert "dispatched" not in pmdsl.solve(TOOLSHOP).plans


def test_the_fortnight_gets_a_plan_that_could_be_run():
    result = json.loads(cli("solve", FORTNIGHT, "--format", "json").stdout)
    plan = result["plans"][result["best"]]
    assert (result["best"], plan["cycles"], plan["moved"]) == ("dispatched", [], 0)
    assert plan["solver"].startswith("dispatching (")
    assert plan["metrics"]["tardiness"] <= 61


def test_the_first_lines_give_the_advice():
    answer, advice = cli("solve", FORTNIGHT).stdout.split("\n\n")[:2]
    which, how = advice.splitlines()
    assert "of 40 orders are on time" in answer.splitlines()[1]
    assert which.startswith("Recommended: dispatched")
    assert "--optimize" in how


def test_a_files_own_plan_keeps_the_name():
    text = ONE.format("", "due 1", "m") + "plan dispatched { m: b a }"
    plan = pmdsl.solve(plant_of(text)).plans["dispatched"]
    assert (plan.sequences["m"], plan.solver, plan.cycles) == (("b", "a"), None, None)


@pytest.mark.parametrize(
    ("new", "old", "times", "makespan"),
    [
        ("down 0 h to 100 h", "", (2, 3), 3),
        ("setup start -> * 3 h", "setup start -> * 15 min", (1, 2), 2.25),
    ],
)
def test_the_passes_choose_alternatives_by_outages_and_setups(new, old, times, makespan):
    route = "route (new {} | old {})".format(*times)
    plant = plant_of(f"machine new {{ {new} }}\nmachine old {{ {old} }}\nproduct p {{ {route} }}")
    assert {plan.value for plan in pmdsl.solve(plant).plans.values()} == {makespan}


@pytest.mark.parametrize("optimize", [False, True])
@pytest.mark.parametrize("priorities", [(3, 2, 1, 4), (1, 3, 4, 2), (4, 1, 2, 3)])
def test_a_tie_goes_to_urgent_orders(priorities, optimize, request):
    if optimize:
        request.getfixturevalue("kernels")
    text = "machine sew { setup * -> * 1 h }\n"
    for time, priority in zip((6, 4, 2, 5), priorities, strict=True):
        text += f"product p{priority} {{ route sew {time} \n priority {priority} }}\n"
    outcome = solved(text, optimize=optimize)
    assert labels(outcome.plant, outcome.best.sequences) == {"sew": "p1 p2 p3 p4"}


def test_a_full_temporary_folder_costs_no_plan(monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pmdsl.solvers.pool.solve_model", full)
    result = pmdsl.solve(TOOLSHOP)
    assert {cycle.solver for cycle in result.best.cycles} == {"heuristic"}
    assert result.notes == ("The solver failed on a cycle: no space left on device.",)
