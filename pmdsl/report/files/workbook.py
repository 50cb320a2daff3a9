"""The best plan as an Excel workbook."""

from fractions import Fraction

from pmdsl.base.units import Time, float_hours
from pmdsl.jobs.outcome import Outcome
from pmdsl.plant import Plant
from pmdsl.report import words, worklist
from pmdsl.report.lateness import delays, reasons
from pmdsl.schedule.plan import Plan
from pmdsl.tables.writing import Entry, SheetToWrite, workbook_bytes


def content(outcome: Outcome) -> bytes:
    plant, plan = outcome.plant, outcome.best
    sheets = [sheet(plant, plan) for sheet in (_schedule, _orders, _pms, _machines)]
    return workbook_bytes([_summary(outcome), *sheets])


def _when(plant: Plant, time: Time | None) -> Entry:
    if time is None:
        return None
    return plant.moment(time) if plant.starts else float_hours(time)


def _timed(plant: Plant, *headings: str) -> list[str]:
    return [heading if plant.starts else f"{heading} (h)" for heading in headings]


def _number(value: Fraction) -> Entry:
    return int(value) if value.denominator == 1 else float(value)


def _summary(outcome: Outcome) -> SheetToWrite:
    plant = outcome.plant
    columns = [words.figures(plant, outcome.objective, p.metrics) for p in outcome.plans.values()]
    rows: list[list[Entry]] = [[plant.name, *outcome.plans]]
    for figures in zip(*columns, strict=True):
        exact = float if figures[0].label.endswith("(h)") else _number
        rows.append([figures[0].label, *(exact(figure.value) for figure in figures)])
    lines = [words.size(plant), *words.verdict(outcome)]
    lines.append(f"The other sheets hold the {outcome.best.name} plan.")
    return SheetToWrite("Summary", [*rows, [], *([line] for line in lines)])


def _schedule(plant: Plant, plan: Plan) -> SheetToWrite:
    headings = ["Machine", "Kind", "Order", "Step", *_timed(plant, "Start", "End")]
    rows: list[list[Entry]] = [[*headings, "Work (h)", "Product", "Quantity"]]
    for activity in plan.activities:
        row: list[Entry] = [plant.machines[activity.machine].name, activity.kind.value, None, None]
        row += [_when(plant, activity.start), _when(plant, activity.end)]
        row.append(float_hours(worklist.work(plant, activity)))
        if (item := activity.operation) is not None:
            order = plant.order_of(item)
            row[2:4] = order.name, plant.operations[item].step
            row += [order.product.name, _number(order.quantity)]
        rows.append(row)
    return SheetToWrite("Schedule", rows, has_filter=True)


def _orders(plant: Plant, plan: Plan) -> SheetToWrite:
    why = {delay.order: " ".join(reasons(plant, delay)) for delay in delays(plant, plan)}
    moments = _timed(plant, "Release", "Due", "Completion")
    rows: list[list[Entry]] = [
        ["Order", "Product", "Quantity", *moments, "Lateness (h)", "Why late"]
    ]
    for index, (order, result) in enumerate(zip(plant.orders, plan.metrics.orders, strict=True)):
        times = (_when(plant, time) for time in (order.release, order.due, result.completion))
        lateness = None if result.lateness is None else float_hours(result.lateness)
        names = order.name, order.product.name
        rows.append([*names, _number(order.quantity), *times, lateness, why.get(index)])
    return SheetToWrite("Orders", rows, has_filter=True, alarming={index + 1 for index in why})


def _pms(plant: Plant, plan: Plan) -> SheetToWrite:
    moments = _timed(plant, "Start", "End")
    rows: list[list[Entry]] = [["Machine", "Description", *moments, "Meter (h)", "Interval (h)"]]
    for pm, _, meter in worklist.pms(plant, plan):
        machine = plant.machines[pm.machine]
        assert machine.maintenance is not None
        times = _when(plant, pm.start), _when(plant, pm.end)
        readings = float_hours(meter), float_hours(machine.maintenance.interval)
        rows.append([machine.name, machine.title, *times, *readings])
    return SheetToWrite("PMs", rows, has_filter=True)


def _machines(plant: Plant, plan: Plan) -> SheetToWrite:
    headings = (f"{name} (h)" for name in ("Load", "Setup", "Waiting", "PM", "Slack"))
    rows: list[list[Entry]] = [["Machine", "Description", *headings, "Utilisation (%)"]]
    for machine, own in zip(plant.machines, plan.metrics.machines, strict=True):
        times = map(float_hours, (own.load, own.setup, own.waiting, own.maintenance, own.slack))
        rows.append([machine.name, machine.title, *times, float(100 * own.utilisation)])
    return SheetToWrite("Machines", rows, has_filter=True)
