"""A file's own plan, less what is done, and behind the work that is now frozen."""

from dataclasses import replace

from pmdsl.jobs.advancing.nodes import Nodes
from pmdsl.jobs.advancing.standing import Standing
from pmdsl.plant import Basis, Plant, Sequences, is_pm, pm_item, task_of
from pmdsl.schedule.deadlock import DeadlockError
from pmdsl.schedule.plan import make_plan
from pmdsl.syntax import ast


def advanced_plan(nodes: Nodes, node: ast.Plan, after: Plant) -> ast.Plan | None:
    """`after` is the plant at the new start. None if the plan would deadlock there."""
    before, standings = nodes.plant, nodes.standings
    done = {item for standing in standings for item in standing.done if not is_pm(item)}
    frozen = {item for standing in standings for item in standing.frozen if not is_pm(item)}
    rests = [
        _rest(before, machine, list(sequence), standings[machine], done, frozen)
        for machine, sequence in enumerate(before.plans[node.name.text])
    ]
    try:
        # The meters are those of the schedule that was followed, so more PMs may fall due.
        timed = make_plan(after, node.name.text, _translated(before, after, rests))
    except DeadlockError:
        return None
    names = Nodes(after, node.span.source, 0, [Standing() for _ in after.machines])
    lines = {line.machine.text: line for line in node.body if isinstance(line, ast.Sequence)}
    for index, machine in enumerate(after.machines):
        visits = tuple(names.visit(index, item) for item in timed.sequences[index])
        new = ast.Sequence(nodes.span, nodes.name(machine.name), ())
        lines[machine.name] = replace(lines.get(machine.name, new), visits=visits)
    return replace(node, body=tuple(line for line in lines.values() if line.visits))


def _rest(
    plant: Plant,
    machine: int,
    items: list[int],
    standing: Standing,
    done: set[int],
    frozen: set[int],
) -> list[int]:
    """The PMs before the first operation that is still free give way to those done or frozen."""
    tasks, settled = plant.machines[machine].tasks, [*standing.done, *standing.frozen]
    free = (at for at, own in enumerate(items) if not (is_pm(own) or own in done or own in frozen))
    first = next(free, len(items))
    since = max((at + 1 for at in range(first) if not is_pm(items[at])), default=0)
    leading = items[since:first]
    for item in reversed(settled):
        if not is_pm(item):
            break
        if item in leading:
            leading.remove(item)
    once = {own for own in settled if is_pm(own) and tasks[task_of(own)].basis is Basis.DATE}
    gone = once | done | frozen
    return [*standing.frozen, *(own for own in (*leading, *items[first:]) if own not in gone)]


def _translated(before: Plant, after: Plant, sequences: list[list[int]]) -> Sequences:
    def key(plant: Plant, item: int) -> tuple[str, int, int]:
        return plant.label(item), plant.operations[item].lot, plant.operations[item].step

    operations = {key(after, item): item for item in range(len(after.operations))}
    result = []
    for old, new, items in zip(before.machines, after.machines, sequences, strict=True):
        tasks = {task.name: pm_item(index) for index, task in enumerate(new.tasks)}
        result.append(
            tuple(
                tasks[old.tasks[task_of(item)].name]
                if is_pm(item)
                else operations[key(before, item)]
                for item in items
            )
        )
    return tuple(result)
