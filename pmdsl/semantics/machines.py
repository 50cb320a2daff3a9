"""Checks what a `machine` block says of the machine alone. Its setups are checked later."""

from dataclasses import replace
from fractions import Fraction

from pmdsl.base.codes import Code
from pmdsl.base.units import show_duration
from pmdsl.plant import Calendar, Machine, Maintenance, Setups
from pmdsl.plant.calendar import merged
from pmdsl.semantics.scope import Scope, check_text
from pmdsl.semantics.values import Values
from pmdsl.syntax import ast


def check_machine(
    node: ast.Machine, calendars: Scope[Calendar], default: Calendar, values: Values
) -> Machine:
    findings = values.findings
    if node.title:
        check_text(node.title, findings)
    weight = findings.single(node.body, ast.Weight, "weight")
    own = findings.single(node.body, ast.UseCalendar, "calendar")
    calendar = (calendars.find(own.name) if own else None) or default
    return Machine(
        name=node.name.text,
        title=node.title.text if node.title else None,
        tasks=tuple(filter(None, [_maintenance(node, values)])),
        setups=Setups(),
        last=None,
        calendar=_with_down_windows(calendar, node, values),
        weight=(values.amount(weight.value, "a weight") or Fraction()) if weight else None,
    )


def check_weights(nodes: list[ast.Machine], machines: list[Machine], values: Values) -> None:
    weighted = [machine for machine in machines if machine.weight is not None]
    if not weighted:
        return
    for node, machine in zip(nodes, machines, strict=True):
        if machine.weight is None and not any(isinstance(item, ast.Invalid) for item in node.body):
            values.findings.report(
                Code.MACHINE_WEIGHTS,
                node.name.span,
                f"`{machine.name}` has no weight, but `{weighted[0].name}` has one",
                "give every machine a weight, or none",
            )
    if not values.findings.errors and not any(machine.weight for machine in weighted):
        message, hint = "every machine's weight is 0", "make at least one larger, or remove them"
        values.findings.report(Code.MACHINE_WEIGHTS, nodes[0].name.span, message, hint)


def _maintenance(node: ast.Machine, values: Values) -> Maintenance | None:
    line = values.findings.single(node.body, ast.Maintenance, "maintenance")
    if line is None:
        return None
    interval, duration = values.duration(line.every), values.duration(line.takes)
    used = (values.duration(line.used) if line.used else None) or 0
    if interval == 0:
        values.findings.report(
            Code.OUT_OF_RANGE,
            line.every.span,
            "a PM interval of 0 leaves no time to work",
            "give the operating hours between two PMs, or remove the maintenance",
        )
    if not interval:
        return None
    if line.used and used > interval:
        values.findings.report(
            Code.METER_OVERDUE,
            line.used.span,
            f"maintenance on `{node.name.text}` is overdue: the meter shows "
            f"{show_duration(used)} of {show_duration(interval)}",
            "every plan starts this machine's work with a PM",
        )
    return Maintenance(interval, duration or 0, used)


def _with_down_windows(calendar: Calendar, node: ast.Machine, values: Values) -> Calendar:
    windows = []
    for line in node.body:
        if isinstance(line, ast.Down):
            start, end = values.moment(line.start), values.moment(line.end, end_of_day=True)
            if start is not None and end is not None and values.is_forward(line, start, end):
                windows.append((max(0, start), end))
    if not windows:
        return calendar
    return replace(calendar, closures=merged([*calendar.closures, *windows]))
