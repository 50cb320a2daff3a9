import pytest

from pmdsl.plant import Objective
from tests.support import plant_of, solved
from tests.support.kernels import hot, round_of, verified, working_plan
from tests.support.random_plants import matrix_text, random_plant, with_joins

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.fixture(autouse=True)
def small_windows(monkeypatch):
    from pmdsl.optimize import optimizer
    from pmdsl.optimize.search import windows

    monkeypatch.setattr(optimizer, "proof_share", lambda plant, objective: 0)
    for name in ("_MOST_WHOLE_FOR_TARDINESS", "_MOST_WHOLE_FOR_MAKESPAN"):
        monkeypatch.setattr(windows, name, 0)
    for name in ("_FOR_TARDINESS", "_FOR_TABU_SEARCH", "_FOR_ANNEALING"):
        monkeypatch.setattr(windows, name, (2, 8))


def test_a_search_changes_nothing_outside_its_window():
    from pmdsl.optimize.kernels.annealing import anneal

    changed = 0
    for seed in range(20):
        plant = with_joins(random_plant(seed, orders=20, decimals=True), seed)
        plan = working_plan(plant, Objective.TARDINESS, seed)
        before = plan.best()
        plan.load(before, range(8, 20))
        anneal(plan.encoding.shop, plan.graph, hot(refresh=5, temperature=1e8), 500)
        after = plan.best()
        assert (after[:8] == before[:8]).all() and (after[20:] == before[20:]).all()
        verified(plan, after)
        changed += (after != before).any()
    assert changed > 10


def test_the_cost_is_exact_in_a_window_that_reaches_the_end():
    from pmdsl.optimize.kernels.annealing import anneal

    for seed in range(20):
        plan = working_plan(random_plant(seed, orders=20), Objective.TARDINESS, seed)
        plan.load(plan.best(), range(10, plan.size))
        anneal(plan.encoding.shop, plan.graph, hot(refresh=5), 500)
        tardiness = verified(plan, plan.best()).metrics.tardiness
        assert plan.best_score.cost == pytest.approx(float(tardiness), abs=0.5)


def test_the_makespan_in_a_window_is_never_overstated():
    """Paths that pass the window by are left out."""
    from pmdsl.optimize.search.tabu import TabuSearch

    exact = 0
    for seed in range(20):
        text = matrix_text(seed, orders=12, machines=4).replace("maintenance", "# maintenance")
        plan = working_plan(plant_of(text), Objective.MAKESPAN, seed)
        plan.load(plan.best(), range(10, 36))
        TabuSearch(plan, in_windows=True).improve(round_of(50), lambda: None)
        makespan = verified(plan, plan.best()).metrics.makespan
        assert plan.best_score.makespan <= makespan
        exact += plan.best_score.makespan == makespan
    assert exact > 10


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("objective", [Objective.TARDINESS, Objective.MAKESPAN])
@pytest.mark.parametrize("seed", range(3))
def test_windows_improve_on_every_other_plan(seed, objective, workers):
    calendars = objective is Objective.TARDINESS
    plant = random_plant(seed, orders=40, machines=5, calendars=calendars, decimals=True)
    options = {"objective": objective, "optimize": True, "iterations": 20_000, "workers": workers}
    outcome = solved(plant, **options)
    assert outcome.solvers["optimized"] == "local search"
    assert outcome.value(outcome.best) < outcome.value(outcome.plans["dispatched"])
    assert workers > 1 or solved(plant, **options).best == outcome.best
