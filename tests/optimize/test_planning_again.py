"""`--previous`, `--leeway` and firm dates."""

import json
from contextlib import suppress
from fractions import Fraction

import pytest

from pmdsl.base.budget import Budget
from pmdsl.optimize import optimizer
from pmdsl.plant import Feature, Objective, is_pm
from pmdsl.schedule.changes import Former, changes_from
from pmdsl.schedule.deadlock import DeadlockError
from pmdsl.schedule.dispatching import dispatch
from pmdsl.schedule.plan import make_plan
from tests.support import cli, solved
from tests.support.brute_force import all_sequences, tiny_plant
from tests.support.random_plants import EVERY_RULE, random_plant

pytestmark = pytest.mark.usefixtures("kernels")

SHOP = """
machine mill
product a {{ route mill 100 }}
product b {{ route mill 1 }}
order big of a {{ due 0 h }}
order small of b {{ due {due} }}
"""


@pytest.fixture
def no_cp_sat(monkeypatch):
    monkeypatch.setattr(optimizer, "proof_share", lambda *_: 0)


def former_of(plant, rule="first come"):
    plan = make_plan(plant, "earlier", dispatch(plant, rule, Budget.of(60)))
    completions = dict(enumerate(order.completion for order in plan.metrics.orders))
    return Former(plan.activities, completions)


def again(here, text, *flags, command="solve"):
    """After a schedule that ran the big order first."""
    (here / "shop.pms").write_text(text)
    (here / "old.csv").write_text("machine,order,start,end\nmill,big,0,100\nmill,small,100,101\n")
    result = cli(command, "shop.pms", "--previous", "old.csv", "--format", "json", *flags)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    ("due", "flags", "value", "changed"),
    [
        ("98 h", [], 103, 0),  # 101 is possible, and 103 is within 2% of it
        ("97 h", [], 101, 2),
        ("97 h", ["--leeway", "3%"], 104, 0),
        ("98 h", ["--leeway", "0"], 101, 2),
        ("100 h firm", ["--leeway", "50"], 101, 2),
    ],
)
def test_the_leeway(here, due, flags, value, changed):
    result = again(here, SHOP.format(due=due), *flags)
    best = result["plans"][result["best"]]
    assert (result["best"], best["value"], best["changed"]) == ("optimized", value, changed)
    assert (best["status"] == "optimal") == (value == 101)
    assert any("within the leeway" in note for note in result["notes"]) == (value > 101)


def test_a_plan_called_previous_keeps_its_name(here):
    text = SHOP.format(due="200 h") + "plan previous { mill: small big }"
    plans = again(here, text)["plans"]
    assert (plans["previous"]["changed"], plans["previous schedule"]["changed"]) == (2, 0)


@pytest.mark.parametrize(
    ("due", "sequence"),
    [
        ("due 900 h", ["big", "small", "new"]),
        ("due 10 h firm", ["big", "new", "small"]),
    ],
)
def test_new_work_goes_last_unless_it_is_urgent(here, due, sequence):
    text = SHOP.format(due="200 h") + f"order new of b {{\n release 5\n {due} }}"
    plans = again(here, text, command="evaluate")["plans"]
    assert list(plans) == ["previous"]
    assert (plans["previous"]["sequences"]["mill"], plans["previous"]["changed"]) == (sequence, 0)


@pytest.mark.parametrize(
    ("flags", "status", "said"),
    [
        (["--leeway", "2"], 2, "needs --previous"),
        (["--previous", "old.csv", "--leeway", "nan"], 2, "percentage"),
        (["--previous", "old.csv", "-o", "old.csv"], 1, "will not be overwritten"),
    ],
)
def test_wrong_uses(here, flags, status, said):
    again(here, SHOP.format(due="1 h"), command="evaluate")
    result = cli("solve", "shop.pms", *flags)
    assert (result.exit_code, said in result.output) == (status, True)


@pytest.mark.usefixtures("no_cp_sat")
@pytest.mark.parametrize("seed", range(12))
def test_the_fewest_changes_against_brute_force(seed):
    (plant, optima), objective = tiny_plant(seed, True), list(Objective)[seed % 5]
    former, leeway = former_of(plant, "earliest due date"), Fraction(5 * (seed % 3))
    counts = []
    for sequences in all_sequences(plant):
        with suppress(DeadlockError):
            plan = make_plan(plant, "any", sequences)
            if plan.metrics.value(objective) <= optima[objective] * (1 + leeway / 100):
                counts.append(len(changes_from(plant, former, plan).moves))
    options = {"former": former, "leeway": leeway, "iterations": 40_000, "workers": 1}
    outcome = solved(plant, objective=objective, optimize=True, **options)
    assert len(outcome.changes(outcome.best).moves) == min(counts)


@pytest.mark.usefixtures("no_cp_sat")
@pytest.mark.parametrize("seed", range(20))
def test_never_worse_than_previous_and_frozen_work_stays(seed):
    rules = EVERY_RULE if seed % 2 else {Feature.FROZEN_WORK, Feature.FIRM_DATES}
    plant, objective = random_plant(seed, orders=7, rules=rules), list(Objective)[seed % 5]
    options = {"former": former_of(plant), "iterations": 3000, "workers": 2}
    outcome = solved(plant, objective=objective, optimize=True, leeway=Fraction(30), **options)
    best, previous = outcome.best, outcome.plans["previous"]
    assert best.metrics.rank(objective)[:2] <= previous.metrics.rank(objective)[:2]
    assert all(
        best.metrics.firm_tardiness <= p.metrics.firm_tardiness for p in outcome.plans.values()
    )
    for machine, items in zip(plant.machines, best.sequences, strict=True):
        listed = [item for item in machine.frozen if not is_pm(item)]
        assert [item for item in items if not is_pm(item)][: len(listed)] == listed


@pytest.mark.parametrize("seed", range(15))
def test_the_kernels_count_changes_as_the_report_does(seed):
    from pmdsl.optimize.kernels.annealing import anneal
    from pmdsl.optimize.search.encoding import Encoding
    from pmdsl.optimize.search.steadying.on_replays import OnReplays
    from pmdsl.optimize.search.working_plan import WorkingPlan
    from pmdsl.schedule.plan import Draft
    from tests.support.kernels import current_steps, hot

    plant = random_plant(seed, orders=9)
    whole = former_of(plant)
    known = tuple(own for own in whole.activities if own.operation is None or own.operation % 4)
    former = Former(known, whole.completions)
    encoding = Encoding(plant, Objective.TARDINESS, former)
    plan, price = WorkingPlan(encoding, seed), 1e9
    plan.graph.state["change_price"] = price
    plan.load(encoding.steps(dispatch(plant, "least setup", Budget.of(60))))
    anneal(encoding.shop, plan.graph, hot(restore=0.4), 400)
    now = make_plan(plant, "now", encoding.sequences(current_steps(plan)))
    changed = len(changes_from(plant, former, now).moves)
    assert plan.score.cost == pytest.approx(float(now.metrics.tardiness) + price * changed)
    replays = OnReplays(encoding, seed, 0)
    assert replays.score(replays.steps(Draft(now.sequences, now.activities)), 1).changes == changed
