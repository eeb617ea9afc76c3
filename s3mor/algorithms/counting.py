"""Count the items that a user's algorithm holds, by looking through its attributes."""

import inspect
from collections import deque
from collections.abc import Iterable
from itertools import chain, compress
from typing import Any

from s3mor.algorithms.clock import Clock
from s3mor.algorithms.construction import Rebuildable, Recipe
from s3mor.algorithms.guard import Guard
from s3mor.items import Item, Vocabulary
from s3mor.objectives.base import Objective
from s3mor.objectives.metered import Meter

OPAQUE = Objective, Vocabulary, Clock, Recipe, Guard, Meter


def count_items(values: Iterable[Any]) -> int:
    """Count the items among `values`, and inside them. A container that recurs counts once.

    This runs after every item of a user's algorithm. It goes level by level, so that the loops
    over the members run in C.
    """
    count, level, seen = 0, list(values), set[int]()
    while level:
        kinds = list(map(type, level))
        distinct, below = set(kinds), list[Any]()
        for kind in distinct:
            if issubclass(kind, Item):
                count += kinds.count(kind)
            elif kind not in (int, float, str) and not issubclass(kind, OPAQUE):
                same = (
                    level
                    if len(distinct) == 1
                    else [*compress(level, map({kind}.__contains__, kinds))]
                )
                boxes = dict(zip(map(id, same), same, strict=True))
                for key in seen.intersection(boxes):
                    del boxes[key]
                seen.update(boxes)
                if issubclass(kind, Rebuildable):  # an inner algorithm knows its own count
                    count += sum(a.items_held() + a.tally.shown for a in boxes.values())
                else:
                    below += _members(same[0], boxes.values())
        level = below
    return count


def _members(example: Any, boxes: Iterable[Any]) -> Iterable[Any]:
    """Return what is inside `boxes`, which all have the type of `example`."""
    if callable(example) or inspect.ismodule(example):
        return ()
    if isinstance(example, dict):
        return chain(chain.from_iterable(boxes), *(box.values() for box in boxes))
    if isinstance(example, list | tuple | set | frozenset | deque):
        return chain.from_iterable(boxes)
    return chain(*(vars(box).values() for box in boxes)) if hasattr(example, "__dict__") else ()
