"""Made-up streams for the checks and `worst_case`, as (topics, p, visits) triples."""

import math
import random
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import accumulate, cycle, islice
from typing import Any

from s3mor.objectives.base import Objective
from s3mor.rules import Rules
from s3mor.stream import Stream

Triples = list[tuple[list[int], float, int]]

START = datetime(2000, 1, 1)
SHRINKING = 100_000  # the most items to feed while shrinking a stream
GAPS = 1, 0, 1, 2, 0, 1, 3, 1, 0, 1, 6  # between the times of items, in turn


def times_for(rules: Rules, triples: Triples) -> dict[str, list[Any]]:
    """Return times for a stream, such that the age limit spans a few items, or a tenth of them."""
    if rules.limit == math.inf:
        return {}
    start, unit = 0, rules.limit / 2 ** max(2, (len(triples) // 10).bit_length())
    if rules.needs_datetimes:
        start, unit = START, timedelta(microseconds=unit)  # type: ignore[assignment]
    ticks = [*accumulate(islice(cycle(GAPS), len(triples) + 1))]
    visits = [ticks[i + i % 2] for i, (_, _, count) in enumerate(triples) for _ in range(count)]
    both = {"times": ticks[:-1], "visit_times": visits}
    return {name: [start + tick * unit for tick in own] for name, own in both.items()}


def random_triples(
    rng: random.Random, length: int, visits: int, topics: int = 6, grid: int = 4
) -> Triples:
    """Return items with up to four of the topics each. Each p is a multiple of 1 / `grid`."""
    when = rng.choices(range(length), k=visits)
    covers = [sorted(rng.sample(range(topics), rng.randint(0, 4))) for _ in range(length)]
    return [(own, rng.randint(0, grid) / grid, when.count(i)) for i, own in enumerate(covers)]


def known_ids(objective: Objective, most: int, least: int = 1) -> int:
    """Return how many of the ids 0, 1, 2, … an objective can look up, but no more than `most`."""
    empty = objective.uncounted()
    for item in Stream.from_triples([(range(6), 0.5, 0)] * most):
        try:
            empty.gain(item)
        except LookupError as error:
            if item.position >= least:
                return item.position
            raise ValueError(
                f"the objective cannot value the made-up {item}. "
                "check_algorithm and find_counterexample also take streams of your own."
            ) from error
    return most


def shrunk(triples: Triples, still: Callable[[Triples], object]) -> Triples:
    """Simplify a stream step by step, for as long as `still` holds of it."""
    candidates, budget = simpler_than(triples), SHRINKING
    while budget > 0 and (simpler := next(candidates, None)) is not None:
        budget -= len(simpler)
        if still(simpler):
            triples, candidates = simpler, simpler_than(simpler)
    return triples


def simpler_than(triples: Triples) -> Iterator[Triples]:
    """Yield streams that lack a stretch of items, the longest first, and then smaller changes."""
    size = len(triples)
    while size:
        for i in range(0, len(triples), size):
            yield triples[:i] + triples[i + size :]
        size //= 2
    for i, (topics, p, visits) in enumerate(triples):
        before, after = triples[:i], triples[i + 1 :]
        for gone in topics:
            yield [*before, ([c for c in topics if c != gone], p, visits), *after]
        if visits:
            yield [*before, (topics, p, visits - 1), *after]
        if visits and before:  # the item goes, and its visits stay
            yield [*before[:-1], (*before[-1][:2], before[-1][2] + visits), *after]
    used = sorted({c for topics, _, _ in triples for c in topics})
    if used != list(range(len(used))):
        yield [([used.index(c) for c in topics], p, visits) for topics, p, visits in triples]
