"""The plant model in CP-SAT's terms, one method to a family of constraints."""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import chain, pairwise
from typing import TypeAlias

from ortools.sat.python import cp_model as cp

from pmdsl.base.units import Time
from pmdsl.codegen.plant_model import START, Link, PlantModel
from pmdsl.plant import PM, Objective, Sequences
from pmdsl.schedule.activity import Kind
from pmdsl.schedule.plan import Plan

# CP-SAT reports its bound as a float, which is exact below this.
_EXACT = 2**52

# By order: a moment, and the tardiness that is added if the order ends after it.
Pauses: TypeAlias = dict[int, list[tuple[Time, Time]]]


class CpModel:
    """Times are counted in ticks: the largest unit that divides them all."""

    def __init__(self, data: PlantModel, known: Plan, cutoff: Fraction, pauses: Pauses) -> None:
        self._data, self._plant, self._pauses = data, data.plant, pauses
        self._model = cp.CpModel()
        self._tick = math.gcd(_tick(data), *chain(*chain(*pauses.values())))
        self._horizon = data.horizon // self._tick
        self._starts: list[cp.IntVar] = []
        self._ends: list[cp.IntVar] = []
        self._runs_on: dict[tuple[int, int], cp.IntVar] = {}
        self._follows = {link: self._model.new_bool_var("") for link in data.links}
        self._add_operations()
        self._add_routes()
        self._add_links()
        self._add_meters()
        self._add_turns()
        self._scale = self._add_objective(cutoff)
        self._add_hint(known)

    def solve(
        self, seconds: float, seed: int, work: float | None
    ) -> tuple[Fraction, Sequences | None]:
        """A lower bound, and the best plan that CP-SAT met."""
        solver = cp.CpSolver()
        solver.parameters.max_time_in_seconds = seconds
        solver.parameters.num_workers = 1
        solver.parameters.random_seed = seed % 2**31
        solver.parameters.catch_sigint_signal = False
        solver.parameters.linearization_level = int(self._data.objective is Objective.SETUP) * 2
        if work is not None:
            solver.parameters.max_deterministic_time = work
        status = solver.solve(self._model)
        if status in (cp.INFEASIBLE, cp.MODEL_INVALID):
            raise RuntimeError(f"CP-SAT calls the model {solver.status_name(status)}")
        bound = max(0, math.floor(solver.best_objective_bound + 1e-3)) * self._tick / self._scale
        return bound, self._sequences(solver) if status in (cp.OPTIMAL, cp.FEASIBLE) else None

    def _add_operations(self) -> None:
        model, tick = self._model, self._tick
        intervals = defaultdict(list)
        for item, operation in enumerate(self._plant.operations):
            earliest, latest = (time // tick for time in self._data.windows[item])
            start, end = (model.new_int_var(earliest, latest, "") for _ in range(2))
            for machine, duration in operation.durations.items():
                here = self._runs_on[item, machine] = model.new_bool_var("")
                interval = model.new_optional_interval_var(start, duration // tick, end, here, "")
                intervals[machine].append(interval)
            model.add_exactly_one(self._runs_on[item, m] for m in operation.durations)
            work = [
                self._runs_on[item, m] * (time // tick) for m, time in operation.durations.items()
            ]
            model.add(end == start + sum(work))
            self._starts.append(start)
            self._ends.append(end)
        for own in intervals.values():
            model.add_no_overlap(own)

    def _add_routes(self) -> None:
        setups = defaultdict(list)
        for link, chosen in self._follows.items():
            if not self._plant.setups_ahead:
                setups[link.after].append(chosen * (link.setup // self._tick))
        for order in self._plant.orders:
            arrival: int | cp.IntVar = order.release // self._tick
            for item in order.operations:
                self._model.add(self._starts[item] >= arrival + sum(setups[item]))
                arrival = self._ends[item]

    def _add_links(self) -> None:
        model = self._model
        arcs: dict[int, list[cp.ArcT]] = defaultdict(list)
        for link, chosen in self._follows.items():
            arcs[link.machine].append((link.before - START, link.after - START, chosen))
            free = 0 if link.before == START else self._ends[link.before]
            gap = link.gap // self._tick
            model.add(self._starts[link.after] >= free + gap).only_enforce_if(chosen)
        for machine, own in arcs.items():
            unused = model.new_bool_var("")
            own.append((0, 0, unused))
            for item in self._plant.candidates[machine]:
                here = self._runs_on[item, machine]
                own += [
                    (item - START, 0, model.new_bool_var("")),
                    (item - START, item - START, ~here),
                ]
                model.add_implication(here, ~unused)
            model.add_circuit(own)

    def _add_meters(self) -> None:
        model, tick = self._model, self._tick
        meters: dict[tuple[int, int], int | cp.IntVar] = {}
        for index, machine in enumerate(self._plant.machines):
            if maintenance := machine.maintenance:
                meters[START, index] = maintenance.used // tick
                pms = sum(
                    x for link, x in self._follows.items() if link.machine == index and link.pm
                )
                room = (maintenance.interval - min(maintenance.used, maintenance.interval)) // tick
                model.add(self._load(index) <= room + pms * (maintenance.interval // tick))
                for item in self._plant.candidates[index]:
                    work = self._plant.operations[item].durations[index] // tick
                    meters[item, index] = model.new_int_var(work, maintenance.interval // tick, "")
        for link, chosen in self._follows.items():
            if (link.after, link.machine) in meters and not link.pm:
                work = self._plant.operations[link.after].durations[link.machine] // tick
                reading = meters[link.before, link.machine] + work
                model.add(meters[link.after, link.machine] >= reading).only_enforce_if(chosen)

    def _add_turns(self) -> None:
        model, instants = self._model, self._data.instants
        self._turns = turns = {item: model.new_int_var(0, len(instants), "") for item in instants}
        for order in self._plant.orders:
            for before, after in pairwise(order.operations):
                if before in turns and after in turns:
                    model.add(turns[before] < turns[after])
        for link, chosen in self._follows.items():
            if link.before in turns and link.after in turns:
                model.add(turns[link.before] < turns[link.after]).only_enforce_if(chosen)

    def _load(self, machine: int) -> cp.LinearExpr:
        items = self._plant.candidates[machine]
        times = [self._plant.operations[item].durations[machine] // self._tick for item in items]
        return cp.LinearExpr.weighted_sum([self._runs_on[item, machine] for item in items], times)

    def _gaps(self, machine: int) -> cp.LinearExpr | int:
        own = ((link, x) for link, x in self._follows.items() if link.machine == machine)
        return sum(x * (link.gap // self._tick) for link, x in own)

    def _idle(self, machine: int) -> cp.IntVar:
        """Setups, waiting and PM, up to the machine's last operation."""
        model, load = self._model, self._load(machine)
        idle, end = (model.new_int_var(0, self._horizon, "") for _ in range(2))
        model.add(end == load + idle)
        for item in self._plant.candidates[machine]:
            model.add(end >= self._ends[item]).only_enforce_if(self._runs_on[item, machine])
        model.add(idle >= self._gaps(machine))
        return idle

    def _tardiness(self, order: int, due: Time) -> cp.LinearExpr:
        model, tick = self._model, self._tick
        end = self._ends[self._plant.orders[order].operations[-1]]
        late = model.new_int_var(0, self._horizon + abs(due) // tick, "")
        model.add(late >= end - due // tick)
        total: cp.LinearExpr = late
        for moment, length in self._pauses.get(order, ()):
            passes = model.new_bool_var("")
            model.add(end <= moment // tick).only_enforce_if(~passes)
            total += passes * (length // tick)
        return total

    def _costs(self) -> list[tuple[Fraction, cp.LinearExprT]]:
        """Weighted terms, none of which can be negative."""
        model, plant, tick = self._model, self._plant, self._tick
        machines = range(len(plant.machines))
        match self._data.objective:
            case Objective.MAKESPAN:
                makespan = model.new_int_var(0, self._horizon, "")
                model.add_max_equality(makespan, self._ends)
                for m in machines:
                    model.add(makespan >= self._load(m) + self._gaps(m))
                return [(Fraction(1), makespan)]
            case Objective.SETUP:
                setups = (x * ((k.setup + k.into_pm) // tick) for k, x in self._follows.items())
                return [(Fraction(1), sum(setups))]
            case Objective.TARDINESS:
                orders = enumerate(plant.orders)
                return [
                    (o.weight, self._tardiness(i, o.due)) for i, o in orders if o.due is not None
                ]
            case _:
                return [(self._data.downtime_weights[m], self._idle(m)) for m in machines]

    def _add_objective(self, known: Fraction) -> Fraction:
        """Returns the factor that made the weights whole. Rounded down, they keep a bound valid."""
        terms = self._costs()
        scale = Fraction(math.lcm(*(weight.denominator for weight, _ in terms)))
        paused = sum(length for own in self._pauses.values() for _, length in own) // self._tick
        largest = sum(weight for weight, _ in terms) * (self._horizon + paused + 1) * 4
        if largest * scale > _EXACT:
            scale = _EXACT / Fraction(largest)
        total = cp.LinearExpr.sum([term * math.floor(weight * scale) for weight, term in terms])
        self._model.add(total <= math.floor(known * scale / self._tick))
        self._model.minimize(total)
        return scale

    def _add_hint(self, known: Plan) -> None:
        placed, used = set(), set()
        for activity in known.activities:
            if activity.kind is Kind.OPERATION and activity.operation is not None:
                self._model.add_hint(self._starts[activity.operation], activity.start // self._tick)
                placed.add((activity.operation, activity.machine))
        for machine, items in enumerate(known.sequences):
            before, pm = START, False
            for item in items:
                if item != PM:
                    used.add((machine, before, item, pm))
                before, pm = (before, True) if item == PM else (item, False)
        for choice, here in self._runs_on.items():
            self._model.add_hint(here, choice in placed)
        for link, chosen in self._follows.items():
            self._model.add_hint(chosen, link[:4] in used)

    def _sequences(self, solver: cp.CpSolver) -> Sequences:
        def moment(item: int) -> tuple[int, int, int]:
            turn = solver.value(self._turns[item]) if item in self._turns else 0
            return solver.value(self._starts[item]), solver.value(self._ends[item]), turn

        chosen: list[Link] = [link for link, x in self._follows.items() if solver.value(x)]
        after_pm = {link.after for link in chosen if link.pm}
        sequences = []
        for machine, items in enumerate(self._plant.candidates):
            here = sorted((i for i in items if solver.value(self._runs_on[i, machine])), key=moment)
            sequences.append(tuple(x for i in here for x in ((PM, i) if i in after_pm else (i,))))
        return tuple(sequences)


def _tick(data: PlantModel) -> Time:
    plant = data.plant
    times = [time for operation in plant.operations for time in operation.durations.values()]
    times += [time for link in data.links for time in (link.setup, link.into_pm, link.gap)]
    times += [order.release for order in plant.orders]
    if data.objective is Objective.TARDINESS:
        times += [order.due or 0 for order in plant.orders]
    for machine in plant.machines:
        if machine.maintenance:
            times += [machine.maintenance.interval, machine.maintenance.used]
    return math.gcd(*times) or 1
