"""A Gantt chart in characters, which needs no colour."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.text import Text

from pmdsl.base.diagnostics import display_width, printable
from pmdsl.plant import Calendar, Plant, Unit
from pmdsl.report import words
from pmdsl.report.axis import ticks
from pmdsl.report.review import Review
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
    outage: str
    edge: str


class _Lane(NamedTuple):
    name: str
    calendar: Calendar
    activities: list[Activity]


_BLOCKS = _Glyphs("█", "▐", "░", "╬", "·", "×", "│")
_ASCII = _Glyphs("=", "[", "~", "#", ".", "x", "|")


def gantt(
    review: Review, machines: Sequence[int], units: Sequence[Unit], width: int, ascii_only: bool
) -> Iterator[Text]:
    plant, plan, glyphs = review.plant, review.plan, _ASCII if ascii_only else _BLOCKS
    lanes = [_machine_lane(review, index) for index in machines]
    lanes += [_unit_lane(review, unit) for unit in units]
    margin = min(_LONGEST_NAME, max(display_width(lane.name) for lane in lanes))
    chart = _Chart(plant, plan, max(10, width - margin - 3), glyphs)
    for lane in lanes:
        label = Text(lane.name)
        label.truncate(margin, overflow="crop" if ascii_only else "ellipsis", pad=True)
        label.plain = words.apart(label.plain)
        yield Text.assemble(label, f" {glyphs.edge}", *chart.lane(lane), glyphs.edge)
    yield Text(" " * (margin + 2) + chart.axis())
    legend = f"{glyphs.work} work  {glyphs.setup} setup  {glyphs.pm} PM"
    if any(
        lane.calendar.has_shifts or lane.calendar.closures != lane.calendar.outages
        for lane in lanes
    ):
        legend += f"  {glyphs.closed} closed"
    if any(lane.calendar.outages for lane in lanes):
        legend += f"  {glyphs.outage} down"
    yield Text(" " * (margin + 2) + legend + ("  ! late order" if plan.metrics.late_orders else ""))


def _machine_lane(review: Review, index: int) -> _Lane:
    machine = review.plant.machines[index]
    activities = [own for main, setup, _ in review.lists[index] for own in (setup, main) if own]
    return _Lane(printable(machine.name), machine.calendar, activities)


def _unit_lane(review: Review, unit: Unit) -> _Lane:
    activities = []
    for hold in review.holds[unit]:
        main, setup, _ = hold.entry
        activities += [setup] * hold.sets_up if setup else []
        activities += [main] * hold.works
    calendar = review.plant.resources[unit.resource].calendar_of(unit.number)
    return _Lane(printable(words.unit_name(review.plant, unit)), calendar, activities)


class _Chart:
    def __init__(self, plant: Plant, plan: Plan, cells: int, glyphs: _Glyphs) -> None:
        self._plant, self._plan, self._cells, self._glyphs = plant, plan, cells, glyphs
        self._end = max(1, *(activity.end for activity in plan.activities))

    def _cell(self, time: int) -> int:
        return min(self._cells - 1, time * self._cells // self._end)

    def lane(self, lane: _Lane) -> list[tuple[str, str]]:
        glyphs = self._glyphs
        owners, closed = self._owners(lane)
        cells = [(glyphs.closed if shut else " ", "dim") for shut in closed]
        for start, end in lane.calendar.outages:
            for cell in (
                range(self._cell(start), self._cell(end - 1) + 1) if start < self._end else ()
            ):
                if closed[cell] or cell == self._cell((start + end) // 2):
                    cells[cell] = (glyphs.outage, "magenta")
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
            name = printable(words.batch_name(self._plant, run.operation or 0)) + "!" * late
            unbroken = len(name) < len(places) and places[len(name)] - places[0] == len(name)
            if unbroken and all(display_width(letter) == 1 for letter in name):
                for cell, letter in zip(places, name, strict=False):
                    cells[cell] = (letter, f"reverse {colour}")
        return cells

    def _owners(self, lane: _Lane) -> tuple[list[Activity | None], list[bool]]:
        """A cell shows what fills most of it. PMs, and setups where there is room, always show."""
        calendar, count = lane.calendar, self._cells
        edges = [self._end * cell // count for cell in range(count + 1)]
        shares: list[Counter[Activity]] = [Counter() for _ in range(count)]
        for own in lane.activities:
            together = self._plant.calendar_of(own.machine, own.units)
            for cell in range(self._cell(own.start), self._cell(own.end) + 1):
                start, end = max(own.start, edges[cell]), min(own.end, edges[cell + 1])
                shares[cell][own] += together.open_between(start, max(start, end))
        open_times = [calendar.open_between(*edges[cell : cell + 2]) for cell in range(count)]
        closed = [4 * time < edges[c + 1] - edges[c] for c, time in enumerate(open_times)]
        owners = [
            share.most_common(1)[0][0] if 3 * share.total() > time and not shut else None
            for share, time, shut in zip(shares, open_times, closed, strict=True)
        ]
        for kind in Kind:
            brief = [own for own in lane.activities if own.kind is kind]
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
