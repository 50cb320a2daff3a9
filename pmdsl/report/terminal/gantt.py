"""A Gantt chart in characters, which needs no colour."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from rich.text import Text

from pmdsl.base.diagnostics import display_width, printable
from pmdsl.plant import Plant
from pmdsl.report.axis import ticks
from pmdsl.report.worklist import is_late
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.plan import Plan

_LONGEST_NAME = 14


class _Glyphs(NamedTuple):
    work: str
    next_work: str  # where one operation follows another directly
    setup: str
    pm: str
    closed: str
    edge: str


_BLOCKS = _Glyphs("█", "▐", "░", "╬", "·", "│")
_ASCII = _Glyphs("=", "[", "~", "#", ".", "|")


def gantt(
    plant: Plant, plan: Plan, machines: range, width: int, ascii_only: bool
) -> Iterator[Text]:
    glyphs = _ASCII if ascii_only else _BLOCKS
    names = [printable(plant.machines[index].name) for index in machines]
    margin = min(_LONGEST_NAME, max(map(display_width, names)))
    chart = _Chart(plant, plan, max(10, width - margin - 3), glyphs)
    for index, name in zip(machines, names, strict=True):
        label = Text(name)
        label.truncate(margin, overflow="crop" if ascii_only else "ellipsis", pad=True)
        yield Text.assemble(label, f" {glyphs.edge}", *chart.lane(index), glyphs.edge)
    yield Text(" " * (margin + 2) + chart.axis())
    legend = f"{glyphs.work} work  {glyphs.setup} setup  {glyphs.pm} PM"
    if not all(machine.calendar.always_open for machine in plant.machines):
        legend += f"  {glyphs.closed} closed"
    yield Text(" " * (margin + 2) + legend + ("  ! late order" if plan.metrics.late_orders else ""))


class _Chart:
    def __init__(self, plant: Plant, plan: Plan, cells: int, glyphs: _Glyphs) -> None:
        self._plant, self._plan, self._cells, self._glyphs = plant, plan, cells, glyphs
        self._end = max(1, *(activity.end for activity in plan.activities))

    def _cell(self, time: int) -> int:
        return min(self._cells - 1, time * self._cells // self._end)

    def lane(self, machine: int) -> list[tuple[str, str]]:
        glyphs = self._glyphs
        owners, closed = self._owners(machine)
        cells = [(glyphs.closed if shut else " ", "dim") for shut in closed]
        runs: dict[Activity, list[int]] = {}
        for cell, owner in enumerate(owners):
            if owner and owner.kind is Kind.OPERATION:
                runs.setdefault(owner, []).append(cell)
            elif owner:
                is_setup = owner.kind is Kind.SETUP
                cells[cell] = (glyphs.setup, "yellow") if is_setup else (glyphs.pm, "bold")
        for number, (run, places) in enumerate(runs.items()):
            late = is_late(self._plant, self._plan, run)
            colour = "red" if late else ("blue", "cyan")[number % 2]
            for cell in places:
                cells[cell] = (glyphs.work, colour)
            if len(places) > 1 and places[0] and owners[places[0] - 1] in runs:
                cells[places[0]] = (glyphs.next_work, colour)
            name = printable(self._plant.label(run.operation or 0)) + "!" * late
            unbroken = len(name) < len(places) and places[len(name)] - places[0] == len(name)
            if unbroken and all(display_width(letter) == 1 for letter in name):
                for cell, letter in zip(places, name, strict=False):
                    cells[cell] = (letter, f"reverse {colour}")
        return cells

    def _owners(self, machine: int) -> tuple[list[Activity | None], list[bool]]:
        """A cell shows what fills most of it. PMs, and setups where there is room, always show."""
        calendar, count = self._plant.machines[machine].calendar, self._cells
        edges = [self._end * cell // count for cell in range(count + 1)]
        lane = [activity for activity in self._plan.activities if activity.machine == machine]
        shares: list[Counter[Activity]] = [Counter() for _ in range(count)]
        for own in lane:
            for cell in range(self._cell(own.start), self._cell(own.end) + 1):
                start, end = max(own.start, edges[cell]), min(own.end, edges[cell + 1])
                shares[cell][own] += calendar.open_between(start, max(start, end))
        open_times = [calendar.open_between(*edges[cell : cell + 2]) for cell in range(count)]
        closed = [4 * time < edges[c + 1] - edges[c] for c, time in enumerate(open_times)]
        owners = [
            share.most_common(1)[0][0] if 3 * share.total() > time and not shut else None
            for share, time, shut in zip(shares, open_times, closed, strict=True)
        ]
        for kind in Kind:
            brief = [own for own in lane if own.kind is kind]
            for own in brief if len(brief) <= count // 3 else ():
                cell = self._cell(own.start)
                holder = owners[cell]
                may_yield = holder is None or owners.count(holder) > 1
                if own not in owners and (may_yield or kind is Kind.MAINTENANCE):
                    owners[cell] = own
        return owners, closed

    def axis(self) -> str:
        line = ""
        for time, label in ticks(self._plant, self._end, self._cells // 11):
            cell = self._cell(time)
            if len(line) <= cell <= self._cells + 1 - len(label):
                line = f"{line:<{cell}}{label} "
        return line.rstrip()
