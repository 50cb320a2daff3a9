"""The method's working, for `--explain`."""

from collections.abc import Iterable, Iterator

from rich.console import Console, RenderableType

from pmdsl.base.units import decimal, show_hours
from pmdsl.correction.factors import Factors
from pmdsl.correction.method import Pass
from pmdsl.correction.opening import in_cycles
from pmdsl.jobs.outcome import Outcome
from pmdsl.plant import PM, Plant, Product, Sequences, is_pm
from pmdsl.plant.whole_setups import state_after_frozen, whole_setups
from pmdsl.report.terminal.grids import add, grid, heading, plain, wide_grid
from pmdsl.report.words import step_name
from pmdsl.schedule.plan import CORRECTED, INITIAL

_LARGEST_MATRIX = 20
_MOST_ROWS = 200


def print_working(console: Console, outcome: Outcome, full: bool) -> None:
    assert outcome.method is not None
    plant, passes, factors = outcome.plant, outcome.passes, outcome.method.factors
    initial = passes[INITIAL].plan.sequences
    parts = [
        heading("Step 1: the cycles of the initial pass"),
        *_cycles(plant, passes[INITIAL], full),
        heading("Step 2: machine weights"),
        _weights(plant),
        heading("Step 3: correction factors"),
        *_factors(plant, initial, factors, full),
        *_matrices(plant, initial, factors, console.width, full),
    ]
    if CORRECTED in passes:
        parts.append(heading("Step 4: the cycles of the corrected pass"))
        parts += _cycles(plant, passes[CORRECTED], full)
    for part in parts:
        console.print(part)


def _cut(count: int, full: bool) -> Iterator[RenderableType]:
    if count > _MOST_ROWS and not full:
        yield plain(f"The first {_MOST_ROWS} of {count:,} rows; --full lists all.")


def _cycles(plant: Plant, done: Pass, full: bool) -> Iterator[RenderableType]:
    table = grid("Machine", "Sequence", "Cycle", "Objective", "Slack", "Status", "Solver", left=2)
    for cycle in done.cycles[: None if full else _MOST_ROWS]:
        items = [*cycle.operations, *[PM] * cycle.ends_in_pm]
        slack = "-" if cycle.slack is None else show_hours(cycle.slack)
        names = [plant.machines[cycle.machine].name, " ".join(map(plant.label, items))]
        status = "optimal" if cycle.proven else "feasible"
        add(
            table,
            [*names, str(cycle.number), decimal(cycle.objective), slack, status, cycle.solver],
        )
    yield table
    yield from _cut(len(done.cycles), full)


def _weights(plant: Plant) -> RenderableType:
    table = grid("Machine", "Workload (h)", "Weight")
    for machine, load, weight in zip(plant.machines, plant.workloads, plant.weights, strict=True):
        add(table, [machine.name, show_hours(load), f"{float(weight):.4f}"])
    return table


def _factors(
    plant: Plant, initial: Sequences, factors: tuple[Factors, ...], full: bool
) -> Iterator[RenderableType]:
    places = {i: (m, place) for m, items in enumerate(initial) for place, i in enumerate(items, 1)}
    table = grid("Order", "Machine", "Place", "Priority", "Technology", "Start", "Factor", left=2)
    for item, own in enumerate(factors[: None if full else _MOST_ROWS]):
        machine, place = places[item]
        names = [plant.label(item), plant.machines[machine].name, str(place)]
        add(table, [*names, *(f"{factor:.3f}" for factor in own)])
    yield table
    yield from _cut(len(factors), full)


def _matrices(
    plant: Plant, initial: Sequences, factors: tuple[Factors, ...], width: int, full: bool
) -> Iterator[RenderableType]:
    for index, (machine, sequence) in enumerate(zip(plant.machines, initial, strict=True)):
        items = in_cycles(plant, index, sorted(item for item in sequence if not is_pm(item)))
        has_own = any(index in plant.operations[item].setups for item in items)
        if not (items and (machine.setups.longest or has_own)):
            continue
        yield heading(f"Corrected setups on {machine.name} (hours, from row to column)")
        if len(items) > _LARGEST_MATRIX and not full:
            yield plain(f"{len(items):,} operations are too many for a matrix; --full prints it.")
        else:
            yield from wide_grid(_matrix(plant, index, items, factors), width)


def _matrix(
    plant: Plant, index: int, items: list[int], factors: tuple[Factors, ...]
) -> list[list[str]]:
    machine, table = plant.machines[index], whole_setups(plant, index)
    slots, last = table.slots(items), state_after_frozen(plant, index).product
    labels = [plant.label(item) for item in items]
    if len(set(labels)) < len(labels):
        labels = [step_name(plant, item) for item in items]

    def row(label: str, product: Product | None, times: Iterable[int], own: int = PM) -> list[str]:
        cells = [
            "-" if item == own else show_hours(round(int(time) * factors[item].combined))
            for item, time in zip(items, times, strict=True)
        ]
        into_pm = [show_hours(machine.setups.before_pm(product))] * bool(machine.maintenance)
        return [label, *cells, *into_pm]

    rows = [["", *labels, *["pm"] * bool(machine.maintenance)]]
    rows += [row(f"now: {last.name}", last, table.from_last[slots])] if last else []
    rows.append(row("start", None, table.from_start[slots]))
    for label, item, times in zip(labels, items, table.between(slots[:, None], slots), strict=True):
        rows.append(row(label, plant.product_of(item), times, item))
    return rows
