"""People and tools: every need is met, and no unit is in two places."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from pmdsl.base.units import Time
from pmdsl.plant import InHand, Needs, Unit
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.verifier.under_way import in_hand
from pmdsl.schedule.verifier.violations import Rule, Violation
from pmdsl.schedule.verifier.yardstick import Yardstick


class Part(NamedTuple):
    """An activity that takes time, and what its machine or its task needs for it."""

    activity: Activity
    needs: Needs
    since: Time  # when it takes its units


class Job(NamedTuple):
    """An operation or a PM, with the setup into it."""

    setups: tuple[Activity, ...]
    main: Activity
    begun: InHand | None
    parts: tuple[Part, ...]
    needs: Needs  # of the step, through all its parts
    since: Time  # when the step takes its units

    @property
    def takes_units(self) -> bool:
        return bool(self.needs) or any(part.needs or part.activity.units for part in self.parts)


class Hold(NamedTuple):
    start: Time
    end: Time
    unit: Unit
    activity: Activity  # that takes it
    holder: Activity  # that gives it back


def jobs_of(stick: Yardstick, lane: Sequence[Activity]) -> Iterator[Job]:
    setups: list[Activity] = []
    is_first = True
    for activity in lane:
        if activity.kind is Kind.SETUP:
            setups.append(activity)
        else:
            yield _job(stick, tuple(setups), activity, in_hand(stick.plant, activity, is_first))
            setups, is_first = [], False


def _job(
    stick: Yardstick, setups: tuple[Activity, ...], main: Activity, begun: InHand | None
) -> Job:
    machine, clock = stick.plant.machines[main.machine], stick.clocks.machines[main.machine]
    step_needs: Needs = ()
    if main.operation is None:
        main_needs = machine.tasks[main.task].needs if main.task < len(machine.tasks) else ()
    else:
        main_needs, step_needs = machine.work_needs, stick.plant.operations[main.operation].needs
    parts = []
    for place, activity in enumerate((*setups, main)):
        if clock.open_time(activity.start, activity.end):
            # Work in hand keeps its units through a pause at the plan's start.
            goes_on = begun and not place and begun.is_setup == bool(setups)
            needs = main_needs if activity is main else machine.setup_needs
            parts.append(Part(activity, needs, 0 if goes_on else activity.start))
    since = parts[0].since if parts and not begun else 0
    return Job(setups, main, begun, tuple(parts), step_needs if parts else (), since)


def choices(needs: Needs, taken: Collection[int] = ()) -> Iterator[tuple[int, ...]]:
    """The ways to give each need a resource of its own."""
    if not needs:
        yield ()
        return
    for resource in needs[0]:
        if resource not in taken:
            yield from ((resource, *rest) for rest in choices(needs[1:], (*taken, resource)))


def besides(needs: Needs, held: Collection[int]) -> list[tuple[int, ...]]:
    """The resources that could meet a machine's needs together with the step's, fewest first."""
    others = (tuple(sorted(own for own in way if own not in held)) for way in choices(needs))
    return sorted(dict.fromkeys(others), key=len)


def named_units(job: Job) -> list[Unit]:
    """Those of work in hand that the job's first part must list."""
    if not job.begun or not job.parts:
        return []
    if job.begun.left:
        return list(job.begun.named)
    return [unit for unit in job.begun.named if any(unit.resource in own for own in job.needs)]


def step_units(job: Job) -> list[set[Unit]]:
    """The sets that the step may be holding, given what each part lists."""
    listed = [{unit.resource: unit for unit in part.activity.units} for part in job.parts]
    common = {r: u for r, u in listed[0].items() if all(own.get(r) == u for own in listed)}
    return [
        {common[resource] for resource in held}
        for held in choices(_among(job.needs, common))
        if all(_fits(p.needs, held, own) for p, own in zip(job.parts, listed, strict=True))
    ]


def _among(needs: Needs, resources: Collection[int]) -> Needs:
    return tuple(tuple(own for own in need if own in resources) for need in needs)


def _fits(needs: Needs, held: Collection[int], listed: Collection[int]) -> bool:
    """Whether a part's needs are met, and each unit that it lists serves them or the step."""
    return any({*held, *way} == set(listed) for way in choices(_among(needs, listed)))


def listed_holds(job: Job) -> Iterator[Hold]:
    """Where either of two units could be the step's, neither is blamed between the parts."""
    possible = step_units(job) if job.needs else []
    held = set.intersection(*possible) if possible else set()
    for unit in sorted(held):
        yield Hold(job.since, job.main.end, unit, job.parts[0].activity, job.main)
    for activity, _, since in job.parts:
        own = (unit for unit in activity.units if unit not in held)
        yield from (Hold(since, activity.end, unit, activity, activity) for unit in own)


def check_units(stick: Yardstick, lanes: Iterable[Sequence[Activity]]) -> Iterator[Violation]:
    holds: dict[Unit, list[Hold]] = defaultdict(list)
    for job in (job for lane in lanes for job in jobs_of(stick, lane)):
        if not job.takes_units:
            continue
        yield from _check_names(stick, job)
        if not step_units(job):
            yield _wrong_team(stick, job)
        for hold in listed_holds(job):
            if hold.end - hold.start > stick.tolerance:
                holds[hold.unit].append(hold)
    for unit in sorted(holds):
        yield from _check_one_place(stick, holds[unit])


def _check_names(stick: Yardstick, job: Job) -> Iterator[Violation]:
    words = stick.words
    for activity, _, _ in job.parts:
        for unit in activity.units:
            if unit not in stick.clocks.units:
                reason = f"takes {words.unit(unit)}, which the plant does not have"
                yield words.broken(Rule.NEEDS, activity, reason)
        if len({unit.resource for unit in activity.units}) < len(activity.units):
            yield words.broken(Rule.NEEDS, activity, "takes two units of one resource")
    for unit in named_units(job):
        if unit not in (first := job.parts[0].activity).units:
            reason = f"is in hand with {words.unit(unit)}, but does not have it"
            yield words.broken(Rule.NEEDS, first, reason)


def _wrong_team(stick: Yardstick, job: Job) -> Violation:
    words = stick.words
    for activity, needs, _ in job.parts:
        alone = job._replace(parts=(Part(activity, needs, 0),))
        if not step_units(alone):
            wanted = ", ".join(map(words.need, dict.fromkeys(job.needs + needs))) or "nothing"
            listed = ", ".join(map(words.unit, activity.units)) or "no unit"
            return words.broken(Rule.NEEDS, activity, f"needs {wanted}, but has {listed}")
    wanted = ", ".join(map(words.need, job.needs))
    return words.broken(Rule.NEEDS, job.main, f"must keep the units of {wanted} that its setup has")


def _check_one_place(stick: Yardstick, holds: list[Hold]) -> Iterator[Violation]:
    latest, words = None, stick.words
    for hold in sorted(holds, key=lambda own: (own.start, own.end)):
        if latest and hold.start + stick.tolerance < latest.end:
            other = latest.holder
            reason = (
                f"takes {words.unit(hold.unit)}, which {words.what(other)} holds on "
                f"{stick.plant.machines[other.machine].name} until {words.when(latest.end)}"
            )
            yield words.broken(Rule.UNIT, hold.activity, reason)
        if latest is None or hold.end > latest.end:
            latest = hold
