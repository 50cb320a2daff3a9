"""What tests in several folders share."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from pmdsl.base.budget import Budget
from pmdsl.base.diagnostics import Source
from pmdsl.cli.app import app
from pmdsl.jobs import solving
from pmdsl.jobs.loading import check_parsed, checked_plant
from pmdsl.syntax.parser import parse

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
TOOLSHOP = EXAMPLES / "toolshop.pms"
FORTNIGHT = EXAMPLES / "fortnight.pms"
PMDSL = [sys.executable, "-m", "pmdsl"]
WITH_PMDSL = os.environ | {"PYTHONPATH": str(ROOT)}

needs_glpsol = pytest.mark.skipif(
    not shutil.which("glpsol"), reason="glpsol is not installed (Debian: glpk-utils)"
)
needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


def plant_of(text):
    return checked_plant(parse(Source("plant.pms", text)), Path("plant.pms"))


def diagnostics_of(text):
    return check_parsed(parse(Source("plant.pms", text)), Path("plant.pms")).diagnostics


def solved(plant, **options):
    """With time to spare, so that a busy machine changes no result."""
    plant = plant_of(plant) if isinstance(plant, str) else plant
    return solving.solve(plant, solving.Options(**options), Budget.of(600))


def labels(plant, sequences):
    pairs = zip(plant.machines, sequences, strict=True)
    return {machine.name: " ".join(map(plant.label, items)) for machine, items in pairs}


def cli(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def printed_by(*command):
    """The `key: value` lines that a standalone model prints."""
    environment = os.environ | {"PYTHONUTF8": "1"}
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=environment)
    assert done.returncode == 0, done.stdout + done.stderr
    pairs = (line.partition(": ") for line in done.stdout.splitlines())
    return {key: value for key, _, value in pairs}


def assert_snapshot(path, text):
    """`UPDATE_SNAPSHOTS=1` rewrites the file."""
    if os.environ.get("UPDATE_SNAPSHOTS"):
        path.write_text(text, encoding="utf-8")
    assert text == path.read_text(encoding="utf-8")
