"""`pmdsl solve` beside the plain cycle model, the worth of each idea, and the cost of `check`.

    python benchmarks/per_machine.py DATA

DATA holds plants/; see docs/benchmarks.md.
"""

import argparse
import re
import sys
import tempfile
from pathlib import Path
from statistics import median

from measuring import PMDSL, print_header, print_row, print_setting, run
from model_ideas import compare_ideas

HERE = Path(__file__).parent
RUNS = [
    # On pm-20x10 the plain model gets all the time that it needs.
    ("pm-20x10", 30, 600),
    ("pm-30x10", 30, 30),
    ("pm-50x10", 30, 30),
    ("pm-50x10", 10, 10),
    ("pm-200x20", 30, 30),
    ("pm-200x20", 10, 10),
]


def compare_passes(plants: Path, workers: int) -> None:
    print_header(["Plant", "Limit", "Proven", "Seconds", "MB", "Plain: proven", "Plain: seconds"])
    for name, limit, plain_limit in RUNS:
        path = plants / f"{name}.pms"
        ours = run(
            *PMDSL, "solve", path, "--format", "json", "--time-limit", limit, "--workers", workers
        )
        statuses = [c["status"] for plan in ours.result["plans"].values() for c in plan["cycles"]]
        plain = run(sys.executable, HERE / "plain_model.py", path, plain_limit, workers)
        proven = f"{statuses.count('optimal')}/{len(statuses)}"
        cost = f"{ours.seconds:.1f}", f"{ours.megabytes:.0f}"
        print_row(
            [name, limit, proven, *cost, "{}/{}".format(*plain.result), f"{plain.seconds:.1f}"]
        )


def measure_check(path: Path) -> None:
    """The file grows by copies of its machines, which hold nearly all its text."""
    text = path.read_text()
    machines = "".join(re.findall(r"(?ms)^machine .*?^\}\n", text))
    print_header([f"`check` on {path.stem}", "File (MB)", "Seconds", "MB"])
    with tempfile.TemporaryDirectory() as scratch:
        for times in (1, 2, 4, 8):
            copies = (machines.replace("machine ", f"machine copy{n}-") for n in range(1, times))
            grown = Path(scratch, "grown.pms")
            size = grown.write_text(text + "".join(copies)) / 2**20
            done = run(*PMDSL, "check", grown)
            print_row(
                [
                    f"{times} × its matrices",
                    f"{size:.1f}",
                    f"{done.seconds:.2f}",
                    f"{done.megabytes:.0f}",
                ]
            )


def measure_start() -> None:
    print_header(["Whole process, median of 9", "Seconds"])
    commands = {
        "`pmdsl solve examples/toolshop.pms`": (
            *PMDSL,
            "solve",
            HERE.parent / "examples/toolshop.pms",
        ),
        "importing its libraries alone": (
            sys.executable,
            "-c",
            "import jinja2, lark, numpy, rich.table, swiglpk, typer",
        ),
    }
    for label, command in commands.items():
        print_row([label, f"{median(run(*command).seconds for _ in range(9)):.2f}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    plants = options.data / "plants"
    print_setting("pmdsl", "swiglpk")
    measure_start()
    measure_check(plants / "pm-200x20.pms")
    compare_passes(plants, options.workers)
    compare_ideas([plants / f"{name}.pms" for name in ("pm-20x10", "pm-50x10", "setups-ta51")])


if __name__ == "__main__":
    main()
