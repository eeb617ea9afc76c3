"""The best slates when each copy of an item has a fixed price: the linear step of the bound."""

import heapq
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from s3mor.items import Floats, Offsets
from s3mor.jit import kernel, scanning_kernel, uint64
from s3mor.rules import Rules
from s3mor.stream import Stream

Showing = tuple[Offsets, Offsets]  # the items shown, and how often each is


def best_showing(stream: Stream, k: int, rules: Rules) -> Callable[[Floats], Showing]:
    """Return the function from the items' prices to the allowed slates of highest total price."""
    if not rules.forbids_anything:
        return lambda prices: _top_k_per_visit(prices, stream.visit_counts, k)
    starts, stops = np.array([(w.start, w.stop) for w in stream.windows(rules)], np.int64).T.copy()
    if rules.repeats:
        return lambda prices: _top_k_per_window(prices, starts, stops, k)
    # The items between two cuts can all be shown at the same visits, from `first` up to `last`.
    cuts = np.unique([starts, stops])
    first, last = (np.searchsorted(ends, cuts[:-1], side="right") for ends in (stops, starts))
    return lambda prices: _top_once_each(prices, cuts, first * np.int64(k), last * np.int64(k))


@scanning_kernel
def largest(values: Floats, start: int, stop: int, count: int) -> list[int]:
    """Return the indices of the `count` largest values, in order. Of equals, the earliest leads."""
    leaders, bar = [(-np.inf, 0)] * max(count, 1), -np.inf
    for index in range(start, stop):
        if values[uint64(index)] > bar:
            heapq.heapreplace(leaders, (values[index], -index))
            bar = leaders[0][0]
    ascending = [heapq.heappop(leaders) for _ in range(count)]
    return [-negated for value, negated in ascending[::-1] if value > -np.inf]


@kernel
def _top_k_per_visit(prices: Floats, visits: NDArray[np.intp], k: int) -> Showing:
    """Show the k items of highest price so far at each visit."""
    copies = np.zeros(len(prices), np.int64)
    leaders = [(0.0, -1, 0)] * k  # a heap of (price, item, visits before it), the cheapest on top
    served = 0
    for i in range(len(prices)):
        if prices[i] > leaders[0][0]:
            _, dropped, since = heapq.heapreplace(leaders, (prices[i], i, served))
            if dropped >= 0:
                copies[dropped] = served - since
        served += int(visits[i])
    for _, kept, since in leaders:
        if kept >= 0:
            copies[kept] = served - since
    chosen = np.flatnonzero(copies)
    return chosen, copies[chosen]


@kernel
def _top_k_per_window(prices: Floats, starts: Offsets, stops: Offsets, k: int) -> Showing:
    copies = np.zeros(len(prices), np.int64)
    for visit in range(len(starts)):
        for i in largest(prices, starts[visit], stops[visit], k):
            copies[i] += prices[i] > 0
    chosen = np.flatnonzero(copies)
    return chosen, copies[chosen]


@kernel
def _top_once_each(prices: Floats, cuts: Offsets, opens: Offsets, closes: Offsets) -> Showing:
    """Take items from the highest price down, each if all those taken can still have a place.

    The places of all the slates are numbered in a row, and the items of group g may have those from
    `opens[g]` up to `closes[g]`. The sets that fit form a matroid, so this greedy choice is exact.
    """
    contenders = []
    for g in range(len(opens)):
        most = min(closes[g] - opens[g], cuts[g + 1] - cuts[g])
        for i in largest(prices, cuts[g], cuts[g + 1], most):
            if prices[i] > 0:
                contenders.append((-prices[i], i, g))
    heapq.heapify(contenders)
    taken, full = np.zeros(len(opens), np.int64), np.zeros(len(opens), np.bool_)
    copies = np.zeros(len(prices), np.int64)
    while contenders:
        _, i, g = heapq.heappop(contenders)
        if not full[g]:
            taken[g] += 1
            full[g] = not _fit(taken, opens, closes)
            taken[g] -= full[g]
            copies[i] = not full[g]
    chosen = np.flatnonzero(copies)
    return chosen, copies[chosen]


@kernel
def _fit(taken: Offsets, opens: Offsets, closes: Offsets) -> bool:
    """Give each group the earliest places left. Both ends only rise, so no order does better."""
    place = 0
    for g in range(len(taken)):
        place = max(place, opens[g]) + taken[g]
        if place > closes[g]:
            return False
    return True
