import json

import pytest

import pmdsl
from tests.support import EXAMPLES, TOOLSHOP, cli

FIRST = EXAMPLES / "first.pms"


def test_version_and_help():
    assert cli("--version").stdout == f"pmdsl {pmdsl.__version__}\n"
    for command in (
        "solve",
        "compile",
        "check",
        "evaluate",
        "verify",
        "import",
        "init",
        "fmt",
        "prepare",
        "lsp",
    ):
        assert f"  {command} " in cli("--help").stdout
        assert cli(command, "--help").exit_code == 0


@pytest.mark.parametrize(
    "arguments",
    [
        ["--time-limit", "0"],
        ["--time-limit", "nan"],
        ["--workers", "0"],
        ["--objective", "fun"],
        ["--iterations", "9"],
        ["--backend", "gmpl", "--solver", "highs"],
    ],
)
def test_wrong_usage_exits_with_2(arguments):
    assert cli("solve", FIRST, *arguments).exit_code == 2


@pytest.mark.parametrize("command", ["solve", "check", "evaluate", "fmt", "import"])
def test_a_missing_file_exits_with_1(command, here):
    result = cli(command, "none.pms")
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr.startswith("none.pms: error[E001]")


@pytest.mark.parametrize("output", ["plan.pdf", "no/plan.csv", "folder.csv"])
def test_a_bad_output_is_reported_before_the_solve(output, here, monkeypatch):
    (here / "folder.csv").mkdir()
    monkeypatch.delattr("pmdsl.jobs.solving.solve")
    result = cli("solve", FIRST, "-o", output)
    assert (result.exit_code, "E004" in result.stderr) == (1, True)


def test_warnings_and_working_stay_out_of_the_json(here):
    (here / "p.pms").write_text(
        "machine m { maintenance every 5 takes 1 used 6 }\nproduct a { route m 1 }"
    )
    result = cli("solve", "p.pms", "--format", "json", "--explain")
    assert json.loads(result.stdout)["plans"]["initial"]["sequences"] == {"m": ["pm", "a"]}
    assert "W001" in result.stderr
    assert "Step 3" in result.stderr


def test_a_csv_file_with_no_operations_is_no_plant():
    assert "give the folder" in cli("check", EXAMPLES / "turning-setups.csv").stderr


def test_a_missing_solver_gets_advice():
    result = cli("solve", FIRST, "--solver", "no-such-gurobi")
    assert (result.exit_code, "pip install gurobipy" in result.stderr) == (1, True)


def test_evaluate_times_only_the_files_plans():
    plans = json.loads(cli("evaluate", TOOLSHOP, "--format", "json").stdout)["plans"]
    assert {name: plan["metrics"]["makespan"] for name, plan in plans.items()} == {
        "published": 698.2
    }
    assert "E505" in cli("evaluate", FIRST).stderr


def test_compile_points_out_models_from_an_earlier_run(here):
    cli("compile", TOOLSHOP, "-o", "models")
    result = cli("compile", FIRST, "-o", "models")
    assert (here / "models/corrected/lathe-2.mod").exists()
    assert "m1-1.mod" in result.stderr


def test_nothing_is_overwritten_unasked(here):
    (here / "plant.pms").write_text("mine")
    cli("init", "book.xlsx")
    assert cli("init").exit_code == cli("import", "book.xlsx", "-o", "plant.pms").exit_code == 1
    assert (here / "plant.pms").read_text() == "mine"
    assert cli("init", "--force").exit_code == cli("check", "plant.pms").exit_code == 0


def test_fmt(here):
    (here / "good.pms").write_text("machine   saw")
    (here / "bad.pms").write_text("machine   {")
    assert cli("fmt", "--check", "good.pms").exit_code == 1
    assert (here / "good.pms").read_text() == "machine   saw"
    assert cli("fmt", "bad.pms", "good.pms").exit_code == 1
    assert [(here / name).read_text() for name in ("good.pms", "bad.pms")] == [
        "machine saw\n",
        "machine   {",
    ]
    assert cli("fmt", "--check", "good.pms").exit_code == 0
