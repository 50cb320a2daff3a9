"""How long tables of 50,000 rows take to read and check: python benchmarks/reading.py

Each is also timed at a quarter of the size, so a ratio near 4 shows that reading is linear.
"""

import csv
import random
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from pathlib import Path

from measuring import PMDSL, print_header, print_row, print_setting, run

import pmdsl
from pmdsl.tables.writing import Entry, SheetToWrite, workbook_bytes

ROWS, STEPS, MACHINES, PARTS = 50_000, 5, 60, 400
START = date(2027, 1, 4)
Sheets = dict[str, Sequence[Sequence[Entry]]]


def routes(count: int) -> list[list[list[Entry]]]:
    """For each part, its steps' numbers, machines, setups and times."""
    chance = random.Random(1)
    return [
        [
            [10 * step, f"WC{machine}", chance.randrange(90), chance.randrange(1, 999) / 100]
            for step, machine in enumerate(chance.sample(range(MACHINES), STEPS), 1)
        ]
        for _ in range(count)
    ]


def orders(rows: int, parts: int) -> list[list[Entry]]:
    chance = random.Random(2)
    return [
        [
            f"PO{n}",
            f"P{n % parts}",
            chance.randrange(1, 500),
            START + timedelta(chance.randrange(300)),
        ]
        for n in range(rows // STEPS)
    ]


def flat(rows: int, parts: int) -> Sheets:
    steps = routes(parts)
    top = "Order,Part,Qty,Due date,Op no,Work centre,Setup (min),Run time (min/pc),Status"
    body = [
        [*order, *step, "Finished" if step[0] == 10 and number % 9 == 0 else "Released"]
        for number, order in enumerate(orders(rows, parts))
        for step in steps[number % parts]
    ]
    return {"Export": [top.split(","), *body]}


def totals(rows: int) -> Sheets:
    """With each operation's whole time, rounded, so that every order has a route of its own."""
    top, *body = flat(rows, PARTS)["Export"]
    top = [*top[:7], "Expected duration (min)", top[8]]
    return {"Export": [top, *([*row[:7], round(row[2] * row[7]), row[8]] for row in body)]}


def separate(rows: int) -> Sheets:
    """With a product for each order. The orders' rows come on top of the routes'."""
    steps = ([f"P{n}", *step] for n, route in enumerate(routes(rows // STEPS)) for step in route)
    return {
        "Routes": [["Product", "Step", "Machine", "Setup (min)", "Time each (min)"], *steps],
        "Orders": [["Order", "Product", "Quantity", "Due"], *orders(rows, rows // STEPS)],
    }


CASES: dict[str, tuple[str, Callable[[int], Sheets]]] = {
    f"An ERP export of {PARTS} parts, .csv": (".csv", lambda rows: flat(rows, PARTS)),
    f"An ERP export of {PARTS} parts, .xlsx": (".xlsx", lambda rows: flat(rows, PARTS)),
    "An ERP export, a part for each order, .xlsx": (
        ".xlsx",
        lambda rows: flat(rows, rows // STEPS),
    ),
    "Routes and Orders, .xlsx": (".xlsx", separate),
    "An ERP export with rounded total times, .xlsx": (".xlsx", totals),
}


def write(path: Path, sheets: Sheets) -> None:
    if path.suffix == ".xlsx":
        path.write_bytes(workbook_bytes([SheetToWrite(*sheet) for sheet in sheets.items()]))
    else:
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(*sheets.values())


def cpu_seconds(path: Path) -> float:
    load, started = pmdsl.load, time.process_time()
    load(path, starts=START)
    return time.process_time() - started


def main() -> None:
    print_setting("pmdsl")
    print_header(["Table", "`pmdsl.load`, CPU s", "Ratio to a quarter", "`pmdsl check`, s", "MB"])
    with tempfile.TemporaryDirectory() as folder:
        for name, (suffix, make) in CASES.items():
            path, seconds = Path(folder, f"plant{suffix}"), []
            for rows in (ROWS // 4, ROWS):
                write(path, make(rows))
                with ProcessPoolExecutor(1) as fresh:
                    seconds.append(fresh.submit(cpu_seconds, path).result())
            checked = run(*PMDSL, "check", path, "--starts", str(START))
            figures = seconds[1], seconds[1] / seconds[0], checked.seconds
            print_row([name, *(f"{figure:.1f}" for figure in figures), round(checked.megabytes)])


if __name__ == "__main__":
    main()
