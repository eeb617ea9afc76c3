"""Each inequality in the chapter on Storm, in exact arithmetic.

They are checked for several swap factors, on a trace of the chapter's Storm, which must show the
package's slates each time.
"""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import s3mor
from s3mor import optimum
from s3mor_book.storm import Offer, Visit, trace
from tests import literal, strategies
from tests.cells import defined_in

cells = defined_in("storm", "gain", "Storm")


class Run:
    """Storm up to the last visit, in the chapter's notation. An item is its position."""

    def __init__(self, triples, k, slack, factor):
        cells["factor"] = factor
        self.factor, self.beta = factor, factor - 1
        while not triples[-1][2]:
            triples = triples[:-1]
        self.stream = s3mor.Stream.from_triples(triples)
        self.k, self.m, self.bound = k, slack + 1, len(self.stream.moments) + slack
        oracle = literal.Oracle(triples)
        self.f, self.gain = oracle.f, oracle.gain
        events = trace(cells["Storm"](k, self.bound), self.stream)
        self.visits = [event for event in events if isinstance(event, Visit)]
        # Each offer, with what was held just before it.
        befores = [(), *(event.held for event in events[:-1])]
        self.offers = [(e, B) for e, B in zip(events, befores, strict=True) if isinstance(e, Offer)]
        self.held = events[-1].held
        self.A = items(self.held)
        self.U = [offer.item.position for offer, _ in self.offers if offer.taken]
        self.evicted = [o.rival for o, _ in self.offers if o.taken and o.rival]
        slates = [items(self.members(visit.j)) for visit in self.visits]
        packaged = s3mor.Storm(k, self.bound, swap_factor=factor)
        assert slates == s3mor.run(packaged, self.stream).slates

    def members(self, j):
        return [copy for copy in self.held if copy.j == j]


def items(copies):
    return [copy.item.position for copy in copies]


runs = st.builds(
    Run,
    strategies.triples(max_items=9, max_visits=3).filter(lambda ts: any(t[2] for t in ts)),
    st.integers(1, 3),
    st.integers(0, 3),
    st.sampled_from([2, 1.125, 1.25, 1.5, 3]),  # each β is a power of two, so all stays exact
)


@given(runs)
def test_nu_is_as_defined_and_sums_to_the_value(run):
    for offer, _ in run.offers:
        held = items(offer.held)
        nus = [copy.nu for copy in offer.held]
        assert nus == [run.gain([a], held[:i]) for i, a in enumerate(held)]
        assert sum(nus) == run.f(held)


@given(runs)
def test_neither_nu_nor_the_least_nu_of_a_full_set_ever_falls(run):
    for offer, B in run.offers:
        after = {(copy.item, copy.j): copy.nu for copy in offer.held}
        assert all(after.get((copy.item, copy.j), copy.nu) >= copy.nu for copy in B)
        for j in range(run.bound):
            old = [copy.nu for copy in B if copy.j == j]
            if len(old) == run.k:
                assert min(nu for (_, i), nu in after.items() if i == j) >= min(old)


@given(runs)
def test_step_2_each_kept_copy_pays_for_its_chain(run):
    replaced = {(o.item, o.j): o.rival for o, _ in run.offers if o.taken}
    charged = []
    for kept in run.held:
        chain = [kept]
        while a := replaced[chain[-1].item, kept.j]:
            assert chain[-1].nu >= run.factor * a.nu
            chain.append(a)
        assert sum(a.nu for a in chain[1:]) <= kept.nu / run.beta
        charged += chain[1:]
    assert Counter(charged) == Counter(run.evicted)


@given(runs)
def test_step_1_all_that_was_taken(run):
    last_nu = {(copy.item, copy.j): copy.nu for copy in [*run.held, *run.evicted]}
    taken = [offer for offer, _ in run.offers if offer.taken]
    for i, u in enumerate(taken):
        assert run.gain([run.U[i]], run.U[:i]) <= last_nu[u.item, u.j]
    assert run.f(run.U) <= sum(last_nu.values()) <= (1 + 1 / run.beta) * run.f(run.A)


@given(runs)
def test_step_3_what_was_refused(run):
    for offer, B in run.offers:
        if not offer.taken:
            x, final = [offer.item.position], [copy.nu for copy in run.members(offer.j)]
            assert run.gain(x, run.U) <= run.gain(x, items(B)) < run.factor * min(final)
            assert len(final) == run.k


@given(runs)
def test_the_sets_hold_their_share_of_the_optimum(run):
    best = optimum(run.stream, run.k)
    taken = {(offer.item.position, offer.j): offer.taken for offer, _ in run.offers}
    X = [(e, visit.j) for visit, O_t in zip(run.visits, best.slates, strict=True) for e in O_t]
    assert len({visit.j for visit in run.visits}) == len(run.visits)
    assert set(X) <= set(taken)  # every one of these copies did arrive
    refused = sum(run.gain([e], run.U) for e, j in X if not taken[e, j])
    assert refused <= run.factor * run.f(run.A)
    assert best.coverage <= run.f(run.U) + refused <= (2 + run.beta + 1 / run.beta) * run.f(run.A)


@given(runs)
def test_the_last_visit_takes_its_share(run):
    *earlier, last = run.visits
    before = [e for visit in earlier for e in items(run.members(visit.j))]
    gains = {j: run.gain(items(run.members(j)), before) for j in last.gains}
    shown = run.f(before + items(run.members(last.j)))
    assert len(gains) == run.m
    assert (
        run.f(run.A)
        <= run.f(before) + sum(gains.values())
        <= run.f(before) + run.m * gains[last.j]
        <= run.m * shown
    )


@pytest.mark.parametrize("k", [1, 2, 5])
def test_a_factor_of_1_gets_one_kth_as_the_exercise_says(k):
    rounds = [range(c, c + k) for c in range(0, k * k, k)]
    triples = [(e, 1, 0) for own in rounds for e in [*({c} for c in own), own]]
    run = defined_in("storm", "gain", "Storm")
    run["factor"] = 1
    stream = s3mor.Stream.from_triples([*triples, ((), 1, 1)])
    assert s3mor.run(run["Storm"](k, 1), stream).coverage == k


@given(
    strategies.triples(max_items=9, p=st.floats(0, 1)),
    st.integers(1, 2),
    st.integers(0, 3),
    st.just(1) | st.floats(0.01, 3),
)
def test_both_guarantees_for_any_probabilities_and_factor(triples, k, slack, beta):
    stream, C = s3mor.Stream.from_triples(triples), 2 + beta + 1 / beta
    bound, delta = max(len(stream.moments), 1) + slack, slack + 1
    storm = s3mor.Storm(k, bound, swap_factor=1 + beta)
    storms = s3mor.StormPlusPlus(k, bound, delta, swap_factor=1 + beta)
    best = optimum(stream, k).coverage
    assert best <= C * (slack + 1) * s3mor.run(storm, stream).coverage + 1e-9
    assert best <= 2 * C * delta * s3mor.run(storms, stream).coverage + 1e-9
