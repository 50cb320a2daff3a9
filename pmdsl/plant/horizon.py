"""A time by which every plan has ended."""

from pmdsl.base.units import WEEK, Time
from pmdsl.plant.model import Plant


def horizon(plant: Plant) -> Time:
    """As if all ran one after another, each operation after a PM and the longest setups."""
    closures = [m.calendar.closures[-1][1] for m in plant.machines if m.calendar.closures]
    end = max([order.release for order in plant.orders] + closures)
    overheads = [
        m.setups.longest + (m.setups.longest + m.maintenance.duration if m.maintenance else 0)
        for m in plant.machines
    ]

    def elapsed(machine: int, work: Time) -> Time:
        calendar = plant.machines[machine].calendar
        if calendar.has_shifts:
            return (-(-work // calendar.open_per_week) + 1) * WEEK
        return work

    return end + sum(
        max(elapsed(m, work + overheads[m]) for m, work in operation.durations.items())
        for operation in plant.operations
    )
