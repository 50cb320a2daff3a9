"""What the readers of the several kinds of workbook share."""

from dataclasses import dataclass, field

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, InputError, Source, Span, problem
from pmdsl.tables.table import Broken, Merge, Row, Table, Value, filled_down

RECALCULATE = "open the workbook in a spreadsheet program, recalculate it, and save it"
NO_STORED_VALUE = Broken("this formula has no stored value", RECALCULATE)


class Allowance:
    """Counts a workbook's cells against the limit."""

    def __init__(self, name: str) -> None:
        self.name, self._left = name, limits.WORKBOOK_CELLS

    def take(self, cells: int) -> None:
        self._left -= cells
        if self._left < 0:
            raise too_large(self.name, f"{limits.WORKBOOK_CELLS:,} cells")


@dataclass
class Grid:
    """A sheet while it is being read."""

    title: str
    allowance: Allowance
    rows: list[Row] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    zero_formulas: list[tuple[int, int]] = field(default_factory=list)  # row, and column from 0
    has_calculated_formula: bool = False

    def add(self, number: int, values: list[Value], is_hidden: bool) -> None:
        while values and values[-1] is None:
            values.pop()
        if values:
            self.allowance.take(len(values))
            self.rows.append(Row(number, values))
            if is_hidden:
                self.hidden_rows.add(number)

    def table(self, doubts_zeros: bool = False) -> Table:
        source = Source(self.allowance.name, is_table=True, sheet=self.title)
        doubts = []
        if doubts_zeros and self.zero_formulas:
            row, column = self.zero_formulas[0]
            span = Span(source, row, column + 1, row, column + 1)
            message = "every formula in this workbook gives 0, as if none was ever calculated"
            doubts.append(Diagnostic(Code.DOUBTFUL_CELL, message, span, RECALCULATE))
        rows = filled_down(self.rows, self.merges)
        return Table(
            source, rows, None, frozenset(self.hidden_rows), tuple(self.merges), tuple(doubts)
        )


def error_cell(shown: str) -> Broken:
    return Broken(f"this cell holds the error {shown}", "mend its formula")


def too_large(name: str, limit: str) -> InputError:
    message = f"the workbook is past the limit of {limit}"
    return problem(Code.PAST_LIMIT, message, name, "remove the sheets that the plan does not need")
