"""Checks what each machine has in hand, and the `next` list that follows it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.plant import Basis, InHand, Plant, is_pm
from pmdsl.schedule.deadlock import DeadlockError
from pmdsl.schedule.frozen import safe_machines
from pmdsl.semantics.crews import Crews
from pmdsl.semantics.holdings import Begun, with_units
from pmdsl.semantics.meters import Meters, Overrun, earliest_arrivals, overruns
from pmdsl.semantics.orders import RunningStep
from pmdsl.semantics.scope import Scope
from pmdsl.semantics.tasks import interval_of, show_reading
from pmdsl.semantics.values import Values
from pmdsl.semantics.visits import VisitReader, describe, show_circle
from pmdsl.syntax import ast


class UnderWay:
    def __init__(
        self, nodes: Sequence[ast.Machine], running: Sequence[RunningStep], values: Values
    ) -> None:
        self._running, self._values, self._findings = running, values, values.findings
        self._lines: dict[int, list[ast.RunningPm | ast.SettingUp]] = defaultdict(list)
        self._visits: dict[int, list[ast.Visit]] = defaultdict(list)  # that of a setup, then `next`
        self._spans: dict[int, list[Span]] = {}  # of each frozen item
        for machine, node in enumerate(nodes):
            for line in node.body:
                if isinstance(line, ast.RunningPm | ast.SettingUp):
                    self._lines[machine].append(line)
                if isinstance(line, ast.SettingUp):
                    self._visits[machine].insert(0, line.visit)
                elif isinstance(line, ast.Next):
                    self._visits[machine] += line.visits

    def freeze(self, plant: Plant, orders: Scope[int], crews: Crews) -> Plant:
        """With `Machine.in_hand` and `frozen`. After an error, the plant as it was."""
        if not (self._running or self._lines or self._visits):
            return plant
        findings, reader = self._findings, VisitReader(plant, orders, self._values)
        reader.check_names(visit for visits in self._visits.values() for visit in visits)
        self._check_room(plant)
        if findings.errors:
            return plant
        items = reader.read(self._visits, {step.operation for step in self._running}, {})
        begun = self._begun(plant, reader, items)
        lists: dict[int, list[tuple[int | None, Span]]] = defaultdict(list)
        for work in begun:
            if not work.in_hand.is_setup:
                lists[work.machine].append((work.in_hand.item, work.line.span))
        for machine, own in items.items():
            lists[machine] += zip(own, (visit.span for visit in self._visits[machine]), strict=True)
            reader.check_dated_once(machine, lists[machine])
        if findings.errors:
            return plant
        self._spans = {machine: [span for _, span in own] for machine, own in lists.items()}
        frozen = {m: tuple(i for i, _ in own if i is not None) for m, own in lists.items()}
        listed = _with_lists(plant, frozen)
        for work in begun:
            self._check_arrived(listed, work)
        self._check_deadlock(listed)
        if not findings.errors:
            begun = with_units(listed, begun, crews, self._values)
        return plant if findings.errors else _with_work(listed, begun)

    def warn(self, plant: Plant) -> None:
        """Of the plant that `freeze` gave, once it has its setups."""
        tasks = (task for machine in self._spans for task in plant.machines[machine].tasks)
        arrivals = earliest_arrivals(plant) if any(t.basis is Basis.DATE for t in tasks) else ()
        for machine in self._spans:
            for overrun in overruns(plant, machine, Meters(plant, machine), arrivals):
                self._warn_of_overrun(plant, machine, overrun)
        in_hand = {work.item: work for machine in plant.machines for work in machine.in_hand}
        for step in self._running:
            work = in_hand[step.operation]
            finish = plant.calendar_of(step.machine, work.units).finish
            if step.is_unbroken and finish(0, work.left) > work.left:
                self._findings.report(
                    Code.RUNNING_PAST_LIMIT,
                    step.line.span,
                    f"{describe(plant, step.machine, step.operation)} is unbroken, but must pause "
                    "before it is finished",
                    "it goes on after the pause; if someone stays for it, open those hours",
                )

    def _check_room(self, plant: Plant) -> None:
        spans = {machine: [line.span for line in own] for machine, own in self._lines.items()}
        for step in self._running:
            spans.setdefault(step.machine, []).append(step.line.span)
        for index, own in spans.items():
            machine = plant.machines[index]
            if machine.holds is not None and len(own) > machine.holds:
                full = f"is full: it holds {machine.holds}" if machine.holds > 1 else "is busy"
                self._findings.report(
                    Code.IMPOSSIBLE_PROGRESS,
                    own[machine.holds],
                    f"`{machine.name}` {full}, and has other work in hand at {own[0].describe()}",
                    "give only what the machine is doing when the plan starts",
                )

    def _begun(
        self, plant: Plant, reader: VisitReader, items: dict[int, list[int | None]]
    ) -> list[Begun]:
        begun = [
            Begun(machine, InHand(item, False, plant.operations[item].durations[machine]), line)
            for line, machine, item, _ in self._running
        ]
        for machine, (own, *_) in self._lines.items():
            is_setup = isinstance(own, ast.SettingUp)
            first = (
                items[machine][0]
                if isinstance(own, ast.SettingUp)
                else reader.pm(machine, own.task, own.span)
            )
            left = self._values.duration(own.left)
            if first is not None and left is not None:
                begun.append(Begun(machine, InHand(first, is_setup, left), own))
        return begun

    def _check_arrived(self, plant: Plant, work: Begun) -> None:
        item = work.in_hand.item
        if is_pm(item) or not work.in_hand.is_setup:
            return
        operation = plant.operations[item]
        if operation.needs and (operation.predecessors or plant.release_of(item)):
            self._findings.report(
                Code.IMPOSSIBLE_PROGRESS,
                work.line.span,
                f"{describe(plant, work.machine, item)} needs people or tools, so it is not set up "
                "before its batch arrives",
                "check its release and the steps done, or list it as the machine's next work",
            )

    def _check_deadlock(self, plant: Plant) -> None:
        try:
            safe_machines(plant)
        except DeadlockError as deadlock:
            machine, item = deadlock.circle[0]
            span = self._spans[machine][plant.machines[machine].frozen.index(item)]
            waits, hint = show_circle(plant, deadlock.circle)
            message = f"the machines' next work deadlocks: {waits}"
            self._findings.report(Code.LISTS_DEADLOCK, span, message, hint)

    def _warn_of_overrun(self, plant: Plant, index: int, overrun: Overrun) -> None:
        machine = plant.machines[index]
        item, task = machine.frozen[overrun.place], machine.tasks[overrun.task]
        is_running = item in plant.running
        if task.basis is Basis.DATE:
            what = f"`{task.name}`" if task.name else "maintenance"
            excess = (
                f"{'ends' if is_running else 'would end'} after {what} on `{machine.name}` is due"
            )
        else:
            excess = (
                f"{'takes' if is_running else 'would take'} the meter of `{machine.name}` to "
                f"{show_reading(task, overrun.reading)}, past its {interval_of(task)}"
            )
        code, hint = Code.PM_PUT_IN, "a PM is put in before it"
        if is_running:
            code, hint = Code.RUNNING_PAST_LIMIT, "it is running, so it finishes before the PM"
        elif machine.in_hand and not overrun.place:
            hint += ", and the setup in hand is lost"
        message = f"{describe(plant, index, item)} {excess}"
        self._findings.report(code, self._spans[index][overrun.place], message, hint)


def _with_lists(plant: Plant, frozen: dict[int, tuple[int, ...]]) -> Plant:
    """What a list names keeps only that machine."""
    machines, operations = list(plant.machines), list(plant.operations)
    for machine, items in frozen.items():
        machines[machine] = replace(machines[machine], frozen=items)
        for item in items:
            if not is_pm(item):
                own = operations[item]
                setups = {machine: own.setups[machine]} if machine in own.setups else {}
                durations = {machine: own.durations[machine]}
                operations[item] = replace(own, durations=durations, setups=setups)
    return replace(plant, machines=tuple(machines), operations=tuple(operations))


def _with_work(plant: Plant, begun: Iterable[Begun]) -> Plant:
    by_machine: dict[int, list[InHand]] = defaultdict(list)
    for work in begun:
        by_machine[work.machine].append(work.in_hand)
    machines = (replace(m, in_hand=tuple(by_machine[at])) for at, m in enumerate(plant.machines))
    return replace(plant, machines=tuple(machines))
