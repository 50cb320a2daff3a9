import json
import subprocess
from fractions import Fraction

import pytest

import pmdsl
from pmdsl.base.budget import Budget, unheard
from pmdsl.optimize import optimizer
from pmdsl.optimize.incumbent import Found, Incumbent
from pmdsl.optimize.needless_pms import with_one_pm_less, without_needless_pms
from pmdsl.optimize.proof.bounds import lower_bound
from pmdsl.plant import PM, Objective
from pmdsl.schedule.core.scoring import Score
from pmdsl.schedule.dispatching import dispatch
from pmdsl.schedule.dispatching.rules import RULES
from pmdsl.schedule.plan import make_plan
from pmdsl.solvers.worker import Worker
from tests.support import FORTNIGHT, PMDSL, ROOT, TOOLSHOP, WITH_PMDSL, plant_of, solved
from tests.support.brute_force import hard_plant, tiny_plant
from tests.support.random_plants import matrix_text, random_plant

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.fixture
def no_cp_sat(monkeypatch):
    monkeypatch.setattr(optimizer, "proof_share", lambda plant, objective: 0)


@pytest.mark.parametrize(
    ("objective", "optimum"),
    [("downtime", 397.5), ("weighted-downtime", 85.08), ("makespan", 513.1)],
)
def test_the_toolshop_optima_are_proven(objective, optimum):
    plan = pmdsl.solve(TOOLSHOP, objective=objective, optimize=True, time_limit=600).best
    assert (plan.name, round(plan.value, 2), plan.status) == ("optimized", optimum, "optimal")
    assert plan.bound == plan.value


@pytest.mark.parametrize("objective", Objective)
def test_cp_sat_and_the_quick_bound_against_brute_force(objective):
    from pmdsl.optimize.proof.cp_sat import ProofSettings, proof_share, prove

    worker = Worker()
    try:
        for seed, calendars in (
            (seed, calendars) for seed in range(12) for calendars in (False, True)
        ):
            plant, optima = tiny_plant(seed, calendars)
            assert lower_bound(plant, objective) <= optima[objective]
            if proof_share(plant, objective):
                rule = make_plan(plant, "rule", dispatch(plant, "first come", Budget.of(60)))
                known, settings = rule.activities, ProofSettings(60, 0)
                proof = worker.call(Budget.of(120), prove, plant, objective, known, settings)
                assert proof.bound <= optima[objective]
                if not calendars:
                    found = make_plan(plant, "found", proof.sequences).metrics.value(objective)
                    assert proof.bound == found == optima[objective]
    finally:
        worker.close()


@pytest.mark.usefixtures("no_cp_sat")
@pytest.mark.parametrize("objective", Objective)
def test_the_search_alone_finds_tiny_optima(objective):
    for seed in range(12):
        plant, optima = tiny_plant(seed, calendars=True)
        outcome = solved(plant, objective=objective, optimize=True, iterations=20_000, workers=1)
        assert outcome.value(outcome.plans["optimized"]) == optima[objective], seed


@pytest.mark.usefixtures("no_cp_sat")
@pytest.mark.parametrize("objective", Objective)
def test_the_search_alone_finds_the_optima_of_six_operations(objective):
    for seed in range(12):
        shape = {"extremes": seed % 3 == 0, "calendars": seed % 2 == 0, "joins": seed % 4 == 1}
        plant, optima = hard_plant(seed, decimals=True, most_plans=400, **shape)
        outcome = solved(plant, objective=objective, optimize=True, iterations=20_000, workers=1)
        assert outcome.bound <= outcome.value(outcome.best) == optima[objective], seed


@pytest.mark.parametrize("name", ["false-optimum", "bound-above-plan", "called-infeasible"])
def test_long_decimals_lead_to_no_false_claim(name):
    plant = pmdsl.load(ROOT / "tests" / "optimize" / "proof" / f"{name}.pms")
    outcome = solved(plant, objective=Objective.MAKESPAN, optimize=True)
    assert (outcome.notes, outcome.bound) == ((), outcome.value(outcome.best))


def test_a_bound_that_a_plan_contradicts_is_dropped():
    incumbent = Incumbent(Found(Score(10.0), "rule", tuple), Fraction(4))
    incumbent.add_bound(Fraction(8))
    assert incumbent.bound == 8
    incumbent.offer(Found(Score(7.0), "search", tuple))
    assert (incumbent.bound, incumbent.is_settled) == (4, False)


def test_compiling_is_added_to_the_time_only_where_none_was_given():
    class SlowKernels:
        must_compile, failure, is_ready = True, None, False

        def wait(self, budget):
            self.is_ready |= budget.left > 10
            return self.is_ready

    plant = pmdsl.load(FORTNIGHT)
    start = make_plan(plant, "rule", dispatch(plant, "first come", Budget.of(60)))
    for waits in (False, True):
        settings = optimizer.SearchSettings(1, 0, 2000, waits)
        search = optimizer.Optimizer(plant, plant.objective, settings, SlowKernels(), unheard)
        found = search.run([(start, "rule")], Fraction(), Fraction(), Budget.of(9))
        assert any("did not run" in note for note in found.notes) != waits


@pytest.mark.usefixtures("no_cp_sat")
@pytest.mark.parametrize("seed", range(15))
def test_never_worse_than_another_plan_and_no_needless_pm(seed):
    plant, objective = random_plant(seed, orders=9, machines=4), list(Objective)[seed % 5]
    outcome = solved(plant, objective=objective, optimize=True, iterations=3000, workers=2)
    assert outcome.best.name == "optimized"
    assert outcome.bound <= outcome.value(outcome.best)
    rivals = [
        *with_one_pm_less(plant, outcome.best.sequences),
        dispatch(plant, "first come", Budget.of(60)),
    ]
    for sequences in rivals:
        rival = make_plan(plant, "rival", sequences)
        assert rival.metrics.standing(objective) >= outcome.best.metrics.standing(objective)


def test_tardiness_through_closed_hours_is_proven():
    plant = plant_of(
        """plant { starts 2027-01-08 06:00 \n calendar days }
        calendar days { open mon-fri 06:00-14:00 }
        machine m
        product a { due 2027-01-08 \n route m 5 }
        product b { due 2027-01-08 \n weight 2 \n route m 5 }"""
    )
    plan = pmdsl.solve(plant, optimize=True, iterations=500_000, workers=1, time_limit=600).best
    assert (plan.value, plan.status) == (56, "optimal")


def test_a_needless_pm_goes_without_the_kernels_too():
    plant = plant_of(
        "machine m { maintenance every 9 takes 1 }\nproduct a { route m 4 -> m 4 -> m 4 }"
    )
    plan = make_plan(plant, "own", ((PM, 0, PM, 1, PM, 2, PM),))
    assert without_needless_pms(plant, Objective.MAKESPAN, plan, Budget.of(60)).sequences == (
        (0, 1, PM, 2),
    )


def test_a_seed_with_iterations_repeats():
    plant = plant_of(matrix_text(2, orders=12, machines=5))
    runs = [solved(plant, optimize=True, iterations=40_000, workers=1, seed=s) for s in (4, 4, 5)]
    assert (runs[0].plans, runs[0].bound) == (runs[1].plans, runs[1].bound)
    assert runs[0].best != runs[2].best


def test_a_run_that_the_clock_cut_short_says_so():
    result = pmdsl.solve(FORTNIGHT, optimize=True, iterations=10**12, time_limit=3)
    assert any("will not repeat" in note or "did not run" in note for note in result.notes)


def test_the_search_beats_every_rule_on_the_fortnight():
    plant = pmdsl.load(FORTNIGHT)
    rules = [make_plan(plant, rule, dispatch(plant, rule, Budget.of(60))) for rule in RULES]
    outcome = solved(plant, optimize=True, iterations=300_000, workers=1)
    assert outcome.best.metrics.tardiness < min(plan.metrics.tardiness for plan in rules) / 2


def test_a_first_run_says_so_and_needs_no_writable_cache(tmp_path):
    (tmp_path / "file").touch()
    environment = WITH_PMDSL | {"PMDSL_CACHE_DIR": str(tmp_path / "file" / "cache")}
    command = [*PMDSL, "solve", TOOLSHOP, "--optimize", "--time-limit", "2", "--format", "json"]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
    assert "Compiling the search" in done.stderr
    assert json.loads(done.stdout)["best"] == "optimized"
