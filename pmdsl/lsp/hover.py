"""What the editor says about the thing under the pointer. Plain text, as it holds users' names."""

from collections.abc import Iterator

from pmdsl.base.diagnostics import Span
from pmdsl.base.units import counted, show_hours
from pmdsl.lsp.document import Document, holds
from pmdsl.lsp.symbols import Kind, Mention
from pmdsl.plant import Basis, Plant, Resource
from pmdsl.semantics.tasks import show_reading
from pmdsl.syntax import ast, statements
from pmdsl.syntax.matrix import DASHES, cell_span


def hover(document: Document, line: int, column: int) -> tuple[str, Span] | None:
    if mention := document.mention_at(line, column):
        plant = document.checked.draft
        facts = [*_members(document, mention), *(_facts(plant, mention) if plant else ())]
        return "\n".join([f"{mention.kind} {mention.name.text}", *facts]), mention.name.span
    for machine in document.parsed.file.body:
        if isinstance(machine, ast.Machine) and holds(machine.span, line, column):
            return next(_cells(machine, line, column), None)
    return None


def _cells(machine: ast.Machine, line: int, column: int) -> Iterator[tuple[str, Span]]:
    for matrix in (item for item in machine.body if isinstance(item, ast.Matrix)):
        for row in matrix.body:
            if not isinstance(row, ast.MatrixRow) or row.span.line != line:
                continue
            for index, (after, cell) in enumerate(zip(matrix.header, row.cells, strict=False)):
                if holds(span := cell_span(row, index), line, column):
                    unit = f" {matrix.unit or 'h'}" if cell[-1].isdigit() else ""
                    time = "not given" if cell in DASHES else cell + unit
                    change = f"from {row.label.text} to {after.text}"
                    yield f"Setup on {machine.name.text} {change}: {time}", span


def _members(document: Document, mention: Mention) -> Iterator[str]:
    for node in document.parsed.file.body if mention.kind is Kind.GROUP else ():
        if isinstance(node, ast.Group) and node.name.text == mention.name.text:
            lines = (line for line in node.body if isinstance(line, ast.Members))
            yield f"Any of {', '.join(statements.name(n) for own in lines for n in own.machines)}"


def _facts(plant: Plant, mention: Mention) -> Iterator[str]:
    name = mention.name.text
    for index, machine in enumerate(plant.machines):
        if mention.kind is Kind.MACHINE and machine.name == name:
            yield from _machine_facts(plant, index)
        for at, task in enumerate(machine.tasks if machine.name == mention.machine else ()):
            if task.name == name:
                yield f"On {machine.name}, takes {show_hours(task.duration)} h"
                yield _task_fact(plant, index, at)
    for index, resource in enumerate(plant.resources):
        if mention.kind is Kind.RESOURCE and resource.name == name:
            yield from _resource_facts(plant, index, resource)
    if name in plant.finished and mention.kind is Kind.ORDER:
        yield "Finished"
    fits = {
        Kind.ORDER: [order for order in plant.orders if order.name == name],
        Kind.PRODUCT: [order for order in plant.orders if order.product.name == name],
        Kind.FAMILY: [order for order in plant.orders if order.product.family == name],
    }
    if orders := fits.get(mention.kind):
        items = [plant.operations[item] for order in orders for item in order.operations]
        work = sum(min(operation.durations.values(), default=0) for operation in items)
        count = "" if mention.kind is Kind.ORDER else f"{counted(len(orders), 'order')}, "
        if lots := len({(own.order, own.lot) for own in items if own.lot}):
            count += f"{counted(lots, 'lot')}, "
        yield f"{count}{counted(len(items), 'operation')}, at least {show_hours(work)} h of work"


def _machine_facts(plant: Plant, index: int) -> Iterator[str]:
    machine, items = plant.machines[index], plant.candidates[index]
    if machine.title:
        yield machine.title
    if machine.holds != 1:
        yield f"Holds {machine.holds or 'any number of'} batches at once"
    options = [plant.operations[item].durations for item in items]
    fixed = [durations[index] for durations in options if len(durations) == 1]
    yield f"Load: {show_hours(sum(fixed))} h in {counted(len(fixed), 'operation')}"
    if extra := sum(durations[index] for durations in options) - sum(fixed):
        yield f"Up to {show_hours(extra)} h more as an alternative"
    for at, task in enumerate(machine.tasks):
        yield f"{task.name}: " * bool(task.name) + _task_fact(plant, index, at)


def _task_fact(plant: Plant, index: int, place: int) -> str:
    machine = plant.machines[index]
    task = machine.tasks[place]
    if task.due is not None:
        when = (
            f"{plant.moment(task.due):%Y-%m-%d %H:%M}"
            if plant.starts
            else f"{show_hours(task.due)} h"
        )
        return f"Once, due at {when}"
    every = f"one every {show_reading(task, task.interval)}"
    # Another task may reset the meter, and running work may take it past its limit.
    if machine.in_hand or any(place in other.covers for other in machine.tasks):
        return f"Meter at {show_reading(task, task.used)}, {every}"
    operations = (plant.operations[item] for item in plant.candidates[index])
    by_pieces = task.basis is Basis.PIECES
    wear = [
        o.pieces if by_pieces else o.durations[index] for o in operations if len(o.durations) == 1
    ]
    return f"At least {counted(task.least_pms(sum(wear)) if wear else 0, 'PM')}, {every}"


def _resource_facts(plant: Plant, index: int, resource: Resource) -> Iterator[str]:
    if resource.title:
        yield resource.title
    weekly = sum(pool.size * pool.calendar.open_per_week for pool in resource.pools)
    yield f"{counted(resource.count, 'unit')}, open {show_hours(weekly)} h a week in all"
    machines = [
        machine.name
        for machine in plant.machines
        for lists in [(machine.setup_needs, machine.work_needs, *(t.needs for t in machine.tasks))]
        if any(index in need for needs in lists for need in needs)
    ]
    if machines:
        yield f"Needed on {', '.join(machines)}"
    if steps := sum(any(index in need for need in own.needs) for own in plant.operations):
        yield f"Needed by {counted(steps, 'operation')}"
