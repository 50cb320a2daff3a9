"""What `pmdsl.solve` returns. Times are hours from the plan's start, as in the JSON result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from typing import Literal

from pmdsl.base.garbage import uncollected
from pmdsl.base.units import Time, float_hours
from pmdsl.correction.cycles import SolvedCycle
from pmdsl.correction.method import Pass
from pmdsl.jobs.outcome import Outcome
from pmdsl.plant import Plant
from pmdsl.schedule import activity, metrics, plan
from pmdsl.schedule.plan import DISPATCHED, OPTIMIZED

Status = Literal["optimal", "feasible"]


@dataclass(frozen=True, slots=True)
class HeldUnit:
    name: str  # of the resource
    unit: int  # from 1


@dataclass(frozen=True, slots=True)
class Activity:
    """A setup names the operation that it prepares. A PM, and the setup into it, name none."""

    kind: str
    machine: str
    order: str | None
    step: int | None
    start: float
    end: float
    start_at: datetime | None
    end_at: datetime | None
    lot: int | None = None  # from 1, in an order that has lots
    task: str | None = None  # of a PM that has a name
    resources: tuple[HeldUnit, ...] = ()


@dataclass(frozen=True)
class Metrics:
    makespan: float
    downtime: float
    weighted_downtime: float
    setup: float
    maintenance: float
    tardiness: float
    late_orders: int
    pms: int


@dataclass(frozen=True)
class MachineResult:
    load: float
    setup: float
    waiting: float
    maintenance: float
    downtime: float
    slack: float
    utilisation: float | None  # None where the machine holds any number


@dataclass(frozen=True)
class OrderResult:
    completion: float
    due: float | None
    lateness: float | None  # negative when early


@dataclass(frozen=True)
class Cycle:
    machine: str
    cycle: int
    objective: float
    slack: float | None
    status: Status
    solver: str


@dataclass(frozen=True)
class Plan:
    name: str
    value: float
    metrics: Metrics
    sequences: Mapping[str, tuple[str, ...]] = field(repr=False)
    activities: tuple[Activity, ...] = field(repr=False)
    machines: Mapping[str, MachineResult] = field(repr=False)
    orders: Mapping[str, OrderResult] = field(repr=False)
    # Of the two passes; empty and 0 in the dispatched plan:
    cycles: tuple[Cycle, ...] | None = field(default=None, repr=False)
    moved: int | None = None
    # Of the optimized plan:
    bound: float | None = None
    gap: float | None = None
    status: Status | None = None
    solver: str | None = None  # of the dispatched plan too
    # With a previous schedule:
    changed: int | None = None


@dataclass(frozen=True)
class Result:
    plant: str
    objective: str
    best: Plan
    bound: float | None
    plans: Mapping[str, Plan] = field(repr=False)
    notes: tuple[str, ...]
    _outcome: Outcome = field(repr=False, compare=False)


@uncollected()
def result_of(outcome: Outcome) -> Result:
    plans = {name: _plan(outcome, own) for name, own in outcome.plans.items()}
    return Result(
        plant=outcome.plant.name,
        objective=outcome.objective.value,
        best=plans[outcome.best.name],
        bound=_optional(outcome.bound),
        plans=plans,
        notes=outcome.notes,
        _outcome=outcome,
    )


def _plan(outcome: Outcome, own: plan.Plan) -> Plan:
    plant, its_pass = outcome.plant, outcome.passes.get(own.name)
    if own.name == DISPATCHED and own.name in outcome.solvers:
        its_pass = Pass(own, (), 0)  # programs read a pass's keys from every plan of ours
    names = [machine.name for machine in plant.machines]
    gap = outcome.gap(own) if own.name == OPTIMIZED else None
    changes = outcome.changes(own)
    return Plan(
        name=own.name,
        value=float_hours(outcome.value(own)),
        metrics=metrics_of(own.metrics),
        sequences={
            name: tuple(map(plant.label, items))
            for name, items in zip(names, own.sequences, strict=True)
        },
        activities=tuple(activity_of(plant, one) for one in own.activities),
        machines=dict(zip(names, map(_machine, own.metrics.machines), strict=True)),
        orders={
            order.name: OrderResult(
                float_hours(done.completion), _optional(order.due), _optional(done.lateness)
            )
            for order, done in zip(plant.orders, own.metrics.orders, strict=True)
        },
        cycles=tuple(_cycle(plant, cycle) for cycle in its_pass.cycles) if its_pass else None,
        moved=its_pass.moved if its_pass else None,
        bound=None if gap is None else _optional(outcome.bound),
        gap=None if gap is None else float(gap),
        status=None if gap is None else _status(outcome.is_optimal(own)),
        solver=outcome.solvers.get(own.name),
        changed=len(changes.moves) if changes else None,
    )


def metrics_of(own: metrics.Metrics) -> Metrics:
    return Metrics(
        makespan=float_hours(own.makespan),
        downtime=float_hours(own.downtime),
        weighted_downtime=float_hours(own.weighted_downtime),
        setup=float_hours(own.setup),
        maintenance=float_hours(own.maintenance),
        tardiness=float_hours(own.tardiness),
        late_orders=own.late_orders,
        pms=own.pms,
    )


def activity_of(plant: Plant, own: activity.Activity) -> Activity:
    item, dated = own.operation, plant.starts is not None
    machine = plant.machines[own.machine]
    held = [HeldUnit(plant.resources[r].name, unit) for r, unit in own.units] if own.units else ()
    return Activity(
        kind=str(own.kind),
        machine=machine.name,
        order=None if item is None else plant.label(item),
        step=None if item is None else plant.operations[item].step,
        start=float_hours(own.start),
        end=float_hours(own.end),
        start_at=plant.moment(own.start) if dated else None,
        end_at=plant.moment(own.end) if dated else None,
        lot=None if item is None else plant.operations[item].lot or None,
        task=machine.tasks[own.task].name if own.kind is activity.Kind.MAINTENANCE else None,
        resources=tuple(held),
    )


def _machine(own: metrics.MachineMetrics) -> MachineResult:
    return MachineResult(
        load=float_hours(own.load),
        setup=float_hours(own.setup),
        waiting=float_hours(own.waiting),
        maintenance=float_hours(own.maintenance),
        downtime=float_hours(own.downtime),
        slack=float_hours(own.slack),
        utilisation=None if own.utilisation is None else round(float(own.utilisation), 9),
    )


def _cycle(plant: Plant, own: SolvedCycle) -> Cycle:
    return Cycle(
        machine=plant.machines[own.machine].name,
        cycle=own.number,
        objective=round(own.objective, 9),
        slack=_optional(own.slack),
        status=_status(own.proven),
        solver=own.solver,
    )


def _status(proven: bool) -> Status:
    return "optimal" if proven else "feasible"


def _optional(time: Time | Fraction | None) -> float | None:
    return None if time is None else float_hours(time)
