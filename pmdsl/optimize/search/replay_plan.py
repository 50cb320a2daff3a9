"""One thread's plan for the search that knows every rule."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np

from pmdsl.optimize.kernels.chance import Dice
from pmdsl.optimize.kernels.graph.records import Node, Outlook
from pmdsl.optimize.kernels.jit import dtype, table
from pmdsl.optimize.kernels.replay import records
from pmdsl.optimize.kernels.replay.moves import FARTHEST, MOST_TOUCHED
from pmdsl.optimize.kernels.replay.plans import begin, conclude, link
from pmdsl.optimize.kernels.replay.records import Replay, Turns
from pmdsl.optimize.kernels.replay.running import run_until
from pmdsl.optimize.kernels.replay.windows import save_opening
from pmdsl.optimize.search.encoding import Encoding, Steps, records_of
from pmdsl.plant import Objective, Plant
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.core import services as tables
from pmdsl.schedule.core.scoring import Score
from pmdsl.schedule.core.services import Services
from pmdsl.schedule.core.shop import Hours, Stretch
from pmdsl.schedule.core.state import MOST_TAKEN, SETUP, Lane, Part, Post, State, Visit
from pmdsl.schedule.core.tables import NEVER, Index
from pmdsl.schedule.lowering import OBJECTIVES, choice_on, lowered, services_of
from pmdsl.schedule.lowering.services import all_units
from pmdsl.schedule.plan import Draft
from pmdsl.schedule.timing import sequences_of
from pmdsl.schedule.workshop import KINDS

_CREDIT = 0.5  # of a mean operation; see `Course.credit`
# Of a window's length: what follows it is run too, since it competes for the same units.
_TAIL = 0.3
_MOST_RUNS = 8


def encoded_services(plant: Plant) -> Services:
    own = services_of(plant)
    return own._replace(
        stations=records_of(tables.Station, own.stations),
        tasks=records_of(tables.Task, own.tasks),
        listed=cast(Any, np.array(own.listed, np.int64)),
        demands=records_of(tables.Demand, own.demands),
        kits=records_of(tables.Kit, own.kits),
        teams=records_of(tables.Team, own.teams),
        pools=records_of(tables.Pool, own.pools),
        hours=records_of(Hours, own.hours),
        stretches=records_of(Stretch, own.stretches),
    )


def turns_of(plant: Plant, activities: Sequence[Activity]) -> Steps:
    """They come machine by machine, in running order."""
    shop, rows = lowered(plant), []
    tasks, starts, machine = 0, list[int](), -1
    for own in activities:
        if own.machine != machine:
            tasks, starts, machine = 0, [], own.machine
        is_task = own.kind is Kind.MAINTENANCE
        phase = is_task if own.operation is None else SETUP + (own.kind is Kind.OPERATION)
        tasks |= is_task << own.task
        starts += [own.start] * (phase + 1 - len(starts))
        if own.operation is not None and own.kind is Kind.OPERATION:
            rows.append((own.operation, choice_on(shop, own.operation, machine), tasks, *starts))
            tasks, starts = 0, []
    return np.array(rows, dtype(Turns))


class ReplayPlan:
    """Used as a `WorkingPlan` is."""

    def __init__(self, encoding: Encoding, services: Services, seed: int, thread: int = 0) -> None:
        self.encoding, self.services = encoding, services
        self.random = np.random.default_rng([seed, thread])
        self.replay = _new_replay(encoding, services, int(self.random.integers(2**63)))
        self.course: Any = self.replay.course[0]
        self.aims: Any = self.replay.aims
        self.window = range(encoding.size)
        self._steps: Steps = table(Turns, encoding.size)
        self._is_searched = False

    @property
    def size(self) -> int:
        return len(self.window)

    @property
    def crowd(self) -> float:
        return self.encoding.crowd * self.size / self.encoding.size

    def load(self, steps: Steps, window: range | None = None, is_eager: bool = False) -> Score:
        """A plan that deadlocks costs infinitely much. A window needs steps by their ends."""
        link(self.encoding.shop, self.services, self.replay, cast(Any, steps))
        self._steps, self._is_searched = steps, False
        score = self._run_whole(is_eager)
        self.window = range(len(steps)) if window is None else window
        if self.window and score.cost < math.inf:
            self._open_window(steps if window else self._steps)
        return score

    def best(self) -> Steps:
        if self._is_searched:
            jobs, turns = self._array("jobs"), self._array("turns")
            jobs[:], turns[:] = self._array("best_jobs"), self._array("best_turns")
            self._is_searched = False
            self._run_whole()
        return self._steps.copy()

    def ends(self) -> Any:
        return self._array("jobs")["end"][: self.encoding.size].copy()

    def draft(self, steps: Steps) -> Draft:
        """Takes this plan over, so it needs one of its own."""
        plant, units = self.encoding.plant, self._units
        most = (3 + max(len(machine.tasks) for machine in plant.machines)) * len(self.replay.jobs)
        log, taken = table(records.Logged, 2 * most), table(int, 2 * most * MOST_TAKEN)
        self.replay = self.replay._replace(log=log, logged_units=taken)
        self.course["is_logging"] = True
        self.load(steps, range(0))
        count, lanes = self.course["logged"], [list[Activity]() for _ in plant.machines]
        rows = taken[: count * MOST_TAKEN].reshape(count, MOST_TAKEN)
        rows = rows[:, : log["units"][:count].max()].tolist()
        for entry, row in zip(log[:count].tolist(), rows, strict=True):
            job, machine, phase, task, start, end, size = entry
            own = tuple(units[unit] for unit in row[:size] if unit < len(units))
            item = job if phase >= SETUP else None
            lanes[machine].append(Activity(KINDS[phase], machine, item, start, end, task, own))
        for machine, lane in zip(plant.machines, lanes, strict=True):
            if machine.holds != 1:
                lane.sort(key=lambda activity: activity.start)
        activities = [activity for lane in lanes for activity in lane]
        return Draft(sequences_of(plant, activities), activities)

    @cached_property
    def _units(self) -> list[Any]:
        return all_units(self.encoding.plant)

    def _array(self, name: str) -> Any:
        return getattr(self.replay, name)

    def _run_whole(self, is_eager: bool = False) -> Score:
        shop, services, replay = self.encoding.shop, self.services, self.replay
        steps = table(Turns, self.encoding.size)
        self.course["is_opening"] = False
        self.be_eager(is_eager)
        for _ in range(_MOST_RUNS):
            begin(shop, services, replay)
            run_until(shop, services, replay, NEVER)
            if not conclude(shop, services, replay, steps):
                return Score(math.inf, firm=math.inf)
            if not self.course["voided"]:
                break
        self._steps = steps
        return Score(*self._array("scores")[0].tolist())

    def _open_window(self, steps: Steps) -> None:
        encoding, window, course = self.encoding, self.window, self.course
        shop, jobs, turns = encoding.shop, self._array("jobs"), self._array("turns")
        end = min(encoding.size, window.stop + int(_TAIL * len(window)))
        opens = int(jobs["end"][steps["operation"][window.start]]) if window.start else -1
        self._array("scores")[1] = self._array("scores")[0]
        self.aim_lower()
        jobs["is_past"] = False
        jobs["is_past"][: encoding.size] = turns["into_pm"][: encoding.size] < opens
        jobs["is_past"][steps["operation"][end:]] = False
        course["is_opening"], course["is_whole"] = True, len(window) == encoding.size
        begin(shop, self.services, self.replay)
        run_until(shop, self.services, self.replay, opens)
        save_opening(shop, self.replay, cast(Any, steps), window.stop, end)
        course["is_opening"], course["best_cost"] = False, math.inf
        self._array("best_jobs")[:], self._array("best_turns")[:] = jobs, turns
        self._is_searched = True

    def be_eager(self, is_eager: bool) -> None:
        self.course["is_eager"] = self._array("state").part["is_patient"] = is_eager

    def aim_lower(self) -> None:
        """Many plans tie on the makespan. Less of the work after an earlier time is a step on."""
        if self.encoding.objective is Objective.MAKESPAN:
            self.aims["due"] = self._array("scores")[1]["makespan"] - self.course["credit"]


def _new_state(encoding: Encoding, services: Services) -> State:
    machines = len(encoding.plant.machines)
    return State(
        lanes=table(Lane, machines),
        meters=table(int, len(services.tasks)),
        posts=table(Post, services.units),
        visits=table(Visit, encoding.size + machines),
        part=table(Part, 1),
        taken=table(int, MOST_TAKEN),
    )


def _new_replay(encoding: Encoding, services: Services, seed: int) -> Replay:
    plant, size = encoding.plant, encoding.size
    count, touched = size + len(plant.machines), MOST_TOUCHED + FARTHEST
    course, dice = table(records.Course, 1), table(Dice, 1)
    course["objective"], dice["random"] = OBJECTIVES[encoding.objective], seed
    course["credit"] = int(_CREDIT * encoding.mean_work)
    turns, aims = table(Turns, count), table(records.Aim, len(plant.orders))
    turns["operation"], finals = np.arange(count), encoding.operations[encoding.finals]
    aims["due"], aims["weight"] = NEVER, encoding.objective is Objective.MAKESPAN
    if encoding.objective is Objective.TARDINESS:
        aims["due"], aims["weight"] = finals["due"], finals["weight"]
    return Replay(
        turns=turns,
        jobs=table(records.Job, count),
        runs=table(records.Run, count),
        state=_new_state(encoding, services),
        claims=table(records.Claim, count + 1),
        saved_runs=table(records.Run, count),
        saved_state=_new_state(encoding, services),
        saved_claims=table(records.Claim, count + 1),
        runnable=table(Index, count),
        finished=table(Index, size),
        users=table(int, services.units),
        actives=table(Index, count),
        movables=table(Index, size),
        aimed=table(Index, len(plant.orders)),
        aims=aims,
        outlooks=table(Outlook, size),
        path=table(Index, count),
        journal=table(records.Job, touched),
        turn_journal=table(Turns, touched),
        best_jobs=table(records.Job, count),
        best_turns=table(Turns, count),
        formers=encoding.formers,
        slots=table(Node, count),
        lasts=table(Index, len(plant.machines)),
        scores=table(Score, 2),
        log=table(records.Logged, 0),
        logged_units=table(int, 0),
        course=course,
        dice=dice,
    )
