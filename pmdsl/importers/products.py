"""The `routes` and `products` tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import problem
from pmdsl.importers import columns
from pmdsl.importers.sheets import Sheet
from pmdsl.semantics.scope import closest
from pmdsl.syntax import ast
from pmdsl.syntax.literals import read_number
from pmdsl.tables import cells
from pmdsl.tables.cells import FirstSpellings, Spellings
from pmdsl.tables.records import Problems, Record, plain


@dataclass
class _Draft:
    name: ast.Name
    title: ast.Name | None = None
    family: ast.Name | None = None
    priority: ast.Number | None = None
    steps: dict[Fraction, list[ast.Option]] = field(default_factory=dict)

    def node(self) -> ast.Product:
        body: list[ast.Route | ast.Family | ast.OrderItem] = []
        if self.family:
            body.append(ast.Family(self.family.span, self.family))
        if self.priority:
            body.append(ast.Priority(self.priority.span, self.priority))
        steps = (ast.Step(own[0].span, tuple(own)) for _, own in sorted(self.steps.items()))
        body.append(ast.Route(self.name.span, tuple(steps)))
        return ast.Product(self.name.span, tuple(body), self.name, self.title)


def read_products(
    sheets: Mapping[str, Sequence[Sheet]], machines: Spellings, problems: Problems
) -> list[ast.Product]:
    """Rows of a product with one step number are alternatives. With no numbers, rows are steps."""
    names, families = FirstSpellings(), FirstSpellings()
    drafts: dict[ast.Name, _Draft] = {}
    for record in columns.records(sheets["products"], columns.PRODUCTS, problems):
        with problems.noted():
            cell = record.need("product")
            if (name := names.name(cell)) in drafts:
                message = f"the product `{name.text}` is given twice; the first is at {name.span}"
                raise problem(Code.DUPLICATE, message, cell.span, "remove one")
            title, priority = record.get("description"), record.get("priority")
            drafts[name] = _Draft(name, title and cells.name(title))
            drafts[name].priority = priority and cells.number(priority)
            _note_family(drafts[name], record, families)
    draft, is_numbered = None, False
    for record in columns.records(sheets["routes"], columns.ROUTES, problems):
        with problems.noted():
            # People name a product once, or merge its cells, and list the steps below.
            if draft is None or record.get("product"):
                name = names.name(record.need("product"))
                draft = drafts.setdefault(name, _Draft(name))
            _note_family(draft, record, families)
            number = Fraction(record.row.number)
            if is_numbered := "step" in record.header.places:
                number = read_number(cells.number(record.need("step")).text)
            option = _option(record, machines)
            draft.steps.setdefault(number, []).append(option)
    _note_slips([draft for draft in drafts.values() if draft.steps], is_numbered, problems)
    return [draft.node() for draft in drafts.values()]


def _note_slips(drafts: list[_Draft], is_numbered: bool, problems: Problems) -> None:
    """A slip in one row's product would make a new product, and take a step from the real one."""
    previous = None
    for draft in drafts:
        if previous:
            first, second = plain(previous.name.text), plain(draft.name.text)
            is_part = is_numbered and previous.steps.keys().isdisjoint(draft.steps)
            if first == second or (is_part and closest(first, [second])):
                message = (
                    f"`{draft.name.text}` is read as another product than `{previous.name.text}`"
                )
                hint = "if they are one product, spell it one way"
                problems.report(Code.SIMILAR_NAMES, draft.name.span, message, hint)
        previous = draft


def _note_family(draft: _Draft, record: Record, families: FirstSpellings) -> None:
    if cell := record.get("family"):
        family = families.name(cell)
        if draft.family not in (None, family):
            assert draft.family
            message = f"`{draft.name.text}` is of the family `{draft.family.text}` in another row"
            raise cells.bad_cell(cell, message, "give each product one family")
        draft.family = family


def _option(record: Record, machines: Spellings) -> ast.Option:
    machine = machines.name(record.need("machine"))
    given = [column for column in ("time", "time each") if record.get(column)] or ["time"]
    durations = {column: record.duration(column) for column in given}
    terms = (ast.Term(time.span, time, column != "time") for column, time in durations.items())
    return ast.Option(machine.span, machine, tuple(terms))
