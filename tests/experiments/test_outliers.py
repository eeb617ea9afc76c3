import numpy as np

from s3mor.data import Dataset
from s3mor.experiments import Setting
from s3mor.experiments.outliers import Trimmed, WithOutliers

SHOP = Dataset("shop", np.random.default_rng(1).random((300, 50)) < 0.1)


def sizes(topics):
    return topics.astype(bool).sum(axis=1)


def test_forty_items_become_outliers_and_the_rest_stay():
    topics = WithOutliers(200, 30).catalogue(SHOP).topics
    assert sizes(topics[:40]).tolist() == [30] * 40
    assert (topics[40:] != SHOP.topics[40:200]).nnz == 0


def test_with_no_outliers_the_stream_is_the_catalogues_own():
    ours, own = WithOutliers(300, 0).stream(SHOP, 3, Setting()), SHOP.stream(3, 10)
    assert (ours.topics != own.topics).nnz == 0
    assert (ours.p == own.p).all() and (ours.moments == own.moments).all()


def test_trimming_leaves_the_richest_items_three_of_their_own_topics():
    whole, trimmed = SHOP.stream(3, 10), Trimmed(20).stream(SHOP, 3, Setting())
    before, after = sizes(whole.topics), sizes(trimmed.topics)
    cut = before != after
    assert after[cut].tolist() == [3] * 20
    assert before[cut].min() >= before[~cut].max()
    assert (trimmed.topics > whole.topics).nnz == 0
    assert (trimmed.p == whole.p).all() and (trimmed.moments == whole.moments).all()
