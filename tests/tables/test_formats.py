"""Every format gives what the clean CSV file gives, within the same limits."""

import bz2
import gzip
import io
import json
import lzma
import sys
import tarfile
import zipfile

import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

from s3mor import read_stream
from s3mor.tables import delimited, files

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = "id,topics,p,visit\n007,27|été,0.3,0\n9,NA,0.07,1\n,,1,0\n"
HEADER = ["ID", "Topics ", "p", "visit"]
ROWS = [["007", "27|été", 0.3, False], [9, "NA", 0.07, True], [None, None, 1, None]]
TYPED = {
    "id": ["007", "9", None],
    "topics": [["27", "été"], ["NA"], []],
    "p": [0.3, 0.07, 1.0],
    "visit": [False, True, None],
}


def contents(stream):
    return list(map(repr, stream)), stream.visits.tolist()


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def json_lines(rows):
    records = [{k: v for k, v in zip(HEADER, r, strict=True) if v is not None} for r in rows]
    return "\n".join(map(json.dumps, records))


DELTAS = {"use_dictionary": False, "column_encoding": {"topics": "DELTA_BYTE_ARRAY"}}
PACK = {
    "gzip": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda data: zipped({"a/": "", "a/log.csv": data, "__MACOSX/a/._log.csv": "?"}),
}
SAVED = {
    **{name: pack(CLEAN.encode("utf-16")) for name, pack in PACK.items()},
    "double colon": CLEAN.replace(",", "::"),
    "json lines": json_lines(ROWS),
    "json lines, untidy": json_lines(ROWS).replace("\n", "\r\n\r\n{}\n").encode("utf-16"),
    "json lines, with a comment": "# May\n" + json_lines(ROWS),
    "json lists": json_lines([["007", [27.0, "été"], "30%", 0], *ROWS[1:]]),
    "parquet": pd.DataFrame(TYPED).to_parquet(),
    "parquet, with an index": pd.DataFrame(TYPED).set_index("id").to_parquet(),
    "parquet, float32": pd.DataFrame(TYPED).astype({"p": "float32"}).to_parquet(),
    "parquet, by differences": pd.DataFrame(TYPED | {"topics": ["27|été", "NA", ""]}).to_parquet(
        **DELTAS
    ),
    "parquet, of categories": pd.DataFrame(TYPED).astype({"id": "category"}).to_parquet(),
    "parquet in gzip": gzip.compress(pd.DataFrame(TYPED).to_parquet()),
    "xlsx": workbook(log=[HEADER, *ROWS]),
    "xlsx, untidy": workbook(
        notes=[["Read me"]],
        log=[["May"], [], *([None, *row] for row in [HEADER, ROWS[0], [], HEADER, *ROWS[1:]])],
    ),
    "xlsx in zip": zipped({"log.xlsx": workbook(log=[HEADER, *ROWS])}),
}


@pytest.mark.parametrize("form", SAVED)
def test_formats_read_alike_whatever_the_file_is_called(read, form):
    assert contents(read(SAVED[form])) == contents(read(CLEAN))


@pytest.mark.parametrize("library", ["pyarrow", "polars"])
def test_tables_of_other_libraries(read, library):
    make = pa.table if library == "pyarrow" else pytest.importorskip("polars").DataFrame
    assert contents(read_stream(make(TYPED))) == contents(read(CLEAN))
    assert read_stream(make(TYPED | {"id": [2**60 + 1, None, 3]})).ids == (2**60 + 1, "", 3)


def test_a_dataframe_that_arrow_backs(read):
    frame = pa.table(TYPED).to_pandas(types_mapper=pd.ArrowDtype)
    assert contents(read_stream(frame)) == contents(read(CLEAN))


def test_long_ids_beside_a_missing_one_keep_their_digits(read):
    frame = pd.DataFrame(TYPED | {"id": pd.array([2**60 + 1, None, 3], "Int64")})
    for content in frame.to_parquet(), json_lines([[n, "a", 1, 1] for n in (2**60 + 1, None, 3)]):
        assert read(content).ids == (str(2**60 + 1), "", "3")


@pytest.mark.parametrize("mark", ["\t", "::", ",", ";"])
def test_a_file_without_a_header(read, mark):
    text = CLEAN.partition("\n")[2].replace(",", mark)
    numbers = {"id": 1, "topics": 2, "p": "3", "visit": 4, "header": False}
    assert contents(read(text, **numbers)) == contents(read(CLEAN))
    assert contents(read(workbook(log=ROWS), **numbers)) == contents(read(CLEAN))
    with pytest.raises(ValueError, match="--no-header"):
        read(text)
    with pytest.raises(ValueError, match="no column '0'.*number from 1"):
        read(text, topics=0, header=False)


def test_a_mistake_about_the_header_is_refused(read):
    with pytest.raises(ValueError, match="looks like a header"):
        read("id,topics\na,b\n", topics=2, header=False)
    with pytest.raises(ValueError, match="splits at ';' and at ','.*--delimiter"):
        read("a,b,c;0,5;1\n", topics=1, p=2, visit=3, header=False)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("1,sport\n2,art\n", "sport"),
        ("a,sport\nb,art\nc,Sport\n", "sport"),
        ("sport\nart\nsport\n", "sport"),
        ("a,2,2024-05-31\nb,7,2024-06-01\n", 2),
        ("1,Heat,1995,crime|drama\n2,Up,2009,family\n", "crime|drama"),
    ],
)
def test_a_first_row_is_not_taken_for_the_header(read, text, name):
    for content in text, workbook(log=[line.split(",") for line in text.splitlines()]):
        with pytest.raises(ValueError, match="looks like a row.*--no-header"):
            read(content, topics=name)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("0,1\n5,7\n6,1\n", 1),
        ("title,genre,2019,2020\na,art,5,6\nb,film,7,8\n", "genre"),
        ("number,tag\n1,tag\n2,art\n", "tag"),
        ("title,tag\na,film\ntitle,tag\nb,art\n", "tag"),
    ],
)
def test_a_header_may_look_a_little_like_a_row(read, text, name):
    with pytest.warns(UserWarning, match="simulated"):
        assert len(read(text, topics=name)) == 2


def test_quotes_hide_a_long_delimiter(read):
    stream = read('id::topics::p::visit\n"a::b"::x:y::1::1\n"c\nd"::z::1::1\n')
    assert (stream.ids, stream.topic_names) == (("a::b", "c\nd"), ("x:y", "z"))


@pytest.mark.parametrize("title", ['"Big" final', '"Big final', '"', 'A 5" disk', '"a""b" c'])
@pytest.mark.parametrize("mark", ["\t", ",", "::"])
def test_a_stray_quote_in_a_column_that_is_not_wanted(read, title, mark):
    rows = [["id", "title", "topics", "p", "visit"], ["", title, f'"x{mark}y"', "1", "0"]]
    rows += [["b", "plain", "z", "1", "0"], ["c", '"fine"', "z", "1", "1"]]
    stream = read("\n".join(map(mark.join, rows)), topic_separator="")
    assert stream.ids == ("", "b", "c") and len(stream.topic_names) == 2


@pytest.mark.parametrize(
    "title",
    [r'"He said \"hi\", twice"', r'"5\""', r'"a \", b"', '"two\nlines \\"x\\", y"', '"C:\\"'],
)
def test_quotes_that_a_backslash_escapes(read, title):
    stream = read(f'id,title,topics,p,visit\na,{title},x,1,0\nb,",",y,1,0\nc,{title},z,1,1\n')
    assert [(item.id, *item.topics) for item in stream] == [("a", "x"), ("b", "y"), ("c", "z")]


@pytest.mark.parametrize("block", [1, 2, 7, 500])
def test_the_edges_of_blocks_change_nothing(read, monkeypatch, block):
    monkeypatch.setattr(delimited, "ROWS", block)
    odd = [
        'a,"two\nlines",x,1,1',
        ",,,,",
        "ID,Note,Topics,P,Visit",
        'b,"",x,1,1',
        "",
        "c,,x,1,1",
    ]
    text = "id,note,topics,p,visit\n" + "".join(f"n,,x,1,0\nn,,x,1,0\n{row}\n" for row in odd)
    assert "".join(read(text).ids) == "nnannnnnnbnnnnc"
    with pytest.raises(ValueError, match="line 22, column 'p'"):
        read(text + "n,,x,1,0\nd,,x,2,1\n")


def tar():
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("log.csv"))
    return data.getvalue()


WRONG = [
    *[(pack(CLEAN.encode())[:-9], "damaged or cut short") for pack in PACK.values()],
    (SAVED["parquet"][:-9], "Parquet file is damaged"),
    (zipped({"log.csv.gz": gzip.compress(CLEAN.encode())}), "packed at most once"),
    (zipped({"[Content_Types].xml": "<", "xl/workbook.xml": "<"}), "workbook is damaged"),
    (zipped({"a.csv": CLEAN, "b.csv": CLEAN}), "one table, but this holds 'a.csv', 'b.csv'"),
    (tar(), "is not text, JSON lines, Parquet or xlsx"),
    (workbook(log=[*[["x"]] * 110, HEADER]), "no column 'topics'.*first 100"),
    (workbook(), "workbook is empty"),
    (workbook(log=[[], HEADER, ROWS[0], ["a", "b", 2, 1]]), "sheet 'log', row 4, column 'p'"),
    (workbook(log=[HEADER, ["a", "b", 1, "#DIV/0!"]]), "row 2, column 'visit'"),
    (json_lines(ROWS) + '\n{"id": 1', "line 4: not one whole JSON object"),
    (json_lines(ROWS) + '\n{"p": 1, "P": 0}', "both named 'p'"),
    (json_lines([*ROWS, ["a", "b", None, 1]]), "line 4, column 'p': '' is empty"),
    (pd.DataFrame({"tags": ["a"]}).to_parquet(), "no column 'topics' among 'tags'"),
    (pd.DataFrame(TYPED).assign(p=[0, 2, 0]).to_parquet(), "row 2, column 'p'"),
]


@pytest.mark.parametrize(("content", "message"), WRONG, ids=range(len(WRONG)))
def test_faults_are_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_second_sheet_that_would_do_is_refused(read):
    with pytest.raises(ValueError, match="sheets 'May' and 'June' would both do"):
        read(workbook(May=[HEADER, *ROWS], June=[HEADER, *ROWS]))


LONG = pd.DataFrame({"topics": ["x" * 500] * 1000, "p": 0.5, "visit": 1})
LARGE = {
    **{name: pack(LONG.to_csv().encode()) for name, pack in PACK.items()},
    "parquet with one text in many rows": LONG.to_parquet(),
    "parquet with one category": LONG.astype({"topics": "category"}).to_parquet(),
    "parquet with one text in many lists": LONG.assign(topics=[["x" * 500]] * 1000).to_parquet(),
    "parquet of differences": LONG.to_parquet(**DELTAS),
    "parquet with many rows": pd.DataFrame({"topics": [1] * 50_000}).to_parquet(),
    "xlsx": workbook(log=[HEADER, *ROWS * 1000]),
    "xlsx with a far cell": workbook(log=[HEADER, *[{"ZZ": 1}] * 300]),
}


@pytest.mark.parametrize("form", LARGE)
def test_the_limit_is_on_what_a_file_unpacks_to(read, monkeypatch, form):
    monkeypatch.setattr(files, "MAX_BYTES", 200_000)
    assert len(LARGE[form]) < 100_000
    with pytest.raises(ValueError, match="larger than the limit of 200,000"):
        read(LARGE[form])


def test_a_file_that_grows_beyond_reason_is_refused_early(read, monkeypatch):
    monkeypatch.setattr(files, "SMALL", 10)
    assert contents(read(SAVED["xz"])) == contents(read(CLEAN))
    with pytest.raises(ValueError, match="1,100 times its size"):
        read(bz2.compress(b"\n" * 10**6))


@pytest.mark.parametrize(("form", "module"), [("xlsx", "openpyxl"), ("parquet", "pyarrow.parquet")])
def test_a_missing_library_names_the_extra(read, monkeypatch, form, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=r"install s3mor\[formats\]"):
        read(SAVED[form])
