"""A plan that grows forward in time, one whole operation after another, by the short form."""

from pmdsl.plant import Feature, Objective, Plant, Sequences, pm_item
from pmdsl.schedule.core.placing import Slot, arrival, begin, place
from pmdsl.schedule.core.scoring import Score, take_score
from pmdsl.schedule.lowering import OBJECTIVES, lowered


class Floor:
    def __init__(self, plant: Plant) -> None:
        self.shop = shop = lowered(plant)
        self._successors = plant.successors
        self.slots = [Slot()] * len(plant.operations)
        self.lasts = [Slot() for _ in plant.machines]
        for index, slot in enumerate(self.lasts):
            begin(shop, index, slot)
        self._waits = [len(operation.predecessors) for operation in plant.operations]
        # Among several tasks, timing chooses better.
        has_one = Feature.PROGRAMME not in plant.features
        self._pms = [(pm_item(0),) * (has_one and bool(m.tasks)) for m in plant.machines]
        self._is_holding = [machine.holds != 1 for machine in plant.machines]
        self._sequences: list[list[int]] = [[] for _ in plant.machines]

    def first_operations(self) -> list[int]:
        return [number for number, waits in enumerate(self._waits) if not waits]

    def arrival(self, number: int) -> int:
        return arrival(self.shop, self.slots, number)

    def offer(self, choice: int, arrives: int, pm: bool = False) -> Slot:
        """The slot that an operation would get if it were its machine's next."""
        slot = Slot(choice, pm=pm)
        place(self.shop, self.lasts[self.shop.choices[choice].machine], arrives, slot)
        return slot

    def take(self, number: int, slot: Slot) -> list[int]:
        """Accepts an offer. Returns the operations that now have all their predecessors."""
        machine, self.slots[number] = slot.machine, slot
        if not self._is_holding[machine]:
            self.lasts[machine] = slot
        self._sequences[machine] += (*self._pms[machine], number) if slot.pm else (number,)
        freed = []
        for successor in self._successors[number]:
            self._waits[successor] -= 1
            if not self._waits[successor]:
                freed.append(successor)
        return freed

    def sequences(self) -> Sequences:
        return tuple(map(tuple, self._sequences))

    def score(self, objective: Objective) -> Score:
        score, slots = Score(), self.slots + self.lasts
        lasts = range(len(self.slots), len(slots))
        take_score(self.shop, OBJECTIVES[objective], slots, lasts, score)
        return score
