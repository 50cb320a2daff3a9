"""Finds the operations and PMs that the items of a `plan` or a `next` list stand for."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.plant import Basis, Plant, is_pm, pm_item, task_of
from pmdsl.semantics.findings import worded
from pmdsl.semantics.orders import FINISHED
from pmdsl.semantics.scope import Scope, report_unknown
from pmdsl.semantics.tasks import task_named
from pmdsl.semantics.values import Values
from pmdsl.syntax import ast
from pmdsl.syntax.statements import is_pm_visit

Lines: TypeAlias = Mapping[int, Sequence[ast.Visit]]  # by machine
Items: TypeAlias = dict[int, list[int | None]]  # the same, with None after an error

_DEEPEST = 200


class _Seat(NamedTuple):
    """What a mention of an order says. It may leave the step and the lot open."""

    machine: int
    step: int | None
    lot: int | None


_Mentions: TypeAlias = dict[_Seat, list[tuple[int, ast.Visit]]]  # each with its place in the line


def describe(plant: Plant, machine: int, item: int) -> str:
    if is_pm(item):
        name = plant.machines[machine].tasks[task_of(item)].name
        return f"`{name}`" if name else "a PM"
    operation = plant.operations[item]
    lot = f"lot {operation.lot} of " if operation.lot else ""
    return f"step {operation.step} of {lot}`{plant.label(item)}`"


def show_circle(plant: Plant, circle: Sequence[tuple[int, int]]) -> tuple[str, str]:
    """Who waits for whom, and a hint."""
    named = [(plant.machines[machine].name, plant.label(item)) for machine, item in circle]
    following = [*named[1:], named[0]]
    waits = "; ".join(
        f"`{machine}` waits for `{order}` from `{source}`"
        for (machine, order), (source, _) in zip(named, following, strict=True)
    )
    return waits, f"break the circle: run `{named[0][1]}` earlier on `{following[0][0]}`"


class VisitReader:
    def __init__(self, plant: Plant, orders: Scope[int], values: Values) -> None:
        self._plant, self._orders = plant, orders
        self._values, self._findings = values, values.findings

    def check_names(self, visits: Iterable[ast.Visit]) -> None:
        for visit in visits:
            if not is_pm_visit(visit):
                self._orders.find(visit.order)

    def read(self, lines: Lines, taken: Collection[int], optional: Mapping[int, int]) -> Items:
        """No mention means one of `taken`. Those that are `optional` come first, by their rank."""
        items: Items = {machine: [None] * len(visits) for machine, visits in lines.items()}
        mentions: dict[int, _Mentions] = defaultdict(lambda: defaultdict(list))
        for machine, visits in lines.items():
            for place, visit in enumerate(visits):
                if is_pm_visit(visit):
                    items[machine][place] = self.pm(machine, visit.task, visit.span)
                elif (order := self._orders.values.get(visit.order.text)) is not None and (
                    seat := self._seat(machine, visit)
                ):
                    mentions[order][seat].append((place, visit))
        for order, own in mentions.items():
            operations = () if order == FINISHED else self._plant.orders[order].operations
            seating = _Seating(self._plant, {seat: len(waiting) for seat, waiting in own.items()})
            for item in sorted(operations, key=optional.__contains__):
                if item not in taken:
                    seating.add(item)
            for seat, waiting in own.items():
                held = sorted(seating.held[seat], key=lambda i: (optional.get(i, 1e9), i))
                for item, (place, _) in zip(held, waiting, strict=False):
                    items[seat.machine][place] = item
                for _, visit in waiting[len(held) :]:
                    self._report_extra(seat, visit, bool(held), any(i in taken for i in operations))
        return items

    def pm(self, index: int, name: ast.Name | None, span: Span) -> int | None:
        machine = self._plant.machines[index]
        if (task := task_named(machine.tasks, name)) is not None:
            return pm_item(task)
        if name and machine.tasks:
            known = [task.name for task in machine.tasks if task.name]
            report_unknown(self._findings, "task", name, known)
        else:
            more = worded(span, "a `maintenance` line", "a maintenance task")
            hint = f"remove this `pm`, or give the machine {more}"
            self._findings.report(
                Code.PLAN_EXTRA, span, f"`{machine.name}` has no maintenance", hint
            )
        return None

    def check_dated_once(self, index: int, items: Iterable[tuple[int | None, Span]]) -> None:
        seen: dict[int, Span] = {}
        tasks = self._plant.machines[index].tasks
        for item, span in items:
            if item is not None and is_pm(item) and tasks[task_of(item)].basis is Basis.DATE:
                if item in seen:
                    what, hint = describe(self._plant, index, item), "a dated task is done once"
                    self._findings.duplicate(what, span, seen[item], hint)
                seen.setdefault(item, span)

    def _seat(self, machine: int, visit: ast.Visit) -> _Seat | None:
        step = self._values.whole(visit.step, "the step") if visit.step else None
        lot = self._values.whole(visit.lot, "the lot") if visit.lot else None
        is_sound = bool(step) == bool(visit.step) and bool(lot) == bool(visit.lot)
        return _Seat(machine, step, lot) if is_sound else None

    def _report_extra(
        self, seat: _Seat, visit: ast.Visit, has_some: bool, is_running: bool
    ) -> None:
        lack = "no further step" if has_some else "no step to run"
        if seat.step or seat.lot:
            step, lot = f" {seat.step}" * bool(seat.step), f" of lot {seat.lot}" * bool(seat.lot)
            lack = f"no step{step}{lot} left to run"
        hint = "name an order once for each step of its route, on a machine that can do that step"
        if self._orders.values[visit.order.text] == FINISHED:
            hint = "every step of it is done, so remove it here"
        elif is_running:
            hint = (
                "list only the steps that follow the running one, each on a machine that can do it"
            )
        machine = self._plant.machines[seat.machine].name
        message = f"`{visit.order.text}` has {lack} on `{machine}`"
        self._findings.report(Code.PLAN_EXTRA, visit.span, message, hint)


class _Seating:
    """Gives one order's operations the seats that its mentions offer, the earlier ones first."""

    def __init__(self, plant: Plant, room: Mapping[_Seat, int]) -> None:
        self.held: dict[_Seat, list[int]] = {seat: [] for seat in room}
        self._plant, self._room = plant, room
        self._hopeless: set[_Seat] = set()
        # The mentions that say the most come first.
        shapes = {(bool(seat.step), bool(seat.lot)) for seat in room}
        self._shapes = sorted(shapes, reverse=True)

    def add(self, item: int) -> None:
        tried: set[_Seat] = set()
        if not self._seat(item, tried) and len(tried) < _DEEPEST:
            self._hopeless |= tried

    def _seat(self, item: int, tried: set[_Seat]) -> bool:
        """Moves other operations if need be."""
        own, held = self._plant.operations[item], self.held
        seats = [
            seat
            for has_step, has_lot in self._shapes
            for m in own.durations
            if (seat := _Seat(m, own.step if has_step else None, own.lot if has_lot else None))
            in held
        ]
        for seat in seats:
            if len(held[seat]) < self._room[seat]:
                held[seat].append(item)
                return True
        for seat in seats:
            if seat not in tried and seat not in self._hopeless and len(tried) < _DEEPEST:
                tried.add(seat)
                for place, other in enumerate(held[seat]):
                    if self._seat(other, tried):
                        held[seat][place] = item
                        return True
        return False
