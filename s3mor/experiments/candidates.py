"""The ranker of a backtest: each visit's likeliest items, by what the log knew before it began.

Visits and items go by their numbers in `feed.actions`. Times are in microseconds.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from s3mor.data import Feed
from s3mor.rules import Rules

WINDOW = 1000  # by default, the most visits that give p
PRIOR_IMPRESSIONS = 10  # every item starts with so many, at the overall click rate
NO_LIMIT = 2**62  # longer than any log

Integers = NDArray[np.integer]


class ClickLog:
    """What is within the age limit is on offer. p is the share of recent visits to click it."""

    def __init__(self, feed: Feed, max_age: Any, window: int | None) -> None:
        actions, limit = feed.actions, int(min(Rules(max_age).limit, NO_LIMIT))
        self.now, published = actions.visit_time.view(np.int64), feed.item_times.view(np.int64)
        by_time = np.argsort(self.now, kind="stable")
        now, place = self.now[by_time], np.argsort(by_time)  # the visits in the order of time

        # An item must arrive strictly before the visit, or its own first click could bring it.
        self.oldest, self.arrived = published.searchsorted([now - limit, now])[:, place]
        self.on_offer = self.arrived - self.oldest
        earliest, self.last = now.searchsorted([now - limit // 3, now])[:, place]
        self.first = np.maximum(self.last - (window or WINDOW), 0 if window else earliest)

        # List the clicks in the order of their visits. Items that have their own p need none.
        clicks, visits = _first_in_each_visit(feed, actions.clicked & (not feed.has_own_p))
        clicks = clicks[np.argsort(place[visits])]
        self.items, self.times = actions.item[clicks], actions.time[clicks].view(np.int64)
        self.starts = np.sort(place[visits]).searchsorted(np.arange(len(now) + 1))

    def likeliest(self, visit: int) -> dict[int, float]:
        """Return the items on offer that a recent visit clicked, each with its p."""
        first, last = self.first[visit], self.last[visit]
        recent = slice(self.starts[first], self.starts[last])
        clicked = self.items[recent][self.times[recent] < self.now[visit]]
        clicked = clicked[(self.oldest[visit] <= clicked) & (clicked < self.arrived[visit])]
        items, counts = np.unique(clicked, return_counts=True)
        return _ranked(items, counts / max(last - first, 1))


class ImpressionLog:
    """What the visit showed is on offer. Its p is its click rate, drawn towards that of all."""

    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        shown, visits = _first_in_each_visit(feed, np.True_)
        self.items = feed.actions.item[shown]
        self.starts = visits.searchsorted(np.arange(len(feed.actions.starts)))
        self.on_offer = np.diff(self.starts)
        self.oldest = self.arrived = np.zeros_like(self.on_offer)  # nothing else is on offer
        self.impressions = Counts(feed, shown)
        self.clicks = Counts(feed, _first_in_each_visit(feed, feed.actions.clicked)[0])

    def likeliest(self, visit: int) -> dict[int, float]:
        """Return the items that the site showed in the visit, each with its p."""
        items = self.items[self.starts[visit] : self.starts[visit + 1]]
        if self.feed.has_own_p:
            return _ranked(items, self.feed.items.p[items])
        now = self.feed.actions.visit_time[visit]
        all_clicks, clicks = self.clicks.before(now, items)
        all_impressions, impressions = self.impressions.before(now, items)
        prior_clicks = PRIOR_IMPRESSIONS * all_clicks / max(all_impressions, 1)
        return _ranked(items, (clicks + prior_clicks) / (impressions + PRIOR_IMPRESSIONS))


class Counts:
    """Some of the actions, sorted so that those before any time can be counted by bisection."""

    def __init__(self, feed: Feed, actions: Integers) -> None:
        actions = actions[np.argsort(feed.actions.time[actions])]
        self.times, items = feed.actions.time[actions], feed.actions.item[actions]
        # One key sorts them by item, and then by their place in time.
        self.keys = np.sort(items.astype(np.int64) * len(actions) + np.arange(len(actions)))

    def before(self, now: np.datetime64, items: Integers) -> tuple[int, Integers]:
        """Count those strictly before `now`: all of them, and those on each of the items."""
        total = int(self.times.searchsorted(now))
        first_keys = items.astype(np.int64) * len(self.times)
        start, stop = self.keys.searchsorted([first_keys, first_keys + total])
        return total, stop - start


class Backlog:
    """Sorted runs of (−p, −item), merged lazily, so that no visit passes over what is gone."""

    def __init__(self) -> None:
        self.heap: list[tuple[tuple[float, int], Iterator[Any]]] = []

    def add(self, run: Iterable[tuple[float, int]]) -> None:
        rest = iter(run)
        if head := next(rest, None):
            heapq.heappush(self.heap, (head, rest))

    def best(self, count: int, allowed: Callable[[int], bool]) -> dict[int, float]:
        """Return the likeliest items with their p. One that is not allowed is dropped for good."""
        found: list[tuple[float, int]] = []
        while self.heap and len(found) < count:
            head, rest = heapq.heappop(self.heap)
            self.add(rest)
            if allowed(-head[1]):
                found.append(head)
        self.add(found)
        return {-item: -p for p, item in found}


def _first_in_each_visit(feed: Feed, chosen: Any) -> tuple[Integers, Integers]:
    """Return the first of the `chosen` actions on each item in each visit, and those visits."""
    rows = np.flatnonzero(chosen & (feed.actions.item >= 0))
    visits = feed.actions.visit()[rows].astype(np.int64)
    _, first = np.unique(visits * len(feed.items) + feed.actions.item[rows], return_index=True)
    return rows[first], visits[first]


def _ranked(items: Integers, p: Any) -> dict[int, float]:
    """Rank by p. Among equals, the later position is the newer item, or else the later row."""
    order = np.lexsort((items, p))[::-1]
    return dict(zip(items[order].tolist(), p[order].tolist(), strict=True))
