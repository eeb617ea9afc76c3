"""The exact offline optimum of a small stream, by branch and bound."""

import math
from dataclasses import dataclass

from s3mor import _validate
from s3mor.algorithms.clock import key_of
from s3mor.objectives.base import Objective
from s3mor.objectives.coverage import check_weights, metered
from s3mor.rules import Rules, checked_rules
from s3mor.stream import Stream

MAX_COPIES = 500
MAX_SOLUTIONS = 10_000_000


@dataclass(frozen=True, kw_only=True)
class Optimum:
    """What :func:`optimum` found.

    Attributes
    ----------
    slates : list of list of int
        For each visit, the positions in the stream of the items to show, in ascending order.
    coverage : float
        The objective's value for all of them. An item in two slates counts twice.
    """

    slates: list[list[int]]
    coverage: float


def optimum(
    stream: Stream, k: int, *, objective: Objective | None = None, rules: Rules | None = None
) -> Optimum:
    """Return the best slates for someone who knows the whole stream in advance.

    The result is exact, up to a relative rounding error of 10⁻¹². The problem is NP-hard, so a
    stream is refused at once, with a ValueError, if its slates hold more than 500 copies together,
    or if there are more than 10⁷ solutions to compare. Those are counted as the ways to fill the
    slates, or as the multisets of that many copies, whichever are fewer. With all visits at the
    end, that admits 40 items for six copies, or 20 items for nine. Near the limit a search takes
    seconds, or minutes if little can be ruled out.
    For larger streams, use :func:`upper_bound`.

    Parameters
    ----------
    stream
        The items and the visits.
    k
        The most items that one visit shows.
    objective
        What to maximize. By default, :class:`ExpectedCoverage`. The search relies on its being
        monotone and submodular.
    rules
        A site's :class:`Rules`, which the slates then keep to.

    Examples
    --------
    >>> import s3mor
    >>> stream = s3mor.Stream.from_triples([("a", 1, False), ("b", 1, True), ({"a", "c"}, 1, True)])
    >>> optimum(stream, k=1)
    Optimum(slates=[[1], [2]], coverage=3.0)
    """
    _validate.instance("stream", stream, Stream, "a Stream")
    k = _validate.positive_integer("k", k)
    empty = metered(objective)
    check_weights(empty, stream.topic_names)
    rules = checked_rules(rules)
    windows = stream.windows(rules)
    _check_size(windows, k, rules)
    search = (_RuledSearch if rules.forbids_anything else _Search)(stream, windows, k, empty, rules)
    search.extend(empty, 0.0, len(search.items))
    return search.best


def _check_size(windows: list[range], k: int, rules: Rules) -> None:
    too_large = "the stream is too large for the exact optimum (use upper_bound): it"
    sizes = [min(k, len(window)) for window in windows]
    items, copies = _covered(windows), sum(sizes)
    _validate.within_limit(too_large, copies, "copies in its slates", MAX_COPIES)
    solutions = math.prod(map(math.comb, map(len, windows), sizes))
    if not rules.repeats:
        solutions = min(solutions, math.comb(items, min(copies, items // 2)))
    elif rules.limit == math.inf:
        solutions = min(solutions, math.comb(max(items, 1) + copies - 1, copies))
    _validate.within_limit(too_large, solutions, "solutions compared", MAX_SOLUTIONS)


def _covered(windows: list[range]) -> int:
    """Count the items that some visit may show."""
    stops = [0, *(window.stop for window in windows)]
    return sum(
        len(range(max(w.start, seen), w.stop)) for w, seen in zip(windows, stops, strict=False)
    )


class _Search:
    """Meets each multiset of items once, by choosing its copies from the latest item back.

    A slate that may show an item may show all the earlier ones too. So nothing is lost by giving
    each copy to the slate with the most room, and no other placing need be tried.
    """

    def __init__(
        self, stream: Stream, windows: list[range], k: int, empty: Objective, rules: Rules
    ) -> None:
        self.items = [stream[i] for i in range(windows[-1].stop if windows else 0)]
        self.windows, self.repeats = windows, rules.repeats
        self.room = [min(k, len(window)) for window in windows]
        self.slates: list[list[int]] = [[] for _ in windows]
        self.ceiling = empty.value(self.items[i] for window in windows for i in window)
        self.best = Optimum(slates=[], coverage=0.0)
        self.to_beat = -math.inf

    def extend(self, state: Objective, value: float, stop: int) -> None:
        """Try every promising way to fill the slates with items from before position `stop`."""
        if self._improves(value):
            self.best = Optimum(slates=[slate[::-1] for slate in self.slates], coverage=value)
            self.to_beat = value * (1 + 1e-12)
        if not any(self.room):
            return
        gains = [state.gain(item) for item in self.items[:stop]]
        for bound, i, t in sorted(self._branches(gains), key=lambda branch: -branch[0]):
            if min(value + bound, self.ceiling) <= self.to_beat:
                return
            after = state.copy()
            after.add(self.items[i])
            self.slates[t].append(i)
            self.room[t] -= 1
            self.extend(after, value + gains[i], i + self.repeats)
            self.room[t] += 1
            self.slates[t].pop()

    def _improves(self, value: float) -> bool:
        """Tell whether the slates are the best so far. f is monotone, so only full ones count."""
        return not any(self.room)

    def _branches(self, gains: list[float]) -> list[tuple[float, int, int]]:
        """List each (bound, item, slate) that can come next.

        By submodularity, the copies still to choose add at most the sum of their present gains.
        """
        largest = _largest_sums(gains, max(self.room))
        roomy = sorted((t for t, n in enumerate(self.room) if n), key=lambda t: -self.room[t])
        branches = []
        for i, bound in enumerate(gains):
            taker = None
            for t in roomy:
                room, stop = self.room[t], min(self.windows[t].stop, i + 1)
                if i in self.slates[t]:
                    stop = i
                elif taker is None and i < stop:
                    taker, room, stop = t, room - 1, i
                bound += largest[room][stop]
            if taker is not None and bound > -math.inf:
                branches.append((bound, i, taker))
        return branches


class _RuledSearch(_Search):
    """Under a site's rules, slates may stay short, and each visit has its own window.

    With no repeats, an item goes to the latest slate that can take it, which leaves the earlier
    slates to the earlier items. With repeats, every slate is tried.
    """

    def _improves(self, value: float) -> bool:
        return value > self.to_beat

    def _branches(self, gains: list[float]) -> list[tuple[float, int, int]]:
        branches, held = [], [self.items[i] for slate in self.slates for i in slate]
        banned = set() if self.repeats else set(map(key_of, held))
        for i, gain in enumerate(gains):
            if banned and key_of(self.items[i]) in banned:
                continue
            # The copies of one item are placed from the latest slate back.
            placed = next((t for t, slate in enumerate(self.slates) if i in slate), len(self.room))
            takers = [t for t in range(placed) if self.room[t] and i in self.windows[t]]
            for t in takers if self.repeats else takers[-1:]:
                rest = [
                    sorted(gains[window.start : min(window.stop, i + (self.repeats and u < t))])
                    for u, window in enumerate(self.windows)
                ]
                rooms = [room - (u == t) for u, room in enumerate(self.room)]
                bound = sum(sum(own[::-1][:room]) for own, room in zip(rest, rooms, strict=True))
                if not self.repeats:
                    bound = min(bound, sum(sorted(gains[:i], reverse=True)[: sum(rooms)]))
                branches.append((gain + bound, i, t))
        return branches


def _largest_sums(gains: list[float], most: int) -> list[list[float]]:
    """Return the sum of the m largest of the first n gains at [m][n], or −∞ if n < m."""
    sums = [[0.0] * (len(gains) + 1)]
    for _ in range(most):
        row = [-math.inf]
        for fewer, gain in zip(sums[-1], gains, strict=False):
            row.append(max(row[-1], fewer + gain))
        sums.append(row)
    return sums
