"""Checks every bound and every `optimal` against brute force, on tiny plants with long decimals.

    python -m benchmarks.claims 5000 [--first SEED] [--all] [--search]

Each plant's quick bound is checked for all five objectives, and CP-SAT for one of them in turn
(`--all`: for each), starting from a poor plan. `--search` adds a whole `solve --optimize`.
"""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Iterator

from pmdsl.base.budget import Budget
from pmdsl.optimize.proof.bounds import lower_bound
from pmdsl.optimize.proof.cp_sat import ProofSettings, prove
from pmdsl.plant import Objective
from pmdsl.schedule.dispatching import dispatch
from pmdsl.schedule.plan import make_plan
from tests.support import solved
from tests.support.brute_force import hard_plant

FALSE = "FALSE CLAIM"


def verdict(bound, value, optimum) -> str:
    if bound > optimum or value < optimum:
        return FALSE
    if bound == value:
        return "proven optimal"
    return "optimum found, not proven" if value == optimum else "optimum missed, not claimed"


def check(seed: int, every_objective: bool, search: bool) -> Iterator[tuple[str, Objective, str]]:
    plant, optima = hard_plant.__wrapped__(
        seed,
        operations=4 + seed % 3,
        most_plans=400,
        decimals=True,
        extremes=seed % 7 < 2,
        calendars=seed % 11 < 4,
    )
    for objective, optimum in optima.items():
        yield (
            "quick bound",
            objective,
            FALSE if lower_bound(plant, objective) > optimum else "valid",
        )
    known = dispatch(plant, "first come", Budget.of(60))
    objectives = list(Objective) if every_objective else [list(Objective)[seed % len(Objective)]]
    for objective in objectives:
        proof = prove(plant, objective, known, ProofSettings(60, seed))
        value = make_plan(plant, "found", proof.sequences or known).metrics.value(objective)
        yield "CP-SAT", objective, verdict(proof.bound, value, optima[objective])
    for objective in objectives if search else ():
        outcome = solved(plant, objective=objective, optimize=True, iterations=50_000, workers=1)
        value = outcome.value(outcome.best)
        yield "solve", objective, verdict(outcome.bound, value, optima[objective])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("plants", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first plant's seed")
    parser.add_argument("--all", action="store_true", help="every objective on every plant")
    parser.add_argument("--search", action="store_true", help="also run `solve --optimize`")
    arguments = parser.parse_args()
    counts: Counter[tuple[str, str]] = Counter()
    for seed in range(arguments.first, arguments.first + arguments.plants):
        for claimant, objective, result in check(seed, arguments.all, arguments.search):
            counts[claimant, result] += 1
            if result not in ("valid", "proven optimal"):
                print(f"seed {seed}, {objective}, {claimant}: {result}", flush=True)
        if (seed + 1) % 250 == 0:
            print(f"up to seed {seed}", file=sys.stderr, flush=True)
    for (claimant, result), count in sorted(counts.items()):
        print(f"{claimant:12} {result:28} {count:7,}")
    false = sum(count for (_, result), count in counts.items() if result == FALSE)
    print(f"{false} false claims, in {time.process_time():.0f} s of this process's CPU time")
    return int(false > 0)


if __name__ == "__main__":
    sys.exit(main())
