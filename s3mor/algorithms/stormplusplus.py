"""Storm++: one Storm for each guess of the number of visits."""

import math
import random
from collections.abc import Sequence
from itertools import accumulate
from operator import attrgetter

from s3mor import _validate
from s3mor.algorithms.base import Algorithm
from s3mor.algorithms.storm import Storm, check_size, no_set_left
from s3mor.items import Item, ItemBatch
from s3mor.objectives.base import Objective
from s3mor.rules import Rules


class StormPlusPlus(Algorithm):
    """Run a :class:`Storm` for each guess δ, 2δ, … of the visits, and show the best proposal.

    **Guarantee.** At least 1/(8δ) of the optimum, for any number of visits up to T′ =
    `max_visits`. With another `swap_factor` c, the 8 becomes 2c²/(c − 1). The proof covers
    ``skip=0`` only.

    **Costs.** With G the sum of the guesses, about T′²/(2δ): at most kG items held besides those
    shown; (k + 1)G oracle calls for an item, and G + ⌈T′/δ⌉ for a visit. The largest guess is T′
    rounded up to a multiple of δ, and a visit beyond it raises :class:`TooManyVisits`.

    This is Algorithm 2 of Wang, Tu, Oettershagen and Gionis (2025).

    A subclass may override :meth:`guesses`, or set `storm_class` to a subclass of :class:`Storm`.

    Parameters
    ----------
    k
        The most items that one visit shows.
    max_visits
        An upper bound on the number of visits. G may be up to 10⁶, and kG up to 10⁷.
    delta
        The step between guesses. A smaller one has the better guarantee and costs more.
    skip
        The chance of ignoring each pair of an item and a set. The paper's experiments use 2/3.
    objective
        What to maximize. By default, :class:`ExpectedCoverage`.
    rules
        A site's :class:`Rules`. Each Storm follows them, and bans only its own proposals. What has
        been shown is dropped from each proposal before they are compared.
    swap_factor
        To enter a full set, an item must gain this many times the set's least ν. It is above 1.
    seed
        Fixes the skips. None draws a new seed for each run.

    Attributes
    ----------
    storms : list of Storm
        Those that still have an active set, the smallest guess first.

    Examples
    --------
    >>> storms = StormPlusPlus(k=1, max_visits=6, delta=2)
    >>> storms.add("derby", "sport", 0.25)
    >>> storms.add("biennale", {"art", "film"}, 0.5)
    >>> storms.visit()
    ['biennale']
    """

    storm_class: type[Storm] = Storm

    def __init__(
        self,
        k: int,
        max_visits: int,
        delta: int,
        skip: float = 0.0,
        *,
        objective: Objective | None = None,
        rules: Rules | None = None,
        swap_factor: float = 2.0,
        seed: int | None = 0,
    ) -> None:
        super().__init__(k, objective=objective, rules=rules)
        self.max_visits = _validate.positive_integer("max_visits", max_visits)
        self.delta = _validate.positive_integer("delta", delta)
        self.skip = _validate.fraction("skip", skip, zero=True)
        self.swap_factor = _validate.above_one("swap_factor", swap_factor)
        guesses = self.guesses()
        for sets in accumulate(guesses):
            check_size(f"k={k}, max_visits={max_visits} and delta={delta}", self.k, sets)
        seeds = random.Random(_validate.random_seed(seed))
        self.storms = [
            self.storm_class(
                k, guess, skip, objective=objective, rules=rules,
                swap_factor=swap_factor, seed=seeds.getrandbits(64),
            )
            for guess in guesses
        ]  # fmt: skip
        self._visits = 0

    def guesses(self) -> Sequence[int]:
        """Return the guesses of the number of visits, in ascending order."""
        return range(self.delta, self.max_visits + self.delta, self.delta)

    def on_item(self, item: Item) -> None:
        """Hand the item to each Storm."""
        StormPlusPlus.on_items(self, ItemBatch.of(item))

    def on_items(self, items: ItemBatch) -> None:
        for storm in self.storms:  # they are independent, so each can take a whole batch
            storm.deliver(items)

    def on_visit(self) -> list[Item]:
        """Ask each Storm for its slate, and show the one that adds the most."""
        if not self.storms:
            raise no_set_left(self.max_visits, self._visits, self._clock.arrived)
        slates = [storm.serve(self._clock.now) for storm in self.storms]
        proposals = [list(filter(self._clock.allowed, slate)) for slate in slates]
        self.storms = [storm for storm in self.storms if storm.A.active]
        self._visits += 1
        self.tally.calls += len(proposals)
        return max(proposals, key=self.shown.uncounted().value)

    def on_expiry(self) -> float:
        return min((storm.advance(self._clock.now) for storm in self.storms), default=math.inf)

    def stored_items(self) -> list[Item]:
        """Return the distinct items in its Storms' sets, the shown included, in order of arrival.

        A Storm is dropped at the visit that takes its last set, and its items with it.
        """
        items = {item for storm in self.storms for item in storm.A.copies}
        return sorted(items, key=attrgetter("position"))

    def items_held(self) -> int:
        return sum(len(storm.A.copies) for storm in self.storms)

    def _states_needed(self, arriving: int) -> float:
        return 3 * len(self.storms)  # each has the empty set, its proposals, and all its sets
