"""Objectives as algorithms hold them: each gain is counted, and a user's own is checked."""

import math
from dataclasses import dataclass
from typing import Self

from s3mor.items import Item
from s3mor.objectives.base import Objective


@dataclass
class Meter:
    """What all the copies of one algorithm's objective have seen."""

    calls: int = 0
    evaluations: int = 0  # the gains computed, those of uncounted copies included
    largest_gain: float = 0.0


class Metered(Objective):
    """An objective that shares one meter with all its copies."""

    def __init__(self) -> None:
        self._meter, self._counted = Meter(), True

    def counted_by(self, meter: Meter, counted: bool = True) -> Self:
        twin = self.copy()
        vars(twin).update(_meter=meter, _counted=counted)
        return twin

    def uncounted(self) -> Self:
        return self.counted_by(self._meter, counted=False)

    def _count(self, gains: int) -> None:
        self._meter.evaluations += gains
        self._meter.calls += gains * self._counted


class Checked(Metered):
    """A user's objective, whose gains must be finite and not negative."""

    def __init__(self, objective: Objective) -> None:
        super().__init__()
        self.objective = objective

    def gain(self, item: Item) -> float:
        self._count(1)
        gain, meter = self.objective.gain(item), self._meter
        if gain is None:
            raise TypeError(f"the objective's gain is None at position {item.position}")
        # A difference of two values may round to just below 0, in proportion to their scale.
        if not -1e-6 * meter.largest_gain - 1e-15 <= gain < math.inf:
            raise ValueError(
                f"the objective's gain is {gain} for the item at position {item.position}; "
                "gains must be finite and not negative (the objective must be monotone)"
            )
        meter.largest_gain = max(meter.largest_gain, gain)
        return max(float(gain), 0.0)

    def add(self, item: Item) -> None:
        self.objective.add(item)

    def copy(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), objective=self.objective.copy())
        return twin
