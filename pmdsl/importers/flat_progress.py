"""Turns the statuses of an order's operations into steps done and a step running."""

from collections.abc import Mapping, Sequence

from pmdsl.base.codes import Code
from pmdsl.importers.book import Book
from pmdsl.importers.flat import Job, Operation
from pmdsl.importers.fleet import Fleet
from pmdsl.importers.progress import LEFT, left_in, whole_batch
from pmdsl.importers.statuses import Status
from pmdsl.syntax import ast
from pmdsl.tables import cells, lists
from pmdsl.tables.cells import Spellings
from pmdsl.tables.table import Cell

_BEGUN = (Status.RUNNING, Status.STARTED)


def settle_statuses(book: Book, jobs: Sequence[Job]) -> None:
    """Before routes are compared. A step that is finished out of turn leaves its route."""
    for job in jobs:
        is_waiting = False
        for operation in job.route():
            if operation.status in (None, Status.OPEN):
                with book.problems.noted():
                    operation.status = _by_pieces(job, operation) or operation.status
            if operation.status is not Status.FINISHED:
                is_waiting = True
            elif is_waiting:
                del job.operations[operation.number]
                message = (
                    "this step is finished, but an earlier one is not, so that is still planned"
                )
                _doubt(operation, "late", message, "if the earlier one is finished too, say so")
        if not job.operations:
            job.order.status = Status.CANCELLED


def add_progress(
    book: Book, jobs: Sequence[Job], skipped: Mapping[str, int], fleet: Fleet, resources: Spellings
) -> None:
    begun = []
    for job in jobs:
        route, order = job.route(), job.order
        finished = [own for own in route if own.status is Status.FINISHED]
        if done := len(finished) + skipped.get(order.name.text, 0):
            span = _cell((finished or route)[0]).span
            order.lines.append(ast.Done(span, ast.Number(span, str(done))))
        for place, operation in enumerate(route[len(finished) :]):
            if operation.status in _BEGUN and place:
                message = (
                    "this step has begun before an earlier one is finished, so all of it is planned"
                )
                _doubt(
                    operation, "early", message, "to let steps overlap, give the order `lots of`"
                )
            elif operation.status in _BEGUN and order.status is not Status.CANCELLED:
                begun.append((job, operation))
    busy: set[str] = set()
    # What is said to be running has its machine before what is only begun.
    for job, operation in sorted(begun, key=lambda own: own[1].status is not Status.RUNNING):
        with book.problems.noted():
            record = operation.lead
            cell = record.need("machine")
            machines = [m for name in fleet.alternatives(cell) for m in fleet.machines_of(name)]
            free = [
                machine for machine in machines if machine not in busy or machine in fleet.holding
            ]
            if not free and operation.status is Status.STARTED:
                message = (
                    "this step has begun, but another has its machine, so all of it is planned"
                )
                _doubt(
                    operation, "busy", message, "give what is left of it as the order's quantity"
                )
                continue
            if len(machines) > 1:
                message = f"this step has several machines, and is put on `{(free or machines)[0]}`"
                _doubt(operation, "which", message, "name the machine that has it")
            busy.add(machine := (free or machines)[0])
            quantity = job.order.quantity
            left = left_in(record, quantity) or whole_batch(record, _cell(operation), quantity)
            units = lists.held_units(record.get("with"), resources)
            name = ast.Name(cell.span, machine)
            job.order.lines.append(ast.Running(_cell(operation).span, name, left, units))


def _by_pieces(job: Job, operation: Operation) -> Status | None:
    record, quantity = operation.lead, job.order.quantity
    cell = record.get("pieces done") or record.get("pieces left")
    if cell is None:
        return Status.STARTED if operation.status is None and _has_time_left(operation) else None
    count = cells.exact(cells.pieces(cell).text)
    done = count if record.get("pieces done") else quantity - count
    # Before a step starts, some systems show nothing left of it.
    if done <= 0 or (count == 0 and operation.status is Status.OPEN):
        return None
    return Status.FINISHED if done >= quantity else Status.STARTED


def _has_time_left(operation: Operation) -> bool:
    """With no statuses, only a running step has its `time left` filled in."""
    record = operation.lead
    is_own = record.get("time left") and record.header.columns["time left"].heading.rank < 1
    return bool(is_own) and "status" not in record.header.places


def _cell(operation: Operation) -> Cell:
    record = operation.lead
    return next(filter(None, map(record.get, ("status", *LEFT))), None) or record.need("machine")


def _doubt(operation: Operation, kind: str, message: str, hint: str) -> None:
    operation.lead.header.doubt(kind, Code.DOUBTFUL_CELL, _cell(operation), message, hint)
