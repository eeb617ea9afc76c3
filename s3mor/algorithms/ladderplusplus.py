"""Ladder++: this project's own algorithm, with one small pool and slates built at the visit."""

import math
from bisect import bisect_left
from collections.abc import Sequence

from s3mor import _validate
from s3mor.algorithms.base import Algorithm
from s3mor.items import Item, ItemBatch, ItemList
from s3mor.objectives.base import Objective
from s3mor.rules import Rules

POOLS_PER_AGE_LIMIT = 2  # under an age limit, so many pools open in that time


class Pool:
    """Up to `memory` items in order of entry, each with a score.

    Tier θ is what has been shown, and the items that score at least θ. `low` is the lowest score
    of a full pool, and otherwise 0.
    """

    def __init__(self, memory: int, opened: float) -> None:
        self.memory, self.opened, self.low = memory, opened, 0.0
        self.items, self.scores = ItemList(), list[float]()
        self.tiers: dict[float, Objective] = {}  # a cache, from which a tier goes if it changes

    def offer(self, item: Item, shown: Objective) -> None:
        """Climb down the rungs until the item holds its own, and keep it if it beats the lowest."""
        score, theta = shown.gain(item), math.inf
        while self.low < score < theta:
            theta = math.ldexp(0.5, math.frexp(score)[1])  # the largest power of 2 up to the score
            score = (self.tiers.get(theta) or self._tier(theta, shown)).gain(item)
        if score > self.low:
            if len(self.scores) == self.memory:  # of equals, the one that entered last leaves
                self.drop([self.memory - 1 - self.scores[::-1].index(self.low)])
            self._append(item, score)

    def drop(self, places: Sequence[int]) -> None:
        """Take out the items at these ascending places."""
        for place in reversed(places):
            score = self.scores.pop(place)
            del self.items[place]
            self.tiers = {theta: tier for theta, tier in self.tiers.items() if theta > score}
            self.low = 0.0

    def _append(self, item: Item, score: float) -> None:
        self.items.append(item)
        self.scores.append(score)
        self.low = min(self.scores) if len(self.scores) == self.memory else 0.0
        for theta, tier in self.tiers.items():
            if score >= theta:
                tier.add(item)

    def _tier(self, theta: float, shown: Objective) -> Objective:
        above = (e for e, score in zip(self.items, self.scores, strict=True) if score >= theta)
        self.tiers[theta] = shown.plus(self.items if theta <= self.low else above)
        return self.tiers[theta]


class LadderPlusPlus(Algorithm):
    """Keep the best `memory` items, each judged against those about as good, and pick greedily.

    Ladder++ is this project's own work. It is not in the paper, and has not been peer reviewed.

    **Guarantee.** At least 1/(5.61 + 6.43 kT/M) of the optimum, for T visits and M = `memory`.
    It needs no bound on T.

    **Costs.** At most M items held besides those shown. An item takes at most two oracle calls
    more than there are non-empty rungs, and a visit at most kM calls and k such offers.

    Parameters
    ----------
    k
        The most items that one visit shows.
    memory
        The most items in the pool. 2k serves well where many items arrive between visits. For a
        slow feed, or a constant guarantee, take k times the visits expected.
    objective
        What to maximize. By default, :class:`ExpectedCoverage`.
    rules
        A site's :class:`Rules`. With no repeats, a pick is not offered again, and the guarantee
        holds. With an age limit, a new pool opens for each half of it, so up to 3M items are held.
        The guarantee is then against the optimum for half the limit: see :ref:`rules-proofs`.

    Examples
    --------
    >>> ladder = LadderPlusPlus(k=1, memory=2)
    >>> for outlet in "abc":
    ...     ladder.add(f"derby, by {outlet}", "sport", 0.9)
    >>> ladder.add("biennale", "art", 0.5)
    >>> ladder.visit(), ladder.visit()
    (['derby, by a'], ['biennale'])
    """

    def __init__(
        self, k: int, memory: int, *, objective: Objective | None = None, rules: Rules | None = None
    ) -> None:
        super().__init__(k, objective=objective, rules=rules)
        self.memory = _validate.positive_integer("memory", memory)
        self._period = self.rules.limit / POOLS_PER_AGE_LIMIT  # ∞ if there is no age limit
        # Under an age limit, the first item opens a pool of its own.
        self._pools = [Pool(self.memory, -math.inf if self._period < math.inf else 0.0)]

    def on_item(self, item: Item) -> None:
        """Offer the item to the newest pool, after opening one if that is due."""
        if item.stamp - self._pools[-1].opened >= self._period:
            self._pools = [pool for pool in self._pools if pool.scores]
            self._pools.append(Pool(self.memory, item.stamp))
        self._pools[-1].offer(item, self.shown)

    def skip_ahead(self, items: ItemBatch, start: int) -> int:
        """Skip the items that do not beat the lowest score, up to the one that opens a pool."""
        pool = self._pools[-1]
        if items.stamp(-1) - pool.opened >= self._period:
            opens = bisect_left(
                range(len(items)), self._period, key=lambda i: items.stamp(i) - pool.opened
            )
            items = items.between(0, max(start, opens))
        return self.pass_over(items, start, math.nextafter(pool.low, math.inf))

    def on_visit(self) -> list[Item]:
        return self.pick_greedily(item for pool in self._pools for item in pool.items)

    def on_shown(self, slate: list[Item]) -> None:
        """The picks leave their pools. If they may be shown again, they are offered again."""
        picked = set(slate)
        for pool in self._pools:
            places = {e: i for i, e in enumerate(pool.items) if e in picked or not self.allowed(e)}
            pool.drop(list(places.values()))
            pool.tiers.clear()
            for item in slate if self.rules.repeats else ():
                if item in places:
                    pool.offer(item, self.shown)

    def on_expiry(self) -> float:
        now, max_age = self._clock.now, self._clock.max_age
        for pool in self._pools:
            pool.drop([place for place, e in enumerate(pool.items) if now - e.stamp > max_age])
        return min([e.stamp for pool in self._pools for e in pool.items], default=math.inf)

    def items_held(self) -> int:
        return sum([len(pool.scores) for pool in self._pools])
