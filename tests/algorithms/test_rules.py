"""A site's rules and their times. `test_pseudocode.py` has each algorithm under them."""

import math
import pickle
import threading
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

import s3mor
from s3mor import Rules
from tests.helpers import MAKERS, PlainCoverage, random_triples

pytestmark = pytest.mark.filterwarnings("error")
START, DAY = datetime(2024, 3, 30), timedelta(days=1)
CLOCKS = {
    "numbers": (lambda hours: hours, 24),
    "datetimes": (lambda hours: START + timedelta(hours=hours), DAY),
    "zones": (lambda hours: pd.Timestamp(START, tz="Europe/Oslo") + pd.Timedelta(hours=hours), DAY),
    "numpy": (lambda hours: np.datetime64(START, "ns") + np.timedelta64(hours, "h"), DAY),
    "numpy limit": (lambda hours: START + timedelta(hours=hours), np.timedelta64(1, "D")),
}


@pytest.fixture(params=MAKERS)
def make(request):
    return MAKERS[request.param]


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("repeats", [True, False])
def test_live_replayed_pickled_and_slow_paths_agree_on_any_clock(make, clock, repeats):
    triples, (at, limit) = random_triples(1, length=120, visits=6), CLOCKS[clock]
    visits = [i // 2 + i % 2 for i, (_, _, visit) in enumerate(triples) if visit]
    hours = {"times": [i // 2 for i in range(120)], "visit_times": visits}
    stream = s3mor.Stream.from_triples(triples, **{n: list(map(at, h)) for n, h in hours.items()})
    live, slates = make(3, 6, rules=Rules(limit, repeats)), []
    result = s3mor.run(live, stream)
    for item, (_, _, visit) in zip(stream, triples, strict=True):
        assert item.time == at(item.position // 2)
        live.add(item.position, item.topics, item.p, time=at(item.position // 2))
        if visit:
            slates.append(live.visit(time=at(visits[len(slates)])))
            live = pickle.loads(pickle.dumps(live))
    slow = make(3, 6, objective=PlainCoverage(), rules=Rules(24, repeats))
    assert (
        slates
        == result.slates
        == s3mor.run(slow, s3mor.Stream.from_triples(triples, **hours)).slates
    )
    assert result.expected_clicks == pytest.approx(sum(stream.p[i] for s in slates for i in s))


def test_each_passes_the_checks_under_rules(make):
    rules = Rules(timedelta(minutes=7), repeats=False)
    s3mor.check_algorithm(lambda k, visits: make(k, visits, rules=rules), streams=15)


def test_with_no_times_the_limit_counts_items():
    greedy = s3mor.LMGreedy(9, rules=Rules(max_age=2))
    for name in "abcde":
        greedy.add(name, name, 0.5)
    assert greedy.visit() == ["c", "d", "e"] and greedy.time == 4


def test_threads_may_share_an_algorithm_under_rules(make):
    algorithm, slates = make(2, 40, rules=Rules(30, repeats=False)), []
    items = [(i, t, p) for i, (t, p, _) in enumerate(random_triples(0, length=600))]
    adder = threading.Thread(target=lambda: [algorithm.add(*item) for item in items])
    adder.start()
    slates = [id for _ in range(40) for id in algorithm.visit()]
    adder.join()
    assert len(slates) == len(set(slates))


def test_size_is_flat_under_an_age_limit(make):
    algorithm, sizes = make(3, 8, rules=Rules(200, repeats=False)), []
    for _ in range(10):
        for position, (topics, p, _) in enumerate(random_triples(0, length=600)):
            algorithm.add(position, topics, p)
        sizes.append(len(pickle.dumps(algorithm)))
    assert max(sizes) < 1.5 * sizes[0] and algorithm.items_held() <= 201


@pytest.mark.parametrize(
    "bad", [0, -1, math.nan, timedelta(0), np.timedelta64("NaT", "s"), "24h", True]
)
def test_a_limit_is_a_positive_number_or_timedelta(bad):
    with pytest.raises((TypeError, ValueError), match="^max_age must"):
        Rules(bad)


def test_other_arguments_are_checked():
    with pytest.raises(TypeError, match="repeats must be True or False"):
        Rules(repeats="no")
    with pytest.raises(TypeError, match="rules must be an s3mor.Rules"):
        s3mor.LMGreedy(1, rules={"max_age": 3})


@pytest.mark.parametrize(
    "call", [("add", "new", "new topic", 0.5), ("visit",)], ids=["add", "visit"]
)
@pytest.mark.parametrize(
    ("limit", "first", "then", "message"),
    [
        (5, 10, 9, "must not run backwards"),
        (None, START, START - DAY, "must not run backwards"),
        (5, 10, None, "needs time="),
        (DAY, START, None, "needs time="),
        (5, None, 3, "earlier items came without"),
        (5, 10, START, "max_age must be a timedelta"),
        (DAY, START, 10**18, "max_age is a timedelta"),
        (None, 10, START, "but the last one is a number"),
        (DAY, START, (START + DAY).replace(tzinfo=UTC), "with a zone, but the last one"),
        (5, 10, math.nan, "must be finite"),
        (DAY, START, pd.NaT, "missing"),
        (DAY, START, "2024-04-01", "a number or a datetime"),
    ],
)
def test_a_bad_time_is_refused_and_leaves_no_trace(call, limit, first, then, message):
    algorithm = s3mor.LadderPlusPlus(2, 4, rules=Rules(limit))
    algorithm.add("first", "art", 0.5, time=first)
    before = pickle.dumps(algorithm)
    with pytest.raises((TypeError, ValueError), match=message):
        getattr(algorithm, call[0])(*call[1:], time=then)
    assert pickle.dumps(algorithm) == before


def test_times_in_different_zones_are_compared_as_moments():
    greedy = s3mor.LMGreedy(1, rules=Rules(timedelta(hours=1)))
    greedy.add("a", "art", 0.5, time=START.replace(hour=12, tzinfo=UTC))
    assert greedy.visit(time=START.replace(hour=8, tzinfo=timezone(-timedelta(hours=5)))) == ["a"]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ({"times": [1, 0, 2]}, r"times\[1\] is 0, after 1"),
        ({"times": [1, 2]}, "lengths differ"),
        ({"times": [1, START, 3]}, r"times\[1\] is a datetime"),
        ({"times": [1, None, 3]}, r"times\[1\] must be a number or a datetime"),
        ({"times": np.array([1, np.nan, 3])}, r"times\[1\] must be finite"),
        ({"times": [1, 2, 3], "visit_times": [1]}, "after the item at position 1, whose time is 2"),
        ({"times": [1, 2, 3], "visit_times": [4]}, "before the item at position 2"),
        ({"times": [1, 2, 3], "visit_times": [2, 2]}, "2 values, for 1 visits"),
        ({"visit_times": [START]}, "its position, with no times given"),
    ],
)
def test_a_streams_times_are_checked(times, message):
    with pytest.raises((TypeError, ValueError), match=message):
        s3mor.Stream(np.eye(3), [0.5] * 3, [0, 1, 0], **times)


def test_new_visits_have_the_time_of_the_item_before_them():
    stream = s3mor.Stream(np.eye(2), [0.5] * 2, [0, 1], times=[1, 2], visit_times=[99])
    greedy = s3mor.LMGreedy(2, rules=Rules(1))
    assert s3mor.run(greedy, stream).slates == [[]]
    assert s3mor.run(greedy, stream.with_visits([0, 1])).slates == [[0, 1]]


@pytest.mark.parametrize(("times", "limit"), [(None, DAY), ([1], DAY), ([START], 24)])
def test_a_limit_must_fit_the_streams_times(times, limit):
    stream, rules = s3mor.Stream([[1]], [1], [1], times=times), Rules(limit)
    with pytest.raises(TypeError, match="timedelta"):
        s3mor.run(s3mor.Storm(1, 1, rules=rules), stream)
    for judge in s3mor.optimum, s3mor.upper_bound:
        with pytest.raises(TypeError, match="timedelta"):
            judge(stream, 1, rules=rules)


class Lawless(s3mor.Algorithm):
    def __init__(self, k, size, rules=None):
        super().__init__(k, rules=rules)
        self.size, self.kept, self.seen = size, [], 0

    def on_item(self, item):
        self.seen += 1
        scored = [*self.usable(), (self.shown.gain(item), -item.position, item)]
        self.kept = sorted(scored, reverse=True)[: self.size]

    def on_visit(self):
        return [item for _, _, item in self.usable()[: self.k]]

    def usable(self):
        return self.kept

    def skip_below(self):
        return self.kept[-1][0] if len(self.kept) == self.size else 0

    def items_held(self):
        return len(self.kept)


class Lawful(Lawless):
    def usable(self):
        return [entry for entry in self.kept if self.allowed(entry[2])]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (Rules(1), "max_age=1: its time is 0, and the visit's is 2"),
        (Rules(repeats=False), "repeats=False"),
    ],
)
def test_a_slate_that_breaks_a_rule_names_it_and_the_item(rules, message):
    stream = s3mor.Stream(np.eye(3), [0.9, 0.1, 0.1], [1, 0, 1], ids=["derby", "b", "c"])
    with pytest.raises(ValueError, match=f"item 'derby', which breaks the rule {message}"):
        s3mor.run(Lawless(1, 3, rules), stream)


def test_the_check_tries_rules_on_an_algorithm_that_takes_them():
    s3mor.check_algorithm(Lawful(2, 4), streams=45)
    with pytest.raises(AssertionError, match="breaks the rule"):
        s3mor.check_algorithm(Lawless(2, 4))
    with pytest.raises(AssertionError, match=r"(?s)rule max_age.*visit_times=\["):
        s3mor.check_algorithm(Lawless(2, 4, Rules(DAY)))


@pytest.mark.parametrize("rules", [Rules(300), Rules(repeats=False), Rules(300, False)])
def test_skip_below_stays_right_and_still_skips(rules):
    class Thorough(Lawful):
        skip_below = s3mor.Algorithm.skip_below

    triples = random_triples(0, length=1500, visits=12)
    quick, slow = Lawful(2, 5, rules), Thorough(2, 5, rules)
    stream = s3mor.Stream.from_triples(triples)
    assert repr(s3mor.run(quick, stream)) == repr(s3mor.run(slow, stream))
    for id, (topics, p, _) in enumerate(triples):
        quick.add(id, topics, p)
    assert quick.seen < len(triples) / 3
