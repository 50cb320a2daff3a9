"""The plain data of a whole-plant model file. The file derives all else from them itself."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from pmdsl.base.units import HOUR
from pmdsl.codegen.data import Row, Table, other_names
from pmdsl.codegen.names import key, step_key
from pmdsl.plant import Feature, Objective, Plant, Product


@dataclass(frozen=True)
class PlantData:
    plant: Plant
    objective: Objective
    known_cost: Fraction | None = None  # of some plan; an editable model goes without

    @property
    def cutoff(self) -> float | None:
        return None if self.known_cost is None else float(self.known_cost / HOUR)

    @property
    def has_lots(self) -> bool:
        return Feature.LOTS in self.plant.features

    @property
    def has_assemblies(self) -> bool:
        return Feature.ASSEMBLIES in self.plant.features

    @property
    def has_step_setups(self) -> bool:
        return Feature.STEP_SETUPS in self.plant.features

    @property
    def order_names(self) -> dict[str, str]:
        return other_names(self._orders, (order.name for order in self.plant.orders))

    @property
    def machine_names(self) -> dict[str, str]:
        return other_names(self._machines, (machine.name for machine in self.plant.machines))

    @cached_property
    def tables(self) -> list[Table]:
        tables = (*self._machine_tables(), *self._order_tables(), *self._operation_tables())
        return [*tables, self._setup_table()]

    @cached_property
    def _orders(self) -> list[str]:
        return [key(order.name, index) for index, order in enumerate(self.plant.orders)]

    @cached_property
    def _machines(self) -> list[str]:
        return [key(machine.name, index) for index, machine in enumerate(self.plant.machines)]

    @cached_property
    def _products(self) -> dict[Product, str]:
        products = [order.product for order in self.plant.orders]
        products += [machine.last for machine in self.plant.machines if machine.last]
        keys: dict[Product, str] = {}
        taken = set()
        for index, product in enumerate(dict.fromkeys(products)):
            # A family that a machine is set up for may bear the name of a product.
            keys[product] = key("" if product.name in taken else product.name, index)
            taken.add(product.name)
        return keys

    def _state(self, product: Product | None) -> str:
        return "start" if product is None else self._products[product]

    def _machine_tables(self) -> Iterator[Table]:
        machines = list(zip(self._machines, self.plant.machines, strict=True))
        columns: tuple[str, ...] = ("last",)
        rows: list[Row] = [(name, self._state(machine.last)) for name, machine in machines]
        if self.objective is Objective.WEIGHTED_DOWNTIME:
            columns += ("weight",)
            rows = [(*row, float(w)) for row, w in zip(rows, self.plant.weights, strict=True)]
        note = "`last` is the product that the machine is set up for, or start."
        yield Table("MACHINES", ("m",), columns, rows, note, keys=("m", "last"))
        rows = [
            (name, pm.interval / HOUR, pm.duration / HOUR, pm.used / HOUR)
            for name, machine in machines
            if (pm := machine.maintenance)
        ]
        note = "Machines with preventive maintenance (PM)."
        yield Table("MAINTAINED", ("m",), ("interval", "takes", "used"), rows, note)

    def _order_tables(self) -> Iterator[Table]:
        orders = list(zip(self._orders, self.plant.orders, strict=True))
        rows: list[Row] = [(name, self._state(o.product), o.release / HOUR) for name, o in orders]
        yield Table("ORDERS", ("r",), ("product", "release"), rows, keys=("r", "product"))
        if self.objective is Objective.TARDINESS:
            rows = [
                (name, o.due / HOUR, float(o.weight)) for name, o in orders if o.due is not None
            ]
            yield Table("DATED", ("r",), ("due", "weight"), rows, "Orders with a due date.")

    def _operation_tables(self) -> Iterator[Table]:
        plant = self.plant
        operations = [(step_key(self._orders[o.order], o), o) for o in self.plant.operations]
        columns = ("order", "step", "lot")[: 2 + self.has_lots]
        rows: list[Row] = [
            (name, self._orders[o.order], o.step, o.lot)[: 3 + self.has_lots]
            for name, o in operations
        ]
        note = f"{'A lot' if self.has_lots else 'An order'}'s operations run by rising step."
        yield Table("OPERATIONS", ("o",), columns, rows, note, keys=("o", "order"))
        if self.has_assemblies:
            rows = [
                (name, self._orders[part])
                for name, o in operations
                for part in sorted({plant.operations[i].order for i in o.predecessors} - {o.order})
            ]
            note = "The operation waits until the order is complete."
            yield Table("AFTER", ("o", "r"), (), rows, note)
        rows = [
            (name, self._machines[machine], time / HOUR)
            for name, operation in operations
            for machine, time in operation.durations.items()
        ]
        note = "Each machine that can do an operation, and its time for the whole batch."
        yield Table("CHOICES", ("o", "m"), ("processing",), rows, note)
        if self.has_step_setups:
            rows = [
                (name, self._machines[machine], time / HOUR)
                for name, operation in operations
                for machine, time in operation.setups.items()
                if machine in operation.durations
            ]
            note = "Added to the changeover, unless the same step of the same product came last."
            yield Table("OWN_SETUPS", ("o", "m"), ("own_setup",), rows, note)
            machines = zip(self._machines, plant.machines, strict=True)
            rows = [(name, m.last_step) for name, m in machines if m.last_step is not None]
            yield Table("LAST_STEPS", ("m",), ("last_step",), rows, "The step of `last`.")

    def _setup_table(self) -> Table:
        plant, rows = self.plant, list[Row]()
        for name, machine, items in zip(
            self._machines, plant.machines, plant.candidates, strict=True
        ):
            if not machine.setups.longest:
                continue
            products = dict.fromkeys(map(plant.product_of, items))
            for before in dict.fromkeys((None, machine.last, *products)):
                times = {self._state(to): machine.setups.between(before, to) for to in products}
                times["pm"] = machine.setups.before_pm(before)
                rows += [(name, self._state(before), to, time / HOUR) for to, time in times.items()]
        note = "On a machine, from a product or start, to a product or pm. No rows: no setups."
        return Table("CHANGES", ("m", "a", "b"), ("changeover",), rows, note)
