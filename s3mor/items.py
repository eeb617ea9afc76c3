"""Items as algorithms see them: one at a time, or a batch of them in compact arrays."""

from __future__ import annotations

import copy
import reprlib
from array import array
from bisect import bisect_right
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from numbers import Real
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from s3mor.times import Epoch, to_time

Floats = NDArray[np.float64]
Columns = NDArray[np.int32]
Offsets = NDArray[np.int64]
# Items as a kernel takes them: starts, stops, columns, p. Item i has columns[starts[i]:stops[i]].
Arrays = tuple[Any, Any, Any, Any]

# The concrete types come first, since they are quicker to test for.
NUMBER, TEXT, MANY = (int, Real), (str, bytes), (set, list, tuple, Iterable)
SELF_ORDERED = {str}, {int}  # topics of one of these types need no key to be sorted


def topic_order(topic: Hashable) -> tuple[int, Any]:
    """Sort key for topics of any type.

    An item's topics are always summed in this order. Rounding then depends neither on how they
    were listed nor on Python's string hashes, which change from process to process.
    """
    if isinstance(topic, str):
        return 1, topic
    return (0, topic) if isinstance(topic, NUMBER) else (2, repr(topic))


class Vocabulary:
    """Numbers the topics: topic `names[c]` has column c in every array. It only ever grows."""

    def __init__(self, names: Sequence[Hashable] = ()) -> None:
        self.names = list(names)
        self._column = {name: c for c, name in enumerate(self.names)}

    def __deepcopy__(self, memo: object) -> Vocabulary:
        return self  # states recognize their vocabulary by identity

    def columns(self, topics: Any, position: int) -> list[int]:
        """Return the columns of one item's topics, giving new topics the next free ones."""
        if topics is None:
            raise TypeError(f"topics is None at position {position}; use [] for no topics")
        if isinstance(topics, TEXT) or not isinstance(topics, MANY):
            topics = [topics]
        elif isinstance(topics, Iterator):
            topics = list(topics)
        try:
            unique: set[Any] = set(topics)
            alike = set(map(type, unique)) in SELF_ORDERED
            distinct = sorted(unique) if alike else sorted(unique, key=topic_order)
        except TypeError as error:
            raise TypeError(
                f"topics must be hashable, but at position {position}: {error}"
            ) from None
        if unique <= {0, 1} or hasattr(topics, "keys"):
            refuse_one_hot(topics, f"at position {position}")
        if None in (columns := [*map(self._column.get, distinct)]):
            self._learn([topic for topic in distinct if topic not in self._column], position)
            return [self._column[topic] for topic in distinct]
        return columns  # type: ignore[return-value]

    def _learn(self, new: list[Any], position: int) -> None:
        if any(isinstance(topic, float | np.floating) and np.isnan(topic) for topic in new):
            raise ValueError(f"topics holds NaN at position {position}; use [] for no topics")
        for topic in new:  # in this order, so that no Ctrl-C leaves a column without its name
            self.names.append(topic)
            self._column[topic] = len(self.names) - 1


def refuse_one_hot(topics: Collection[Any], where: str) -> None:
    """Refuse marks for "covers" and "does not cover", which would be taken for topics' names."""
    if isinstance(topics, Mapping):
        marks = any(isinstance(mark, Real | np.bool_) and mark == 0 for mark in topics.values())
    else:
        unique = set(topics)
        truths = any(isinstance(topic, bool | np.bool_) for topic in unique)
        marks = unique <= {0, 1} and len(topics) > 1 and (truths or len(unique) < len(topics))
    if marks:
        raise ValueError(
            f"the topics {where} are {reprlib.repr(topics)}, which looks like a one-hot row. "
            "Give each topic that the item covers once, as in np.flatnonzero(row), or give the "
            "whole matrix to Stream."
        )


class Item:
    """One item, as objectives and algorithms receive it. Treat it as read-only.

    Items are made by a :class:`Stream` (``stream[3]``) or by :meth:`Algorithm.add`.

    Attributes
    ----------
    position : int
        How many items came before it.
    p : float
        The probability that the user clicks it when it is shown.

    Examples
    --------
    >>> import s3mor
    >>> s3mor.Stream.from_triples([({"tennis", "sport"}, 0.3, True)])[0]
    Item(id=0, topics=('sport', 'tennis'), p=0.3)
    """

    __slots__ = ("columns", "epoch", "label", "p", "position", "stamp", "vocabulary")

    def __init__(
        self, label: Any, position: int, p: float, columns: Columns, vocabulary: Vocabulary,
        stamp: float | None = None, epoch: Epoch = None,
    ) -> None:  # fmt: skip
        self.label = label  # what `visit` returns for it
        self.position = position
        self.p = p
        self.columns = columns
        self.vocabulary = vocabulary
        self.stamp = position if stamp is None else stamp
        self.epoch = epoch

    @property
    def id(self) -> Any:
        """The name that the caller gave it, or else its position."""
        return self.label.id if isinstance(self.label, Item) else self.label

    @property
    def time(self) -> Any:
        """When it arrived, or else its position."""
        return to_time(self.stamp, self.epoch)

    @property
    def topics(self) -> tuple[Any, ...]:
        """Its topics, sorted, each once."""
        names = self.vocabulary.names
        return tuple(names[c] for c in self.columns.tolist())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Item):
            return NotImplemented
        return self.position == other.position and self.vocabulary is other.vocabulary

    def __hash__(self) -> int:
        return self.position

    def __deepcopy__(self, memo: dict[int, Any]) -> Item:
        # Only a copy of an algorithm has a vocabulary of its own, and so needs new items.
        vocabulary = memo.get(id(self.vocabulary), self.vocabulary)
        label = copy.deepcopy(self.label, memo) if isinstance(self.label, Item) else self.label
        if vocabulary is self.vocabulary and label is self.label:
            return self
        return Item(label, self.position, self.p, self.columns, vocabulary, self.stamp, self.epoch)

    def __repr__(self) -> str:
        return f"Item(id={self.id!r}, topics={self.topics!r}, p={self.p!r})"


class ItemBatch:
    """A batch of items in CSR form: item i covers `columns[offsets[i]:offsets[i + 1]]`."""

    def __init__(
        self,
        offsets: Offsets,
        columns: Columns,
        p: Floats,
        positions: Sequence[int],
        ids: Sequence[Any] | None,
        vocabulary: Vocabulary,
        stamps: Floats | None = None,
        epoch: Epoch = None,
    ) -> None:
        self.offsets = offsets
        self.columns = columns
        self.p = p
        self.positions = positions
        self.ids = ids  # None where the positions serve as ids
        self.vocabulary = vocabulary
        self.stamps = stamps  # None where the positions serve as times
        self.epoch = epoch
        self.arrays: Arrays = offsets, offsets[1:], columns, p

    @classmethod
    def of(cls, item: Item) -> ItemBatch:
        """Return a batch of one item."""
        stamps = None if item.stamp is item.position else np.array([item.stamp], float)
        return cls(
            _offsets_of_one(len(item.columns)), item.columns, np.array([item.p]), [item.position],
            [item.label], item.vocabulary, stamps, item.epoch,
        )  # fmt: skip

    def between(self, start: int, stop: int) -> ItemBatch:
        """Return a view of the items from `start` up to, but without, `stop`."""
        return ItemBatch(
            self.offsets[start : stop + 1],
            self.columns[: self.offsets[stop]],
            self.p[start:stop],
            self.positions[start:stop],
            None if self.ids is None else self.ids[start:stop],
            self.vocabulary,
            None if self.stamps is None else self.stamps[start:stop],
            self.epoch,
        )

    def stamp(self, i: int) -> float:
        return self.positions[i] if self.stamps is None else self.stamps.item(i)

    def count_within(self, origin: float, span: float) -> int:
        """Count the leading items whose stamps are at most `span` after `origin`."""
        return bisect_right(range(len(self)), span, key=lambda i: self.stamp(i) - origin)

    def all_stamps(self) -> Floats:
        if self.stamps is not None:
            return self.stamps
        if isinstance(self.positions, range):
            return np.arange(self.positions.start, self.positions.stop, dtype=float)
        return np.array(self.positions, float)

    def __len__(self) -> int:
        return len(self.p)

    def __getitem__(self, i: int) -> Item:
        position = self.positions[i]
        # A copy, so that keeping one item does not keep the whole batch alive.
        columns = self.columns[self.offsets.item(i) : self.offsets.item(i + 1)].copy()
        name = position if self.ids is None else self.ids[i]
        stamp = None if self.stamps is None else self.stamps.item(i)
        return Item(name, position, self.p.item(i), columns, self.vocabulary, stamp, self.epoch)

    def __iter__(self) -> Iterator[Item]:
        return map(self.__getitem__, range(len(self)))


class ItemList:
    """A list of items that also keeps their arrays, so that a kernel can loop over it.

    It has ``append``, ``del``, ``len`` and indexing.
    """

    def __init__(self, items: Iterable[Item] = ()) -> None:
        self.items: list[Item] = []
        self.vocabulary = Vocabulary()
        self.arrays: Arrays = array("q"), array("q"), array("i"), array("d")
        self._deleted = 0  # items whose columns are still there
        for item in items:
            self.append(item)

    def append(self, item: Item) -> None:
        items, (starts, stops, columns, p) = self.items, self.arrays
        if items and item is items[-1]:  # another copy, which shares its columns
            starts.append(starts[-1])
            stops.append(stops[-1])
        else:
            if item.vocabulary is not self.vocabulary:
                same_stream(item.vocabulary, self.vocabulary if items else item.vocabulary)
                self.vocabulary = item.vocabulary
            starts.append(len(columns))
            columns.frombytes(item.columns.tobytes())
            stops.append(len(columns))
        p.append(item.p)
        items.append(item)

    def __delitem__(self, i: int) -> None:
        starts, stops, _, p = self.arrays
        del starts[i], stops[i], p[i], self.items[i]
        self._deleted += 1
        if self._deleted > 16 * len(p):
            self.arrays, self._deleted = ItemList(self.items).arrays, 0

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, i: int) -> Item:
        return self.items[i]

    def __iter__(self) -> Iterator[Item]:
        return iter(self.items)


class Items(Protocol):
    """What an objective's loops take: an ItemBatch, an ItemList, or LMGreedy's archive."""

    vocabulary: Vocabulary

    @property
    def arrays(self) -> Arrays: ...
    def __len__(self) -> int: ...
    def __getitem__(self, i: int) -> Item: ...


@lru_cache(maxsize=256)
def _offsets_of_one(topics: int) -> Offsets:
    return np.array([0, topics], np.int64)


def same_stream(one: Vocabulary | None, other: Vocabulary | None) -> None:
    """Refuse to hold items together whose topics are numbered differently."""
    if one is not other:
        raise ValueError("an algorithm cannot mix items of two streams; make a new one")
