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
from pmdsl.plant import Machine, Objective, Plant
from pmdsl.plant.horizon import horizon

START = -1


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
        windows = []
        for order in self.plant.orders:
            times = [self.plant.operations[i].shortest for i in order.operations]
            earliest, latest = order.release, self.horizon - sum(times)
            for time in times:
                latest += time
                windows.append((earliest, latest))
                earliest += time
        return windows

    @cached_property
    def linked_machines(self) -> list[int]:
        machines = enumerate(self.plant.machines)
        return [i for i, machine in machines if _is_linked(machine) and self.plant.candidates[i]]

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
        machine, table = self.plant.machines[index], self.plant.setup_tables[index]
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
                if after <= before and operations[after].order == operations[before].order:
                    continue
                work = operations[after].durations[index]
                if maintenance is None or meter + work <= maintenance.interval:
                    yield Link(index, before, after, False, setup, 0, setup)
                if maintenance:
                    gap = into_pm + maintenance.duration + restart
                    yield Link(index, before, after, True, restart, into_pm, gap)


def link_count(plant: Plant) -> int:
    """At most this many, found without building them."""
    return sum(
        len(items) ** 2 * (2 if machine.maintenance else 1)
        for machine, items in zip(plant.machines, plant.candidates, strict=True)
        if _is_linked(machine)
    )


def require_expressible(plant: Plant) -> None:
    machines = list(zip(plant.machines, plant.candidates, strict=True))
    if closing := [m.name for m, items in machines if items and not m.calendar.always_open]:
        shown = ", ".join(closing[:5]) + (" and more" if len(closing) > 5 else "")
        raise problem(
            Code.NOT_EXPRESSIBLE,
            f"the whole-plant model cannot express calendars or `down` windows (on {shown})",
            plant.source,
            "use `--scope machine` or `solve --optimize`, or take the closed hours out of a copy",
        )
    size = link_count(plant) + sum(len(i) ** 2 // 2 for m, i in machines if not _is_linked(m))
    if size > limits.PLANT_MODEL_LINKS:
        raise problem(
            Code.PAST_LIMIT,
            f"the whole-plant model would have about {size:,} sequencing variables; "
            f"the limit is {limits.PLANT_MODEL_LINKS:,}",
            plant.source,
            "use `--scope machine` or `solve --optimize`",
        )


def _is_linked(machine: Machine) -> bool:
    return machine.maintenance is not None or machine.setups.longest > 0
