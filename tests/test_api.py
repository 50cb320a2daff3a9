import json
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import pytest

import pmdsl
from tests.support import EXAMPLES, TOOLSHOP, WITH_PMDSL
from tests.support.random_plants import matrix_text

HOUR = timedelta(hours=1)


def test_the_public_names():
    assert [getattr(pmdsl, name).__name__ for name in pmdsl.__all__] == [
        *("Activity", "InputError", "Metrics", "Plan", "Plant", "Result", "Verdict"),
        *("advance", "compile", "load", "loads", "save", "solve", "verify"),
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
    [
        {"time_limit": 0},
        {"workers": 0},
        {"seed": -1},
        {"iterations": 5},
        {"objective": "fun"},
        {"leeway": 1},
    ],
)
def test_wrong_options(options):
    with pytest.raises(ValueError, match=r"time_limit|workers|seed|iterations|fun|leeway"):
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


SHOP = """plant { starts 2027-01-04 06:00 }\r
machine saw\r
product a { route saw 5 }\r
product b { route saw 4 \r\n release 1 }"""


def test_text_is_checked_as_a_file_is():
    assert pmdsl.loads("\ufeff" + SHOP, path="shops/north.pms").name == "north"
    with pytest.raises(pmdsl.InputError, match=r"plant\.pms:3:19: error"):
        pmdsl.loads(SHOP.replace("saw 5", "mill 5"))


def test_verify_takes_a_result_and_raises_nothing_for_a_broken_rule():
    result = pmdsl.solve(pmdsl.loads(SHOP))
    assert pmdsl.verify(pmdsl.loads(SHOP), result) == pmdsl.Verdict((), result.best.metrics, ())
    verdict = pmdsl.verify(pmdsl.loads(SHOP.replace("saw 5", "saw 6")), result)
    assert (verdict.is_valid, verdict.metrics) == (False, None)
    assert verdict.violations[0].endswith("has 5 h, but takes 6 h")


@pytest.mark.parametrize("to", ["6h", "2027-01-04T12:00", datetime(2027, 1, 4, 12), 6 * HOUR])
def test_advance_gives_a_plant_that_advances_again(to):
    plant = pmdsl.loads(SHOP)
    result = pmdsl.solve(plant)
    noon = pmdsl.advance(plant, result, to=to)
    assert pmdsl.solve(noon).best.metrics.makespan == 3
    assert pmdsl.solve(pmdsl.advance(noon, result, to=HOUR)).best.metrics.makespan == 2


@pytest.mark.parametrize(
    "options",
    [{"to": "soon"}, {"to": datetime(2027, 1, 5, tzinfo=UTC)}, {"to": HOUR, "freeze": -HOUR}],
)
def test_wrong_options_of_advance(options):
    with pytest.raises(ValueError, match=r"give a date|time zone|negative"):
        pmdsl.advance(pmdsl.loads(SHOP), "plan.json", **options)


@pytest.mark.usefixtures("kernels")
def test_the_leeway_decides_whether_a_small_gain_is_worth_a_change():
    text = "machine m \n product a { route m 9 \n due %s } \n product b { route m 9 \n due 1 }"
    before, plant = pmdsl.solve(pmdsl.loads(text % 10)), pmdsl.loads(text % "0 \n weight 1.01")
    found = [pmdsl.solve(plant, previous=before, leeway=own, time_limit=3) for own in (None, 0)]
    assert [result.best.changed for result in found] == [0, 2]
