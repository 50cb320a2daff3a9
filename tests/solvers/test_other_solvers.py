"""Solvers other than our own GLPK, and the machines that they run on."""

import importlib.util
import os
import shutil
import subprocess
import sys

import pytest

import pmdsl
from tests.codegen.exported import run, script_of
from tests.support import TOOLSHOP, WITH_PMDSL, cli, needs_glpsol, needs_posix, plant_of
from tests.support.random_plants import matrix_text

needs_cbc = pytest.mark.skipif(not shutil.which("cbc"), reason="cbc is not installed")
CBC = pytest.param("CBC", marks=needs_cbc)
SLASHES = """
machine "saw/1" { maintenance every 5 takes 1 \n setup * -> * 0.5 }
machine mill
product "a/b" { route "saw/1" 2 -> mill 1 -> "saw/1" 1.5 }
product c { route "saw/1" 2 -> mill 1 }
"""


@pytest.fixture(scope="module")
def cycle():
    return pmdsl.compile(TOOLSHOP, target="pyomo")["initial/m1-1.py"]


@pytest.mark.parametrize("solver", ["GLPK", "HiGHS", "appsi_highs", "APPSI_HiGHS", CBC])
def test_a_file_takes_a_solver_in_any_case(solver, cycle):
    assert run(cycle, "pyomo", solver).optimum == 57.4


@pytest.mark.parametrize("solver", ["APPSI_HiGHS", CBC])
def test_solve_takes_a_solver_in_any_case(solver):
    result = pmdsl.solve(TOOLSHOP, solver=solver, workers=1, time_limit=600)
    assert {(c.status, c.solver) for c in result.best.cycles} == {("optimal", solver.lower())}


@needs_cbc
def test_a_relaxation_from_cbc_is_no_solution(tmp_path):
    plant = plant_of(matrix_text(1, orders=9, machines=4))
    pmdsl.compile(plant, tmp_path, target="pyomo", scope="plant")
    command = [sys.executable, tmp_path / "plant.py", "--solver", "cbc", "--time-limit", "0.2"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "status: no solution\n")


@needs_posix
def test_cplex_is_asked_for_no_gap(cycle, tmp_path):
    program = tmp_path / "cplex"
    program.write_text(f'#!/bin/sh\n[ "$1" = -c ] || cat >> "{tmp_path}/asked"\n')
    program.chmod(0o755)
    (tmp_path / "cycle.py").write_text(cycle, encoding="utf-8")
    command = [sys.executable, tmp_path / "cycle.py", "--solver", "CPLEX", "--time-limit", "7"]
    path = f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(command, capture_output=True, env=os.environ | {"PATH": path})
    asked = (tmp_path / "asked").read_text().splitlines()
    assert {"set mip tolerances mipgap 0", "set timelimit 7.0"} <= set(asked)


@pytest.mark.skipif(
    bool(shutil.which("cplex") or importlib.util.find_spec("cplex")), reason="CPLEX is installed"
)
@pytest.mark.parametrize(
    ("solver", "hint"), [("CPLEX", "--solver cplex_direct"), ("cplex_direct", "pip install cplex")]
)
def test_the_hint_for_cplex_fits_the_interface(solver, hint):
    output = cli("solve", TOOLSHOP, "--solver", solver).output
    assert hint in " ".join(output.split())


def test_a_solver_with_no_known_gap_option_must_show_equal_bounds(cycle):
    script = script_of(cycle)
    script["OPTIONS"].clear()
    assert script["solve"](script["build_model"](), "highs") == "optimal"


@needs_glpsol
@pytest.mark.parametrize("reader", ["highs", pytest.param("cbc", marks=needs_cbc)])
@pytest.mark.parametrize("scope", ["machine", "plant"])
def test_other_solvers_read_the_lp_file_that_glpsol_writes(scope, reader, tmp_path):
    name, text = next(iter(pmdsl.compile(plant_of(SLASHES), tmp_path, scope=scope).items()))
    lp = tmp_path / "model.lp"
    subprocess.run(["glpsol", "-m", tmp_path / name, "--check", "--wlp", lp], check=True)
    assert "@" in lp.read_text()
    if reader == "cbc":
        printed = subprocess.run(["cbc", lp, "solve"], capture_output=True, text=True).stdout
        assert "illegal" not in printed
        value = float(printed.partition("Objective value:")[2].split()[0])
    else:
        import highspy

        highs = highspy.Highs()
        assert highs.readModel(str(lp)) == highspy.HighsStatus.kOk
        highs.run()
        value = highs.getObjectiveValue()
    assert value == pytest.approx(run(text, "gmpl").optimum, abs=1e-5)


@pytest.fixture(scope="module")
def in_danish(tmp_path_factory):
    """Runs Python code after `setlocale` to a locale with a decimal comma."""
    folder = tmp_path_factory.mktemp("locales")
    if shutil.which("localedef"):
        subprocess.run(["localedef", "-i", "da_DK", "-f", "UTF-8", folder / "da_DK.UTF-8"])
    if not (folder / "da_DK.UTF-8" / "LC_NUMERIC").exists():
        pytest.skip("localedef cannot make da_DK (Debian: locales)")
    environment = WITH_PMDSL | {"LOCPATH": str(folder), "LC_ALL": "da_DK.UTF-8"}

    def printed_by(code):
        comma = "assert locale.localeconv()['decimal_point'] == ','"
        code = f"import locale; locale.setlocale(locale.LC_ALL, ''); {comma}\n{code}\n{comma}"
        command = [sys.executable, "-c", code]
        done = subprocess.run(command, capture_output=True, text=True, env=environment)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return printed_by


def test_the_api_under_a_decimal_comma(in_danish):
    printed = in_danish(
        f"import pmdsl; plant = pmdsl.load({str(TOOLSHOP)!r})\n"
        "for backend in 'gmpl', 'pyomo':\n"
        "    best = pmdsl.solve(plant, backend=backend, workers=1, time_limit=600).best\n"
        "    print(best.value, {c.solver for c in best.cycles})\n"
        "print(pmdsl.compile(plant, time_limit=600)['initial/m1-1.mod'], end='')"
    )
    assert printed == "727.65 {'glpk'}\n" * 2 + pmdsl.compile(TOOLSHOP)["initial/m1-1.mod"]


@pytest.mark.parametrize("solver", ["glpk", "highs", CBC])
def test_an_exported_file_under_a_decimal_comma(solver, in_danish, tmp_path):
    pmdsl.compile(plant_of(SLASHES), tmp_path, target="pyomo", scope="plant")
    printed = in_danish(
        f"import sys; sys.path.append({str(tmp_path)!r}); import plant\n"
        f"model = plant.build_model(); print(plant.solve(model, {solver!r}, 60.5))\n"
        "plant.report(model)"
    )
    assert printed.startswith("optimal\nobjective: 7\n")
