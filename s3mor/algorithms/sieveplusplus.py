"""Sieve++, restarted after each visit: the first of the paper's two baselines."""

import math
import sys
from dataclasses import dataclass, field

from s3mor import _validate
from s3mor.algorithms.base import Algorithm
from s3mor.items import Item, ItemBatch
from s3mor.objectives.base import Objective
from s3mor.rules import Rules

MAX_SIEVES = 20_000


@dataclass(slots=True)
class Sieve:
    threshold: float
    f: Objective  # with what has been shown added, and the sieve's items
    items: list[Item] = field(default_factory=list)
    value: float = 0.0


class SievePlusPlus(Algorithm):
    """Fill one set for each of a range of thresholds, show the best, and start again.

    **Guarantee.** Each slate gains at least 1/2 − ε of what the best k items since the last visit
    would. Older items are forgotten, so over T visits the ratio is only of the order of 1/T.

    **Costs.** O(k/ε) items held besides those shown; one oracle call for each open sieve and one
    more for an item, O(log(k)/ε) in all, and one for each sieve at a visit.

    This is the algorithm of Kazemi, Mitrovic, Zadimoghaddam, Lattanzi and Karbasi (2019), adapted
    as in Wang, Tu, Oettershagen and Gionis (2025).

    Parameters
    ----------
    k
        The most items that one visit shows.
    epsilon
        The thresholds are the powers of 1 + ε. About ln(2k)/ε are live, which may be up to 20,000.
    objective
        What to maximize. By default, :class:`ExpectedCoverage`.
    rules
        A site's :class:`Rules`. Old items leave the sieves, and Δ and LB are then taken afresh.

    Examples
    --------
    >>> sieve = SievePlusPlus(k=1)
    >>> sieve.add("derby", "sport", 0.25)
    >>> sieve.add("biennale", {"art", "film"}, 0.5)
    >>> sieve.visit(), sieve.visit()
    (['biennale'], [])
    """

    def __init__(
        self,
        k: int,
        epsilon: float = 0.1,
        *,
        objective: Objective | None = None,
        rules: Rules | None = None,
    ) -> None:
        super().__init__(k, objective=objective, rules=rules)
        self.epsilon = _validate.fraction("epsilon", epsilon)
        self._most_sieves = math.log(2 * self.k) / math.log1p(self.epsilon)
        cause = f"k={k} and epsilon={epsilon}"
        _validate.within_limit(cause, self._most_sieves, "sieves", MAX_SIEVES)
        self._restart()

    def _restart(self) -> None:
        self.sieves: dict[int, Sieve] = {}  # sieve i has the threshold (1 + ε)^i
        self._open: list[Sieve] = []  # those that are not full, the lowest threshold first
        self._best_single = self._best_value = 0.0  # Δ and LB
        self._tuned = False  # whether the sieves, and `_open`, have caught up with the last item

    def on_item(self, item: Item) -> None:
        """Put the item in each open sieve whose threshold it reaches."""
        alone = self.shown.gain(item)
        if alone > self._best_single:
            self._best_single, self._tuned = alone, False
        self._move_thresholds()
        self.tally.calls += len(self._open)
        best, filled = self._best_value, False
        for sieve in self._open:
            if alone < sieve.threshold:  # and so it misses the higher ones too
                break
            if (gain := sieve.f.gain(item)) >= sieve.threshold:
                sieve.items.append(item)
                sieve.f.add(item)
                sieve.value += gain
                best = sieve.value if sieve.value > best else best
                filled = filled or len(sieve.items) == self.k
        if filled or best > self._best_value:
            self._best_value, self._tuned = best, False

    def skip_ahead(self, items: ItemBatch, start: int) -> int:
        """Skip the items that neither raise Δ nor reach the lowest open threshold."""
        self._move_thresholds()  # as `on_item` would for a skipped item
        lowest = self._open[0].threshold if self._open else math.inf
        bar = min(lowest, math.nextafter(self._best_single, math.inf))
        return self.pass_over(items, start, bar, calls_each=1 + len(self._open))

    def on_visit(self) -> list[Item]:
        self.tally.calls += len(self.sieves)
        best = max(self.sieves.values(), key=lambda sieve: sieve.value).items if self.sieves else []
        self._restart()
        return best

    def on_expiry(self) -> float:
        held = {item for sieve in self.sieves.values() for item in sieve.items}
        left = set(filter(self.allowed, held))
        if old := held - left:
            shown = self.shown.uncounted()
            for sieve in self.sieves.values():
                if not old.isdisjoint(sieve.items):
                    sieve.items = [item for item in sieve.items if item in left]
                    sieve.f, sieve.value = shown.plus(sieve.items), shown.value(sieve.items)
                    self.tally.calls += 1
            self._best_single = max(map(self.shown.gain, left), default=0.0)
            self._best_value = max(sieve.value for sieve in self.sieves.values())
            self._tuned = False
        return min((item.stamp for item in left), default=math.inf)

    def items_held(self) -> int:
        return sum([len(sieve.items) for sieve in self.sieves.values()])

    def _move_thresholds(self) -> None:
        """Keep one sieve for each power of 1 + ε from max(Δ, LB)/(2k(1 + ε)) up to Δ."""
        if not self._tuned:
            base, high, old = 1 + self.epsilon, self._best_single, self.sieves
            powers = _powers_between(base, max(high, self._best_value) / (2 * self.k) / base, high)
            if [*powers] != [*old]:
                self.sieves = {
                    i: old.get(i) or Sieve(base**i, self.shown.uncounted()) for i in powers
                }
            self._open = [sieve for sieve in self.sieves.values() if len(sieve.items) < self.k]
            self._tuned = True

    def _states_needed(self, arriving: int) -> float:
        return self._most_sieves


def _powers_between(base: float, low: float, high: float) -> range:
    """Return the i with low ≤ base**i ≤ high. Powers too small for a float are left out."""
    low = max(low, sys.float_info.min)
    if high < low:
        return range(0)
    # A logarithm may be off in its last bit, so the powers themselves decide.
    first, last = round(math.log(low, base)), round(math.log(high, base))
    return range(first + (base**first < low), last + (base**last <= high))
