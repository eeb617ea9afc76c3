"""Items in their true order, and each user's true visits."""

from __future__ import annotations

import datetime
import warnings
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from s3mor import _validate
from s3mor.data.actions import NO_ITEM, Actions, Times
from s3mor.data.chance import WHO, generator, uniform_p
from s3mor.data.clicks import ClickModel
from s3mor.items import Floats
from s3mor.stream import Stream
from s3mor.times import check_unit, in_microseconds

LONGEST_GAP = 2**62  # microseconds; longer than any log


class Feed:
    """Items in the order of their times, and a log of when each user was active.

    :func:`s3mor.read_feed` makes one from two tables, and :func:`load_feed` returns the book's.

    A visit is an action that is the user's first, or comes more than 30 minutes (the gap) after
    their last. An item has arrived if its time is not later than the visit's. Every visit is
    served, also when nothing new has arrived, but one before the first item is left out.

    Attributes
    ----------
    users : list
        The users' ids, sorted.

    Examples
    --------
    >>> from s3mor.data import load_feed
    >>> feed = load_feed("movielens")
    >>> len(feed.users)
    671
    >>> [user] = feed.sample(1, least=5, most=5)
    >>> len(feed.stream(user)), len(feed.visit_times(user))
    (9066, 5)
    """

    hindsight = ""  # why no backtest may run, if a reader gave the items what came after a visit

    def __init__(
        self,
        topics: Any,
        item_times: ArrayLike,
        users: ArrayLike,
        action_times: ArrayLike,
        *,
        action_items: ArrayLike | None = None,
        clicked: ArrayLike | None = None,
        p: ArrayLike | None = None,
        ids: Sequence[Any] | None = None,
        topic_names: Iterable[Hashable] | None = None,
        gap: float | datetime.timedelta | np.timedelta64 = 30,
        seed: int | None = 0,
        name: str = "feed",
        title: str | None = None,
    ) -> None:
        # Not public, and so not checked again.
        # `topics`, `item_times`, `p` and `ids` have an entry for each item. `users`,
        # `action_times`, `action_items` and `clicked` have one for each action. An action's item is
        # a row of `topics`, or UNKNOWN_ITEM, or NO_ITEM. Only a log of impressions has `clicked`,
        # which is False for a miss. Times are datetime64 in one zone, and a bare `gap` is minutes.
        self.name = name
        self.title = name if title is None else title
        pause, seed = _gap(gap), _validate.random_seed(seed)
        self._seed = int(np.random.default_rng().integers(2**63)) if seed is None else seed

        published = in_microseconds("item_times", np.asarray(item_times))
        when = in_microseconds("action_times", np.asarray(action_times))
        if not len(published) or not len(when):
            raise ValueError("a feed needs at least one item and one action")
        order = np.argsort(published, kind="stable")
        self.item_times = published[order]
        nothing = np.zeros(len(order), bool)
        self.items = Stream(
            sparse.csr_array(topics)[order],
            nothing if p is None else np.asarray(p)[order],
            nothing,
            ids=None if ids is None else [ids[row] for row in order.tolist()],
            topic_names=topic_names,
            times=self.item_times,
        )

        # Users are numbered in the order of their ids, so that the order of rows changes nothing.
        who, names = pd.factorize(pd.Series(users, copy=False), sort=True)
        self.users: list[Any] = names.tolist()
        positions = np.full(len(when), NO_ITEM, np.int32)
        if action_items is not None:
            rows = np.asarray(action_items)
            positions[:] = np.where(rows < 0, rows, np.argsort(order)[rows.clip(min=0)])
        self.actions = Actions(who, when, positions, clicked, pause)
        visitors, times = self.actions.visit_user, self.actions.visit_time
        served = times >= self.item_times[0]
        if not served.all():
            warnings.warn(
                f"left out {len(served) - served.sum():,} of the {_counted(len(served), 'visit')}, "
                f"for coming before the first item ({pd.Timestamp(self.item_times[0])})",
                stacklevel=3,
            )
        self._times = times[served]  # by user, and then by time
        self.span = times.min(), times.max()  # of the visits
        self.visits = np.bincount(visitors[served].astype(np.intp), minlength=len(self.users))
        self._offsets = np.concatenate([[0], np.cumsum(self.visits)])

        clicks = self.actions.clicked & (self.actions.item >= 0)
        self.has_own_p = p is not None
        self.click_model: ClickModel | None = None
        if clicks.any() and not self.has_own_p:
            pairs = self.actions.user()[clicks], self.actions.item[clicks]
            self.click_model = ClickModel(self.items.topics, *pairs, len(self.users))

    def stream(self, user: Hashable) -> Stream:
        """Return all the items by time, ties in their table's order, with this user's visits.

        Items and visits have their true times, so an age limit is a timedelta.
        The click probabilities are those of the table. Without them, they are
        :ref:`estimated from the clicks <data-clicks>`, or else drawn uniformly from [0, 0.2].

        Parameters
        ----------
        user
            One of ``feed.users``.
        """
        items, visit_times = self.items, self.visit_times(user)
        counts = np.bincount(self._arrived(visit_times) - 1, minlength=len(items))
        if (p := self._p(self.number(user))) is not None:
            names = {"ids": items.packed.ids, "topic_names": items.topic_names}
            items = Stream(items.topics, p, counts, times=self.item_times, **names)
        return items.with_visits(counts, visit_times=visit_times)

    def visit_times(self, user: Hashable) -> Times:
        """Return the times of the user's visits, in order, as an array of ``datetime64`` in UTC.

        Its length is the user's number of visits.

        Parameters
        ----------
        user
            One of ``feed.users``.
        """
        number = self.number(user)
        return self._times[self._offsets[number] : self._offsets[number + 1]].copy()

    def sample(self, n: int, least: int = 1, most: int | None = None, seed: int = 0) -> list[Any]:
        """Return the ids of `n` random users, or of all who qualify if those are fewer.

        Parameters
        ----------
        n
            How many. A larger `n` gives the same users first, and then more.
        least, most
            Only users with so many visits qualify. By default there is no upper limit.
        seed
            Fixes the sample.
        """
        n = _validate.positive_integer("n", n)
        qualify = self.visits >= _validate.positive_integer("least", least)
        if most is not None:
            qualify &= self.visits <= _validate.positive_integer("most", most)
        order = generator(WHO, 0, seed).permutation(len(self.users))
        return [self.users[i] for i in order[qualify[order]][:n].tolist()]

    def median_new_items(self, users: Iterable[Hashable] | None = None, least: int = 2) -> float:
        """Return the median number of items between a visit and the same user's next, or NaN.

        It is over the visits of those of `users`, by default all, who have `least` visits or more.
        """
        wanted = self.visits >= least
        if users is not None:
            wanted &= np.isin(np.arange(len(wanted)), [self.number(user) for user in users])
        who = np.repeat(np.arange(len(wanted)), self.visits)
        keep = (who[1:] == who[:-1]) & wanted[who[1:]]
        new = np.diff(self._arrived(self._times))[keep]
        return float(np.median(new)) if len(new) else np.nan

    def _arrived(self, times: Times) -> NDArray[np.intp]:
        return np.searchsorted(self.item_times, times, side="right")

    def _p(self, number: int) -> Floats | None:
        """Return the user's own click probabilities, or None if all share the table's."""
        if self.click_model is not None:
            return self.click_model.p(number)
        return None if self.has_own_p else uniform_p(len(self.items), number, self._seed)

    @cached_property
    def _numbers(self) -> dict[Any, int]:
        return {user: number for number, user in enumerate(self.users)}

    def number(self, user: Hashable) -> int:
        """Return the user's position in `users`."""
        if user not in self._numbers:
            hint = f"Ids are text here: try {str(user)!r}" if str(user) in self._numbers else None
            raise ValueError(f"{self.name} has no user {user!r}. {hint or 'See feed.users'}.")
        return self._numbers[user]

    def __repr__(self) -> str:
        counts = {"item": len(self.items), "user": len(self.users), "visit": len(self._times)}
        parts = [_counted(n, noun) for noun, n in counts.items()]
        return f"<Feed {self.name}: {', '.join(parts)}>"


def _counted(n: int, noun: str) -> str:
    return f"1 {noun}" if n == 1 else f"{n:,} {noun}s"


def _gap(gap: object) -> np.timedelta64:
    if isinstance(gap, datetime.timedelta | np.timedelta64):
        check_unit("gap", gap)
        minutes = pd.Timedelta(gap).total_seconds() / 60
    elif isinstance(gap, Real) and not isinstance(gap, bool):
        minutes = float(gap)
    else:
        raise TypeError(f"gap must be a number of minutes or a timedelta, not {gap!r}")
    if not minutes >= 0:
        raise ValueError(f"gap must be 0 or more, not {gap}")
    return np.timedelta64(round(min(minutes * 60e6, LONGEST_GAP)), "us")
