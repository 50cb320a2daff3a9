"""Makes products of the routes that orders have in a table of operations."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from pmdsl.base.codes import Code
from pmdsl.base.units import UNITS
from pmdsl.importers.book import Book
from pmdsl.importers.flat import Job, step_of
from pmdsl.importers.products import ProductDraft, Products
from pmdsl.importers.steps import StepDraft, StepNumber, StepReader, need_names
from pmdsl.syntax import ast
from pmdsl.tables.records import Header
from pmdsl.tables.times import Timed, timed

_Steps: TypeAlias = dict[StepNumber, StepDraft]
_OF_A_STEP = (
    "machine",
    "time",
    "time each",
    "run time",
    "setup",
    "base quantity",
    "needs",
    "unbroken",
)


class _Variant(NamedTuple):
    steps: _Steps
    jobs: list[Job]


def make_products(
    book: Book, products: Products, jobs: Sequence[Job], reader: StepReader
) -> dict[str, int]:
    """Returns, by order, how many first steps of its product the table no longer lists."""
    by_part: dict[str, list[Job]] = defaultdict(list)
    for job in jobs:
        if job.part and job.operations:
            by_part[job.part.name.text].append(job)
    skipped: dict[str, int] = {}
    for name, own in by_part.items():
        with book.problems.noted():
            variants = _variants(book, own, reader)
            for variant, draft in zip(
                variants, _drafts(book, products, name, variants), strict=True
            ):
                draft.steps = variant.steps
                draft.is_numbered = "step" in variant.jobs[0].route()[0].lead.header.places
                for job in variant.jobs:
                    job.order.product = draft.name
                    skipped[job.order.name.text] = len(variant.steps) - len(job.operations)
    return skipped


def _variants(book: Book, jobs: list[Job], reader: StepReader) -> list[_Variant]:
    # Most orders of a part have the very same cells, so those are read once.
    alike: dict[Hashable, list[Job]] = defaultdict(list)
    places: dict[Header, list[int]] = {}
    for job in jobs:
        alike[_cells(job, places) if len(jobs) > 1 else None].append(job)
    found = []
    for own in alike.values():
        steps = {}
        for operation in own[0].route():
            with book.problems.noted():
                steps[operation.number] = step_of(operation, reader)
        found.append(_Variant(steps, own))
    # Joining is slow, so the times of the last steps first show whether any routes are alike.
    shortest = min(len(own.steps) for own in found)
    if len(found) > 1 and len({_ending(own.steps, 1, shortest) for own in found}) < len(found):
        found = _joined(found)
    # An ERP multiplies the time for a piece by each order's quantity.
    ends = (_ending(own.steps, own.jobs[0].order.quantity, shortest) for own in found)
    if len(found) > 1 and len(set(ends)) < len(found):
        each = [_Variant(_by_piece(own.steps, job), [job]) for own in found for job in own.jobs]
        found = min(found, _joined(each), key=len)
    return found


def _cells(job: Job, places: dict[Header, list[int]]) -> Hashable:
    """`places` remembers which columns of a header say what a step is."""
    rows = []
    for operation in job.operations.values():
        for header, row in operation.records:
            if header not in places:
                columns = [own for name in _OF_A_STEP if (own := header.columns.get(name))]
                places[header] = [at for c in columns for at in (c.at, c.unit_at) if at is not None]
            rows.append((operation.number, header, *map(row.at, places[header])))
    return tuple(rows)


def _joined(variants: list[_Variant]) -> list[_Variant]:
    """An export leaves out finished operations, so a route may be the end of a longer one."""
    by_end: dict[Hashable, _Variant] = {}
    joined = []
    for variant in sorted(variants, key=lambda own: -len(own.steps)):
        is_numbered = "step" in variant.jobs[0].route()[0].lead.header.places
        steps = tuple(
            (n if is_numbered else 0, _meaning(step)) for n, step in variant.steps.items()
        )
        if steps in by_end:
            by_end[steps].jobs.extend(variant.jobs)
            continue
        joined.append(own := _Variant(variant.steps, list(variant.jobs)))
        for first in range(min(len(steps), 100) if is_numbered else 1):
            by_end.setdefault(steps[first:], own)
    return joined


def _ending(steps: _Steps, quantity: int | Fraction, count: int) -> tuple[float, ...]:
    """The times of so many last steps. Those for the batch are divided by `quantity`."""
    last, pieces = list(steps.values())[-count:], float(quantity or 1)
    terms = (term for step in last for option in step.options for term in option.terms)
    return tuple(float(_exact(t.duration)) / (1 if t.each else pieces) for t in terms)


def _exact(node: ast.Duration | None) -> int | Fraction:
    return _time(node.amount.text, node.unit) if node else 0


@lru_cache(maxsize=8192)
def _time(amount: str, unit: str | None) -> int | Fraction:
    """Whole numbers hash far faster."""
    if amount.isdigit():
        return int(amount) * UNITS[unit or "h"]
    time = Timed(amount, unit).exact
    return time.numerator if time.denominator == 1 else time


def _meaning(step: StepDraft) -> Hashable:
    options = tuple(
        (own.machine.text, _exact(own.setup), *((t.each, _exact(t.duration)) for t in own.terms))
        for own in step.options
    )
    return options, step.is_unbroken, need_names(step.needs)


def _by_piece(steps: _Steps, job: Job) -> _Steps:
    def each(term: ast.Term) -> ast.Term:
        if term.each or job.order.quantity <= 0:
            return term
        amount, unit, _ = timed(_exact(term.duration) / job.order.quantity)
        return ast.Term(
            term.span, ast.Duration(term.span, ast.Number(term.span, amount), unit), True
        )

    return {
        number: replace(
            step, options=[replace(o, terms=tuple(map(each, o.terms))) for o in step.options]
        )
        for number, step in steps.items()
    }


def _drafts(
    book: Book, products: Products, name: str, variants: list[_Variant]
) -> list[ProductDraft]:
    """Orders of a part with routes of their own become products of one family."""
    part = products.drafts[name]
    if len(variants) == 1:
        return [part]
    drafts = []
    for variant in variants:
        order = variant.jobs[0].order.name
        own = ast.Name(order.span, f"{name} ({order.text})")
        drafts.append(replace(part, name=own, family=part.family or part.name))
    if part.family:
        drafts[0] = part
    else:
        del products.drafts[name]
    products.drafts.update((draft.name.text, draft) for draft in drafts)
    record = variants[1].jobs[0].route()[0].lead
    first, second = (variant.jobs[0].order.name.text for variant in variants[:2])
    message = (
        f"orders of one part differ in their routes or times, as `{first}` and `{second}` do; "
        f"each such route is a product like `{drafts[1].name.text}`, in the family of `{name}`"
    )
    hint = "nothing, if they do differ; a step's own setup is not saved between two such products"
    if not book.problems.errors:
        record.header.doubt("product", Code.GUESSED, record.need("machine"), message, hint)
    return drafts
