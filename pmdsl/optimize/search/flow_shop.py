"""The search for a plant whose orders all visit the same machines in the same order."""

from collections.abc import Callable

import numpy as np

from pmdsl.optimize.kernels.chance import Dice
from pmdsl.optimize.kernels.flow_shop.greedy import iterate
from pmdsl.optimize.kernels.flow_shop.records import Flow, Order, Task, Walk
from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.search.marked_setups import mark_setups
from pmdsl.optimize.search.rounds import Round
from pmdsl.plant import Objective, Plant, Sequences
from pmdsl.schedule.core.tables import NEVER, Index

# An insertion sweeps all tasks, and so many make an iteration.
_TASKS_PER_ITERATION = 200
_LONGEST_CALL = 5000
# The temperature at the start and at the end, as a share of the mean processing time.
_HOT, _COLD = 0.07, 0.02


class FlowShop:
    """It keeps one sequence for all machines. A plan in which orders overtake may be shorter."""

    @staticmethod
    def suits(plant: Plant, objective: Objective) -> bool:
        if objective is not Objective.MAKESPAN or len(plant.orders) < 2:
            return False
        route, *others = {
            tuple(tuple(plant.operations[item].durations) for item in order.operations)
            for order in plant.orders
        }
        machines = [plant.machines[index] for index in {m for step in route for m in step}]
        return (
            not others
            and not plant.features
            and plant.has_chains_only
            and all(len(step) == 1 for step in route)
            and len(machines) == len(route) > 1
            and all(m.maintenance is None and m.calendar.always_open for m in machines)
        )

    def __init__(self, plant: Plant, objective: Objective, random: np.random.Generator) -> None:
        self._plant = plant
        steps = (plant.operations[item] for item in plant.orders[0].operations)
        self._route = [machine for step in steps for machine in step.durations]
        self._operations = np.array([order.operations for order in plant.orders])
        self.flow = _flow(plant, self._route)
        self._dice = table(Dice, 1)[0]
        self._dice["random"] = random.integers(2**63)

    def search(
        self, start: Sequences, turn: Round, report: Callable[[float, Sequences], bool]
    ) -> None:
        """The first machine's sequence in `start` competes with one that is built afresh."""
        flow, count = self.flow, len(self._plant.orders)
        sequence, waiting = np.asarray(flow.sequence), np.asarray(flow.waiting)
        durations = np.asarray(flow.tasks)["duration"].reshape(count + 2, -1)[:count]
        orders = [self._plant.operations[item].order for item in start[self._route[0]]]
        sequence[:] = np.asarray(flow.kept)[:] = [count, *orders, count + 1]
        walk = table(Walk, 1)[0]
        walk["length"], walk["good_heads"], walk["best_makespan"] = count + 2, 1, NEVER
        iterate(flow, walk, self._dice, 0)
        walk["kept_makespan"] = walk["makespan"]
        # As Nawaz, Enscore and Ham do: from nothing, with the longest order first.
        waiting[:], sequence[1] = durations.sum(axis=1).argsort(kind="stable"), count + 1
        walk["length"], walk["good_heads"], walk["good_tails"], walk["waiting"] = 2, 1, 1, count
        mean_work, reported = durations.mean(), NEVER
        per_insertion = (durations.size + _TASKS_PER_ITERATION / 2) / _TASKS_PER_ITERATION
        while (progress := turn.progress) < 1:
            walk["temperature"] = mean_work * _HOT * (_COLD / _HOT) ** progress
            iterations = turn.effort.take(_LONGEST_CALL)
            iterate(flow, walk, self._dice, 1 + int(iterations / per_insertion))
            if walk["best_makespan"] < reported:
                reported = int(walk["best_makespan"])
                if report(float(reported), self.sequences(np.asarray(flow.best)[1:-1].tolist())):
                    return

    def sequences(self, orders: list[int]) -> Sequences:
        lists = dict(zip(self._route, self._operations[orders].T.tolist(), strict=True))
        return tuple(tuple(lists.get(index, ())) for index in range(len(self._plant.machines)))


def _flow(plant: Plant, route: list[int]) -> Flow:
    count = len(plant.orders)
    tasks = table(Task, (count + 2) * len(route))
    matrices, offset = [], 0
    for stage, machine in enumerate(route):
        own = tasks[stage :: len(route)]
        own["duration"][:count] = [
            plant.operations[order.operations[stage]].durations[machine] for order in plant.orders
        ]
        matrices.append(mark_setups(plant.setup_tables[machine], own, offset))
        offset += len(matrices[-1])
    orders, turns = table(Order, count + 2), table(Index, count)
    orders["release"][:count] = [order.release for order in plant.orders]
    turns[:] = range(count)
    return Flow(
        tasks=tasks,
        orders=orders,
        setups=np.concatenate(matrices),
        sequence=table(Index, count + 2),
        waiting=table(Index, count),
        turns=turns,
        kept=table(Index, count + 2),
        best=table(Index, count + 2),
        stages=len(route),
        setups_ahead=plant.setups_ahead,
    )
