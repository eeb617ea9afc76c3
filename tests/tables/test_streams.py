"""A file as people save it reads like a clean one, and a wrong one is refused clearly."""

import csv
import gzip
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from s3mor import read_stream
from s3mor.data import Dataset
from s3mor.tables import files

pytestmark = pytest.mark.filterwarnings("error")

SAMPLES = Path(__file__).parents[3] / "shared" / "data" / "samples"
HEADER = "id,topics,p,visit\n"
ROWS = "007,sport|été,0.3,0\nb,NA|null,0.07,1\nc,,1,0\n"
CLEAN = HEADER + ROWS
EXPECTED = [("007", ("sport", "été"), 0.3, False), ("b", ("NA", "null"), 0.07, True)]
EXPECTED += [("c", (), 1.0, False)]


def contents(stream):
    return [(e.id, e.topics, e.p, v) for e, v in zip(stream, stream.visits.tolist(), strict=True)]


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]},
    "utf-16 big-endian mark": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\r\n" + CLEAN.replace(",", ";"),
    "odd sep line": "sep=^\n" + CLEAN.replace(",", "^"),
    "header": " ID ,Topics\xa0, P,VISIT \n" + ROWS,
    "numpy header": "# " + CLEAN,
    "title": "Topics, for May\ntopics\n\n" + CLEAN,
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,\n  \n\n"),
    "blanks": CLEAN.replace(",", " , ").replace("|", " | "),
    "trailing delimiter": HEADER + ROWS.replace("\n", ",\n"),
    "joined files": CLEAN.replace("b,", "\ufeff" + HEADER + "b,"),
    "joined unlike files": CLEAN.replace("b,", "ID ,Topics, P,Visit\nb,"),
    "wrapped name": 'id,topics,p,visit,"my\r\nnote"\n' + ROWS.replace("\n", ",x\n"),
    "wrapped first name": '"my\nnote",' + CLEAN.replace("\n", "\nx,", 3),
    "wrapped title": '"For\nMay",,,\n' + CLEAN,
    "unnamed column": CLEAN.replace("\n", ",\n"),
    "columns": 'visit,note,p,topics,id\n,"a,\nb",30%,sport|été,007\nYes,,7e-2,NA|null,b\nno,,1,,c',
    "commas in topics": HEADER + '007,"sport, été",.3,FALSE\nb,"NA,null",7 %,1.0\nc,,100%,0\n',
    "semicolons in topics": CLEAN.replace("|", ";"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "repeated topic": CLEAN.replace("NA|", "NA|NA||"),
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_read_alike(read, form):
    assert contents(read(SAVED[form])) == EXPECTED


def test_windows_1252_needs_no_name(read):
    assert contents(read(CLEAN.encode("cp1252"))) == EXPECTED
    text = "topics,p,visit\n" + "a,1,1\n" * 50_000 + "l’été « ça » – Größe ¿qué? AÇÃO…,1,1"
    assert read(text.encode("cp1252")).topic_names == read(text).topic_names
    assert contents(read(CLEAN.encode("cp1252"), encoding="cp1252")) == EXPECTED


def test_the_file_settles_what_a_named_encoding_leaves_open(read):
    assert contents(read(CLEAN.encode("utf-8-sig"), encoding="cp1252")) == EXPECTED
    for order in "utf-16-le", "utf-16-be":
        assert contents(read(CLEAN.encode(order), encoding="UTF-16")) == EXPECTED


@pytest.mark.parametrize(
    ("topic", "encoding"),
    [
        ("новости", "cp1251"),
        ("体育", "gbk"),
        ("スポーツ", "cp932"),
        ("książki", "cp1250"),
        ("café", "mac_roman"),
        ("café", "cp850"),
    ],
)
def test_another_code_page_must_be_named(read, topic, encoding):
    data = f"topics,p,visit\n{topic},0.5,1\n".encode(encoding)
    with pytest.raises(ValueError, match="line 2.*--encoding"):
        read(data)
    assert read(data, encoding=encoding).topic_names == (topic,)


@pytest.mark.parametrize(
    ("cell", "topics"),
    [
        ("[27, 9]", ("27", "9")),
        ("[27  9]", ("27", "9")),
        ("[27\n  9]", ("27", "9")),
        ("[1, 'a', 2]", ("1", "2", "a")),
        ("frozenset({'a', 'b'})", ("a", "b")),
        ('c("a", "b")', ("a", "b")),
        ("c(sharp)", ("c(sharp)",)),
        ("[wait ..., what]", ("wait ...", "what")),
        ("(27,)", ("27",)),
        ("[np.int64(27), np.int64(9)]", ("27", "9")),
        ("['a, b', \"it's\"]", ("a, b", "it's")),
        ("['a' 'b']", ("a", "b")),
        ('["caf\\u00e9", 3]', ("3", "café")),
        ("{'a', 'b'}", ("a", "b")),
        ("[world news, art]", ("art", "world news")),
        ('{golf,"fine art"}', ("fine art", "golf")),
        ('{a,"b,\\"c",it\'s}', ("a", 'b,"c', "it's")),
        ("[art, 'a, b']", ("a, b", "art")),
        ("\\N", ()),
        ("[]", ()),
        ("set()", ()),
        ("(untitled)", ("(untitled)",)),
        ("[live] music|[a]", ("[a]", "[live] music")),
        ("007|7", ("007", "7")),
    ],
)
def test_lists(read, cell, topics):
    frame = pd.DataFrame({"topics": [cell], "p": 0.5, "visit": True})
    assert read(frame.to_csv())[0].topics == topics


WRONG = [
    (CLEAN + "d,x,30,1\n", r"line 5, column 'p': '30' is outside \[0, 1\].*% sign"),
    (CLEAN + "\nd,x,nan,1\n", "line 6, column 'p': 'nan' is not a number"),
    (CLEAN + "d,x,0_1,1\n", "line 5, column 'p'"),
    (CLEAN + "d,x,,1\n", "line 5, column 'p': '' is empty"),
    (CLEAN + '"d\n2",x,0.1,1\ne,x,0.1,2\n', "line 7, column 'visit': '2' is not"),
    (CLEAN + "d,x,0,1,\n", "line 5: 5 cells where 4.*quotes"),
    (HEADER + "d,x,y,0.1,1\n", "line 2: 5 cells where 4"),
    (CLEAN + "d,x,0.1\n", "line 5: 3 cells where 4"),
    (CLEAN + 'd,"x,0.1,1\ne,y,0.1,1\n', "line 5.*quote.*left open"),
    (CLEAN + 'd,"x,0.1,1\ne,y",0.1,1\n', "line 5.*quote"),
    (CLEAN + 'd,"food, drink",0.1,1\n', "line 5, column 'topics'.*--topic-separator"),
    (CLEAN + 'd,"[27, 9",0.1,1\n', "line 5, column 'topics'.*list"),
    (CLEAN + 'd,"[[27], [9]]",0.1,1\n', "line 5, column 'topics'.*list"),
    *[
        (CLEAN + f'd,"{cell}",0.1,1\n', "line 5, column 'topics'")
        for cell in ["[a, [b, c]]", "[a, b], [c]", "(a, b)", "array(['a', 'b'])", "['a', 'b]"]
    ],
    ('topics,p,visit\n"[a, [b, c]]",1,1\n', "line 2, column 'topics'.*brackets"),
    pytest.param(CLEAN + "d,['" + "\\'" * 200_000 + "],0.1,1\n", "line 5.*quoted", id="open quote"),
    (CLEAN + "d,[1 2 ... 9],0.1,1\n", "line 5, column 'topics'.*shortened"),
    (CLEAN + "d,\"['a', ...]\",0.1,1\n", "line 5, column 'topics'.*shortened"),
    (CLEAN + 'd,"[1, 2, ...]",0.1,1\n', "line 5, column 'topics'.*shortened"),
    *[
        (CLEAN + f'd,"{cell}",0.1,1\n', "line 5, column 'topics'.*quoted")
        for cell in ["['a', None]", "[u'a', u'b']", "[a|b]"]
    ],
    ("title\n" * 120 + CLEAN, "no column 'topics'.*first 100"),
    ('topics,"my\nnote",p,visit\na,b,2,1\n', "line 3, column 'p'"),
    (CLEAN + "d,x\0,0.1,1\n", "a NUL"),
    (CLEAN.encode() + b"\xe9,x,0.1,1\n", "one encoding"),
    ("topics,p,P,visit\n", "columns 2 and 3 are both named 'p'"),
    ("tags;p;visit\n", "no column 'topics' among 'tags', 'p', 'visit'; name it with --topics"),
    ("topics,ctr,visit\n", "no column 'p'"),
    ("topics,p,visits\n", "no column 'visit'.*--random-visits"),
    ("\n\n", "empty"),
    (b"PK\x03\x04", "damaged"),
    (gzip.compress(CLEAN.encode())[:-9], "cut short"),
]


@pytest.mark.parametrize(("content", "message"), WRONG, ids=range(len(WRONG)))
def test_faults_are_located(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_full_row_above_the_header_is_refused(read):
    for text in "z,art,0.5,1\n" + CLEAN, "z,art\nid,topics\na,film\n":
        with pytest.raises(ValueError, match="'z', 'art'.*above the header"):
            read(text)
    for title in "Films, May", "Exported:,2024-05-31", "# a,b":
        assert len(read(f"{title}\ntopics,p\na,1\n", random_visits=1)) == 1


@pytest.mark.parametrize("first", ['"24 inch', '"24 inch, black', '"24 inch\n'])
@pytest.mark.parametrize("row", ["{},a,1,1", "a,{},1,1", "a,1,1,{}"])
def test_two_stray_quotes_swallow_no_row(read, first, row):
    header = row.format("title").replace("a,", "topics,").replace("1,1", "p,visit")
    text = "\n".join([header, *map(row.format, [first, "plain", '27 inch"'])])
    if first.endswith("\n") and not row.endswith("{}"):
        text = text.replace("inch\n", "inch")
    with pytest.raises(ValueError, match="line 2: a quote seems to be left open"):
        read(text)
    assert len(read(text.replace(", ", " ").replace(",", "\t"))) == 3


def test_stray_quotes_are_seen_among_blanks_and_true_line_breaks(read):
    text = 'id,title,topics\n1,"24 inch,a\n2,b,c\n3,27 inch",d\n'
    for variant in text.replace(",", ", "), text + '4,"two\nlines",e\n':
        with pytest.raises(ValueError, match="line 2: a quote seems to be left open"):
            read(variant)


def test_a_note_of_several_lines_is_no_cause_for_doubt(read):
    assert len(read('topics,p,visit,note\na,1,1,"One, two, three.\n\nFour, five."\n')) == 1


def test_a_paragraph_full_of_commas_is_no_cause_for_doubt(read):
    assert len(read('id,note,topics,p,visit\n1,"a, b, c, d\ne, f, g",x,1,1\n')) == 1
    assert len(read('note,topics,p,visit\n"See:\na, b, c, d, e",x,1,1\n')) == 1


def test_a_stray_quote_in_the_header_swallows_no_row(read):
    with pytest.raises(ValueError, match="line 1: a quote seems to be left open"):
        read('topics,p,visit,"note\na,1,1,x\nb,1,1,12"\n')


def test_a_cell_that_spills_into_an_unnamed_column_is_refused(read):
    with pytest.raises(ValueError, match="line 3: 4 cells where 3"):
        read("p,visit,topics,\n0.5,1,a,\n0.5,1,b,c\n")
    assert len(read("p,visit,topics,,\n0.5,1,a,,\n0.5,1,b,,check this\n")) == 2


@pytest.mark.parametrize("title", ["Genres\n", "Genres;;\n\n"])
def test_a_title_that_names_the_topics_is_not_the_header(read, title):
    with pytest.warns(UserWarning, match="simulated"):
        stream = read(title + "name;genres;year\na;x|y;1999\n", topics="genres")
    assert [item.topics for item in stream] == [("x", "y")]


def test_arguments_settle_what_is_ambiguous(read):
    log = "name:tags:ctr:open\na:food, drink|art:0.5:y\n"
    options = {"id": "Name", "topics": "tags", "p": "ctr", "visit": "open", "delimiter": ":"}
    for joins, topics in [("|", "art/food, drink"), ("|,", "art/drink/food")]:
        stream = read(log, topic_separator=joins, **options)
        assert contents(stream) == [("a", tuple(topics.split("/")), 0.5, True)]
    assert read(log, topic_separator="", **options).topic_names == ("food, drink|art",)
    assert read(HEADER + "a,[draft],1,1", topic_separator="").topic_names == ("[draft]",)
    with pytest.raises(ValueError, match="visits must be at most 3.*not 4"):
        read(CLEAN, random_visits=4)
    with pytest.raises(ValueError, match="no column 'key'"):
        read(CLEAN, id="key")


def test_limits(read, monkeypatch):
    before = csv.field_size_limit()
    assert len(read(CLEAN + "d," + "x" * 500_000 + ",0.1,1\n")) == 4
    for length in files.MAX_LINE, 3 * files.CHUNK:
        with pytest.raises(ValueError, match="longer than the limit"):
            read(gzip.compress((CLEAN + "x," * (length // 2 + 1)).encode(), 1))
    assert csv.field_size_limit() == before
    monkeypatch.setattr(files, "MAX_BYTES", 1000)
    with pytest.raises(ValueError, match="larger than the limit"):
        read(gzip.compress((HEADER + ROWS * 100).encode()))


def test_a_header_alone_is_an_empty_stream(read):
    assert len(read(HEADER)) == 0


names = st.text("ab0 é=\"';,|\t", min_size=1).filter(lambda text: text == text.strip())
rows = st.tuples(
    names, st.sets(st.sampled_from(["NA", "007", "é"])), st.floats(0, 1), st.booleans()
)


@given(st.lists(rows, max_size=5), st.sampled_from(",;\t|"), st.sampled_from("|;,"))
def test_what_the_csv_module_writes_comes_back(tmp_path_factory, rows, delimiter, joins):
    text, path = io.StringIO(), tmp_path_factory.getbasetemp() / "written.csv"
    written = [(name, joins.join(sorted(topics)), p, visit) for name, topics, p, visit in rows]
    csv.writer(text, delimiter=delimiter).writerows([("id", "topics", "p", "visit"), *written])
    path.write_bytes(text.getvalue().encode())
    assert contents(read_stream(path)) == [(n, tuple(sorted(t)), p, v) for n, t, p, v in rows]


def test_a_dataframe_keeps_its_objects_and_is_left_alone():
    topics = [np.array([27, 9]), {"a"}, "b|c", None, 4]
    frame = pd.DataFrame({"Topics": topics, "p": 0.1, "visit": [1, None, 0, 0, 1], "id": range(5)})
    before = frame.copy()
    stream = read_stream(frame)
    assert [item.topics for item in stream] == [(9, 27), ("a",), ("b", "c"), (), (4,)]
    assert stream.visits.tolist() == [True, False, False, False, True]
    assert stream.ids == (0, 1, 2, 3, 4)
    pd.testing.assert_frame_equal(frame, before)
    with pytest.raises(ValueError, match="row 2, column 'p'"):
        read_stream(frame.assign(p=[0, 0, np.nan, 0, 0]).iloc[1:])
    with pytest.raises(ValueError, match="row 0, column 'Topics'.*missing"):
        read_stream(frame.assign(Topics=[["a", None]] * 5))


def test_a_dataframe_reads_like_its_file():
    text = io.StringIO(CLEAN.replace("b,", ",,,\nb,"))
    frame = pd.read_csv(text, dtype={"id": str})
    assert contents(read_stream(frame)) == EXPECTED
    assert contents(read_stream(frame.set_index("id"))) == EXPECTED
    as_text = pd.read_csv(io.StringIO(text.getvalue()), dtype=str, keep_default_na=False)
    assert contents(read_stream(as_text)) == EXPECTED
    with pytest.raises(ValueError, match="27 both as text and as a number"):
        read_stream(pd.DataFrame({"topics": [27, "27|9"], "p": 1, "visit": 1}))
    bare = pd.DataFrame({"topics": ["a", None], "year": None}, pd.Index(["x", "y"], name="ID"))
    with pytest.warns(UserWarning, match="simulated"):
        assert sorted(read_stream(bare).ids) == ["x", "y"]
    lists = pd.DataFrame({"topics": [[" a ", "e\u0301", ""], "a|é"], "p": 1, "visit": 1})
    assert read_stream(lists).topic_names == ("a", "é")


def test_a_catalogue_gets_the_simulated_user_of_a_data_set(read):
    with pytest.warns(UserWarning, match="simulated"):
        stream = read('genre\na,b\nb\n""\n', topics="genre", random_visits=2, seed=4)
    catalogue = Dataset("", [[1, 1], [0, 1], [0, 0]], ids=[0, 1, 2], topic_names="ab")
    assert contents(stream) == contents(catalogue.stream(0, 2, seed=4))


def test_random_visits_leave_a_log_in_its_order(read):
    stream = read("topics,p\n" + "a,0.1\nb,0.2\n" * 5, random_visits=3)
    assert stream.p.tolist() == [0.1, 0.2] * 5
    assert stream.visits.sum() == 3


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="the real catalogues are not at hand")
@pytest.mark.parametrize(
    ("file", "column", "shape"),
    [("anime.csv", "genre", (12_294, 43)), ("movies.csv", "genres", (9_742, 19))],
)
def test_real_catalogues(file, column, shape):
    with pytest.warns(UserWarning, match="simulated"):
        assert read_stream(SAMPLES / file, topics=column).topics.shape == shape
