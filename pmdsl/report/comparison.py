"""How the plans compare, where they come from, and what is proven of them."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from pmdsl.base.units import Time, counted, decimal, hours, show_hours
from pmdsl.jobs.outcome import Outcome
from pmdsl.plant import Objective, Plant
from pmdsl.schedule.metrics import Metrics
from pmdsl.schedule.plan import CORRECTED, INITIAL, OPTIMIZED

OBJECTIVES = {
    Objective.MAKESPAN: "makespan",
    Objective.DOWNTIME: "downtime + PM",
    Objective.WEIGHTED_DOWNTIME: "weighted downtime + PM",
    Objective.TARDINESS: "weighted tardiness",
    Objective.SETUP: "setup",
}


class Figure(NamedTuple):
    label: str
    value: Fraction  # hours, or a count
    is_objective: bool


def figures(plant: Plant, objective: Objective, metrics: Metrics) -> list[Figure]:
    has_firm = any(order.is_firm for order in plant.orders)
    times: dict[str, Time | Fraction] = {
        "makespan": metrics.makespan,
        "downtime": metrics.downtime,
        "weighted downtime": metrics.weighted_downtime,
        "setup": metrics.setup,
        "PM": metrics.maintenance,
        **({"weighted tardiness": metrics.tardiness} if plant.has_due_dates else {}),
        **({"firm tardiness": metrics.firm_tardiness} if has_firm else {}),
        OBJECTIVES[objective]: metrics.value(objective),
    }
    rows = [
        Figure(f"{label[0].upper()}{label[1:]} (h)", hours(time), label == OBJECTIVES[objective])
        for label, time in times.items()
    ]
    if plant.has_due_dates:
        rows.append(Figure("Late orders", Fraction(metrics.late_orders), False))
    return [*rows, Figure("PMs", Fraction(metrics.pms), False)]


def figures_by_plan(outcome: Outcome) -> dict[str, list[Figure]]:
    columns = {}
    for name, plan in outcome.plans.items():
        columns[name] = figures(outcome.plant, outcome.objective, plan.metrics)
        if changes := outcome.changes(plan):
            columns[name].append(Figure("Changed operations", Fraction(len(changes.moves)), False))
    return columns


def change(before: Fraction, after: Fraction) -> str:
    if before == after:
        return "="
    if not before:
        return f"+{decimal(after)}"
    # Only what is really gone reads -100%.
    return f"{max(float((after - before) / before), -0.999 if after else -1):+.1%}"


def advice(outcome: Outcome) -> Iterator[str]:
    """Which plan to use, and whether a better one is to be had."""
    best = outcome.best
    if outcome.interrupted:
        yield "Interrupted: these are the plans found so far."
    value = f"{OBJECTIVES[outcome.objective]} {show_hours(outcome.value(best))} h"
    yield f"Recommended: {best.name}, with {value}."
    if outcome.method and OPTIMIZED not in outcome.plans:
        if outcome.is_optimal(best):
            yield "It meets a proven lower bound, so --optimize could only break ties."
        else:
            yield "Add --optimize to search the whole plant: it nearly always improves on this."


def working(outcome: Outcome) -> Iterator[str]:
    """Where the plans come from."""
    plans = outcome.plans
    if CORRECTED in outcome.passes:
        loss = outcome.value(plans[CORRECTED]) - outcome.value(plans[INITIAL])
        if loss > 0:
            yield f"The correction pass made the plan worse, by {show_hours(loss)} h."
    for name, done in outcome.passes.items():
        if done.moved:
            yield f"The {name} pass moved {counted(done.moved, 'operation')} to avoid a deadlock."
    if outcome.passes:
        yield _cycles(outcome)
    for name, solver in outcome.solvers.items():
        yield f"The {name} plan comes from {solver}."
    if outcome.bound is not None:
        yield bound(outcome)
    yield from outcome.notes


def verdict(outcome: Outcome) -> list[str]:
    return [*advice(outcome), *working(outcome)]


def bound(outcome: Outcome) -> str:
    gap = outcome.gap(outcome.best)
    assert gap is not None and outcome.bound is not None
    if outcome.is_optimal(outcome.best):
        return f"The {outcome.best.name} plan is optimal: it meets a proven lower bound."
    if gap == 0:
        return "It meets the lower bound, but a plan that is better for firm orders may exist."
    if show_hours(outcome.bound) == "0":
        return "No lower bound above 0 is known, so a better plan may exist."
    share = "under 0.1%" if gap < 0.001 else "over 99.9%" if gap > 0.999 else f"{float(gap):.1%}"
    return f"Lower bound {show_hours(outcome.bound)} h, gap {share}."


def _cycles(outcome: Outcome) -> str:
    cycles = [cycle for done in outcome.passes.values() for cycle in done.cycles]
    proven = [cycle.solver for cycle in cycles if cycle.proven]
    others = Counter(cycle.solver for cycle in cycles if not cycle.proven)
    text = f"{len(proven):,} of {counted(len(cycles), 'cycle')} proven optimal"
    text += f" by {proven[0]}" if proven else ""
    rest = ", ".join(f"{count:,} from {solver}" for solver, count in others.items())
    return f"{text}; feasible only: {rest}." if others else f"{text}."
