"""A catalogue of items, and the paper's way of making one user's stream from it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from s3mor import _validate
from s3mor.data.chance import ORDER, VISITS, WHO, generator, uniform_p
from s3mor.items import Floats
from s3mor.stream import Stream
from s3mor.tables.catalogues import read_catalogue
from s3mor.tables.formats import Form
from s3mor.tables.parts import TableLike


class Dataset:
    """A catalogue of items with topics, from which each user gets a stream.

    :func:`load` returns the book's data sets. One of your own comes from each item's topics, or
    from a file, by :meth:`from_table`.

    Parameters
    ----------
    name
        A short name, for the rows of a table.
    topics
        A matrix of items by topics, dense or sparse, in which nonzero means "covers". Or a list
        with each item's topics, as in ``[["art", "film"], ["sport"]]``. Give numbered topics as
        sets, since lists of numbers that are all of one length look like a matrix.
    ids
        A name for each item, which its streams carry. By default, its row, counted from 0.
    topic_names
        A name for each column of a matrix. By default, its number. Columns are ordered by name.
    title
        A name for figures. By default, `name`.
    factors
        Two matrices, users by rank and items by rank, whose inner products predict ratings.
        Each user's predictions are scaled to fill [0, 0.5], and serve as click probabilities.
        Without factors, each user's probabilities are drawn uniformly from [0, 0.2].
    max_p
        Another upper end for that range, above 0 and at most 1.
    p
        Each item's click probability, if all users are to share them.

    Attributes
    ----------
    name : str
        As given.
    title : str
        As given.
    topics : scipy.sparse.csr_array
        Items by topics, true where the item covers the topic. Treat it as read-only.
    topic_names : tuple
        The name of each column of `topics`.
    ids : sequence
        Each item's name, or its row if no names were given.

    Examples
    --------
    >>> shop = Dataset("shop", [["office"], ["office", "art"], ["art"]], ids=["A", "B", "C"])
    >>> shop
    <Dataset shop: 3 items, 2 topics>
    >>> sorted(shop.stream(user=0, visits=2).ids)
    ['A', 'B', 'C']
    """

    def __init__(
        self,
        name: str,
        topics: Any,
        *,
        ids: Iterable[Any] | None = None,
        topic_names: Iterable[Hashable] | None = None,
        title: str | None = None,
        factors: tuple[ArrayLike, ArrayLike] | None = None,
        max_p: float | None = None,
        p: ArrayLike | None = None,
    ) -> None:
        if p is not None and (factors is not None or max_p is not None):
            raise ValueError("p fixes the click probabilities, so leave out factors and max_p")
        checked = _as_stream(topics, ids, topic_names)
        self._p = None if p is None else _validate.probabilities(p, len(checked))
        self.name = name
        self.title = name if title is None else title
        self.topics: sparse.csr_array = checked.topics.astype(bool)
        self.topic_names = checked.topic_names
        self.ids: Sequence[Any] = checked.ids
        self.factors = None if factors is None else _checked_factors(factors, len(checked))
        self._max_p = (0.2 if factors is None else 0.5) if max_p is None else max_p
        if not 0 < self._max_p <= 1:
            raise ValueError(f"max_p must be above 0 and at most 1, not {max_p}")
        self._last: tuple[tuple[int, int], Stream, NDArray[np.int64]] | None = None

    @classmethod
    def from_table(
        cls,
        source: TableLike,
        *,
        topics: str | int | Sequence[str | int] = "topics",
        p: str | int | None = None,
        id: str | int | None = None,
        topic_separator: str | None = None,
        delimiter: str | None = None,
        encoding: str | None = None,
        header: bool = True,
        name: str | None = None,
        title: str | None = None,
        max_p: float | None = None,
    ) -> Dataset:
        """Read a catalogue from a file or a table, with one item in each row.

        If the table has a column ``p``, all users share those click probabilities. The order and
        the visits are always drawn for each user, so a column ``visit`` is not read.

        Parameters
        ----------
        source, topics, p, id, topic_separator, delimiter, encoding, header
            As for :func:`s3mor.read_stream`.
        name, title, max_p
            As for the class. By default, the name is the file's, or else "table".

        Examples
        --------
        >>> import pandas as pd
        >>> films = pd.DataFrame({"title": ["Up", "Heat"], "genres": ["Comedy|Family", "Crime"]})
        >>> Dataset.from_table(films, topics="genres", id="title", name="films")
        <Dataset films: 2 items, 3 topics>
        """
        form = Form(encoding, delimiter, header)
        matrix, names, ids, own = read_catalogue(source, topics, p, id, topic_separator, form)
        if name is None:
            name = Path(source).name if isinstance(source, str | Path) else "table"
        return cls(name, matrix, ids=ids, topic_names=names, title=title, max_p=max_p, p=own)

    def stream(self, user: int, visits: int, seed: int = 0) -> Stream:
        """Return the whole catalogue in a random order, with visits at random positions.

        The order and the click probabilities depend on `user` and `seed` alone, and a larger
        `visits` adds to the visits of a smaller one. The last shuffle is kept, so asking for the
        same user again is cheap.

        Parameters
        ----------
        user
            A number from 0 on. With `factors`, it picks from a random order of their users,
            which starts again when they run out.
        visits
            The number of visits, at most one for each item.
        seed
            Another seed gives other users, orders and visits.

        Examples
        --------
        >>> Dataset("tiny", np.eye(5)).stream(user=7, visits=2)
        <Stream: 5 items, 5 topics, 2 visits>
        """
        key = _count("user", user), _count("seed", seed)
        if _count("visits", visits) > len(self):
            raise ValueError(
                f"visits must be at most {len(self)}, the items of {self.name}, not {visits}"
            )
        last = self._last
        if last is None or last[0] != key:
            moments = generator(VISITS, *key).permutation(len(self))
            last = self._last = key, self._shuffled(*key), moments
        _, shuffled, moments = last
        mask = np.zeros(len(self), bool)
        mask[moments[:visits]] = True
        return shuffled.with_visits(mask)

    def _shuffled(self, user: int, seed: int) -> Stream:
        order = generator(ORDER, user, seed).permutation(len(self))
        p, nothing = self.click_probabilities(user, seed), np.zeros(len(self), bool)
        stream = Stream(self.topics[order], p[order], nothing, topic_names=self.topic_names)
        if isinstance(self.ids, range):
            stream.packed.ids = Rows(order)
        else:
            stream.packed.ids = tuple(self.ids[row] for row in order.tolist())
        return stream

    def click_probabilities(self, user: int, seed: int) -> Floats:
        """Return a user's click probabilities, in the catalogue's order."""
        if self._p is not None:
            return self._p
        if self.factors is None:
            return uniform_p(len(self), user, seed, self._max_p)
        users, items = self.factors
        who = generator(WHO, 0, seed).permutation(len(users))[user % len(users)]
        predicted = (items * users[who]).sum(axis=1)
        spread = np.ptp(predicted)
        if spread == 0:
            return np.full(len(items), self._max_p / 2)
        # Rounded, because a last bit that differs between machines could change a slate.
        return np.round(self._max_p * (predicted - predicted.min()) / spread, 6)

    def __len__(self) -> int:
        return len(self.ids)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_last": None}  # a worker has no use for the kept shuffle

    def __repr__(self) -> str:
        return f"<Dataset {self.name}: {len(self):,} items, {len(self.topic_names):,} topics>"


class Rows(Sequence[int]):
    """Row numbers as ids. They stay in their array, since a tuple of a million is slow to make."""

    def __init__(self, rows: NDArray[np.int64]) -> None:
        self._rows = rows

    def __getitem__(self, index: Any) -> Any:
        return Rows(self._rows[index]) if isinstance(index, slice) else self._rows.item(index)

    def __iter__(self) -> Iterator[int]:
        return iter(self._rows.tolist())

    def __len__(self) -> int:
        return len(self._rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"Rows({self._rows})"


def _as_stream(topics: Any, ids: Any, topic_names: Any) -> Stream:
    """Make a stream of the items, which checks them and puts their topics in order."""
    if isinstance(topics, str | Path | Mapping):
        raise TypeError(
            "topics must be a matrix, or a list of each item's topics. For a file, use "
            "Dataset.from_table. For a dict, give its values, and its keys as ids."
        )
    if len(getattr(topics, "shape", ())) != 2:
        topics = list(topics)
        if topic_names is None and not _is_matrix(topics):
            for cell in topics:
                if isinstance(cell, str) and set(cell) & set("|,;"):
                    raise ValueError(
                        f"{cell!r} looks like several topics. Split it, or use Dataset.from_table. "
                        "If it is one topic, put it in a list."
                    )
            return Stream.from_triples(((own, 0.0, False) for own in topics), ids=ids)
    nothing = np.zeros(topics.shape[0] if sparse.issparse(topics) else len(topics), bool)
    return Stream(topics, nothing, nothing, ids=ids, topic_names=topic_names)


def _is_matrix(rows: list[Any]) -> bool:
    try:
        array = np.array(rows)
    except ValueError:  # their lengths differ
        return False
    if array.ndim == 2 and array.dtype.kind in "iu" and not np.isin(array, [0, 1]).all():
        raise ValueError(
            "topics could be a matrix of counts, or lists of numbered topics. For the first give "
            "np.array(topics), and for the second a set for each item."
        )
    return array.ndim == 2 and array.dtype.kind in "biuf"


def _count(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if int(value) < 0:
        raise ValueError(f"{name} must not be negative, but it is {value}")
    return int(value)


def _checked_factors(factors: tuple[ArrayLike, ArrayLike], length: int) -> tuple[Floats, Floats]:
    users, items = (np.array(matrix, dtype=np.float64) for matrix in factors)
    if users.ndim != 2 or items.shape != (length, users.shape[1]) or not users.size * items.size:
        raise ValueError(
            f"factors must have the shapes (users, rank) and ({length}, rank), none of them 0, "
            f"not {users.shape} and {items.shape}"
        )
    if not (np.isfinite(users).all() and np.isfinite(items).all()):
        raise ValueError("factors must be finite")
    return users, items
