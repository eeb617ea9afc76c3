"""Streams built to make algorithms fail. All are meant for expected coverage without weights."""

from collections.abc import Iterable
from itertools import count, islice

from s3mor import _validate
from s3mor.algorithms.base import Algorithm
from s3mor.stream import Stream

MAX_ENTRIES = 1_000_000
Triple = tuple[Iterable[int], float, bool]
IDLE_VISIT: Triple = (), 0.0, True  # a visit that follows a worthless item


def half_adversary(algorithm: Algorithm, visits: int) -> Stream:
    """Play against an algorithm, and return a stream on which it gets little more than half.

    The adversary sends items of one topic each, and watches T − 1 visits. Its last item covers
    every topic that the algorithm showed, so that those visits were wasted. The algorithm covers
    at most kT topics, and the optimum k(2T − 1).

    Parameters
    ----------
    algorithm
        The opponent. A fresh copy plays, so it stays as it was. If it is random, fix its seed:
        the stream defeats only the choices that were seen.
    visits
        The number of visits, T.

    Examples
    --------
    >>> import s3mor
    >>> stream = half_adversary(s3mor.LMGreedy(k=1), visits=3)
    >>> s3mor.run(s3mor.LMGreedy(k=1), stream).coverage, s3mor.optimum(stream, k=1).coverage
    (3.0, 5.0)
    """
    _validate.instance("algorithm", algorithm, Algorithm, "an instance, such as LMGreedy(k=5)")
    k, visits = algorithm.k, _validate.positive_integer("visits", visits)
    wasted = k * (visits - 1)
    singles = 2 * wasted + k - 1
    _check_size(f"k={k} and visits={visits}", singles + wasted)
    triples = _singles(singles) + [IDLE_VISIT] * (visits - 1)
    opponent, shown = algorithm.clone(), set()
    for position, (topics, p, visit) in enumerate(triples):
        opponent.add(position, topics, p)
        if visit:
            shown.update(opponent.visit())
    shown_first = sorted(range(singles), key=lambda position: position not in shown)
    last = [position + 1 for position in shown_first[:wasted]] + [singles + 1]
    return Stream.from_triples([*triples, (last, 1.0, True)])


def memory_bound_stream(k: int, visits: int) -> Stream:
    """Return kT items of one topic each, and then T visits that follow worthless items.

    The optimum is kT. An algorithm that holds M items, and can show only those, gets at most M.

    Parameters
    ----------
    k
        The most items that one visit shows.
    visits
        The number of visits, T.

    Examples
    --------
    >>> import s3mor
    >>> s3mor.run(s3mor.LadderPlusPlus(k=2, memory=4), memory_bound_stream(k=2, visits=5)).coverage
    4.0
    """
    k, visits = _validate.positive_integer("k", k), _validate.positive_integer("visits", visits)
    _check_size(f"k={k} and visits={visits}", k * visits)
    return Stream.from_triples(_singles(k * visits) + [IDLE_VISIT] * visits)


def storm_tight_stream(visits: int, max_visits: int) -> Stream:
    """Return a stream on which Storm with k = 1 gets exactly 1/(T′ − T + 1) of the optimum.

    Phase t sends T′ − t + 1 disjoint new blocks of 2ᵗ⁻¹ topics, one for each active set. Its visit
    follows the union of the first T′ − T + 1 blocks, which adds nothing to what Storm holds.
    Storm covers 2ᵀ − 1 topics. With T = 1 this is the paper's stream S₁.

    Parameters
    ----------
    visits
        The number of visits, T. The topics double with each, so it can be 18 at the most.
    max_visits
        The bound T′ that Storm is given.

    Examples
    --------
    >>> import s3mor
    >>> stream = storm_tight_stream(visits=2, max_visits=6)
    >>> s3mor.run(s3mor.Storm(1, max_visits=6), stream).coverage, s3mor.optimum(stream, 1).coverage
    (3.0, 15.0)
    """
    visits = _validate.positive_integer("visits", visits)
    max_visits = _validate.positive_integer("max_visits", max_visits)
    if max_visits < visits:
        raise ValueError(f"max_visits must be at least visits={visits}, not {max_visits}")
    spare = max_visits - visits + 1
    _check_size(f"visits={visits} and max_visits={max_visits}", (2 * spare + 1) << min(visits, 64))
    new_topics = count(1)
    triples: list[Triple] = []
    for phase in range(visits):
        blocks = [list(islice(new_topics, 2**phase)) for _ in range(max_visits - phase)]
        triples += [(block, 1.0, False) for block in blocks]
        triples.append(([topic for block in blocks[:spare] for topic in block], 1.0, True))
    return Stream.from_triples(triples)


def storm_printed_stream(max_visits: int) -> Stream:
    """Return the paper's S₁ followed by its S₂, exactly as printed.

    The paper says that Storm with k = 1 gets 3 here, against an optimum of 3(T′ − 1). The printed
    pairs stop too early for that, unless T′ = 4. :func:`storm_tight_stream` is the repair.

    Parameters
    ----------
    max_visits
        The bound T′ that Storm is given. It must be even, for the pairs to end at topic 2T′.

    Examples
    --------
    >>> import s3mor
    >>> stream = storm_printed_stream(max_visits=6)
    >>> s3mor.run(s3mor.Storm(1, max_visits=6), stream).coverage, s3mor.optimum(stream, 1).coverage
    (10.0, 15.0)
    """
    n = _validate.positive_integer("max_visits", max_visits)
    if n % 2:
        raise ValueError(f"max_visits must be even, for the printed pairs to fit, not {n}")
    _check_size(f"max_visits={n}", 5 * n)
    first = [*_singles(n), (range(1, n + 1), 1.0, True)]
    pairs = [((topic, topic + 1), 1.0, False) for topic in range(n + 1, 2 * n, 2)]
    return Stream.from_triples([*first, *pairs, (range(n + 1, 3 * n - 2), 1.0, True)])


def _singles(number: int) -> list[Triple]:
    """Return items that cover one topic each, for certain: topic 1, topic 2, and so on."""
    return [((topic,), 1.0, False) for topic in range(1, number + 1)]


def _check_size(cause: str, entries: int) -> None:
    _validate.within_limit(cause, entries, "pairs of an item and a topic", MAX_ENTRIES)
