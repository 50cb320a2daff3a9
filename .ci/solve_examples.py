"""Takes every example through the `pmdsl` that is installed beside this Python.

pmdsl gets round a solver or a search that fails, so an exit status of 0 would prove too little.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
KINDS = ("json", "csv", "xlsx", "html", "svg")


def python(*arguments):
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode:
        sys.exit(f"Failed: {' '.join(command)}\n{(done.stdout + done.stderr).decode()}")
    return done.stdout


def pmdsl(*arguments):
    return python("-m", "pmdsl", *arguments)


def solve(plant, *options, solver="glpk"):
    pmdsl("solve", plant, "--solver", solver, *options, *(f"-oplan.{kind}" for kind in KINDS))
    result = json.loads(Path(folder, "plan.json").read_bytes())
    failures = [note for note in result["notes"] if "failed" in note or "did not run" in note]
    solvers = {cycle["solver"] for cycle in result["plans"]["initial"]["cycles"]}
    if failures or solver not in solvers:
        sys.exit(f"{plant} {options} on {solver} fell back: {failures or solvers}")


with tempfile.TemporaryDirectory() as folder:
    pmdsl("prepare")
    pmdsl("lsp")
    pmdsl("init", "starter.xlsx")
    pmdsl("import", "starter.xlsx", "-o", "starter.pms")
    for plant in [*sorted(EXAMPLES.glob("*.pms")), Path("starter.xlsx")]:
        print(plant.name, flush=True)
        solve(plant, "--explain")
        solve(plant, "--backend", "pyomo")
        solve(plant, solver="highs")
        solve(plant, "--optimize", "--time-limit", 15)
        for kind in KINDS[:3]:
            pmdsl("verify", plant, f"plan.{kind}")
    for target in ("gmpl", "pyomo"):
        pmdsl("compile", EXAMPLES / "first.pms", "-o", ".", "--target", target, "--scope", "plant")
    python("plant.py")
