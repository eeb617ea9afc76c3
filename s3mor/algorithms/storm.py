"""Storm: one candidate slate for each visit that may come, kept up by swaps."""

import random
from collections.abc import Sequence
from operator import attrgetter

from s3mor import _validate
from s3mor.algorithms.base import Algorithm
from s3mor.algorithms.candidate_sets import CandidateSets
from s3mor.algorithms.guard import TooManyVisits
from s3mor.items import Item, ItemBatch
from s3mor.objectives.base import Objective
from s3mor.rules import Rules

MAX_SETS = 1_000_000
MAX_COPIES = 10_000_000


class Storm(Algorithm):
    """Keep `max_visits` candidate sets up to date by swaps, and show the best one at each visit.

    **Guarantee.** At least 1/(4(T′ − T + 1)) of the optimum, for T visits and T′ = `max_visits`.
    With another `swap_factor` c, the 4 becomes c²/(c − 1). The proof covers ``skip=0`` only.

    **Costs.** At most kT′ items held, the shown ones included; (k + 1)T′ oracle calls for an item,
    and T′ for a visit. A visit after the T′-th raises :class:`TooManyVisits`.

    This is Algorithm 1 of Wang, Tu, Oettershagen and Gionis (2025), after Chekuri, Gupta and
    Quanrud (2015). The skip is due to Feldman, Karbasi and Kazemi (2018).

    For another swap rule, override :meth:`prices` and :meth:`calls_per_test` in a subclass.

    Parameters
    ----------
    k
        The most items that one visit shows.
    max_visits
        An upper bound on the number of visits. It may be up to 10⁶, and k times it up to 10⁷.
    skip
        The chance of ignoring each pair of an item and a set. The paper's experiments use 2/3.
    objective
        What to maximize. By default, :class:`ExpectedCoverage`.
    rules
        A site's :class:`Rules`. With no repeats, an item goes no further than the first set that
        takes it, and the guarantee holds. Old copies leave the active sets, with no guarantee.
    swap_factor
        To enter a full set, an item must gain this many times the set's least ν. It is above 1.
    seed
        Fixes the skips. None draws a new seed for each run.

    Attributes
    ----------
    A
        The copies in all the sets. ``A.copies`` lists them in order of insertion. In that order,
        ``A.nu`` has each one's ν, and ``A.entry_gains`` what it gained when it was inserted.

    Examples
    --------
    >>> storm = Storm(k=1, max_visits=2)
    >>> storm.add("derby", "sport", 0.25)
    >>> storm.add("biennale", {"art", "film"}, 0.5)
    >>> storm.visit()
    ['biennale']
    """

    def __init__(
        self,
        k: int,
        max_visits: int,
        skip: float = 0.0,
        *,
        objective: Objective | None = None,
        rules: Rules | None = None,
        swap_factor: float = 2.0,
        seed: int | None = 0,
    ) -> None:
        super().__init__(k, objective=objective, rules=rules)
        self.max_visits = _validate.positive_integer("max_visits", max_visits)
        self.skip = _validate.fraction("skip", skip, zero=True)
        self.swap_factor = _validate.above_one("swap_factor", swap_factor)
        check_size(f"k={k} and max_visits={max_visits}", self.k, self.max_visits)
        self.A = CandidateSets(self.shown.uncounted(), self.max_visits, self.k)
        self._coins = random.Random(_validate.random_seed(seed))

    def on_item(self, item: Item) -> None:
        """Offer the item to each active set. It takes a free place, or that of the weakest copy."""
        A, factor, coin = self.A, self.swap_factor, self._coins.random
        gain, room, least, tests = A.f.gain(item), A.room, A.least, 0
        for j in A.active:
            if not room[j]:
                tests += 1
                if gain < factor * least[j]:
                    continue
            if coin() >= self.skip:
                if room[j]:
                    A.append(item, j, gain)
                else:
                    A.swap(item, j, gain)
                A.find_weakest(self.prices())
                if not self.rules.repeats:
                    break
                gain = A.f.gain(item)
        A.tests += tests

    def skip_ahead(self, items: ItemBatch, start: int) -> int:
        """Skip the items that fail the swap test of every active set."""
        A, stop = self.A, len(items.p)
        if A.free or (A.active and A.lowest == 0):
            return start
        if A.active:
            stop = A.f.first_reaching(items, start, self.swap_factor * A.lowest)
        A.tests += (stop - start) * len(A.active)
        return stop

    def on_visit(self) -> list[Item]:
        """Show the active set that adds the most, and freeze it."""
        A = self.A
        if not A.active:
            raise no_set_left(self.max_visits, self.max_visits, self._clock.arrived)
        values = self.shown.uncounted().values(A.copies, A.owners, self.max_visits)
        self.tally.calls += len(A.active)
        best = max(A.active, key=values.__getitem__)
        A.freeze(best)
        A.find_weakest(self.prices())
        return A.members(best)

    def on_expiry(self) -> float:
        oldest = self.A.expire(self._clock.now, self._clock.max_age)
        self.A.find_weakest(self.prices())
        return oldest

    def prices(self) -> Sequence[float]:
        """Return what each of ``A.copies`` is worth in the swap test: by default, its ν.

        It is asked again whenever a copy has entered or left, and at each visit.
        """
        return self.A.nu

    def calls_per_test(self) -> int:
        """Return the oracle calls of one swap test: by default, k values of ν and one gain."""
        return self.k + 1

    def calls_so_far(self) -> int:
        # The pseudo-code tosses its coin first, and tests only the pairs that it does not skip. We
        # test every pair and toss afterwards, so only the share 1 − skip of our tests counts.
        return self.tally.calls + round(self.calls_per_test() * self.A.tests * (1 - self.skip))

    def stored_items(self) -> list[Item]:
        """Return the distinct items in its sets, the shown sets included, in order of arrival."""
        return sorted(set(self.A.copies), key=attrgetter("position"))

    def items_held(self) -> int:
        return len(self.A.owners) - self.tally.shown


def check_size(cause: str, k: int, sets: int) -> None:
    """Refuse more candidate sets than can reasonably be held."""
    _validate.within_limit(cause, sets, "candidate sets", MAX_SETS)
    _validate.within_limit(cause, k * sets, "stored items", MAX_COPIES)


def no_set_left(max_visits: int, served: int, arrived: int) -> TooManyVisits:
    """Return the error for one visit too many."""
    when = f"after the item at position {arrived - 1}" if arrived else "before any item"
    return TooManyVisits(
        f"no candidate set is left for visit {served + 1}, {when}: "
        f"max_visits={max_visits} is too low"
    )
