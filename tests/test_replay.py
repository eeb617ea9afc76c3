import heapq
import itertools
import math
from collections import deque
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

import s3mor
from s3mor.replay import replay
from tests.helpers import PlainCoverage, feed, random_triples

pytestmark = pytest.mark.filterwarnings("error")
STREAM = s3mor.Stream.from_triples(random_triples(0))


class Best(s3mor.Algorithm):
    def __init__(self, k, size, objective=None):
        super().__init__(k, objective=objective)
        self.size, self.heap, self.seen = size, [], 0

    def on_item(self, item):
        self.seen += 1
        heapq.heappush(self.heap, (self.shown.gain(item), item.position, item))
        if len(self.heap) > self.size:
            heapq.heappop(self.heap)

    def on_visit(self):
        return [item for _, _, item in sorted(self.heap)[: self.k]]

    def items_held(self):
        return len(self.heap)


class Skipping(Best):
    factor = 1

    def skip_below(self):
        return self.factor * self.heap[0][0] if len(self.heap) == self.size else -math.inf


@pytest.mark.parametrize("objective", [None, s3mor.ExpectedCoverage({3: 9}), PlainCoverage()])
def test_skipping_changes_neither_slates_nor_calls_nor_peaks(objective):
    live = Skipping(2, 5, objective)
    slow, quick = s3mor.run(Best(2, 5, objective), STREAM), s3mor.run(live, STREAM)
    assert repr(quick) == repr(slow)
    assert feed(live, random_triples(0)) == slow.slates
    assert live.seen < len(STREAM) / 4


def test_a_gain_that_equals_the_bar_is_not_skipped():
    stream = s3mor.Stream.from_triples([("a", 0.5, False), ("b", 0.5, True)])
    assert s3mor.run(Skipping(1, 1), stream).slates == [[1]]


@pytest.mark.parametrize("size", [2, 100])
def test_the_check_catches_a_skip_that_changes_a_slate(size):
    class Greedy(Skipping):
        factor = 1.2

    s3mor.check_algorithm(Skipping(2, size), streams=25)
    with pytest.raises(AssertionError, match="with skip_below it shows"):
        s3mor.check_algorithm(Greedy(2, size))


@pytest.mark.parametrize("bad", [None, math.nan, "0.5"])
def test_a_bar_must_be_a_number(bad):
    with pytest.raises(TypeError, match="Bad.skip_below must return a number"):
        s3mor.run(type("Bad", (Best,), {"skip_below": lambda self: bad})(2, 5), STREAM)


class Uncounted(Best):
    items_held = s3mor.Algorithm.items_held


def test_the_default_count_looks_inside_everything_once():
    algorithm, (a, b, c) = Uncounted(1, 1), map(STREAM.__getitem__, range(3))
    shared = [a, (b, 0.5)]
    shared.append(shared)
    algorithm.heap = {a: shared, "x": deque([c, shared]), "y": SimpleNamespace(z={a, b}), "m": np}
    assert algorithm.items_held() == 6


def test_a_changed_attribute_takes_effect_or_raises():
    algorithm = Skipping(2, size=5)
    with pytest.raises(AttributeError, match="Make a new one with size=1"):
        algorithm.size = 1
    before = s3mor.run(algorithm, STREAM)
    feed(algorithm, random_triples(0))
    algorithm.factor = 3
    expected = s3mor.run(type("Choosy", (Skipping,), {"factor": 3})(2, 5), STREAM)
    assert s3mor.run(algorithm, STREAM) == expected != before


def test_a_watched_run_is_the_same_and_can_be_stopped():
    storms = s3mor.StormPlusPlus(2, 4, 2, rules=s3mor.Rules(40))
    assert replay(storms.clone(), STREAM, watch=lambda: None) == s3mor.run(storms, STREAM)
    with pytest.raises(TimeoutError):
        replay(storms.clone(), STREAM, watch=Mock(side_effect=[None] * 5 + [TimeoutError]))


def test_attributes_that_differ_by_themselves_are_quiet():
    class Numbered(Best):
        def __init__(self, k, numbers):
            super().__init__(k, 3)
            self.number, self.key, self.rows = next(numbers), lambda e: e.p, [np.zeros(3)]

    assert len(s3mor.run(Numbered(1, itertools.count()), STREAM).slates) == 4


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({27: 10}, "27, but.* like '27'"),
        ({27: 10, "9": 2}, "1 of the 2"),
        ({"film": 2}, "'film'"),
        ({"Art": 2, "9": 2}, "'Art'.*'art'"),
    ],
)
def test_weights_that_do_nothing_are_refused(weights, message):
    stream = s3mor.Stream.from_triples([("27", 0.5, False), ({"9", "art"}, 0.6, True)])
    objective = s3mor.ExpectedCoverage(weights)
    with pytest.raises(ValueError, match=message):
        s3mor.run(s3mor.LMGreedy(1, objective=objective), stream)
    for judge in s3mor.optimum, s3mor.upper_bound:
        with pytest.raises(ValueError, match=message):
            judge(stream, 1, objective=objective)
    s3mor.check_algorithm(s3mor.LMGreedy(1, objective=objective), streams=3)


def test_named_weights_on_a_bare_matrix_point_to_topic_names():
    greedy = s3mor.LMGreedy(1, objective=s3mor.ExpectedCoverage({"art": 2, "absent": 3}))
    with pytest.raises(ValueError, match="topic_names="):
        s3mor.run(greedy, s3mor.Stream([[1]], [1], [1]))
    assert s3mor.run(greedy, s3mor.Stream([[1]], [1], [1], topic_names=["art"])).coverage == 2


def test_every_visit_is_served_and_judged():
    stream = s3mor.Stream(np.eye(3), [0.5, 0.75, 0.125], visits=[0, 2, 1])
    assert stream.visit_counts.tolist() == [0, 2, 1] and stream.visits.tolist() == [0, 1, 1]
    assert repr(stream) == "<Stream: 3 items, 3 topics, 3 visits>"
    assert s3mor.run(s3mor.LMGreedy(1), stream).slates == [[1], [0], [0]]
    assert s3mor.run(s3mor.Preemption(1), stream).slates == [[0], [], [2]]
    assert s3mor.optimum(stream, 1).coverage == 1.5 <= s3mor.upper_bound(stream, 1) < 1.6
    assert s3mor.upper_bound(stream, 1, objective=PlainCoverage()) >= 1.5
    assert stream.with_visits([1, 0, 0]).visit_counts.tolist() == [1, 0, 0]


@pytest.mark.parametrize("bad", [-1, 0.5, math.inf, 10**12])
def test_a_count_of_visits_is_a_modest_whole_number(bad):
    with pytest.raises(ValueError, match="visits"):
        s3mor.Stream([[1]], [1], [bad])


def test_what_live_use_changed_does_not_reach_a_run():
    class Turning(Best):
        visits = 0

        def visit(self):
            self.visits += 1
            return super().visit()

        def on_visit(self):
            return super().on_visit()[self.visits :]

    algorithm = Turning(2, 5)
    feed(algorithm, random_triples(0))
    assert s3mor.run(algorithm, STREAM) == s3mor.run(Best(2, 5), STREAM)
