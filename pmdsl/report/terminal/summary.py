"""The report that `solve` and `evaluate` print."""

from collections.abc import Iterator

from rich.console import Console, RenderableType

from pmdsl.base.garbage import uncollected
from pmdsl.base.units import decimal
from pmdsl.jobs.outcome import Outcome
from pmdsl.plant import Objective, Plant
from pmdsl.report import comparison, words
from pmdsl.report.review import Review
from pmdsl.report.terminal.gantt import gantt
from pmdsl.report.terminal.grids import LATE, add, grid, heading, plain, wide_grid
from pmdsl.report.terminal.lists import Lists
from pmdsl.schedule.metrics import Metrics
from pmdsl.schedule.plan import CORRECTED, OPTIMIZED, PREVIOUS


@uncollected()
def print_report(console: Console, outcome: Outcome, full: bool) -> None:
    for part in _parts(Review(outcome, outcome.best), console, full):
        console.print(part)


def print_metrics(console: Console, plant: Plant, objective: Objective, metrics: Metrics) -> None:
    table = grid("Metric", "Value")
    for figure in comparison.figures(plant, objective, metrics):
        add(table, [figure.label, decimal(figure.value)], "bold" * figure.is_objective)
    console.print(table)


def _parts(review: Review, console: Console, full: bool) -> Iterator[RenderableType]:
    outcome, plant, lists = review.outcome, review.plant, Lists(review, console, full)
    if alarm := review.alarm():
        yield plain(alarm, LATE)
    yield plain(words.apart(plant.name), "bold") + plain(f": {words.size(plant)}")
    yield plain(" ".join(filter(None, [review.headline(), review.ending()])), "bold")
    yield from map(plain, review.details())
    yield ""
    yield from (plain(line, "bold") for line in comparison.advice(outcome))
    for table in _comparison(outcome, console.width):
        yield from ("", table)
    yield ""
    yield from map(plain, comparison.working(outcome))
    yield heading(f"The {review.plan.name} plan")
    yield from gantt(review, lists.machines, lists.units, console.width, console.options.ascii_only)
    yield from lists.parts()


def _comparison(outcome: Outcome, width: int) -> Iterator[RenderableType]:
    columns = comparison.figures_by_plan(outcome)
    last = OPTIMIZED if OPTIMIZED in columns else outcome.best.name
    if outcome.former:
        # A file's own plan may have taken the name, and then ours has a longer one.
        ours = (name for name in columns if name not in outcome.plant.plans)
        previous = [name for name in ours if name.startswith(PREVIOUS)]
        columns = {name: columns[name] for name in (*previous, last, *columns)}
    first = next(iter(columns))
    # A second column of changes would not fit a narrow screen beside four plans.
    with_change = (
        {last}
        if len(columns) > 3 and (OPTIMIZED in columns or outcome.former)
        else {CORRECTED, last}
    )
    cells = [["", *(figure.label for figure in columns[first])]]
    for name, figures in columns.items():
        cells.append([name, *(decimal(figure.value) for figure in figures)])
        if name != first and name in with_change:
            pairs = zip(columns[first], figures, strict=True)
            cells.append(["change", *(comparison.change(a.value, b.value) for a, b in pairs)])
    styles = ["bold" * figure.is_objective for figure in columns[first]]
    return wide_grid(list(zip(*cells, strict=True)), width, styles)
