"""The interface that every objective implements."""

import copy
import heapq
from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterable, MutableSequence, Sequence
from typing import Any, Self

from s3mor.items import Item, Items


class Objective(ABC):
    """A monotone submodular function f, together with the multiset S added to it so far.

    A subclass writes :meth:`gain` and :meth:`add`, and a new instance stands for the empty set.
    Algorithms work on copies, so the instance that you pass to one stays as it is. The same item
    may be added several times: each time is a new copy, as when it is shown again.

    The methods from :meth:`value` on are loops over those two. Algorithms do their heavy work
    through them, and :class:`ExpectedCoverage` has them compiled. For speed, yours may override
    :meth:`first_reaching`, :meth:`in_turn` and :meth:`top_gains`. Their `items` have a length and
    an index: they are a batch, or an :class:`~s3mor.items.ItemList`.

    Examples
    --------
    >>> import s3mor
    >>> class BestClick(s3mor.Objective):
    ...     best = 0.0
    ...     def gain(self, item):
    ...         return max(item.p - self.best, 0.0)
    ...     def add(self, item):
    ...         self.best = max(item.p, self.best)
    >>> BestClick().value(s3mor.Stream.from_triples([("a", 0.25, False), ("b", 0.75, True)]))
    0.75
    """

    @abstractmethod
    def gain(self, item: Item) -> float:
        """Return f(item | S), what one more copy of `item` would add. S does not change."""

    @abstractmethod
    def add(self, item: Item) -> None:
        """Put one more copy of `item` into S."""

    def copy(self) -> Self:
        """Return an independent copy. Override this to share large data that never changes."""
        return copy.deepcopy(self)

    def value(self, items: Iterable[Item]) -> float:
        """Return f(items | S), what `items` would add together. S does not change."""
        state, total = self.copy(), 0.0
        for item in items:
            total += state.gain(item)
            state.add(item)
        return total

    def plus(self, items: Iterable[Item]) -> Self:
        """Return a copy to which `items` have been added. S does not change."""
        state = self.copy()
        for item in items:
            state.add(item)
        return state

    def uncounted(self) -> Self:
        """Return a copy whose gains are not counted as an algorithm's oracle calls.

        It serves as a cache, in an algorithm that counts what its pseudo-code would ask for.
        """
        return self.copy()

    def first_reaching(self, items: Items, start: int, bar: float) -> int:
        """Return the first index from `start` on whose gain reaches `bar`, or else the length."""
        while start < len(items) and self.gain(items[start]) < bar:
            start += 1
        return start

    def in_turn(self, items: Items) -> tuple[Self, MutableSequence[float]]:
        """Return what :meth:`plus` does, and the gain of each item given those before it."""
        state, gains = self.copy(), array("d")
        for i in range(len(items)):
            gains.append(state.gain(item := items[i]))
            state.add(item)
        return state, gains

    def values(self, items: Items, groups: Sequence[int], count: int) -> list[float]:
        """Return the :meth:`value` of each of `count` groups. Item i is in group `groups[i]`."""
        members: list[list[Item]] = [[] for _ in range(count)]
        for i, group in enumerate(groups):
            members[group].append(items[i])
        return [self.value(group) for group in members]

    def top_gains(self, items: Items, bounds: Any, count: int, among: Any = None) -> list[int]:
        """Return the indices of the `count` largest gains, in order: the earliest first, of equals.

        The array `bounds` has an upper bound on each gain, or −1 to leave an item out, and is
        tightened on the way: those returned must have their gains there. The array `among` may
        restrict the search to some ascending indices.
        """
        leaders = [(-1.0, 1)] * count  # a heap of (gain, -index), with the last-placed on top
        for i in range(len(items)) if among is None else among.tolist():
            if bounds[i] > leaders[0][0]:
                bounds[i] = gain = self.gain(items[i])
                heapq.heappushpop(leaders, (gain, -i))
        return [-negated for gain, negated in sorted(leaders, reverse=True) if gain >= 0]
