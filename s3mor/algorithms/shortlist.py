"""The shortlist: the simplest rival to Ladder++."""

import heapq
import math

from s3mor import _validate
from s3mor.algorithms.base import Algorithm
from s3mor.items import Item
from s3mor.objectives.base import Objective
from s3mor.rules import Rules


class Shortlist(Algorithm):
    """Keep the `memory` items with the largest gains, and pick greedily among them.

    **Guarantee.** None: many copies of one story can fill the list. On real feeds it does about as
    well as :class:`LadderPlusPlus`.

    **Costs.** At most M = `memory` items held besides those shown; one oracle call for an item, and
    at most (k + 1)M for a visit, after which every item is scored again.

    Parameters
    ----------
    k
        The most items that one visit shows.
    memory
        The most items on the list.
    objective
        What to maximize. By default, :class:`ExpectedCoverage`.
    rules
        A site's :class:`Rules`. Items that are no longer allowed leave the list.

    Examples
    --------
    >>> shortlist = Shortlist(k=1, memory=2)
    >>> shortlist.add("derby", "sport", 0.9)
    >>> shortlist.add("biennale", "art", 0.5)
    >>> shortlist.visit(), shortlist.visit()
    (['derby'], ['biennale'])
    """

    def __init__(
        self, k: int, memory: int, *, objective: Objective | None = None, rules: Rules | None = None
    ) -> None:
        super().__init__(k, objective=objective, rules=rules)
        self.memory = _validate.positive_integer("memory", memory)
        self._heap: list[tuple[float, int, Item]] = []  # (gain, -position, item), the worst on top

    def on_item(self, item: Item) -> None:
        """Put the item on the list, and drop the one of least gain if the list is too long."""
        push = heapq.heappush if len(self._heap) < self.memory else heapq.heappushpop
        push(self._heap, (self.shown.gain(item), -item.position, item))

    def skip_below(self) -> float:
        return math.nextafter(self._heap[0][0], math.inf) if len(self._heap) == self.memory else 0.0

    def on_visit(self) -> list[Item]:
        return self.pick_greedily(item for _, _, item in self._heap)

    def on_shown(self, slate: list[Item]) -> None:
        kept = [item for _, _, item in self._heap if self.allowed(item)]
        self._heap = sorted((self.shown.gain(item), -item.position, item) for item in kept)

    def on_expiry(self) -> float:
        now, max_age = self._clock.now, self._clock.max_age
        self._heap = [entry for entry in self._heap if now - entry[2].stamp <= max_age]
        heapq.heapify(self._heap)
        return min([item.stamp for _, _, item in self._heap], default=math.inf)

    def items_held(self) -> int:
        return len(self._heap)
