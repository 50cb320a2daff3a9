"""How pmdsl copes with a large plant: python benchmarks/growth.py MAKE_SHOP [--stages] ...

MAKE_SHOP is a script that prints a plant, given a number of orders and a seed.
With no flag, all three parts run.
"""

import argparse
import gc
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from measuring import PMDSL, print_header, print_row, print_setting, run

from pmdsl.base.budget import Budget
from pmdsl.jobs.loading import load_plant
from pmdsl.jobs.outcome import Outcome
from pmdsl.report.outputs import write_output
from pmdsl.schedule.dispatching import dispatch
from pmdsl.schedule.dispatching.rules import rules_for
from pmdsl.schedule.plan import make_plan

WARM_UP, SMALL, LARGE = 25, 600, 6000
SUFFIXES = (".xlsx", ".html", ".json", ".csv", ".svg")


def stage_seconds(path: Path) -> dict[str, float]:
    seconds = {}

    def timed(stage: str, work: Callable[..., Any], *arguments: Any) -> Any:
        started = time.process_time()
        result = work(*arguments)
        seconds[stage] = time.process_time() - started
        return result

    plant = timed("reading", load_plant, path)
    rule = rules_for(plant.objective)[0]
    sequences = timed("dispatching", dispatch, plant, rule, Budget.of(3600))
    plan = timed("timing and verifying", make_plan, plant, "dispatched", sequences)
    outcome = Outcome(plant, plant.objective, {plan.name: plan})
    for suffix in SUFFIXES:
        timed(f"writing {suffix}", write_output, path.with_suffix(suffix), outcome)
    return seconds | {"writing, all": sum(seconds[f"writing {suffix}"] for suffix in SUFFIXES)}


def after_warming_up(warm_up: Path, path: Path) -> dict[str, float]:
    """Imports would count for more in the small plant, and flatter the ratio."""
    gc.set_threshold(50_000)  # as the command does
    stage_seconds(warm_up)
    return stage_seconds(path)


def stages(shops: dict[int, Path], repeats: int) -> None:
    runs: dict[int, list[dict[str, float]]] = {SMALL: [], LARGE: []}
    for orders in [*runs] * repeats:
        with ProcessPoolExecutor(1) as fresh:
            done = fresh.submit(after_warming_up, shops[WARM_UP], shops[orders])
            runs[orders].append(done.result())
    print_header(["Stage", *(f"{orders:,} orders (CPU s)" for orders in runs), "Ratio"])
    for stage in runs[SMALL][0]:
        small, large = (min(one[stage] for one in own) for own in runs.values())
        print_row([stage, f"{small:.2f}", f"{large:.2f}", f"{large / small:.1f}"])


def command(shop: Path, limit: float) -> list[str]:
    outputs = [part for s in (".xlsx", ".html") for part in ("-o", str(shop.with_name(f"plan{s}")))]
    return [*PMDSL, "solve", str(shop), "--optimize", "--time-limit", str(limit), *outputs]


def whole(shop: Path, limit: float) -> None:
    done = run(*command(shop, limit))
    print_header(["Orders", "Limit (s)", "Wall time (s)", "Peak memory (MB)"])
    print_row([f"{LARGE:,}", f"{limit:g}", f"{done.seconds:.1f}", f"{done.megabytes:.0f}"])
    print("", *(line for line in done.output.splitlines() if "Recommended" in line), sep="\n")


def interruptions(shop: Path, limit: float, moments: list[float]) -> None:
    """Once there is a plan, the time includes writing it."""
    print_header(["Ctrl-C at (s)", "Ends after (s)", "Exit status", "Files written"])
    for moment in moments:
        for file in shop.parent.glob("plan.*"):
            file.unlink()
        with subprocess.Popen(
            command(shop, limit),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            # A shell starts its background jobs deaf to Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            try:
                process.wait(moment)
                after = "had ended"
            except subprocess.TimeoutExpired:
                sent = time.monotonic()
                process.send_signal(signal.SIGINT)
                process.wait()
                after = f"{time.monotonic() - sent:.1f}"
        print_row([f"{moment:g}", after, process.returncode, len([*shop.parent.glob("plan.*")])])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("make_shop", type=Path)
    parser.add_argument("--stages", action="store_true", help="growth of each stage's CPU time")
    parser.add_argument("--whole", action="store_true", help="wall time and memory of a solve")
    parser.add_argument("--interrupt", action="store_true", help="time from Ctrl-C to the end")
    parser.add_argument("--repeats", type=int, default=3, help="of the stages; the least counts")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--moments", type=float, nargs="+", default=[2, 8, 15, 30, 55])
    given = parser.parse_args()
    everything = not (given.stages or given.whole or given.interrupt)
    print_setting("pmdsl")
    with tempfile.TemporaryDirectory() as folder:
        shops = {orders: Path(folder, f"shop{orders}.pms") for orders in (WARM_UP, SMALL, LARGE)}
        for orders, path in shops.items():
            path.write_text(run(sys.executable, given.make_shop, orders, 1).output)
        if given.stages or everything:
            stages(shops, given.repeats)
        if given.whole or everything:
            whole(shops[LARGE], given.time_limit)
        if given.interrupt or everything:
            interruptions(shops[LARGE], given.time_limit, given.moments)


if __name__ == "__main__":
    main()
