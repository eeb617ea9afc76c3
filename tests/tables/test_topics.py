"""A column of topics that may mean something else is read rightly, or refused."""

import numpy as np
import pandas as pd
import pytest

from s3mor import read_stream

pytestmark = pytest.mark.filterwarnings("error")


def topics(cells, **options):
    frame = pd.DataFrame({"topics": pd.Series(cells, dtype=object), "p": 0.5, "visit": 1})
    return read_stream(frame, **options).topic_names


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        (["<art><film>", "<sport>", ""], ("art", "film", "sport")),
        (["<art>", "<c#>"], ("art", "c#")),
        (["<a, b> <c>", "d"], ("a, b", "c", "d")),
        (["&lt;art&gt;&lt;r&d&gt;"], ("art", "r&d")),
        (["|art|film|"], ("art", "film")),
        (["<unk>", "art|film"], ("<unk>", "art", "film")),
    ],
)
def test_tags_in_angle_brackets(cells, names):
    assert topics(cells) == names


def test_a_named_separator_overrules_the_brackets():
    assert topics(["<a><b>"], topic_separator="") == ("<a><b>",)
    assert topics(["<a><b>"], topic_separator="><") == ("a", "b")


@pytest.mark.parametrize("mark", [" ", "/", "+", "、"])
def test_lists_joined_by_another_mark(mark):
    cells = [
        c.replace(" ", mark) for c in ["art film", "film golf", "art", "golf art film", "golf"]
    ]
    with pytest.raises(ValueError, match=f'row 0.*--topic-separator "[{mark}]"'):
        topics(cells)
    assert topics(cells, topic_separator=mark) == ("art", "film", "golf")
    assert len(topics(cells, topic_separator="")) == 5


@pytest.mark.parametrize("order", [str, lambda tag: tag[::-1]])
@pytest.mark.parametrize("most", [2, 5])
def test_sorted_lists_whose_commonest_tag_is_often_alone(order, most):
    rng, tags = np.random.default_rng(0), [a + b for a in "abcdef" for b in "uvwxyz"]
    lists = [rng.choice(tags, rng.integers(2, most + 1), replace=False) for _ in range(120)]
    cells = ["au"] * 180 + [" ".join(sorted(tags, key=order)) for tags in lists]
    with pytest.raises(ValueError, match='--topic-separator " "'):
        topics(cells)


@pytest.mark.parametrize(
    "names",
    [
        ["world news", "science fiction", "science", "fiction", "world", "news"],
        ["world news", "local news", "sports news", "news", "sports", "world"],
        ["American Pale Ale", "English Pale Ale", "American Stout", "English Stout", "Stout"],
        [f"{letter} news" for letter in "abcdefghijklm"],
        ["sport/golf", "sport/tennis", "sport", "art/film"],
    ],
)
def test_names_of_several_words_are_no_cause_for_doubt(names):
    assert topics(names) == tuple(sorted(names))


@pytest.mark.parametrize(
    "cells",
    [
        ["[1, 0, 0, 1]", "[0, 1, 0, 0]", ""],
        ["[1. 0.]", "[0. 1.]"],
        ["1|0|1", "0|0|1"],
        ["[true, false]", "[false, true]"],
        list(np.eye(3)),
        [[0, 2, 0, 1], [3, 0, 0, 0]],
    ],
)
def test_one_hot_rows(cells):
    with pytest.raises(ValueError, match="row 0.*one-hot.*--topic-separator"):
        topics(cells)


@pytest.mark.parametrize("cells", [[[0, 1], [1], [0]], [[0, 1], [2, 3]], [[0, 1]], [0, 1, 1]])
def test_small_numbers_are_topics_too(cells):
    assert topics(cells)[:2] == (0, 1)


def test_tags_with_blanks_between_them_need_not_repeat():
    with pytest.raises(ValueError, match='--topic-separator " "'):
        topics([f"a{n} b{n} c{n}" for n in range(20)])


def test_a_few_lists_with_slashes():
    with pytest.raises(ValueError, match='--topic-separator "/"'):
        topics(["a/b", "b/c", "c/a", "a", "b"])


def test_a_topic_on_each_line_of_a_cell():
    with pytest.raises(ValueError, match="another line.*--topic-separator"):
        topics(["art\nfilm"])
    assert topics(["art\nfilm"], topic_separator="\n") == ("art", "film")


@pytest.mark.parametrize("cell", [{"art": 1}, "{27: 1, 9: 0}", '{"art": 1, "film": 0}'])
def test_dicts(cell):
    with pytest.raises(ValueError, match="is a dict, not a list.*--topic-separator"):
        topics([cell])


@pytest.mark.parametrize("word", ["(no genres listed)", "NULL", "None", "NaN", "N/A", "Unknown"])
@pytest.mark.parametrize("separator", [None, "|"])
def test_a_word_for_no_topic_is_none(word, separator):
    cells = ["art|NA", word, f"art|{word}", [word], f"['{word}']", "null"]
    assert topics(cells, topic_separator=separator) == ("NA", "art")


def test_null_among_other_tags_is_a_tag():
    assert topics(["java|null", "null"]) == ("java", "null")


def test_a_separator_of_several_characters():
    assert topics(["art", "world news, art"], topic_separator=", ") == ("art", "world news")
    assert topics(["sci-fi->art"], topic_separator="->") == ("art", "sci-fi")
    assert topics(["a::b"], topic_separator="::") == ("a", "b")
    assert topics(["a|b c,d"], topic_separator="|,") == ("a", "b c", "d")


def test_times_in_nanoseconds_stay_times():
    times = np.array(["2024-05-31T12:00:00.000000001", "2024-06-01"], "datetime64[ns]")
    expected = tuple(map(pd.Timestamp, times))
    assert topics([times]) == topics(list(times)) == expected
    stream = read_stream(pd.DataFrame({"id": times, "topics": times, "p": 1, "visit": 1}))
    assert stream.ids == stream.topic_names == expected
