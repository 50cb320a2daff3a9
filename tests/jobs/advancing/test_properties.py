"""`advance` on generated plants with every rule."""

from datetime import timedelta
from random import Random

import pytest

import pmdsl
from pmdsl.base.budget import Budget
from pmdsl.base.units import HOUR
from pmdsl.importers.former import read_former
from pmdsl.jobs.outcome import Outcome
from pmdsl.jobs.results import result_of
from pmdsl.plant import is_pm
from pmdsl.schedule.activity import Kind
from pmdsl.schedule.changes import changes_from
from pmdsl.schedule.dispatching import dispatch
from pmdsl.schedule.plan import make_plan
from pmdsl.schedule.previous import previous_plan
from tests.support.random_plants import EVERY_RULE, random_text

SEEDS = [*range(14), 79, 129, 136, 417, 477, 503]  # the later ones tie or pause at the moment


def planned(seed, folder):
    """A plant, its plan, the plan's file, and two moments at which work is left."""
    random = Random(seed)
    text = random_text(seed, rules=EVERY_RULE, dated=True, decimals=seed % 2)
    plant = pmdsl.loads(text)
    plan = make_plan(plant, "own", dispatch(plant, "first come", Budget.of(60)))
    path = folder / f"plan{random.choice(['.json', '.csv', '.xlsx'])}"
    pmdsl.save(result_of(Outcome(plant, plant.objective, {"own": plan})), path)
    edges = [time for own in plan.activities for time in (own.start, own.end)]
    inside = [random.randint(own.start, own.end) for own in plan.activities]
    moments = [0, *(own for own in edges + inside if own < plan.metrics.makespan)]
    return plant, plan, path, sorted(random.choices(moments, k=2))


def advanced(plant, path, time, freeze=0):
    later, ahead = timedelta(microseconds=time), timedelta(microseconds=freeze)
    return pmdsl.advance(plant, path, to=later, freeze=ahead)


def name_of(plant, item):
    return plant.label(item), plant.operations[item].lot, plant.operations[item].step


def runs(plant, plan):
    work = (own for own in plan.activities if own.kind is Kind.OPERATION)
    return {name_of(plant, own.operation): own for own in work}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_rest_of_the_plan_stays_as_it_was(seed, tmp_path):
    plant, plan, path, moments = planned(seed, tmp_path)
    for moment, freeze in zip(moments, (0, 5 * HOUR), strict=True):
        after = advanced(plant, path, moment, freeze)
        former = read_former(after, path)
        rest = previous_plan(after, former)
        assert {
            name: (run.machine, run.end + moment) for name, run in runs(after, rest).items()
        } == {
            name: (run.machine, run.end)
            for name, run in runs(plant, plan).items()
            if run.end > moment or run.start >= moment
        }
        assert changes_from(after, former, rest).moves == ()


@pytest.mark.parametrize("seed", SEEDS)
def test_twice_equals_once(seed, tmp_path):
    plant, _, path, (first, second) = planned(seed, tmp_path)
    twice = advanced(advanced(plant, path, first), path, second - first)
    once = advanced(plant, path, second)
    for part in ("starts", "machines", "orders", "operations", "resources"):
        assert getattr(twice, part) == getattr(once, part), part


@pytest.mark.parametrize("seed", SEEDS[:5])
def test_no_new_plan_moves_running_or_frozen_work(seed, tmp_path):
    plant, plan, path, (moment, _) = planned(seed, tmp_path)
    after, before = advanced(plant, path, moment, 4 * HOUR), runs(plant, plan)
    for fresh in pmdsl.solve(after)._outcome.plans.values():
        for machine, sequence in enumerate(fresh.sequences):
            now = [name_of(after, item) for item in sequence if not is_pm(item)]
            kept = [
                name
                for name, run in before.items()
                if run.machine == machine and name in runs(after, fresh)
                if run.start < moment + 4 * HOUR
            ]
            assert set(now[: len(kept)]) == set(kept)
            # Where several run at once, those that start together have no order.
            starts = [
                before[name].start for name in now[len(after.machines[machine].in_hand) : len(kept)]
            ]
            assert starts == sorted(starts)
