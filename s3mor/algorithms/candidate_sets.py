"""Storm's candidate sets, as one list of copies in order of insertion."""

from array import array
from collections.abc import MutableSequence, Sequence
from typing import Any

import numpy as np

from s3mor.items import Item, ItemList
from s3mor.jit import scanning_kernel
from s3mor.objectives.base import Objective


class CandidateSets:
    """`f` is the objective with all the copies added. A copy's ν is its gain given those before it.

    `owners`, `nu` and `entry_gains` have an entry for each copy, and `sizes`, `full`, `least` and
    `weakest` one for each set.
    """

    def __init__(self, empty: Objective, count: int, k: int) -> None:
        self.empty, self.f, self.k = empty, empty.copy(), k
        self.copies, self.owners, self.entry_gains = ItemList(), array("q"), array("d")
        self.nu: MutableSequence[float] = array("d")
        self.active, self.sizes, self.full = list(range(count)), [0] * count, [False] * count
        self.least, self.weakest = [0.0] * count, np.zeros(count, np.int64)
        self.lowest = 0.0  # the least price in the active sets, or 0 if one of them has room
        self.tests = 0  # the swap tests made

    def members(self, j: int) -> list[Item]:
        return [item for item, owner in zip(self.copies, self.owners, strict=True) if owner == j]

    def append(self, item: Item, j: int) -> None:
        """Insert a copy of the item into set j."""
        if nu := self.f.gain(item):
            self.f.add(item)
        self.copies.append(item)
        self.owners.append(j)
        self.nu.append(nu)
        self.entry_gains.append(nu)
        self.sizes[j] += 1
        self.full[j] = self.sizes[j] == self.k

    def remove(self, places: Sequence[int]) -> None:
        """Take out the copies at these ascending places, and work out each ν again."""
        changed = False  # a copy with ν = 0 added nothing, so its leaving changes nothing
        for place in reversed(places):
            j, changed = self.owners.pop(place), self.nu.pop(place) > 0 or changed
            del self.copies[place], self.entry_gains[place]
            self.sizes[j] -= 1
            self.full[j] = False
        if changed:
            self.f, self.nu = self.empty.in_turn(self.copies)

    def find_weakest(self, prices: Any) -> None:
        """Note each set's least price, and the place of that copy: the oldest, of equals."""
        prices = prices if isinstance(prices, array) else array("d", prices)
        if len(prices) != len(self.owners):
            raise ValueError(f"there are {len(prices)} prices for {len(self.owners)} copies")
        self.least = least = _least(prices, self.owners, self.weakest).tolist()
        full = self.full
        self.lowest = min([least[j] if full[j] else 0.0 for j in self.active], default=np.inf)


@scanning_kernel
def _least(prices: Any, owners: Any, weakest: Any) -> Any:
    least = np.full(len(weakest), np.inf)
    for place in range(len(prices)):
        if prices[place] < least[owners[place]]:
            least[owners[place]], weakest[owners[place]] = prices[place], place
    return least
