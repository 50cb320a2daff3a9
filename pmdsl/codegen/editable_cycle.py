"""The plain data of one cycle, for a model with no reductions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pmdsl.base.units import HOUR
from pmdsl.codegen.cycle import Cycle
from pmdsl.codegen.cycle_model import START, Heading, pm_tables
from pmdsl.codegen.data import Row, Table, other_names
from pmdsl.codegen.names import operation_keys, operation_label
from pmdsl.plant import Plant


@dataclass(frozen=True)
class EditableCycle:
    """Whether the cycle ends in a PM is left to the model, as an edit can change that."""

    plant: Plant
    heading: Heading
    cycle: Cycle

    editable = True

    @property
    def end(self) -> str:
        return "(end)" if self.cycle.capacity is None else "pm"

    @property
    def shown_names(self) -> dict[str, str]:
        labels = (operation_label(self.plant, item) for item in self.cycle.operations.tolist())
        return other_names(self._keys, labels)

    @cached_property
    def tables(self) -> list[Table]:
        cycle, tables = self.cycle, []
        columns = {"factor": cycle.factors.tolist()}
        if cycle.capacity is not None:
            columns = {"processing": (cycle.durations / HOUR).tolist(), **columns}
            tables += pm_tables(cycle.capacity / HOUR, cycle.pm_penalty)
        rows = list(zip(self._keys, *columns.values(), strict=True))
        note = "Each setup into an order is multiplied by its correction factor."
        tables.append(Table("ORDERS", ("j",), tuple(columns), rows, note))
        note = "Every change needs a row. Rows of an order that is not in ORDERS are ignored."
        tables.append(Table("CHANGES", ("i", "j"), ("changeover",), self._changes(), note))
        return tables

    @cached_property
    def _keys(self) -> list[str]:
        return operation_keys(self.plant, self.cycle.operations.tolist())

    def _changes(self) -> list[Row]:
        cycle, table, keys = self.cycle, self.cycle.table, self._keys
        opening = (table.from_start if cycle.after_pm else table.from_last)[cycle.slots]
        times = np.vstack([opening, table.between(cycle.slots[:, None], cycle.slots)]) / HOUR
        rows: list[Row] = [
            (before, after, time)
            for before, line in zip((START, *keys), times.tolist(), strict=True)
            for after, time in zip(keys, line, strict=True)
            if before != after
        ]
        if cycle.capacity is not None:
            closing = (table.into_pm[cycle.slots] / HOUR).tolist()
            rows += [(key, "pm", time) for key, time in zip(keys, closing, strict=True)]
        return rows
