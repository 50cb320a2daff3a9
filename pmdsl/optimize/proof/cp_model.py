"""CP-SAT's model for plants whose sequences alone decide a plan. `parts` takes all others.

Where the grid is coarser than the data, every real plan is still a solution, with its starts
rounded down. So the model's bounds hold, but its solutions must be timed again.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from ortools.sat.python import cp_model as cp

from pmdsl.base.units import Time
from pmdsl.codegen.plant_model import START, PlantModel
from pmdsl.optimize.proof.causes import Cause, Step, steps_of
from pmdsl.optimize.proof.grid import Grid
from pmdsl.optimize.proof.open_hours import OpenHours
from pmdsl.plant import PM, Objective, Sequences
from pmdsl.schedule.activity import Kind
from pmdsl.schedule.plan import Plan


class CpModel:
    def __init__(self, hours: OpenHours) -> None:
        self.plant = hours.plant
        self.data = data = PlantModel(hours.plant, hours.objective, hours.known_makespan)
        moments = (moment for own in hours.pauses.values() for moment, _ in own)
        self.grid = Grid.of(chain(_times(data), moments), data.horizon)
        self.model = cp.CpModel()
        self.ends: list[cp.IntVar] = []
        self.runs_on: dict[tuple[int, int], cp.IntVar] = {}
        self.follows = {link: self.model.new_bool_var("") for link in data.links}
        self._steps = {Step(k.machine, k.before, k.after, k.pm): x for k, x in self.follows.items()}
        self._starts: list[cp.IntVar] = []
        self._overtakes: dict[tuple[int, int], cp.IntVar] = {}
        self._add_operations()
        self._add_routes()
        self._add_links()
        self._add_meters()
        self._add_turns()

    def load(self, machine: int, *, rounded_up: bool = False) -> cp.LinearExpr:
        items = self.plant.candidates[machine]
        ticks = self.grid.up if rounded_up else self.grid.down
        times = [ticks(self.plant.operations[item].durations[machine]) for item in items]
        return cp.LinearExpr.weighted_sum([self.runs_on[item, machine] for item in items], times)

    def gaps(self, machine: int) -> cp.LinearExpr | int:
        own = ((link, x) for link, x in self.follows.items() if link.machine == machine)
        return sum(x * self.grid.down(link.gap) for link, x in own)

    def hint(self, known: Plan) -> None:
        placed, used = set(), set(steps_of(known.sequences))
        for activity in known.activities:
            if activity.kind is Kind.OPERATION and (item := activity.operation) is not None:
                self.model.add_hint(self._starts[item], self.grid.down(activity.start))
                placed.add((item, activity.machine))
        for choice, here in self.runs_on.items():
            self.model.add_hint(here, choice in placed)
        for step, chosen in self._steps.items():
            self.model.add_hint(chosen, step in used)

    def rule_out(self, cause: Cause) -> None:
        ways_out = [~self.runs_on[placement] for placement in cause.placements]
        ways_out += [
            ~self._steps[step] if step in self._steps else self._overtaking(step.before, step.after)
            for step in cause.steps
        ]
        self.model.add_bool_or(ways_out)

    def sequences(self, solver: cp.CpSolver) -> Sequences:
        def moment(item: int) -> tuple[int, int, int]:
            turn = solver.value(self._turns[item]) if item in self._turns else 0
            return solver.value(self._starts[item]), solver.value(self.ends[item]), turn

        after_pm = {link.after for link, x in self.follows.items() if link.pm and solver.value(x)}
        sequences = []
        for machine, items in enumerate(self.plant.candidates):
            here = sorted((i for i in items if solver.value(self.runs_on[i, machine])), key=moment)
            sequences.append(tuple(x for i in here for x in ((PM, i) if i in after_pm else (i,))))
        return tuple(sequences)

    def _add_operations(self) -> None:
        model, down = self.model, self.grid.down
        intervals = defaultdict(list)
        for item, operation in enumerate(self.plant.operations):
            earliest, latest = map(down, self.data.windows[item])
            start, end = (model.new_int_var(earliest, latest, "") for _ in range(2))
            for machine, duration in operation.durations.items():
                here = self.runs_on[item, machine] = model.new_bool_var("")
                interval = model.new_optional_interval_var(start, down(duration), end, here, "")
                intervals[machine].append(interval)
            model.add_exactly_one(self.runs_on[item, m] for m in operation.durations)
            work = [self.runs_on[item, m] * down(time) for m, time in operation.durations.items()]
            model.add(end == start + sum(work))
            self._starts.append(start)
            self.ends.append(end)
        for own in intervals.values():
            model.add_no_overlap(own)

    def _add_routes(self) -> None:
        setups = defaultdict(list)
        for link, chosen in self.follows.items():
            if not self.plant.setups_ahead:
                setups[link.after].append(chosen * self.grid.down(link.setup))
        for item, operation in enumerate(self.plant.operations):
            arrivals: list[int | cp.IntVar] = [self.ends[i] for i in operation.predecessors]
            if all(
                self.plant.operations[i].order != operation.order for i in operation.predecessors
            ):
                arrivals.append(self.grid.down(self.plant.order_of(item).release))
            for arrival in arrivals:
                self.model.add(self._starts[item] >= arrival + sum(setups[item]))

    def _add_links(self) -> None:
        model = self.model
        arcs: dict[int, list[cp.ArcT]] = defaultdict(list)
        for link, chosen in self.follows.items():
            arcs[link.machine].append((link.before - START, link.after - START, chosen))
            free = 0 if link.before == START else self.ends[link.before]
            gap = self.grid.down(link.gap)
            model.add(self._starts[link.after] >= free + gap).only_enforce_if(chosen)
        for machine, own in arcs.items():
            unused = model.new_bool_var("")
            own.append((0, 0, unused))
            for item in self.plant.candidates[machine]:
                here = self.runs_on[item, machine]
                own += [
                    (item - START, 0, model.new_bool_var("")),
                    (item - START, item - START, ~here),
                ]
                model.add_implication(here, ~unused)
            model.add_circuit(own)

    def _add_meters(self) -> None:
        """They count the hours left, which need no number past the horizon."""
        model, down = self.model, self.grid.down
        left: dict[tuple[int, int], int | cp.IntVar] = {}
        for index, machine in enumerate(self.plant.machines):
            if maintenance := machine.maintenance:
                interval = down(maintenance.interval)
                room = left[START, index] = down(max(0, maintenance.interval - maintenance.used))
                pms = sum(x for k, x in self.follows.items() if k.machine == index and k.pm)
                model.add(self.load(index) <= room + pms * interval)
                for item in self.plant.candidates[index]:
                    work = down(self.plant.operations[item].durations[index])
                    left[item, index] = model.new_int_var(0, interval - work, "")
        for link, chosen in self.follows.items():
            if (link.after, link.machine) in left and not link.pm:
                work = down(self.plant.operations[link.after].durations[link.machine])
                rest = left[link.before, link.machine] - work
                model.add(left[link.after, link.machine] <= rest).only_enforce_if(chosen)

    def _add_turns(self) -> None:
        """Times alone cannot keep operations of less than a tick from waiting in a circle."""
        model, operations = self.model, self.plant.operations
        instants = [i for i, item in enumerate(operations) if item.shortest < self.grid.tick]
        self._turns = turns = {item: model.new_int_var(0, len(instants), "") for item in instants}
        for after in instants:
            for before in operations[after].predecessors:
                if before in turns:
                    model.add(turns[before] < turns[after])
        for link, chosen in self.follows.items():
            if link.before in turns and link.after in turns:
                model.add(turns[link.before] < turns[link.after]).only_enforce_if(chosen)

    def _overtaking(self, first: int, second: int) -> cp.IntVar:
        """On a machine with no links: a literal that makes the second run before the first."""
        if (first, second) not in self._overtakes:
            swapped = self._overtakes[first, second] = self.model.new_bool_var("")
            self.model.add(self.ends[second] <= self._starts[first]).only_enforce_if(swapped)
            if first in self._turns and second in self._turns:
                self.model.add(self._turns[second] < self._turns[first]).only_enforce_if(swapped)
        return self._overtakes[first, second]


def _times(data: PlantModel) -> Iterator[Time]:
    for operation in data.plant.operations:
        yield from operation.durations.values()
    for link in data.links:
        yield from (link.setup, link.gap)
    for order in data.plant.orders:
        yield order.release
        if data.objective is Objective.TARDINESS:
            yield max(0, order.due or 0)
    for machine in data.plant.machines:
        if machine.maintenance:
            yield from (machine.maintenance.interval, machine.maintenance.used)
