"""Each inequality in the proof for the Storm++ that chooses at the visit."""

from hypothesis import given
from hypothesis import strategies as st

import s3mor
from s3mor.experiments.variants import GreedyAtVisit
from tests import literal, strategies


@given(
    strategies.triples(max_items=9),
    st.integers(1, 3),
    st.integers(0, 3),
    st.integers(1, 3),
    st.sampled_from([0.25, 1]),
)
def test_it_keeps_half_of_the_closest_guess(triples, k, slack, delta, beta):
    stream, oracle = s3mor.Stream.from_triples(triples), literal.Oracle(triples)
    visits = max(len(stream.moments), 1)
    closest = -(-visits // delta) * delta
    S = s3mor.run(GreedyAtVisit(k, visits + slack, delta, swap_factor=1 + beta), stream).slates
    P = s3mor.run(s3mor.Storm(k, closest, swap_factor=1 + beta), stream).slates
    shown, proposed = sum(S, []), sum(P, [])
    for t, (S_t, P_t) in enumerate(zip(S, P, strict=True)):
        left = sum(oracle.gain([e], shown) for e in set(P_t) - set(S_t))
        assert left <= oracle.gain(S_t, sum(S[:t], [])) + 1e-9
    assert oracle.f(proposed) <= 2 * oracle.f(shown) + 1e-9
    best = s3mor.optimum(stream, k).coverage
    assert best <= (2 + beta + 1 / beta) * delta * oracle.f(proposed) + 1e-9


def test_it_still_sees_the_items_of_a_storm_that_the_visit_exhausts():
    stream = s3mor.Stream.from_triples([("a", 1, 0), ("b", 0.5, 1)])
    assert s3mor.run(GreedyAtVisit(2, 1, 1), stream).slates == [[0, 1]]
