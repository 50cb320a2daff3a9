"""Reads an earlier schedule, of a plant that may have changed since."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import problem
from pmdsl.base.units import Time
from pmdsl.importers.schedule_entries import Entry, read_entries
from pmdsl.importers.schedule_files import ScheduleFile
from pmdsl.plant import Plant
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.changes import GONE, Former
from pmdsl.schedule.verifier import ANY_UNIT
from pmdsl.semantics.scope import listing


def read_former(plant: Plant, path: ScheduleFile) -> Former:
    entries = read_entries(plant, path, may_be_older=True)
    require_some_belong(plant, entries, path)
    runs = [entry for entry in entries if entry.activity.kind is Kind.OPERATION]
    completions: dict[int, Time] = {}
    for entry in runs:
        if (order := entry.order) is not None:
            completions[order] = max(entry.activity.end, completions.get(order, entry.activity.end))
    return Former(
        activities=tuple(_still_there(plant, entries)),
        completions=completions,
        gone_orders=tuple(dict.fromkeys(own.gone_order for own in runs if own.gone_order)),
        gone_machines=tuple(dict.fromkeys(e.gone_machine for e in entries if e.gone_machine)),
        gone_steps=sum(entry.order is not None and not entry.is_known for entry in runs),
        unsplit={item: entry.activity for entry in runs for item in entry.lots},
    )


def require_some_belong(plant: Plant, entries: Iterable[Entry], path: ScheduleFile) -> None:
    runs = [entry for entry in entries if entry.activity.kind is Kind.OPERATION]
    if any(entry.is_known for entry in runs) and any(not own.gone_machine for own in runs):
        return
    if not runs:
        why = "it has no operations"
    elif all(entry.gone_order for entry in runs):
        theirs = listing(dict.fromkeys(entry.gone_order or "" for entry in runs), most=4)
        ours = listing((order.name for order in plant.orders), most=4)
        why = f"it plans {theirs}, and the plant has {ours}"
    elif all(entry.gone_machine for entry in runs):
        theirs = listing(dict.fromkeys(entry.gone_machine or "" for entry in runs), most=4)
        why = f"it runs on {theirs}, which the plant does not have"
    else:
        why = "it has none of the steps that are left to do"
    message = f"this schedule does not belong to {plant.source}: {why}"
    hint = "give one that `pmdsl solve -o` wrote for this plant, as it is now or as it was"
    raise problem(Code.FOREIGN_SCHEDULE, message, str(path), hint)


def in_order(plant: Plant, entries: Iterable[Entry]) -> list[Entry]:
    """Machine by machine, as they run. Ties stay as the file has them."""

    def turn(entry: Entry) -> tuple[int, Time, Time]:
        own = entry.activity
        has_lane = own.machine != GONE and plant.machines[own.machine].holds == 1
        return own.machine, own.start, own.end if has_lane else 0

    return sorted(entries, key=turn)


def _still_there(plant: Plant, entries: list[Entry]) -> Iterator[Activity]:
    known = [entry for entry in entries if entry.is_known]
    # Rows that name no step may be of finished ones, so the latest stands for an operation.
    by_time = sorted(known, key=lambda entry: entry.activity.start)
    runs = {e.activity.operation: e for e in by_time if e.activity.kind is Kind.OPERATION}
    for machine, lane in groupby(in_order(plant, entries), lambda entry: entry.activity.machine):
        has_tasks = machine != GONE and bool(plant.machines[machine].tasks)
        setups: list[Entry] = []
        is_behind = False  # an operation that is still to do came earlier, so nothing here is done
        for entry in lane:
            item = entry.activity.operation
            if entry.activity.kind is Kind.SETUP:
                setups.append(entry)
                continue
            if entry.activity.kind is Kind.OPERATION:
                is_there = runs.get(item) is entry
                is_behind |= is_there
            else:
                is_there = has_tasks and entry.is_known and (is_behind or not entry.is_past)
            if is_there:
                own = (s for s in setups if s.is_known and s.activity.operation in (None, item))
                yield from (_cleaned(other.activity, item) for other in (*own, entry))
            setups = []


def _cleaned(activity: Activity, operation: int | None) -> Activity:
    units = tuple(unit for unit in activity.units if unit.number != ANY_UNIT)
    if (units, operation) == (activity.units, activity.operation):
        return activity
    return replace(activity, operation=operation, units=units)
