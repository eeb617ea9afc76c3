import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import s3mor
from s3mor.data import Dataset, load


def shop(**options):
    topics = np.random.default_rng(0).random((40, 6)) < 0.4
    ids = [f"item {i}" for i in range(40)]
    return Dataset("shop", topics, ids=ids, topic_names="fedcba", **options), topics


def plain(stream):
    return [(item.id, item.topics, item.p) for item in stream], stream.visits.tolist()


def test_a_stream_is_the_whole_catalogue_with_each_items_own_topics():
    dataset, topics = shop()
    stream = dataset.stream(user=3, visits=5)
    expected = {
        f"item {i}": tuple(sorted(np.array(list("fedcba"))[row])) for i, row in enumerate(topics)
    }
    assert {item.id: item.topics for item in stream} == expected
    assert list(stream.ids) != list(dataset.ids)
    assert stream.visits.sum() == 5


def test_without_names_the_ids_are_the_catalogues_rows():
    beers = load("beer-stand-in")
    stream = beers.stream(user=3, visits=5)
    assert sorted(stream.ids) == list(beers.ids) != stream.ids
    assert (beers.topics[list(stream.ids)] != stream.topics).nnz == 0
    assert stream.ids[5:8] == tuple(stream[i].id for i in (5, 6, 7)) and type(stream[5].id) is int
    assert pickle.loads(pickle.dumps(stream)).ids == stream.ids


def test_an_objective_finds_an_items_row_by_its_id():
    worth = np.random.default_rng(0).random(100)
    objective = s3mor.FunctionObjective(lambda items: sum(worth[item.id] for item in items))
    stream = Dataset("rows", np.eye(100)).stream(0, 0).with_visits(np.arange(100) == 99)
    [[position]] = s3mor.run(s3mor.LMGreedy(1, objective=objective), stream).slates
    assert stream.ids[position] == worth.argmax() != position


def test_a_stream_depends_on_user_and_seed_and_not_on_earlier_calls():
    used, fresh = shop()[0], shop()[0]
    others = [plain(used.stream(*call)) for call in [(1, 4, 0), (0, 4, 1), (1, 4, 1)]]
    used.stream(0, 9)
    assert plain(used.stream(0, 4)) == plain(fresh.stream(np.int64(0), 4))
    for other in others:
        assert all(a != b for a, b in zip(other, plain(fresh.stream(0, 4)), strict=True))


def test_more_visits_add_to_fewer_and_share_the_items():
    dataset, _ = shop()
    few, many = dataset.stream(0, 3), dataset.stream(0, 40)
    assert np.shares_memory(few.p, many.p)
    assert dataset.stream(0, 7).visits[few.visits].all()
    assert (few.visits.sum(), many.visits.sum(), dataset.stream(0, 0).visits.sum()) == (3, 40, 0)


def test_visits_and_clicks_are_uniform():
    dataset = Dataset("tiny", np.eye(4))
    streams = [dataset.stream(user, 1) for user in range(400)]
    assert np.sum([s.visits for s in streams], axis=0) == pytest.approx([100] * 4, abs=30)
    p = np.concatenate([s.p for s in streams])
    assert np.quantile(p, [0, 0.25, 0.5, 1]) == pytest.approx([0, 0.05, 0.1, 0.2], abs=0.01)
    assert p.max() <= 0.2


def test_each_users_predictions_are_scaled_and_every_user_is_drawn_once():
    factors = [[1, 0], [0, 1], [0, 0]], [[2, 30], [3, 20], [5, 10]]
    dataset = Dataset("rated", np.eye(3), ids="xyz", factors=factors)
    p = [tuple(p for _, _, p in sorted(plain(dataset.stream(u, 1))[0])) for u in range(4)]
    assert sorted(p[:3]) == [(0, 0.166667, 0.5), (0.25, 0.25, 0.25), (0.5, 0.25, 0)]
    assert p[3] == p[0]


def test_it_pickles_without_its_last_shuffle():
    dataset, _ = shop()
    size = len(pickle.dumps(dataset))
    result = s3mor.run(s3mor.Storm(2, 3), dataset.stream(2, 3))
    assert len(pickle.dumps(dataset)) == size
    again = pickle.loads(pickle.dumps(dataset)).stream(2, 3)
    assert s3mor.run(s3mor.Storm(2, 3), again).slates == result.slates


def test_it_copies_its_matrix():
    matrix = sparse.csr_array(np.eye(3))
    dataset = Dataset("mine", matrix)
    matrix.indices[:] = 0
    assert dataset.topics.toarray().tolist() == np.eye(3).tolist()
    assert (dataset.title, list(dataset.ids)) == ("mine", [0, 1, 2])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        ((-1, 1), ValueError, "user must not be negative"),
        ((0, 41), ValueError, "at most 40"),
        ((0, 2.0), TypeError, "visits must be an integer"),
        ((0, 1, None), TypeError, "seed must be an integer"),
    ],
)
def test_bad_requests(call, error, message):
    with pytest.raises(error, match=message):
        shop()[0].stream(*call)


@pytest.mark.parametrize(
    "factors",
    [
        (np.ones((2, 3)), np.ones((39, 3))),
        (np.ones(3), np.ones((40, 3))),
        (np.ones((0, 3)), np.ones((40, 3))),
        (np.full((2, 3), np.nan), np.ones((40, 3))),
    ],
)
def test_bad_factors(factors):
    with pytest.raises(ValueError, match="factors must"):
        shop(factors=factors)


@pytest.mark.parametrize("factors", [None, ([[1.0]], [[0.0], [1.0], [3.0]])])
def test_max_p_stretches_the_probabilities(factors):
    usual = Dataset("three", np.eye(3), factors=factors).stream(0, 1).p
    stretched = Dataset("three", np.eye(3), factors=factors, max_p=1).stream(0, 1).p
    assert stretched == pytest.approx(usual * (2 if factors else 5), abs=1e-5)
    for wrong in 0, 1.5, np.nan:
        with pytest.raises(ValueError, match="max_p must be above 0"):
            Dataset("three", np.eye(3), factors=factors, max_p=wrong)


def topics_by_id(dataset):
    return {item.id: set(item.topics) for item in dataset.stream(0, 1)}


@pytest.mark.parametrize("container", [list, iter, pd.Series])
@pytest.mark.parametrize(
    "topics",
    [
        [["art", "film"], ["film", "golf"]],
        [["art", "art"], [], ("golf",)],
        [[3, 7], [7]],
        [{0, 1}, {1, 2}],
        [np.array(["art"]), np.array(["art", "golf"])],
    ],
)
def test_lists_of_topics(topics, container):
    assert topics_by_id(Dataset("mine", container(topics))) == dict(enumerate(map(set, topics)))


def test_a_bare_value_is_one_topic_and_lists_of_0_and_1_are_a_matrix():
    assert topics_by_id(Dataset("mine", ["art", 7], ids="xy")) == {"x": {"art"}, "y": {7}}
    assert topics_by_id(Dataset("mine", [[1, 0], [1, 1]])) == {0: {0}, 1: {0, 1}}
    assert topics_by_id(Dataset("mine", [[3, 0]], topic_names="ab")) == {0: {"a"}}


@pytest.mark.parametrize(
    ("topics", "message"),
    [
        ([[3, 7], [7, 2]], "matrix of counts, or lists"),
        (["art", "art|film"], "several topics"),
        ("movies.csv", "from_table"),
        ({"pen": ["office"]}, "keys as ids"),
        (pd.Series([["art"], np.nan]), "NaN at position 1"),
    ],
)
def test_ambiguous_topics_are_refused(topics, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Dataset("mine", topics)


def test_a_table_gives_the_user_that_read_stream_simulates(tmp_path):
    path = tmp_path / "films.csv"
    path.write_text("Title;Genres\n" + "".join(f"F{i};g{i % 3}|g{i % 5}\n" for i in range(20)))
    films = Dataset.from_table(path, topics="genres", id="title")
    with pytest.warns(UserWarning, match="simulated"):
        stream = s3mor.read_stream(path, topics="genres", id="title", seed=4)
    assert (films.name, films.ids[:2]) == ("films.csv", ("F0", "F1"))
    assert plain(films.stream(0, 5, seed=4)) == plain(stream)


def test_all_users_share_a_tables_own_p():
    table = pd.DataFrame({"topics": ["a", "b|c", "c"], "p": ["90%", 0.1, 0.5], "visit": [0, 0, 1]})
    dataset = Dataset.from_table(table)
    for user in range(3):
        assert {item.id: item.p for item in dataset.stream(user, 2)} == {0: 0.9, 1: 0.1, 2: 0.5}
    with pytest.raises(ValueError, match="leave out factors and max_p"):
        Dataset.from_table(table, max_p=0.5)
