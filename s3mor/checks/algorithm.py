"""The checks that every algorithm must pass."""

import contextlib
import copy
import math
import random
from collections.abc import Callable, Iterable
from datetime import timedelta
from functools import partial
from typing import Any

from s3mor import _validate
from s3mor.algorithms.base import STEPS, Algorithm
from s3mor.checks.streams import START, Triples, known_ids, random_triples, shrunk, times_for
from s3mor.replay import replay
from s3mor.rules import Rules
from s3mor.stream import Stream
from s3mor.times import to_time

Maker = Callable[[int, int], Algorithm]
Check = Callable[[Algorithm, Stream], str | None]  # it returns the fault, if there is one

VISITS = 4  # no random stream has more
SHORT, LONG, LONG_EVERY = 20, 2000, 20  # one stream in so many is long, to fill a pool that skips
RULES = [Rules(repeats=False), Rules(max_age=4), Rules(timedelta(hours=1), repeats=False)]


def check_algorithm(
    make: Maker | Algorithm, *, streams: int | Stream | Iterable[Stream] = 200, seed: int | None = 0
) -> None:
    """Try an algorithm on small random streams, or on yours, and raise if it fails a check.

    The random streams have ties, p = 0, p = 1, items with no topic, fewer items than k, and visits
    with nothing new between them. On each:

    - a slate has at most k items, none twice, and only items that have arrived;
    - the coverage equals an evaluation of the slates from scratch;
    - a second run, live use, and a copy made in mid-stream all show the same slates;
    - a refused item changes nothing, and a visit before any item shows nothing;
    - :meth:`~Algorithm.skip_below` and the other shortcuts change no slate, on long streams too.

    Under an age limit, they have times at which items expire. If the algorithm's class has a
    constructor of its own with an argument `rules`, it is tried under some :class:`Rules` as well.

    Parameters
    ----------
    make
        A function that takes k and a bound on the visits, and returns the algorithm. An instance
        works too, and is checked at its own k.
    streams
        How many random streams to try. Their ids count from 0, as far as the objective knows
        them. If your code looks up other ids or topics, pass a stream of your own, or a list.
    seed
        Fixes the random streams.

    Raises
    ------
    AssertionError
        With what went wrong, and on which stream. A random one is shrunk as far as it will go.

    Examples
    --------
    >>> import s3mor
    >>> check_algorithm(lambda k, max_visits: s3mor.Storm(k, max_visits), streams=20)
    """
    rng = random.Random(_validate.random_seed(seed))
    if isinstance(streams, Iterable):
        if not (own := [streams] if isinstance(streams, Stream) else list(streams)):
            raise ValueError("streams is empty, so there is nothing to check")
        for number, stream in enumerate(own):
            _validate.instance(f"streams[{number}]", stream, Stream, "a Stream")
            algorithm = _made(make, rng.randint(1, 3), max(VISITS, len(stream.moments)))
            stream.check_times(algorithm.rules)
            for check in _check, _check_shortcuts:
                if fault := _fault(check, algorithm, stream):
                    fault.args = (f"{fault}\nTo see it, use streams[{number}]",)
                    raise fault
        return
    most = known_ids(_made(make, 1, VISITS).shown, LONG)
    for trial in range(_validate.positive_integer("streams", streams)):
        algorithm = _made(make, rng.randint(1, 3), VISITS)
        visits = min(VISITS, getattr(algorithm, "max_visits", None) or VISITS)
        triples = random_triples(rng, rng.randint(1, min(SHORT, most)), visits)
        for tried in algorithm, *_under(RULES[trial % len(RULES)], algorithm):
            _require(_check, tried, triples)
            _require(_check_shortcuts, tried, triples)
            if not trial % LONG_EVERY:
                long = random_triples(rng, most, visits, topics=12, grid=100)
                _require(_check_shortcuts, tried, long)


def _made(make: Maker | Algorithm, k: int, visits: int) -> Algorithm:
    try:
        algorithm = make if isinstance(make, Algorithm) else make(k, visits)
    except (TypeError, ValueError) as error:
        error.add_note(
            f"check_algorithm called make({k}, {visits}), with k and a bound on the visits. "
            "Pass an instance, or a function such as lambda k, max_visits: Mine(k)."
        )
        raise
    _validate.instance("the result of make", algorithm, Algorithm, "an Algorithm")
    if not hasattr(algorithm, "shown"):
        raise AssertionError(f"{algorithm!r} fails: its __init__ must call super().__init__(k)")
    return algorithm


def _under(rules: Rules, algorithm: Algorithm) -> list[Algorithm]:
    """Return the same algorithm under these rules, if it has none yet and was written for them."""
    kind = type(algorithm)
    takes_rules = "__init__" in vars(kind) and "rules" in kind.__signature__.parameters
    if algorithm.rules.forbids_anything or not takes_rules:
        return []
    try:
        ruled = algorithm.clone(rules=rules)
    except Exception:  # its argument of that name is something else
        return []
    return [ruled] if ruled.rules is rules else []


def _require(check: Check, algorithm: Algorithm, triples: Triples) -> None:
    """Raise if `check` fails, after shrinking the stream for as long as it still does."""

    def fault_on(triples: Triples) -> Any:
        stream = Stream.from_triples(triples, **times_for(algorithm.rules, triples))
        return _fault(check, algorithm, stream)

    if fault := fault_on(triples):
        triples = shrunk(triples, fault_on)
        fault = fault_on(triples) or fault  # unseeded randomness may hide it this time
        times = "".join(f", {k}={v}" for k, v in times_for(algorithm.rules, triples).items())
        fault.args = (f"{fault}\nTo see it, use Stream.from_triples({triples}{times})",)
        raise fault


def _fault(check: Check, algorithm: Algorithm, stream: Stream) -> AssertionError | None:
    try:
        found = check(algorithm, stream)
    except Exception as error:  # the base class raises for an illegal slate, and so may any bug
        fault = AssertionError(f"{algorithm!r} fails: {type(error).__name__}: {error}")
        fault.__cause__ = error
        return fault
    return AssertionError(f"{algorithm!r} fails: {found}") if found else None


def _check(algorithm: Algorithm, stream: Stream) -> str | None:
    result = replay(algorithm.clone(), stream)
    value = algorithm.clone().shown.value(stream[i] for slate in result.slates for i in slate)
    if not math.isclose(result.coverage, value):
        return (
            f"it reports coverage {result.coverage}, but its slates are worth {value}. "
            "Does it add to self.shown? Add to self.shown.copy() instead."
        )
    if (again := replay(algorithm.clone(), stream).slates) != result.slates:
        return f"a run shows {result.slates}, but a second {again}. Is its randomness seeded?"
    ids = [[stream.ids[i] for i in slate] for slate in result.slates]
    for name, disturb in ("live use", False), ("a copy made after a refused item", True):
        if (live := _live(algorithm.clone(), stream, disturb)) != ids:
            return f"a run shows {ids}, but {name} shows {live}."
    try:  # the base class refuses any item in this slate
        algorithm.clone().visit(time=START if algorithm.rules.needs_datetimes else None)
    except Exception as error:
        return f"a visit before any item should show nothing, but raises {error!r}"
    return None


def _check_shortcuts(algorithm: Algorithm, stream: Stream) -> str | None:
    if all(getattr(type(algorithm), name) is getattr(Algorithm, name) for name in STEPS[1:]):
        return None
    thorough = algorithm.clone()
    vars(thorough)["skip_ahead"] = lambda items, start: start
    vars(thorough)["on_items"] = partial(Algorithm.on_items, thorough)
    quick, slow = replay(algorithm.clone(), stream).slates, replay(thorough, stream).slates
    if quick == slow:
        return None
    return (
        f"with skip_below it shows {quick}, but without it {slow}. "
        "Does it skip an item that on_item would have kept?"
    )


def _live(algorithm: Algorithm, stream: Stream, disturb: bool) -> list[list[Any]]:
    timed, slates = stream.packed.stamps is not None, []
    visit_times = (to_time(stamp, stream.packed.epoch) for stamp in stream.visit_stamps.tolist())
    for item, visits in zip(stream, stream.visit_counts, strict=True):
        time = item.time if timed else None
        if disturb and item.position == len(stream) // 2:
            with contextlib.suppress(ValueError):
                algorithm.add(item.id, item.topics, math.nan, time=time)
            algorithm = copy.deepcopy(algorithm)
        algorithm.add(item.id, item.topics, item.p, time=time)
        for _ in range(visits):
            slates.append(algorithm.visit(time=next(visit_times) if timed else None))
    return slates
