"""The checks that every algorithm must pass, and the shrinking of a stream that fails them."""

import contextlib
import copy
import math
import random
from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import partial
from itertools import repeat
from typing import Any

from s3mor import _validate
from s3mor.algorithms.base import STEPS, Algorithm
from s3mor.checks.streams import Triples, long_triples, random_triples, simpler_than, times_for
from s3mor.replay import replay
from s3mor.rules import Rules
from s3mor.stream import Stream

Maker = Callable[[int, int], Algorithm]
Check = Callable[[Algorithm, Triples], None]

VISITS = 4  # no stream here has more
LONG_EVERY = 20  # one stream in so many is long, to fill a pool that skips
SHRINKING = 100_000  # the most items to feed while shrinking a stream
RULES = [Rules(repeats=False), Rules(max_age=4), Rules(timedelta(hours=1), repeats=False)]


def check_algorithm(make: Maker | Algorithm, *, streams: int = 200, seed: int | None = 0) -> None:
    """Try an algorithm on small random streams, and raise if it fails a check.

    The streams have ties, p = 0, p = 1, items with no topic, fewer items than k, and visits with
    nothing new between them. On each:

    - a slate has at most k items, none twice, and only items that have arrived;
    - the coverage equals an evaluation of the slates from scratch;
    - a second run, live use, and a copy made in mid-stream all show the same slates;
    - a refused item changes nothing, and a visit before any item shows nothing;
    - :meth:`~Algorithm.skip_below` changes no slate. This is tried on long streams too.

    Under an age limit, the streams have times at which items expire. An algorithm that was given
    no :class:`Rules`, but whose own constructor hands an argument `rules` on to the base class, is
    tried under some as well.

    Parameters
    ----------
    make
        A function that takes k and a bound on the visits, and returns the algorithm. An instance
        works too, and is checked at its own k, on up to four visits.
    streams
        How many streams to try.
    seed
        Fixes the streams.

    Raises
    ------
    AssertionError
        With what went wrong, and a stream on which it does, shrunk as far as it will go.

    Examples
    --------
    >>> import s3mor
    >>> check_algorithm(lambda k, max_visits: s3mor.Storm(k, max_visits), streams=20)
    """
    rng = random.Random(_validate.random_seed(seed))
    for trial in range(_validate.positive_integer("streams", streams)):
        algorithm = make if isinstance(make, Algorithm) else _made(make, rng.randint(1, 3))
        if not hasattr(algorithm, "shown"):
            raise AssertionError(f"{algorithm!r} fails: its __init__ must call super().__init__(k)")
        visits = getattr(algorithm, "max_visits", None) or VISITS
        triples = random_triples(rng, min(VISITS, visits))
        skips = any(getattr(type(algorithm), s) is not getattr(Algorithm, s) for s in STEPS[1:])
        long = long_triples(rng, min(VISITS, visits)) if skips and not trial % LONG_EVERY else []
        for tried in algorithm, *_under(RULES[trial % len(RULES)], algorithm):
            _require(_check, tried, triples)
            if skips:
                _require(_check_skip, tried, triples)
                _require(_check_skip, tried, long)


def _under(rules: Rules, algorithm: Algorithm) -> list[Algorithm]:
    """Return the same algorithm under these rules, if it has none yet and takes them.

    A user's subclass that only inherits one of our constructors is left out, since it may have
    been written before there were rules.
    """
    kind = type(algorithm)
    ours = [owner.__module__.startswith("s3mor.") for owner in (kind, kind.__init__)]
    takes_rules = "rules" in type(algorithm).__signature__.parameters and ours != [False, True]
    if algorithm.rules.forbids_anything or not takes_rules:
        return []
    try:
        ruled = algorithm.clone(rules=rules)
    except Exception:  # its argument of that name is something else
        return []
    return [ruled] if ruled.rules is rules else []


def _require(check: Check, algorithm: Algorithm, triples: Triples) -> None:
    """Raise if `check` fails, after shrinking the stream for as long as it still does."""
    fault, budget = _fault(check, algorithm, triples), SHRINKING
    if fault is None:
        return
    candidates = simpler_than(triples)
    while budget > 0 and (simpler := next(candidates, None)) is not None:
        budget -= len(simpler)
        if found := _fault(check, algorithm, simpler):
            triples, fault, candidates = simpler, found, simpler_than(simpler)
    times = "".join(
        f", {name}={value}" for name, value in times_for(algorithm.rules, triples).items()
    )
    raise AssertionError(
        f"{algorithm!r} fails: {fault}\nTo see it, use Stream.from_triples({triples}{times})"
    ) from fault.__cause__


def _made(make: Maker, k: int) -> Algorithm:
    try:
        algorithm = make(k, VISITS)
    except (TypeError, ValueError) as error:
        error.add_note(
            f"check_algorithm called make({k}, {VISITS}), with k and a bound on the visits. "
            "Pass an instance, or a function such as lambda k, max_visits: Mine(k)."
        )
        raise
    if not isinstance(algorithm, Algorithm):
        raise TypeError(f"make must return an Algorithm, not {algorithm!r}")
    return algorithm


class _Broken(Exception):
    """A check that failed."""


def _fault(check: Check, algorithm: Algorithm, triples: Triples) -> _Broken | None:
    try:
        check(algorithm, triples)
    except _Broken as broken:
        return broken
    except Exception as error:  # the base class raises for an illegal slate, and so may any bug
        fault = _Broken(f"{type(error).__name__}: {error}")
        fault.__cause__ = error
        return fault
    return None


def _check(algorithm: Algorithm, triples: Triples) -> None:
    timing = times_for(algorithm.rules, triples)
    stream = Stream.from_triples(triples, **timing)
    result = replay(algorithm.clone(), stream)
    value = algorithm.clone().shown.value(stream[i] for slate in result.slates for i in slate)
    if not math.isclose(result.coverage, value):
        raise _Broken(
            f"it reports coverage {result.coverage}, but its slates are worth {value}. "
            "Does it add to self.shown? Add to self.shown.copy() instead."
        )
    others = {
        "a second run (is its randomness seeded?)": replay(algorithm.clone(), stream).slates,
        "live use": _live(algorithm.clone(), triples, timing, disturb=False),
        "a copy made after a refused item": _live(algorithm.clone(), triples, timing, disturb=True),
    }
    for name, slates in others.items():
        if slates != result.slates:
            raise _Broken(f"a run shows {result.slates}, but {name} shows {slates}.")
    try:
        when = next(_keywords(times_for(algorithm.rules, [([], 0, 0)]), "times"))
        algorithm.clone().visit(**when)  # the base class refuses any item in this slate
    except Exception as error:
        raise _Broken(
            f"a visit before any item should show nothing, but raises {error!r}"
        ) from error


def _check_skip(algorithm: Algorithm, triples: Triples) -> None:
    stream = Stream.from_triples(triples, **times_for(algorithm.rules, triples))
    thorough = algorithm.clone()
    vars(thorough)["skip_ahead"] = lambda items, start: start
    vars(thorough)["on_items"] = partial(Algorithm.on_items, thorough)
    quick, slow = replay(algorithm.clone(), stream).slates, replay(thorough, stream).slates
    if quick != slow:
        raise _Broken(
            f"with skip_below it shows {quick}, but without it {slow}. "
            "Does it skip an item that on_item would have kept?"
        )


def _live(
    algorithm: Algorithm, triples: Triples, timing: dict[str, list[Any]], disturb: bool
) -> list[list[int]]:
    slates, arrivals, visits = [], _keywords(timing, "times"), _keywords(timing, "visit_times")
    for position, ((topics, p, count), when) in enumerate(zip(triples, arrivals, strict=False)):
        if disturb and position == len(triples) // 2:
            with contextlib.suppress(ValueError):
                algorithm.add(-1, topics, math.nan, **when)
            algorithm = copy.deepcopy(algorithm)
        algorithm.add(position, topics, p, **when)
        slates += [algorithm.visit(**next(visits)) for _ in range(count)]
    return slates


def _keywords(timing: dict[str, list[Any]], name: str) -> Iterator[dict[str, Any]]:
    """Yield the keyword of each live call: none without an age limit, as older overrides expect."""
    return ({"time": time} for time in timing[name]) if timing else repeat({})
