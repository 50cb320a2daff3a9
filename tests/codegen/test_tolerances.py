"""Big-Ms do not leak, and a model that has leaked does not call its answer optimal."""

import re
import subprocess

import pytest

import pmdsl
from tests.codegen.exported import PLANTS, TARGETS, run, whole
from tests.support import TOOLSHOP, needs_glpsol, plant_of
from tests.support.random_plants import matrix_text

# Every window spans the 4,000 hours, so no big-M is small.
WIDE = """
machine m0 { setup * -> * 0.033 \n setup a -> b 0 }
machine m1 { setup * -> * 0.032 \n setup a -> b 0.038 }
product a { route m0 0 -> m1 0.042 \n release 4000 }
product b { route m0 0.045 -> m1 0.059 }
product c { route (m0 0.065 | m1 0) -> m0 0.044552368428 }
"""


@pytest.mark.parametrize("editable", [False, True])
@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize(("name", "right"), [("big-m", 0.1), ("big-m-far-release", 0.048)])
def test_minutes_beside_months(name, right, target, editable):
    text = whole(PLANTS / f"{name}.pms", target, editable=editable)
    assert run(text, target, "glpk").optimum == pytest.approx(right, abs=1e-9)


@pytest.mark.parametrize("target", TARGETS)
def test_minutes_beside_months_with_wide_windows(target):
    text = whole(plant_of(WIDE), target, objective="makespan")
    assert run(text, target, "glpk").optimum == pytest.approx(4000.107, abs=1e-6)


def without(constraint, text, target):
    """A stand-in for a leak of any size."""
    if target == "gmpl":
        changed = re.sub(rf"subject to {constraint}\b[^;]*;", "", text)
    else:
        changed = text.replace(
            "    return model\n", f"    model.{constraint}.deactivate()\n    return model\n"
        )
    assert changed != text
    return changed


@pytest.mark.parametrize("target", TARGETS)
def test_a_recount_that_differs_is_not_called_optimal(target):
    text = whole(PLANTS / "big-m.pms", target, editable=True)
    for constraint in ["first_ahead", "second_ahead"] if target == "gmpl" else ["no_overlap"]:
        text = without(constraint, text, target)
    done = run(text, target, "glpk")
    assert done.optimum is None
    assert "not proven optimal. The solver counted 0, but its plan costs 0.1." in done.printed
    assert "objective: 0.1\n" in done.printed


@pytest.mark.parametrize("target", TARGETS)
def test_a_plan_that_overruns_a_meter_is_not_printed(target):
    products = "".join(f"product {name} {{ route m 2 }}\n" for name in "abc")
    text = whole(plant_of("machine m { maintenance every 5 takes 1 }\n" + products), target)
    done = run(without("meter_runs", text, target), target)
    assert "error: the solver" in done.printed
    assert "objective: " not in done.printed


@pytest.mark.parametrize("target", TARGETS)
def test_a_cycle_with_a_subtour_is_not_called_optimal(target):
    products = "".join(
        f"product {name} {{ family {name[0]} \n route m 2 }}\n" for name in ["a1", "a2", "b1", "b2"]
    )
    plant = plant_of("machine m { setup * -> * 1 }\n" + products)
    text = next(iter(pmdsl.compile(plant, target=target, editable=True).values()))
    assert run(text, target).optimum == 1
    done = run(without("no_subtour", text, target), target)
    assert "error: the solver" in done.printed
    assert "sequence:" not in done.printed


@pytest.mark.parametrize("target", TARGETS)
def test_a_cycle_whose_recount_differs_is_not_called_optimal(target):
    text = next(iter(pmdsl.compile(TOOLSHOP, target=target, editable=True).values()))
    text = text.replace("+ slack;", "+ slack / 2 - 1;").replace(
        "= model.unused +", "= -1 + model.unused +"
    )
    done = run(text, target)
    assert done.optimum is None
    assert "warning: not proven optimal" in done.printed


@needs_glpsol
def test_glpsol_out_of_time_prints_no_plan(tmp_path):
    pmdsl.compile(plant_of(matrix_text(1, orders=6, machines=3)), tmp_path, scope="plant")
    command = ["glpsol", "-m", tmp_path / "plant.mod", "--tmlim", "0"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "TIME LIMIT" in done.stdout
    assert "objective: " not in done.stdout
