import math
import pickle
import random

import numpy as np
import pytest
from scipy import sparse

import s3mor
from tests.helpers import MAKERS


@pytest.mark.parametrize("bad", [0, -1, 2.0, 2.5, True, "3", None, math.nan])
@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("k", s3mor.LMGreedy),
        ("k", s3mor.SievePlusPlus),
        ("k", s3mor.Preemption),
        ("k", lambda v: s3mor.Storm(v, 2)),
        ("k", lambda v: s3mor.StormPlusPlus(v, 2, 1)),
        ("k", lambda v: s3mor.LadderPlusPlus(v, 2)),
        ("max_visits", lambda v: s3mor.Storm(1, v)),
        ("max_visits", lambda v: s3mor.StormPlusPlus(1, v, 1)),
        ("delta", lambda v: s3mor.StormPlusPlus(1, 2, v)),
        ("memory", lambda v: s3mor.LadderPlusPlus(1, v)),
    ],
)
def test_counts_are_positive_integers(name, make, bad):
    with pytest.raises((TypeError, ValueError), match=f"^{name} must be a positive integer"):
        make(bad)


@pytest.mark.parametrize("bad", [-0.1, 1.5, math.nan, "0.5"])
@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("epsilon", lambda v: s3mor.LMGreedy(1, v)),
        ("epsilon", lambda v: s3mor.SievePlusPlus(1, v)),
        ("skip", lambda v: s3mor.Storm(1, 1, v)),
        ("skip", lambda v: s3mor.StormPlusPlus(1, 1, 1, v)),
        ("seed", lambda v: s3mor.Storm(1, 1, seed=v)),
    ],
)
def test_other_numbers_are_checked(name, make, bad):
    with pytest.raises((TypeError, ValueError), match=f"^{name} must"):
        make(bad)


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("max_visits", lambda: s3mor.Storm(1, 10**9)),
        ("k", lambda: s3mor.Storm(10**9, 1)),
        ("max_visits", lambda: s3mor.StormPlusPlus(1, 10**9, 1)),
        ("delta", lambda: s3mor.StormPlusPlus(1, 1, 10**9)),
        ("epsilon", lambda: s3mor.SievePlusPlus(5, 1e-300)),
    ],
)
def test_absurd_sizes_are_refused_before_allocating(name, make):
    with pytest.raises(ValueError, match=f"{name}=.* limit"):
        make()


@pytest.mark.parametrize("make", [s3mor.LMGreedy, s3mor.SievePlusPlus, s3mor.Preemption])
def test_a_huge_k_allocates_nothing(make):
    assert s3mor.run(make(10**9), s3mor.Stream.from_triples([("a", 0.5, 1)])).slates == [[0]]


@pytest.mark.parametrize("name", ["Storm", "Storm-skip", "Storm++"])
def test_one_visit_too_many(name):
    algorithm = MAKERS[name](1, 2)
    with pytest.raises(s3mor.TooManyVisits, match="position 2: max_visits=2"):
        s3mor.run(algorithm, s3mor.Stream.from_triples([("a", 0.5, True)] * 3))
    algorithm.visit(), algorithm.visit()
    before = pickle.dumps(algorithm)
    with pytest.raises(ValueError, match="visit 3, before any item: max_visits=2"):
        algorithm.visit()
    assert pickle.dumps(algorithm) == before
    algorithm.add("late", "a", 0.5)


def test_run_names_a_wrong_argument():
    with pytest.raises(TypeError, match="algorithm must be an instance"):
        s3mor.run(s3mor.LMGreedy, s3mor.Stream.from_triples([]))
    with pytest.raises(TypeError, match="stream must be a Stream"):
        s3mor.run(s3mor.LMGreedy(1), [("a", 0.5, True)])


@pytest.mark.parametrize(
    "algorithm",
    [s3mor.SievePlusPlus(5, 0.0002), s3mor.Preemption(3000), s3mor.StormPlusPlus(1, 1400, 1)],
    ids=repr,
)
def test_many_sets_over_many_topics_are_refused(algorithm):
    stream = s3mor.Stream(sparse.eye_array(100_000), np.ones(100_000), np.zeros(100_000, bool))
    with pytest.raises(ValueError, match="100,000 topics.*limit"):
        s3mor.run(algorithm, stream)


@pytest.mark.parametrize("make_rng", [random.Random, np.random.default_rng])
def test_a_run_leaves_inner_algorithms_and_generators_as_they_were(make_rng):
    class Sampled(s3mor.Algorithm):
        def __init__(self, inner, rng):
            super().__init__(inner.k)
            self.inner, self.rng = inner, rng

        def on_item(self, item):
            if self.rng.random() < 0.5:
                self.inner.add(item, item.topics, item.p)

        def on_visit(self):
            return self.inner.visit()

    inner, rng = s3mor.LMGreedy(2), make_rng(0)
    s3mor.check_algorithm(Sampled(inner, rng=rng), streams=10)
    assert inner.visit() == [] and rng.random() == make_rng(0).random()
