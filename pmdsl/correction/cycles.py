"""Step 1 on one machine: cycle after cycle, until no operation remains."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pmdsl.base.budget import Budget
from pmdsl.base.units import Time
from pmdsl.codegen.cycle import Cycle
from pmdsl.codegen.cycle_model import MOST_OPERATIONS, CycleModel, Heading, tight_model
from pmdsl.correction.opening import first_cycle, in_cycles
from pmdsl.correction.shares import Shares
from pmdsl.plant import Plant, pm_item
from pmdsl.solvers.heuristic import good_path
from pmdsl.solvers.pool import SolverPool

HEURISTIC = "heuristic"
# What it costs to render, translate and relax a model, before any branching.
_SECONDS_PER_MODEL = 0.005
_SECONDS_PER_ARC = 1e-4
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class SolvedCycle:
    machine: int
    number: int
    operations: tuple[int, ...]
    ends_in_pm: bool
    objective: float  # in hours
    slack: Time | None  # None on a machine with no PM
    proven: bool
    solver: str
    model: CycleModel | None = None


class MachineRun(NamedTuple):
    sequence: tuple[int, ...]
    cycles: tuple[SolvedCycle, ...]


@dataclass(frozen=True)
class Sequencer:
    plant: Plant
    pool: SolverPool
    shares: Shares
    budget: Budget
    on_cycle: Callable[[], None]
    keep_models: bool = False
    solver_reach: int = MOST_OPERATIONS  # larger cycles are left to the heuristic

    def run(
        self, pass_name: str, machine: int, items: Sequence[int], factors: Sequence[float]
    ) -> MachineRun:
        """`items` come most urgent first, which settles ties. `factors` covers the whole plant."""
        plant, own = self.plant, self.plant.machines[machine]
        if own.holds != 1:
            return MachineRun(tuple(dict.fromkeys((*own.frozen, *items))), ())
        items = sorted(in_cycles(plant, machine, items), key=factors.__getitem__)
        cycle = first_cycle(plant, machine, items, factors)
        interval = own.maintenance.interval if own.maintenance else None
        pm = pm_item(own.main_task or 0)
        sequence = [*own.frozen, *[pm] * cycle.after_pm]
        solved: list[SolvedCycle] = []
        while cycle.size and self.budget.left:
            heading = Heading(plant.name, own.name, pass_name, len(solved) + 1)
            path, proven, solver, model = self._choose(heading, cycle)
            kept = model if self.keep_models else None
            solved.append(_record(machine, heading.number, cycle, path, proven, solver, kept))
            self.shares.settle(machine, cycle.size, cycle.size - len(path))
            self.on_cycle()
            rest = np.delete(np.arange(cycle.size), path)
            cycle = replace(_part(cycle, rest.tolist()), after_pm=True, capacity=interval)
        for part, nodes in _in_haste(cycle, interval):
            solved.append(_record(machine, len(solved) + 1, part, nodes, False, HEURISTIC, None))
        for done in solved:
            sequence += [*done.operations, *[pm] * done.ends_in_pm]
        return MachineRun(tuple(sequence), tuple(solved))

    def _choose(
        self, heading: Heading, cycle: Cycle
    ) -> tuple[tuple[int, ...], bool, str, CycleModel | None]:
        known = good_path(cycle, self.shares.beam_width, self.budget)
        seconds = self.shares.seconds(cycle.size, self.budget)
        # Even the leanest model has a few arcs for each operation.
        hopeful = cycle.size <= self.solver_reach and _affordable(8 * cycle.size, seconds)
        if not (hopeful or (self.keep_models and cycle.size <= MOST_OPERATIONS)):
            return known, False, HEURISTIC, None
        model = tight_model(self.plant, heading, cycle, known)
        if not (hopeful and _affordable(len(model.setups), seconds)):
            return known, False, HEURISTIC, model
        model, path, proven = self.pool.solve(model, seconds, self.budget)
        # A solver's tolerances can pass a path that overruns the interval, so it is checked.
        if cycle.allows(path):
            gain = cycle.objective(known) - cycle.objective(path)
            margin = _TOLERANCE * (1 + cycle.objective(known))
            if gain > (-margin if proven else margin):
                return path, proven, self.pool.backend.solver, model
        return known, False, HEURISTIC, model


def _affordable(arcs: int, seconds: float) -> bool:
    return _SECONDS_PER_MODEL + arcs * _SECONDS_PER_ARC < seconds


def _part(cycle: Cycle, nodes: list[int]) -> Cycle:
    slots, durations, factors = cycle.slots[nodes], cycle.durations[nodes], cycle.factors[nodes]
    return replace(cycle, slots=slots, durations=durations, factors=factors)


def _in_haste(cycle: Cycle, interval: Time | None) -> Iterator[tuple[Cycle, range]]:
    """With no time left: kind by kind, and a PM whenever the next operation would not fit."""
    nodes = np.argsort(cycle.table.kind[cycle.slots], kind="stable").tolist()
    if nodes and cycle.capacity is not None and cycle.durations[nodes[0]] > cycle.capacity:
        nodes.insert(0, nodes.pop(int(cycle.durations[nodes].argmin())))
    totals = np.cumsum([0, *cycle.durations[nodes].tolist()])
    first = 0
    while first < len(nodes):
        end = len(nodes)
        if cycle.capacity is not None:
            end = int(np.searchsorted(totals, totals[first] + cycle.capacity, side="right")) - 1
        # With the first operation that does not fit, the part knows that it ends in a PM.
        yield _part(cycle, nodes[first : end + 1]), range(end - first)
        cycle, first = replace(cycle, after_pm=True, capacity=interval), end


def _record(
    machine: int,
    number: int,
    cycle: Cycle,
    path: Sequence[int],
    proven: bool,
    solver: str,
    model: CycleModel | None,
) -> SolvedCycle:
    return SolvedCycle(
        machine=machine,
        number=number,
        operations=tuple(cycle.operations[list(path)].tolist()),
        ends_in_pm=cycle.ends_in_pm,
        objective=cycle.objective(path),
        slack=cycle.slack(path),
        proven=proven,
        solver=solver,
        model=model,
    )
