"""Reads one row of a route: its step, its machines and its times."""

import re
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeAlias

from pmdsl.base.codes import Code
from pmdsl.importers.fleet import Fleet
from pmdsl.syntax import ast
from pmdsl.tables import cells, lists, times
from pmdsl.tables.cells import Spellings
from pmdsl.tables.records import Header, Record
from pmdsl.tables.times import Timed

StepNumber: TypeAlias = int | Fraction  # whole numbers sort and hash far faster

WORK = ("time", "time each", "run time")

_LABELLED_STEP = re.compile(r"[^\W\d]*[\s.#-]*([0-9]{1,9})(?:[\s:-]+[^\W\d].*)?")


@dataclass(slots=True)
class StepDraft:
    options: list[ast.Option] = field(default_factory=list)
    needs: tuple[ast.Need, ...] = ()
    is_unbroken: bool = False

    def node(self) -> ast.Step:
        return ast.Step(self.options[0].span, tuple(self.options), self.is_unbroken, self.needs)


def step_number(record: Record) -> StepNumber | None:
    """Also of `OP20` and of `20 Turn`. None in a table that numbers no steps."""
    if "step" not in record.header.places:
        return None
    cell = record.need("step")
    if isinstance(cell.value, int):
        return cell.value
    if isinstance(cell.value, str) and (match := _LABELLED_STEP.fullmatch(cell.value)):
        return int(match[1])
    number = cells.exact(cells.number_text(cell))
    return number.numerator if number.denominator == 1 else number


def work_in(record: Record, column: str) -> Timed:
    """`each` is decided."""
    timed = record.timed(column)
    if timed.each and (cell := record.get("base quantity")):
        base = cells.exact(cells.pieces(cell).text)
        if base <= 0:
            raise cells.bad_cell(cell, "a time cannot be for no pieces", "write 1 or more")
        return timed._replace(amount=times.decimal_text(cells.exact(timed.amount) / base))
    return timed


def settle_work(header: Header, is_total: bool | None = None) -> None:
    """Decides whether an unmarked time is for each piece. `is_total` is what its numbers show."""
    columns, has_base = header.columns, "base quantity" in header.places
    name = "run time" if "run time" in columns or "time each" in columns else "time"
    if (column := columns.get(name)) is None or column.heading.measure.says_per:
        return
    if name == "time" and not has_base:
        return
    is_each = has_base or not is_total
    measure = column.heading.measure
    measure = replace(measure, per=Fraction(1)) if is_each else replace(measure, whole="total")
    columns[name] = column._replace(heading=replace(column.heading, measure=measure))
    if not has_base and is_total is not False:
        text = column.heading.text
        meaning = "each piece" if is_each else "the whole batch"
        field, other = ("time each", "time") if is_each else ("time", "time each")
        message = f"`{text}` is read as the time for {meaning}, though it does not say so"
        hint = f'add --column "{text}={field}" if that is right, or "{text}={other}" if not'
        header.doubt(name, Code.GUESSED, header.cell(column.at), message, hint)


class StepReader:
    def __init__(self, fleet: Fleet, resources: Spellings) -> None:
        self._fleet, self._resources = fleet, resources

    def add(self, step: StepDraft, record: Record, may_lack_time: bool = False) -> None:
        cell, header = record.need("machine"), record.header
        span, terms, setup = cell.span, [], None
        for column in WORK:
            if column in header.places and (given := record.get(column)):
                timed = work_in(record, column)
                node = timed.node(given)
                terms.append(ast.Term(node.span, node, bool(timed.each)))
        if has_setup := record.get("setup"):
            setup = record.duration("setup")
            setup = setup if cells.exact(setup.amount.text) else None
        if not terms:
            if not (has_setup or may_lack_time):
                record.need(next((column for column in WORK if column in header.places), "time"))
            if not may_lack_time:
                message = "this step has a setup and no time, so its work takes none"
                header.doubt("no time", Code.DOUBTFUL_CELL, cell, message, "give a time, or 0")
            terms.append(ast.Term(span, Timed("0", None).node(cell), False))
        elif len(terms) > 1:
            terms = [term for term in terms if cells.exact(term.duration.amount.text)] or terms[:1]
        if step.options:
            message = (
                "this row has the step of an earlier one, so they are alternatives: only one runs"
            )
            hint = "if both must run, give them different numbers"
            # In an ERP's export, they may be resources that work together.
            if "seq" in header.columns["step"].heading.text.lower() or "status" in header.places:
                header.doubt("step", Code.GUESSED, record.need("step"), message, hint)
        for machine in self._fleet.alternatives(cell):
            step.options.append(ast.Option(span, ast.Name(span, machine), tuple(terms), setup))
        if "unbroken" in header.places and (given := record.get("unbroken")):
            step.is_unbroken |= cells.is_yes(given)
        if "needs" in header.places and (given := record.get("needs")):
            needs = lists.needs(given, self._resources)
            if step.needs and need_names(step.needs) != need_names(needs):
                message = "another alternative of this step has other needs"
                hint = "give a step's needs once; a machine's own go in its column `work needs`"
                raise cells.bad_cell(given, message, hint)
            step.needs = needs


def need_names(needs: tuple[ast.Need, ...]) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(name.text for name in need.resources) for need in needs)
