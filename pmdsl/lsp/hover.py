"""What the editor says about the thing under the pointer. Plain text, as it holds users' names."""

from collections.abc import Iterator

from pmdsl.base.diagnostics import Span
from pmdsl.base.units import counted, show_hours
from pmdsl.lsp.document import Document, holds
from pmdsl.lsp.symbols import Kind, Mention
from pmdsl.plant import Plant
from pmdsl.syntax import ast
from pmdsl.syntax.matrix import DASHES, cell_span


def hover(document: Document, line: int, column: int) -> tuple[str, Span] | None:
    if mention := document.mention_at(line, column):
        plant = document.checked.draft
        facts = _facts(plant, mention) if plant else ()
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


def _facts(plant: Plant, mention: Mention) -> Iterator[str]:
    name = mention.name.text
    for index, machine in enumerate(plant.machines):
        if mention.kind is Kind.MACHINE and machine.name == name:
            yield from _machine_facts(plant, index)
    fits = {
        Kind.ORDER: [order for order in plant.orders if order.name == name],
        Kind.PRODUCT: [order for order in plant.orders if order.product.name == name],
        Kind.FAMILY: [order for order in plant.orders if order.product.family == name],
    }
    if orders := fits.get(mention.kind):
        items = [plant.operations[item] for order in orders for item in order.operations]
        work = sum(min(operation.durations.values(), default=0) for operation in items)
        count = "" if mention.kind is Kind.ORDER else f"{counted(len(orders), 'order')}, "
        yield f"{count}{counted(len(items), 'operation')}, at least {show_hours(work)} h of work"


def _machine_facts(plant: Plant, index: int) -> Iterator[str]:
    machine, items = plant.machines[index], plant.candidates[index]
    if machine.title:
        yield machine.title
    options = [plant.operations[item].durations for item in items]
    fixed = [durations[index] for durations in options if len(durations) == 1]
    yield f"Load: {show_hours(sum(fixed))} h in {counted(len(fixed), 'operation')}"
    if extra := sum(durations[index] for durations in options) - sum(fixed):
        yield f"Up to {show_hours(extra)} h more as an alternative"
    if machine.maintenance:
        pms = machine.maintenance.least_pms(sum(fixed)) if fixed else 0
        interval = show_hours(machine.maintenance.interval)
        yield f"At least {counted(pms, 'PM')}, one every {interval} h"
