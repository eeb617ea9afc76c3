import numpy as np
import pytest

import s3mor
from s3mor.data import Dataset, Feed
from s3mor.experiments import ALGORITHMS, Experiment, Setting, sweep
from s3mor.experiments.scenarios import ForecastBound, Repeated, Replayed

HOUR, START = np.timedelta64(1, "h"), np.datetime64("2026-01-01T00")
VISITS = {1: [0, 2, 3, 30, 40], 2: [9]}  # in hours; an item arrives every four
FEED = Feed(
    np.eye(10),
    START + 4 * HOUR * np.arange(10),
    [user for user, hours in VISITS.items() for _ in hours],
    START + HOUR * np.concatenate(list(VISITS.values())),
    p=np.arange(1, 11) / 20,
)


def test_a_feed_is_swept_with_each_users_own_visits():
    experiment = Experiment(Setting(k=2, slack=1).vary(visits=[3, 9]), ALGORITHMS, upper_bound=True)
    rows = sweep(experiment, datasets=FEED)
    assert len(rows) == 2 * len(ALGORITHMS)
    for row in rows.itertuples():
        stream, seed = FEED.stream(row.user), FEED.sample(2).index(row.user)
        setting = Setting(k=2, visits=len(VISITS[row.user]), slack=1, seed=seed)
        assert row.visits == setting.visits
        result = s3mor.run(ALGORITHMS[row.algorithm](setting), stream)
        assert row.coverage == pytest.approx(result.coverage, abs=1e-4)
        assert row.upper_bound == pytest.approx(s3mor.upper_bound(stream, 2), abs=1e-4)


def test_each_change_to_a_replay_changes_only_its_own_part():
    def parts(**change):
        stream = Replayed(**change).stream(FEED, 1, Setting())
        assert len(stream.moments) == 5
        return [item.topics for item in stream], stream.moments.tolist(), sorted(stream.p)

    true = parts()
    assert true[1] == [0, 0, 0, 7, 9]
    changes = {"order": "shuffled", "moments": "random visits", "clicks": "uniform"}
    for n, (field, value) in enumerate(changes.items()):
        differ = [a != b for a, b in zip(parts(**{field: value}), true, strict=True)]
        assert differ == [i == n for i in range(3)]


def test_the_first_half_foretells_the_second():
    assert ForecastBound(2).stream(FEED, 1, Setting()).moments.tolist() == [7, 9]
    assert ForecastBound(2).setting_for_algorithms(FEED, 1, Setting()).max_visits == 6


def test_a_repeated_story_arrives_whole_before_its_visit():
    shop = Dataset("shop", np.eye(6))
    once, wired = shop.stream(0, 2), Repeated(3, 0.9).stream(shop, 0, Setting(visits=2))
    assert [item.topics for item in wired] == [item.topics for item in once for _ in range(3)]
    assert (wired.moments == 3 * once.moments + 2).all() and wired.p.max() == 0.9
