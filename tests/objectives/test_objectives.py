import math
import pickle

import pytest
from hypothesis import given

import s3mor
from tests import literal, strategies
from tests.helpers import MAKERS, PlainCoverage, feed, random_triples


@given(strategies.triples())
def test_coverage_is_the_closed_form(triples):
    twice = [*s3mor.Stream.from_triples(triples)] * 2
    expected = literal.coverage(triples, [range(len(triples))] * 2)
    assert s3mor.ExpectedCoverage().value(twice) == pytest.approx(expected)


def test_a_weight_of_two_is_a_topic_listed_under_two_names():
    triples = [(t, round(4 * p) / 4, v) for t, p, v in random_triples(0)]
    doubled = [([*t, *(f"again {c}" for c in t if c < 5)], p, v) for t, p, v in triples]
    weighted = s3mor.ExpectedCoverage(dict.fromkeys(range(5), 2))
    for make in MAKERS.values():
        assert feed(make(2, 4, objective=weighted), triples) == feed(make(2, 4), doubled)


@pytest.mark.parametrize("weights", [{"a": -1}, {"a": math.nan}, {"a": math.inf}, {"a": "1"}, [1]])
def test_bad_weights(weights):
    with pytest.raises((TypeError, ValueError), match="^weights must"):
        s3mor.ExpectedCoverage(weights)


def test_items_of_two_streams_are_not_mixed_up():
    a, b = (s3mor.Stream.from_triples([(topic, 1, 0)]) for topic in "ab")
    with pytest.raises(ValueError, match="two streams"):
        s3mor.ExpectedCoverage().value([a[0], b[0]])


def test_a_subclass_of_coverage_is_obeyed():
    class Halved(s3mor.ExpectedCoverage):
        def gain(self, item):
            return super().gain(item) / 2

    stream = s3mor.Stream.from_triples(random_triples(0))
    plain, halved = (s3mor.run(s3mor.Storm(2, 4, objective=f), stream) for f in (None, Halved()))
    assert (halved.slates, halved.coverage) == (plain.slates, plain.coverage / 2)


def covered(items):
    return len({topic for item in items for topic in item.topics}) + 100


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
class TestEveryAlgorithm:
    def test_takes_a_plain_function(self, make):
        stream = s3mor.Stream.from_triples((t, 1, v) for t, _, v in random_triples(0, length=40))
        wrapped = s3mor.run(make(2, 4, objective=s3mor.FunctionObjective(covered)), stream)
        builtin = s3mor.run(make(2, 4), stream)
        assert (wrapped.slates, wrapped.coverage) == (builtin.slates, builtin.coverage)

    @pytest.mark.parametrize("bad", [math.nan, math.inf, -0.5])
    def test_refuses_a_bad_gain_at_once_and_goes_on(self, make, bad):
        objective = s3mor.FunctionObjective(
            lambda items: sum(bad if item.id == "bad" else item.p for item in items)
        )
        triples = random_triples(0, length=30)
        algorithm, twin = make(2, 4, objective=objective), make(2, 4, objective=objective)
        slates = feed(algorithm, triples[:10])
        with pytest.raises(ValueError, match="gain is .* position 10"):
            algorithm.add("bad", "a", 0.5)
        assert slates + feed(algorithm, triples[10:], 10) == feed(twin, triples)

    def test_refuses_a_gain_that_turns_negative(self, make):
        objective = s3mor.FunctionObjective(lambda items: len(items) % 2)
        algorithm = make(2, 4, objective=objective)
        with pytest.raises(ValueError, match="gain is -1"):
            feed(algorithm, random_triples(0))
        for call in algorithm.visit, lambda: algorithm.add("next", "a", 0.5):
            with pytest.raises(ValueError, match="gain is -1"):  # and no half-done step shows
                call()

    def test_forgives_rounding(self, make):
        objective = s3mor.FunctionObjective(lambda items: bool(items) - 1e-13 * len(items))
        stream = s3mor.Stream.from_triples(random_triples(0, length=30))
        assert s3mor.run(make(2, 4, objective=objective), stream).coverage == pytest.approx(1)

    def test_leaves_the_objective_as_it_was(self, make):
        objective = s3mor.ExpectedCoverage({0: 2})
        before = pickle.dumps(objective)
        feed(make(2, 4, objective=objective), random_triples(0))
        assert pickle.dumps(objective) == before


def test_a_bare_function_is_pointed_to_its_wrapper():
    with pytest.raises(TypeError, match="FunctionObjective"):
        s3mor.LMGreedy(1, objective=len)


def test_a_gain_does_not_tie_an_objective_to_a_stream():
    a, b = (s3mor.Stream.from_triples([(topic, 1, 1)]) for topic in "ab")
    objective = s3mor.ExpectedCoverage({"a": 2, "b": 3})
    assert objective.gain(a[0]) == 2
    assert s3mor.run(s3mor.Storm(1, 1, objective=objective), b).coverage == 3


def test_a_bad_gain_on_arrival_is_refused_and_a_later_one_ends_the_algorithm():
    fussy = s3mor.FunctionObjective(
        lambda items: float("nan") if sum(e.p for e in items) > 0.8 else len(items)
    )
    live = s3mor.LMGreedy(k=2, objective=fussy)
    with pytest.raises(ValueError, match="gain is nan"):
        live.add("alone", "a", 0.9)
    live.add("one", "a", 0.5), live.add("two", "a", 0.5)
    with pytest.raises(ValueError, match="gain is nan"):
        live.visit()
    with pytest.raises(ValueError, match="interrupted"):
        live.add("three", "a", 0.1)


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_the_loops_of_a_users_objective_are_the_ones_that_run(make):
    used = set()

    def spy(name):
        return lambda self, *given: used.add(name) or getattr(s3mor.Objective, name)(self, *given)

    loops = {name: spy(name) for name in ("first_reaching", "in_turn", "top_gains")}
    stream, own = s3mor.Stream.from_triples(random_triples(0)), type("Own", (PlainCoverage,), loops)
    mine, ours = (s3mor.run(make(2, 4, objective=f), stream) for f in (own(), None))
    assert repr(mine) == repr(ours)
    assert used or isinstance(make(2, 4), s3mor.Likeliest)
