"""CP-SAT on the whole plant: it proves optima, lifts the bound, and sometimes finds better plans.

Runs in a worker. OR-Tools does not always live in one process with other solvers.
"""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from pmdsl.base.budget import Budget
from pmdsl.base.units import Time
from pmdsl.codegen.plant_model import PlantModel, link_count
from pmdsl.plant import Calendar, Objective, Plant, Sequences
from pmdsl.schedule.plan import make_plan

_LINKS_PER_OPERATION = 8
_MOST_PAUSES = 40
_SHARES = ((60, 0.8), (160, 0.4), (500, 0.1))


class Proof(NamedTuple):
    bound: Fraction
    sequences: Sequences | None


class ProofSettings(NamedTuple):
    seconds: float
    seed: int
    work: float | None = None  # in CP-SAT's deterministic seconds, for a run that must repeat


def prove(plant: Plant, objective: Objective, known: Sequences, settings: ProofSettings) -> Proof:
    from pmdsl.optimize.proof.cp_model import CpModel

    budget = Budget.of(settings.seconds)
    shared = shared_calendar(plant)
    relaxed = _never_closed(plant, shared or Calendar())
    plan = make_plan(relaxed, "known", known)
    cutoff, pauses = plan.metrics.value(objective), {}
    if shared and objective is Objective.TARDINESS:
        real = make_plan(plant, "known", known).metrics
        cutoff, pauses = real.tardiness, _pauses(plant, shared, 2 * real.makespan)
    model = CpModel(PlantModel(relaxed, objective, plan.metrics.makespan), plan, cutoff, pauses)
    bound, sequences = model.solve(budget.left, settings.seed, settings.work)
    if shared and objective is Objective.MAKESPAN:
        bound = Fraction(shared.finish(0, math.ceil(bound)))
    return Proof(bound, sequences)


def proof_share(plant: Plant, objective: Objective) -> float:
    """The share of one worker's time that CP-SAT is worth on a plant of this size."""
    downtime = objective in (Objective.DOWNTIME, Objective.WEIGHTED_DOWNTIME)
    # Closed hours only delay, but a wait in closed hours is no downtime: no bound is to be had.
    if downtime and shared_calendar(plant) is None:
        return 0.0
    size = max(link_count(plant) / _LINKS_PER_OPERATION, sum(map(len, plant.candidates)))
    return next((share for largest, share in _SHARES if size <= largest), 0.0)


def shared_calendar(plant: Plant) -> Calendar | None:
    calendars = {m.calendar for m, own in zip(plant.machines, plant.candidates, strict=True) if own}
    return calendars.pop() if len(calendars) == 1 else None


def _pauses(plant: Plant, clock: Calendar, end: Time) -> dict[int, list[tuple[Time, Time]]]:
    """By order: when the plant closes after the due date, in open time, and for how long.

    An order is late through closed hours too. With only the first of them, a bound stays valid.
    """
    return {
        index: [
            (clock.open_before(start), stop - start)
            for start, stop in islice(clock.closed_windows(max(0, order.due), end), _MOST_PAUSES)
        ]
        for index, order in enumerate(plant.orders)
        if order.due is not None
    }


def _never_closed(plant: Plant, clock: Calendar) -> Plant:
    """The plant with no calendars, its dates counted in the open hours of `clock`."""
    orders = tuple(
        replace(
            order,
            release=clock.open_before(order.release),
            due=order.due and clock.open_before(max(0, order.due)) + min(0, order.due),
        )
        for order in plant.orders
    )
    machines = tuple(replace(machine, calendar=Calendar()) for machine in plant.machines)
    return replace(plant, machines=machines, orders=orders)
