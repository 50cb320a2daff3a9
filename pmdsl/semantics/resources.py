"""Checks `resource` blocks, and the lists of needs that name them."""

import math
from collections.abc import Iterable, Sequence
from itertools import product

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.plant import Calendar, Needs, Pool, Resource
from pmdsl.plant.teams import Team, teams
from pmdsl.semantics.scope import Scope, check_text, listing
from pmdsl.semantics.values import Values
from pmdsl.syntax import ast

NEVER_TOGETHER_HINT = "give them weekly hours in common; hours on single dates are not counted"


class Resources:
    def __init__(self, names: Scope[int], values: Values) -> None:
        self.all: list[Resource] = []
        self.names = names
        self.needed: set[int] = set()
        self._values, self._findings = values, values.findings
        self._units = 0

    def add(self, node: ast.Resource, calendars: Scope[Calendar], default: Calendar) -> None:
        findings = self._findings
        if node.title:
            check_text(node.title, findings)
        own = findings.single(node.body, ast.UseCalendar, "calendar")
        default = (calendars.find(own.name) if own else None) or default
        pools = tuple(
            Pool(
                self._values.whole(line.value, "the count") or 1,
                (calendars.find(line.calendar) if line.calendar else None) or default,
            )
            for line in node.body
            if isinstance(line, ast.Count)
        )
        title = node.title.text if node.title else None
        resource = Resource(node.name.text, title, pools or (Pool(1, default),))
        self._units += resource.count
        hint = "leave out what is never short"
        if len(self.all) == limits.RESOURCES:
            message = f"this resource is past the limit of {limits.RESOURCES:,} resources"
            raise findings.refuse(node.name.span, message, hint)
        if self._units > limits.UNITS:
            message = f"this resource takes the plant past the limit of {limits.UNITS:,} units"
            raise findings.refuse(node.name.span, message, hint)
        if self.names.declare(node.name, len(self.all)):
            self.all.append(resource)

    def needs(self, nodes: Sequence[ast.Need]) -> Needs:
        """Empty after an error, so that no other follows from it."""
        if not nodes:
            return ()
        needs = tuple(map(self._alternatives, nodes))
        if not all(needs) or not self.is_within_limits(nodes[0].span, needs):
            return ()
        if all(len(set(chosen)) < len(chosen) for chosen in product(*needs)):
            named = [resource for need in needs for resource in need]
            again = dict.fromkeys(own for own in named if named.count(own) > 1)
            self._findings.report(
                Code.NEED_NEVER_MET,
                nodes[-1].span,
                f"this would take two units of {self.listing(again, 'or')}, "
                "but an activity takes one unit of a resource",
                "for a second person or tool, declare a second resource",
            )
            return ()
        return needs

    def machine_needs(self, nodes: Sequence[ast.Need], machine: str, calendar: Calendar) -> Needs:
        """Of the machine's setups, its work or one of its tasks."""
        needs = self.needs(nodes)
        if needs and not any(teams(self.all, needs, Team((), calendar))):
            message = self.never_together(machine, calendar, needs)
            self._findings.report(Code.NEED_NEVER_MET, nodes[0].span, message, NEVER_TOGETHER_HINT)
            return ()
        return needs

    def is_within_limits(self, span: Span, needs: Needs, *of_machine: Needs) -> bool:
        besides = ", with those of the machine" * any(of_machine)
        count = len(needs) + max(map(len, of_machine), default=0)
        ways = self._ways(needs[: limits.NEEDS]) * max(map(self._ways, of_machine), default=1)
        if count > limits.NEEDS:
            message = f"these are {count} needs{besides}, past the limit of {limits.NEEDS}"
            hint = "leave out what is never short"
        elif ways > limits.TEAMS:
            message = (
                f"there are {ways:,} ways to meet these needs{besides}, "
                f"past the limit of {limits.TEAMS}"
            )
            hint = "make people or tools that are alike one resource, with a count"
        else:
            return True
        self._findings.report(Code.PAST_LIMIT, span, message, hint)
        return False

    def never_together(self, machine: str, calendar: Calendar, needs: Needs) -> str:
        """Names the one need that is to blame, if there is one."""
        for need in needs:
            if not any(teams(self.all, (need,), Team((), calendar))):
                return f"`{machine}` is never open together with {self.listing(need, 'or')}"
        names = [self.listing(need, "or") for need in dict.fromkeys(needs)]
        every = "both" if len(names) == 2 else "all of"
        return f"`{machine}` is never open together with {every} {' and '.join(names)}"

    def listing(self, resources: Iterable[int], joiner: str) -> str:
        return listing((self.all[resource].name for resource in resources), joiner)

    def _ways(self, needs: Needs) -> int:
        return math.prod(sum(len(self.all[own].pools) for own in need) for need in needs)

    def _alternatives(self, node: ast.Need) -> tuple[int, ...]:
        found = self.names.find_each(node.resources)
        self.needed.update(found)
        return tuple(found) if len(found) == len(node.resources) else ()
