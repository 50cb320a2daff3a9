"""The part of a schedule that lies after the plant's start, checked as far as it is followed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, InputError, Source, Span
from pmdsl.base.units import Time, counted
from pmdsl.importers.former import require_some_belong
from pmdsl.importers.schedule import Schedule
from pmdsl.importers.schedule_entries import Entry, read_entries
from pmdsl.importers.schedule_files import ScheduleFile
from pmdsl.importers.schedule_times import TOLERANCE
from pmdsl.jobs.verifying import examine
from pmdsl.plant import Basis, Machine, Plant, pm_item
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.changes import Former
from pmdsl.schedule.previous import previous_plan
from pmdsl.schedule.verifier import Rule, verify
from pmdsl.semantics.scope import listing

_MOST_SHOWN = 5


def followed(
    plant: Plant, file: ScheduleFile, until: Time
) -> tuple[list[Activity], list[Diagnostic]]:
    """In running order, with setups and units. From `until` on, a broken rule is only a warning."""
    entries = read_entries(plant, file, may_be_older=True)
    require_some_belong(plant, entries, file)
    schedule, place = Schedule(_since_start(plant, entries)), Span(Source(str(file)))
    activities, violations, warnings = examine(plant, schedule.activities, file, as_listed=True)
    lacking, new_orders = _lacking(plant, activities, until)
    broken = [own for own in violations if own.rule is not Rule.MISSING]
    later = [own for own in broken if own.activity and own.activity.start >= until]
    earlier = [own for own in broken if own.activity and own.activity.start < until]
    earlier += [own for own in broken if not own.activity and (earlier or own.rule is Rule.FROZEN)]
    if faults := [*schedule.strangers, *lacking, *map(schedule.placed, earlier)]:
        raise _misfit(plant, faults, place)
    if new_orders:
        message = f"the schedule does not have {listing(new_orders)}"
        hint = "an order that it does not have stays as it is"
        warnings.append(Diagnostic(Code.NOT_FOLLOWED, message, place, hint))
    if later:
        count, first = counted(len(later), "rule"), schedule.placed(later[0])
        message = f"later on, the schedule breaks {count} of the plant; {first}"
        warnings.append(Diagnostic(Code.NOT_FOLLOWED, message, place, "plan the rest again"))
    return _exact(plant, _with_starts_as_listed(plant, activities, schedule.activities)), warnings


def _with_starts_as_listed(
    plant: Plant, activities: list[Activity], rows: list[Activity]
) -> list[Activity]:
    """Where a machine holds several, times do not tell the order of those that start together."""
    places = {row.operation: place for place, row in enumerate(rows)}

    def turn(own: Activity) -> tuple[int, Time, int]:
        if plant.machines[own.machine].holds == 1:
            return own.machine, 0, 0
        return own.machine, own.start, places.get(own.operation, 0)

    return sorted(activities, key=turn)


def _misfit(plant: Plant, faults: Sequence[str], place: Span) -> InputError:
    more = len(faults) - _MOST_SHOWN
    shown = [*faults[:_MOST_SHOWN], *([f"and {more:,} more"] if more > 0 else [])]
    message = f"this schedule does not belong to {plant.source}: {'; '.join(shown)}"
    hint = (
        "advance the plant as it was when it was planned, and change it afterwards; "
        "or fit the schedule to it with `pmdsl evaluate PLANT --previous SCHEDULE -o NEW`"
    )
    return InputError([Diagnostic(Code.FOREIGN_SCHEDULE, message, place, hint)])


def _since_start(plant: Plant, entries: list[Entry]) -> Iterator[Entry]:
    """The plant has taken in what came earlier. A rounded time near its start could be either."""
    runs = sorted(entries, key=lambda entry: entry.activity.start)
    latest = {e.activity.operation: e for e in runs if e.activity.kind is Kind.OPERATION}
    for entry in entries:
        own = entry.activity
        if not entry.is_usable:
            is_kept = own.end > TOLERANCE or own.start > 0
        elif own.kind is Kind.OPERATION:
            is_kept = latest[own.operation] is entry or not entry.is_past
        elif own.start < 0 and -TOLERANCE < own.end < TOLERANCE:
            is_kept = _is_begun_with(plant.machines[own.machine], own)
        else:
            is_kept = not entry.is_past
        if is_kept:
            is_cut = own.start < 0 and own.end > -TOLERANCE
            cut = replace(own, start=0, end=max(0, own.end)) if is_cut else own
            yield replace(entry, activity=cut)


def _is_begun_with(machine: Machine, activity: Activity) -> bool:
    """Whether the plant says that this setup or PM is not over."""
    if activity.kind is Kind.SETUP:
        return any(work.is_setup and work.left for work in machine.in_hand)
    is_next = machine.frozen[:1] == (pm_item(activity.task),)
    if any(not work.is_setup for work in machine.in_hand):
        return is_next
    # One that is done has reset its meter.
    tasks = machine.tasks[activity.task : activity.task + 1]
    is_to_do = is_next or any(task.used or task.basis is Basis.DATE for task in tasks)
    return is_to_do and activity.start > -TOLERANCE


def _lacking(plant: Plant, activities: list[Activity], until: Time) -> tuple[list[str], list[str]]:
    """What must not be missing, and the orders that may be: they came after the schedule."""
    starts = {own.operation: own.start for own in activities if own.kind is Kind.OPERATION}
    frozen = {item for machine in plant.machines for item in machine.frozen}
    faults, new_orders = [], []
    for order in plant.orders:
        missing = [item for item in order.operations if item not in starts]
        waiting = (after for item in missing for after in plant.successors[item])
        is_awaited = any(starts.get(after, until) < until for after in waiting)
        if len(missing) == len(order.operations) and frozen.isdisjoint(missing) and not is_awaited:
            new_orders.append(order.name)
        elif missing:
            first = plant.operations[missing[0]]
            lot = f" lot {first.lot}" if first.lot else ""
            faults.append(f"{order.name}{lot} step {first.step} is not in it")
    return faults, new_orders


def _exact(plant: Plant, activities: list[Activity]) -> list[Activity]:
    """A file rounds times. Where timing the schedule again gives the same, those are exact."""
    if not verify(plant, activities):
        return activities
    timed: dict[tuple[object, ...], list[Activity]] = defaultdict(list)
    for own in previous_plan(plant, Former(tuple(activities), {})).activities:
        timed[_identity(own, own.end)].append(own)

    def exact(own: Activity) -> Activity:
        for step in (0, -TOLERANCE, TOLERANCE):
            for other in timed.get(_identity(own, own.end + step), ()):
                if abs(other.end - own.end) <= TOLERANCE:
                    # One that was cut at the plant's start goes on when the machine opens.
                    is_near = abs(other.start - own.start) <= TOLERANCE
                    if is_near or not own.start:
                        return replace(own, start=other.start if is_near else 0, end=other.end)
        return own

    return list(map(exact, activities))


def _identity(activity: Activity, end: Time) -> tuple[object, ...]:
    task = activity.task if activity.kind is Kind.MAINTENANCE else None
    return activity.kind, activity.machine, activity.operation, task, end // TOLERANCE
