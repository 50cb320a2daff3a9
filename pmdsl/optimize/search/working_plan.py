"""One thread's graph, and the best plan that it has held since it was last loaded."""

from typing import Any, cast

import numpy as np

from pmdsl.optimize.kernels.chance import Dice
from pmdsl.optimize.kernels.graph import records
from pmdsl.optimize.kernels.graph.plans import load
from pmdsl.optimize.kernels.graph.records import BEST, NOW, Graph
from pmdsl.optimize.kernels.graph.windows import open_window
from pmdsl.optimize.kernels.jit import Bits, dtype, table
from pmdsl.optimize.search.encoding import Encoding, Steps
from pmdsl.plant import Plant
from pmdsl.schedule.core.scoring import Score
from pmdsl.schedule.core.tables import Index
from pmdsl.schedule.lowering import OBJECTIVES

_CREDIT = 0.5  # of a mean operation; see `State.credit`


class WorkingPlan:
    def __init__(self, encoding: Encoding, seed: int, thread: int = 0) -> None:
        self.encoding = encoding
        self.random = np.random.default_rng([seed, thread])
        self.graph = _new_graph(encoding, int(self.random.integers(2**63)))
        self.window = range(encoding.size)

    @property
    def size(self) -> int:
        return len(self.window)

    @property
    def crowd(self) -> float:
        """The window's operations on a machine, on average."""
        return self.encoding.crowd * self.size / self.encoding.size

    def load(self, steps: Steps, window: range | None = None) -> Score:
        """Returns the whole plan's score. The search may then change the window's steps."""
        load(self.encoding.shop, self.graph, cast(Any, steps))
        score = self.best_score
        self.window = range(len(steps)) if window is None else window
        if self.window:
            open_window(self.encoding.shop, self.graph, self.window.start, self.window.stop)
        return score

    @property
    def score(self) -> Score:
        return Score(*cast(Any, self.graph.scores)[NOW].tolist())

    @property
    def best_score(self) -> Score:
        return Score(*cast(Any, self.graph.scores)[BEST].tolist())

    def best(self) -> Steps:
        return cast(Steps, self.graph.best).copy()

    def ends(self) -> Any:
        """By operation."""
        return cast(Any, self.graph.nodes)["end"][: self.encoding.size].copy()


def _new_graph(encoding: Encoding, seed: int) -> Graph:
    plant, size = encoding.plant, encoding.size
    machines = len(plant.machines)
    order_markers = size + machines + np.arange(len(plant.orders))
    nodes = table(records.Node, order_markers[-1] + 1)
    nodes["number"] = np.arange(len(nodes))
    nodes["before"][1:size], nodes["after"][:size] = np.arange(size - 1), np.arange(1, size + 1)
    nodes["before"][[order.operations[0] for order in plant.orders]] = order_markers
    nodes["after"][encoding.finals] = order_markers
    nodes["end"][order_markers] = [order.release for order in plant.orders]
    joints, neighbours = _joints(plant, nodes, order_markers.tolist())
    state, dice = table(records.State, 1), table(Dice, 1)
    state["objective"] = OBJECTIVES[encoding.objective]
    state["has_fast_path"] = encoding.has_fast_path
    state["credit"] = int(_CREDIT * encoding.mean_work)
    dice["random"] = seed
    return Graph(
        nodes=nodes,
        order=table(Index, size),
        goals=table(records.Goal, size),
        outlooks=table(records.Outlook, size),
        targets=table(Index, size),
        anchors=table(Index, machines),
        lasts=table(Index, machines),
        path=table(Index, size),
        edits=table(records.Edit, 2),
        visits=table(records.Node, 2 * size + 2),
        journal=table(records.Node, size + 4),
        old_order=table(Index, size),
        old_ends=table(records.OldEnd, size + 1),
        stale=table(Bits, size // 64 + 1),
        stack=table(Index, size),
        state=state,
        dice=dice,
        scores=table(Score, 3),
        best=table(records.Step, size),
        formers=encoding.formers,
        joints=joints,
        neighbours=neighbours,
    )


def _joints(plant: Plant, nodes: Any, markers: list[int]) -> tuple[Any, Any]:
    """An order's marker stands for its release, and for the end of the plan."""
    rows: list[tuple[int, int, int]] = []
    neighbours: list[int] = []
    for number, operation in enumerate(() if plant.has_chains_only else plant.operations):
        marker = markers[operation.order]
        is_first = all(plant.operations[i].order != operation.order for i in operation.predecessors)
        befores = (*operation.predecessors, *[marker] * is_first)
        afters = plant.successors[number] or (marker,)
        node, first = nodes[number], len(neighbours)
        node["before"], node["after"] = befores[0], afters[0]
        node["is_joint"] = len(befores) + len(afters) > 2
        neighbours += befores + afters
        rows.append((first, first + len(befores), len(neighbours)))
    return np.array(rows, dtype(records.Joint)), np.array(neighbours, np.uint32)
