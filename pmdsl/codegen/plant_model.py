"""The whole plant as one exact model for CP-SAT, and which plants have one. It has no calendars."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import problem
from pmdsl.base.units import Time
from pmdsl.plant import Feature, Objective, Plant
from pmdsl.plant.horizon import horizon
from pmdsl.plant.whole_setups import has_setups, whole_setups

START = -1
# Where no machine ever closes, every step is unbroken.
_EXPRESSIBLE = {Feature.LOTS, Feature.ASSEMBLIES, Feature.STEP_SETUPS, Feature.UNBROKEN}


class Link(NamedTuple):
    """On a machine, one operation directly after another, with or without a PM between."""

    machine: int
    before: int  # or START
    after: int
    pm: bool
    setup: Time  # into the second operation
    into_pm: Time
    gap: Time  # all that the machine does between the two


@dataclass(frozen=True)
class PlantModel:
    """A machine with setups or PM is sequenced by links. Any other needs only pairs."""

    plant: Plant
    objective: Objective
    known_makespan: Time  # of some plan

    @cached_property
    def horizon(self) -> Time:
        """Some optimal plan has ended by then."""
        return self.known_makespan if self.objective is Objective.MAKESPAN else horizon(self.plant)

    @cached_property
    def windows(self) -> list[tuple[Time, Time]]:
        """For each operation, its earliest start and its latest end."""
        plant, count = self.plant, len(self.plant.operations)
        shortest = [operation.shortest for operation in plant.operations]
        earliest, latest = [plant.release_of(i) for i in range(count)], [self.horizon] * count
        for item in plant.flow:
            for after in plant.successors[item]:
                earliest[after] = max(earliest[after], earliest[item] + shortest[item])
        for item in reversed(plant.flow):
            for after in plant.successors[item]:
                latest[item] = min(latest[item], latest[after] - shortest[after])
        return list(zip(earliest, latest, strict=True))

    @cached_property
    def linked_machines(self) -> list[int]:
        machines = enumerate(self.plant.candidates)
        return [index for index, items in machines if items and _is_linked(self.plant, index)]

    @cached_property
    def links(self) -> list[Link]:
        return [link for machine in self.linked_machines for link in self._links(machine)]

    @cached_property
    def instants(self) -> list[int]:
        """Operations that may take no time, so that times alone cannot keep them from a circle."""
        return [i for i, item in enumerate(self.plant.operations) if 0 in item.durations.values()]

    @property
    def downtime_weights(self) -> tuple[Fraction, ...]:
        weighted = self.objective is Objective.WEIGHTED_DOWNTIME
        return self.plant.weights if weighted else (Fraction(1),) * len(self.plant.machines)

    def _links(self, index: int) -> Iterator[Link]:
        machine, table = self.plant.machines[index], whole_setups(self.plant, index)
        maintenance, items = machine.maintenance, self.plant.candidates[index]
        operations, slots = self.plant.operations, np.arange(len(items))
        rows = [table.from_last.tolist(), *table.between(slots[:, None], slots).tolist()]
        into_pms = [machine.setups.before_pm(machine.last), *table.into_pm.tolist()]
        meters = [machine.meter, *(operations[item].durations[index] for item in items)]
        restarts = table.from_start.tolist()
        for before, row, into_pm, meter in zip(
            (START, *items), rows, into_pms, meters, strict=True
        ):
            for after, setup, restart in zip(items, row, restarts, strict=True):
                if not may_follow(self.plant, before, after):
                    continue
                work = operations[after].durations[index]
                if maintenance is None or meter + work <= maintenance.interval:
                    yield Link(index, before, after, False, setup, 0, setup)
                if maintenance:
                    gap = into_pm + maintenance.duration + restart
                    yield Link(index, before, after, True, restart, into_pm, gap)


def may_follow(plant: Plant, before: int, after: int) -> bool:
    """An earlier step of the same lot cannot."""
    if before < after:
        return True
    first, second = plant.operations[before], plant.operations[after]
    return (first.order, first.lot) != (second.order, second.lot)


def link_count(plant: Plant) -> int:
    """At most this many, found without building them."""
    return sum(
        len(items) ** 2 * (2 if plant.machines[index].tasks else 1)
        for index, items in enumerate(plant.candidates)
        if _is_linked(plant, index)
    )


def require_expressible(plant: Plant) -> None:
    machines = list(zip(plant.machines, plant.candidates, strict=True))
    refused = [str(own) for own in Feature if own in plant.features - _EXPRESSIBLE]
    if closing := [m.name for m, items in machines if items and not m.calendar.always_open]:
        shown = ", ".join(closing[:5]) + (" and more" if len(closing) > 5 else "")
        refused.insert(0, f"calendars or `down` windows (on {shown})")
    if refused:
        raise problem(
            Code.NOT_EXPRESSIBLE,
            f"the whole-plant model cannot express {'; nor '.join(refused)}",
            plant.source,
            "use `--scope machine` or `solve --optimize`, or take that out of a copy",
        )
    paired = (own for index, own in enumerate(plant.candidates) if not _is_linked(plant, index))
    size = link_count(plant) + sum(len(items) ** 2 // 2 for items in paired)
    if size > limits.PLANT_MODEL_LINKS:
        raise problem(
            Code.PAST_LIMIT,
            f"the whole-plant model would have about {size:,} sequencing variables; "
            f"the limit is {limits.PLANT_MODEL_LINKS:,}",
            plant.source,
            "use `--scope machine` or `solve --optimize`",
        )


def _is_linked(plant: Plant, index: int) -> bool:
    return bool(plant.machines[index].tasks) or has_setups(plant, index)
