"""Each step in the proof of Ladder++'s guarantee, tried on runs that have the package's slates.

The definitions, and the checks of the lemmas, are those in the cells of notebooks/ladder_proof.py.
"""

import math
from collections import Counter
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

import s3mor
from s3mor.algorithms.ladderplusplus import Pool
from s3mor.theory import memory_bound_stream
from s3mor_book.ladder import Trace
from s3mor_book.ladder_proof import random_run
from tests.cells import defined_in

NAMES = """last_picks epochs gained level h floor threshold witness scores_bound_gains
few_enter_high_rungs floors_are_bounded witness_adds_little missed_items_add_little"""
cells = defined_in("ladder_proof", *NAMES.split())
cells.update(Counter=Counter, pairwise=pairwise, np=np)
proof = SimpleNamespace(**cells)
RUNS = 800


def decoy_stream(levels):
    """Return the worst stream that we know, and its k. Here n = 2**levels, and k = M = 2n − 1.

    1. k decoys, each with n topics of its own, fill the pool.
    2. For each decoy comes a prize with p = 0.999, which has the decoy's topics and n more. It is
       worth just under 2n, so it starts on rung n and meets its decoy there. Its score falls to
       just under n, and it is refused.
    3. Then come n blocks of n + 1 new topics each, and the same blocks joined in pairs, in fours,
       and so on. They push out all the decoys, though every size covers the same topics.

    At the one visit, Ladder++ covers about n² topics. The largest block and the prizes would cover
    about 5n².
    """
    n = 2**levels
    k, width = 2 * n - 1, n * (n + 1)
    starts = range(width, width + 2 * n * k, 2 * n)
    decoys = [(range(c, c + n), 1, False) for c in starts]
    prizes = [(range(c, c + 2 * n), 0.999, False) for c in starts]
    blocks = [
        (range(c, c + size), 1, size == width)
        for size in (n + 1) * 2 ** np.arange(levels + 1)
        for c in range(0, width, size)
    ]
    return s3mor.Stream.from_triples(decoys + prizes + blocks), k


def scores_bound_gains_on_empty_rungs_too(run):
    for offer in run.offers:
        copy, alone = offer.copy, offer.climb[0]
        for theta in {run.rung(s) for s in (alone, *(c.score for c in offer.before)) if s}:
            if theta > copy.score:
                state = run.given(copy.visits, (c for c in offer.before if c.score >= theta))
                yield state.gain(copy.item), math.nextafter(theta, 0)


def greedy_leaves_little(run):
    for t, (visit, last) in enumerate(zip(run.visits, proof.last_picks(run), strict=True)):
        yield run.k * last, sum(run.gains[t])
        yield from ((run.given(t + 1).gain(copy.item), last) for copy in visit.pool)


def binds(run, epoch):
    return proof.floor(run, epoch) > 0 and proof.floor(run, epoch) >= 4 * proof.level(run, epoch)


def charge(run, epoch):
    """Return an epoch's part of the bound on OPT − F."""
    witness = [copy.item for copy in proof.witness(run) if copy.visits in epoch]
    missed = sum(max(proof.last_picks(run)[t], proof.threshold(run, epoch)) for t in epoch)
    return sum(map(run.given().gain, witness)) + run.k * missed


def what_each_epoch_is_charged(run):
    for epoch in proof.epochs(run):
        gain = proof.gained(run, epoch)
        most = (4 + proof.h(4) if proof.threshold(run, epoch) else 1) * gain
        if binds(run, epoch):
            most = (1 + proof.h(4)) * gain + run.k * len(epoch) * proof.floor(run, epoch)
        yield charge(run, epoch), most


def charges_add_up(run):
    charged = run.coverage + sum(charge(run, epoch) for epoch in proof.epochs(run))
    yield charged, (5.61 + 6.43 * run.k * len(run.visits) / run.memory) * run.coverage
    if len(run.stream) <= 12 and run.k * len(run.visits) <= 4:
        yield s3mor.optimum(run.stream, run.k, **run.options).coverage, charged


def capped_clicks(items):
    """A second objective: for each topic, the expected clicks, up to a cap."""
    clicks = Counter()
    for item in items:
        clicks.update(dict.fromkeys(item.topics, item.p))
    return sum(min(count, 1 + topic % 2) for topic, count in clicks.items())


def failures(cases):
    return [(left, right) for left, right in cases if left > right * (1 + 1e-9)]


@pytest.fixture(scope="module")
def runs():
    capped = s3mor.FunctionObjective(capped_clicks)
    hard = [decoy_stream(n) for n in (1, 2, 3)]
    random = [random_run(seed, None if seed % 10 else capped) for seed in range(RUNS)]
    return random + [Trace(stream, k, k) for stream, k in hard]


def test_the_runs_are_those_of_the_package(runs):
    for run in runs:
        real = s3mor.run(s3mor.LadderPlusPlus(run.k, run.memory, **run.options), run.stream)
        assert run.slates == real.slates
        assert run.coverage == pytest.approx(real.coverage)
        arrivals = [offer.copy.item.position for offer in run.offers if not offer.again]
        assert arrivals == list(range(len(run.stream)))
        assert sum(offer.again for offer in run.offers) == sum(map(len, real.slates))


@pytest.mark.parametrize(
    "lemma",
    [
        proof.scores_bound_gains,
        scores_bound_gains_on_empty_rungs_too,
        greedy_leaves_little,
        proof.few_enter_high_rungs,
        proof.floors_are_bounded,
        proof.witness_adds_little,
        proof.missed_items_add_little,
        what_each_epoch_is_charged,
        charges_add_up,
    ],
)
def test_the_lemma_holds(lemma, runs):
    cases = [case for run in runs for case in lemma(run)]
    assert not failures(cases)
    assert sum(left > 0 for left, _ in cases) > RUNS / 100


def test_the_runs_reach_every_corner(runs):
    met = Counter()
    for run in runs:
        epochs = [
            (binds(run, e), proof.level(run, e), proof.threshold(run, e)) for e in proof.epochs(run)
        ]
        corners = {
            "a short slate": any(len(visit.picks) < run.k for visit in run.visits),
            "visits back to back": run.stream.visit_counts.max() > 1,
            "a copy enters again": any(o.again and o.taken for o in run.offers),
            "a full pool refuses": any(o.low and not o.taken for o in run.offers),
            "a pool with room refuses": any(not o.low and not o.taken for o in run.offers),
            "threshold 0": any(not theta for _, _, theta in epochs),
            "binds at level 0": any(bound and not level for bound, level, _ in epochs),
            "binds at a positive level": any(bound and level for bound, level, _ in epochs),
            "does not bind": any(theta and not bound for bound, _, theta in epochs),
            "several thresholds": len({theta for _, _, theta in epochs}) > 1,
            "a witness": bool(proof.witness(run)),
        }
        met.update({name: int(found) for name, found in corners.items()})
    assert min(met.values()) >= 5, met


def test_epochs_share_out_the_visits_and_their_thresholds_never_fall(runs):
    for run in runs:
        epochs = proof.epochs(run)
        assert [t for epoch in epochs for t in epoch] == list(range(len(run.visits)))
        for measure in proof.level, proof.floor, proof.threshold:
            values = [measure(run, epoch) for epoch in epochs]
            assert values == sorted(values)
        for epoch in epochs:
            level, theta = proof.level(run, epoch), proof.threshold(run, epoch)
            assert all(level == min(proof.last_picks(run)[t:]) for t in epoch)
            if binds(run, epoch):
                assert theta == proof.floor(run, epoch)
            else:
                assert 2 * level <= theta < 4 * level or level == theta == 0


def test_no_score_that_reaches_the_threshold_is_refused_or_dropped(runs):
    for run in runs:
        for epoch in proof.epochs(run):
            offers = [o for o in run.offers if o.copy.visits < epoch.stop]
            lost = [o.dropped if o.taken else o.copy for o in offers]
            theta = proof.threshold(run, epoch)
            assert all(c.score < theta for c in lost if c and c.score)


def test_an_offer_costs_at_most_two_calls_more_than_there_are_rungs(runs):
    spare = {
        len({run.rung(copy.score) for copy in offer.before}) + 2 - len(offer.climb)
        for run in runs
        for offer in run.offers
    }
    assert min(spare) == 0


def test_the_checks_catch_a_pool_that_judges_each_item_alone(monkeypatch):
    monkeypatch.setattr(Pool, "_tier", lambda pool, theta, shown: shown)
    flood = s3mor.Stream.from_triples([("news", 1, i == 19) for i in range(20)])
    broken = Trace(flood, k=2, memory=10)
    assert failures(proof.scores_bound_gains(broken))
    assert failures(proof.few_enter_high_rungs(broken))
    assert failures(proof.floors_are_bounded(broken))


def test_a_run_worked_by_hand():
    spans = [(1, 5, 0), (2, 11, 1), (12, 13, 1), (14, 20, 0), (16, 26, 0), (27, 32, 2)]
    triples = [(range(a, b + 1), 1, visits) for a, b, visits in spans]
    run = Trace(s3mor.Stream.from_triples(triples, ids="ABCDEG"), k=1, memory=2)
    measures = proof.gained, proof.level, proof.floor, proof.threshold
    assert proof.last_picks(run) == [10, 2, 11, 2]
    assert [copy.item.id for copy in proof.witness(run)] == ["A"]
    assert [[measure(run, epoch) for measure in measures] for epoch in proof.epochs(run)] == [
        [12, 2, 0, 4],
        [13, 2, 8, 8],
    ]


@pytest.mark.parametrize("levels", [1, 2, 5])
def test_decoys_hold_it_to_the_blocks_and_near_a_fifth(levels):
    n, (stream, k) = 2**levels, decoy_stream(levels)
    best = n * (n + 1) + (k - 1) * 2 * n * 0.999
    assert s3mor.run(s3mor.LadderPlusPlus(k, memory=k), stream).coverage == n * (n + 1)
    assert s3mor.run(s3mor.LMGreedy(k), stream).coverage == pytest.approx(best)


@pytest.mark.parametrize("memory", [1, 4, 30])
def test_the_term_for_scarce_memory_is_needed(memory):
    stream = memory_bound_stream(k=5, visits=6)
    assert s3mor.run(s3mor.LadderPlusPlus(5, memory), stream).coverage == memory
