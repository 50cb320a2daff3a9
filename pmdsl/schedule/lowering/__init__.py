"""From a plant to its flat tables. Nothing below this step knows a keyword of the language."""

import weakref
from collections.abc import Callable
from typing import TypeVar

from pmdsl.plant import Feature, Objective, Plant
from pmdsl.schedule.core import scoring
from pmdsl.schedule.core.services import Services
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.lowering.services import lower_services
from pmdsl.schedule.lowering.shop import lower_shop

_T = TypeVar("_T")

OBJECTIVES = {
    Objective.MAKESPAN: scoring.MAKESPAN,
    Objective.DOWNTIME: scoring.DOWNTIME,
    Objective.WEIGHTED_DOWNTIME: scoring.WEIGHTED_DOWNTIME,
    Objective.TARDINESS: scoring.TARDINESS,
    Objective.SETUP: scoring.SETUP,
}
_IN_SHORT_FORM = {
    Feature.FROZEN_WORK,
    Feature.FIRM_DATES,
    Feature.STEP_SETUPS,
    Feature.LOTS,
    Feature.ASSEMBLIES,
    Feature.UNBROKEN,
}


def has_short_form(plant: Plant) -> bool:
    """Whether `core.placing` times its operations just as `core.performing` does."""
    return plant.features <= _IN_SHORT_FORM


def _once_for_each_plant(lower: Callable[[Plant], _T]) -> Callable[[Plant], _T]:
    # By identity, since a plant holds mappings and has no hash.
    known: dict[int, _T] = {}

    def remembered(plant: Plant) -> _T:
        if id(plant) not in known:
            known[id(plant)] = lower(plant)
            weakref.finalize(plant, known.pop, id(plant), None)
        return known[id(plant)]

    return remembered


lowered: Callable[[Plant], Shop] = _once_for_each_plant(lower_shop)
services_of: Callable[[Plant], Services] = _once_for_each_plant(lower_services)


def choice_on(shop: Shop, number: int, machine: int) -> int:
    choice = shop.operations[number].choices
    while shop.choices[choice].machine != machine:
        choice += 1
    return choice
