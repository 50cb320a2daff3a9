"""Rounds of annealing with a price on changes, on any plant."""

from collections.abc import Callable

from pmdsl.optimize.search.encoding import Encoding, Steps
from pmdsl.optimize.search.replay_annealing import ReplayAnnealing
from pmdsl.optimize.search.replay_finishing import tidied
from pmdsl.optimize.search.replay_plan import ReplayPlan, encoded_services, turns_of
from pmdsl.optimize.search.rounds import Effort, Round
from pmdsl.optimize.search.windows import somewhere, version_of
from pmdsl.schedule.core.scoring import Score
from pmdsl.schedule.plan import Draft

_RESTORING, _COOLING = 0.4, 0.15
_WINDOW = 300


class OnReplays:
    def __init__(self, encoding: Encoding, seed: int, thread: int) -> None:
        services = encoded_services(encoding.plant)
        self._plan = ReplayPlan(encoding, services, seed, thread)
        self._annealing = ReplayAnnealing(self._plan, in_windows=True)
        self._annealing.mix["restore"] = _RESTORING

    def steps(self, draft: Draft) -> Steps:
        plant = self._plan.encoding.plant
        return turns_of(plant, draft.like)

    def drafter(self, steps: Steps) -> Callable[[], Draft]:
        plan = self._plan
        return lambda: ReplayPlan(plan.encoding, plan.services, 0).draft(steps)

    def score(self, steps: Steps, price: float) -> Score:
        self._plan.course["change_price"] = price
        return self._plan.load(steps, range(0))

    def improve(self, steps: Steps, price: float, heat: float, effort: Effort) -> Steps:
        plan, annealing, encoding = self._plan, self._annealing, self._plan.encoding
        before = self.score(steps, price)
        first = heat / (encoding.mean_work * encoding.cost_of_delay)
        annealing.recipe = annealing.recipe._replace(first_heat=first, last_heat=first * _COOLING)
        plan.load(version_of(plan, steps).steps, somewhere(plan, _WINDOW))
        annealing.improve(Round(effort, annealing.round_length), lambda: None)
        found = plan.best()
        return found if self.score(found, price).cost <= before.cost else steps

    def tidy(self, steps: Steps, price: float, effort: Effort) -> Steps:
        self.score(steps, price)
        return tidied(self._plan, steps, effort)[1]
