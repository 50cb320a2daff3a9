"""Checks every bound and every `optimal` against brute force, on tiny plants.

    python -m benchmarks.claims 5000 [--first SEED] [--rules] [--all] [--search]
    python -m benchmarks.claims 20000 --verify

Each plant's quick bound is checked for all five objectives, and CP-SAT for one of them in turn
(`--all`: for each), starting from a poor plan. `--search` adds a whole `solve --optimize`.
The plants have long decimals, or with `--rules` a mix of the shop floor's rules.
`--verify` only dispatches larger plants with every rule, and has the verifier check their plans.
"""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Iterator

from pmdsl.base.budget import Budget
from pmdsl.base.diagnostics import InputError
from pmdsl.optimize.proof.bounds import firm_bound, lower_bound
from pmdsl.optimize.proof.cp_sat import ProofSettings, prove
from pmdsl.plant import Objective
from pmdsl.schedule.dispatching import best_dispatched, dispatch
from pmdsl.schedule.plan import InvalidPlanError, make_plan
from tests.support import solved
from tests.support.brute_force import hard_plant
from tests.support.brute_force_floors import floor_plant
from tests.support.random_plants import EVERY_RULE, random_plant

FALSE = "FALSE CLAIM"

Results = Iterator[tuple[str, Objective, str]]


def verdict(bound, value, optimum) -> str:
    if bound > optimum or value < optimum:
        return FALSE
    if bound == value:
        return "proven optimal"
    return "optimum found, not proven" if value == optimum else "optimum missed, not claimed"


def validity(bound, optimum) -> str:
    return FALSE if bound > optimum else "valid"


def objectives_of(seed: int, every: bool) -> list[Objective]:
    return list(Objective) if every else [list(Objective)[seed % len(Objective)]]


def searched(plant, objective):
    return solved(plant, objective=objective, optimize=True, iterations=50_000, workers=1)


def check(seed: int, every_objective: bool, search: bool) -> Results:
    plant, optima = hard_plant.__wrapped__(
        seed,
        operations=4 + seed % 3,
        most_plans=400,
        decimals=True,
        extremes=seed % 7 < 2,
        calendars=seed % 11 < 4,
    )
    for objective, optimum in optima.items():
        yield "quick bound", objective, validity(lower_bound(plant, objective), optimum)
    known = make_plan(plant, "known", dispatch(plant, "first come", Budget.of(60)))
    for objective in objectives_of(seed, every_objective):
        proof = prove(plant, objective, known.activities, ProofSettings(60, seed))
        found = make_plan(plant, "found", proof.sequences or known.sequences)
        value = found.metrics.value(objective)
        yield "CP-SAT", objective, verdict(proof.bound, value, optima[objective])
        if search:
            outcome = searched(plant, objective)
            value = outcome.value(outcome.best)
            yield "solve", objective, verdict(outcome.bound, value, optima[objective])


def check_rules(seed: int, every_objective: bool, search: bool) -> Results:
    shape = {"decimals": seed % 7 < 2, "extremes": seed % 14 == 0, "calendars": seed % 11 < 7}
    force = floor_plant.__wrapped__(seed, **shape)
    plant, least_firm = force.plant, force.least_firm
    has_firm = any(order.is_firm for order in plant.orders)
    for objective in Objective:
        bound = lower_bound(plant, objective)
        yield "quick bound", objective, validity(bound, force.optimum(objective))
    if has_firm:
        yield "quick firm", Objective.TARDINESS, validity(firm_bound(plant), least_firm)
    known = make_plan(plant, "known", dispatch(plant, "first come", Budget.of(60)))
    name = "CP-SAT, long" if shape["decimals"] else "CP-SAT"
    for objective in objectives_of(seed, every_objective):
        proof = prove(plant, objective, known.activities, ProofSettings(60, seed))
        found = make_plan(plant, "found", proof.sequences, proof.like) if proof.sequences else known
        firm, value = found.metrics.firm_tardiness, found.metrics.value(objective)
        if has_firm:
            yield f"{name}, firm", objective, verdict(proof.firm_bound, firm, least_firm)
        optimum = force.optimum(objective, max(firm, least_firm))
        yield name, objective, verdict(proof.bound, value, optimum)
        if search:
            outcome = searched(plant, objective)
            optimum = force.optimum(objective, max(outcome.best.metrics.firm_tardiness, least_firm))
            yield "solve", objective, verdict(outcome.bound, outcome.value(outcome.best), optimum)


def check_plans(seed: int, every_objective: bool, search: bool) -> Results:
    shape = {"decimals": seed % 3 == 0, "extremes": seed % 11 == 0, "calendars": seed % 7 > 0}
    sizes = {"orders": 2 + seed % 9, "machines": 1 + seed % 4}
    try:
        plant = random_plant(seed, rules=EVERY_RULE, **sizes, **shape)
    except InputError as error:
        # The generator does not foresee every limit, such as that of the horizon.
        code = next(own.code for own in error.diagnostics if own.is_error)
        yield "plant", Objective.MAKESPAN, f"refused with {code}"
        return
    for objective in objectives_of(seed, every_objective):
        # With no time, only the first rule runs.
        best = best_dispatched(plant, objective, Budget.of(0))
        metrics = make_plan(plant, "dispatched", *best.draft).metrics
        yield "plan", objective, "valid"
        bound = lower_bound(plant, objective)
        yield "quick bound", objective, validity(bound, metrics.value(objective))


def caught(results: Results) -> Results:
    try:
        yield from results
    except InvalidPlanError as error:
        yield "plan", Objective.MAKESPAN, f"{FALSE}: {error}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("plants", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first plant's seed")
    parser.add_argument("--all", action="store_true", help="every objective on every plant")
    parser.add_argument("--search", action="store_true", help="also run `solve --optimize`")
    parser.add_argument("--rules", action="store_true", help="plants with the shop floor's rules")
    parser.add_argument("--verify", action="store_true", help="only dispatch and verify")
    arguments = parser.parse_args()
    checker = check_plans if arguments.verify else check_rules if arguments.rules else check
    counts: Counter[tuple[str, str]] = Counter()
    for seed in range(arguments.first, arguments.first + arguments.plants):
        for claimant, objective, result in caught(checker(seed, arguments.all, arguments.search)):
            counts[claimant, result.partition(":")[0]] += 1
            is_rounded = claimant.startswith("CP-SAT, long") and not result.startswith(FALSE)
            if result not in ("valid", "proven optimal") and not is_rounded:
                print(f"seed {seed}, {objective}, {claimant}: {result}", flush=True)
        if (seed + 1) % 250 == 0:
            print(f"up to seed {seed}", file=sys.stderr, flush=True)
    for (claimant, result), count in sorted(counts.items()):
        print(f"{claimant:18} {result:28} {count:7,}")
    false = sum(count for (_, result), count in counts.items() if result == FALSE)
    print(f"{false} false claims, in {time.process_time():.0f} s of this process's CPU time")
    return int(false > 0)


if __name__ == "__main__":
    sys.exit(main())
