"""A stage in which the fast searches work on a simplified plant."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from pmdsl.optimize.incumbent import LOCAL_SEARCH, Found, Incumbent
from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.kernels.replay.records import Turns
from pmdsl.optimize.search.encoding import Encoding, Steps
from pmdsl.optimize.search.replaying import Replaying
from pmdsl.optimize.search.rounds import Effort
from pmdsl.optimize.search.simplified import Simplified
from pmdsl.optimize.search.threads import Search
from pmdsl.optimize.search.waits import Waits
from pmdsl.optimize.search.working_plan import WorkingPlan
from pmdsl.schedule.core.scoring import Score
from pmdsl.schedule.core.services import NONE
from pmdsl.schedule.lowering import choice_on, lowered


class Roughing:
    def __init__(
        self, exact: Replaying, incumbent: Incumbent, waits: Waits, seed: int, threads: int
    ) -> None:
        self._exact, plant, objective = exact, exact.encoding.plant, exact.encoding.objective
        self._simple = simple = Simplified(plant, incumbent.best.draft().like, waits)
        encoding = Encoding(simple.plant, objective)
        self._plan, steps = WorkingPlan(encoding, seed), encoding.steps(simple.sequences)
        first = Found(self._plan.load(steps, range(0)), LOCAL_SEARCH, lambda: encoding.draft(steps))
        is_exact = Simplified.is_exact_for(plant)
        bound, least_firm = (incumbent.bound, incumbent.least_firm) if is_exact else (Fraction(), 0)
        self.rough = Incumbent(first, bound, least_firm)
        self._search = Search(encoding, self.rough, seed, threads)

    def run(self, thread: int, effort: Effort, interlude: Callable[[], None]) -> None:
        self._search.run(thread, effort, interlude)

    def finish(self, effort: Effort) -> None:
        self._search.finish(effort)

    def hand_over(self) -> Score:
        """Gives the exact search its good plans. Returns what the best of them really costs."""
        scores = []
        for steps in [self._search.best_steps(), *self._search.pool.plans()]:
            self._plan.load(steps, range(0))
            scores.append(self._exact.try_out(self._turns(self._plan)))
        return scores[0]

    def _turns(self, plan: WorkingPlan) -> Steps:
        simple, plant, steps = self._simple, self._exact.encoding.plant, plan.best()
        nodes = np.asarray(plan.graph.nodes)
        originals = np.array(simple.originals)[steps["operation"]]
        steps, originals = steps[originals != NONE], originals[originals != NONE]
        own = nodes[steps["operation"]]
        machines = np.array(simple.origins)[own["machine"]]
        mains = np.array([0 if m.main_task is None else 1 << m.main_task for m in plant.machines])
        shop, turns = lowered(plant), table(Turns, len(steps))
        turns["operation"], turns["tasks"] = originals, mains[machines] * own["pm"]
        pairs = zip(originals.tolist(), machines.tolist(), strict=True)
        turns["choice"] = [choice_on(shop, item, machine) for item, machine in pairs]
        # When each could begin. Ends would mislead, since work pauses overnight.
        free, arrives = nodes["end"][own["previous"]], self._arrivals(plan)[steps["operation"]]
        turns["into_pm"] = turns["task"] = free
        turns["setup"] = turns["work"] = np.maximum(free + own["lead"], arrives)
        is_ahead = plan.encoding.choices["sets_up_ahead"][own["choice"]]
        turns["setup"][is_ahead] = free[is_ahead]
        return np.asarray(turns)

    def _arrivals(self, plan: WorkingPlan) -> Steps:
        operations, links = plan.encoding.operations, np.asarray(plan.encoding.shop.links)
        counts = operations["successors"].astype(np.int64) - operations["predecessors"]
        waiting = np.repeat(np.arange(len(counts)), counts)
        places = (
            np.arange(len(waiting))
            + (operations["predecessors"] - counts.cumsum() + counts)[waiting]
        )
        arrivals: Steps = operations["release"].copy()
        np.maximum.at(arrivals, waiting, plan.ends()[links[places]])
        return arrivals
