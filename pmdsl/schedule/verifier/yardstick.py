"""What every check measures with: the plant, its clocks, and the allowance for rounding."""

from collections.abc import Iterator

from pmdsl.base.units import Time, show_duration
from pmdsl.plant import Plant
from pmdsl.schedule.activity import Activity
from pmdsl.schedule.verifier.clock import Clocks
from pmdsl.schedule.verifier.violations import Rule, Violation, Words


class Yardstick:
    def __init__(self, plant: Plant, tolerance: Time) -> None:
        self.plant, self.tolerance = plant, tolerance
        self.words, self.clocks = Words(plant), Clocks(plant)

    def check_length(self, activity: Activity, needed: Time) -> Iterator[Violation]:
        """Of an operation or a PM."""
        given, item = self.clocks.length(activity), activity.operation
        pause = activity.end - activity.start - given
        if abs(given - needed) > 2 * self.tolerance:
            names = " and ".join(["the machine", *map(self.words.unit, activity.units)])
            while_open = f" while {names} {'are' if activity.units else 'is'} open" * (pause > 0)
            reason = f"has {show_duration(given)}{while_open}, but takes {show_duration(needed)}"
            rule = Rule.CLOSED if pause > 0 and given < needed else Rule.DURATION
            yield self.words.broken(rule, activity, reason)
        elif pause > 2 * self.tolerance and not self._may_pause(item):
            reason = f"is unbroken, but pauses for {show_duration(pause)}"
            yield self.words.broken(Rule.UNBROKEN, activity, reason)

    def _may_pause(self, item: int | None) -> bool:
        plant = self.plant
        return item is None or item in plant.running or not plant.operations[item].is_unbroken

    def is_prompt(self, activity: Activity) -> bool:
        """Whether it starts as soon as its machine and its units are open."""
        clock = self.clocks.of(activity.machine, activity.units)
        return clock.open_time(0, activity.start) <= self.tolerance
