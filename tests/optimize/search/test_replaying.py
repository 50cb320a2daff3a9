"""The searches on plants with the shop floor's rules, against the exact timing and brute force."""

from fractions import Fraction
from random import Random

import pytest

from pmdsl.base.budget import Budget
from pmdsl.optimize.incumbent import Incumbent, found_in
from pmdsl.optimize.needless_pms import without_needless_pms
from pmdsl.optimize.search import strategy
from pmdsl.optimize.search.rounds import Effort
from pmdsl.optimize.search.simplified import Simplified
from pmdsl.optimize.search.waits import Waits, waits_in
from pmdsl.plant import Feature, Objective
from pmdsl.schedule.dispatching import best_dispatched
from pmdsl.schedule.plan import make_plan
from pmdsl.schedule.workshop import listed
from tests.support import plant_of
from tests.support.brute_force_floors import floor_plant
from tests.support.kernels import assert_as_the_plain_timing, hot, working_plan
from tests.support.random_plants import EVERY_RULE, random_plant

pytestmark = pytest.mark.usefixtures("kernels")


def dispatched(plant, objective):
    return make_plan(plant, "rule", *best_dispatched(plant, objective, Budget.of(0)).draft)


def searched(plant, objective, moves):
    first = found_in(plant, objective, dispatched(plant, objective), "rule")
    incumbent = Incumbent(first, Fraction())
    for phase in strategy.phases(plant, objective, incumbent, 0, 1, Budget.of(600)):
        phase.stage.run(0, Effort(Budget.of(600), moves), lambda: None)
    phase.stage.finish(Effort(Budget.of(600), moves // 4))
    return incumbent.best.score, make_plan(plant, "search", *incumbent.best.draft())


def stops_twice(plant):
    """The searches count one stop where a list has the same task twice in a row."""
    entries = (entry for m in plant.machines for entry in list(listed(m.frozen))[:-1])
    return any(entry.operation is None for entry in entries)


@pytest.mark.parametrize("in_windows", [False, True])
def test_the_search_reckons_what_its_plan_really_costs(in_windows, monkeypatch):
    from pmdsl.optimize.search import replaying

    monkeypatch.setattr(strategy, "_MOST_WITHOUT_ROUGHING", 10)
    monkeypatch.setattr(replaying, "_MOST_WHOLE", 15 if in_windows else 500)
    monkeypatch.setattr(replaying, "_LEAST_IN_WINDOW", 6)
    gains = 0
    for seed in range(40):
        rules = EVERY_RULE if seed % 2 else set(Random(seed).sample(sorted(EVERY_RULE), 3))
        plant = random_plant(seed, rules=rules, orders=4 + seed % 7, decimals=seed % 3 == 0)
        objective = list(Objective)[seed % 5]
        score, plan = searched(plant, objective, 600)
        if not stops_twice(plant):
            exact = found_in(plant, objective, plan, "").score
            assert (score.cost, score.firm) == pytest.approx((exact.cost, exact.firm), rel=1e-9)
        gains += plan.metrics.rank(objective) < dispatched(plant, objective).metrics.rank(objective)
    assert gains > 25


@pytest.mark.parametrize("seed", range(25))
def test_the_search_alone_finds_the_optimum_of_a_tiny_plant(seed):
    solved, objective = floor_plant(seed), list(Objective)[seed % 5]
    metrics = searched(solved.plant, objective, 12_000)[1].metrics
    assert metrics.firm_tardiness == solved.least_firm
    assert metrics.value(objective) == solved.optimum(objective, solved.least_firm)


@pytest.mark.parametrize("objective", Objective)
def test_the_short_form_keeps_its_books_on_work_in_hand(objective):
    from pmdsl.optimize.kernels.annealing import anneal

    rules = {Feature.FROZEN_WORK, Feature.STEP_SETUPS, Feature.ASSEMBLIES, Feature.UNBROKEN}
    plants = (random_plant(seed, orders=7, rules=rules) for seed in range(25))
    for plant in plants:
        # A frozen PM that ends a machine's work is in the metrics, and not in the search's count.
        if not stops_twice(plant) and all(m.frozen[-1] >= 0 for m in plant.machines if m.frozen):
            plan = working_plan(plant, objective)
            anneal(plan.encoding.shop, plan.graph, hot(), 400)
            assert_as_the_plain_timing(plan)


def test_the_fast_path_keeps_its_books_on_assemblies():
    from pmdsl.optimize.kernels.jit import table
    from pmdsl.optimize.kernels.makespan_annealing import anneal_makespan
    from pmdsl.optimize.kernels.tabu import BANS, Tabu, tabu_search

    for seed in range(25):
        rules = {Feature.ASSEMBLIES, Feature.STEP_SETUPS}
        plant = random_plant(seed, orders=8, calendars=False, rules=rules)
        plan, tabus = working_plan(plant, Objective.MAKESPAN), table(Tabu, 1)
        assert plan.encoding.has_fast_path
        tabus["tenure"] = 4
        for steps in (1, 200):
            tabu_search(plan.encoding.shop, plan.graph, tabus, table(int, BANS), steps)
            assert_as_the_plain_timing(plan)
            anneal_makespan(plan.encoding.shop, plan.graph, hot(), steps)
            assert_as_the_plain_timing(plan)


def test_lots_and_holding_machines_are_simplified_without_loss():
    from pmdsl.optimize.search.encoding import Encoding
    from pmdsl.optimize.search.working_plan import WorkingPlan

    for seed in range(30):
        plant = random_plant(seed, orders=6, rules={Feature.LOTS, Feature.HOLDING})
        plan = dispatched(plant, Objective.TARDINESS)
        simple = Simplified(plant, plan.activities, Waits({}, {}, {}))
        encoding = Encoding(simple.plant, Objective.TARDINESS)
        working = WorkingPlan(encoding, 0)
        score, ends = working.load(encoding.steps(simple.sequences)), working.ends()
        for order in simple.plant.orders:
            assert ends[order.operations[-1]] == max(ends[order.operations])
        # On lanes of their own, batches need not keep the order of their starts.
        assert score.cost <= float(plan.metrics.tardiness) + 1
        if Feature.HOLDING not in plant.features:
            assert score.cost == pytest.approx(float(plan.metrics.tardiness))


def test_the_mean_wait_for_a_setter():
    machines = "".join(
        f"machine m{n} {{ setups need setter\n setup start -> * 2 }}\n"
        f"product p{n} {{ route m{n} 1 }}\n"
        for n in range(3)
    )
    plant = plant_of("resource setter\n" + machines)
    waits = waits_in(plant, dispatched(plant, Objective.MAKESPAN).activities)
    assert waits == ({((0,),): (0 + 2 + 4) / 3 * 3.6e9}, {}, {})


def test_without_the_search_a_needless_pm_of_any_task_is_no_crash():
    plant = plant_of("""
        machine m { maintenance blade every 5 pieces takes 1
                    maintenance oil every 50 takes 2 }
        product a { route m 3 }
        product b { route m 3 }
        plan p { m: a pm/blade pm/oil b }
    """)
    plan = make_plan(plant, "p", plant.plans["p"])
    shorter = without_needless_pms(plant, Objective.MAKESPAN, plan, Budget.of(60))
    assert shorter.sequences == ((0, -1, 1),)
