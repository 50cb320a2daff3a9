"""What lies ahead of each operation, for the rules to go by."""

from functools import cache
from statistics import fmean

from pmdsl.base.units import Time
from pmdsl.plant import Plant
from pmdsl.schedule.core.clock import open_before
from pmdsl.schedule.core.tables import NEVER
from pmdsl.schedule.lowering import lowered
from pmdsl.schedule.lowering.shop import firmness

_LEAST_WEIGHT = 1e-9


class Prospects:
    """An operation serves the most urgent order that waits for it."""

    def __init__(self, plant: Plant) -> None:
        shop, count = lowered(plant), len(plant.operations)
        self.after, self.due, self.weight = [0] * count, [NEVER] * count, [0.0] * count
        self.is_firm, scale = [False] * count, firmness(plant)
        weights = [max(_LEAST_WEIGHT, float(o.weight) * scale**o.is_firm) for o in plant.orders]
        remaining = [0] * count
        for number in reversed(plant.flow):
            index = plant.operations[number].order
            order = plant.orders[index]
            due, after = NEVER if order.due is None else order.due, 0
            self.is_firm[number] = order.is_firm
            self.weight[number] = weights[index]
            for successor in plant.successors[number]:
                if self.due[successor] - remaining[successor] <= due - after:
                    due, after = self.due[successor], remaining[successor]
                self.weight[number] = max(self.weight[number], self.weight[successor])
                self.is_firm[number] |= self.is_firm[successor]
            self.due[number], self.after[number] = due, after
            remaining[number] = after + plant.operations[number].shortest
        self.means = [
            (
                1 + fmean([plant.operations[i].durations[machine] for i in items] or [0]),
                1
                + fmean([plant.operations[i].setups.get(machine, 0) for i in items] or [0])
                + float(table.matrix.sum(dtype=float)) / max(1, int((table.matrix > 0).sum())),
            )
            for machine, (items, table) in enumerate(
                zip(plant.candidates, plant.setup_tables, strict=True)
            )
        ]
        calendars = {shop.hours[m].shifts: shop.hours[m] for m in range(len(plant.machines))}

        @cache
        def open_until(calendar: int, due: Time) -> Time:
            if not 0 < due < NEVER:
                return due
            return open_before(shop.stretches, calendars[calendar], due)

        self.open_until = open_until
