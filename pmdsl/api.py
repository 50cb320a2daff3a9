"""The Python interface."""

import os
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Literal, TypeAlias

from pmdsl.base import limits
from pmdsl.base.budget import DEFAULT_SECONDS, Budget
from pmdsl.base.files import write_folder
from pmdsl.codegen.target import Target
from pmdsl.importers.reading import Reading, known_encoding, start_of
from pmdsl.jobs import compiling, solving
from pmdsl.jobs.loading import load_plant
from pmdsl.jobs.results import Result, result_of
from pmdsl.plant import Objective, Plant
from pmdsl.report.outputs import check_output, write_output
from pmdsl.solvers.backend import Backend, chosen_backend

_Path: TypeAlias = str | os.PathLike[str]
_Objective: TypeAlias = Literal["makespan", "downtime", "weighted-downtime", "tardiness", "setup"]


def load(
    path: _Path,
    *,
    columns: Mapping[str, str] | None = None,
    starts: str | date | None = None,
    encoding: str | None = None,
) -> Plant:
    """Reads and checks a .pms file, a workbook, a CSV file or a folder of CSV files.

    The options are `--column` (fields by heading), `--starts` and `--encoding`.
    Raises `InputError`, which holds every problem found.
    """
    reading = Reading(
        dict(columns or {}),
        None if starts is None else start_of(starts),
        None if encoding is None else known_encoding(encoding),
    )
    return load_plant(Path(path), reading)


def solve(
    plant: Plant | _Path,
    *,
    objective: _Objective | None = None,
    optimize: bool = False,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    backend: Literal["gmpl", "pyomo"] | None = None,
    solver: str = "glpk",
) -> Result:
    """As `pmdsl solve`. Every plan in the result has passed the verifier."""
    seconds = DEFAULT_SECONDS if time_limit is None else time_limit
    _check_effort(seconds, workers)
    if seed < 0:
        raise ValueError("seed cannot be negative")
    if iterations is not None and (iterations < 1 or not optimize):
        raise ValueError("iterations must be positive, and needs optimize=True")
    budget = Budget.of(seconds)
    options = solving.Options(
        objective=Objective(objective) if objective else None,
        optimize=optimize,
        seconds=seconds,
        workers=workers,
        seed=seed,
        iterations=iterations,
        backend=chosen_backend(Target(backend) if backend else None, solver),
        waits_for_compiling=time_limit is None,
    )
    return result_of(solving.solve(_loaded(plant), options, budget))


def compile(
    plant: Plant | _Path,
    folder: _Path | None = None,
    *,
    target: Literal["gmpl", "pyomo"] = "gmpl",
    scope: Literal["machine", "plant"] = "machine",
    objective: _Objective | None = None,
    editable: bool = False,
    time_limit: float = DEFAULT_SECONDS,
    workers: int | None = None,
) -> Mapping[str, str]:
    """As `pmdsl compile`. Returns each model's text by its path, and writes them to `folder`."""
    _check_effort(time_limit, workers)
    if scope == "plant":
        chosen = Objective(objective) if objective else None
        models = compiling.plant_model(_loaded(plant), chosen, Target(target), editable)
    elif scope == "machine":
        budget = Budget.of(time_limit)
        backend = Backend(Target(target))
        options = solving.Options(seconds=time_limit, workers=workers, backend=backend)
        models = compiling.machine_models(_loaded(plant), options, budget, editable=editable)
    else:
        raise ValueError("scope must be 'machine' or 'plant'")
    if folder is not None:
        write_folder(Path(folder), models)
    return models


def save(result: Result, path: _Path) -> None:
    """Writes .json, .csv, .xlsx, .html or .svg, by the extension."""
    check_output(Path(path), result._outcome.plant.inputs)
    write_output(Path(path), result._outcome)


def _loaded(plant: Plant | _Path) -> Plant:
    return plant if isinstance(plant, Plant) else load(plant)


def _check_effort(time_limit: float, workers: int | None) -> None:
    if not 0 < time_limit <= limits.TIME_LIMIT_SECONDS:
        raise ValueError(f"time_limit must be above 0 and at most {limits.TIME_LIMIT_SECONDS:,}")
    if workers is not None and not 1 <= workers <= limits.WORKERS:
        raise ValueError(f"workers must be from 1 to {limits.WORKERS}")
