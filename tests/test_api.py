import json
import subprocess
import sys

import pytest

import pmdsl
from tests.support import EXAMPLES, TOOLSHOP, WITH_PMDSL
from tests.support.random_plants import matrix_text


def test_the_public_names():
    assert [getattr(pmdsl, name).__name__ for name in pmdsl.__all__] == [
        *("Activity", "InputError", "Metrics", "Plan", "Plant", "Result"),
        *("compile", "load", "save", "solve"),
    ]


def test_solve_takes_a_path_or_a_plant():
    result = pmdsl.solve(str(TOOLSHOP))
    assert result == pmdsl.solve(pmdsl.load(TOOLSHOP))
    assert (result.best.name, result.best.value) == ("corrected", 727.65)


def test_errors_carry_all_diagnostics(here):
    (here / "bad.pms").write_text("product a { route saw 1 -> mill 2 }")
    with pytest.raises(pmdsl.InputError) as caught:
        pmdsl.load("bad.pms")
    assert [(d.code, d.span.column) for d in caught.value.diagnostics] == [
        ("E201", 19),
        ("E201", 28),
    ]


@pytest.mark.parametrize(
    "options",
    [{"time_limit": 0}, {"workers": 0}, {"seed": -1}, {"iterations": 5}, {"objective": "fun"}],
)
def test_wrong_options(options):
    with pytest.raises(ValueError, match=r"time_limit|workers|seed|iterations|fun"):
        pmdsl.solve(TOOLSHOP, **options)


def test_compile_and_save(here):
    models = pmdsl.compile(EXAMPLES / "first.pms", "models", target="pyomo")
    assert (here / "models/initial/lathe-1.py").read_text() == models["initial/lathe-1.py"]
    pmdsl.save(pmdsl.solve(TOOLSHOP), "plan.json")
    assert json.loads((here / "plan.json").read_text())["best"] == "corrected"


def test_a_script_needs_no_main_guard_and_loads_nothing_heavy(here):
    (here / "shop.pms").write_text(matrix_text(1, orders=11, machines=2))
    (here / "script.py").write_text(
        "import sys, pmdsl\n"
        "cycles = pmdsl.solve('shop.pms', workers=2, time_limit=300).plans['initial'].cycles\n"
        "heavy = {'numba', 'ortools', 'pyomo', 'openpyxl'}\n"
        "print({c.solver for c in cycles}, heavy & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "script.py"], capture_output=True, text=True, env=WITH_PMDSL
    )
    assert done.stdout == "{'glpk'} set()\n"
