"""Greedy's picks, computed lazily."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from s3mor.items import Floats, Item, Items
from s3mor.objectives.base import Objective

GONE = -1.0  # the bound of an item that may not be picked
FRONT = 48  # the picks are sought among so many of the best items, for as long as that is safe


def greedy(
    f: Objective, items: Items, bounds: Floats, ranks: Sequence[int], admits: Callable[[Item], bool]
) -> list[Item]:
    """Pick an item for each rank, by its gain given `f` and the earlier picks. Rank 0 is the best.

    `bounds` has an upper bound on each gain. It is tightened on the way, and then holds for any set
    that has the picks. An item that `admits` refuses is marked as gone.
    """
    f, picks, gains = f.uncounted(), dict[int, Item](), []
    front, outside = np.empty(0, np.int64), (math.inf, 0)  # no other item beats this (gain, -index)
    while len(picks) < len(ranks):
        rank = ranks[len(picks)]
        top = f.top_gains(items, bounds, rank + 1, front) if len(front) else []
        if len(top) <= rank or (bounds[top[rank]], -top[rank]) < outside:
            if not (top := f.top_gains(items, bounds, rank + FRONT)):
                break
            front, outside = np.array(sorted(top), np.int64), (bounds[top[-1]], -top[-1])
            if len(top) < rank + FRONT:
                outside = -math.inf, 0
        best = top[min(rank, len(top) - 1)]
        if admits(item := items[best]):
            picks[best] = item
            gains.append(bounds[best])
            f.add(item)
        bounds[best] = GONE
    bounds[list(picks)] = gains
    return list(picks.values())
