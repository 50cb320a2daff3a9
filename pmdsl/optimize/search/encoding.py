"""The lowered plant as the arrays that the kernels work on, and its plans as steps."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from pmdsl.optimize.kernels.graph import heads_tails
from pmdsl.optimize.kernels.graph.records import FIRST, Step
from pmdsl.optimize.kernels.graph.records import Former as FormerRecord
from pmdsl.optimize.kernels.jit import dtype, table
from pmdsl.plant import PM, Objective, Plant, Sequences
from pmdsl.schedule.changes import Former, predecessors
from pmdsl.schedule.core.services import NONE
from pmdsl.schedule.core.shop import Choice, Hours, Machine, Operation, Shop, Stretch
from pmdsl.schedule.deadlock import running_order
from pmdsl.schedule.lowering import choice_on, lowered
from pmdsl.schedule.plan import Draft

Steps: TypeAlias = NDArray[Any]


class Encoding:
    """Shared by all threads. It also tells the plant's shape, by which strategies are chosen."""

    def __init__(self, plant: Plant, objective: Objective, former: Former | None = None) -> None:
        self.plant, self.objective = plant, objective
        own = lowered(plant)
        self.operations = records_of(Operation, own.operations)
        self.choices = records_of(Choice, own.choices)
        self.finals = np.array(own.finals, np.uint32)
        self.shop = Shop(
            operations=self.operations,
            links=np.array(own.links, np.uint32),
            finals=self.finals,
            choices=self.choices,
            machines=records_of(Machine, own.machines),
            setups=np.asarray(own.setups, np.int64),
            hours=records_of(Hours, own.hours),
            stretches=records_of(Stretch, own.stretches),
        )
        self.size = len(plant.operations)
        self.order_of = self.operations["order"]
        ways = int(self.operations["choices_end"][-1])
        self.mean_work = max(1.0, float(self.choices["duration"][:ways].mean()))
        weights = self.operations["weight"]
        self.mean_weight = float(weights.sum()) / max(1, int(np.count_nonzero(weights)))
        # Of a moment, for a mean order or machine.
        self.cost_of_delay = {
            Objective.TARDINESS: self.mean_weight,
            Objective.WEIGHTED_DOWNTIME: float(sum(plant.weights)) / len(plant.weights),
        }.get(objective) or 1.0
        self.has_alternatives = ways > self.size
        # The operations on a machine, on average. One that holds several has no queue to speak of.
        pairs = zip(plant.machines, plant.candidates, strict=True)
        self.crowd = self.size / max(1, sum(m.holds is not None and bool(own) for m, own in pairs))
        self.is_plain = bool(cast(Any, self.shop.machines)["plain"].all())
        self.has_fast_path = heads_tails.is_valid_for(plant) and former is None
        self.formers = _formers(plant, former)

    def steps(self, sequences: Sequences) -> Steps:
        shop = lowered(self.plant)
        steps = [
            (item, choice_on(shop, item, machine), pm)
            for machine, item, pm in running_order(self.plant, sequences)
        ]
        return np.array(steps, dtype(Step))

    def draft(self, steps: Steps) -> Draft:
        return Draft(self.sequences(steps))

    def sequences(self, steps: Steps) -> Sequences:
        lists: list[list[int]] = [[] for _ in self.plant.machines]
        machines = self.choices["machine"][steps["choice"]].tolist()
        for machine, (item, _, pm) in zip(machines, steps.tolist(), strict=True):
            lists[machine] += (PM, item) if pm else (item,)
        return tuple(map(tuple, lists))


def _formers(plant: Plant, former: Former | None) -> Any:
    formers, shop = table(FormerRecord, len(plant.operations)), lowered(plant)
    if former:
        for item, before in predecessors(plant, former.activities, former.runs).items():
            machine = former.runs[item].machine
            can = machine in plant.operations[item].durations
            choice = choice_on(shop, item, machine) if can else NONE
            formers[item] = True, machine, choice, FIRST if before is None else before
    return formers


def records_of(kind: type, rows: Any) -> Any:
    fields = attrgetter(*cast(Sequence[str], dtype(kind).names))
    return np.array([*map(fields, rows)], dtype(kind))
