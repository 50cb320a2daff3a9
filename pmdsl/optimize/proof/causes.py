"""Which of a plan's choices make it as dear as it is, or break a PM interval.

No plan that makes all the same choices does better, so a proof can rule them out together. This is
logic-based Benders decomposition, with the exact timing as its subproblem.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pmdsl.codegen.plant_model import START
from pmdsl.plant import PM, Objective, Plant, Sequences
from pmdsl.schedule.activity import Kind
from pmdsl.schedule.plan import Plan


class Step(NamedTuple):
    """On a machine, one operation after another, with or without a PM between."""

    machine: int
    before: int  # or START
    after: int
    pm: bool


class Cause(NamedTuple):
    placements: list[tuple[int, int]]  # (operation, machine)
    steps: list[Step]


def steps_of(sequences: Sequences) -> Iterator[Step]:
    for machine, items in enumerate(sequences):
        before, pm = START, False
        for item in items:
            if item != PM:
                yield Step(machine, before, item, pm)
            before, pm = (before, True) if item == PM else (item, False)


def overrun(plant: Plant, sequences: Sequences) -> Cause | None:
    """The steps of a cycle that takes the meter past its interval, as rounded times may allow."""
    cycle: list[Step] = []
    for step in steps_of(sequences):
        machine = plant.machines[step.machine]
        if step.pm or step.before == START:
            cycle, meter = [], 0 if step.pm else machine.meter
        cycle.append(step)
        meter += plant.operations[step.after].durations[step.machine]
        if machine.maintenance and meter > machine.maintenance.interval:
            return Cause([], cycle)
    return None


def cause_of_cost(plant: Plant, objective: Objective, plan: Plan) -> Cause:
    trace = _Trace(plant, plan)
    match objective:
        case Objective.MAKESPAN:
            return trace.critical_paths([trace.last_of(trace.steps)])
        case Objective.TARDINESS:
            results = zip(plant.orders, plan.metrics.orders, strict=True)
            late = (order for order, result in results if order.weight and result.tardiness)
            return trace.critical_paths([trace.last_of(order.operations) for order in late])
        case Objective.SETUP:
            return Cause([], [trace.steps[item] for item in trace.with_setups])
        case Objective.DOWNTIME | Objective.WEIGHTED_DOWNTIME:
            # A machine's downtime is its end less its load, and any other placement changes loads.
            lasts = {step.machine: step.after for step in trace.steps.values()}
            placements = [(step.after, step.machine) for step in trace.steps.values()]
            return Cause(placements, trace.critical_paths(list(lasts.values())).steps)


class _Trace:
    """What each operation of a timed plan waited for."""

    def __init__(self, plant: Plant, plan: Plan) -> None:
        self._plant = plant
        self.steps = {step.after: step for step in steps_of(plan.sequences)}
        self._ends: dict[int, int] = {}
        self.with_setups: list[int] = []  # its own, or one into the PM before it
        self._machine_ready: dict[int, int] = {}  # for the batch
        self._set_up_on_arrival: set[int] = set()
        free, has_setup = [0] * len(plant.machines), False
        for activity in plan.activities:
            item, is_setup = activity.operation, activity.kind is Kind.SETUP
            has_setup |= is_setup
            if item is not None and not (is_setup and plant.setups_ahead):
                self._machine_ready.setdefault(item, free[activity.machine])
                if is_setup:
                    self._set_up_on_arrival.add(item)
            if item is not None and not is_setup:
                self._ends[item] = activity.end
                self.with_setups += [item] * has_setup
                has_setup = False
            free[activity.machine] = activity.end

    def last_of(self, items: Iterable[int]) -> int:
        return max(items, key=self._ends.__getitem__)

    def critical_paths(self, lasts: list[int]) -> Cause:
        cause, seen = Cause([], []), set()
        for item in lasts:
            while item != START and item not in seen:
                seen.add(item)
                step, predecessors = self.steps[item], self._plant.operations[item].predecessors
                arrival, source = max(
                    [(self._plant.order_of(item).release, START)]
                    + [(self._ends[before], before) for before in predecessors]
                )
                waited_for_machine = arrival < self._machine_ready[item]
                cause.placements.append((item, step.machine))
                if waited_for_machine or item in self._set_up_on_arrival:
                    cause.steps.append(step)
                item = step.before if waited_for_machine else source
        return cause
