"""LMGreedy: keep everything, and choose greedily at each visit."""

import math
import random

from s3mor import _validate
from s3mor.algorithms.archive import Archiving
from s3mor.algorithms.greedy import GONE, greedy
from s3mor.items import Item
from s3mor.objectives.base import Objective
from s3mor.rules import Rules


class LMGreedy(Archiving):
    """Store every item, and fill each slate greedily given what has been shown.

    **Guarantee.** At least 1/2 of the optimum, for any number of visits. The proof does not cover
    Stochastic-Greedy.

    **Costs.** For N items and T visits: N + kT items held, no oracle call for an item, and at most
    Nk for a visit, or about N ln(1/ε) with Stochastic-Greedy.

    This is Algorithm 3 of Wang, Tu, Oettershagen and Gionis (2025), after Fisher, Nemhauser and
    Wolsey (1978). Stochastic-Greedy is due to Mirzasoleiman et al. (2015).

    Parameters
    ----------
    k
        The most items that one visit shows.
    epsilon
        If given, each pick is the best of ⌈(n/k) ln(1/ε)⌉ random items among the n stored.
    objective
        What to maximize. By default, :class:`ExpectedCoverage`.
    rules
        A site's :class:`Rules`. It then stores only the allowed items, and keeps its guarantee.
    seed
        Fixes the samples. None draws a new seed for each run.

    Examples
    --------
    >>> greedy = LMGreedy(k=2)
    >>> greedy.add("final", {"sport", "tennis"}, 0.5)
    >>> greedy.add("semi-final", {"sport", "tennis"}, 0.4)
    >>> greedy.add("premiere", "film", 0.6)
    >>> greedy.visit()
    ['final', 'premiere']
    """

    def __init__(
        self,
        k: int,
        epsilon: float | None = None,
        *,
        objective: Objective | None = None,
        rules: Rules | None = None,
        seed: int | None = 0,
    ) -> None:
        super().__init__(k, objective=objective, rules=rules)
        self.epsilon = None if epsilon is None else _validate.fraction("epsilon", epsilon)
        self._sampler = random.Random(_validate.random_seed(seed))
        self._picks: list[Item] = []

    def on_visit(self) -> list[Item]:
        """Pick k items, each with the largest gain."""
        archive, n = self._archive, self._archive.held
        ranks = [self._rank(left, n) for left in range(n, max(n - self.k, 0), -1)]
        self._picks = greedy(self.shown, archive, archive.bounds, ranks, self._clock.admission())
        return list(self._picks)

    def on_shown(self, slate: list[Item]) -> None:
        if not set(self._picks) <= set(slate):  # a subclass struck a pick, so gains may rise again
            bounds = self._archive.bounds
            bounds[bounds != GONE] = math.inf
        if not self.rules.repeats:
            self._archive.remove(slate)

    def _rank(self, left: int, n: int) -> int:
        """Return how many of the `left` candidates beat the best of a random sample of them.

        Drawing that rank gives the same distribution of picks as drawing the sample, and is far
        cheaper. Going down the ranking, each candidate is in the sample with the chance below.
        """
        sample, rank = left, 0
        if self.epsilon is not None:
            sample = min(left, math.ceil(n / self.k * -math.log(self.epsilon)))
        self.tally.calls += sample
        while self._sampler.random() >= sample / (left - rank):
            rank += 1
        return rank
