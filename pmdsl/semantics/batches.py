"""How long a batch takes on each machine, and on which it cannot run at all."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.base.units import HOUR, SECOND, Time, show_duration
from pmdsl.plant import PIECE, Basis, Machine, Maintenance
from pmdsl.semantics.crews import Crews
from pmdsl.semantics.findings import Findings, worded
from pmdsl.semantics.products import Option, Step
from pmdsl.semantics.resources import NEVER_TOGETHER_HINT
from pmdsl.semantics.tasks import interval_of, show_pieces
from pmdsl.syntax import ast

# A batch this little over the PM interval is meant to fill it, and a message would show both alike.
_ROUNDING = 2 * SECOND // 1000
# The reason, and what to do where no lot is small enough.
_ADVICE = {
    Code.BATCH_TOO_LONG: ("a batch cannot stop for a PM", "split it, or check the interval"),
    Code.NO_OPEN_STRETCH: (
        "an unbroken step needs one open stretch",
        "lengthen a shift, or let the step pause",
    ),
}

# An order's steps, each with the alternatives that are open to it.
Route: TypeAlias = Callable[[], Iterable[tuple[Step, Sequence[Option]]]]


class Batch(NamedTuple):
    order: ast.Order | ast.Product
    size: Fraction
    pieces: int  # the same, as a meter counts it
    route: Route
    is_lot: bool

    @property
    def name(self) -> str:
        return f"{'a lot of ' * self.is_lot}`{self.order.name.text}`"


class _Obstacle(NamedTuple):
    code: Code
    span: Span
    message: str


class Batches:
    def __init__(self, machines: Sequence[Machine], crews: Crews, findings: Findings) -> None:
        self._machines, self._crews, self._findings = machines, crews, findings
        self._by_hours = [_tightest(machine, Basis.HOURS) for machine in machines]
        self._by_pieces = [_tightest(machine, Basis.PIECES) for machine in machines]

    def work(self, batch: Batch, option: Option) -> Time:
        # Whole numbers multiply far faster than fractions.
        size = batch.size.numerator if batch.size.denominator == 1 else batch.size
        work = round(option.per_batch + option.per_piece * size)
        if work > limits.DURATION_HOURS * HOUR:
            message = f"a batch of this order is past the limit of {limits.DURATION_HOURS:,} h"
            span = batch.order.name.span
            self._findings.report(Code.PAST_LIMIT, span, message, "check its quantity")
        task = self._by_hours[option.machine]
        return task.interval if task and 0 < work - task.interval <= _ROUNDING else work

    def durations(self, batch: Batch, step: Step, options: Sequence[Option]) -> dict[int, Time]:
        """An alternative that cannot work is left out. That is an error only if none can."""
        fitting: dict[int, Time] = {}
        obstacles = []
        for option in options:
            work = self.work(batch, option)
            obstacle = self._past_meter(batch, option, work)
            if step.needs or step.is_unbroken:
                obstacle = self._unstaffed(step, option) or obstacle
                obstacle = obstacle or self._must_pause(batch, step, option, work)
            if obstacle:
                obstacles.append(obstacle)
            else:
                fitting[option.machine] = work
        for code, span, message in obstacles:
            if fitting:
                is_long = code is Code.BATCH_TOO_LONG
                code = Code.ALTERNATIVE_TOO_LONG if is_long else Code.ALTERNATIVE_CANNOT_WORK
                hint = "this step will run on another of its machines"
            else:
                hint = self._hint(code, span, batch)
            self._findings.report(code, span, message, hint)
        return fitting

    def check_crew(self, step: Step, option: Option) -> None:
        """For a running step, which finishes whatever the meters and the clock say."""
        if step.needs and (obstacle := self._unstaffed(step, option)):
            self._findings.report(*obstacle, NEVER_TOGETHER_HINT)

    def _hint(self, code: Code, span: Span, batch: Batch) -> str:
        if code is Code.NEED_NEVER_MET:
            return NEVER_TOGETHER_HINT
        reason, remedy = _ADVICE[code]
        if 0 < (size := self._size_that_fits(batch)) < batch.size:
            lots = worded(span, f"`lots of {size}`", f"a lot size of {size}")
            remedy = f"split it, with {lots} or less"
        return f"{reason}: {remedy}"

    def _past_meter(self, batch: Batch, option: Option, work: Time) -> _Obstacle | None:
        machine = self._machines[option.machine].name
        if (task := self._by_hours[option.machine]) and work > task.interval:
            span = _place(batch, option)
            excess = f"takes {show_duration(work)} on `{machine}`, longer"
        elif (task := self._by_pieces[option.machine]) and batch.pieces > task.interval:
            span = batch.order.name.span
            excess = f"brings {show_pieces(batch.pieces)} to `{machine}`, more"
        else:
            return None
        message = f"{batch.name} {excess} than that machine's {interval_of(task)}"
        return _Obstacle(Code.BATCH_TOO_LONG, span, message)

    def _unstaffed(self, step: Step, option: Option) -> _Obstacle | None:
        if self._crews.longest_stretch(option.machine, step.needs):
            return None
        message = self._crews.why_none(option.machine, step.needs)
        return _Obstacle(Code.NEED_NEVER_MET, option.span, message)

    def _must_pause(self, batch: Batch, step: Step, option: Option, work: Time) -> _Obstacle | None:
        longest = self._crews.longest_stretch(option.machine, step.needs)
        if not step.is_unbroken or work <= longest:
            return None
        machine = self._machines[option.machine]
        needed = dict.fromkeys(own for need in (*step.needs, *machine.work_needs) for own in need)
        crew = f" with {self._crews.resources.listing(needed, 'and')}" if needed else ""
        return _Obstacle(
            Code.NO_OPEN_STRETCH,
            _place(batch, option),
            f"{batch.name} takes {show_duration(work)} on `{machine.name}` without a pause, but "
            f"the longest that it is open{crew} every week is {show_duration(int(longest))}",
        )

    def _size_that_fits(self, batch: Batch) -> int:
        """The largest whole lot that can pass every step."""
        sizes = (
            max((self._largest(step, option) for option in options), default=0)
            for step, options in batch.route()
        )
        return math.floor(min(sizes))

    def _largest(self, step: Step, option: Option) -> Fraction:
        by_hours, by_pieces = self._by_hours[option.machine], self._by_pieces[option.machine]
        stretch = self._crews.longest_stretch(option.machine, step.needs)
        time = min(
            by_hours.interval if by_hours else math.inf, stretch if step.is_unbroken else math.inf
        )
        if option.per_batch > time or not stretch:
            return Fraction()
        size = Fraction(by_pieces.interval, PIECE) if by_pieces else Fraction(limits.NUMBER)
        if option.per_piece and time < math.inf:
            return min(size, Fraction(int(time) - option.per_batch) / option.per_piece)
        return size


def _tightest(machine: Machine, basis: Basis) -> Maintenance | None:
    tasks = (task for task in machine.tasks if task.basis is basis)
    return min(tasks, key=lambda task: task.interval, default=None)


def _place(batch: Batch, option: Option) -> Span:
    by_quantity = option.per_piece and isinstance(batch.order, ast.Order)
    return batch.order.name.span if by_quantity else option.span
