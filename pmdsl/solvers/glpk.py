"""GMPL text through GLPK's own translator and solver. Misuse aborts the process, so all use of
swiglpk goes through this class.
"""

import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import swiglpk as glp

from pmdsl.base.budget import Budget

Arc: TypeAlias = tuple[str, str]


class Solution(NamedTuple):
    arcs: list[Arc]
    proven: bool


class Problem:
    """A translated cycle model."""

    def __init__(self, handle: Any) -> None:
        self._handle = handle
        self._arcs: dict[Arc, int] = {}
        self._runs: dict[str, int] = {}
        for column in range(1, glp.glp_get_num_cols(handle) + 1):
            variable, _, index = glp.glp_get_col_name(handle, column).partition("[")
            keys = index.rstrip("]").replace("'", "").split(",")
            if variable == "follows":
                self._arcs[keys[0], keys[1]] = column
            elif variable == "runs":
                self._runs[keys[0]] = column

    def relax(self, budget: Budget) -> bool:
        """Solves the linear relaxation, from the last basis. False if it ran out of time."""
        settings = glp.glp_smcp()
        glp.glp_init_smcp(settings)
        settings.meth = glp.GLP_DUALP
        settings.tm_lim = _milliseconds(budget)
        failed = glp.glp_simplex(self._handle, settings)
        return bool(not failed and glp.glp_get_status(self._handle) == glp.GLP_OPT)

    @property
    def relaxed_cost(self) -> float:
        return float(glp.glp_get_obj_val(self._handle))

    def flows(self) -> dict[Arc, float]:
        return {arc: glp.glp_get_col_prim(self._handle, c) for arc, c in self._arcs.items()}

    def reduced_costs(self) -> dict[Arc, float]:
        return {arc: glp.glp_get_col_dual(self._handle, c) for arc, c in self._arcs.items()}

    def require_entry(self, group: Collection[str], witness: str) -> None:
        terms = {c: 1.0 for (i, j), c in self._arcs.items() if j in group and i not in group}
        if witness in self._runs:
            terms[self._runs[witness]] = -1.0
        columns, values = glp.intArray(len(terms) + 1), glp.doubleArray(len(terms) + 1)
        for place, (column, value) in enumerate(terms.items(), 1):
            columns[place], values[place] = column, value
        row = glp.glp_add_rows(self._handle, 1)
        glp.glp_set_mat_row(self._handle, row, len(terms), columns, values)
        glp.glp_set_row_bnds(self._handle, row, glp.GLP_LO, float(witness not in self._runs), 0)

    def solve(
        self, budget: Budget, known: Iterable[Arc] = (), branching: int = glp.GLP_BR_DTH
    ) -> Solution | None:
        """`known` is a path to start from."""
        settings = glp.glp_iocp()
        glp.glp_init_iocp(settings)
        settings.br_tech = branching
        # GLPK takes a starting solution only from an earlier solve, so we solve with it fixed.
        if fixed := [self._arcs[arc] for arc in known if arc in self._arcs]:
            for column in fixed:
                glp.glp_set_col_bnds(self._handle, column, glp.GLP_FX, 1, 1)
            settings.use_sol = self._branch(budget, settings) == glp.GLP_OPT
            for column in fixed:
                glp.glp_set_col_bnds(self._handle, column, glp.GLP_DB, 0, 1)
        status = self._branch(budget, settings)
        if status not in (glp.GLP_OPT, glp.GLP_FEAS):
            return None
        arcs = [a for a, c in self._arcs.items() if glp.glp_mip_col_val(self._handle, c) > 0.5]
        return Solution(arcs, status == glp.GLP_OPT)

    def _branch(self, budget: Budget, settings: Any) -> int | None:
        if not self.relax(budget):
            return None
        settings.tm_lim = _milliseconds(budget)
        outcome = glp.glp_intopt(self._handle, settings)
        status = int(glp.glp_mip_status(self._handle))
        return status if outcome == 0 or status == glp.GLP_FEAS else None


@contextmanager
def translated(text: str) -> Iterator[Problem]:
    glp.glp_term_out(glp.GLP_OFF)
    translator, handle = glp.glp_mpl_alloc_wksp(), glp.glp_create_prob()
    try:
        with tempfile.TemporaryDirectory(prefix="pmdsl-") as folder:
            path = Path(folder, "cycle.mod")
            path.write_text(text, encoding="utf-8")
            unread = glp.glp_mpl_read_model(translator, str(path), 0)
        if unread or glp.glp_mpl_generate(translator, None):
            raise RuntimeError("GLPK cannot translate the model")
        glp.glp_mpl_build_prob(translator, handle)
        yield Problem(handle)
    finally:
        glp.glp_mpl_free_wksp(translator)
        glp.glp_delete_prob(handle)


def _milliseconds(budget: Budget) -> int:
    return max(1, min(int(budget.left * 1000), 2**31 - 2))
