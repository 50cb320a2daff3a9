"""What each idea in the cycle model is worth. Each row adds one idea to the row above it."""

import re
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from random import Random

import numpy as np
import swiglpk
from measuring import print_header, print_row

from pmdsl.base.budget import Budget
from pmdsl.base.diagnostics import Source
from pmdsl.codegen import arcs
from pmdsl.codegen.cycle import Cycle
from pmdsl.codegen.cycle_model import Heading, cycle_model, tight_model
from pmdsl.codegen.render import render
from pmdsl.codegen.symmetry import twin_pairs
from pmdsl.codegen.target import Target
from pmdsl.jobs.loading import checked_plant, load_plant
from pmdsl.plant import Plant
from pmdsl.solvers.glpk import translated
from pmdsl.solvers.heuristic import good_path
from pmdsl.solvers.relaxation import tightened
from pmdsl.syntax.parser import parse

SECONDS_PER_CYCLE = 2
MACHINES = 5
IDEAS = (
    "MTZ, GLPK's own branching",
    "lifted MTZ (the plain model)",
    "pseudocost branching",
    "no arcs that cannot fit",
    "symmetry within a family",
    "cutoff from the heuristic, and no arcs past it",
    "start from the heuristic's path",
    "lazy subtour cuts, and no arcs with too high a reduced cost",
    "GLPK's own branching again (pmdsl's model)",
)
_, LIFTED, PSEUDOCOST, FITTING, SYMMETRY, CUTOFF, WARM, CUTS, OWN_RULE = range(len(IDEAS))


def family_plant() -> Plant:
    """24 orders of 8 products in 4 families, on 5 machines."""
    random, lines = Random(1), []
    for machine in range(5):
        lines += [f"machine m{machine} {{", "maintenance every 300 takes 8"]
        for before in ("start", "f0", "f1", "f2", "f3"):
            afters = (after for after in ("f0", "f1", "f2", "f3", "pm") if after != before)
            lines += [f"setup {before} -> {after} {random.randint(1, 9)}" for after in afters]
        lines.append("}")
    for product in range(8):
        route = " -> ".join(f"m{machine} {random.randint(10, 99)}" for machine in range(5))
        lines.append(f"product p{product} {{ family f{product % 4}\n route {route} }}")
    lines += [f"order o{order} of p{order % 8}" for order in range(24)]
    return checked_plant(parse(Source("families", "\n".join(lines))), Path())


def first_cycles(plant: Plant) -> Iterator[Cycle]:
    for index, (machine, items) in enumerate(zip(plant.machines, plant.candidates, strict=True)):
        table = plant.setup_tables[index]
        durations = np.array([plant.operations[item].durations[index] for item in items])
        ones = np.ones(len(items))
        capacity = machine.maintenance.interval if machine.maintenance else None
        yield Cycle(table, table.slots(items), durations, ones, False, capacity, 100)


def is_proven(plant: Plant, cycle: Cycle, level: int) -> bool:
    budget, heading = Budget.of(SECONDS_PER_CYCLE), Heading(plant.name, "", "initial", 1)
    mask, twins = arcs.fitting(cycle) if level >= FITTING else arcs.all_arcs(cycle), []
    if level >= SYMMETRY:
        mask &= arcs.unsymmetric(cycle)
        twins = twin_pairs(cycle)
    if level >= CUTOFF:
        model = tight_model(plant, heading, cycle, good_path(cycle, 400, budget))
    else:
        model = cycle_model(plant, heading, cycle, mask, twins)
    if level >= CUTS:
        model = tightened(model, budget) or model
    text = render(model, "cycle", Target.GMPL)
    if level < LIFTED:
        text, count = re.subn(r"\+ \(if \(j, i\) in ARCS .*\]\)", "", text)
        assert count == 1
    branching = swiglpk.GLP_BR_PCH if PSEUDOCOST <= level < OWN_RULE else swiglpk.GLP_BR_DTH
    with translated(text) as problem:
        solution = problem.solve(budget, model.known_arcs if level >= WARM else (), branching)
    return bool(solution and solution.proven)


def compare_ideas(paths: list[Path]) -> None:
    plants = [*map(load_plant, paths), family_plant()]
    print_header(["Added idea", *(path.stem for path in paths), "24 orders in 4 families"])
    for level, idea in enumerate(IDEAS):
        cells = []
        for plant in plants:
            started = time.monotonic()
            proven = [
                is_proven(plant, cycle, level) for cycle in islice(first_cycles(plant), MACHINES)
            ]
            cells.append(f"{sum(proven)}/{len(proven)} in {time.monotonic() - started:.2f} s")
        print_row([idea, *cells])
