"""Dispatching rules: which of the batches that wait at a machine goes next."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from pmdsl.plant import Objective


@dataclass(slots=True)
class Batch:
    """An operation that waits at one of its machines. Times are in that machine's open hours."""

    number: int
    choice: int
    arrival: int
    processing: int
    remaining: int  # work left in the order, this step included
    due: float
    weight: float


class Scene(NamedTuple):
    now: int
    processing: float  # the machine's mean
    setup: float  # likewise


class Rule(NamedTuple):
    """The smallest goes first. `key` orders a queue, of which a long one is only scored in part."""

    key: Callable[[Batch], float]
    score: Callable[[Batch, int, Scene], float]  # also takes the setup


def _apparent_cost(look_ahead: float, setup_scale: float, waits: float) -> Rule:
    """Apparent tardiness cost with setups (Lee, Bhaskaran and Pinedo), as a logarithm.

    The later steps are expected to take `waits` times their work.
    """

    def latest_start(batch: Batch) -> float:
        return batch.due - batch.processing - waits * (batch.remaining - batch.processing)

    def score(batch: Batch, setup: int, scene: Scene) -> float:
        slack = max(0, latest_start(batch) - scene.now) / (look_ahead * scene.processing)
        change = setup / (setup_scale * scene.setup)
        return math.log((batch.processing + 1) / batch.weight) + slack + change

    return Rule(latest_start, score)


def _modified_due_date(batch: Batch, setup: int, scene: Scene) -> float:
    return (max(batch.remaining, batch.due - scene.now) + 3 * setup) / batch.weight


def _static(key: Callable[[Batch], float], setups: float) -> Rule:
    return Rule(key, lambda batch, setup, _: key(batch) + setups * setup)


def _per_weight(time: Callable[[Batch], float], setups: float) -> Rule:
    return Rule(
        lambda batch: time(batch) / batch.weight,
        lambda batch, setup, _: (time(batch) + setups * setup) / batch.weight,
    )


RULES: dict[str, Rule] = {
    "most work after this step": _static(lambda b: b.processing - b.remaining, 8),
    "least setup": _static(lambda b: -1e-6 * b.remaining, 1),
    "first come": _static(lambda b: b.arrival, 0),
    "shortest weighted processing": _per_weight(lambda b: b.processing, 1),
    "least weighted work left": _per_weight(lambda b: b.remaining, 3),
    "earliest due date": _static(lambda b: b.due, 0),
    "weighted modified due date": Rule(lambda b: b.due, _modified_due_date),
    "least slack": _static(lambda b: b.due - 1.5 * b.remaining, 8),
    "apparent tardiness cost": _apparent_cost(2, 1, 2),
    "apparent tardiness cost, far-sighted": _apparent_cost(6, 0.4, 2),
    "apparent tardiness cost, cautious": _apparent_cost(4, 1, 3),
}


def rules_for(objective: Objective) -> list[str]:
    """The most promising first."""
    names = list(RULES)
    return names[::-1] if objective is Objective.TARDINESS else names[:5]
