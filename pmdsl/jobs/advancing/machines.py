"""A `machine` block as it stands at the new start."""

from collections.abc import Iterator
from dataclasses import replace

from pmdsl.jobs.advancing.nodes import Nodes, with_lines
from pmdsl.jobs.advancing.standing import Standing, meters
from pmdsl.plant import is_pm, pm_item
from pmdsl.syntax import ast
from pmdsl.syntax.names import START

_STATE = ast.Last, ast.RunningPm, ast.SettingUp, ast.Next
_TASKS = ast.Maintenance, ast.DatedMaintenance


def advanced_machine(
    nodes: Nodes, node: ast.Machine, machine: int, pieces_left: int
) -> ast.Machine:
    """`pieces_left` are those of the running step, which its meter has yet to count."""
    plant, standing = nodes.plant, nodes.standings[machine]
    tasks = {task.name: index for index, task in enumerate(plant.machines[machine].tasks)}
    readings = meters(plant, machine, standing)
    time_left = sum(w.left for w in standing.in_hand if not (w.is_setup or is_pm(w.item)))
    body: list[ast.MachineItem | ast.Invalid] = []
    for line in node.body:
        task = tasks[line.name.text if line.name else None] if isinstance(line, _TASKS) else 0
        if isinstance(line, ast.Maintenance):
            by_pieces = isinstance(line.every, ast.Pieces)
            used = max(0, readings[task] - (pieces_left if by_pieces else time_left))
            if used != plant.machines[machine].tasks[task].used:
                amount = nodes.pieces(used) if by_pieces else nodes.duration(used)
                line = replace(line, used=amount if used else None)
        elif isinstance(line, ast.DatedMaintenance):
            if pm_item(task) in standing.done:
                continue
            waits = line.earliest and nodes.time(line.earliest) > nodes.moment
            earliest = nodes.dated(line.earliest) if line.earliest and waits else None
            line = replace(line, earliest=earliest, due=nodes.dated(line.due))
        elif isinstance(line, ast.Down):
            if nodes.time(line.end, end_of_day=True) <= nodes.moment:
                continue
            line = replace(line, start=nodes.dated(line.start), end=nodes.dated(line.end))
        body.append(line)
    spans = {type(line): line.span for line in reversed(node.body)}
    state = _state(nodes, node, machine, standing)
    kept = [replace(line, span=spans.pop(type(line), line.span)) for line in state]
    return replace(node, body=with_lines(body, _STATE, kept))


def _state(
    nodes: Nodes, node: ast.Machine, machine: int, standing: Standing
) -> Iterator[ast.Last | ast.RunningPm | ast.SettingUp | ast.Next]:
    plant, begun = nodes.plant, [*standing.done, *standing.running]
    if not begun or plant.machines[machine].holds != 1:
        yield from (line for line in node.body if isinstance(line, ast.Last))
    elif is_pm(begun[-1]):
        yield ast.Last(nodes.span, nodes.name(START))
    else:
        operation, product = plant.operations[begun[-1]], plant.product_of(begun[-1])
        step = nodes.number(operation.step) if operation.setups.get(machine) else None
        yield ast.Last(nodes.span, nodes.name(product.name), step)
    for item, is_setup, time, units, _ in standing.in_hand:
        left, held = nodes.duration(time), nodes.held(units)
        if is_setup:
            yield ast.SettingUp(nodes.span, nodes.visit(machine, item), left, held)
        elif is_pm(item):
            yield ast.RunningPm(nodes.span, nodes.task(machine, item), left, held)
    yield from nodes.next_lines(machine, standing.next)
