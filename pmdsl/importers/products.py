"""The `routes` and `products` tables."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import problem
from pmdsl.importers import columns
from pmdsl.importers.book import Book
from pmdsl.importers.steps import StepDraft, StepNumber, StepReader, settle_work, step_number
from pmdsl.semantics.scope import closest
from pmdsl.syntax import ast
from pmdsl.tables import cells
from pmdsl.tables.cells import FirstSpellings, Spellings
from pmdsl.tables.records import Record
from pmdsl.tables.table import Cell
from pmdsl.tables.words import meanings, plain, section


@dataclass
class ProductDraft:
    name: ast.Name
    title: ast.Name | None = None
    family: ast.Name | None = None
    priority: ast.Number | None = None
    lots: ast.Number | None = None
    steps: dict[StepNumber, StepDraft] = field(default_factory=dict)
    is_numbered: bool = False

    def node(self) -> ast.Product:
        body: list[ast.Route | ast.Family | ast.OrderItem] = []
        if self.family:
            body.append(ast.Family(self.family.span, self.family))
        if self.priority:
            body.append(ast.Priority(self.priority.span, self.priority))
        if self.lots:
            body.append(ast.Lots(self.lots.span, self.lots))
        steps = (self.steps[number].node() for number in sorted(self.steps))
        body.append(ast.Route(self.name.span, tuple(steps)))
        return ast.Product(self.name.span, tuple(body), self.name, self.title)

    def place_of(self, step: ast.Number | None) -> ast.Number | None:
        """A planner names a step by its number in the route, such as 20, or else by its place."""
        if step and self.is_numbered and (number := cells.exact(step.text)) in self.steps:
            return ast.Number(step.span, str(sorted(self.steps).index(number) + 1))
        return step


class Products:
    def __init__(self, book: Book, steps: Sequence[Record]) -> None:
        self.drafts: dict[str, ProductDraft] = {}
        self._book, self._names, self._families = book, FirstSpellings(), FirstSpellings()
        listed = (record.get("product") for record in (steps if book.sheets["products"] else ()))
        for record in book.records("products", columns.PRODUCTS, {c.text for c in listed if c}):
            with book.problems.noted():
                self._declare(record)
        self._listed = Spellings(self.drafts)

    def draft(self, cell: Cell) -> ProductDraft:
        name = self._names.name(cell)
        text = self._listed.find(name.text) or name.text
        if text not in self.drafts:
            self.drafts[text] = ProductDraft(name)
        return self.drafts[text]

    def read_routes(self, records: Sequence[Record], reader: StepReader) -> None:
        """Rows with one step number are alternatives. With no numbers, rows are steps."""
        for header in dict.fromkeys(record.header for record in records):
            settle_work(header)
        draft = None
        for place, record in enumerate(records):
            with self._book.problems.noted():
                # People name a product once, and list the steps below.
                if draft is None or record.get("product"):
                    draft = self.draft(record.need("product"))
                self.describe(draft, record)
                number = step_number(record)
                draft.is_numbered = number is not None
                key = place if number is None else number
                step = draft.steps.get(key) or StepDraft()
                reader.add(step, record)
                draft.steps[key] = step
        if records and not records[0].header.table.quotes_names:
            _note_slips([draft for draft in self.drafts.values() if draft.steps], self._book)

    def describe(self, draft: ProductDraft, record: Record) -> None:
        title = record.get("description") or record.get("product description")
        if title and draft.title is None:
            draft.title = cells.name(title)
        if cell := record.get("family"):
            family = self._families.name(cell)
            if draft.family and draft.family is not family:
                message = (
                    f"`{draft.name.text}` is of the family `{draft.family.text}` in another row"
                )
                raise cells.bad_cell(cell, message, "give each product one family")
            draft.family = family

    def drop_unrouted(self, ordered: Collection[str]) -> list[ProductDraft]:
        """Master data lists parts that are bought in, or not made just now."""
        spare = [d for name, d in self.drafts.items() if not d.steps and name not in ordered]
        for draft in spare:
            del self.drafts[draft.name.text]
        return spare

    def setup_names(self) -> Iterable[str]:
        yield from self.drafts
        yield from (draft.family.text for draft in self.drafts.values() if draft.family)

    def _declare(self, record: Record) -> None:
        cell = record.need("product")
        if (name := self._names.name(cell)).text in self.drafts:
            message = f"the product `{name.text}` is given twice; the first is at {name.span}"
            raise problem(Code.DUPLICATE, message, cell.span, "remove one")
        draft = self.drafts[name.text] = ProductDraft(name)
        priority, lots = record.get("priority"), record.get("lots of")
        draft.priority = priority_in(priority, self._book) if priority else None
        draft.lots = cells.pieces(lots) if lots else None
        self.describe(draft, record)


def priority_in(cell: Cell, book: Book) -> ast.Number:
    """A number, or a word such as `high`."""
    if level := meanings("priorities").get(plain(cell.text)):
        rank = len(section("priorities")) + 1 - int(level) if book.is_descending else level
        return ast.Number(cell.span, str(rank))
    return cells.number(cell)


def _note_slips(drafts: list[ProductDraft], book: Book) -> None:
    """A slip in one row's product would make a new product, and take a step from the real one."""
    for previous, draft in pairwise(drafts):
        first, second = plain(previous.name.text), plain(draft.name.text)
        is_part = draft.is_numbered and previous.steps.keys().isdisjoint(draft.steps)
        if first == second or (is_part and closest(first, [second])):
            message = f"`{draft.name.text}` is read as another product than `{previous.name.text}`"
            hint = "if they are one product, spell it one way"
            book.warn(Code.SIMILAR_NAMES, draft.name.span, message, hint)
