"""Every item so far, in compact arrays: what LMGreedy and Likeliest pick from."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from s3mor.algorithms.base import Algorithm
from s3mor.algorithms.greedy import GONE
from s3mor.items import Arrays, Floats, Item, ItemBatch, Vocabulary
from s3mor.objectives.base import Objective
from s3mor.rules import Rules
from s3mor.times import Epoch


class Archiving(Algorithm):
    """Stores each item until it is too old, or is removed. A subclass picks the slates."""

    def __init__(
        self, k: int, *, objective: Objective | None = None, rules: Rules | None = None
    ) -> None:
        super().__init__(k, objective=objective, rules=rules)
        self._archive = Archive(self.rules.limit)

    def on_item(self, item: Item) -> None:
        """Store the item. A whole batch is stored in the same way, at once."""
        Archiving.on_items(self, ItemBatch.of(item))

    def on_items(self, items: ItemBatch) -> None:
        self.note_peak(self._archive.extend(items))

    def on_expiry(self) -> float:
        self._archive.expire(self._clock.now)
        return math.inf  # the archive sees to it at each arrival

    def items_held(self) -> int:
        return self._archive.held


class Archive:
    """Items in order of arrival. Each has an upper bound on its gain, or GONE once it has left."""

    def __init__(self, max_age: float) -> None:
        self.max_age, self.held = max_age, 0
        self.vocabulary = Vocabulary()
        self._epoch: Epoch = None
        self._first = self._stop = 0  # the items before `first` are too old
        self._offsets, self._columns = np.zeros(1, np.int64), np.zeros(0, np.int32)
        self._p, self._bounds = np.zeros(0), np.zeros(0)  # all four have room to spare
        self._labels, self._positions, self._stamps = Joined(), Joined(), Joined()

    @property
    def arrays(self) -> Arrays:
        return self._offsets, self._offsets[1:], self._columns, self._p[: self._stop]

    @property
    def bounds(self) -> Floats:
        return self._bounds[: self._stop]

    def extend(self, items: ItemBatch) -> int:
        """Let a batch arrive, and return the most items that were held meanwhile."""
        self.vocabulary, self._epoch = items.vocabulary, items.epoch
        n, new = self._stop, len(items.p)
        self._stop += new
        used, start, stop = self._offsets.item(n), items.offsets.item(0), items.offsets.item(-1)
        ends = items.offsets[1:] + (used - start)
        self._offsets = _written(self._offsets, n + 1, self._stop + 1, ends)
        self._columns = _written(self._columns, used, ends.item(-1), items.columns[start:stop])
        self._p = _written(self._p, n, self._stop, items.p)
        self._bounds = _written(self._bounds, n, self._stop, math.inf)
        self._labels.extend(items.positions if items.ids is None else items.ids)
        self._positions.extend(items.positions)
        self.held += new
        if self.max_age == math.inf:
            self._stamps.extend(items.positions if items.stamps is None else items.stamps)
            return self.held
        self._stamps.extend(items.all_stamps())
        most = self._fullest(new) if new > 1 else 0
        self.expire(items.stamp(-1))
        return max(most, self.held)

    def expire(self, now: float) -> None:
        """Let the items go that are too old, and free their memory once they are the majority."""
        first, stamps = self._first, self._stamps
        if first < self._stop and now - stamps[first] > self.max_age:
            self._first = stop = self._first_fresh(now)
            self.held -= int(np.count_nonzero(self._bounds[first:stop] != GONE))
            self._bounds[first:stop] = GONE
        if 2 * (old := self._first) > self._stop:
            start, self._first, self._stop = self._offsets.item(old), 0, self._stop - old
            self._offsets, self._columns = self._offsets[old:] - start, self._columns[start:].copy()
            self._p, self._bounds = self._p[old:].copy(), self._bounds[old:].copy()
            for column in self._labels, self._positions, self._stamps:
                column.drop_first(old)

    def remove(self, items: Collection[Item]) -> None:
        """Take out those of the items that it has."""
        for item in items:
            i = bisect_left(self._positions, item.position, 0, len(self))
            if i < len(self) and self._positions[i] == item.position:
                self._bounds[i] = GONE
        self.held = int(np.count_nonzero(self.bounds != GONE))

    def _first_fresh(self, now: float) -> int:
        """Return the first item that is not too old. In live use, it is mostly the next one."""
        stamps, first = self._stamps, self._first + 1
        if first == self._stop or now - stamps[first] <= self.max_age:
            return first
        return bisect_left(stamps, -self.max_age, first, self._stop, key=lambda stamp: stamp - now)

    def _fullest(self, new: int) -> int:
        """Return the most items that were fresh together when one of the last `new` arrived."""
        stamps = np.concatenate(self._stamps.parts)[self.bounds != GONE]

        def too_many(n: int) -> bool:
            first = max(len(stamps) - new, n - 1)
            spans = stamps[first:] - stamps[first - n + 1 : len(stamps) - n + 1]
            return bool(spans.min() > self.max_age)

        return bisect_left(range(1, len(stamps) + 1), True, key=too_many)

    def __len__(self) -> int:
        return self._stop

    def __getitem__(self, i: int) -> Item:
        columns = self._columns[self._offsets.item(i) : self._offsets.item(i + 1)].copy()
        label, position, stamp = self._labels[i], self._positions[i], float(self._stamps[i])
        return Item(label, position, self._p.item(i), columns, self.vocabulary, stamp, self._epoch)


def _written(array: NDArray[Any], start: int, stop: int, values: Any) -> NDArray[Any]:
    """Write into an array from `start` up to `stop`, after doubling its room if that is needed."""
    if stop > len(array):
        old, array = array, np.zeros(max(stop, 2 * start), array.dtype)
        array[:start] = old[:start]
    array[start:stop] = values
    return array


class Joined:
    """Sequences laid end to end. A long one is not copied, so a range of a million stays small."""

    def __init__(self) -> None:
        self.starts: list[int] = [0]
        self.parts: list[Any] = [[]]  # the last is always a list of its own

    def extend(self, values: Sequence[Any] | Floats) -> None:
        if len(values) < 64:
            self.parts[-1].extend(values)
        else:
            start = self.starts[-1] + len(self.parts[-1])
            self.starts += [start, start + len(values)]
            self.parts += [values, []]

    def drop_first(self, count: int) -> None:
        part = bisect_right(self.starts, count) - 1
        self.parts = [self.parts[part][count - self.starts[part] :], *self.parts[part + 1 :]]
        self.starts = [0, *(start - count for start in self.starts[part + 1 :])]

    def __getitem__(self, i: int) -> Any:
        part = bisect_right(self.starts, i) - 1
        return self.parts[part][i - self.starts[part]]
