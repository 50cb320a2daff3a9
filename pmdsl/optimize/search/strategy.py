"""Which searches run on a plant, one after another."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from pmdsl.base.budget import Budget
from pmdsl.optimize.incumbent import Incumbent
from pmdsl.optimize.search.rounds import Stage
from pmdsl.optimize.search.simplified import Simplified
from pmdsl.optimize.search.waits import waits_in
from pmdsl.plant import Feature, Objective, Plant
from pmdsl.schedule.lowering import has_short_form

_MOST_WITHOUT_ROUGHING = 60
_FOR_EXACT = 0.85
# Where a few tools decide, a mean wait says little, and the time is better spent on replays.
_MOST_IN_VAIN = 2
# Of making a simplified plant, and of timing its plan by the real rules.
_SECONDS_PER_OPERATION = 1e-4
# By the number of operations.
_SHARES = (
    (500, (0.04, 0.04, 0.05)),
    (8000, (0.1, 0.12, 0.16, 0.55)),
    (25_000, (0.25, 0.75)),
    (math.inf, (0.8,)),
)
# A good plan waits less than a dispatched one.
_FIRST_WAITS, _WAITS_STEP, _MARGIN = 0.7, 1.6, 1.03
# A move that is run in full costs as much as so many of the fast searches'.
_MOVES_PER_REPLAY = 20


class Phase(NamedTuple):
    stage: Stage
    share: float  # of the effort that is left
    proves: bool  # CP-SAT runs beside it
    move_cost: int = 1
    own: Incumbent | None = None  # if it has its own best plan, and so may settle by itself
    is_packing: bool = False  # a crew, for the makespan


def suits_graph(plant: Plant) -> bool:
    return has_short_form(plant) and Feature.LOTS not in plant.features


def phases(
    plant: Plant,
    objective: Objective,
    incumbent: Incumbent,
    seed: int,
    threads: int,
    budget: Budget,
) -> Iterator[Phase]:
    """Each is made when the one before it has run. There is always one, and the last ends it."""
    # Importing a search loads its kernels.
    if suits_graph(plant):
        from pmdsl.optimize.search.encoding import Encoding
        from pmdsl.optimize.search.threads import Search

        yield Phase(Search(Encoding(plant, objective), incumbent, seed, threads), 1, True)
        return
    from pmdsl.optimize.search.replaying import Replaying
    from pmdsl.optimize.search.roughing import Roughing

    exact = Replaying(plant, objective, incumbent, seed, threads)
    first, waits = incumbent.best, None
    for turn, share in enumerate(_shares_for_roughing(plant)):
        is_in_vain = turn >= _MOST_IN_VAIN and incumbent.best is first
        has_time = budget.left > 2 * _SECONDS_PER_OPERATION * len(plant.operations)
        if incumbent.is_settled or is_in_vain or not has_time:
            break
        waits = waits or waits_in(plant, first.draft().like).scaled(_FIRST_WAITS)
        rough = Roughing(exact, incumbent, waits, seed + turn, threads)
        yield Phase(rough, share, False, own=rough.rough)
        # A plan that costs more than it seemed to has counted on too little waiting.
        real, seeming = rough.hand_over().cost, rough.rough.best.score.cost
        waits = waits.scaled(_WAITS_STEP if real > seeming * _MARGIN else 1 / _WAITS_STEP**0.5)
    has_crew = (
        Feature.RESOURCES in plant.features and len(plant.operations) > _MOST_WITHOUT_ROUGHING
    )
    is_packing = has_crew and objective is Objective.MAKESPAN
    yield Phase(exact, 1, True, _MOVES_PER_REPLAY, is_packing=is_packing)


def _shares_for_roughing(plant: Plant) -> tuple[float, ...]:
    size = len(plant.operations)
    if size <= _MOST_WITHOUT_ROUGHING:
        return ()
    if Simplified.is_exact_for(plant):
        return (_FOR_EXACT,)
    return next(shares for most, shares in _SHARES if size <= most)
