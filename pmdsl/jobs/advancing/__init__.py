"""Writes a plant as it stands at a later moment, if a schedule was followed until then."""

import os
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, Source, problem
from pmdsl.base.files import check_writable, is_among, legible, write_atomically
from pmdsl.base.units import Time
from pmdsl.importers.schedule_files import ScheduleFile
from pmdsl.jobs.advancing.followed import followed
from pmdsl.jobs.advancing.nodes import Nodes
from pmdsl.jobs.advancing.orders import Progress
from pmdsl.jobs.advancing.plans import advanced_plan
from pmdsl.jobs.advancing.rewriting import rewritten
from pmdsl.jobs.advancing.setup_files import with_paths_from, with_setups_loaded
from pmdsl.jobs.advancing.standing import standings
from pmdsl.jobs.loading import checked_plant
from pmdsl.plant import Basis, Plant
from pmdsl.semantics.values import since
from pmdsl.syntax import ast
from pmdsl.syntax.formatter import format_file
from pmdsl.syntax.parser import parse

_MICROSECOND = timedelta(microseconds=1)


class Loaded(NamedTuple):
    plant: Plant
    file: ast.File
    path: Path  # where its text stands


class Advanced(NamedTuple):
    loaded: Loaded
    finished: list[str]  # orders
    warnings: list[Diagnostic]  # of the schedule and the file's own plans


def advance(
    loaded: Loaded, schedule: ScheduleFile, to: datetime | timedelta, freeze: timedelta
) -> Advanced:
    """`to` may be a time from the plant's start."""
    plant, file, path = loaded
    moment, ahead = _moment(plant, to), freeze // _MICROSECOND
    activities, warnings = followed(plant, schedule, moment + ahead)
    nodes = Nodes(plant, file.source, moment, standings(plant, activities, moment, ahead))
    finished = Progress(nodes).finished
    if len(finished) == len(plant.orders):
        end = plant.moment(max(own.end for own in activities if own.operation is not None))
        message = f"no work is left at {_when(plant.moment(moment))}: it all ends by {_when(end)}"
        hint = "choose an earlier moment, or add the new orders first"
        raise problem(Code.CANNOT_ADVANCE, message, plant.source, hint)
    pieces: dict[int, int] = {}
    plans: dict[str, ast.Plan | None] = {}

    def written() -> Loaded:
        text = legible(format_file(rewritten(file, nodes, pieces, plans)))
        parsed = parse(Source(f"{path} (advanced)", text))
        return Loaded(
            replace(checked_plant(parsed, path, plant.reading), name=plant.name), parsed.file, path
        )

    result = written()
    # The checker works out the pieces that are left from the time, and the meters must agree.
    pieces.update(_pieces_left(result.plant))
    if pieces:
        result = written()
    if plant.plans:
        plans.update(_plans(file, nodes, result.plant, warnings))
        result = written()
    return Advanced(result, finished, warnings)


def check_output(output: Path, plant: Plant, schedule: ScheduleFile, force: bool) -> None:
    """Raises now what would stop `write` after the work is done."""
    if output.suffix.lower() not in (".pms", ".xlsx"):
        message, hint = "this is not the kind of file written", "end the name in .pms or .xlsx"
    elif is_among(output, [str(schedule), *plant.inputs[1:]]):
        message, hint = "this file is read here, and holds no plant", "choose another name"
    elif os.path.lexists(output) and not force:
        is_input = is_among(output, plant.inputs[:1])
        message = "this is the plant to advance" if is_input else "this file exists already"
        hint = "choose another name, or add --force to overwrite it"
    else:
        return check_writable(output)
    raise problem(Code.UNWRITABLE_FILE, message, str(output), hint)


def write(loaded: Loaded, output: Path) -> None:
    if output.suffix.lower() == ".pms":
        write_atomically(output, format_file(with_paths_from(loaded.file, loaded.path, output)))
        return
    from pmdsl.importers.plant_workbook import workbook_of

    write_atomically(
        output, workbook_of(with_setups_loaded(loaded.file, loaded.path, loaded.plant.reading))
    )


def _when(moment: datetime) -> str:
    return f"{moment:%a %Y-%m-%d %H:%M}"


def _moment(plant: Plant, to: datetime | timedelta) -> Time:
    if plant.starts is None:
        hint = "give it one, such as `plant { starts 2027-01-04 06:00 }`, or add --starts"
        raise problem(Code.NO_START, "only a plant with a start can advance", plant.source, hint)
    moment = to // _MICROSECOND if isinstance(to, timedelta) else since(plant.starts, to)
    if moment < 0:
        message = f"this moment is before the plant's start, {_when(plant.starts)}"
        raise problem(Code.CANNOT_ADVANCE, message, plant.source, "choose a later one")
    if moment >= since(plant.starts, datetime(limits.YEARS.stop, 1, 1)):
        message = f"this moment is past the year {limits.YEARS[-1]}"
        raise problem(Code.CANNOT_ADVANCE, message, plant.source, "choose an earlier one")
    return moment


def _pieces_left(plant: Plant) -> Iterator[tuple[int, int]]:
    for index, machine in enumerate(plant.machines):
        if any(task.basis is Basis.PIECES for task in machine.tasks):
            running = (work.item for work in machine.in_hand if work.item in plant.running)
            yield from ((index, plant.operations[item].pieces) for item in running)


def _plans(
    file: ast.File, nodes: Nodes, after: Plant, warnings: list[Diagnostic]
) -> Iterator[tuple[str, ast.Plan | None]]:
    for node in file.body:
        if isinstance(node, ast.Plan):
            plan = advanced_plan(nodes, node, after)
            if plan is None:
                message = f"the plan `{node.name.text}` would deadlock behind the frozen work"
                hint = "it is left out; write it again if you still want it"
                warnings.append(Diagnostic(Code.PLAN_LEFT_OUT, message, node.name.span, hint))
            yield node.name.text, plan
