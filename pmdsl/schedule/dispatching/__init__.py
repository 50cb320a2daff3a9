"""Whenever a machine comes free, it takes the best batch that waits for it, by a rule."""

import time
from itertools import product
from typing import NamedTuple

from pmdsl.base.budget import Budget
from pmdsl.plant import Feature, Objective, Plant, Sequences
from pmdsl.schedule.core.scoring import Score, is_better
from pmdsl.schedule.dispatching.dispatcher import Dispatcher
from pmdsl.schedule.dispatching.in_workshop import WorkshopDispatcher
from pmdsl.schedule.dispatching.prospects import Prospects
from pmdsl.schedule.dispatching.rules import RULES, rules_for
from pmdsl.schedule.lowering import has_short_form
from pmdsl.schedule.plan import Draft


class Dispatched(NamedTuple):
    rule: str
    draft: Draft
    score: Score

    @property
    def sequences(self) -> Sequences:
        return self.draft.sequences


def dispatch(plant: Plant, rule: str, budget: Budget) -> Sequences | None:
    """None if the time ran out."""
    dispatcher = _kind(plant)(plant, Prospects(plant), RULES[rule], firm_first=False)
    return dispatcher.draft().sequences if dispatcher.run(budget) else None


def best_dispatched(plant: Plant, objective: Objective, budget: Budget) -> Dispatched | None:
    """The first rule has all the time that it needs, so only a stop leaves no plan."""
    prospects, best = Prospects(plant), None
    ways = (True, False) if Feature.FIRM_DATES in plant.features else (False,)
    for rule, firm_first in product(rules_for(objective), ways):
        own = budget if best else Budget(float("inf"), budget.stop)
        started = time.monotonic()
        dispatcher = _kind(plant)(plant, prospects, RULES[rule], firm_first)
        if dispatcher.run(own):
            score = dispatcher.floor.score(objective)
            if best is None or is_better(score, best.score):
                name = f"firm orders first, then {rule}" if firm_first else rule
                best = Dispatched(name, dispatcher.draft(), score)
        if budget.left < time.monotonic() - started:
            break
    return best


def _kind(plant: Plant) -> type[Dispatcher]:
    is_plain = has_short_form(plant) and Feature.FROZEN_WORK not in plant.features
    return Dispatcher if is_plain else WorkshopDispatcher
