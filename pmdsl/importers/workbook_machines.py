"""The rows that a machine gives to a plant's workbook."""

import re
from collections.abc import Iterable, Iterator

from pmdsl.importers import workbook_cells as cells
from pmdsl.importers.workbook_cells import Draft, Line, Names
from pmdsl.syntax import ast
from pmdsl.syntax.builder import unit_of
from pmdsl.syntax.matrix import DASHES
from pmdsl.syntax.names import PM
from pmdsl.tables.writing import Entry, SheetToWrite

_FITS_IN_TITLE = re.compile(r"[^\W_](?:[\w .-]{0,22}\w)?")
_MATRIX_CELL = re.compile(r"(?i)(.*?)(s|min|h|d)?")
_LONGEST_LIST = 30_000  # characters; a cell holds 32,767


def in_cells(items: Iterable[str]) -> Iterator[str]:
    """A list, in as few cells as hold it."""
    text = ""
    for item in items:
        if len(text) > _LONGEST_LIST:
            yield text
            text = ""
        text += f", {item}" if text else item
    if text:
        yield text


class MachineSheets:
    def __init__(self, names: Names, lines: dict[str, list[Line]]) -> None:
        self._names, self._lines = names, lines
        self.matrices: list[SheetToWrite] = []
        self._titles: set[str] = set()

    def add(self, node: ast.Machine) -> None:
        names = self._names
        key: dict[str, Draft] = {"Machine": names.cell(node.name)}
        own = key | {"Description": names.cell(node.title)}
        tasks = [t for t in node.body if isinstance(t, ast.Maintenance | ast.DatedMaintenance)]
        match tasks:
            case [ast.Maintenance(every=ast.Duration() as every, name=None) as task]:
                used = task.used if isinstance(task.used, ast.Duration) else None
                own |= {"PM every": every, "PM takes": task.takes, "Used": used}
                own["PM needs"] = names.needs(task.needs)
            case _:
                self._lines["Maintenance"] += (key | self._task(task) for task in tasks)
        for line in node.body:
            if isinstance(line, ast.Down):
                period = {"From": cells.moment(line.start), "To": cells.moment(line.end)}
                self._lines["Down"].append({**key, **period})
            elif isinstance(line, ast.SetupEntry):
                self._add_setup(key, line.before, line.after, line.duration)
            elif isinstance(line, ast.Matrix):
                self._add_matrix(key, node.name, line)
            elif isinstance(line, ast.SetupFrom):
                raise ValueError("`setup from` must be replaced by the setups that it loads")
            else:
                own |= self._columns(line)
        visits = (v for line in node.body if isinstance(line, ast.Next) for v in line.visits)
        for place, text in enumerate(in_cells(map(names.visit, visits))):
            if place:
                self._lines["Frozen"].append(key | {"Frozen sequence": text})
            else:
                own["Frozen sequence"] = text
        self._lines["Machines"].append(own)

    def _columns(self, line: ast.Node) -> dict[str, Draft]:
        names = self._names
        match line:
            case ast.Last():
                return {
                    "Last": names.item(line.name, line.step) if line.step else names.cell(line.name)
                }
            case ast.UseCalendar():
                return {"Calendar": names.cell(line.name)}
            case ast.Weight():
                return {"Weight": cells.number(line.value.text)}
            case ast.Holds():
                return {"Batches at once": cells.whole(line.count) if line.count else "any"}
            case ast.SetupsNeed():
                return {"Setups need": names.needs(line.needs)}
            case ast.WorkNeeds():
                return {"Work needs": names.needs(line.needs)}
            case ast.RunningPm():
                task = f"{PM}/{names.item(line.task)}" if line.task else PM
                return {
                    "PM running": task,
                    "Time left": line.left,
                    "Units held": names.units(line.units),
                }
            case ast.SettingUp():
                job = names.visit(line.visit)
                return {
                    "Setting up for": job,
                    "Time left": line.left,
                    "Units held": names.units(line.units),
                }
        return {}

    def _task(self, task: ast.Maintenance | ast.DatedMaintenance) -> dict[str, Draft]:
        names = self._names
        own: dict[str, Draft] = {"Task": names.cell(task.name), "Task takes": task.takes}
        own |= {"Covers": names.listed(task.covers), "Needs": names.needs(task.needs)}
        if isinstance(task, ast.DatedMaintenance):
            return own | {"From": cells.moment(task.earliest), "Due": cells.moment(task.due)}
        for heading, amount in (("Every", task.every), ("Used", task.used)):
            if isinstance(amount, ast.Pieces):
                own[f"{heading} (pieces)"] = cells.number(amount.amount.text)
            else:
                own[heading] = amount
        return own

    def _add_setup(self, key: Line, before: ast.Name, after: ast.Name, time: ast.Duration) -> None:
        cell = self._names.cell
        self._lines["Setups"].append({**key, "From": cell(before), "To": cell(after), "Time": time})

    def _add_matrix(self, key: Line, machine: ast.Name, matrix: ast.Matrix) -> None:
        """On a sheet of its own, if a sheet can have the machine's name."""
        names, title = self._names, f"Setups {machine.text}"
        rows = [row for row in matrix.body if isinstance(row, ast.MatrixRow)]
        is_free = title.casefold() not in self._titles and key["Machine"] == machine.text
        if not (rows and is_free and _FITS_IN_TITLE.fullmatch(machine.text)):
            for row in rows:
                for after, text in zip(matrix.header, row.cells, strict=True):
                    if text not in DASHES:
                        self._add_setup(key, row.label, after, _duration(matrix, text))
            return
        self._titles.add(title.casefold())
        unit = matrix.unit or "h"
        texts = {text for row in rows for text in row.cells} - DASHES
        entries = {text: cells.in_unit(_duration(matrix, text), unit) for text in texts}
        grid: list[list[Entry]] = [[f"From / to ({unit})", *map(names.cell, matrix.header)]]
        grid += [[names.cell(row.label), *map(entries.get, row.cells)] for row in rows]
        self.matrices.append(SheetToWrite(title, grid))


def _duration(matrix: ast.Matrix, text: str) -> ast.Duration:
    match = _MATRIX_CELL.fullmatch(text)
    assert match
    unit = unit_of(match[2]) if match[2] else matrix.unit
    return ast.Duration(matrix.span, ast.Number(matrix.span, match[1]), unit)
