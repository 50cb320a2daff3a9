"""Tightens a cycle model with what its linear relaxation shows.

The findings go into the model's data, so the file stays standalone.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from pmdsl.base.budget import Budget
from pmdsl.codegen.cycle_model import START, CycleModel, Subtour
from pmdsl.codegen.render import render
from pmdsl.codegen.target import Target
from pmdsl.solvers.glpk import Arc, translated

_ROUNDS = 25
_NOISE = 1e-6
_WORTHWHILE_VIOLATION = 0.02


def tightened(model: CycleModel, budget: Budget) -> CycleModel | None:
    """Adds violated subtour cuts, and drops arcs whose reduced cost passes the cutoff.

    None if time ran out: half the work would make the model depend on the clock.
    """
    assert model.cutoff is not None
    subtours: list[Subtour] = []
    with translated(render(model, "cycle", Target.GMPL)) as problem:
        for rounds_left in reversed(range(_ROUNDS)):
            if not budget.left or not problem.relax(budget):
                return None
            found = list(_violated(model, problem.flows())) if rounds_left else []
            if not found:
                break
            for subtour in found:
                problem.require_entry(set(subtour.group), subtour.witness)
            subtours += found
        room = model.cutoff - problem.relaxed_cost + _NOISE
        costs = problem.reduced_costs()
    setups = {arc: time for arc, time in model.setups.items() if costs[arc] <= room}
    return replace(model, setups=setups, subtours=tuple(subtours))


def _violated(model: CycleModel, flows: dict[Arc, float]) -> Iterator[Subtour]:
    support = {arc: flow for arc, flow in flows.items() if flow > _NOISE and arc[1] != model.end}
    visits: dict[str, float] = defaultdict(float)
    for (_, after), flow in support.items():
        visits[after] += flow
    covered: set[str] = set()
    for witness in sorted(visits, key=lambda key: -visits[key]):
        if witness not in covered:
            group = _cut_off(support, witness, visits[witness] - _WORTHWHILE_VIOLATION)
            if group:
                covered |= group
                yield Subtour(tuple(key for key in model.names if key in group), witness)


def _cut_off(support: dict[Arc, float], witness: str, needed: float) -> set[str]:
    """The witness's side of a minimum cut, if less than `needed` can flow to it from the start."""
    spare: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for (before, after), flow in support.items():
        spare[after][before] = flow
    while needed > 0:
        toward = {witness: witness}
        reached = [witness]
        for node in reached:
            for before, room in spare[node].items():
                if room > _NOISE and before not in toward:
                    toward[before] = node
                    reached.append(before)
        if START not in toward:
            return set(toward)
        path, node = [], START
        while node != witness:
            path.append((node, toward[node]))
            node = toward[node]
        flow = min(spare[after][before] for before, after in path)
        for before, after in path:
            spare[after][before] -= flow
            spare[before][after] += flow
        needed -= flow
    return set()
