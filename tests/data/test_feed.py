import datetime
import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from s3mor.data import Feed
from s3mor.data.actions import NO_ITEM, UNKNOWN_ITEM


def at(*minutes):
    return np.datetime64("2024-03-01T12:00") + np.array(minutes, "timedelta64[m]")


def feed(published, actions, **options):
    """Item i has topic i and id i. The actions are (user, minute)."""
    n = len(published)
    users, minutes = zip(*actions, strict=True)
    options = {"p": np.arange(n) / n, "ids": range(n)} | options
    return Feed(np.eye(n), at(*published), users, at(*minutes), **options)


def test_items_come_by_time_and_ties_in_the_tables_order():
    stream = feed([5, 0, 5, 0], [("a", 9)], ids="wxyz", topic_names="dcba").stream("a")
    assert [(item.id, item.topics, item.p) for item in stream] == [
        ("x", ("c",), 0.25),
        ("z", ("a",), 0.75),
        ("w", ("d",), 0),
        ("y", ("b",), 0.5),
    ]


def test_a_visit_needs_a_pause_of_more_than_the_gap_since_the_last_action():
    actions = [("a", minute) for minute in (91, 0, 30, 60, 200, 200)]
    assert feed([0], actions).visit_times("a").tolist() == at(0, 91, 200).tolist()
    for gap in 29, 29.9, datetime.timedelta(minutes=29), np.timedelta64(60, "s"), 0:
        assert feed([0], actions, gap=gap).visits.tolist() == [5]
    assert feed([0], actions, gap=np.inf).visits.tolist() == [1]


def test_every_visit_is_served_and_an_item_of_the_same_time_has_arrived():
    news = feed([0, 100, 100, 500], [("a", 0), ("a", 99), ("b", 100), ("a", 300), ("a", 400)])
    assert news.stream("a").visit_counts.tolist() == [2, 0, 2, 0]
    assert news.stream("b").visit_counts.tolist() == [0, 0, 1, 0]
    assert news.median_new_items() == 0
    assert feed([0, 50, 60], [("a", 0), ("a", 99), ("b", 55)]).median_new_items() == 2
    assert np.isnan(news.median_new_items(["b"])) and np.isnan(news.median_new_items(least=5))


def test_visits_before_any_item_are_left_out_with_one_warning():
    with pytest.warns(UserWarning, match="2 of the 3 visits.*2024-03-01 12:50") as caught:
        news = feed([50], [("a", 0), ("b", 0), ("a", 60)])
    assert (len(caught), news.users, news.visits.tolist()) == (1, ["a", "b"], [1, 0])
    assert not news.stream("b").visits.any() and news.sample(5) == ["a"]


@given(
    st.lists(st.integers(0, 200), min_size=1, max_size=8),
    st.lists(st.tuples(st.sampled_from("abc"), st.integers(0, 200)), min_size=1, max_size=20),
)
def test_against_a_literal_reading(published, actions):
    with warnings.catch_warnings(action="ignore"):
        news = feed(published, actions)
    assert news.users == sorted({user for user, _ in actions})
    for user in news.users:
        times = sorted(time for who, time in actions if who == user)
        visits = [t for i, t in enumerate(times) if i == 0 or t - times[i - 1] > 30]
        arrived = [sum(item <= visit for item in published) for visit in visits]
        stream = news.stream(user)
        assert stream.visit_counts.tolist() == [arrived.count(i + 1) for i in range(len(stream))]
        assert list(stream.ids) == sorted(range(len(published)), key=published.__getitem__)


def test_a_larger_sample_extends_a_smaller():
    news = feed([0], [(user, 60 * visit) for user in range(40) for visit in range(1 + user % 4)])
    everyone = news.sample(100, least=2, most=3)
    assert sorted(everyone) == [user for user in range(40) if user % 4 in (1, 2)]
    assert news.sample(5, 2, 3) == everyone[:5] != sorted(everyone)[:5]
    assert news.sample(100, 2, 3, seed=1) != everyone


def test_p_comes_from_the_clicks_whatever_the_order_of_rows():
    actions, clicked = [("a", 9), ("b", 9), ("b", 10), ("c", 9)], [0, 0, 2, -1]
    one = feed([5, 0, 3], actions, p=None, action_items=clicked)
    other = feed([5, 0, 3], actions[::-1], p=None, action_items=clicked[::-1])
    assert one.stream("c").p.tolist() == [0.166667, 0.333333, 0.5]  # popularity alone
    for user in "abc":
        assert one.stream(user).p.tolist() == other.stream(user).p.tolist()
    copy = pickle.loads(pickle.dumps(one))
    assert copy.stream("a").p.tolist() == one.stream("a").p.tolist() != one.stream("c").p.tolist()
    assert feed([5, 0, 3], actions, action_items=clicked).stream("a").p.tolist() == [
        1 / 3,
        2 / 3,
        0,
    ]


@pytest.mark.parametrize("clicked", [None, [-1, -1]])
def test_with_neither_p_nor_clicks_it_is_drawn(clicked):
    def p(user, seed):
        news = feed([0] * 50, [("a", 0), ("b", 0)], p=None, action_items=clicked, seed=seed)
        return news.stream(user).p.tolist()

    assert p("a", 0) == p("a", 0) != p("b", 0) != p("b", 1)
    assert 0.15 < max(p("a", 0)) < 0.2


def test_the_actions_are_kept_by_user_and_time_with_their_visits():
    actions = [("b", 9), ("a", 90), ("a", 10), ("a", 9), ("a", 11)]
    items = [0, NO_ITEM, UNKNOWN_ITEM, 1, 0]
    news = feed([5, 0], actions, action_items=items, clicked=[False, True, True, False, True])
    log = news.actions
    assert (news.items.ids, news.has_own_p, log.impressions) == ((1, 0), True, True)
    assert log.time.tolist() == at(9, 10, 11, 90, 9).tolist()
    assert log.item.tolist() == [0, UNKNOWN_ITEM, 1, NO_ITEM, 1]
    assert log.clicked.tolist() == [False, True, True, False, False]
    assert (log.user().tolist(), log.visit().tolist()) == ([0, 0, 0, 0, 1], [0, 0, 0, 1, 2])
    assert log.visit_time.tolist() == at(9, 90, 9).tolist()
    assert [log.visits_of(news.number(user)) for user in "ab"] == [range(2), range(2, 3)]
    clicks = feed([5, 0], actions, action_items=items).actions
    assert not clicks.impressions and clicks.clicked.tolist() == [True, True, True, False, True]


@pytest.mark.parametrize("wrong", [{"n": 0}, {"least": "5"}, {"most": 2.5}])
def test_a_wrong_sample_is_refused(wrong):
    with pytest.raises((TypeError, ValueError), match=f"{next(iter(wrong))} must"):
        feed([0], [("a", 0)]).sample(**{"n": 1} | wrong)


def test_an_unknown_user():
    with pytest.raises(ValueError, match="no user 7. Ids are text here: try '7'"):
        feed([0], [("7", 0), ("007", 0)]).stream(7)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gap": -1}, "gap must be 0 or more"),
        ({"gap": np.nan}, "gap must be 0 or more"),
        ({"gap": "soon"}, "minutes or a timedelta"),
        ({"users": [], "action_times": []}, "at least one item and one action"),
        ({"topics": np.eye(0), "item_times": []}, "at least one item"),
    ],
)
def test_bad_arguments(change, message):
    arguments = {"topics": [[1]], "item_times": at(0), "users": ["a"], "action_times": at(0)}
    with pytest.raises((TypeError, ValueError), match=message):
        Feed(**arguments | change)
