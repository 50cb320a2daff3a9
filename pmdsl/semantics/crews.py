"""Who can set up and run a step on a machine."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from pmdsl.plant import Machine, Needs
from pmdsl.plant.teams import Team, teams
from pmdsl.semantics.resources import Resources


class Crew(NamedTuple):
    """What a step holds, and the teams that can join it for the machine's own needs."""

    held: Team
    setups: list[Team]
    work: list[Team]


def stretch_of(team: Team) -> float:
    """The longest time that it can work without a pause, week after week."""
    stretch = team.calendar.longest_weekly_stretch
    return math.inf if stretch is None else stretch


class Crews:
    def __init__(self, resources: Resources, machines: Sequence[Machine]) -> None:
        self.resources, self._machines = resources, machines
        self._stretches: dict[tuple[int, Needs], float] = {}

    def of(self, index: int, needs: Needs) -> list[Crew]:
        machine, resources = self._machines[index], self.resources.all
        crews = (
            Crew(
                held,
                list(teams(resources, machine.setup_needs, held)),
                list(teams(resources, machine.work_needs, held)),
            )
            for held in teams(resources, needs, Team((), machine.calendar))
        )
        return [crew for crew in crews if crew.setups and crew.work]

    def longest_stretch(self, machine: int, needs: Needs) -> float:
        """0 if there is no crew."""
        if (machine, needs) not in self._stretches:
            working = (team for crew in self.of(machine, needs) for team in crew.work)
            self._stretches[machine, needs] = max(map(stretch_of, working), default=0)
        return self._stretches[machine, needs]

    def why_none(self, index: int, needs: Needs) -> str:
        machine, resources = self._machines[index], self.resources.all
        held = list(teams(resources, needs, Team((), machine.calendar)))
        both = machine.setup_needs, machine.work_needs
        to_blame = (own for own in both if not any(any(teams(resources, own, h)) for h in held))
        more = next(to_blame, (*both[0], *both[1])) if held else ()
        return self.resources.never_together(machine.name, machine.calendar, (*needs, *more))
