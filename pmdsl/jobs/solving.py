"""Solves a plant, or times its own plans."""

from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from fractions import Fraction

from pmdsl.base.budget import DEFAULT_SECONDS, Budget, Listener, Progress, unheard, usable_cores
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import problem
from pmdsl.correction.method import Method, MethodSettings, is_blind_to, run_method
from pmdsl.jobs.outcome import Outcome
from pmdsl.optimize.kernels.compiling import Kernels
from pmdsl.optimize.leeway import DEFAULT_PERCENT, Leeway
from pmdsl.optimize.proof.bounds import firm_bound, lower_bound
from pmdsl.optimize.search.strategy import suits_graph
from pmdsl.plant import Basis, Feature, Objective, Plant, is_pm, task_of
from pmdsl.schedule.changes import Former
from pmdsl.schedule.dispatching import best_dispatched
from pmdsl.schedule.lots import with_lots_in_order
from pmdsl.schedule.plan import DISPATCHED, OPTIMIZED, PREVIOUS, Plan, make_plan
from pmdsl.schedule.previous import previous_plan
from pmdsl.schedule.spare_tasks import without_spare_tasks
from pmdsl.solvers.backend import Backend

# Shares of the time limit: in a plain solve, and with the search to follow.
_RULES_SHARE, _RULES_SHARE_BEFORE_SEARCH = 0.4, 0.05
_PASSES_SHARE_BEFORE_SEARCH = 0.05
# The general search is slow to make up for a poor rule.
_RULES_SHARE_BEFORE_REPLAYS = 0.2
# Timing, verifying and measuring one plan; and how many times as long it takes with these.
_SECONDS_PER_OPERATION = 3e-5
_SLOWER_WITH = {
    Feature.RESOURCES: 5,
    Feature.PROGRAMME: 3,
    Feature.HOLDING: 2,
    Feature.FROZEN_WORK: 2,
}
_SECONDS_OVER = 0.5
# Past this size, Ctrl-C does not wait for a pass to be completed.
_QUICK_OPERATIONS = 5000


@dataclass(frozen=True)
class Options:
    objective: Objective | None = None
    optimize: bool = False
    seconds: float = DEFAULT_SECONDS
    workers: int | None = None
    seed: int = 0
    iterations: int | None = None
    backend: Backend = field(default_factory=Backend)
    waits_for_compiling: bool = False  # a first run's compiling is added to the time
    former: Former | None = None  # the schedule to change as little as may be; needs `optimize`
    leeway: Fraction = DEFAULT_PERCENT

    @property
    def cores(self) -> int:
        return self.workers or usable_cores()


def solve(plant: Plant, options: Options, budget: Budget, listener: Listener = unheard) -> Outcome:
    """A good plan comes first, so that nothing after it can starve it."""
    objective = options.objective or plant.objective
    to_compile = Budget.of(float("inf")) if options.waits_for_compiling else budget
    replays = not suits_graph(plant)
    with Kernels(to_compile, replays) if options.optimize else nullcontext() as kernels:
        if kernels and kernels.must_compile:
            listener(kernels.notice(options.waits_for_compiling))
        dispatched, rule = _dispatch(plant, objective, options, budget, listener)
        outcome = _with_passes(plant, objective, dispatched, rule, options, budget, listener)
        if kernels and not budget.stop.is_set():
            outcome = _optimized(outcome, (dispatched, rule), options, kernels, budget, listener)
    notes = outcome.notes + _put_into_lists(plant, outcome.best)
    return replace(outcome, notes=notes, interrupted=budget.stop.is_set())


def evaluate(plant: Plant, objective: Objective | None, former: Former | None = None) -> Outcome:
    if former:
        plan = _previous(plant, former)
        return Outcome(plant, objective or plant.objective, {plan.name: plan}, former=former)
    if not plant.plans:
        hint = "add one, like `plan current { saw: gear pm shaft }`, or run `pmdsl solve`"
        raise problem(Code.NO_PLANS, "this plant has no plan of its own", plant.source, hint)
    return Outcome(plant, objective or plant.objective, _own_plans(plant))


def run_passes(
    plant: Plant, options: Options, budget: Budget, listener: Listener, keep_models: bool = False
) -> Method:
    seconds = options.seconds * (_PASSES_SHARE_BEFORE_SEARCH if options.optimize else 1)
    repeatable = options.iterations is not None
    may_give_up = len(plant.operations) > _QUICK_OPERATIONS
    settings = MethodSettings(
        options.backend, options.cores, seconds, keep_models, repeatable, may_give_up
    )
    own = budget if repeatable else budget.at_most(seconds)
    # Each pass is repaired, which takes as long again as making its plan.
    reserve = 4 * _seconds_for_a_plan(plant)
    spared = reserve if options.optimize else min(reserve, own.left / 2)
    return run_method(plant, settings, own.less(spared), listener)


def _previous(plant: Plant, former: Former) -> Plan:
    return replace(previous_plan(plant, former), name=_name_of_previous(plant))


def _name_of_previous(plant: Plant) -> str:
    """A file's own plan keeps its name."""
    name = PREVIOUS
    while name in plant.plans:
        name += " schedule"
    return name


def _put_into_lists(plant: Plant, plan: Plan) -> tuple[str, ...]:
    """Whether a list passes a date can depend on the plan, so `check` cannot always tell."""
    notes = []
    for machine, items in zip(plant.machines, plan.sequences, strict=True):
        listed = [item for item in machine.frozen if not is_pm(item)]
        for item in items[: items.index(listed[-1])] if listed else ():
            task = machine.tasks[task_of(item)] if is_pm(item) else None
            if task and task.basis is Basis.DATE and item not in machine.frozen:
                name = task.name or "a PM"
                notes.append(f"To keep its date, {name} was put into the list of {machine.name}.")
    return tuple(notes)


def _own_plans(plant: Plant) -> dict[str, Plan]:
    return {name: make_plan(plant, name, sequences) for name, sequences in plant.plans.items()}


def _dispatch(
    plant: Plant, objective: Objective, options: Options, budget: Budget, listener: Listener
) -> tuple[Plan, str]:
    """The best rule's plan, and what to call its solver."""
    listener(Progress("dispatching"))
    before_search = (
        _RULES_SHARE_BEFORE_SEARCH if suits_graph(plant) else _RULES_SHARE_BEFORE_REPLAYS
    )
    share = before_search if options.optimize else _RULES_SHARE
    own = budget if options.iterations else budget.at_most(options.seconds * share)
    best = best_dispatched(plant, objective, own)
    if best is None:
        raise KeyboardInterrupt  # there is no plan to show yet
    return make_plan(plant, DISPATCHED, *best.draft), f"dispatching ({best.rule})"


def _with_passes(
    plant: Plant,
    objective: Objective,
    dispatched: Plan,
    rule: str,
    options: Options,
    budget: Budget,
    listener: Listener,
) -> Outcome:
    bound, own = lower_bound(plant, objective), _own_plans(plant)
    method = run_passes(plant, options, budget, listener)
    plans = {name: done.plan for name, done in method.passes.items()}
    deadlocked = any(done.moved for done in method.passes.values())
    solvers = {}
    if DISPATCHED not in own and (deadlocked or is_blind_to(plant) or not plans):
        plans[DISPATCHED], solvers[DISPATCHED] = dispatched, rule
    plans |= own
    if options.former:
        previous = _previous(plant, options.former)
        plans[previous.name] = previous
    notes = tuple(f"The solver failed on a cycle: {failure}." for failure in method.failures)
    is_sound = all(bound <= plan.metrics.value(objective) for plan in plans.values())
    firm = firm_bound(plant)
    firm *= all(firm <= plan.metrics.firm_tardiness for plan in plans.values())
    outcome = Outcome(plant, objective, plans, method, bound * is_sound, solvers, notes)
    return replace(outcome, firm_bound=firm, former=options.former)


def _optimized(
    outcome: Outcome,
    dispatched: tuple[Plan, str],
    options: Options,
    kernels: Kernels,
    budget: Budget,
    listener: Listener,
) -> Outcome:
    from pmdsl.optimize.optimizer import Optimizer, SearchSettings

    plant, plans = outcome.plant, outcome.plans
    former = options.former
    leeway = Leeway(former, plans[_name_of_previous(plant)], options.leeway) if former else None
    settings = SearchSettings(
        options.cores, options.seed, options.iterations, options.waits_for_compiling, leeway
    )
    known = [(plan, outcome.solvers.get(name, f"the {name} plan")) for name, plan in plans.items()]
    plans_to_make = 1 + bool(former) + (not suits_graph(plant))
    rest = budget.less(plans_to_make * _seconds_for_a_plan(plant))
    optimizer = Optimizer(plant, outcome.objective, settings, kernels, listener)
    assert outcome.bound is not None
    found = optimizer.run([*known, dispatched], outcome.bound, outcome.firm_bound, rest)
    plan = with_lots_in_order(plant, found.plan, former.runs if former else ())
    if not suits_graph(plant) and budget.less(-_SECONDS_OVER).left:
        plan = without_spare_tasks(plant, outcome.objective, plan)
    return replace(
        outcome,
        plans={**plans, OPTIMIZED: plan},
        bound=found.bound,
        firm_bound=found.firm_bound,
        solvers={**outcome.solvers, OPTIMIZED: found.finder},
        notes=outcome.notes + found.notes,
    )


def _seconds_for_a_plan(plant: Plant) -> float:
    slower = max((_SLOWER_WITH.get(feature, 1) for feature in plant.features), default=1)
    return _SECONDS_PER_OPERATION * slower * len(plant.operations)
