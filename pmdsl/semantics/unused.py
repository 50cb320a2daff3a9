"""Warns of what a plant states, and no plan heeds."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import accumulate

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.plant import Objective, Plant
from pmdsl.semantics.findings import Findings
from pmdsl.syntax import ast
from pmdsl.syntax.names import spell


def warn_of_unused_calendars(
    calendars: Iterable[ast.Name],
    default: ast.Name | None,
    machines: Iterable[ast.Machine],
    findings: Findings,
) -> None:
    used = set()
    for machine in machines:
        own = (line.name for line in machine.body if isinstance(line, ast.UseCalendar))
        if name := next(own, default):
            used.add(name.text)
    for name in calendars:
        if name.text in used:
            continue
        if default and default.text == name.text:
            hint = "it is the plant's calendar, but every machine names another"
        elif name.span.source.is_table:
            hint = "name it in the machines' column `Calendar`, or as the plant's `calendar`"
        else:
            hint = f"write `calendar {spell(name.text)}` in a machine, or in `plant` for them all"
        message = f"no machine uses the calendar `{name.text}`, so its hours hold for nothing"
        findings.report(Code.CALENDAR_UNUSED, name.span, message, hint)


def warn_of_ignored_priorities(plant: Plant, spans: Mapping[int, Span], findings: Findings) -> None:
    """Tardiness trades one order against another, and does so by weight alone.

    The other objectives favour no order, and there priorities do their work in the passes.
    """
    if plant.objective is not Objective.TARDINESS or not spans:
        return
    by_rank: dict[int, list[Fraction]] = defaultdict(list)
    for order, rank in zip(plant.orders, plant.ranks, strict=True):
        by_rank[rank].append(Fraction() if order.due is None else order.weight)
    levels = [by_rank[rank] for rank in sorted(by_rank)]
    heaviest = accumulate(map(max, levels), max)
    is_favoured = any(most > min(below) for most, below in zip(heaviest, levels[1:], strict=False))
    if len(levels) == 1 or is_favoured:
        return
    first = plant.ranks.index(1)
    order = plant.orders[first]
    findings.report(
        Code.PRIORITY_IGNORED,
        spans[first],
        f"the objective `tardiness` ignores priorities, so `{order.name}` may be made to wait "
        "for a less urgent order",
        f"give urgent orders {'a due date and ' * (order.due is None)}a larger `weight`: "
        "the cost of an hour late",
    )
