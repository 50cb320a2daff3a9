"""A plant and its plans as the arrays that the kernels work on."""

from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pmdsl.optimize.kernels import records
from pmdsl.optimize.kernels.jit import dtype, table
from pmdsl.optimize.kernels.records import NEVER, Graph, Shop
from pmdsl.plant import PM, Calendar, Objective, Plant, Sequences
from pmdsl.schedule.core.tables import Index
from pmdsl.schedule.timing import running_order

Steps: TypeAlias = NDArray[Any]

_OBJECTIVES = {
    Objective.MAKESPAN: records.MAKESPAN,
    Objective.DOWNTIME: records.DOWNTIME,
    Objective.WEIGHTED_DOWNTIME: records.DOWNTIME,
    Objective.TARDINESS: records.TARDINESS,
    Objective.SETUP: records.SETUP,
}


class Encoding:
    def __init__(self, plant: Plant, objective: Objective) -> None:
        self.plant = plant
        self.objective = objective
        self._first = [0, *accumulate(len(operation.durations) for operation in plant.operations)]
        self.choices = table(records.Choice, self._first[-1] + len(plant.machines))
        self.order_of = np.array([operation.order for operation in plant.operations])
        setups = self._fill_choices()
        self.mean_work = max(1.0, float(self.choices["duration"][: self._first[-1]].mean()))
        self.has_alternatives = self._first[-1] > len(plant.operations)
        # The operations on a machine, on average.
        self.crowd = len(plant.operations) / sum(map(bool, plant.candidates))
        machines, stretches = self._machines()
        self.is_plain = bool(machines["plain"].all())
        self.shop = Shop(
            choices=self.choices,
            first_choice=_array(Index, self._first),
            machines=machines,
            orders=_array(
                records.Order,
                [
                    (o.operations[-1], NEVER if o.due is None else o.due, float(o.weight))
                    for o in plant.orders
                ],
            ),
            setups=setups,
            stretches=stretches,
            objective=_OBJECTIVES[objective],
            setups_ahead=plant.setups_ahead,
            has_calendars=not all(machine.calendar.always_open for machine in plant.machines),
        )

    def new_graph(self, seed: int) -> Graph:
        plant, size = self.plant, len(self.plant.operations)
        machines = np.arange(len(plant.machines))
        order_markers = size + len(machines) + np.arange(len(plant.orders))
        nodes = table(records.Node, order_markers[-1] + 1)
        nodes["number"] = np.arange(len(nodes))
        nodes["before"][1:size], nodes["after"][:size] = np.arange(size - 1), np.arange(1, size + 1)
        nodes["before"][[order.operations[0] for order in plant.orders]] = order_markers
        nodes["after"][[order.operations[-1] for order in plant.orders]] = order_markers
        nodes["end"][order_markers] = [order.release for order in plant.orders]
        markers = nodes[size : size + len(machines)]
        markers["machine"], markers["choice"] = machines, self._first[-1] + machines
        markers["meter"] = [m.meter for m in plant.machines]
        state = table(records.State, 1)
        state["random"] = seed
        return Graph(
            nodes=nodes,
            order=table(Index, size),
            path=table(Index, size),
            edits=table(records.Edit, 2),
            visits=table(records.Visit, 2 * size),
            journal=table(records.Node, size + 4),
            old_order=table(Index, size),
            old_ends=table(int, size),
            stack=table(Index, size),
            totals=table(records.Totals, 2),
            state=state,
        )

    def steps(self, sequences: Sequences) -> Steps:
        steps, after_pm = [], set()
        for machine, item in running_order(self.plant, sequences):
            if item == PM:
                after_pm.add(machine)
            else:
                steps.append((item, self._choice(item, machine), machine in after_pm))
                after_pm.discard(machine)
        return np.array(steps, dtype(records.Step))

    def sequences(self, steps: Steps) -> Sequences:
        lists: list[list[int]] = [[] for _ in self.plant.machines]
        machines = self.choices["machine"][steps["choice"]].tolist()
        for machine, (item, _, pm) in zip(machines, steps.tolist(), strict=True):
            lists[machine] += (PM, item) if pm else (item,)
        return tuple(map(tuple, lists))

    def _choice(self, item: int, machine: int) -> int:
        return self._first[item] + list(self.plant.operations[item].durations).index(machine)

    def _fill_choices(self) -> Any:
        plant, choices, offset = self.plant, self.choices, 0
        pairs = [pair for operation in plant.operations for pair in operation.durations.items()]
        real = choices[: len(pairs)]
        real["machine"], real["duration"] = zip(*pairs, strict=True)
        for index, setups in enumerate(plant.setup_tables):
            own = np.flatnonzero(real["machine"] == index)
            choices["column"][own] = setups.line
            choices["row"][own] = offset + setups.line * len(setups.matrix)
            for field in ("kind", "within", "from_start", "from_last", "into_pm"):
                choices[field][own] = getattr(setups, field)
            machine = plant.machines[index]
            choices["into_pm"][len(pairs) + index] = machine.setups.before_pm(machine.last)
            offset += setups.matrix.size
        return np.concatenate([setups.matrix.ravel() for setups in plant.setup_tables])

    def _machines(self) -> tuple[Any, Any]:
        rows = []
        stretches: list[tuple[int, int, int, int]] = []
        for machine, weight in zip(self.plant.machines, self.plant.weights, strict=True):
            calendar, maintenance = machine.calendar, machine.maintenance
            shifts, closures = _stretches(calendar)
            middle = len(stretches) + len(shifts)
            rows.append(
                (
                    maintenance.interval if maintenance else NEVER,
                    maintenance.duration if maintenance else -1,
                    float(weight) if self.objective is Objective.WEIGHTED_DOWNTIME else 1.0,
                    0 if calendar.always_open else calendar.open_per_week,
                    *(len(stretches), middle, middle, middle + len(closures)),
                    maintenance is None and not machine.setups.longest,
                )
            )
            stretches += shifts + closures
        return _array(records.Machine, rows), _array(records.Stretch, stretches)


def _stretches(calendar: Calendar) -> list[list[tuple[int, int, int, int]]]:
    weekly = Calendar(calendar.weekly).open_before
    shifts = [(start, end, weekly(start), 0) for start, end in ((0, 0), *calendar.weekly)]
    closures = [
        (start, end, calendar.open_before(start), weekly(end) - calendar.open_before(end))
        for start, end in ((0, 0), *calendar.closures)
    ]
    return [shifts, closures]


def _array(kind: Any, rows: list[Any]) -> Any:
    return np.array(rows, dtype(kind))
