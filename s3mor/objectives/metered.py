"""Objectives as algorithms hold them: each gain is counted, and a user's own is checked."""

import math
from collections.abc import MutableSequence
from dataclasses import dataclass
from typing import Any, Self

from s3mor.items import Item, Items
from s3mor.objectives.base import Objective


@dataclass(slots=True)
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
        twin._meter, twin._counted = meter, counted  # noqa: SLF001
        return twin

    def uncounted(self) -> Self:
        return self.counted_by(self._meter, counted=False)

    def _count(self, gains: int) -> None:
        self._meter.evaluations += gains
        self._meter.calls += gains * self._counted


class Checked(Metered):
    """A user's objective, whose gains must be finite and not negative.

    If it has a loop of its own, that one runs, and each item that it looks at counts as a gain.
    """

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
        return self._around(self.objective.copy())

    def first_reaching(self, items: Items, start: int, bar: float) -> int:
        if type(self.objective).first_reaching is Objective.first_reaching:
            return super().first_reaching(items, start, bar)
        stop = int(self.objective.first_reaching(items, start, bar))
        self._count(min(stop + 1, len(items)) - start)
        return stop

    def in_turn(self, items: Items) -> tuple[Self, MutableSequence[float]]:
        if type(self.objective).in_turn is Objective.in_turn:
            return super().in_turn(items)
        state, gains = self.objective.in_turn(items)
        self._count(len(items))
        return self._around(state), list(gains)

    def top_gains(self, items: Items, bounds: Any, count: int, among: Any = None) -> list[int]:
        if type(self.objective).top_gains is Objective.top_gains:
            return super().top_gains(items, bounds, count, among)
        self._count(len(items if among is None else among))
        return self.objective.top_gains(items, bounds, count, among)

    def _around(self, objective: Objective) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), objective=objective)
        return twin
