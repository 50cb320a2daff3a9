"""An `order` block as it stands at the new start."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

from pmdsl.jobs.advancing.nodes import Nodes, with_lines
from pmdsl.plant import Order
from pmdsl.syntax import ast

_Block = TypeVar("_Block", ast.Order, ast.Product)


class Progress:
    def __init__(self, nodes: Nodes) -> None:
        self._nodes, plant, standings = nodes, nodes.plant, nodes.standings
        self._done = {item for standing in standings for item in standing.done}
        self._running = {
            work.item: (machine, work)
            for machine, standing in zip(plant.machines, standings, strict=True)
            for work in standing.in_hand
            if not work.is_setup
        }
        self._orders = {order.name: order for order in plant.orders}
        self.finished = [o.name for o in plant.orders if self._done.issuperset(o.operations)]
        self.gone = {*plant.finished, *self.finished}

    def advanced(self, node: _Block) -> _Block:
        """A product is its own order in a file that has none. It stays, even if it is finished."""
        name = node.name.text
        order = self._orders.get(name)
        lines: list[Any] = [own for line in node.body for own in self._line(line, order, name)]
        progress: list[Any] = self._progress(order, node.body)
        return replace(node, body=with_lines(lines, (ast.Done, ast.Running), progress))

    def _line(self, line: ast.Node, order: Order | None, name: str) -> Iterator[ast.Node]:
        nodes = self._nodes
        match line:
            case ast.Release() | ast.Due() if name in self.gone:
                pass
            case ast.Release():
                if nodes.time(line.moment) > nodes.moment:
                    yield replace(line, moment=nodes.dated(line.moment))
            case ast.Due():
                yield replace(line, moment=nodes.dated(line.moment))
            case ast.After():
                if orders := tuple(own for own in line.orders if own.text not in self.gone):
                    yield replace(line, orders=orders)
            case ast.StepOn():
                if order and self._is_still_to_choose(line, order):
                    yield line
            case _:
                yield line

    def _is_still_to_choose(self, line: ast.StepOn, order: Order) -> bool:
        step, lot = self._nodes.whole(line.step), self._nodes.whole(line.lot)
        operations = self._nodes.plant.operations
        return any(
            operations[item].step == step and lot in (0, operations[item].lot)
            for item in order.operations
            if item not in self._done and item not in self._running
        )

    def _progress(self, order: Order | None, body: Iterable[ast.Node]) -> list[ast.Node]:
        nodes = self._nodes
        # An order with one lot may leave its number out.
        only = nodes.plant.operations[order.operations[0]].lot if order else 0
        old = {
            (nodes.whole(line.lot) or only, isinstance(line, ast.Running)): line
            for line in body
            if isinstance(line, ast.Done | ast.Running)
        }
        lines = {key: line for key, line in old.items() if not key[1]}
        for item in order.operations if order else ():
            operation = nodes.plant.operations[item]
            key, lot = (operation.lot, item in self._running), nodes.optional(operation.lot)
            span = old[key].span if key in old else nodes.span
            if item in self._done:
                lines[key] = ast.Done(span, nodes.number(operation.step), lot)
            elif item in self._running:
                machine, work = self._running[item]
                left: ast.Amount = nodes.duration(work.left)
                # Until it goes on, it has the very pieces left that the planner gave.
                is_as_given = item in nodes.plant.running and work.left == operation.shortest
                if is_as_given and isinstance(given := old[key], ast.Running):
                    left = given.left
                held = nodes.held(work.units)
                lines[key] = ast.Running(span, nodes.name(machine.name), left, held, lot)
        return [lines[key] for key in sorted(lines)]
