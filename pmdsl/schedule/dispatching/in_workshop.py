"""One run of one rule on any plant. The short form only estimates; the workshop gives the times."""

import heapq
from dataclasses import replace

from pmdsl.base.units import Time
from pmdsl.plant import Plant
from pmdsl.schedule.core.placing import Slot
from pmdsl.schedule.core.services import NONE
from pmdsl.schedule.core.tables import NEVER
from pmdsl.schedule.dispatching.dispatcher import Dispatcher
from pmdsl.schedule.dispatching.prospects import Prospects
from pmdsl.schedule.dispatching.rules import Rule
from pmdsl.schedule.plan import Draft
from pmdsl.schedule.timing import sequences_of
from pmdsl.schedule.workshop import Listed, Workshop


class WorkshopDispatcher(Dispatcher):
    """A machine chooses only once its frozen list and its last choice are placed."""

    def __init__(self, plant: Plant, prospects: Prospects, rule: Rule, firm_first: bool) -> None:
        super().__init__(plant, prospects, rule, firm_first)
        self._plant = plant
        lists = tuple(machine.frozen for machine in plant.machines)
        self._workshop = Workshop(plant, lists, (), is_cautious=True)
        self._is_busy = [True] * len(lists)
        self._is_frozen = [True] * len(lists)

    def draft(self) -> Draft:
        activities = [activity for lane in self._workshop.lanes for activity in lane]
        return Draft(sequences_of(self._plant, activities), activities)

    def _begin(self) -> None:
        for number in self.floor.first_operations():
            self._expect(number)
        self._collect(0)

    def _go_on(self) -> bool:
        turn = self._workshop.next_turn
        if turn == NEVER or (self._events and self._events[0][0] <= turn):
            return super()._go_on()
        self._workshop.take_turn()
        self._collect(max(0, turn))
        return True

    def _call(self, machine: int, now: Time) -> None:
        if not self._is_busy[machine]:
            super()._call(machine, now)

    def _may_wait_for(self, machine: int) -> bool:
        """A frozen list may be waiting for this very batch."""
        return not self._is_frozen[machine]

    def _place(self, number: int, slot: Slot, now: Time) -> None:
        self._is_busy[slot.machine] = True
        if not self._workshop.services.stations[slot.machine].is_holding:
            self.floor.lasts[slot.machine] = slot
        self._workshop.open(slot.machine, Listed((), number))
        self._workshop.settle()
        self._collect(now)

    def _expect(self, number: int) -> None:
        if not self._shop.operations[number].is_frozen:
            heapq.heappush(self._events, (self._workshop.arrivals[number], False, number))

    def _collect(self, now: Time) -> None:
        workshop, floor = self._workshop, self.floor
        for number in workshop.over:
            if number < len(floor.slots):
                visit = workshop.state.visits[number]
                setup, has_pm = visit.into_pm + visit.setup, visit.tasks != 0
                slot = Slot(visit.choice, visit.machine, visit.ready, setup=setup, pm=has_pm)
                for successor in floor.take(number, slot):
                    self._expect(successor)
        for machine in workshop.idle:
            self._is_busy[machine] = self._is_frozen[machine] = False
            floor.lasts[machine] = self._standing(machine)
            for own in (machine, *self._deferring.pop(machine, ())):
                self._call(own, now)
        workshop.over.clear()
        workshop.idle.clear()

    def _standing(self, machine: int) -> Slot:
        """The machine's state, as the short form has it."""
        services, state = self._workshop.services, self._workshop.state
        lane, station = state.lanes[machine], services.stations[machine]
        free, main = lane.free, self._plant.machines[machine].main_task
        if station.berths != NONE:
            pool = services.pools[station.berths]
            free = max(free, min(state.posts[u].free for u in range(pool.units, pool.units_end)))
        meter = 0 if main is None else state.meters[station.tasks + main]
        last = self.floor.lasts[machine]
        return replace(last, choice=lane.choice, end=free, closes=free, meter=meter)
