"""A certified upper bound on the optimum, for streams too large to solve exactly."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from s3mor import _validate
from s3mor.algorithms.lmgreedy import LMGreedy
from s3mor.items import Columns, Floats, Offsets
from s3mor.jit import kernel, scanning_kernel, uint32, uint64
from s3mor.objectives.base import Objective
from s3mor.objectives.coverage import check_weights, metered, uncovered_weights
from s3mor.replay import replay
from s3mor.rules import Rules, checked_rules
from s3mor.stream import Stream
from s3mor.theory.linear import best_showing

STEPS = 300  # the most passes over the stream
PATIENCE, TOLERANCE = 30, 1e-4  # stop once so many steps have lowered the bound by less than this
CERTAIN = 40.0  # beyond this, 1 − exp(−z) rounds to 1
ROUNDING = 1e-9  # the share that is added to the bound, far more than rounding can take away


def upper_bound(
    stream: Stream, k: int, *, objective: Objective | None = None, rules: Rules | None = None
) -> float:
    """Return a number that no choice of slates can exceed, even with the whole stream known.

    This is the project's own work, and is not in the paper. For expected coverage, with or without
    weights, it takes at most 300 passes over the stream and is usually within a few per cent of
    the optimum. For any other objective it rests on a run of :class:`LMGreedy`, and is at most
    twice the optimum. The result is raised by one part in 10⁹, to allow for rounding. It is
    exactly 0 if no visit can show an item that gains anything.

    Parameters
    ----------
    stream
        The items and the visits.
    k
        The most items that one visit shows.
    objective
        What to maximize. By default, :class:`ExpectedCoverage`.
    rules
        A site's :class:`Rules`. The bound is then on the slates that keep to them.

    Examples
    --------
    >>> import s3mor
    >>> stream = s3mor.Stream.from_triples([("sport", 0.5, True), ({"art", "film"}, 0.9, True)])
    >>> round(upper_bound(stream, k=1), 2)
    2.3
    """
    _validate.instance("stream", stream, Stream, "a Stream")
    k = min(_validate.positive_integer("k", k), len(stream))
    empty = metered(objective)
    check_weights(empty, stream.topic_names)
    stream.check_times(rules := checked_rules(rules))
    if not len(stream.moments):
        return 0.0
    if (worth := uncovered_weights(empty, stream.packed)) is not None:
        if not _can_gain(stream, empty, rules):
            return 0.0  # which the tangents would only approach
        bound = min(tangent_bounds(stream, k, worth, rules))
    else:
        bound = greedy_bound(stream, k, empty, rules)
    return bound * (1 + ROUNDING)


def _can_gain(stream: Stream, empty: Objective, rules: Rules) -> bool:
    """Tell whether some visit may show an item of positive gain."""
    items, smallest_gain = stream.packed, math.ulp(0.0)
    searched = 0  # the windows overlap, and no item needs a second look
    for window in stream.windows(rules):
        new = items.between(max(window.start, searched), window.stop)
        if empty.first_reaching(new, 0, smallest_gain) < len(new):
            return True
        searched = window.stop
    return False


def tangent_bounds(
    stream: Stream, k: int, worth: Floats, rules: Rules | None = None
) -> Iterator[float]:
    """Yield the best bound so far after each Frank–Wolfe step. Topic c weighs `worth[c]`.

    With w = −ln(1 − p), a topic is covered with chance 1 − exp(−Σw), which lies below its tangent
    at any point z. So every choice of z gives a bound, and the steps only look for a good one.
    """
    items = stream.packed.between(0, int(stream.moments[-1]) + 1)
    offsets, columns, p = items.offsets, items.columns, items.p
    choose = best_showing(stream, k, checked_rules(rules))
    with np.errstate(divide="ignore"):
        w = -np.log1p(-p)
    z = np.zeros(len(worth))
    np.maximum.at(z, columns, np.repeat(p, np.diff(offsets).astype(np.intp)))
    bounds = [float(worth[z > 0].sum())]  # every topic that can be covered at all
    for step in range(STEPS):
        intercept = special.gammainc(2, z)  # 1 − (1 + z) exp(−z), accurate for small z too
        prices = _prices(offsets, columns, p, w, z, worth * np.exp(-z), worth * intercept, worth)
        chosen, copies = choose(prices)
        bound = (worth * intercept).sum() + (copies * prices[chosen]).sum()
        bounds.append(min(bounds[-1], float(bound)))
        yield bounds[-1]
        if step >= 2 * PATIENCE and bounds[-1] >= (1 - TOLERANCE) * bounds[-PATIENCE]:
            return
        target = np.minimum(_exposure(offsets, columns, w, z, chosen, copies), CERTAIN)
        z += 2 / (step + 3) * (target - z)


def greedy_bound(stream: Stream, k: int, empty: Objective, rules: Rules | None = None) -> float:
    """Return f(A) plus the largest sum of gains given A, for A empty or LMGreedy's slates.

    This bounds the optimum O for any A. By monotonicity f(O) ≤ f(A) + f(O | A), and by
    submodularity the last term is at most the sum of the gains, given A, of the copies in O.
    It is loose: an empty A ignores all overlap, and the other lets O keep LMGreedy's slates too.
    """
    rules = checked_rules(rules)
    choose = best_showing(stream, k, rules)

    def largest_gains(given: Objective, spent: list[int]) -> float:
        gains = np.array([given.gain(item) for item in stream])
        gains[spent] = 0
        chosen, copies = choose(gains)
        return math.fsum(copies * gains[chosen])

    greedy, shown = replay(LMGreedy(k, objective=empty, rules=rules), stream), empty.copy()
    picks = [position for slate in greedy.slates for position in slate]
    for position in picks:
        shown.add(stream[position])
    after = largest_gains(shown, spent=[] if rules.repeats else picks)
    return min(largest_gains(empty, spent=[]), greedy.coverage + after)


@scanning_kernel
def _prices(
    offsets: Offsets, columns: Columns, p: Floats, w: Floats,
    z: Floats, slope: Floats, intercept: Floats, worth: Floats,
) -> Floats:  # fmt: skip
    """Return the most that one copy of each item can add to the tangents' intercepts.

    An item that passes z alone is priced by the curve, not the tangent, so p = 1 stays finite.
    """
    prices = np.zeros(len(p))
    for i in range(len(p)):
        total = 0.0
        for entry in range(offsets[i], offsets[i + 1]):
            c = uint32(columns[uint64(entry)])
            total += slope[c] * w[i] if w[i] < z[c] else worth[c] * p[i] - intercept[c]
        prices[i] = total
    return prices


@kernel
def _exposure(
    offsets: Offsets, columns: Columns, w: Floats, z: Floats, chosen: Offsets, copies: Offsets
) -> Floats:
    """Return each topic's sum of w over the copies, with no copy counting for more than z."""
    exposure = np.zeros(len(z))
    for n, i in enumerate(chosen):
        for c in columns[offsets[i] : offsets[i + 1]]:
            exposure[c] += copies[n] * min(w[i], z[c])
    return exposure
