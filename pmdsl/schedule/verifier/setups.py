"""The setup that an operation or a PM needs, after what its machine did last."""

from typing import NamedTuple

from pmdsl.base.units import Time
from pmdsl.plant import Plant, Product
from pmdsl.schedule.activity import Activity
from pmdsl.schedule.verifier.under_way import in_hand


class Setting(NamedTuple):
    """What a machine is set up for."""

    product: Product | None
    step: int | None = None
    stop: frozenset[int] = frozenset()  # the tasks done since the last setup into `pm`
    is_first: bool = False  # it has done nothing yet in this plan


class SetupTimes:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._changes: dict[tuple[int, str | None, str], Time] = {}
        self._products = [plant.orders[own.order].product for own in plant.operations]
        self._settings: dict[tuple[str, int], Setting] = {}

    def first(self, machine: int) -> Setting:
        own = self._plant.machines[machine]
        return Setting(own.last, own.last_step, is_first=True)

    def after(self, setting: Setting, activity: Activity) -> Setting:
        if (item := activity.operation) is None:
            earlier = frozenset() if activity.task in setting.stop else setting.stop
            return Setting(None, None, earlier | {activity.task})
        key = self._products[item].name, self._plant.operations[item].step
        if key not in self._settings:
            self._settings[key] = Setting(self._products[item], key[1])
        return self._settings[key]

    def needed(self, setting: Setting, activity: Activity) -> Time:
        before, step, stop, is_first = setting
        machine, item = activity.machine, activity.operation
        if is_first and (work := in_hand(self._plant, activity, is_first)):
            return work.left if work.is_setup else 0
        if item is None:
            joins_stop = stop and activity.task not in stop
            return 0 if joins_stop else self._plant.machines[machine].setups.before_pm(before)
        product, operation = self._products[item], self._plant.operations[item]
        key = machine, before.name if before else None, product.name
        if key not in self._changes:
            self._changes[key] = self._plant.machines[machine].setups.between(before, product)
        if operation.setups and (key[1], step) != (product.name, operation.step):
            return self._changes[key] + operation.setups.get(machine, 0)
        return self._changes[key]
