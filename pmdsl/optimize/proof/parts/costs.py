"""The objectives, and the firm orders' tardiness, in the model's terms."""

from collections.abc import Iterator
from fractions import Fraction

from ortools.sat.python import cp_model as cp

from pmdsl.optimize.proof.bounds import lower_bound
from pmdsl.optimize.proof.cp_cost import Cost, Term
from pmdsl.optimize.proof.parts.model import PartsModel
from pmdsl.optimize.proof.unhindered import last_steps
from pmdsl.plant import Objective


def add_cost(
    rules: PartsModel, objective: Objective, cutoff: Fraction, *, only_firm: bool = False
) -> tuple[Cost, cp.LinearExpr]:
    """Only plans that cost no more than `cutoff` remain."""
    plant = rules.plant
    orders = plant.orders if objective is Objective.TARDINESS else ()
    dated = [o for o in orders if o.due is not None and o.weight and (o.is_firm or not only_firm)]
    cost = Cost(rules.model, rules.grid, cutoff, dated)
    match objective:
        case Objective.MAKESPAN:
            terms = [_makespan(rules, cost)]
        case Objective.TARDINESS:
            ends = [visit.work.end for visit in rules.visits]
            terms = [cost.lateness(o, (ends[i] for i in last_steps(plant, o))) for o in dated]
        case Objective.SETUP:
            setups = (own for lane in rules.lanes.values() for own in lane.pauses(with_tasks=False))
            terms = [Term(Fraction(length), is_done) for length, is_done in setups]
        case Objective.DOWNTIME | Objective.WEIGHTED_DOWNTIME:
            terms = list(_downtime(rules, cost, objective))
    return cost, cost.add_up(terms)


def _makespan(rules: PartsModel, cost: Cost) -> Term:
    term = cost.ticks(Fraction(1))
    # CP-SAT is slow to see what a pool's load implies, and could not stop at that bound.
    least = rules.grid.down(int(lower_bound(rules.plant, Objective.MAKESPAN)))
    rules.model.add_max_equality(term.amount, [least, *(own.work.end for own in rules.visits)])
    for index, machine in enumerate(rules.plant.machines):
        if machine.holds == 1:
            rules.model.add(term.amount >= rules.load(index) + rules.pauses(index))
    return term


def _downtime(rules: PartsModel, cost: Cost, objective: Objective) -> Iterator[Term]:
    """Open hours up to each machine's last operation, less its load."""
    plant, model, grid, timeline = rules.plant, rules.model, rules.grid, rules.timeline
    for index, machine in enumerate(plant.machines):
        weight = plant.weights[index] if objective is Objective.WEIGHTED_DOWNTIME else Fraction(1)
        if not (weight and machine.holds == 1 and plant.candidates[index]):
            continue
        idle, end = cost.ticks(weight), timeline.moment()
        model.add(idle.amount >= rules.pauses(index))
        for visit in (rules.visits[item] for item in plant.candidates[index]):
            model.add(end >= visit.work.end).only_enforce_if(visit.runs_on[index])
        # The load and the closed hours are taken off the end, so rounding down would add downtime.
        spent = idle.amount + rules.load(index, rounded_up=True)
        windows = timeline.closures.of(machine.calendar)
        passed = timeline.passed(end, windows, timeline.always)
        closed = cp.LinearExpr.weighted_sum(passed, [grid.up(b - a) for a, b in windows])
        is_counted = model.new_bool_var("")
        model.add(spent >= end - closed).only_enforce_if(is_counted)
        # Past the closed hours that the model knows, it cannot tell which waiting counts.
        known = timeline.closures.known_until(machine.calendar)
        if machine.calendar.always_open:
            model.add_bool_or([is_counted])
        else:
            least = grid.down(machine.calendar.open_before(known))
            model.add(spent >= least).only_enforce_if(~is_counted)
        yield idle
