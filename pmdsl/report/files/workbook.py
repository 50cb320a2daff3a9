"""The best plan as an Excel workbook."""

from fractions import Fraction
from functools import lru_cache, partial

from pmdsl.base.units import Time, float_hours
from pmdsl.jobs.outcome import Outcome
from pmdsl.plant import Plant
from pmdsl.report import words, worklist
from pmdsl.report.files.columns import task_name, units_writer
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
    rows[0] += ["Lot", "Task", "Resources"] * bool(
        plant.features or any(t.name for m in plant.machines for t in m.tasks)
    )
    units = units_writer(plant)
    # One activity mostly starts when another ends, and durations repeat.
    when, hours = lru_cache(2)(partial(_when, plant)), lru_cache(1024)(float_hours)
    batches = [(order.name, order.product.name, _number(order.quantity)) for order in plant.orders]
    for activity in plan.activities:
        machine, kind = plant.machines[activity.machine].name, str(activity.kind)
        times = when(activity.start), when(activity.end), hours(worklist.work(plant, activity))
        if activity.operation is None:
            rows.append(
                [
                    machine,
                    kind,
                    None,
                    None,
                    *times,
                    None,
                    None,
                    None,
                    task_name(plant, activity),
                    units(activity.units) or None,
                ]
            )
        else:
            operation = plant.operations[activity.operation]
            order, product, quantity = batches[operation.order]
            rows.append(
                [
                    machine,
                    kind,
                    order,
                    operation.step,
                    *times,
                    product,
                    quantity,
                    operation.lot or None,
                    None,
                    units(activity.units) or None,
                ]
            )
        del rows[-1][len(rows[0]) :]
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
    for pm, meter in worklist.pms(plant, plan):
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
        rows.append(
            [
                machine.name,
                machine.title,
                *times,
                None if own.utilisation is None else float(100 * own.utilisation),
            ]
        )
    return SheetToWrite("Machines", rows, has_filter=True)
