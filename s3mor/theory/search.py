"""A search for a small stream on which an algorithm gets little of the optimum."""

import functools
import math
import random
from collections.abc import Callable
from typing import Any, NamedTuple

from s3mor import _validate
from s3mor.algorithms.base import Algorithm
from s3mor.checks.streams import Triples, known_ids, shrunk
from s3mor.objectives.coverage import check_weights
from s3mor.replay import run
from s3mor.stream import Stream
from s3mor.theory.optimum import optimum

MAX_ITEMS, MAX_COPIES = 14, 8  # beyond these, the exact optimum is too slow to ask at every step
ROUNDS = 4, 2, 1  # how many streams each round anneals. The worst ones go on to the next.
TEMPERATURE = 0.02  # at the start of a round, the typical relative rise that is still accepted


class PastableStream(Stream):
    """A stream that prints as the Python that makes it."""

    def __repr__(self) -> str:
        items = zip(self, self.visit_counts, strict=True)
        lines = [f"    ({list(item.topics)}, {item.p}, {visits}),\n" for item, visits in items]
        return f"s3mor.Stream.from_triples([  # topics, p, visits\n{''.join(lines)}])"


class WorstCase(NamedTuple):
    share: float
    stream: Stream


def worst_case(
    algorithm: Algorithm, visits: int, *, steps: int = 6000, seed: int | None = 0
) -> WorstCase:
    """Search for a stream on which an algorithm gets a small share of the exact optimum.

    The search is simulated annealing, over streams of up to 14 items with the topics 0, 1, 2 and
    so on. It takes a few seconds with k = 1. What it finds is an upper bound on the algorithm's
    competitive ratio: a longer stream may be much worse, above all one that overflows its memory.

    Parameters
    ----------
    algorithm
        Its own k, objective and rules apply. If it is randomized, the stream defeats its seed, and
        the share is no expectation.
    visits
        The number of visits, T. The product kT may be at most 8.
    steps
        How many streams to try.
    seed
        Fixes the search.

    Returns
    -------
    share : float
        The algorithm's coverage, divided by the optimum.
    stream : Stream
        The worst stream found, without needless items. It prints as Python that can be pasted.

    Examples
    --------
    >>> import s3mor
    >>> share, stream = worst_case(s3mor.Storm(k=1, max_visits=1), visits=1, steps=600)
    >>> round(share, 2)
    0.34
    >>> stream
    s3mor.Stream.from_triples([  # topics, p, visits
        ([0, 3], 0.97, 0),
        ([0, 1, 2, 3, 4, 5], 0.94, 1),
    ])
    """
    _validate.instance("algorithm", algorithm, Algorithm, "an instance, such as LMGreedy(k=1)")
    k, visits = algorithm.k, _validate.positive_integer("visits", visits)
    _validate.within_limit(f"k={k} and visits={visits}", k * visits, "items shown", MAX_COPIES)
    steps = _validate.positive_integer("steps", steps)
    rng, empty = random.Random(_validate.random_seed(seed)), algorithm.clone().shown
    known_ids(empty, MAX_ITEMS, least=MAX_ITEMS)
    check_weights(empty, range(k * visits + 1))  # the topics that every search starts with

    @functools.cache
    def exact_share(*triples: Any) -> float:
        stream = Stream.from_triples(triples)
        try:
            check_weights(empty, stream.topic_names)
        except ValueError:  # it has lost every topic that has a weight, so `run` would refuse it
            return math.inf
        best = optimum(stream, k, objective=empty, rules=algorithm.rules).coverage
        return run(algorithm, stream).coverage / best if best else 1.0

    def share(triples: Triples) -> float:
        # Rounding keeps the last bits, which differ between machines, from steering the search.
        return round(exact_share(*((tuple(topics), p, n) for topics, p, n in triples)), 12)

    pool = [_first_stream(k, visits, rng) for _ in range(ROUNDS[0])]
    for size in ROUNDS:
        length = steps // (len(ROUNDS) * size)
        pool = sorted((_anneal(share, start, length, rng) for start in pool[:size]), key=share)
    lowest = share(pool[0])
    worst = shrunk(pool[0], lambda t: sum(n for _, _, n in t) == visits and share(t) <= lowest)
    return WorstCase(exact_share.__wrapped__(*worst), PastableStream.from_triples(worst))


def _first_stream(k: int, visits: int, rng: random.Random) -> Triples:
    """Return items with a topic each, and the visits among the last of them."""
    length = rng.randint(k * visits + 1, MAX_ITEMS)
    when = [*rng.choices(range(length - visits, length), k=visits - 1), length - 1]
    return [([i], 1.0, when.count(i)) for i in range(length)]


def _anneal(
    share: Callable[[Triples], float], triples: Triples, steps: int, rng: random.Random
) -> Triples:
    """Return the worst stream on a random walk that accepts ever smaller rises of the share."""
    worst = triples
    for step in range(steps):
        candidate = _changed(triples, rng)
        while rng.random() < 0.4:
            candidate = _changed(candidate, rng)
        rise = TEMPERATURE * (1 - step / steps) * rng.expovariate(1)
        if share(candidate) <= share(triples) * (1 + rise):
            triples, worst = candidate, min(worst, candidate, key=share)
    return worst


def _changed(triples: Triples, rng: random.Random) -> Triples:
    """Make one random change, most often to an item that a visit follows. The visits all stay."""
    topics, p, visits = map(list, zip(*triples, strict=True))
    (i,) = rng.choices(range(len(triples)), [1 + 3 * count for count in visits])
    j = rng.randrange(len(triples))
    used = set().union(*topics)
    unused = min(set(range(len(used) + 1)) - used)
    match rng.randrange(10):
        case 0:
            topics[i] = [*topics[i], unused]
        case 1:
            topics[i] = {*topics[i], *topics[j]}
        case 2 if used:
            topics[i] = {*topics[i]} ^ {rng.choice(sorted(used))}
        case 3 if topics[i]:
            topics[i] = {*topics[i]} - {rng.choice(topics[i])}
        case 4:
            p[i] = rng.choice([1.0, rng.randint(1, 100) / 100])
        case 5:
            p[i] = min(1.0, max(0.01, round(p[i] + rng.uniform(-0.08, 0.08), 2)))
        case 6:
            topics[i], topics[j], p[i], p[j] = topics[j], topics[i], p[j], p[i]
        case 7 if visits[i]:
            visits[i] -= 1
            visits[j] += 1
        case 8 if len(triples) < MAX_ITEMS:
            return [*triples[:i], (rng.choice([[unused], topics[j]]), p[j], 0), *triples[i:]]
        case 9 if not visits[j]:
            return triples[:j] + triples[j + 1 :]
    return list(zip(map(sorted, topics), p, visits, strict=True))
