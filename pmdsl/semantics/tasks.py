"""Checks a machine's maintenance tasks."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.units import decimal, show_duration
from pmdsl.plant import PIECE, Basis, Calendar, Maintenance
from pmdsl.semantics.findings import worded
from pmdsl.semantics.resources import Resources
from pmdsl.semantics.scope import Scope
from pmdsl.semantics.values import Values
from pmdsl.syntax import ast
from pmdsl.syntax.statements import is_pm_visit

_Line: TypeAlias = ast.Maintenance | ast.DatedMaintenance


def show_reading(task: Maintenance, amount: int) -> str:
    return show_pieces(amount) if task.basis is Basis.PIECES else show_duration(amount)


def show_pieces(amount: int) -> str:
    return f"{decimal(Fraction(amount, PIECE), 6)} piece{'s' * (amount != PIECE)}"


def interval_of(task: Maintenance) -> str:
    """Follows "its" or "that machine's"."""
    which = f"`{task.name}`" if task.name else "PM"
    return f"{which} interval of {show_reading(task, task.interval)}"


def task_named(tasks: Sequence[Maintenance], name: ast.Name | None) -> int | None:
    """`pm` is the first task, `pm/oil` names one, and `pm/2` is the second."""
    if name is None:
        return 0 if tasks else None
    by_place = {str(index + 1): index for index in range(len(tasks))}
    return (by_place | {task.name: at for at, task in enumerate(tasks)}).get(name.text)


def check_tasks(
    node: ast.Machine, calendar: Calendar, resources: Resources, values: Values
) -> tuple[Maintenance, ...]:
    findings = values.findings
    lines = [line for line in node.body if isinstance(line, _Line)]
    if len(lines) > limits.TASKS:
        message = f"this task is past the limit of {limits.TASKS} on one machine"
        raise findings.refuse(lines[limits.TASKS].span, message, "join tasks that go together")
    unread = [word for line in node.body if isinstance(line, ast.Invalid) for word in line.words]
    names: Scope[_Line] = Scope("task", findings, unread)
    checked: dict[_Line, Maintenance] = {}
    for line in _distinct(lines, names, values):
        task = _metered(line, values) if isinstance(line, ast.Maintenance) else _dated(line, values)
        needs = resources.machine_needs(line.needs, node.name.text, calendar)
        if task:
            checked[line] = replace(task, name=line.name.text if line.name else None, needs=needs)
    places = {line: index for index, line in enumerate(checked)}
    tasks = tuple(
        replace(task, covers=tuple(places[o] for o in _covered(line, names, values) if o in places))
        for line, task in checked.items()
    )
    begun = _in_hand(node, tasks)
    for index, line in enumerate(checked):
        if begun is None or index not in (begun, *tasks[begun].covers):
            _warn_if_overdue(node, line, tasks[index], values)
    return tasks


def _distinct(lines: list[_Line], names: Scope[_Line], values: Values) -> list[_Line]:
    unnamed = [line for line in lines if line.name is None]
    for line in unnamed[1:]:
        hint = worded(
            line.span, "name each task, like `maintenance oil every ...`", "name each task"
        )
        values.findings.duplicate("`maintenance` with no name", line.span, unnamed[0].span, hint)
    return [
        line
        for line in lines
        if (names.declare(line.name, line) if line.name else line is unnamed[0])
    ]


def _metered(line: ast.Maintenance, values: Values) -> Maintenance | None:
    basis = Basis.PIECES if isinstance(line.every, ast.Pieces) else Basis.HOURS
    interval, duration = _reading(line.every, basis, values), values.duration(line.takes)
    used = (_reading(line.used, basis, values) if line.used else None) or 0
    if interval == 0:
        counts = "pieces" if basis is Basis.PIECES else "operating hours"
        values.findings.report(
            Code.OUT_OF_RANGE,
            line.every.span,
            "a PM interval of 0 leaves no time to work",
            f"give the {counts} between two PMs, or remove the maintenance",
        )
    return Maintenance(interval, duration or 0, used, basis=basis) if interval else None


def _reading(node: ast.Amount, basis: Basis, values: Values) -> int | None:
    """A bare number counts what the meter counts."""
    if basis is Basis.HOURS and isinstance(node, ast.Duration):
        return values.duration(node)
    if basis is Basis.PIECES and (isinstance(node, ast.Pieces) or node.unit is None):
        return values.pieces(node.amount)
    message, hint = f"this task's meter counts {basis}", f"give its reading in {basis} too"
    values.findings.report(Code.TASK_RULE, node.span, message, hint)
    return None


def _dated(line: ast.DatedMaintenance, values: Values) -> Maintenance | None:
    earliest = values.moment(line.earliest) if line.earliest else None
    due, duration = values.moment(line.due, end_of_day=True), values.duration(line.takes)
    if due is None:
        return None
    if earliest is not None and earliest > due:
        message, hint = "this task is due before it may start", "put the earlier first"
        values.findings.report(Code.BACKWARD_PERIOD, line.due.span, message, hint)
    return Maintenance(0, duration or 0, basis=Basis.DATE, earliest=max(0, earliest or 0), due=due)


def _covered(line: _Line, names: Scope[_Line], values: Values) -> list[_Line]:
    covered: list[_Line] = []
    for other, name in names.find_each(line.covers).items():
        if other is line:
            message, hint = f"`{name.text}` covers itself", "a task always resets its own meter"
        elif isinstance(other, ast.DatedMaintenance):
            message = f"`{name.text}` has a date, so it has no meter that a task could reset"
            hint = "a dated task is always done; remove it here"
        else:
            covered.append(other)
            continue
        values.findings.report(Code.TASK_RULE, name.span, message, hint)
    return covered


def _in_hand(node: ast.Machine, tasks: Sequence[Maintenance]) -> int | None:
    for line in node.body:
        if isinstance(line, ast.RunningPm):
            return task_named(tasks, line.task)
        if isinstance(line, ast.SettingUp) and is_pm_visit(line.visit):
            return task_named(tasks, line.visit.task)
    return None


def _warn_if_overdue(node: ast.Machine, line: _Line, task: Maintenance, values: Values) -> None:
    if isinstance(line, ast.Maintenance) and line.used and task.used > task.interval:
        span = line.used.span
        shown = show_reading(task, task.used), show_reading(task, task.interval)
        reason = f"the meter shows {' of '.join(shown)}"
    elif isinstance(line, ast.DatedMaintenance) and task.due is not None and task.due <= 0:
        span, reason = line.due.span, "its date has passed when the plan starts"
    else:
        return
    what = f"`{task.name}`" if task.name else "maintenance"
    values.findings.report(
        Code.METER_OVERDUE,
        span,
        f"{what} on `{node.name.text}` is overdue: {reason}",
        "every plan starts this machine's work with a PM",
    )
