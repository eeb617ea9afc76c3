import math
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import s3mor
from tests.helpers import feed

RNG = np.random.default_rng(0)
DENSE = (RNG.random((60, 9)) < 0.3) * RNG.choice([-2.0, 0.5, 3.0], (60, 9))
P, VISITS = RNG.random(60), np.arange(60) % 20 == 19
TRIPLES = [(np.flatnonzero(row), p, v) for row, p, v in zip(DENSE, P, VISITS, strict=True)]


def answer(stream):
    return s3mor.run(s3mor.Storm(2, 4), stream)


def untidy(dtype):
    """A CSR matrix with stored zeros, unsorted indices, and every entry stored twice."""
    columns = np.tile(np.arange(9)[::-1], 2 * 60)
    matrix = sparse.csr_array((np.tile(DENSE[:, ::-1], 2).ravel(), columns, np.arange(61) * 18))
    matrix.indices, matrix.indptr = matrix.indices.astype(dtype), matrix.indptr.astype(dtype)
    return matrix


MATRICES = {
    "dense": DENSE,
    "bool": DENSE != 0,
    "half": DENSE.astype(np.float16),
    "object": DENSE.astype(object),
    "lists": DENSE.tolist(),
    "frame": pd.DataFrame(DENSE),
    "int32": untidy(np.int32),
    "int64": untidy(np.int64),
} | {
    name: getattr(sparse, name)(DENSE[:, :9])
    for form in ["csr", "csc", "coo", "lil", "dok", "bsr", "dia"]
    for name in (f"{form}_array", f"{form}_matrix")
}


@pytest.mark.parametrize("name", MATRICES)
def test_every_matrix_format_gives_one_answer_and_is_left_alone(name):
    arguments = MATRICES[name], P.copy(), VISITS.copy()
    before = pickle.dumps(arguments)
    assert answer(s3mor.Stream(*arguments)) == answer(s3mor.Stream.from_triples(TRIPLES))
    assert pickle.dumps(arguments) == before


def test_later_changes_to_the_arguments_do_not_reach_the_stream():
    matrix, p, visits = sparse.csr_array(DENSE), P.copy(), VISITS.copy()
    stream = s3mor.Stream(matrix, p, visits)
    before = answer(stream)
    matrix.indices[:], p[:], visits[:], stream.topics.indices[:] = 0, 0, False, 0
    assert answer(stream) == before
    with pytest.raises(ValueError, match="read-only"):
        stream.p[0] = 0.5


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("sport", ("sport",)),
        (b"sport", (b"sport",)),
        (7, (7,)),
        (["b", "a", "b"], ("a", "b")),
        ([np.int64(3), 3, "3"], (3, "3")),
        ((), ()),
    ],
)
def test_what_counts_as_a_topic(given, expected):
    assert s3mor.Stream.from_triples([(given, 1, True)])[0].topics == expected
    live = s3mor.LMGreedy(1)
    feed(live, [(given, 1, True)])
    assert live.tally.coverage == len(expected)


def test_names_follow_their_columns_and_rows():
    stream = s3mor.Stream([[1, 0], [1, 1]], [1, 1], [0, 1], ids="xy", topic_names=["z", "a"])
    assert [(item.id, item.topics) for item in stream] == [("x", ("z",)), ("y", ("a", "z"))]
    assert stream.topic_names == ("a", "z")
    assert stream.topics.toarray().tolist() == [[0, 1], [1, 1]]
    assert stream[-1].position == 1


def test_with_visits_leaves_the_original():
    stream = s3mor.Stream(DENSE, P, VISITS)
    assert stream.with_visits(~VISITS).visits.sum() == 57
    assert stream.visits.sum() == 3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"p": [0.5, math.nan]}, "p must .* position 1"),
        ({"p": [1.01, 0.5]}, "p must .* position 0"),
        ({"p": [0.5, -math.inf]}, "p must .* position 1"),
        ({"p": [0.5, "0.5"]}, "p must .* position 1"),
        ({"p": [0.5, None]}, "p must .* position 1"),
        ({"p": [0.5, [0.5]]}, "p must .* position 1"),
        ({"p": 0.5}, "p must hold one value"),
        ({"p": [0.5]}, "lengths differ: p has 1"),
        ({"visits": [1, 0, 1]}, "lengths differ: visits has 3"),
        ({"visits": [1, 1.5]}, "visits must .* position 1"),
        ({"visits": [True, "no"]}, "visits must .* position 1"),
        ({"visits": [math.nan, 1]}, "visits must .* position 0"),
        ({"p": np.ma.array([0.5, 0.5], mask=[0, 1])}, "p must .* position 1"),
        ({"ids": {"a", "b"}}, "ids must be a sequence"),
        ({"topic_names": {"a", "b"}}, "topic_names must be a sequence"),
        ({"ids": ["a"]}, "lengths differ: ids"),
        ({"topic_names": ["a", "a"]}, "topic_names"),
        ({"topics": [[1, 0], [0, math.nan]]}, "topics holds NaN at position 1"),
        ({"topics": [{"a"}, {"b"}]}, "from_triples"),
        ({"topics": [["1"], ["2"]]}, "from_triples"),
        ({"topics": [1, 0]}, "topics must be a matrix"),
    ],
)
def test_bad_arrays(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        s3mor.Stream(**{"topics": np.eye(2), "p": [0.5, 0.5], "visits": [0, 1]} | change)


@pytest.mark.parametrize("bad", [("a", 2, 0), ("a", 0.5), ("a", 0.5, "yes"), (None, 0.5, 0), 3])
def test_bad_triples(bad):
    with pytest.raises((TypeError, ValueError), match="position 1"):
        s3mor.Stream.from_triples([("a", 0.5, 0), bad])


def test_importing_loads_neither_pandas_nor_matplotlib():
    script = "import sys, s3mor; print({'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.parametrize("unit", ["ns", "s"])
def test_times_as_ids_stay_times(unit):
    times = np.array(["2026-01-02T03:04:05"], f"datetime64[{unit}]")
    stream = s3mor.Stream([[1]], [1], [1], ids=times, topic_names=times)
    assert pd.Timestamp(stream[0].id) == pd.Timestamp("2026-01-02 03:04:05")
    assert not isinstance(stream[0].id, int) and stream.topic_names == stream.ids


@pytest.mark.parametrize(
    "hindrance",
    [
        "sys.modules['numba'] = None",
        "import numba.core.caching as c; c.CacheImpl._locator_classes = []",  # nowhere to write
    ],
)
def test_it_runs_without_numba_or_its_cache(hindrance):
    script = f"""import sys; {hindrance}
import s3mor
print(s3mor.ExpectedCoverage().value(s3mor.Stream([[1, 1]], [0.25], [1])))"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "0.5\n"
