"""What changed since the previous schedule, as a planner would ask it."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from pmdsl.base.units import MINUTE, SECOND, counted
from pmdsl.jobs.outcome import Outcome
from pmdsl.plant import Plant
from pmdsl.report.words import apart, listed, span, step_name
from pmdsl.schedule.changes import GONE, Changes, Former, Move, Shift
from pmdsl.schedule.plan import Plan

# Reports show minutes, and a spreadsheet keeps times to about a second.
_LEAST_SHIFT, _TOLERANCE = MINUTE // 2, SECOND
_MOST_NAMES = 3


def differences_of(outcome: Outcome, plan: Plan) -> "Differences | None":
    changes = outcome.changes(plan)
    if changes is None or outcome.former is None:
        return None
    return Differences(outcome.plant, outcome.former, changes)


class Differences:
    def __init__(self, plant: Plant, former: Former, changes: Changes) -> None:
        self._plant, self._former, self._changes = plant, former, changes
        self.moves, self.new_orders = changes.moves, changes.new_orders
        self.gone_orders = former.gone_orders

    @cached_property
    def shifts(self) -> list[Shift]:
        """Orders that became late, then the others that end later, then those that end earlier."""
        changed = (
            shift
            for shift in self._changes.shifts
            if abs(shift.now - shift.before) >= _LEAST_SHIFT or self.turn(shift)
        )
        return sorted(
            changed,
            key=lambda s: (self.turn(s) != "became late", s.now < s.before, -abs(s.now - s.before)),
        )

    def turn(self, shift: Shift) -> str:
        """By the due date that the order has now."""
        due = self._plant.orders[shift.order].due
        if due is None or abs(shift.now - shift.before) <= _TOLERANCE:
            return ""
        was_late, is_late = shift.before > due + _TOLERANCE, shift.now > due
        return "" if was_late == is_late else "became late" if is_late else "now on time"

    def how(self, shift: Shift) -> str:
        amount = span(self._plant, abs(shift.now - shift.before))
        return f"{amount} {'later' if shift.now > shift.before else 'earlier'}"

    def what(self, move: Move) -> str:
        plant, machine = self._plant, move.before.machine
        if machine == GONE:
            return "from a machine that is gone"
        if machine != move.now.machine:
            return f"from {apart(plant.machines[machine].name)}"
        now, was = (
            "first" if item is None else f"after {step_name(plant, item)}"
            for item in (move.follows, move.followed)
        )
        return f"now {now}, was {was}"

    def sentences(self) -> Iterator[str]:
        compared = counted(self._changes.compared, "operation")
        if self.moves:
            elsewhere = sum(move.before.machine != move.now.machine for move in self.moves)
            rest = f", {elsewhere:,} to another machine" if elsewhere else ""
            yield f"{len(self.moves):,} of {compared} moved{rest}."
        else:
            yield f"No operation moved, of the {self._changes.compared:,} in both plans."
        if roster := list(self._roster()):
            yield f"Come and gone: {'; '.join(roster)}."
        for turn in ("became late", "now on time"):
            if orders := [shift.order for shift in self.shifts if self.turn(shift) == turn]:
                yield f"{turn.capitalize()}: {self._names(orders)}."
        for word, sign in (("Later", 1), ("Earlier", -1)):
            amounts = sorted(
                ((sign * (s.now - s.before), s.order) for s in self.shifts), reverse=True
            )
            shifted = [
                f"{self._names([order])} by {span(self._plant, time)}"
                for time, order in amounts
                if time > 0
            ]
            if shifted:
                yield f"{word}: {listed(shifted, _MOST_NAMES)}."
        if self._changes.shifts and not self.shifts:
            yield "Every order ends when it did."

    def _roster(self) -> Iterator[str]:
        former, changes = self._former, self._changes
        if changes.new_orders:
            new = changes.new_orders
            yield f"{counted(len(new), 'new order')} ({self._names(new)})"
        if changes.new_steps:
            yield counted(changes.new_steps, "new step")
        for noun, names in (("order", former.gone_orders), ("machine", former.gone_machines)):
            if names:
                which = listed([apart(name) for name in names], _MOST_NAMES)
                yield f"{counted(len(names), noun)} gone ({which})"
        if former.gone_steps:
            yield f"{counted(former.gone_steps, 'step')} done or gone"

    def _names(self, orders: Sequence[int]) -> str:
        return listed([apart(self._plant.orders[order].name) for order in orders], _MOST_NAMES)
