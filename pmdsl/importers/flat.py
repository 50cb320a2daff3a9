"""One table with a row for each operation of each order, as an ERP exports it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from pmdsl.base.codes import Code
from pmdsl.importers.book import Book
from pmdsl.importers.orders import FIELDS, OrderDraft, field_in
from pmdsl.importers.products import ProductDraft, Products
from pmdsl.importers.statuses import Status, status_in
from pmdsl.importers.steps import WORK, StepDraft, StepNumber, StepReader, settle_work, step_number
from pmdsl.syntax import ast
from pmdsl.tables import cells
from pmdsl.tables.cells import FirstSpellings, Spellings
from pmdsl.tables.records import Header, Record
from pmdsl.tables.table import Cell, Value
from pmdsl.tables.times import Timed


@dataclass(slots=True)
class Operation:
    """The rows of one step of one order."""

    number: StepNumber
    records: list[Record]
    status: Status | None  # the most advanced of its rows
    lead: Record  # the row that has it


@dataclass(eq=False)
class Job:
    order: OrderDraft
    part: ProductDraft | None = None
    operations: dict[StepNumber, Operation] = field(default_factory=dict)
    seen: dict[str, Value] = field(default_factory=dict)  # the cells behind the order's fields
    rows: int = 0

    def route(self) -> list[Operation]:
        return [self.operations[number] for number in sorted(self.operations)]


class FlatReader:
    def __init__(self, book: Book, products: Products, orders: list[OrderDraft]) -> None:
        """`orders` are those of the `orders` table, whose cells come first. More are added."""
        self._book, self._products, self._orders = book, products, orders
        self._listed = {draft.name.text: draft for draft in orders}
        self._spellings, self._names = Spellings(self._listed), FirstSpellings()
        self._ordered = Spellings(draft.product.text for draft in orders if draft.product)
        self._jobs: dict[str, Job] = {}

    def read(self, records: Sequence[Record], key: str) -> list[Job]:
        job, above = None, None
        fields = [column for column in FIELDS if records and column in records[0].header.places]
        columns = records[0].header.places if records else {}
        places = [columns[own] for own in (*FIELDS, "product", "firm", "after") if own in columns]
        said_above: list[Job | Value] = []
        for record in records:
            with self._book.problems.noted():
                cell = record.get(key)
                # People name an order once, and list its operations below.
                if job is None or (cell and cell.value != above):
                    cell = record.need(key)
                    job, above = self._job(cell, "product" in record.header.places), cell.value
                # Each row repeats what the one above says of its order.
                said = [job, *map(record.row.at, places)]
                if said != said_above:
                    self._note_order(job, record, fields)
                    said_above = said
                self._note_operation(job, record)
        jobs = list(self._jobs.values())
        for job in jobs:
            if job.part is None and job.operations:
                name = job.order.product or job.order.name
                table = next(iter(job.operations.values())).lead.header.table
                job.part = self._products.draft(
                    Cell(table, name.span.line, name.span.column, name.text)
                )
        for header in dict.fromkeys(record.header for record in records):
            _doubt_weight(header)
            with self._book.problems.noted():
                _settle_work(header, jobs)
        return jobs

    def _job(self, cell: Cell, has_product: bool) -> Job:
        name = self._names.name(cell)
        text = self._spellings.find(name.text) or name.text
        if text not in self._jobs:
            if (order := self._listed.get(text)) is None:
                order = OrderDraft(name)
                # `Job` may head the products of a route, which the `orders` table then orders.
                if has_product or text not in self._ordered:
                    self._orders.append(order)
            self._jobs[text] = Job(order)
        return self._jobs[text]

    def _note_order(self, job: Job, record: Record, fields: list[str]) -> None:
        order, seen = job.order, job.seen
        if (cell := record.get("product")) and cell.value != seen.get("product"):
            part, seen["product"] = self._products.draft(cell), cell.value
            if job.part and job.part is not part:
                message = f"`{order.name.text}` is of `{job.part.name.text}` in another row"
                raise cells.bad_cell(
                    cell, message, "give each order one product, or a name for each"
                )
            job.part = part
            self._products.describe(part, record)
        for column in fields:
            if (cell := record.get(column)) and cell.value != seen.get(column):
                is_listed = column in order.fields and column not in seen
                if not is_listed:
                    seen[column] = cell.value
                    self._note_field(order, record, column, cell)
        order.note_marks(record)

    def _note_field(self, order: OrderDraft, record: Record, column: str, cell: Cell) -> None:
        line = field_in(record, column, cell, self._book)
        first = order.fields.setdefault(column, line)
        if first is line or _key(first) == _key(line):
            return
        # Operations may have dates of their own, and quantities that fall by the scrap.
        takes_least = column in ("release", "priority", "lots of")
        order.fields[column] = (min if takes_least else max)(first, line, key=_key)
        which = ("earliest", "latest") if column in ("release", "due") else ("least", "greatest")
        message = f"the rows of `{order.name.text}` differ in `{column}`"
        message += f", so the {which[not takes_least]} holds"
        record.header.doubt(column, Code.DOUBTFUL_CELL, cell, message, "give each order one value")

    def _note_operation(self, job: Job, record: Record) -> None:
        status = status_in(record)
        job.rows += 1
        if status is Status.CANCELLED:
            return
        number = step_number(record)
        number = job.rows if number is None else number
        if (known := job.operations.get(number)) is None:
            job.operations[number] = Operation(number, [record], status, record)
            return
        known.records.append(record)
        order = [*Status, None]
        if order.index(status) < order.index(known.status):
            known.status, known.lead = status, record


def step_of(operation: Operation, reader: StepReader) -> StepDraft:
    step = StepDraft()
    for record in operation.records:
        reader.add(step, record, may_lack_time=operation.status is Status.FINISHED)
    return step


def _key(line: ast.OrderItem) -> tuple[str, str, Fraction]:
    """Orders the values of one field."""
    if isinstance(line, (ast.Release, ast.Due)):
        if isinstance(moment := line.moment, ast.Date):
            return moment.text, moment.clock.text if moment.clock else "", Fraction()
        return "", "", Timed(moment.amount.text, moment.unit).exact
    assert isinstance(line, (ast.Quantity, ast.Priority, ast.Weight, ast.Lots))
    return "", "", cells.exact((line.size if isinstance(line, ast.Lots) else line.value).text)


def _settle_work(header: Header, jobs: Sequence[Job]) -> None:
    """Orders of one part with different quantities show whether a time is for the whole batch."""
    column = next((own for own in WORK[::-1] if own in header.places), None)
    if column is None or header.columns[column].heading.measure.says_per:
        return
    first: dict[tuple[int, StepNumber], tuple[Fraction, Value]] = {}
    same = differing = 0
    for job in jobs[:2000]:
        for operation in job.operations.values():
            if operation.lead.header is header and (cell := operation.lead.get(column)):
                own = job.order.quantity, cell.value
                quantity, value = first.setdefault((id(job.part), operation.number), own)
                same += quantity != own[0] and value == own[1]
                differing += quantity != own[0] and value != own[1]
    settle_work(header, differing > same if same or differing else None)
    heading = header.columns[column].heading
    if same and not differing and not heading.measure.says_per and not heading.is_told:
        message = (
            f"`{heading.text}` is read as the time for the whole batch, though it is the same "
            "for orders of different quantities"
        )
        hint = f'if it is for one piece, add --column "{heading.text}=time each"; if not, `=time`'
        header.doubt(column, Code.GUESSED, header.cell(header.places[column]), message, hint)


def _doubt_weight(header: Header) -> None:
    column = header.columns.get("weight")
    if column and column.heading.rank == 0:
        message = f"`{column.heading.text}` is read as the cost of an hour late"
        hint = f'if it is a mass, add --column "{column.heading.text}=ignore"'
        header.doubt("weight", Code.GUESSED, header.cell(column.at), message, hint)
