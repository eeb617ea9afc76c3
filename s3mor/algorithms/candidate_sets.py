"""Storm's candidate sets, as one list of copies in order of insertion."""

from array import array
from collections.abc import MutableSequence, Sequence
from typing import Any

import numpy as np

from s3mor.items import Item, ItemList
from s3mor.jit import scanning_kernel, uint64
from s3mor.objectives.base import Objective


class CandidateSets:
    """`f` is the objective with all the copies added. A copy's ν is its gain given those before it.

    `owners`, `nu` and `entry_gains` have an entry for each copy. For each set, `room` has its free
    places, `least` the least price in it, and `weakest` the place of that copy.
    """

    def __init__(self, empty: Objective, count: int, k: int) -> None:
        self.empty, self.f = empty, empty.copy()
        self.copies, self.owners, self.entry_gains = ItemList(), array("q"), array("d")
        self.nu: MutableSequence[float] = array("d")
        self.active, self.room = list(range(count)), [k] * count
        self.least, self.weakest = array("d", [0.0]) * count, np.zeros(count, np.int64)
        self.lowest = 0.0  # the least price in the active sets
        self.free = k * count  # the room in the active sets
        self.tests = 0  # the swap tests made
        self._is_active = np.ones(count, bool)
        self._filling = True  # no set has been full yet, so there has been no swap test

    def append(self, item: Item, j: int, gain: float) -> None:
        """Insert a copy of an item, whose gain given `f` is known, into set j."""
        self.copies.append(item)
        self.owners.append(j)
        self.nu.append(gain)
        self.entry_gains.append(gain)
        self.room[j] -= 1
        self.free -= 1
        if not self.room[j]:
            self._filling = False
        if gain:
            self.f.add(item)

    def swap(self, item: Item, j: int, gain: float) -> None:
        """Take the weakest copy out of set j, and insert one of the item."""
        place = self.weakest.item(j)
        del self.copies[place], self.owners[place], self.entry_gains[place]
        if self.nu.pop(place):
            self.copies.append(item)
            self.owners.append(j)
            self.f, self.nu = self.empty.in_turn(self.copies)
            self.entry_gains.append(self.nu[-1])
        else:  # it added nothing, so no gain changes when it leaves
            self.room[j] += 1
            self.free += 1
            self.append(item, j, gain)

    def expire(self, now: float, max_age: float) -> float:
        """Take the old copies out of the active sets, and return the oldest stamp left in them."""
        active = self._is_active[np.array(self.owners, np.intp)]
        stamps = np.where(active, [item.stamp for item in self.copies.items], np.inf)
        old = np.flatnonzero(now - stamps > max_age)
        for place in reversed(old.tolist()):
            self.room[self.owners.pop(place)] += 1
            del self.copies[place], self.entry_gains[place]
        if len(old):
            self.free += len(old)
            self.f, self.nu = self.empty.in_turn(self.copies)
            stamps[old] = np.inf
        return float(stamps.min(initial=np.inf))

    def freeze(self, j: int) -> None:
        self.active.remove(j)
        self._is_active[j] = False
        self.free -= self.room[j]

    def members(self, j: int) -> list[Item]:
        return [self.copies[place] for place in np.flatnonzero(np.equal(self.owners, j)).tolist()]

    def find_weakest(self, prices: Sequence[float]) -> None:
        """Bring `least`, `weakest` and `lowest` up to date. Of equals, the oldest is weakest."""
        if self._filling:
            return
        if not isinstance(prices, array):
            prices = array("d", prices)
        if len(prices) != len(self.owners):
            raise ValueError(f"there are {len(prices)} prices for {len(self.owners)} copies")
        self.lowest = _find(prices, self.owners, self._is_active, self.least, self.weakest)


@scanning_kernel
def _find(prices: Any, owners: Any, is_active: Any, least: Any, weakest: Any) -> float:
    for j in range(len(least)):
        least[j] = np.inf
    for place in range(len(prices)):
        j = uint64(owners[place])
        if prices[place] < least[j]:
            least[j], weakest[j] = prices[place], place
    lowest = np.inf
    for j in range(len(least)):
        if is_active[j]:
            lowest = min(lowest, least[j])
    return lowest
