"""Checks a hand-written plan: complete, inside every PM interval, and free of deadlock."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile
from typing import TypeAlias

from pmdsl.base.codes import Code
from pmdsl.plant import Basis, Plant, Sequences, is_pm, task_of
from pmdsl.schedule.deadlock import DeadlockError, running_order
from pmdsl.schedule.plan import CORRECTED, INITIAL, OPTIMIZED
from pmdsl.semantics.meters import Meters, overruns
from pmdsl.semantics.scope import Scope, listing
from pmdsl.semantics.tasks import interval_of, show_reading
from pmdsl.semantics.values import Values
from pmdsl.semantics.visits import VisitReader, describe, show_circle
from pmdsl.syntax import ast
from pmdsl.syntax.names import PM, spell

RESERVED_PLAN_NAMES = (INITIAL, CORRECTED, OPTIMIZED)

_Listed: TypeAlias = list[tuple[int, ast.Visit]]


class PlanChecker:
    def __init__(
        self, plant: Plant, machines: Scope[int], orders: Scope[int], values: Values
    ) -> None:
        self._plant, self._machines, self._findings = plant, machines, values.findings
        self._reader = VisitReader(plant, orders, values)
        frozen = (enumerate(machine.frozen) for machine in plant.machines)
        self._frozen = {item: place for own in frozen for place, item in own if not is_pm(item)}

    def check(self, node: ast.Plan, *, names_only: bool) -> Sequences:
        """`names_only` is for a plant with errors, against which little else can be judged."""
        errors = self._findings.errors
        lines = self._read_lines(node)
        if names_only or any(isinstance(line, ast.Invalid) for line in node.body):
            return ()
        misnamed = self._findings.errors > errors
        items = self._reader.read(lines, (), self._frozen)
        listed = [
            [(i, v) for i, v in zip(items[m], lines[m], strict=True) if i is not None]
            if m in lines
            else []
            for m in range(len(self._plant.machines))
        ]
        if not misnamed:
            self._check_complete(node, {item for own in listed for item, _ in own})
        is_complete = self._findings.errors == errors
        sequences = tuple(self._sequence(machine, own) for machine, own in enumerate(listed))
        placed = sum(not is_pm(item) for sequence in sequences for item in sequence)
        if is_complete and placed == len(self._plant.operations):
            self._check_deadlock(node, sequences)
        return sequences

    def _read_lines(self, node: ast.Plan) -> dict[int, tuple[ast.Visit, ...]]:
        lines: dict[int, ast.Sequence] = {}
        for line in node.body:
            if isinstance(line, ast.Invalid):
                continue
            machine = self._machines.find(line.machine)
            if machine is not None and (first := lines.setdefault(machine, line)) is not line:
                what = f"the sequence of `{line.machine.text}`"
                self._findings.duplicate(what, line.machine.span, first.span, "join the two lines")
                continue
            self._reader.check_names(line.visits)
        return {machine: line.visits for machine, line in lines.items()}

    def _check_complete(self, node: ast.Plan, planned: set[int]) -> None:
        plant = self._plant
        omitted: dict[tuple[int, ...], list[str]] = defaultdict(list)
        for index, operation in enumerate(plant.operations):
            if index not in planned and index not in self._frozen:
                lot = f"/{operation.step}:{operation.lot}" if operation.lot else ""
                omitted[tuple(operation.durations)].append(plant.label(index) + lot)
        lines = {line.machine.text: line for line in node.body if isinstance(line, ast.Sequence)}
        for machines, orders in omitted.items():
            choices = [plant.machines[machine].name for machine in machines]
            self._findings.report(
                Code.PLAN_OMITS,
                lines.get(choices[0], node.name).span,
                f"the plan `{node.name.text}` omits {listing(orders)} on {listing(choices, 'or')}",
                "a plan lists every order on each machine of its route",
            )

    def _sequence(self, index: int, listed: _Listed) -> tuple[int, ...]:
        """The machine's frozen list, and what the plan has behind it."""
        machine, meters = self._plant.machines[index], Meters(self._plant, index)
        if machine.frozen:
            needs_pm = bool(list(overruns(self._plant, index, meters)))
            listed = self._behind_frozen(index, listed, needs_pm)
        if machine.tasks:
            self._reader.check_dated_once(index, ((item, visit.span) for item, visit in listed))
            self._check_meters(index, listed, meters)
        return (*machine.frozen, *(item for item, _ in listed))

    def _behind_frozen(self, index: int, listed: _Listed, needs_pm: bool) -> _Listed:
        """A plan may repeat the list, or any part of it, and show the PMs that are put into it."""
        machine = self._plant.machines[index]
        end = max(
            (at + 1 for at, (item, _) in enumerate(listed) if item in self._frozen), default=0
        )
        # On a machine that holds several, what is running has no order.
        running = {work.item for work in machine.in_hand} if machine.holds != 1 else set()
        reached = 0
        for item, visit in listed[:end]:
            if is_pm(item):
                if not (item in machine.frozen or needs_pm or self._is_dated(index, item)):
                    self._report_unfrozen(index, item, visit)
            elif (place := 0 if item in running else self._frozen.get(item, -1)) < reached:
                self._report_unfrozen(index, item, visit)
            else:
                reached = place
        last_stop = list(takewhile(is_pm, reversed(machine.frozen)))
        behind, is_at_front = [], True
        for item, visit in listed[end:]:
            is_at_front = is_at_front and is_pm(item)
            if is_at_front and item in last_stop:
                last_stop.remove(item)
            elif is_pm(item) and item in machine.frozen and self._is_dated(index, item):
                self._report_unfrozen(index, item, visit)
            else:
                behind.append((item, visit))
        return behind

    def _is_dated(self, machine: int, item: int) -> bool:
        return self._plant.machines[machine].tasks[task_of(item)].basis is Basis.DATE

    def _report_unfrozen(self, index: int, item: int, visit: ast.Visit) -> None:
        machine = self._plant.machines[index]
        self._findings.report(
            Code.PLAN_MOVES_FROZEN,
            visit.span,
            f"{describe(self._plant, index, item)} cannot run here: `{machine.name}` begins with "
            f"{listing(map(self._plant.label, machine.frozen))}",
            "a plan repeats the work in hand and the `next` list as they are, or leaves them out",
        )

    def _check_meters(
        self, index: int, listed: Sequence[tuple[int, ast.Visit]], meters: Meters
    ) -> None:
        machine = self._plant.machines[index]
        for item, visit in listed:
            if is_pm(item):
                meters.reset(task_of(item))
                continue
            operation = self._plant.operations[item]
            for at in meters.passed_by(operation):
                task = machine.tasks[at]
                reading = show_reading(task, meters.after(operation, at))
                pm = f"{PM}/{spell(task.name or str(at + 1))}" if at else PM
                self._findings.report(
                    Code.PLAN_OVERRUN,
                    visit.span,
                    f"`{visit.order.text}` takes the meter of `{machine.name}` to "
                    f"{reading}, past its {interval_of(task)}",
                    f"put `{pm}` before it",
                )
                meters.readings[at] = 0
            meters.add(operation)

    def _check_deadlock(self, node: ast.Plan, sequences: Sequences) -> None:
        try:
            for _ in running_order(self._plant, sequences):
                pass
        except DeadlockError as deadlock:
            waits, hint = show_circle(self._plant, deadlock.circle)
            message = f"the plan `{node.name.text}` deadlocks: {waits}"
            self._findings.report(Code.PLAN_DEADLOCK, node.name.span, message, hint)
