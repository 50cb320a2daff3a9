"""Warns of what a plant states, and no plan heeds."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import accumulate

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.plant import Objective, Plant
from pmdsl.semantics.findings import Findings, worded
from pmdsl.syntax import ast
from pmdsl.syntax.names import spell


def warn_of_unused_calendars(
    calendars: Iterable[ast.Name],
    default: ast.Name | None,
    users: Iterable[ast.Machine | ast.Resource],
    findings: Findings,
) -> None:
    used = {name.text for user in users for name in _calendars_of(user, default) if name}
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


def _calendars_of(
    user: ast.Machine | ast.Resource, default: ast.Name | None
) -> Iterator[ast.Name | None]:
    own = next((line.name for line in user.body if isinstance(line, ast.UseCalendar)), default)
    named = [line.calendar for line in user.body if isinstance(line, ast.Count)]
    return (name or own for name in named or [None])


def warn_of_unused_resources(
    names: Iterable[ast.Name], needed: Collection[int], findings: Findings
) -> None:
    for index, name in enumerate(names):
        if index not in needed:
            own = spell(name.text)
            hint = worded(
                name.span,
                f"write `needs {own}` after a step or a task, or `setups need {own}` "
                f"or `work needs {own}` in a machine",
                "name it among the needs of a step, a task or a machine",
            )
            message = f"nothing needs `{name.text}`, so it holds back no work"
            findings.report(Code.RESOURCE_UNUSED, name.span, message, hint)


def warn_of_ignored_priorities(plant: Plant, spans: Mapping[int, Span], findings: Findings) -> None:
    """Tardiness trades one order against another, and does so by firm dates and weights alone.

    The other objectives favour no order, and there priorities do their work in the passes.
    """
    if plant.objective is not Objective.TARDINESS or not spans:
        return
    by_rank: dict[int, list[tuple[bool, Fraction]]] = defaultdict(list)
    for order, rank in zip(plant.orders, plant.ranks, strict=True):
        by_rank[rank].append((order.is_firm, Fraction() if order.due is None else order.weight))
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
        f"give urgent orders {'a due date and ' * (order.due is None)}a larger `weight`, "
        "the cost of an hour late, or make their dates `firm`",
    )
