"""Rounds of taking orders out and putting them back, for tardiness on a plant of few orders."""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.kernels.lanes import WIDTH, Single
from pmdsl.optimize.kernels.reinsertion.tails import Label, Tails, Walk
from pmdsl.optimize.kernels.reinsertion.walk import reinsert_orders
from pmdsl.optimize.search.encoding import Encoding
from pmdsl.optimize.search.rounds import Round
from pmdsl.optimize.search.working_plan import WorkingPlan
from pmdsl.plant import Objective, Plant

_MOST_ORDERS = 128
_MOST_PLACES = 4000
_WORK_PER_ITERATION = 100
_LONGEST_CALL = 10_000
_ITERATIONS_PER_OPERATION = 100
_HEAT = 1.8
_NO_PATH = -1e30


class Reinsertion:
    pool_scale, scatter = 0.7, 1.0

    def __init__(self, plan: WorkingPlan) -> None:
        self._plan, self.tails = plan, _tails(plan)
        self.round_length = _ITERATIONS_PER_OPERATION * plan.size

    @staticmethod
    def suits(encoding: Encoding) -> bool:
        plant = encoding.plant
        return (
            encoding.objective is Objective.TARDINESS
            and encoding.has_fast_path
            and plant.has_chains_only
            and all(machine.maintenance is None for machine in plant.machines)
            and len(plant.orders) <= _MOST_ORDERS
            and _places(plant) <= _MOST_PLACES
        )

    def improve(self, turn: Round, report: Callable[[], object], afresh: bool = False) -> None:
        plan, encoding, walk = self._plan, self._plan.encoding, cast(Any, self.tails.walk[0])
        np.asarray(self.tails.kept)[:], walk["kept_cost"] = plan.best(), math.inf
        call = int(min(_LONGEST_CALL, turn.length / 8)) + 1
        while (progress := turn.progress) < 1:
            walk["temperature"] = _HEAT * encoding.mean_work * encoding.mean_weight * (1 - progress)
            work = turn.effort.take(call) * _WORK_PER_ITERATION
            reinsert_orders(encoding.shop, plan.graph, self.tails, work)
            report()


def _places(plant: Plant) -> int:
    """The most places that one order's steps can be put in."""
    return max(
        sum(
            len(plant.candidates[m])
            for i in order.operations
            for m in plant.operations[i].durations
        )
        for order in plant.orders
    )


def _tails(plan: WorkingPlan) -> Tails:
    encoding, nodes = plan.encoding, len(plan.graph.nodes)
    orders = len(encoding.finals)
    width, labels = math.ceil(orders / WIDTH) * WIDTH, _places(encoding.plant) + 2
    walk = table(Walk, 1)
    # In this unit round times are whole numbers, so that equal moves tie.
    walk["unit"] = unit = 1 / max(1, int(np.gcd.reduce(encoding.choices["duration"])))
    paths = np.full((nodes, width), _NO_PATH, np.float32)
    paths[np.arange(nodes - orders, nodes), np.arange(orders)] = 0
    finals, (dues, weights) = encoding.operations[encoding.finals], np.zeros((2, width), np.float32)
    dues[:orders], weights[:orders] = finals["due"] * unit, finals["weight"]
    return Tails(
        paths=paths.ravel(),
        completions=table(Single, width),
        dues=dues,
        weights=weights,
        labels=table(Label, labels),
        outcomes=table(Single, labels * width),
        is_out=table(bool, orders),
        bans=table(int, encoding.size * width),
        kept=plan.best(),
        found=plan.best(),
        walk=walk,
    )
