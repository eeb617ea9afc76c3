"""The algorithms as the chapters on Storm, Storm++ and the baselines write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import s3mor
from s3mor.theory import storm_printed_stream, storm_tight_stream
from s3mor_book import stormplusplus
from s3mor_book.storm import Visit, trace
from tests import literal, strategies
from tests.cells import defined_in

Storm = defined_in("storm", "gain", "factor", "Storm")["Storm"]


@pytest.mark.parametrize(
    ("chapter", "names", "arguments"),
    [
        ("stormplusplus", ["guesses", "StormPlusPlus"], (5, 2)),
        ("stormplusplus", ["guesses", "StormPlusPlus"], (4, 1)),
        ("baselines", ["powers", "SievePlusPlus"], (0.1,)),
        ("baselines", ["powers", "SievePlusPlus"], (0.5,)),
        ("baselines", ["margin", "Preemption"], ()),
    ],
)
def test_a_chapters_class_shows_the_packages_slates(chapter, names, arguments):
    ours, fast = defined_in(chapter, *names)[names[-1]], getattr(s3mor, names[-1])

    @given(strategies.triples(max_items=10), st.integers(1, 3))
    def check(triples, k):
        stream = s3mor.Stream.from_triples(triples)
        slates = s3mor.run(ours(k, *arguments), stream).slates
        assert slates == s3mor.run(fast(k, *arguments), stream).slates

    check()


@given(strategies.triples(max_items=10), st.integers(1, 3), st.integers(4, 5))
def test_the_trace_is_storms_run_with_every_decision(triples, k, bound):
    stream, oracle = s3mor.Stream.from_triples(triples), literal.Oracle(triples)
    events, active, held, slates = iter(trace(Storm(k, bound), stream)), list(range(bound)), (), []

    def members(j):
        return [copy.item.position for copy in held if copy.j == j]

    for position, (_, _, visited) in enumerate(triples):
        for j in active:
            offer = next(events)
            assert (offer.item.position, offer.j) == (position, j)
            assert offer.gain == oracle.gain([position], [copy.item.position for copy in held])
            assert (offer.rival is None) == (len(members(j)) < k)
            assert offer.taken == (offer.rival is None or offer.gain >= 2 * offer.rival.nu)
            held = offer.held
            assert offer.taken == (position in members(j))
        for _ in range(visited):
            visit = next(events)
            assert visit.gains == {j: oracle.gain(members(j), sum(slates, [])) for j in active}
            active.remove(visit.j)
            slates.append(members(visit.j))
    assert not list(events)
    assert slates == s3mor.run(s3mor.Storm(k, bound), stream).slates


@pytest.mark.parametrize(("visits", "bound"), [(1, 1), (1, 5), (3, 3), (3, 6)])
def test_on_the_tight_stream_each_active_set_holds_its_own_block(visits, bound):
    events = trace(Storm(1, bound), storm_tight_stream(visits, bound))
    for phase, visit in enumerate(event for event in events if isinstance(event, Visit)):
        active = [copy for copy in visit.held if copy.j in visit.gains]
        assert len({copy.item for copy in active}) == bound - phase
        assert {(len(copy.item.topics), copy.nu) for copy in active} == {(2**phase, 2**phase)}


def test_the_steps_of_stormplusplus_give_the_reason_for_each_decision():
    kind = defined_in("stormplusplus", "guesses", "StormPlusPlus")["StormPlusPlus"]
    triples = [({1}, 1, 0), ({2}, 1, 0), ({3}, 1, 1)]
    events = stormplusplus.trace(kind(1, 4, 2), s3mor.Stream.from_triples(triples, ids="abc"))
    third = stormplusplus.step_through(events)._repr_html_().split('<div class="storm-frame')[4]
    assert "Gain 1 &lt; 2 × 1, the least ν. Refuse." in third
    assert "Gain 1 ≥ 2 × 0, the ν of a copy of b. <b>c replaces b</b> in 2 sets." in third
    assert "ν 1, 0<" in third


@given(strategies.triples(max_items=8), st.integers(1, 2))
def test_the_trace_of_stormplusplus_explains_each_offer_and_has_the_slates(triples, k):
    kind = defined_in("stormplusplus", "guesses", "StormPlusPlus")["StormPlusPlus"]
    stream = s3mor.Stream.from_triples(triples)
    events, slates = stormplusplus.trace(kind(k, 5, 2), stream), []
    for event in events:
        if isinstance(event, stormplusplus.Visit):
            slates.append([item.position for item in event.proposals[event.winner].slate])
        else:
            for offer in event.offers.values():
                assert bool(offer.takers) == (not offer.rival or offer.gain >= 2 * offer.rival.nu)
    assert slates == s3mor.run(s3mor.StormPlusPlus(k, 5, 2), stream).slates


def test_the_chain_for_a_guess_matches_one_by_hand():
    cells = defined_in("stormplusplus", "f", "chain")
    cells["news"] = s3mor.Stream.from_triples([({1}, 1, 0), ({2}, 1, 1), ({1, 3}, 1, 1)])
    assert list(cells["chain"](P=[[1], [2]], S=[[0], [2]]).values()) == [3, 3, 3, 4, 4]


@pytest.mark.parametrize("bound", [2, 4, 10])
def test_the_two_phases_can_be_the_printed_stream(bound):
    ours = defined_in("storm", "two_phases")["two_phases"](bound, last=2 * bound)
    printed = storm_printed_stream(bound)
    assert [item.topics for item in ours] == [item.topics for item in printed]
    assert ours.moments.tolist() == printed.moments.tolist()
