"""Checks how an order is split into lots, and how far each has come."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.base.units import counted
from pmdsl.semantics.findings import worded
from pmdsl.semantics.products import Option, RoutedProduct
from pmdsl.semantics.scope import Scope, listing
from pmdsl.semantics.values import Values
from pmdsl.syntax import ast

Line = TypeVar("Line", bound=ast.Progress)


class Split(NamedTuple):
    quantity: Fraction
    size: Fraction | None = None  # None for an order that has no lots

    @property
    def lots(self) -> range:
        """Their numbers."""
        return range(1, math.ceil(self.quantity / self.size) + 1) if self.size else range(1)

    def pieces(self, lot: int) -> Fraction:
        return min(self.size, self.quantity - (lot - 1) * self.size) if self.size else self.quantity


class Progress:
    """Of one order, by lot."""

    def __init__(
        self,
        order: ast.Name,
        routed: RoutedProduct,
        split: Split,
        machines: Scope[int],
        values: Values,
    ) -> None:
        self.done: dict[int, int] = {}
        self.running: dict[int, tuple[ast.Running, Option]] = {}
        # By step and lot; the lot is None where the choice holds for all.
        self._chosen: dict[tuple[int, int | None], tuple[ast.StepOn, Option]] = {}
        self._order, self._steps, self._lots = order.text, routed.steps, split.lots
        self._machines, self._values, self._findings = machines, values, values.findings

    def read(self, lines: Sequence[ast.Progress]) -> None:
        if not self._steps:  # its route has an error
            return
        errors = self._findings.errors
        for lot, done in self._by_lot(lines, ast.Done, "the number of steps done"):
            self._read_done(lot, done)
        for line in lines:
            if isinstance(line, ast.StepOn):
                self._read_choice(line)
        for lot, running in self._by_lot(lines, ast.Running, "the running step"):
            if self._findings.errors == errors:
                self._read_running(lot, running)

    def options(self, step: int, lot: int | None) -> tuple[Option, ...]:
        if self._chosen and (own := self._chosen.get((step, lot), self._chosen.get((step, None)))):
            return (own[1],)
        return self._steps[step - 1].options

    def _by_lot(
        self, lines: Sequence[ast.Progress], kind: type[Line], what: str
    ) -> Iterator[tuple[int, Line]]:
        seen: dict[int, Line] = {}
        for line in lines:
            if isinstance(line, kind) and (lot := self._lot(line)) is not None:
                if seen.setdefault(lot, line) is line:
                    yield lot, line
                else:
                    self._findings.duplicate(what, line.span, seen[lot].span)

    def _lot(self, line: ast.Progress) -> int | None:
        lots, order = self._lots, self._order
        if line.lot is None and len(lots) == 1:
            return lots[0]
        if line.lot is None:
            message = f"`{order}` has {counted(len(lots), 'lot')}, and this does not say which"
            hint = worded(
                line.span,
                "begin the line with its lot, like `lot 1`",
                "give each lot its own row in the sheet Progress",
            )
            self._impossible(line.span, message, hint)
        elif not lots[0]:
            self._impossible(line.lot.span, f"`{order}` has no lots", "leave out the lot")
        elif (lot := self._values.whole(line.lot, "the lot")) is not None:
            if lot in lots:
                return lot
            message = f"`{order}` has no lot {lot}"
            self._impossible(line.lot.span, message, f"it has {counted(len(lots), 'lot')}")
        return None

    def _read_done(self, lot: int, line: ast.Done) -> None:
        done = self._values.whole(line.steps, "the number of steps done", least=0) or 0
        if done <= len(self._steps):
            self.done[lot] = done
            return
        self._impossible(
            line.steps.span,
            f"{self._batch(lot)} has {done} steps done, but its route has {len(self._steps)}",
            "count the finished steps, not the pieces",
        )

    def _read_choice(self, line: ast.StepOn) -> None:
        lot = self._lot(line) if line.lot or len(self._lots) == 1 else None
        step = step_number(line.step, self._order, len(self._steps), self._values)
        if step is None or (line.lot and lot is None):
            return
        if first := self._chosen.get((step, lot)):
            self._findings.duplicate(f"the machine of step {step}", line.span, first[0].span)
        elif option := self._option(step, lot, line.machine, "its route has"):
            self._chosen[step, lot] = line, option

    def _read_running(self, lot: int, line: ast.Running) -> None:
        step = self.done.get(lot, 0) + 1
        if step > len(self._steps):
            message = f"{self._batch(lot)} is running, but every step of it is done"
            self._impossible(line.span, message, "a running step does not count as done")
            return
        option = self._option(step, lot, line.machine, "check the steps done; this one runs on")
        chosen = self._chosen.get((step, lot))
        if option and chosen and chosen[1] is not option:
            self._impossible(
                line.machine.span,
                f"step {step} of {self._batch(lot)} is running on `{line.machine.text}`, "
                f"but {chosen[0].span.describe()} puts it on `{chosen[0].machine.text}`",
                "remove that choice, or correct the machine",
            )
        elif option:
            self.running[lot] = line, option

    def _option(self, step: int, lot: int | None, name: ast.Name, hint: str) -> Option | None:
        machine, options = self._machines.find(name), self._steps[step - 1].options
        option = next((own for own in options if own.machine == machine), None)
        if option is None and machine is not None and options:
            names = list(self._machines.values)
            self._impossible(
                name.span,
                f"step {step} of {self._batch(lot)} cannot run on `{name.text}`",
                f"{hint} {listing((names[own.machine] for own in options), 'or')}",
            )
        return option

    def _batch(self, lot: int | None) -> str:
        return f"lot {lot} of `{self._order}`" if lot else f"`{self._order}`"

    def _impossible(self, span: Span, message: str, hint: str) -> None:
        self._findings.report(Code.IMPOSSIBLE_PROGRESS, span, message, hint)


def step_number(node: ast.Number, owner: str, steps: int, values: Values) -> int | None:
    step = values.whole(node, "the step")
    if step is None or step <= steps:
        return step
    if steps:
        message, hint = f"`{owner}` has no step {step}", f"its route has {counted(steps, 'step')}"
        values.findings.report(Code.OUT_OF_RANGE, node.span, message, hint)
    return None
