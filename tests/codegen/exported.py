"""Runs and edits the text of an exported model."""

import contextlib
import io
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest

import pmdsl
from tests.support import needs_glpsol

PLANTS = Path(__file__).parent / "plants"
TARGETS = [pytest.param("gmpl", marks=needs_glpsol), "pyomo"]
_DATA = {"gmpl": ("\ndata;\n", "# Names that"), "pyomo": ("# ---- Data.\n", "# Names that")}


class Run(NamedTuple):
    optimum: float | None  # only if the model calls it optimal
    printed: str


def whole(plant, target, **options):
    (text,) = pmdsl.compile(plant, scope="plant", target=target, **options).values()
    return text


def run(text, target, solver="highs", *, solve=True):
    return _run_gmpl(text, solve) if target == "gmpl" else _run_pyomo(text, solver, solve)


def script_of(text):
    script = {"__name__": "model"}
    exec(text, script)
    return script


def data_of(text, target):
    first, last = _DATA[target]
    return text.partition(first)[2].partition(last)[0]


def with_data(text, target, data):
    return text.replace(data_of(text, target), data)


def _run_gmpl(text, solve):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.mod").write_text(text, encoding="utf-8")
        command = ["glpsol", "-m", "model.mod", *["--check"] * (not solve)]
        done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    proven = not done.returncode and "OPTIMAL" in done.stdout and "warning:" not in done.stdout
    return Run(_objective(done.stdout) if proven else None, done.stdout)


def _run_pyomo(text, solver, solve):
    script, status = script_of(text), None
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            model = script["build_model"]()
        except script["DataError"] as error:
            return Run(None, f"error: {error}")
        if solve and (status := script["solve"](model, solver)) != "no solution":
            script["report"](model)
    return Run(_objective(printed.getvalue()) if status == "optimal" else None, printed.getvalue())


def _objective(printed):
    return float(printed.partition("objective: ")[2].split()[0])
