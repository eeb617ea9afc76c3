import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import s3mor
from s3mor import optimum
from s3mor.theory import bound, linear
from s3mor.theory.bound import upper_bound
from tests import strategies
from tests.helpers import PlainCoverage, random_triples

CHANCES = st.sampled_from([0.0, 1.0, 1 - 2**-53, 1 - 1e-9, 1e-6, 1e-18]) | st.floats(1e-3, 1)
SMALL = strategies.triples(max_items=7, max_visits=3, p=CHANCES).map(s3mor.Stream.from_triples)
WEIGHTS = st.dictionaries(st.integers(0, 5), st.sampled_from([0, 1e-6, 0.3, 7, 1e9]))
SIZES = st.integers(1, 3)


def random_stream(seed, scale=1.0, **shape):
    triples = random_triples(seed, **shape)
    return s3mor.Stream.from_triples((topics, p * scale, visit) for topics, p, visit in triples)


def certified_share(stream, k, objective=None):
    greedy = s3mor.run(s3mor.LMGreedy(k, objective=objective), stream)
    return greedy.coverage / upper_bound(stream, k, objective=objective)


@settings(max_examples=300)
@given(SMALL, SIZES, WEIGHTS)
def test_never_below_the_optimum(stream, k, weights):
    objective = s3mor.ExpectedCoverage(dict.fromkeys(stream.topic_names, 1) | dict(weights or {}))
    best = optimum(stream, k, objective=objective).coverage
    assert best <= upper_bound(stream, k, objective=objective) <= 2 * best


@given(SMALL, SIZES, st.sampled_from([PlainCoverage(), PlainCoverage({0: 9.0})]))
def test_another_objective_is_bounded_within_a_factor_of_two(stream, k, objective):
    best = optimum(stream, k, objective=objective).coverage
    assert best <= upper_bound(stream, k, objective=objective) <= 2.00001 * best


def test_an_objective_that_is_not_coverage():
    root = s3mor.FunctionObjective(lambda items: math.sqrt(sum(item.p for item in items)))
    stream = random_stream(0, length=9, visits=3)
    best = optimum(stream, 2, objective=root).coverage
    assert best <= upper_bound(stream, 2, objective=root) <= 2 * best


@given(st.lists(CHANCES, max_size=6), st.floats(0, 40))
def test_intercept_plus_prices_covers_one_topic_at_any_point_of_tangency(chances, z):
    p, n = np.array(chances, float), len(chances)
    w = np.array([-math.log1p(-chance) if chance < 1 else math.inf for chance in chances], float)
    slope, intercept = math.exp(-z), 1 - (1 + z) * math.exp(-z)
    topic = [np.array([value]) for value in (z, slope, intercept, 1.0)]
    prices = bound._prices(np.arange(n + 1), np.zeros(n, np.int32), p, w, *topic)
    assert 1 - np.prod(1 - p) <= intercept + prices.sum() + 1e-12


@given(st.lists(st.tuples(st.integers(0, 5), st.booleans()), min_size=1), SIZES)
def test_the_linear_step_takes_the_top_k_of_each_prefix(pairs, k):
    prices, visits = np.array([float(x) for x, _ in pairs]), np.array([v for _, v in pairs])
    chosen, copies = linear._top_k_per_visit(prices, visits, k)
    tops = [np.sort(prices[: r + 1])[-k:].sum() for r in np.flatnonzero(visits)]
    assert (copies * prices[chosen]).sum() == sum(tops)


@pytest.mark.parametrize(
    ("triples", "k", "expected"),
    [
        ([], 1, 0),
        ([("a", 0.5, False)], 1, 0),
        ([("a", 0.0, True)], 1, 0),
        ([((), 1.0, True)], 1, 0),
        ([("a", 0.5, True), ({"b", "c"}, 1.0, False)], 1, 0.5),
        ([("a", 0.5, False), ("b", 1.0, True)], 10**12, 1.5),
        ([("a", 1.0, False), ("b", 1.0, False), ("c", 1.0, True)], np.int8(2), 2),
        ([("a", 1.0, True)] * 200, 50, 1),
    ],
)
@pytest.mark.parametrize("objective", [None, PlainCoverage()])
def test_plain_cases_are_met_closely(triples, k, expected, objective):
    found = upper_bound(s3mor.Stream.from_triples(triples), k, objective=objective)
    assert type(found) is float
    assert expected <= found <= expected * 1.001


@pytest.mark.parametrize("fresh", [None, ("b", 0.0), ((), 0.9), ("worthless", 0.9)])
@pytest.mark.parametrize("repeats", [True, False])
@pytest.mark.parametrize("kind", [s3mor.ExpectedCoverage, PlainCoverage])
def test_exactly_zero_where_nothing_of_worth_can_be_shown(fresh, repeats, kind):
    items = [("a", 0.5), ("worthless", 0.5), fresh or ("b", 0.5), ("c", 0.5)]
    stream = s3mor.Stream.from_triples(
        [(topics, p, 2 * (i == 2)) for i, (topics, p) in enumerate(items)],
        times=[0, 1, 90 if fresh else 2, 200],
        visit_times=[100, 101],
    )
    rules = s3mor.Rules(24, repeats)
    assert upper_bound(stream, 2, objective=kind({"worthless": 0}), rules=rules) == 0


@given(SMALL, SIZES, st.sampled_from([None, 0.5, 2]), st.booleans())
def test_zero_only_where_the_optimum_is(stream, k, max_age, repeats):
    rules = s3mor.Rules(max_age, repeats)
    best = optimum(stream, k, rules=rules).coverage
    assert (upper_bound(stream, k, rules=rules) == 0) == (best == 0)


@pytest.mark.parametrize("scale", [1, 1e-6, 1e-200])
@pytest.mark.parametrize("weights", [None, {topic: 1.1**topic for topic in range(60)}])
def test_greedy_is_certified_within_five_per_cent(scale, weights):
    stream = random_stream(1, scale, length=3000, topics=60, visits=5)
    assert 0.95 < certified_share(stream, 5, s3mor.ExpectedCoverage(weights)) < 1


def test_the_tangents_beat_the_greedy_bound():
    stream = random_stream(2, length=500, topics=60, visits=5)
    assert upper_bound(stream, 5) < 0.9 * upper_bound(stream, 5, objective=PlainCoverage())


@pytest.mark.parametrize("scale", [1, 1e-3])
def test_thousands_of_visits(scale):
    stream = random_stream(3, scale, length=4000, topics=200, visits=2000)
    assert 0.95 < certified_share(stream, 2) < 1


def test_many_certain_clicks_on_one_topic_overflow_nothing():
    stream = s3mor.Stream.from_triples(({0, i}, 1.0, i > 900) for i in range(1, 1001))
    assert 501 <= upper_bound(stream, 5) < 502


def test_the_passes_are_few_and_the_bound_only_falls():
    stream = random_stream(4, length=1000, topics=60)
    bounds = list(bound.tangent_bounds(stream, 5, np.ones(60)))
    assert len(bounds) < bound.STEPS <= 300
    assert bounds == sorted(bounds, reverse=True)
    assert bounds[-1] < bounds[0]


def test_what_the_objective_holds_already_is_taken_as_given_and_left_alone():
    stream = s3mor.Stream.from_triples([("a", 0.5, True)])
    objective = s3mor.ExpectedCoverage()
    objective.add(stream[0])
    assert upper_bound(stream, 1, objective=objective) == pytest.approx(0.25, rel=1e-3)
    assert objective.gain(stream[0]) == 0.25


def test_bad_arguments_are_named():
    stream = s3mor.Stream.from_triples([])
    with pytest.raises(TypeError, match="stream must be a Stream"):
        upper_bound([("a", 0.5, True)], 1)
    with pytest.raises(ValueError, match="k must be a positive integer"):
        upper_bound(stream, 0)
    with pytest.raises(TypeError, match="FunctionObjective"):
        upper_bound(stream, 1, objective=len)
