"""Puts activities of no length in an order that keeps the rules, if there is one.

Times do not say which of them runs first, and the order of a file's rows must not.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from pmdsl.base.units import Time
from pmdsl.plant import Basis, Feature
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.verifier.maintenance import Meters, meters_after, overruns
from pmdsl.schedule.verifier.rules import Lanes, Rules
from pmdsl.schedule.verifier.setups import Setting
from pmdsl.schedule.verifier.under_way import Frozen, item_of, still_frozen

# For a schedule that lists no setups: the one of a length, after a time, before an activity.
AssumedSetup: TypeAlias = Callable[[Time, Time, Activity], list[Activity]]

# Finding an order is as hard as finding a Hamiltonian path. This many looks take a few seconds.
_MOST_LOOKS = 2_000_000


class _State(NamedTuple):
    """Of a machine, part of the way through a stretch."""

    setting: Setting
    free: Time
    meters: Meters
    frozen: Frozen
    setups: tuple[Activity, ...] = ()  # since the last operation or PM
    done: int = 0  # a bit for each place in the stretch


@dataclass(eq=False)
class _Stretch:
    """What a machine does between two operations or PMs that take time."""

    first: int  # its place in the lane
    entry: _State
    members: list[Activity]
    exit: Activity | None = None


_Place: TypeAlias = tuple[int, int]  # a stretch of a knot, and a member of it
_States: TypeAlias = tuple[_State, ...]


class _TooManyOrdersError(Exception):
    pass


def settle_ties(rules: Rules, assume: AssumedSetup | None = None) -> tuple[Lanes, list[Activity]]:
    """Also gives one activity of each knot that was too large, and so stays in the order given."""
    turns = {item: turn for turn, item in enumerate(rules.plant.flow)}

    def plain_order(activity: Activity) -> tuple[Time, Time, int, bool]:
        turn = -1 if activity.operation is None else turns[activity.operation]
        return activity.start, activity.end, turn, activity.kind is not Kind.SETUP

    lanes = [sorted(lane, key=plain_order) for lane in rules.lanes]
    undecided, looks = [], _MOST_LOOKS + 100 * sum(map(len, lanes))
    for stretches in _knots(rules, lanes):
        knot = _Knot(rules, stretches, assume, looks)
        try:
            orders = knot.orders()
        except _TooManyOrdersError:
            undecided.append(next(a for a in stretches[0].members if a.start == a.end))
            given = ((rules.lanes[s.members[0].machine], s.first, s.members) for s in stretches)
            orders = [lane[first : first + len(members)] for lane, first, members in given]
        looks = knot.looks
        for stretch, order in zip(stretches, orders, strict=True):
            lanes[order[0].machine][stretch.first : stretch.first + len(order)] = order
    return lanes, undecided


def _stretches(rules: Rules, lanes: Lanes) -> Iterator[_Stretch]:
    for index, (machine, lane) in enumerate(zip(rules.plant.machines, lanes, strict=True)):
        meters = tuple(task.used for task in machine.tasks)
        state = _State(rules.setups.first(index), 0, meters, machine.frozen)
        if machine.holds != 1:
            # Nothing here waits for the machine, but other machines may wait through it.
            state = state._replace(frozen=())
            yield from (_Stretch(place, state, [own]) for place, own in enumerate(lane))
            continue
        stretch = _Stretch(0, state, [])
        for place, activity in enumerate(lane):
            if activity.start == activity.end or activity.kind is Kind.SETUP:
                stretch.members.append(activity)
                continue
            stretch.exit = activity
            yield stretch
            state = _passed(rules, _past_instants(rules, stretch), activity)
            stretch = _Stretch(place + 1, state, [])
        yield stretch


def _passed(rules: Rules, state: _State, activity: Activity) -> _State:
    """After an operation or a PM."""
    setting = rules.setups.after(state.setting, activity)
    meters = meters_after(rules.plant, state.meters, activity)
    frozen = still_frozen(rules.plant, state.frozen, activity)
    return _State(setting, activity.end, meters, frozen or ())


def _past_instants(rules: Rules, stretch: _Stretch) -> _State:
    """The best that any order could leave, so that no order of a later stretch is ruled out."""
    state = stretch.entry
    members = [own for own in stretch.members if own.kind is not Kind.SETUP]
    for own in sorted(members, key=lambda own: (own.start, own.kind is Kind.MAINTENANCE)):
        state = _passed(rules, state, own)
    frozen, items = stretch.entry.frozen, Counter(map(item_of, members))
    while frozen and items[frozen[0]]:
        items[frozen[0]] -= 1
        frozen = frozen[1:]
    return state._replace(frozen=frozen)


def _knots(rules: Rules, lanes: Lanes) -> Iterator[list[_Stretch]]:
    """Stretches that must be put in order together, as one waits for another at one moment."""
    stretches = [s for s in _stretches(rules, lanes) if any(a.start == a.end for a in s.members)]
    runs = {a.operation: (s, a) for s in stretches for a in s.members if a.kind is Kind.OPERATION}
    tied: dict[_Stretch, list[_Stretch]] = defaultdict(list)
    for stretch, run in runs.values():
        for before in _predecessors(rules, run):
            if before in runs and runs[before][1].start == run.start:
                tied[stretch].append(runs[before][0])
                tied[runs[before][0]].append(stretch)
    seen = set()
    for first in stretches:
        knot, reached = [], [first]
        for stretch in reached:
            if stretch not in seen:
                seen.add(stretch)
                knot.append(stretch)
                reached += tied[stretch]
        if any(a.end == b.end for stretch in knot for a, b in pairwise(stretch.members)):
            yield knot


def _predecessors(rules: Rules, activity: Activity) -> tuple[int, ...]:
    if activity.kind is not Kind.OPERATION or activity.operation is None:
        return ()
    return rules.plant.operations[activity.operation].predecessors


class _Knot:
    """A depth-first search that never enters one state twice."""

    def __init__(
        self, rules: Rules, stretches: list[_Stretch], assume: AssumedSetup | None, looks: int
    ) -> None:
        self._rules, self._stretches, self._assume, self.looks = rules, stretches, assume, looks
        members = {
            (own, at): member
            for own, stretch in enumerate(stretches)
            for at, member in enumerate(stretch.members)
        }
        self._members = members
        self._by_time = sorted(members, key=lambda p: (members[p].start, members[p].end))
        self._moments: dict[tuple[Time, Time], list[_Place]] = defaultdict(list)
        for place, member in members.items():
            self._moments[member.start, member.end].append(place)
        runs = {a.operation: place for place, a in members.items() if a.kind is Kind.OPERATION}
        self._waits = {
            place: [
                runs[before]
                for before in _predecessors(rules, member)
                if before in runs and members[runs[before]].start == member.start
            ]
            for place, member in members.items()
        }
        prepared = (a.operation for a in members.values() if a.kind is Kind.SETUP)
        self._singled_out = {place for own in self._waits.values() for place in own}
        self._singled_out.update(runs[item] for item in prepared if item in runs)

    def orders(self) -> list[list[Activity]]:
        """For each stretch. If no order keeps the rules, any will do to show it."""
        plain = [stretch.members for stretch in self._stretches]
        if all(map(self._is_in_order, self._stretches)):
            return plain
        start = tuple(stretch.entry for stretch in self._stretches)
        path: list[_Place] = []
        seen, choices = {start}, [self._moves(start, 0)]
        while choices and len(path) < len(self._members):
            place, states = next(choices[-1], (None, start))
            if place is None:
                del choices[-1], path[-1:]
            elif states not in seen:
                seen.add(states)
                path.append(place)
                choices.append(self._moves(states, len(path)))
        if not path:
            return plain
        orders: list[list[Activity]] = [[] for _ in plain]
        for place in path:
            orders[place[0]].append(self._members[place])
        return orders

    def _is_in_order(self, stretch: _Stretch) -> bool:
        state: _State | None = stretch.entry
        for at in range(len(stretch.members)):
            state = state and self._after(stretch, state, at)
        return state is not None

    def _moves(self, states: _States, count: int) -> Iterator[tuple[_Place, _States]]:
        now, tried = self._members[self._by_time[count]], set()
        for place in self._moments[now.start, now.end]:
            self.looks -= 1
            if self.looks < 0:
                raise _TooManyOrdersError
            own, at = place
            if states[own].done >> at & 1:
                continue
            if all(states[other].done >> bit & 1 for other, bit in self._waits[place]):
                likeness = own, self._likeness(place)
                if likeness not in tried:
                    tried.add(likeness)
                    self.looks -= 5 + len(states)
                    if state := self._after(self._stretches[own], states[own], at):
                        yield place, (*states[:own], state, *states[own + 1 :])

    def _likeness(self, place: _Place) -> object:
        """Operations alike in setups, that nothing here depends on, can take each other's turn."""
        member = self._members[place]
        plant, item = self._rules.plant, member.operation
        if item is None or member.kind is Kind.SETUP or place in self._singled_out:
            return member
        machine, operation = plant.machines[member.machine], plant.operations[item]
        if item in machine.frozen or Feature.STEP_SETUPS in plant.features:
            return member
        kind = machine.setups.kind(plant.product_of(item)) if machine.setups.longest else None
        pieces = any(task.basis is Basis.PIECES for task in machine.tasks) and operation.pieces
        # The setup before the first of them may have to wait for its batch.
        return kind, self._rules.arrival(member), pieces, operation.needs

    def _after(self, stretch: _Stretch, state: _State, at: int) -> _State | None:
        """None if this member cannot come next, or is the last and leaves the machine wrong."""
        member, done = stretch.members[at], state.done | 1 << at
        if member.kind is Kind.SETUP:
            after = state._replace(setups=(*state.setups, member), done=done)
        elif self._may_follow(state, member):
            after = _passed(self._rules, state, member)._replace(done=done)
        else:
            return None
        if done + 1 < 1 << len(stretch.members):
            return after
        is_right = self._may_follow(after, stretch.exit) if stretch.exit else not after.setups
        return after if is_right else None

    def _may_follow(self, state: _State, activity: Activity) -> bool:
        rules, setups = self._rules, state.setups
        if overruns(rules.plant, meters_after(rules.plant, state.meters, activity), activity):
            return False
        if still_frozen(rules.plant, state.frozen, activity) is None:
            return False
        if self._assume:
            needed = rules.setups.needed(state.setting, activity)
            setups = tuple(self._assume(needed, state.free, activity))
        return not any(rules.check_setup(state.setting, setups, activity))
