"""A random search for a case in which an objective is not monotone, or not submodular."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass

from s3mor import _validate
from s3mor.checks.streams import known_ids, random_triples
from s3mor.items import Item
from s3mor.objectives.base import Objective
from s3mor.objectives.function import FunctionObjective
from s3mor.stream import Stream

LARGEST_SET = 12


@dataclass(frozen=True)
class Counterexample:
    """Items that break one of the two properties. Print it for the story.

    Attributes
    ----------
    violates : str
        "monotonicity" if `item` has a negative or undefined gain given the last of `given`;
        "submodularity" if it gains more given the last than given the first.
    item : Item
        The item whose gain is at fault.
    given : tuple of list of Item
        One multiset, or two of which the second has one more item.
    gains : tuple of float
        The gain of `item` given each.
    """

    violates: str
    item: Item
    given: tuple[list[Item], ...]
    gains: tuple[float, ...]

    def __str__(self) -> str:
        lines = [f"This violates {self.violates}: {self.item}"]
        for items, gain in zip(self.given, self.gains, strict=True):
            lines.append(f"  gains {gain:.6g} given {items or 'nothing'}")
        return "\n".join(lines)


def find_counterexample(
    objective: Objective | Callable[[list[Item]], float],
    stream: Stream | None = None,
    *,
    trials: int = 2000,
    seed: int | None = 0,
) -> Counterexample | None:
    """Search for a small case in which an objective is not monotone or not submodular.

    The search tries multisets of up to 12 items, the small ones first. To find nothing is evidence
    that the guarantees apply to the objective, not a proof.

    Parameters
    ----------
    objective
        An :class:`Objective`, or a function of a list of items.
    stream
        Where to draw the items from. By default, random items over the topics 0 to 5, whose ids
        count from 0, as far as the objective knows them.
    trials
        How many cases to try.
    seed
        Fixes the search.

    Examples
    --------
    >>> find_counterexample(lambda items: len(items) ** 2).violates
    'submodularity'
    >>> find_counterexample(lambda items: len(items) ** 0.5) is None
    True
    """
    rng = random.Random(_validate.random_seed(seed))
    trials = _validate.positive_integer("trials", trials)
    if isinstance(objective, type):
        raise TypeError(f"objective must be an instance, such as {objective.__name__}()")
    if not isinstance(objective, Objective):
        objective = FunctionObjective(objective)
    if stream is None:
        stream = Stream.from_triples(random_triples(rng, known_ids(objective, 50), visits=0))
    _validate.instance("stream", stream, Stream, "a Stream")
    if not len(stream):
        raise ValueError("stream has no items to draw from")
    # A function's gains are differences, so they round in proportion to its value for no items too.
    offset = 0.0
    if isinstance(objective, FunctionObjective):
        offset = abs(FunctionObjective.offset(objective))
    for trial in range(trials):
        size = trial * LARGEST_SET // trials
        item, extra, *few = (stream[rng.randrange(len(stream))] for _ in range(size + 2))
        state, scale = objective.copy(), 0.0
        for member in few:
            scale += abs(state.gain(member))
            state.add(member)
        before = state.gain(item)
        scale += abs(before) + abs(state.gain(extra))
        state.add(extra)
        after = state.gain(item)
        rounding = 1e-9 * scale + 1e-14 * offset if math.isfinite(scale + offset) else 0.0
        for given, gain in (few, before), ([*few, extra], after):
            if not -rounding <= gain < math.inf:
                return Counterexample("monotonicity", item, (given,), (gain,))
        if after > before + rounding:
            return Counterexample("submodularity", item, (few, [*few, extra]), (before, after))
    return None
