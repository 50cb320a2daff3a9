"""How much of one worker's time CP-SAT is worth on a plant."""

import math

from pmdsl.codegen.plant_model import link_count
from pmdsl.optimize.proof.open_hours import shared_calendar
from pmdsl.plant import Feature, Needs, Objective, Plant

# Ruling out plan after plan closes any gap on so few operations.
FEW_OPERATIONS = 10

_BY_LINKS = frozenset({Feature.LOTS, Feature.ASSEMBLIES, Feature.STEP_SETUPS})
_LINKS_PER_OPERATION = 8
_TEAMS_PER_OPERATION = 4
# What closed hours multiply the size of the model of parts by.
_CLOSING = 2
_SURELY_PROVEN = 30  # operations
# The largest size for each share.
_SHARES = ((60, 0.8), (160, 0.4), (500, 0.1))
_SHARES_FOR_TARDINESS = ((60, 0.8), (110, 0.3), (250, 0.05))
_SHARES_FOR_INTERVALS = ((60, 0.8), (500, 0.6), (1500, 0.3))


def suits_links(plant: Plant) -> bool:
    """Whether the model of links knows all the plant's rules. The model of parts knows any."""
    return plant.features <= _BY_LINKS


def is_worth_improving(plant: Plant) -> bool:
    """Where a proof is out of reach, CP-SAT's neighbourhoods find better plans than its search."""
    return bool(plant.features) and len(plant.operations) > _SURELY_PROVEN


def proof_share(plant: Plant, objective: Objective) -> float:
    links, choices = link_count(plant), sum(map(len, plant.candidates))
    size = max(links / _LINKS_PER_OPERATION, choices)
    calendars = [machine.calendar for machine in plant.machines]
    calendars += [pool.calendar for resource in plant.resources for pool in resource.pools]
    closes = not all(calendar.always_open for calendar in calendars)
    is_downtime = objective in (Objective.DOWNTIME, Objective.WEIGHTED_DOWNTIME)
    if not suits_links(plant):
        size = max(size, _teams(plant) / _TEAMS_PER_OPERATION) * (_CLOSING if closes else 1)
    elif is_downtime and shared_calendar(plant) is None and len(plant.operations) > FEW_OPERATIONS:
        # With several calendars the model cannot count waiting, which is most of the downtime.
        return 0.0
    shares = _SHARES_FOR_TARDINESS if objective is Objective.TARDINESS else _SHARES
    is_entangled = plant.features & {Feature.RESOURCES, Feature.ASSEMBLIES}
    if objective is Objective.MAKESPAN and is_entangled and not (links or closes):
        shares = _SHARES_FOR_INTERVALS
    return next((share for largest, share in shares if size <= largest), 0.0)


def _teams(plant: Plant) -> int:
    """At most so many ways to staff a setup, a piece of work or a task."""

    def ways(needs: Needs) -> int:
        return math.prod(sum(len(plant.resources[r].pools) for r in need) for need in needs)

    held = [ways(operation.needs) for operation in plant.operations]
    return sum(
        (ways(machine.setup_needs) + ways(machine.work_needs)) * sum(held[item] for item in items)
        + len(items) * sum(ways(task.needs) for task in machine.tasks)
        for machine, items in zip(plant.machines, plant.candidates, strict=True)
    )
