"""Preemption, restarted after each visit: the second of the paper's two baselines."""

import math

from s3mor.algorithms.base import Algorithm
from s3mor.items import Item, ItemBatch, ItemList
from s3mor.objectives.base import Objective
from s3mor.rules import Rules

IMPROVEMENT = 1  # the constant c: a swap must improve the set S by c · f(S)/k


class Preemption(Algorithm):
    """Keep one set S, make any best swap that improves it by f(S)/k, show it, and start again.

    **Guarantee.** Each slate gains at least 1/4 of what the best k items since the last visit
    would. Older items are forgotten, so over T visits the ratio is only of the order of 1/T.

    **Costs.** k items held besides those shown; k + 1 oracle calls for an item, none for a visit.

    This is the algorithm of Buchbinder, Feldman and Schwartz (2019) with c = 1, adapted as in
    Wang, Tu, Oettershagen and Gionis (2025).

    Parameters
    ----------
    k
        The most items that one visit shows.
    objective
        What to maximize. By default, :class:`ExpectedCoverage`.
    rules
        A site's :class:`Rules`. Old items leave the set.

    Examples
    --------
    >>> preemption = Preemption(k=1)
    >>> preemption.add("derby", "sport", 0.25)
    >>> preemption.add("premiere", "film", 0.4)  # better, but not twice as good
    >>> preemption.visit()
    ['derby']
    """

    def __init__(
        self, k: int, *, objective: Objective | None = None, rules: Rules | None = None
    ) -> None:
        super().__init__(k, objective=objective, rules=rules)
        self.S: list[Item] = []
        # Once S is full, for each u in it: the objective with S − u added, and u's gain given that
        self._without: list[tuple[Objective, float]] = []
        self._needed = 0.0  # the improvement that a swap must bring

    def on_item(self, item: Item) -> None:
        """Keep the item if there is room, or else make its best swap if that is good enough."""
        S = self.S
        if len(S) == self.k:
            alone, good = self.shown.gain(item), {}
            self.tally.calls += self.k
            for u, (f, loss) in enumerate(self._without):
                if alone >= (bar := loss + self._needed) and (gain := f.gain(item)) >= bar:
                    good[u] = gain - loss
            if not good:
                return
            del S[max(good, key=good.__getitem__)]
        S.append(item)
        if len(S) == self.k:
            self._leave_each_out()

    def _leave_each_out(self) -> None:
        before, after, without, value = self.shown.uncounted(), ItemList(self.S), [], 0.0
        for u in self.S:
            del after[0]
            value += before.gain(u)
            without.append((f := before.plus(after), f.gain(u)))
            before.add(u)
        self._without, self._needed = without, IMPROVEMENT * value / self.k

    def skip_ahead(self, items: ItemBatch, start: int) -> int:
        """Skip the items that would make no swap even if they had nothing in common with S."""
        if len(self.S) < self.k:
            return start
        bar = min([loss for _, loss in self._without]) + self._needed
        return self.pass_over(items, start, bar, calls_each=self.k + 1)

    def on_visit(self) -> list[Item]:
        slate, self.S = self.S, []
        return slate

    def on_expiry(self) -> float:
        self.S = list(filter(self.allowed, self.S))
        return min((item.stamp for item in self.S), default=math.inf)

    def items_held(self) -> int:
        return len(self.S)

    def _states_needed(self, arriving: int) -> float:
        return self.k if len(self.S) + arriving >= self.k else 0
