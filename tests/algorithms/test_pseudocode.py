"""The package against the literal transcription: same slates, oracle calls and items held."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import s3mor
from s3mor.algorithms.likeliest import Newest
from tests import literal, strategies
from tests.helpers import PlainCoverage, random_triples, timed, without_shortcuts

K = st.integers(1, 3) | st.just(20)
CASES = {
    "LMGreedy": (s3mor.LMGreedy, literal.lmgreedy, st.tuples(K)),
    "Storm": (s3mor.Storm, literal.storm, st.tuples(K, st.integers(4, 5))),
    "Storm++": (
        s3mor.StormPlusPlus,
        literal.stormplusplus,
        st.tuples(K, st.just(4), st.integers(1, 5)),
    ),
    "Sieve++": (
        s3mor.SievePlusPlus,
        literal.sieveplusplus,
        st.tuples(K, st.sampled_from([0.1, 0.25, 0.5])),
    ),
    "Preemption": (s3mor.Preemption, literal.preemption, st.tuples(K)),
    "Ladder++": (s3mor.LadderPlusPlus, literal.ladderplusplus, st.tuples(K, st.integers(1, 8))),
    "Shortlist": (s3mor.Shortlist, literal.shortlist, st.tuples(K, st.integers(1, 8))),
    "Likeliest": (s3mor.Likeliest, literal.likeliest, st.tuples(K)),
    "Newest": (Newest, literal.newest, st.tuples(K)),
}


def assert_same(name, triples, parameters, site=None):
    fast, slow, _ = CASES[name]
    stream, rules = timed(triples, site or {})
    expected = slow(triples, *parameters, *[literal.Site(**site)] if site else [])
    for kind, objective in (fast, None), (without_shortcuts(fast), None), (fast, PlainCoverage()):
        algorithm = kind(*parameters, objective=objective, **{"rules": rules} if site else {})
        result = s3mor.run(algorithm, stream)
        assert (result.slates, result.oracle_calls, result.peak_items) == expected


@pytest.mark.parametrize("name", CASES)
@settings(max_examples=max(200, settings.default.max_examples))
@given(triples=strategies.triples(), data=st.data())
def test_small_streams_with_ties(name, triples, data):
    assert_same(name, triples, data.draw(CASES[name][2]))


@pytest.mark.parametrize("name", CASES)
@settings(max_examples=max(200, settings.default.max_examples))
@given(triples=strategies.triples(), data=st.data())
def test_small_streams_under_a_sites_rules(name, triples, data):
    assert_same(name, triples, data.draw(CASES[name][2]), data.draw(strategies.sites(triples)))


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("LMGreedy", (3,)),
        ("Storm", (2, 4)),
        ("Storm++", (2, 4, 3)),
        ("Sieve++", (4, 0.25)),
        ("Preemption", (4,)),
        ("Ladder++", (3, 14)),
        ("Ladder++", (3, 2)),
        ("Shortlist", (3, 14)),
        ("Likeliest", (3,)),
    ],
)
def test_a_stream_long_enough_for_the_shortcuts(name, parameters):
    triples = [(t, round(p * 4) / 4, v) for t, p, v in random_triples(0, length=600, topics=60)]
    assert_same(name, triples, parameters)
    assert_same(name, triples, parameters, {"max_age": 90, "repeats": False})
    assert_same(name, triples, parameters, {"max_age": 200})


def test_storm_swaps_when_both_sides_are_zero():
    stream = s3mor.Stream.from_triples([({1}, 1, 0), ({2}, 1, 0), ({1, 2}, 1, 1)])
    assert s3mor.run(s3mor.Storm(1, 3), stream).coverage == 2


def test_rounding_settles_an_exact_tie_the_same_way_every_time():
    # On paper 2 × 0.3 ties with twice 3 × 0.1, but in floats 3 × 0.1 is just above 0.3.
    stream = s3mor.Stream.from_triples([({0, 1, 2}, 0.1, 0), ({3, 4}, 0.3, 1)])
    assert s3mor.run(s3mor.Storm(1, 1), stream).slates == [[0]]


@pytest.mark.parametrize("seed", range(3))
def test_sieves_open_again_when_the_best_value_expires(seed):
    rng = random.Random(seed)
    triples = [
        ([int(30 * rng.random()) for _ in range(3)], round(rng.random(), 2), (i % 70 == 60) * 2)
        for i in range(280)
    ]
    assert_same("Sieve++", triples, (3, 0.1), {"max_age": 45.5, "repeats": False})
