"""Checks what a `machine` block says of the machine alone. Its setups are checked later."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.plant import Calendar, Machine, Needs, Setups, Window
from pmdsl.plant.calendar import merged
from pmdsl.semantics.calendars import less
from pmdsl.semantics.findings import Findings
from pmdsl.semantics.resources import Resources
from pmdsl.semantics.scope import Scope, check_text
from pmdsl.semantics.tasks import check_tasks
from pmdsl.semantics.values import Values
from pmdsl.syntax import ast

_ONE_AT_A_TIME = {
    ast.Maintenance: "maintenance",
    ast.DatedMaintenance: "maintenance",
    ast.RunningPm: "maintenance",
    ast.SetupsNeed: "setups",
    ast.SettingUp: "setups",
}


def check_machine(
    node: ast.Machine,
    calendars: Scope[Calendar],
    default: Calendar,
    resources: Resources,
    values: Values,
) -> Machine:
    findings = values.findings
    if node.title:
        check_text(node.title, findings)
    weight = findings.single(node.body, ast.Weight, "weight")
    own = findings.single(node.body, ast.UseCalendar, "calendar")
    calendar = (calendars.find(own.name) if own else None) or default
    if outages := merged(_down_windows(node, values)):
        closures = merged([*calendar.closures, *outages])
        extras = less(calendar.extras, outages)
        calendar = replace(calendar, closures=closures, extras=extras, outages=outages)

    def needs(line: ast.SetupsNeed | ast.WorkNeeds | None) -> Needs:
        return resources.machine_needs(line.needs, node.name.text, calendar) if line else ()

    machine = Machine(
        name=node.name.text,
        title=node.title.text if node.title else None,
        tasks=check_tasks(node, calendar, resources, values),
        setups=Setups(),
        last=None,
        calendar=calendar,
        weight=(values.amount(weight.value, "a weight") or Fraction()) if weight else None,
        holds=_holds(findings.single(node.body, ast.Holds, "holds"), values),
        setup_needs=needs(findings.single(node.body, ast.SetupsNeed, "setups need")),
        work_needs=needs(findings.single(node.body, ast.WorkNeeds, "work needs")),
    )
    for line in node.body:
        if what := _ONE_AT_A_TIME.get(type(line)):
            check_holds_one(machine, what, line.span, findings)
    return machine


def check_holds_one(machine: Machine, what: str, span: Span, findings: Findings) -> None:
    if machine.holds != 1:
        findings.report(
            Code.HOLDS_SEVERAL,
            span,
            f"`{machine.name}` holds several batches at once, so it can have no {what}",
            "count that time as part of the work, or make each of its places a machine",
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


def _holds(line: ast.Holds | None, values: Values) -> int | None:
    if line is None or line.count is None:
        return None if line else 1
    count = values.whole(line.count, "the number of batches") or 1
    if count > limits.UNITS:
        message = f"this is past the limit of {limits.UNITS:,} batches at once"
        values.findings.report(Code.PAST_LIMIT, line.count.span, message, "write `any` instead")
    return count


def _down_windows(node: ast.Machine, values: Values) -> Iterator[Window]:
    for line in node.body:
        if isinstance(line, ast.Down):
            start, end = values.moment(line.start), values.moment(line.end, end_of_day=True)
            if start is not None and end is not None and values.is_forward(line, start, end):
                yield max(0, start), end
