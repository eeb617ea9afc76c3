"""Every item so far, in compact arrays: what LMGreedy and Likeliest pick from."""

import math
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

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
        """Store the item."""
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
        self._first = 0  # the items before it are too old
        self._offsets, self._columns = array("q", [0]), array("i")
        self._p, self._bounds = array("d"), array("d")
        self._labels, self._positions, self._stamps = Joined(), Joined(), Joined()

    @property
    def arrays(self) -> Arrays:
        offsets = np.asarray(self._offsets)
        return offsets[:-1], offsets[1:], np.asarray(self._columns), np.asarray(self._p)

    @property
    def bounds(self) -> Floats:
        return np.asarray(self._bounds)

    def extend(self, items: ItemBatch) -> int:
        """Let a batch arrive, and return the most items that were held meanwhile."""
        self.vocabulary, self._epoch = items.vocabulary, items.epoch
        start, stop = items.offsets.item(0), items.offsets.item(-1)
        self._offsets.frombytes(
            (items.offsets[1:] + (len(self._columns) - start)).view(np.uint8).data
        )
        self._columns.frombytes(items.columns[start:stop].view(np.uint8).data)
        self._p.frombytes(items.p.view(np.uint8).data)
        self._bounds += array("d", [math.inf]) * len(items)
        self._labels.extend(items.positions if items.ids is None else items.ids)
        self._positions.extend(items.positions)
        self.held += len(items)
        if self.max_age == math.inf:
            self._stamps.extend(items.positions if items.stamps is None else items.stamps)
            return self.held
        self._stamps.extend(items.all_stamps())
        most = self._fullest(len(items)) if len(items) > 1 else 0
        self.expire(items.stamp(len(items) - 1))
        return max(most, self.held)

    def expire(self, now: float) -> None:
        """Let the items go that are too old, and free their memory once they are the majority."""
        first, stamps = self._first, self._stamps
        if first < len(self) and now - stamps[first] > self.max_age:
            self._first = bisect_left(
                stamps, -self.max_age, first, len(self), key=lambda t: t - now
            )
            self.held -= int(np.count_nonzero(self.bounds[first : self._first] != GONE))
            self.bounds[first : self._first] = GONE
        if 2 * (old := self._first) > len(self):
            start, self._first = self._offsets[old], 0
            del self._offsets[:old], self._columns[:start], self._p[:old], self._bounds[:old]
            np.asarray(self._offsets)[:] -= start
            for column in self._labels, self._positions, self._stamps:
                column.drop_first(old)

    def remove(self, items: Collection[Item]) -> None:
        """Take out those of the items that it has."""
        for item in items:
            i = bisect_left(self._positions, item.position, 0, len(self))
            if i < len(self) and self._positions[i] == item.position:
                self._bounds[i] = GONE
        self.held = int(np.count_nonzero(self.bounds != GONE))

    def _fullest(self, new: int) -> int:
        """Return the most items that were fresh together when one of the last `new` arrived."""
        stamps = np.concatenate(self._stamps.parts)[self.bounds != GONE]

        def too_many(n: int) -> bool:
            first = max(len(stamps) - new, n - 1)
            spans = stamps[first:] - stamps[first - n + 1 : len(stamps) - n + 1]
            return bool(spans.min() > self.max_age)

        return bisect_left(range(1, len(stamps) + 1), True, key=too_many)

    def __len__(self) -> int:
        return len(self._p)

    def __getitem__(self, i: int) -> Item:
        columns = np.asarray(self._columns[self._offsets[i] : self._offsets[i + 1]])
        label, position, stamp = self._labels[i], self._positions[i], float(self._stamps[i])
        return Item(label, position, self._p[i], columns, self.vocabulary, stamp, self._epoch)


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
