"""What sites show today: the likeliest clicks, or the newest items. Neither looks at topics."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from s3mor.algorithms.archive import Archiving
from s3mor.algorithms.greedy import GONE
from s3mor.items import Item


class Likeliest(Archiving):
    """Show the k allowed items of highest p that have not been shown yet: the earliest, of equals.

    This is the rival to beat, since every site has it. It never repeats, whatever the rules allow.

    **Guarantee.** None for coverage: its slates may all be on one topic.

    **Costs.** It stores every allowed item, and makes no oracle call.

    Parameters
    ----------
    k
        The most items that one visit shows.
    objective
        What its slates are scored by. By default, :class:`ExpectedCoverage`.
    rules
        A site's :class:`Rules`.

    Examples
    --------
    >>> likeliest = Likeliest(k=2)
    >>> likeliest.add("final", "sport", 0.6)
    >>> likeliest.add("semi-final", "sport", 0.5)
    >>> likeliest.add("premiere", "film", 0.4)
    >>> likeliest.visit(), likeliest.visit()
    (['final', 'semi-final'], ['premiere'])
    """

    def on_visit(self) -> list[Item]:
        ranked = map(self._archive.__getitem__, self._ranking())
        return list(
            islice(filter(self._clock.admission(), ranked), min(self.k, self._archive.held))
        )

    def on_shown(self, slate: list[Item]) -> None:
        self._archive.remove(slate)

    def _ranking(self) -> Iterator[int]:
        """Yield the indices from the highest p down. Only as many as are asked for are sorted."""
        p, count = np.where(self._archive.bounds == GONE, GONE, self._archive.arrays[3]), self.k
        while len(p) and p.max() != GONE:
            count = min(2 * count, len(p))
            top = np.flatnonzero(p >= max(np.partition(p, -count)[-count], 0))
            yield from top[np.argsort(-p[top], kind="stable")].tolist()
            p[top] = GONE


class Newest(Likeliest):
    """Show the k latest allowed items that have not been shown yet."""

    def _ranking(self) -> Iterator[int]:
        return map(int, np.flatnonzero(self._archive.bounds != GONE)[::-1])
