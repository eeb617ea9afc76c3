"""One suite for every algorithm and variant."""

import copy
import gc
import math
import os
import pickle
import subprocess
import sys
import types

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import s3mor
from tests import literal, strategies
from tests.helpers import MAKERS, PlainCoverage, feed, random_triples, without_shortcuts


@pytest.fixture(params=MAKERS, scope="module")
def make(request):
    return MAKERS[request.param]


def run(algorithm, triples):
    return s3mor.run(algorithm, s3mor.Stream.from_triples(triples))


def test_passes_the_checks_that_users_run(make):
    s3mor.check_algorithm(make, streams=30)


@settings(max_examples=40)
@given(triples=strategies.triples(p=st.floats(0, 1)), k=st.integers(1, 4))
def test_slates_are_legal_and_scored_correctly(make, triples, k):
    result = run(make(k, 4), triples)
    visits = [i for i, (_, _, visit) in enumerate(triples) for _ in range(visit)]
    for slate, now in zip(result.slates, visits, strict=True):
        assert len(set(slate)) == len(slate) <= k
        assert all(type(e) is int and 0 <= e <= now for e in slate)
    assert result.coverage == pytest.approx(literal.coverage(triples, result.slates))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("weights", [{}, {0: 7.5, 3: 0.0, 11: 0.01}])
def test_live_replayed_and_slow_paths_agree(make, seed, weights):
    triples = random_triples(seed)
    fast, slow = s3mor.ExpectedCoverage(weights), PlainCoverage(weights)
    live = make(3, 6, objective=fast)
    result = run(live, triples)
    assert feed(live, triples) == result.slates
    assert live.calls_so_far() == result.oracle_calls
    other = run(make(3, 6, objective=slow), triples)
    assert (other.slates, other.coverage) == (result.slates, result.coverage)


def test_topics_that_keep_appearing(make):
    triples = [({i, i // 2, f"t{i % 7}"}, (i * 37 % 100) / 100, i % 50 == 49) for i in range(200)]
    assert feed(make(3, 4), triples) == run(make(3, 4), triples).slates


def test_run_starts_afresh_and_leaves_the_algorithm_alone(make):
    triples, used, twin = random_triples(1), make(3, 4), make(3, 4)
    assert feed(used, triples[:150]) == feed(twin, triples[:150])
    assert run(used, triples) == run(make(3, 4), triples)
    assert feed(used, triples[150:], 150) == feed(twin, triples[150:], 150)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda a: pickle.loads(pickle.dumps(a))])
@pytest.mark.parametrize("cut", [0, 1, 170])
def test_resumes_in_mid_stream(make, clone, cut):
    triples, algorithm = random_triples(2), make(3, 4)
    slates = feed(algorithm, triples[:cut])
    slates += feed(clone(algorithm), triples[cut:], cut)
    assert slates == run(algorithm, triples).slates


def test_a_visit_before_any_item_is_empty(make):
    algorithm = make(2, 3)
    assert algorithm.visit() == []
    for name in "abcdefgh":
        algorithm.add(name, name, 0.5)
    assert len(algorithm.visit()) == 2


def test_numpy_integers_are_parameters(make):
    triples = random_triples(0)
    assert run(make(np.int8(100), np.uint8(4)), triples) == run(make(100, 4), triples)


@pytest.mark.parametrize("scale", [1e-6, 1e-200])
def test_tiny_probabilities(make, scale):
    triples = [(topics, p * scale, visit) for topics, p, visit in random_triples(0)]
    result = run(make(3, 4), triples)
    assert result.coverage == pytest.approx(literal.coverage(triples, result.slates), 1e-9, 0)
    assert result.coverage > 0.5 * run(s3mor.LMGreedy(3), triples).coverage


def test_gains_that_underflow_to_zero(make):
    triples = [("a", 1 - 2**-40, True)] * 40
    assert run(make(2, 40), triples).coverage == pytest.approx(1)


@pytest.mark.parametrize(
    ("topics", "p", "message"),
    [
        ("new", math.nan, "p must .* position 100"),
        ("new", 1.5, "p must .* position 100"),
        ("new", -0.1, "p must .* position 100"),
        ("new", "0.5", "p must .* position 100"),
        ("new", None, "p must .* position 100"),
        (["new", ["nested"]], 0.5, "topics .* position 100"),
        (["new", math.nan], 0.5, "topics .* position 100"),
        (None, 0.5, "topics .* position 100"),
    ],
)
def test_a_refused_item_leaves_no_trace(make, topics, p, message):
    algorithm = make(3, 4)
    feed(algorithm, random_triples(0)[:100])
    before = pickle.dumps(algorithm)
    with pytest.raises((TypeError, ValueError), match=message):
        algorithm.add("bad", topics, p)
    assert pickle.dumps(algorithm) == before


def footprint(root):
    """The bytes of everything that an object refers to."""
    seen, stack, total = set(), [root], 0
    while stack:
        value = stack.pop()
        if id(value) not in seen and not isinstance(value, type | types.FunctionType):
            seen.add(id(value))
            total += sys.getsizeof(value)
            stack += [value.base] if isinstance(value, np.ndarray) else gc.get_referents(value)
    return total


def test_only_those_that_store_everything_grow_with_the_stream(make):
    algorithm, triples = make(3, 8), random_triples(0, length=2000, visits=0)
    feed(algorithm, triples)
    early = footprint(algorithm)
    for _ in range(9):
        feed(algorithm, triples)
    assert (footprint(algorithm) > 1.5 * early) == isinstance(
        algorithm, s3mor.LMGreedy | s3mor.Likeliest
    )


def test_neither_the_jit_nor_string_hashes_change_a_result():
    script = """
import s3mor
from tests.helpers import MAKERS, random_triples
triples = [({f"t{c}" for c in topics}, p, v) for topics, p, v in random_triples(0)]
stream, rules = s3mor.Stream.from_triples(triples), s3mor.Rules(40, repeats=False)
print([s3mor.run(make(3, 4), stream) for make in MAKERS.values()])
print([s3mor.run(MAKERS[name](3, 4, rules=rules), stream) for name in MAKERS])
print([round(s3mor.upper_bound(stream, 3, rules=given), 6) for given in (None, rules)])
"""
    outputs = {
        subprocess.check_output([sys.executable, "-W", "error", "-c", code], env=os.environ | env)
        for code, env in [
            (script, {"PYTHONHASHSEED": "1"}),
            (script, {"PYTHONHASHSEED": "2", "NUMBA_DISABLE_JIT": "1"}),
            ("import sys; sys.modules['numba'] = None" + script, {"PYTHONHASHSEED": "3"}),
        ]
    }
    assert len(outputs) == 1


@pytest.mark.parametrize("rules", [None, s3mor.Rules(max_age=60, repeats=False)])
@pytest.mark.parametrize("seed", range(3))
def test_the_shortcuts_change_no_slate_count_or_peak(make, rules, seed):
    quick, triples = make(3, 4, rules=rules), random_triples(seed, 400, 40)
    slow = without_shortcuts(type(quick))(*quick.recipe.args, **quick.recipe.kwargs)
    assert repr(run(quick, triples)) == repr(run(slow, triples))
