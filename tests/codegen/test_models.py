"""Emitted files, run as a user would run them."""

import re
import sys

import pytest

import pmdsl
from pmdsl.base.units import HOUR
from pmdsl.plant import Objective
from pmdsl.solvers import backend
from tests.support import FORTNIGHT, TOOLSHOP, needs_glpsol, plant_of, printed_by, solved
from tests.support.brute_force import tiny_plant
from tests.support.random_plants import random_plant

AWKWARD = ["it's", 'say ""x""', "Fräse; end;", "{{ 1/0 }} %s \\n", "旋" * 150, "*/ # \\"]
AWKWARD_PLANT = plant_of(
    'plant "'
    ' """" '
    ' */"\nmachine "../../up" { maintenance every 9 takes 1 \n setup * -> * 1 }\n'
    'machine "..\\..\\UP"\nmachine CON\n'
    + "".join(
        f'product "{name}" {{ route "../../up" {number} -> "..\\..\\UP" 1 -> CON 1 }}\n'
        for number, name in enumerate(AWKWARD, 1)
    )
)


def glpsol(path):
    return printed_by("glpsol", "-m", path)


def python(path, *arguments):
    return printed_by(sys.executable, path, *arguments)


def test_solve_runs_the_model_that_compile_writes(monkeypatch):
    texts, translated = [], backend.translated
    monkeypatch.setattr(backend, "translated", lambda text: texts.append(text) or translated(text))
    solved(pmdsl.load(TOOLSHOP))
    monkeypatch.undo()
    models = pmdsl.compile(TOOLSHOP)
    for text, exported in zip(texts, models.values(), strict=True):
        # The file adds a fingerprint and a recount.
        lines = iter(exported.splitlines())
        assert all(line in lines for line in text.splitlines())
    assert len(models) == 18


@needs_glpsol
@pytest.mark.parametrize("seed", range(8))
def test_glpsol_agrees_on_every_cycle(seed, tmp_path):
    plant = random_plant(seed, orders=7)
    pmdsl.compile(plant, tmp_path)
    for name in ("initial", "corrected"):
        for cycle in pmdsl.solve(plant).plans[name].cycles:
            printed = glpsol(tmp_path / name / f"{cycle.machine}-{cycle.cycle}.mod")
            assert float(printed["objective"]) == pytest.approx(cycle.objective, abs=1e-5)


@pytest.mark.parametrize("solver", ["glpk", "highs"])
def test_a_pyomo_file_stands_alone(solver, tmp_path):
    text = pmdsl.compile(TOOLSHOP, tmp_path, target="pyomo")["initial/m1-1.py"]
    assert not re.search(r"(import|from) pmdsl", text)
    printed = python(tmp_path / "initial/m1-1.py", "--solver", solver)
    assert (printed["sequence"], printed["objective"]) == ("n1 n4 n6 n3 pm", "57.4")


@pytest.mark.parametrize("scope", ["machine", "plant"])
@pytest.mark.parametrize("target", [pytest.param("gmpl", marks=needs_glpsol), "pyomo"])
def test_no_name_breaks_a_model_or_leaves_the_folder(target, scope, tmp_path):
    folder = tmp_path / "a" / "b"
    models = pmdsl.compile(AWKWARD_PLANT, folder, target=target, scope=scope, objective="setup")
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert sorted(files) == sorted(folder / name for name in models)
    assert len({str(path).casefold() for path in files}) == len(files)
    file = folder / next(name for name in models if "CON" in name or scope == "plant")
    printed = (glpsol if target == "gmpl" else python)(file)
    for name in AWKWARD:
        assert name.replace('""', '"') in printed["sequence" if scope == "machine" else "CON"]


@needs_glpsol
@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("seed", range(12))
def test_the_plant_model_in_glpsol_equals_brute_force(seed, objective, tmp_path):
    plant, optima = tiny_plant(seed, calendars=False)
    pmdsl.compile(plant, tmp_path, scope="plant", objective=objective)
    value = float(glpsol(tmp_path / "plant.mod")["objective"])
    assert value == pytest.approx(float(optima[objective] / HOUR), abs=1e-4)


@pytest.mark.parametrize("objective", Objective)
def test_the_plant_model_in_highs_equals_brute_force(objective):
    for seed in range(12):
        plant, optima = tiny_plant(seed, calendars=False)
        script = {"__name__": "plant"}
        exec(
            pmdsl.compile(plant, target="pyomo", scope="plant", objective=objective)["plant.py"],
            script,
        )
        model = script["build_model"]()
        assert script["solve"](model, "highs") == "optimal"
        (cost,) = model.component_objects(script["pyo"].Objective)
        assert cost() == pytest.approx(float(optima[objective] / HOUR), abs=1e-4), seed


def test_the_plant_model_refuses_calendars():
    with pytest.raises(pmdsl.InputError, match="cannot express calendars"):
        pmdsl.compile(FORTNIGHT, scope="plant")
