"""The backtest against a literal reading of its rules, on random logs."""

import random
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from pyversity import diversify

import s3mor
from s3mor.experiments import backtest, leads
from s3mor.experiments.backtesting import TopK
from s3mor.experiments.candidates import Backlog
from s3mor.experiments.comparing import gains
from s3mor.experiments.rivals import MMR, Cap

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
START, HOUR = datetime(2024, 5, 1), timedelta(hours=1)


def random_log(seed):
    """Items, and actions ten minutes apart, with many ties in time and some unknown items."""
    rng = random.Random(seed)
    items = [(f"i{n}", rng.choice("abc"), START + rng.randrange(8) * HOUR) for n in range(12)]
    actions = [
        (user, START + hour * HOUR + step * HOUR / 6, f"i{rng.randrange(14)}", rng.random() < 0.5)
        for user in "uvwxyz"
        for hour in rng.sample(range(0, 14, 2), 4)
        for step in range(rng.randrange(1, 6))
    ]
    return (
        pd.DataFrame(items, columns=["id", "topics", "time"]),
        pd.DataFrame(actions, columns=["user", "time", "item", "clicked"]),
    )


def feed_of(items, actions, impressions):
    if impressions:
        return s3mor.read_feed(items, actions, clicked="clicked")
    return s3mor.read_feed(items, actions.drop(columns="clicked"))


class Spy:
    """Shows its last two candidates, and notes all that it is told."""

    feedback = True

    def __init__(self, told):
        self.told = told

    def rerank(self, candidates):
        self.told.append(list(candidates))
        return [id for id, _, _ in candidates[-2:]]

    def record_click(self, id, topics):
        self.told.append((id, topics))


def spy_on(feed, user, **options):
    told = []
    rows = backtest(feed, 2, users=[user], policies={"spy": lambda: Spy(told)}, **options)
    return told, rows.iloc[0]


def literal(items, actions, user, impressions, max_age, candidates, window):
    actions = actions.assign(
        start=actions.time.dt.floor("h"), clicked=actions.clicked | (not impressions)
    )
    visits = sorted(set(zip(actions.start, actions.user, strict=True)))
    told, left_out, covered, clicks, predicted = [], set(), set(), 0, 0
    for now in (start for start, who in visits if who == user):
        past = actions[(actions.time < now) & actions["item"].isin(items.id)]
        past = past.groupby(["user", "start", "item"], as_index=False).clicked.any()
        present = actions[(actions.start == now) & (actions.user == user)]
        recent = [visit for visit in visits if visit[0] < now][-(window or 1000) :]
        if not (window or impressions):
            recent = [visit for visit in recent if visit[0] >= now - max_age / 3]
        ranking = []
        for row, (id, topic, time, *own_p) in enumerate(items.itertuples(index=False)):
            own = past[past["item"] == id]
            if impressions:
                p = (own.clicked.sum() + 10 * past.clicked.sum() / max(len(past), 1)) / (
                    len(own) + 10
                )
                offered = id in set(present["item"])
            else:
                p = len(set(zip(own.start, own.user, strict=True)) & set(recent)) / max(
                    len(recent), 1
                )
                offered = now - max_age <= time < now
            p = own_p[0] if own_p else p
            if offered and id not in left_out:
                ranking.append((round(p, 12), time, row, id, topic))
        ranking = sorted(ranking, reverse=True)[:candidates]
        told.append([(id, {topic}, pytest.approx(p)) for p, _, _, id, topic in ranking])
        clicked = set(present["item"][present.clicked])
        for p, _, _, id, topic in ranking[-2:]:
            left_out.add(id)
            predicted += p
            if id in clicked:
                told.append((id, {topic}))
                covered.add(topic)
                clicks += 1
        left_out |= clicked
    return told, [len(covered), clicks, pytest.approx(predicted)]


@pytest.mark.parametrize(("seed", "window"), [(0, 5), (1, 5), (2, None), (3, None)])
@pytest.mark.parametrize("impressions", [False, True])
def test_it_follows_its_rules(seed, window, impressions):
    items, actions = random_log(seed)
    if seed == 1:
        items["p"] = np.random.default_rng(0).choice([0, 0.1, 0.2], len(items))
    options = {"max_age": 7 * HOUR, "candidates": 4, "window": window}
    if impressions:
        options |= {"max_age": None, "window": None}
    feed = feed_of(items, actions, impressions)
    for user in "uz":
        told, row = spy_on(feed, user, **options)
        counts = row[["topics", "clicks", "predicted_clicks"]].tolist()
        assert (told, counts) == literal(items, actions, user, impressions, **options)


@pytest.mark.parametrize("impressions", [False, True])
def test_nothing_from_the_future_reaches_a_policy(impressions):
    items, actions = random_log(0)
    last = actions[actions.user == "u"].time.dt.floor("h").max()
    changed = actions.copy()
    future = (changed.time >= last) & (changed.user != "u")
    changed.loc[future, ["item", "clicked"]] = "i3", True
    changed.loc[(changed.time >= last) & (changed.user == "u"), "clicked"] = False
    assert not changed.equals(actions)
    before, after = (spy_on(feed_of(items, log, impressions), "u")[0] for log in (actions, changed))
    lists = [[told for told in run if isinstance(told, list)] for run in (before, after)]
    assert lists[0] == lists[1] and any(p > 0 for _, _, p in lists[0][-1])


def test_refusals_name_their_cause():
    items, actions = random_log(0)
    with pytest.raises(ValueError, match="no action of this log names one of the items"):
        backtest(s3mor.read_feed(items, actions[["user", "time"]]))
    with pytest.raises(ValueError, match="impressions takes no max_age"):
        backtest(feed_of(items, actions, True), max_age=HOUR)
    feed = feed_of(items, actions, False)
    with pytest.raises(ValueError, match="showed 2 items, but the backtest has k=1"):
        backtest(feed, 1, policies={"spy": lambda: Spy([])})
    with pytest.raises(TypeError, match="a function that makes a new policy"):
        backtest(feed, policies={"mine": s3mor.Reranker(10)})


def test_no_item_is_offered_at_the_instant_of_its_own_first_click():
    ids = np.random.default_rng(0).permutation(1000)[:100]
    log = pd.DataFrame({"user": range(100), "time": [START + 3 * n * HOUR for n in range(100)]})
    items = pd.DataFrame({"id": range(1000), "topics": "a"})
    feed = s3mor.read_feed(items, log.assign(item=ids), arrival="first-click")
    assert backtest(feed, 2, max_age=24 * HOUR).clicks.sum() == 0


def test_a_click_on_an_impression_is_not_a_second_impression():
    items = pd.DataFrame({"id": ["a", "b", "c"], "topics": "x", "time": START})
    rows = [(user, START + HOUR, "a", False) for user in range(100)]
    rows += [(user, START + 1.1 * HOUR, "a", True) for user in range(50)] * 2
    rows += [(user, START + 5 * HOUR, id, False) for user in (100, 101) for id in "abc"]
    log = pd.DataFrame(rows, columns=["user", "time", "item", "clicked"])
    [offered], _ = spy_on(feed_of(items, log, True), 100)
    assert {id: p for id, _, p in offered}["a"] == 0.5


def many_items(hours):
    items = [(n, f"t{n % 7}", START + n // 12 * HOUR) for n in range(12 * hours)]
    log = [("u", START + (n + 0.5) * HOUR, 12 * n) for n in range(hours)]
    return s3mor.read_feed(
        pd.DataFrame(items, columns=["id", "topics", "time"]),
        pd.DataFrame(log, columns=["user", "time", "item"]),
    )


def test_a_large_slate_has_three_times_as_many_candidates_and_one_with_no_choice_is_refused():
    told = []
    backtest(many_items(20), 50, policies={"spy": lambda: Spy(told)})
    assert len(told[-2]) == 150
    for impressions in False, True:
        with pytest.raises(ValueError, match=r"more than k = 12 candidates.*smaller -k"):
            backtest(feed_of(*random_log(0), impressions), 12)


def test_a_visit_does_not_pass_over_all_that_was_shown_before(monkeypatch):
    runs, add = [], Backlog.add
    monkeypatch.setattr(Backlog, "add", lambda self, run: (runs.append(run), add(self, run)))
    backtest(many_items(200), 10, policies={"top": lambda: TopK(10)})
    assert len(runs) < 200 * 50


def test_a_merged_item_brings_nothing_from_the_future():
    items = pd.DataFrame({"id": list("abca"), "topics": list("xxxy"), "p": [0.1, 0.2, 0.2, 0.9]})
    items["time"] = [START] * 3 + [START + 96 * HOUR]
    log = pd.DataFrame({"user": ["u"], "time": START + HOUR, "item": "a"})
    with pytest.raises(ValueError, match="merge"):
        backtest(s3mor.read_feed(items, log, merge_items=True), 1)


def test_leads_compares_any_column_of_a_backtest():
    rows = backtest(feed_of(*random_log(1), False), 1)
    means = rows.groupby("policy")[["topics", "clicks"]].mean()
    for column, expected in (100 * (means.loc["weight 0"] / means.loc["top k"] - 1)).items():
        found = leads(rows, "weight 0", column=column).loc["top k"]
        assert found.lead == pytest.approx(expected) and found.users == 6
        assert gains(rows).loc["weight 0", column].tolist() == pytest.approx(
            found.iloc[:3].tolist()
        )


@pytest.mark.parametrize("diversity", [0.03, 0.3])
def test_our_mmr_is_pyversitys(diversity):
    rng = np.random.default_rng(0)
    matrix, p = rng.random((30, 8)) < 0.25, np.sort(rng.random(30))[::-1] / 5
    candidates = [(i, frozenset(np.flatnonzero(matrix[i])), p[i]) for i in range(30)]
    theirs = diversify(matrix, p, 10, strategy="mmr", diversity=diversity)
    assert MMR(10, diversity).rerank(candidates) == theirs.indices.tolist()


def test_a_cap_fills_the_slate_with_what_it_passed_over():
    candidates = [(id, frozenset(id[0]), 0.1) for id in ["a1", "a2", "a3", "b1"]]
    assert Cap(3, most=1).rerank(candidates) == ["a1", "b1", "a2"]
