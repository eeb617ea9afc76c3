import numpy as np
import pytest
from scipy import sparse

from s3mor.data.clicks import ClickModel, held_out_ranks


def test_a_case_worked_by_hand():
    topics = sparse.csr_array([[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 0]])
    model = ClickModel(topics, users=[0, 0, 1, 1], items=[0, 0, 0, 1], crowd=3)
    # Popularity is 3, 2, 1, 1, of which the first topic has 4/7. User 0 has one click, on it.
    scores = np.array([3 * (20 + 7 / 4), 2 * (20 + 7 / 8), 20, 20])
    assert model.p(0).tolist() == np.round(0.5 * scores / scores[0], 6).tolist()
    assert model.p(2).tolist() == [0.5, 0.333333, 0.166667, 0.166667]


def test_a_repeated_click_counts_once():
    model = ClickModel(sparse.csr_array(np.eye(2)), users=[0] * 9, items=[1] * 9, crowd=1)
    assert (model.popularity.tolist(), model.clicked(0).tolist()) == ([1, 2], [1])


@pytest.mark.parametrize("tastes", [True, False])
def test_the_check_finds_tastes_only_where_there_are_any(tastes):
    rng = np.random.default_rng(0)
    topics = sparse.csr_array(np.eye(5)[np.arange(200) % 5])
    users = np.repeat(np.arange(300), 20)
    topic = users % 5 if tastes else rng.integers(5, size=len(users))
    items = 5 * rng.integers(40, size=len(users)) + topic
    scores = held_out_ranks(ClickModel(topics, users, items, 300)).mean()
    assert scores["popularity"] == pytest.approx(0.5, abs=0.05)
    assert scores["model"] == pytest.approx(0.93 if tastes else 0.5, abs=0.05)
