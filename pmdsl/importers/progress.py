"""What orders wait for, and how far they have come: from `orders`, `progress` and the BOM."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from pmdsl.base.codes import Code
from pmdsl.importers import columns
from pmdsl.importers.book import Book, declared
from pmdsl.importers.fleet import Fleet
from pmdsl.importers.orders import OrderDraft
from pmdsl.importers.products import ProductDraft
from pmdsl.importers.statuses import Status
from pmdsl.syntax import ast
from pmdsl.tables import cells, lists
from pmdsl.tables.cells import Spellings
from pmdsl.tables.records import Record
from pmdsl.tables.table import Cell
from pmdsl.tables.times import decimal_text
from pmdsl.tables.words import meanings, plain

LEFT = ("time left", "pieces left", "pieces done")


def left_in(record: Record, quantity: Fraction | None) -> ast.Amount | None:
    """Of a running step. Time is the more exact of the ways to say it."""
    if record.get("time left"):
        return record.amount("time left", "")
    if cell := record.get("pieces left"):
        return ast.Pieces(cell.span, cells.pieces(cell))
    if quantity is not None and (cell := record.get("pieces done")):
        left = max(Fraction(), quantity - cells.exact(cells.pieces(cell).text))
        return ast.Pieces(cell.span, ast.Number(cell.span, decimal_text(left)))
    return None


def whole_batch(record: Record, cell: Cell, quantity: Fraction) -> ast.Pieces:
    message = "nothing says how much is left of this running step, so all of it is planned"
    hint = "add a column `pieces done`, `pieces left` or `time left`"
    record.header.doubt("time left", Code.GUESSED, cell, message, hint)
    return ast.Pieces(cell.span, ast.Number(cell.span, decimal_text(quantity)))


class ProgressReader:
    def __init__(
        self,
        book: Book,
        orders: Sequence[OrderDraft],
        products: Mapping[str, ProductDraft],
        fleet: Fleet,
        resources: Spellings,
    ) -> None:
        self._book, self._products, self._fleet, self._resources = book, products, fleet, resources
        self._orders = {draft.name.text: draft for draft in orders}
        self.names = Spellings(self._orders or products)

    def read(self) -> None:
        book, problems = self._book, self._book.problems
        for draft in self._orders.values():
            with problems.noted():
                if draft.after:
                    draft.lines.append(
                        ast.After(draft.after.span, lists.names(draft.after, self.names))
                    )
                if draft.status is Status.FINISHED:
                    self._finish(draft)
                elif draft.record:
                    self._add(draft, draft.record)
        for record in book.records("progress", columns.PROGRESS, self._orders):
            with problems.noted():
                self._add(self._order_in(record), record)
        for record in book.records("bill of materials", columns.BILL_OF_MATERIALS, self._orders):
            with problems.noted():
                draft, cell = self._order_in(record), record.need("after")
                step = self.place_of(draft.name.text, record.number("step"))
                draft.lines.append(ast.After(cell.span, lists.names(cell, self.names), step))

    def place_of(self, order: str, step: ast.Number | None) -> ast.Number | None:
        draft = self._orders.get(order)
        product = self._products.get(draft.product.text if draft and draft.product else order)
        return product.place_of(step) if product else step

    def _product(self, draft: OrderDraft) -> ProductDraft:
        known = self._products.get(draft.product.text) if draft.product else None
        return known or ProductDraft(draft.name)

    def _order_in(self, record: Record) -> OrderDraft:
        name = self.names.name(record.need("order"))
        known = self.names if self._orders else Spellings(())
        return self._orders[declared(name, known, "order", "Orders")]

    def _finish(self, draft: OrderDraft) -> None:
        span, product = draft.name.span, self._product(draft)
        draft.lines[:] = [line for line in draft.lines if isinstance(line, ast.After)]
        draft.lines.append(ast.Done(span, ast.Number(span, str(len(product.steps)))))
        if product.lots or "lots of" in draft.fields:
            draft.fields["lots of"] = ast.Lots(span, ast.Number(span, decimal_text(draft.quantity)))

    def _add(self, draft: OrderDraft, record: Record) -> None:
        lines = list(self._lines(draft, record, record.number("lot")))
        # What a planner enters comes before the statuses of an export.
        if any(isinstance(line, (ast.Done, ast.Running)) for line in lines):
            draft.lines[:] = [
                line
                for line in draft.lines
                if not isinstance(line, (ast.Done, ast.Running))
                or line.span.source is record.span.source
                or (draft.record and line.span.source is draft.record.span.source)
            ]
        draft.lines += lines

    def _lines(
        self, draft: OrderDraft, record: Record, lot: ast.Number | None
    ) -> Iterator[ast.OrderItem]:
        if cell := record.get("done"):
            answer = meanings("answers").get(plain(cell.text)) if cell.text.isalpha() else None
            if answer == "yes":
                steps = ast.Number(cell.span, str(len(self._product(draft).steps)))
                yield ast.Done(cell.span, steps, lot)
            elif answer is None and cell.text != "0":
                yield ast.Done(cell.span, cells.number(cell), lot)
        if cell := record.get("running on"):
            left = left_in(record, None if lot else draft.quantity)
            if left is None and lot:
                raise cells.bad_cell(
                    cell, "how much is left?", "fill in `time left` or `pieces left`"
                )
            units = lists.held_units(record.get("with"), self._resources)
            left = left or whole_batch(record, cell, draft.quantity)
            yield ast.Running(cell.span, self._fleet.machines.name(cell), left, units, lot)
        else:
            _refuse_left(record)
        if cell := record.get("chosen machines"):
            for step, machine in lists.choices(cell, self._fleet.machines):
                place = self.place_of(draft.name.text, step)
                for own in [place] if place else self._steps_with(draft, machine, cell):
                    yield ast.StepOn(cell.span, own, machine, lot)

    def _steps_with(self, draft: OrderDraft, machine: ast.Name, cell: Cell) -> list[ast.Number]:
        steps, places = self._product(draft).steps, []
        for place, number in enumerate(sorted(steps), 1):
            names = (self._fleet.machines_of(own.machine.text) for own in steps[number].options)
            if any(machine.text in machines for machines in names):
                places.append(ast.Number(cell.span, str(place)))
        if not places:
            message = f"no step of `{draft.name.text}` can run on `{machine.text}`"
            raise cells.bad_cell(cell, message, "name one of its machines, as in `20: lathe`")
        return places


def _refuse_left(record: Record) -> None:
    header = record.header
    for column in (*LEFT, "with"):
        if (cell := record.get(column)) and cell.text != "0":
            message, hint = (
                "this row names no machine that it is running on",
                "fill in `running on`",
            )
            if "running on" in header.places and header.columns[column].heading.rank < 1:
                raise cells.bad_cell(cell, message, hint)
            header.doubt(column, Code.NOT_READ, cell, f"this cell is not read: {message}", hint)
