"""Checks a hand-written plan: complete, inside every PM interval, and free of deadlock."""

from collections import defaultdict
from typing import NamedTuple

from pmdsl.base.codes import Code
from pmdsl.base.units import show_duration
from pmdsl.plant import PM, Plant, Sequences
from pmdsl.schedule.deadlock import DeadlockError, running_order
from pmdsl.schedule.plan import CORRECTED, INITIAL, OPTIMIZED
from pmdsl.semantics.scope import Scope, listing
from pmdsl.semantics.values import Values
from pmdsl.syntax import ast, names

RESERVED_PLAN_NAMES = (INITIAL, CORRECTED, OPTIMIZED)


class _Mention(NamedTuple):
    machine: int
    place: int
    visit: ast.Visit


class PlanChecker:
    def __init__(
        self, plant: Plant, machines: Scope[int], orders: Scope[int], values: Values
    ) -> None:
        self._plant, self._machines, self._orders = plant, machines, orders
        self._values, self._findings = values, values.findings

    def check(self, node: ast.Plan, *, names_only: bool) -> Sequences:
        """`names_only` is for a plant with errors, against which little else can be judged."""
        errors = self._findings.errors
        lines, mentions = self._read_lines(node)
        if names_only or any(isinstance(line, ast.Invalid) for line in node.body):
            return ()
        misnamed = self._findings.errors > errors
        items = [[PM] * len(line) for line in lines]
        for order in range(len(self._plant.orders)):
            for operation, mention in self._match_steps(order, mentions[order]).items():
                items[mention.machine][mention.place] = operation
        sequences = tuple(map(tuple, items))
        if not misnamed:
            self._check_complete(node, sequences)
        is_complete = self._findings.errors == errors
        for machine, sequence in enumerate(sequences):
            self._check_meter(machine, sequence, lines[machine])
        if is_complete:
            self._check_deadlock(node, sequences)
        return sequences

    def _read_lines(
        self, node: ast.Plan
    ) -> tuple[list[tuple[ast.Visit, ...]], dict[int, list[_Mention]]]:
        lines: dict[int, ast.Sequence] = {}
        mentions: dict[int, list[_Mention]] = defaultdict(list)
        for line in node.body:
            if isinstance(line, ast.Invalid):
                continue
            machine = self._machines.find(line.machine)
            if machine is not None and (first := lines.setdefault(machine, line)) is not line:
                what = f"the sequence of `{line.machine.text}`"
                self._findings.duplicate(what, line.machine.span, first.span, "join the two lines")
                continue
            for place, visit in enumerate(line.visits):
                order = None if _is_pm(visit) else self._orders.find(visit.order)
                if machine is not None and order is not None:
                    mentions[order].append(_Mention(machine, place, visit))
        machines = range(len(self._plant.machines))
        return [lines[m].visits if m in lines else () for m in machines], mentions

    def _match_steps(self, order: int, mentions: list[_Mention]) -> dict[int, _Mention]:
        """Which step each mention of the order means. On one machine, they come in route order."""
        operations = self._plant.orders[order].operations
        pinned: dict[int, _Mention] = {}
        loose: dict[int, list[_Mention]] = defaultdict(list)
        for mention in mentions:
            if mention.visit.step is None:
                loose[mention.machine].append(mention)
            elif (step := self._values.number(mention.visit.step)) is not None:
                operation = operations.start + int(step) - 1
                if (
                    step.denominator == 1
                    and operation in operations
                    and operation not in pinned
                    and mention.machine in self._plant.operations[operation].durations
                ):
                    pinned[operation] = mention
                else:
                    self._report_extra(mention, f"no step {step} left to run")
        held: dict[int, list[int]] = {machine: [] for machine in loose}
        for operation in operations:
            if operation not in pinned:
                self._seat(operation, held, loose, set())
        for machine, waiting in loose.items():
            pinned.update(zip(sorted(held[machine]), waiting, strict=False))
            for mention in waiting[len(held[machine]) :]:
                self._report_extra(
                    mention, "no further step" if held[machine] else "no step to run"
                )
        return pinned

    def _seat(
        self,
        operation: int,
        held: dict[int, list[int]],
        loose: dict[int, list[_Mention]],
        tried: set[int],
    ) -> bool:
        """Finds the step a machine that lists the order, moving other steps if need be."""
        machines = [m for m in self._plant.operations[operation].durations if m in held]
        for machine in machines:
            if len(held[machine]) < len(loose[machine]):
                held[machine].append(operation)
                return True
        for machine in machines:
            if machine not in tried and len(tried) < 200:
                tried.add(machine)
                for place, other in enumerate(held[machine]):
                    if self._seat(other, held, loose, tried):
                        held[machine][place] = operation
                        return True
        return False

    def _report_extra(self, mention: _Mention, lack: str) -> None:
        machine = self._plant.machines[mention.machine].name
        self._findings.report(
            Code.PLAN_EXTRA,
            mention.visit.span,
            f"`{mention.visit.order.text}` has {lack} on `{machine}`",
            "name an order once for each step of its route, on a machine that can do that step",
        )

    def _check_complete(self, node: ast.Plan, sequences: Sequences) -> None:
        plant = self._plant
        planned = {item for sequence in sequences for item in sequence}
        omitted: dict[tuple[int, ...], list[str]] = defaultdict(list)
        for index, operation in enumerate(plant.operations):
            if index not in planned:
                omitted[tuple(operation.durations)].append(plant.label(index))
        lines = {line.machine.text: line for line in node.body if isinstance(line, ast.Sequence)}
        for machines, orders in omitted.items():
            choices = [plant.machines[machine].name for machine in machines]
            self._findings.report(
                Code.PLAN_OMITS,
                lines.get(choices[0], node.name).span,
                f"the plan `{node.name.text}` omits {listing(orders)} on {listing(choices, 'or')}",
                "a plan lists every order on each machine of its route",
            )

    def _check_meter(
        self, index: int, sequence: tuple[int, ...], visits: tuple[ast.Visit, ...]
    ) -> None:
        machine = self._plant.machines[index]
        maintenance = machine.maintenance
        meter = machine.meter
        for item, visit in zip(sequence, visits, strict=True):
            if _is_pm(visit):
                meter = 0
                if maintenance is None:
                    message = f"`{machine.name}` has no maintenance"
                    hint = "remove this `pm`, or give the machine a `maintenance` line"
                    self._findings.report(Code.PLAN_EXTRA, visit.span, message, hint)
            elif maintenance and item != PM:
                work = self._plant.operations[item].durations[index]
                meter += work
                if meter > maintenance.interval:
                    self._findings.report(
                        Code.PLAN_OVERRUN,
                        visit.span,
                        f"`{visit.order.text}` takes the meter of `{machine.name}` to "
                        f"{show_duration(meter)}, past its PM interval of "
                        f"{show_duration(maintenance.interval)}",
                        "put `pm` before it",
                    )
                    meter = work

    def _check_deadlock(self, node: ast.Plan, sequences: Sequences) -> None:
        plant = self._plant
        try:
            for _ in running_order(plant, sequences):
                pass
        except DeadlockError as deadlock:
            circle = [(plant.machines[m].name, plant.label(item)) for m, item in deadlock.circle]
            following = [*circle[1:], circle[0]]
            waits = "; ".join(
                f"`{machine}` waits for `{order}` from `{source}`"
                for (machine, order), (source, _) in zip(circle, following, strict=True)
            )
            self._findings.report(
                Code.PLAN_DEADLOCK,
                node.name.span,
                f"the plan `{node.name.text}` deadlocks: {waits}",
                f"break the circle: run `{circle[0][1]}` earlier on `{following[0][0]}`",
            )


def _is_pm(visit: ast.Visit) -> bool:
    return visit.order.text.lower() == names.PM
