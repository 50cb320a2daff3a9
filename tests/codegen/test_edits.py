"""After an edit of its data, a model gives the true optimum or stops with a message."""

import re
from itertools import count, permutations
from random import Random

import pytest

import pmdsl
from pmdsl.base.units import HOUR
from pmdsl.plant import Objective
from tests.codegen.exported import PLANTS, TARGETS, data_of, run, script_of, whole, with_data
from tests.support import TOOLSHOP, plant_of
from tests.support.brute_force import tiny_plant
from tests.support.random_plants import matrix_text, random_plant

NUMBER = re.compile(r"(?<=[ (])-?\d[\d.e-]*(?=[ ,;)\n])")
TWINS = "machine m { maintenance every 9 takes 1 \n setup * -> * 1 }\nproduct p { route m 4 }\n"
TWINS += "".join(f"order o{number} of p\n" for number in range(4))
SHOP = """
machine saw { maintenance every 9 takes 1 used 2 \n setup * -> * 1 }
machine mill
product a { route saw 2 -> mill 3 \n due 4 }
product b { route (saw 3 | mill 8) \n release 1 \n due 5 \n weight 2 }
"""


def first_cycle(plant, target, **options):
    return next(iter(pmdsl.compile(plant, target=target, **options).values()))


def edits(data):
    """Each number nudged, each two neighbours swapped, and each row removed or added."""
    data = re.sub(r"(?m)^#.*\n", "", data)
    numbers = list(NUMBER.finditer(data))
    for this, following in zip(numbers, [*numbers[1:], None], strict=True):
        head, value = data[: this.start()], float(this[0])
        yield f"{head}{value + 1e-6!r}{data[this.end() :]}"
        if following and float(following[0]) != value:
            between = data[this.end() : following.start()]
            yield head + following[0] + between + this[0] + data[following.end() :]
    for row in re.finditer(r"(?m)^    .*\n", data):
        yield data[: row.start()] + data[row.end() :]
        renamed = re.sub(r"'[^']*'", "'new'", row[0], count=1)
        yield data[: row.start()] + renamed + data[row.end() :]
        if not re.match(r"\s*\d", renamed):
            yield data[: row.end()] + renamed + data[row.end() :]


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("kind", ["toolshop", "last cycle", "twins", "cuts"])
def test_a_reduced_cycle_stops_at_any_edit(kind, target):
    plant, marker = {
        "toolshop": (TOOLSHOP, "capacity"),
        "last cycle": (TOOLSHOP, "No PM falls due"),
        "twins": (plant_of(TWINS), "TWINS"),
        "cuts": (plant_of(matrix_text(1, orders=9, machines=2)), "CUTS"),
    }[kind]
    models = pmdsl.compile(plant, target=target, time_limit=600).values()
    text = next(text for text in models if marker.lower() in text.lower())
    assert run(text, target).optimum is not None
    edited = list(edits(data_of(text, target)))
    assert len(edited) > 10
    for data in Random(0).sample(edited, min(60, len(edited))):
        printed = run(with_data(text, target, data), target, solve=False).printed
        # GLPK refuses a row that is there twice before the model has a say.
        assert "compile --editable" in printed or "duplicate tuple" in printed, data


@pytest.mark.parametrize("target", TARGETS)
def test_a_plant_model_forgets_its_known_plan_at_any_edit(target):
    text = whole(plant_of(SHOP), target, objective="tardiness")
    assert "edited" not in run(text, target).printed
    for data in edits(data_of(text, target)):
        printed = run(with_data(text, target, data), target, solve=False).printed
        assert re.search("the data were edited|error", printed), data


@pytest.mark.parametrize("editable", [False, True])
@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize(("release", "makespan"), [(0, 5), (10, 12), (100, 102)])
def test_an_edited_release(release, makespan, target, editable):
    text = whole(PLANTS / "edited-release.pms", target, editable=editable)
    data = re.sub(r"\b10\b", str(release), data_of(text, target))
    assert run(with_data(text, target, data), target).optimum == makespan


@pytest.mark.parametrize("editable", [False, True])
@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("target", TARGETS)
def test_a_plant_model_solves_the_data_of_any_other_plant(target, objective, editable):
    plants = [tiny_plant(seed, calendars=False) for seed in range(8)]
    for seed, (plant, optima) in enumerate(plants):
        others = (random_plant(f"{seed} {n}", orders=2, calendars=False) for n in count())
        other = next(other for other in others if other.setups_ahead == plant.setups_ahead)
        text = whole(other, target, objective=objective, editable=editable)
        data = data_of(whole(plant, target, objective=objective), target)
        done = run(with_data(text, target, data), target)
        assert done.optimum == pytest.approx(float(optima[objective] / HOUR), abs=1e-6), seed


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        (r".*'saw',? 'a',? 'b'.*\n", "", "CHANGES has no row on saw from a to b"),
        (r".*'a@2',? 'mill'.*\n", "", "no machine can do a@2"),
        (r"('a@2':? \(?'a',?) 2", r"\1 1", "has the step of a@2"),
        (r"('a@1',? 'saw'\)?:?) 2", r"\1 20", "interval is shorter than a@1"),
    ],
)
def test_data_that_make_no_plant_are_named(pattern, replacement, message, target):
    text = whole(plant_of(SHOP), target, editable=True)
    done = run(re.sub(pattern, replacement, text), target)
    assert done.optimum is None
    assert message in done.printed


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("seed", range(4))
def test_an_editable_cycle_has_the_optimum_that_solve_found(seed, target):
    plant = random_plant(seed, orders=6)
    models = pmdsl.compile(plant, target=target, editable=True, workers=1)
    result = pmdsl.solve(plant, backend=target, workers=1)
    for name in ("initial", "corrected"):
        for cycle in result.plans[name].cycles:
            stem = f"{name}/{cycle.machine}-{cycle.cycle}."
            (text,) = (text for path, text in models.items() if path.startswith(stem))
            assert run(text, target).optimum == pytest.approx(cycle.objective, abs=1e-5)


def best_cycle(orders, changes, capacity, penalty):
    in_pm = sum(time for time, _ in orders.values()) > capacity
    costs = []
    for size in range(1 if in_pm else len(orders), len(orders) + 1):
        for path in permutations(orders, size):
            unused = capacity - sum(orders[j][0] for j in path)
            arcs = zip(("start", *path), path, strict=False)
            cost = sum(changes[i, j] * orders[j][1] for i, j in arcs)
            costs += [cost + in_pm * (unused + penalty * changes[path[-1], "pm"])] * (unused >= 0)
    return min(costs, default=None)


@pytest.mark.parametrize("target", TARGETS)
def test_an_editable_cycle_equals_brute_force_on_any_data(target):
    text, kinds = first_cycle(TOOLSHOP, target, editable=True), set()
    for seed in range(40):
        random = Random(seed)
        keys = [f"o{number}" for number in range(5)]
        orders = {j: (random.randint(0, 9), random.randint(1, 8) / 4) for j in keys[seed % 5 :]}
        changes = {(i, j): random.randint(0, 9) for i in ["start", *keys] for j in [*keys, "pm"]}
        capacity, penalty = random.randint(0, 20), random.choice([0, 1, 100])
        data = f"CAPACITY, PM_PENALTY, ORDERS, CHANGES = {capacity, penalty, orders, changes}\n"
        if target == "gmpl":
            data = f"param capacity := {capacity}; param pm_penalty := {penalty};\n"
            data += "param: ORDERS: processing factor := "
            data += " ".join(f"{j} {time} {factor}" for j, (time, factor) in orders.items())
            data += ";\nparam: CHANGES: changeover := "
            data += " ".join(f"{i} {j} {time}" for (i, j), time in changes.items()) + ";\n"
        done = run(with_data(text, target, data), target)
        best = best_cycle(orders, changes, capacity, penalty)
        assert done.optimum == (None if best is None else pytest.approx(best)), seed
        assert ("no order fits" in done.printed) == (best is None)
        kinds.add((best is None, "slack: " in done.printed))
    assert len(kinds) == 3


@pytest.mark.parametrize("target", TARGETS)
def test_an_editable_cycle_names_a_missing_setup(target):
    text = re.sub(r".*'n1',? 'n4'.*\n", "", first_cycle(TOOLSHOP, target, editable=True))
    assert "CHANGES has no row from n1 to n4" in run(text, target).printed


def test_an_edit_by_a_program_that_imports_the_file_is_seen():
    script = script_of(first_cycle(TOOLSHOP, "pyomo"))
    script["ORDERS"]["n1"] += 1
    with pytest.raises(ValueError, match="compile --editable"):
        script["build_model"]()
