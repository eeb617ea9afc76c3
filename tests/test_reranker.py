"""The re-ranker against a literal version and LMGreedy, and its state and its errors."""

import copy
import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import s3mor
from s3mor import Reranker
from tests.helpers import random_triples

NAMES = st.sampled_from(["a", "b", "1", 1, 2, 3])
CANDIDATES = st.lists(
    st.tuples(NAMES, st.sets(NAMES, max_size=3), st.sampled_from([0, 0.25, 0.5, 1])), max_size=7
)
CLICKS = st.lists(st.tuples(NAMES, st.sets(NAMES, max_size=2)), max_size=2)


def literal(requests, k, weight, feedback, repeats):
    kept, shown = {}, []
    for candidates, clicks in requests:
        uncovered, slate = dict(kept), []
        for _ in range(k):
            scored = [
                (p * (sum(uncovered.get(c, 1) for c in topics) + Fraction(weight)), p, -place)
                for place, (id, topics, p) in enumerate(candidates)
                if id not in slate and (repeats or id not in shown)
            ]
            if scored:
                id, topics, p = candidates[-max(scored)[2]]
                slate.append(id)
                uncovered |= {c: uncovered.get(c, 1) * (1 - Fraction(p)) for c in topics}
        kept = kept if feedback else uncovered
        shown += slate
        for id, topics in clicks if feedback else []:
            kept |= dict.fromkeys(topics, 0)
            shown.append(id)
        yield slate


@given(
    requests=st.lists(st.tuples(CANDIDATES, CLICKS), max_size=4),
    k=st.integers(1, 3),
    weight=st.sampled_from([0, 0.5, 2]),
    feedback=st.booleans(),
    repeats=st.booleans(),
)
def test_it_equals_the_literal_version_through_json(requests, k, weight, feedback, repeats):
    state, slates = None, []
    for candidates, clicks in requests:
        reranker = Reranker(k, weight, feedback, repeats, state)
        slates.append(reranker.rerank(candidates))
        for click in clicks if feedback else []:
            reranker.record_click(*click)
        state = json.loads(json.dumps(reranker.state))
    assert slates == list(literal(requests, k, weight, feedback, repeats))


@pytest.mark.parametrize("repeats", [True, False])
def test_with_no_weight_it_is_lmgreedy(repeats):
    triples = [(topics or [0], p, visit) for topics, p, visit in random_triples(1, length=80)]
    stream, reranker = s3mor.Stream.from_triples(triples), Reranker(4, 0, repeats=repeats)
    rows = [(i, set(topics), p) for i, (topics, p, _) in enumerate(triples)]
    greedy = s3mor.run(s3mor.LMGreedy(4, rules=s3mor.Rules(repeats=repeats)), stream)
    assert [reranker.rerank(rows[: last + 1]) for last in stream.moments] == greedy.slates


def test_a_table_and_numpys_types_come_back_as_plain_data():
    table = pd.DataFrame(
        {"id": [7, 8], "topics": ["art", np.array([3])], "p": np.float32([0.5, 1])}
    )
    reranker = Reranker(np.int64(2))
    assert json.dumps(reranker.rerank(table)) == "[8, 7]"
    assert json.loads(json.dumps(reranker.state)) == {
        "format": 1,
        "uncovered": [[3, 0.0], ["art", 0.5]],
        "shown": [8, 7],
    }


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ((1.5, "art", 0.5), "an id must be a string or an integer"),
        ((True, "art", 0.5), "an id must be"),
        (("x", [None], 0.5), "a topic must be"),
        (("x", b"art", 0.5), "a topic must be"),
        *[(("x", "art", p), r"p must lie in \[0, 1\]") for p in (-0.1, 1.5, np.nan, 10**400)],
        *[(("x", cell, 0.5), "Split it") for cell in ("a|b", "a;b", "3,9", "<a><b>", "['a']")],
        *[(("x", row, 0.5), "one-hot") for row in ([1, 0, 0], (1, 1), np.array([0, 0, 1]))],
        (("x", "art", "0.5"), "p must be a number"),
        (("x", "art"), r"candidate 1 must be \(id, topics, p\)"),
    ],
)
def test_a_bad_candidate_is_named_and_changes_nothing(row, cause):
    reranker = Reranker(2)
    reranker.rerank([("first", "film", 0.5)])
    before = copy.deepcopy(reranker.state)
    with pytest.raises((TypeError, ValueError), match=cause):
        reranker.rerank([("good", "sport", 0.5), row])
    assert reranker.state == before


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "needs a newer s3mor"),
        ({"format": "1"}, "damaged: its format"),
        ({"shown": "ab"}, "damaged"),
        ({"uncovered": [["art", 2]]}, "damaged: u_c"),
        ({"uncovered": [["art", 1], ["art", 0]]}, "listed twice"),
        ({"other": 1}, "its keys"),
    ],
)
def test_a_damaged_or_newer_state_is_refused(change, cause):
    with pytest.raises(ValueError, match=cause):
        Reranker(2, state=Reranker(2).state | change)


@pytest.mark.parametrize("weight", [-1, np.inf, np.nan, "1", None])
def test_the_weight_is_finite_and_not_negative(weight):
    with pytest.raises((TypeError, ValueError), match="click_weight must"):
        Reranker(2, weight)


def test_a_click_needs_feedback_and_a_bad_one_changes_nothing():
    with pytest.raises(ValueError, match="feedback=True"):
        Reranker(2).record_click("derby", "sport")
    reranker = Reranker(2, feedback=True)
    with pytest.raises(TypeError, match="a topic"):
        reranker.record_click("derby", ["sport", 0.5])
    assert reranker.state == Reranker(2).state


def test_the_state_stops_growing_for_a_fixed_set_of_topics():
    reranker = Reranker(5)
    for request in range(300):
        reranker.rerank([(5 * request + i, (request + i) % 20, 0.1) for i in range(5)])
    assert (len(reranker.state["uncovered"]), len(reranker.state["shown"])) == (20, 1000)


def test_a_wrapped_name_and_a_short_list_of_numbers_are_ordinary_topics():
    reranker = Reranker(2)
    reranker.rerank([("a", ["food, drink"], 0.5), ("b", [0, 1], 0.25)])
    assert dict(reranker.state["uncovered"]) == {"food, drink": 0.5, 0: 0.75, 1: 0.75}


@pytest.mark.parametrize("evergreens", [1, 30])  # the second is more than it is told to remember
def test_an_id_that_is_still_offered_stays_banned(evergreens):
    state, shown = None, []
    for request in range(60):
        reranker = Reranker(2, state=state, remember=10)
        old = [(f"evergreen {n}", "sport", 0.9) for n in range(evergreens)]
        shown += reranker.rerank([*old, (2 * request, "art", 0.1), (2 * request + 1, "art", 0.1)])
        state = reranker.state
    assert len(set(shown)) == len(shown) == 120
    assert len(state["shown"]) == max(10, evergreens + 2)


def test_the_state_is_bounded_under_ever_new_topics_and_keeps_those_on_offer():
    reranker = Reranker(5, remember=10)
    reranker.rerank([("first", ["sport", "once"], 0.5)])
    for request in range(300):
        new = [(5 * request + i, 5 * request + i, 0.1) for i in range(5)]
        reranker.rerank([*new, (f"unlikely {request}", "sport", 0.01)])
    topics = dict(reranker.state["uncovered"])
    assert (len(topics), topics["sport"], "once" in topics) == (1000, 0.5, False)


def test_a_state_past_the_bound_opens_whole_and_the_next_request_trims_it():
    state = {"format": 1, "uncovered": [], "shown": list(range(400_000))}
    reranker = Reranker(1, state=state)
    assert reranker.state == state
    assert reranker.rerank([(0, "art", 0.9), ("new", "art", 0.1)]) == ["new"]
    assert reranker.state["shown"] == [*range(399_002, 400_000), 0, "new"]


def test_a_changed_parameter_is_checked_and_takes_effect():
    reranker = Reranker(1)
    for name, bad in {"k": 0, "click_weight": -5, "repeats": "no", "remember": 1.5}.items():
        with pytest.raises((TypeError, ValueError), match=f"{name} must"):
            setattr(reranker, name, bad)
    reranker.k = 2
    assert reranker.rerank([("a", "art", 0.5), ("b", "art", 0.5)]) == ["a", "b"]
