"""Sweeps under a site's rules, and the baselines that are wrapped."""

import math
from datetime import timedelta

import numpy as np
import pytest

import s3mor
from s3mor.data import Dataset, load_feed
from s3mor.experiments import ALGORITHMS, Experiment, Setting, leads, sweep
from s3mor.experiments.factories import named
from s3mor.experiments.paper import PAPER
from s3mor.experiments.variants import Reminded

SHOP = Dataset("shop", np.random.default_rng(1).random((150, 10)) < 0.3)
RULED = Setting(k=2, visits=4, exact=True, max_age=30, repeats=False)


def test_a_sweep_runs_and_bounds_the_ruled_problem():
    experiment = Experiment([RULED], named(*PAPER), users=1, upper_bound=True)
    rows = sweep(experiment, datasets=[SHOP]).set_index("algorithm")
    assert list(rows.index) == PAPER
    stream, greedy = SHOP.stream(0, 4), rows.loc["LMGreedy"]
    result = s3mor.run(s3mor.LMGreedy(2, rules=RULED.rules), stream)
    expected = (
        result.coverage,
        result.expected_clicks,
        s3mor.upper_bound(stream, 2, rules=RULED.rules),
    )
    found = greedy.coverage, greedy.expected_clicks, greedy.upper_bound
    assert found == pytest.approx(expected, abs=1e-4)
    assert (greedy.max_age, greedy.repeats) == (30, False)


def test_an_algorithm_that_ignores_the_settings_rules_is_refused():
    with pytest.raises(ValueError, match=r"rules=s\.rules"):
        sweep(Experiment([RULED], {"mine": lambda s: s3mor.LMGreedy(s.k)}), datasets=[SHOP])


def test_on_a_feed_the_limit_is_in_true_time_and_rows_give_it_in_hours():
    feed, year = load_feed("movielens"), timedelta(days=365)
    two = {name: ALGORITHMS[name] for name in ("LMGreedy", "Likeliest")}
    experiment = Experiment(Setting(exact=True).vary(max_age=[year, None]), two, users=3)
    rows = sweep(experiment, datasets=[feed])
    assert rows.max_age.unique().tolist() == [365 * 24, math.inf]
    assert leads(rows, "LMGreedy", by="max_age").users.tolist() == [3, 3]
    user = rows.user[0]
    stream = feed.stream(user)
    slates = s3mor.run(s3mor.Likeliest(10, rules=s3mor.Rules(year)), stream).slates
    ages = [
        t - stream[i].time for t, s in zip(feed.visit_times(user), slates, strict=True) for i in s
    ]
    assert ages and timedelta(0) <= min(ages) <= max(ages) <= year


@pytest.mark.parametrize("user", range(3))
def test_a_reminded_baseline_is_offered_what_was_shown_in_the_order_first_shown(user):
    class ByHand(s3mor.SievePlusPlus):
        due = seen = ()

        def on_item(self, item):
            for offered in [*self.due, *[item] * (item is not None)]:
                super().on_item(offered)
            self.due = ()

        def on_visit(self):
            self.on_item(None)
            slate = super().on_visit()
            self.due = self.seen = tuple(dict.fromkeys([*self.seen, *slate]))
            return slate

    stream = SHOP.stream(user, 1).with_visits(np.bincount([60, 60, 61, 70], minlength=150))
    slates = s3mor.run(Reminded(s3mor.SievePlusPlus(3)), stream).slates
    assert slates == s3mor.run(ByHand(3), stream).slates and slates[1]
