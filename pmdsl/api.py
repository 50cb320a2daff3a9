"""The Python interface."""

import os
import weakref
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from pathlib import Path
from typing import Literal, TypeAlias

from pmdsl.base import limits
from pmdsl.base.budget import DEFAULT_SECONDS, Budget
from pmdsl.base.diagnostics import Diagnostic, Source
from pmdsl.base.files import unify_line_ends, write_folder
from pmdsl.base.reading import AS_WRITTEN, Reading, known_encoding, start_of
from pmdsl.codegen.target import Target
from pmdsl.importers.former import read_former
from pmdsl.importers.schedule_files import JsonText, ScheduleFile
from pmdsl.jobs import advancing, compiling, solving
from pmdsl.jobs.advancing.moments import duration_of, moment_of
from pmdsl.jobs.loading import checked_plant, parse_plant, started
from pmdsl.jobs.results import Metrics, Result, metrics_of, result_of
from pmdsl.jobs.verifying import verify_file
from pmdsl.plant import Objective, Plant
from pmdsl.report.files import json_file
from pmdsl.report.outputs import check_output, write_output
from pmdsl.solvers.backend import Backend, chosen_backend
from pmdsl.syntax import ast
from pmdsl.syntax.parser import Parsed, parse

_Path: TypeAlias = str | os.PathLike[str]
_Objective: TypeAlias = Literal["makespan", "downtime", "weighted-downtime", "tardiness", "setup"]

# What each plant was read from, by its identity, for `advance` to rewrite.
_TREES: dict[int, tuple[ast.File, Path]] = {}


@dataclass(frozen=True)
class Verdict:
    """What `verify` found."""

    violations: tuple[str, ...]
    metrics: Metrics | None  # of a valid schedule
    warnings: tuple[Diagnostic, ...]

    @property
    def is_valid(self) -> bool:
        return not self.violations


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
    return _checked(parse_plant(Path(path), reading)[0], Path(path), reading)


def loads(text: str, *, path: _Path = "plant.pms", starts: str | date | None = None) -> Plant:
    """Checks the text of a .pms file. Messages and `setup from` take it to stand at `path`."""
    if len(text) > limits.FILE_BYTES:
        raise ValueError(f"text must have at most {limits.FILE_BYTES:,} characters")
    parsed = parse(Source(str(path), unify_line_ends(text.removeprefix("\ufeff"))))
    return _checked(started(parsed, None if starts is None else start_of(starts)), Path(path))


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
    previous: Result | _Path | None = None,
    leeway: float | None = None,
) -> Result:
    """As `pmdsl solve`. Every plan in the result has passed the verifier."""
    optimize = optimize or previous is not None
    if leeway is not None and (previous is None or not 0 <= leeway <= limits.NUMBER):
        raise ValueError("leeway must be a percentage of 0 or more, and needs previous")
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
    loaded = _loaded(plant)
    if previous is not None:
        options = replace(options, former=read_former(loaded, _schedule(previous)))
    if leeway is not None:
        options = replace(options, leeway=Fraction(str(leeway)))
    return result_of(solving.solve(loaded, options, budget))


def verify(plant: Plant | _Path, schedule: Result | _Path) -> Verdict:
    """As `pmdsl verify`. Of a result, it checks the best plan."""
    violations, metrics, found = verify_file(_loaded(plant), _schedule(schedule))
    return Verdict(tuple(violations), metrics_of(metrics) if metrics else None, tuple(found))


def advance(
    plant: Plant | _Path,
    schedule: Result | _Path,
    output: _Path | None = None,
    *,
    to: str | date | timedelta,
    freeze: str | timedelta = timedelta(),
    force: bool = False,
) -> Plant:
    """As `pmdsl advance`. Returns the plant as it stands at `to`, and writes it to `output`."""
    moment, ahead = _moment(to), duration_of(freeze) if isinstance(freeze, str) else freeze
    if ahead < timedelta():
        raise ValueError("freeze cannot be negative")
    before, file = _loaded(plant), _schedule(schedule)
    if id(before) not in _TREES:
        raise ValueError("plant must be a path, or come from load, loads or advance, not a copy")
    if output is not None:
        advancing.check_output(Path(output), before, file, force)
    result = advancing.advance(advancing.Loaded(before, *_TREES[id(before)]), file, moment, ahead)
    if output is not None:
        advancing.write(result.loaded, Path(output))
    after, tree, path = result.loaded
    return _remembered(replace(after, warnings=(*result.warnings, *after.warnings)), tree, path)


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


def _checked(parsed: Parsed, path: Path, reading: Reading = AS_WRITTEN) -> Plant:
    return _remembered(checked_plant(parsed, path, reading), parsed.file, path)


def _remembered(plant: Plant, file: ast.File, path: Path) -> Plant:
    _TREES[id(plant)] = file, path
    weakref.finalize(plant, _TREES.pop, id(plant))
    return plant


def _schedule(schedule: Result | _Path) -> ScheduleFile:
    """A result is read by its names, as a file is, since it may be of an earlier plant."""
    if isinstance(schedule, Result):
        return JsonText(json_file.content(schedule._outcome))
    return Path(schedule)


def _moment(to: str | date | timedelta) -> datetime | timedelta:
    if isinstance(to, datetime) and to.tzinfo:
        raise ValueError("to must be on the plant's own clock, with no time zone")
    if isinstance(to, datetime | timedelta):
        return to
    return moment_of(to) if isinstance(to, str) else datetime.combine(to, time())


def _check_effort(time_limit: float, workers: int | None) -> None:
    if not 0 < time_limit <= limits.TIME_LIMIT_SECONDS:
        raise ValueError(f"time_limit must be above 0 and at most {limits.TIME_LIMIT_SECONDS:,}")
    if workers is not None and not 1 <= workers <= limits.WORKERS:
        raise ValueError(f"workers must be from 1 to {limits.WORKERS}")
