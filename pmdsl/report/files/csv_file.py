"""The best plan's activities as CSV."""

import csv
import io
from functools import lru_cache

from pmdsl.base.units import Time, decimal, float_hours
from pmdsl.jobs.outcome import Outcome
from pmdsl.report.files.columns import task_name, units_writer
from pmdsl.tables.formulas import defused


def text(outcome: Outcome) -> str:
    plant, file = outcome.plant, io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    dates = ["start_at", "end_at"] if plant.starts else []
    # Programs may read columns by their place, so new ones go last.
    writer.writerow(
        ["kind", "machine", "order", "step", "start", "end", *dates, "lot", "task", "resources"]
    )
    units = units_writer(plant)
    machines = [defused(machine.name) for machine in plant.machines]
    orders = [defused(order.name) for order in plant.orders]

    # One activity mostly starts when another ends.
    @lru_cache(maxsize=2)
    def written(time: Time) -> tuple[str, str]:
        return decimal(float_hours(time), 9), plant.moment(time).isoformat() if dates else ""

    for own in outcome.best.activities:
        operation = None if own.operation is None else plant.operations[own.operation]
        order, step = (orders[operation.order], operation.step) if operation else (None, None)
        (start, start_at), (end, end_at) = written(own.start), written(own.end)
        moments = (start_at, end_at) if dates else ()
        lot, task = (operation.lot or None, None) if operation else (None, task_name(plant, own))
        rest = lot, task and defused(task), defused(units(own.units)) if own.units else None
        writer.writerow([own.kind, machines[own.machine], order, step, start, end, *moments, *rest])
    return file.getvalue()


def content(outcome: Outcome) -> bytes:
    """Excel reads UTF-8 as such only after a byte-order mark, which ASCII does not need."""
    written = text(outcome)
    return written.encode("ascii" if written.isascii() else "utf-8-sig")
