"""Planning again on Wednesday, beside planning afresh: python benchmarks/replanning.py DATA

Monday's plan of a 150-order shop is followed for two days. Then the machine with most work ahead is
down for a day, and a firm rush order comes in.
"""

import argparse
import json
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from measuring import PMDSL, print_header, print_row, print_setting, run

from pmdsl.base.units import decimal

ORDERS, WEDNESDAY, THURSDAY = 150, "2027-01-06 06:00", "2027-01-07 06:00"
RUSH = "order rush of p0 {\n  quantity 50\n  due 2027-01-08 firm\n}\n"
HEADINGS = ["Shop", "Operations", "Changed", "Tardiness", "Afresh", "Changed afresh", "`previous`"]


def solved(plant: Path, schedule: Path, seconds: float, *flags: object) -> dict[str, Any]:
    run(*PMDSL, "solve", plant, "--time-limit", seconds, "-o", schedule, *flags)
    return json.loads(schedule.read_text())["plans"]


def wednesday(data: Path, folder: Path, seed: int, seconds: float) -> Path:
    monday, plant = folder / "monday.pms", folder / "wednesday.pms"
    monday.write_text(run(sys.executable, data / "shops/make_shop.py", ORDERS, seed).output)
    plan = solved(monday, folder / "monday.json", seconds, "--optimize")["optimized"]
    run(
        *PMDSL, "advance", monday, folder / "monday.json", "--to", WEDNESDAY, "-o", plant, "--force"
    )
    loads = Counter[str]()
    for own in plan["activities"]:
        if WEDNESDAY <= own["start_at"].replace("T", " ") < THURSDAY:
            loads[own["machine"]] += min(8, own["end"] - own["start"])
    opening = f"machine {loads.most_common(1)[0][0]} {{\n"
    text = plant.read_text().replace(opening, f"{opening}  down {WEDNESDAY} to {THURSDAY}\n")
    plant.write_text(text + RUSH)
    return plant


def changed(plan: dict[str, Any], earlier: dict[str, Any]) -> int:
    """Counted here from the two files, apart from pmdsl's own count."""
    steps = [
        [
            (a["machine"], a["order"], a["step"])
            for a in own["activities"]
            if a["kind"] == "operation"
        ]
        for own in (plan, earlier)
    ]
    both = set.intersection(*({step[1:] for step in own} for own in steps))
    common = [[step for step in own if step[1:] in both] for own in steps]
    now, then = (
        {
            (step, last if last[0] == step[0] else None)
            for last, step in zip([("",), *own], own, strict=False)
        }
        for own in common
    )
    return len(now - then)


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--shops", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--seconds", type=float, default=15)
    options = parser.parse_args()
    print_setting("pmdsl", "numba")
    run(*PMDSL, "prepare")
    print_header(HEADINGS)
    for seed in options.shops:
        with tempfile.TemporaryDirectory() as scratch:
            folder, seconds = Path(scratch), options.seconds
            plant, earlier = wednesday(options.data, folder, seed, seconds), folder / "monday.json"
            plans = solved(plant, folder / "again.json", seconds, "--previous", earlier)
            afresh = solved(plant, folder / "afresh.json", seconds, "--optimize")["optimized"]
            monday, again = (
                json.loads(earlier.read_text())["plans"]["optimized"],
                plans["optimized"],
            )
        assert again["changed"] == changed(again, monday)
        count = sum(own["kind"] == "operation" for own in again["activities"])
        shares = [f"{changed(own, monday) / count:.1%}" for own in (again, afresh)]
        values = [decimal(own["value"]) for own in (again, afresh, plans["previous"])]
        print_row([f"seed {seed}", str(count), shares[0], *values[:2], shares[1], values[2]])


if __name__ == "__main__":
    main()
