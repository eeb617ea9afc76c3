"""Storm as a researcher would vary it. `benchmarks/speed.py` times the two subclasses."""

import inspect

import pytest
from hypothesis import given
from hypothesis import strategies as st

import s3mor
from tests import literal, strategies
from tests.helpers import random_triples


class FrozenPrices(s3mor.Storm):
    """A copy keeps the gain that it entered with, so a swap test needs one gain only."""

    def prices(self):
        return self.A.entry_gains

    def calls_per_test(self):
        return 1


class Geometric(s3mor.StormPlusPlus):
    def guesses(self):
        return [2**i for i in range((self.max_visits - 1).bit_length() + 1)]


class LiteralFrozenPrices(literal.Storm):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.entered = {}

    def nu(self, copy):
        return self.entered[copy]

    def item(self, e, repeats=True):
        for j in (active := self.active):
            self.active = [j]
            super().item(e)
            if (e, j) in self.copies:
                held = [u for u, _ in self.copies]
                self.entered[e, j] = self.oracle.f(held) - self.oracle.f(held[:-1])
        self.active = active


def outcome(algorithm, triples):
    result = s3mor.run(algorithm, s3mor.Stream.from_triples(triples))
    return result.slates, result.oracle_calls, result.peak_items


@given(strategies.triples(), st.integers(1, 3), st.sampled_from([1.25, 1.5, 4]))
def test_the_swap_factor(triples, k, factor):
    storm = s3mor.Storm(k, 4, swap_factor=factor)
    assert outcome(storm, triples) == literal.storm(triples, k, 4, factor=factor)
    storms = s3mor.StormPlusPlus(k, 4, 2, swap_factor=factor)
    assert outcome(storms, triples) == literal.stormplusplus(triples, k, 4, 2, factor=factor)


@pytest.mark.parametrize("bad", [1, 0.5, float("inf"), float("nan"), "2", True])
def test_the_swap_factor_is_above_one(bad):
    with pytest.raises((TypeError, ValueError), match="^swap_factor must"):
        s3mor.Storm(1, 1, swap_factor=bad)
    with pytest.raises((TypeError, ValueError), match="^swap_factor must"):
        s3mor.StormPlusPlus(1, 1, 1, swap_factor=bad)


@pytest.mark.parametrize("seed", range(3))
def test_another_swap_rule_and_geometric_guesses_are_counted_rightly(seed, monkeypatch):
    triples = [(t, round(p * 4) / 4, v) for t, p, v in random_triples(seed, 120, topics=12)]
    expected = literal.stormplusplus(triples, 2, 7, 1, guesses=[1, 2, 4, 8])
    assert outcome(Geometric(2, 7, 1), triples) == expected
    monkeypatch.setattr(literal, "Storm", LiteralFrozenPrices)
    assert outcome(FrozenPrices(2, 5), triples) == literal.storm(triples, 2, 5)
    both = type("Both", (Geometric,), {"storm_class": FrozenPrices})(2, 7, 1)
    assert outcome(both, triples) == literal.stormplusplus(triples, 2, 7, 1, guesses=[1, 2, 4, 8])


def test_the_gains_that_a_subclass_asks_for_are_counted():
    class Curious(s3mor.Storm):
        def on_visit(self):
            self.shown.copy().gain(self.stored_items()[0])
            return super().on_visit()

    triples = random_triples(0)
    assert outcome(Curious(2, 4), triples)[1] == outcome(s3mor.Storm(2, 4), triples)[1] + 4


@pytest.mark.parametrize("algorithm", [s3mor.Storm(1, 4), s3mor.StormPlusPlus(1, 4, 2)], ids=repr)
def test_stored_items_are_distinct_and_include_those_shown(algorithm):
    algorithm.add("derby", "sport", 0.25)
    assert algorithm.visit() == ["derby"]
    algorithm.add("biennale", range(30), 0.5)
    assert [item.id for item in algorithm.stored_items()] == ["derby", "biennale"]


def test_storms_step_is_short():
    assert len(inspect.getsourcelines(s3mor.Storm.on_item)[0]) <= 20


def test_help_shows_the_arguments_of_the_base_class_and_of_a_subclass():
    assert list(inspect.signature(s3mor.Algorithm).parameters) == ["k", "objective", "rules"]
    assert list(inspect.signature(s3mor.Storm).parameters)[:3] == ["k", "max_visits", "skip"]


def test_a_repr_is_the_call_that_made_it():
    class Open(s3mor.Storm):
        def __init__(self, *given, **options):
            super().__init__(*given, **options)

    assert repr(s3mor.Storm(1, 2, swap_factor=1.5)) == "Storm(k=1, max_visits=2, swap_factor=1.5)"
    assert repr(s3mor.Storm(1, 2).clone(k=3, seed=4)) == "Storm(k=3, max_visits=2, seed=4)"
    assert repr(Open(1, 2, seed=3)) == "Open(1, 2, seed=3)"
