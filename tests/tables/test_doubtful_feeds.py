"""Tables that could be misread in silence: each gives the right feed or a refusal."""

from pathlib import Path

import pandas as pd
import pytest

from s3mor import read_feed

pytestmark = pytest.mark.filterwarnings("error")

ITEMS = "id,topics,time\na,sport,2024-05-13 08:00\nb,art,2024-05-13 08:10\n"
LOG = "user,item,time\nann,a,2024-05-13 09:00\nbob,b,2024-05-13 10:00\n"


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(items=ITEMS, log=LOG, **options):
        Path("items.csv").write_text(items)
        Path("log.csv").write_text(log)
        return read_feed("items.csv", "log.csv", **options)

    return read


def topics(feed):
    return {item.id: set(item.topics) for item in feed.items}


def events(column, *values):
    lines = [f"ann,a,2024-05-13 09:0{n},{value}" for n, value in enumerate(values)]
    return "\n".join([f"user,item,time,{column}", *lines])


@pytest.mark.parametrize(("yes", "no"), [("1", "0"), ("True", "False"), ("1.0", ""), ("yes", "no")])
def test_one_hot_columns_are_topics_by_their_names(read, yes, no):
    items = f"id,sport,art,tags,time\na,{yes},{no},x,2024-05-13\nb,{yes},{yes},,2024-05-13\n"
    feed = read(items, topics=["sport", "art", "tags"])
    assert topics(feed) == {"a": {"sport", "x"}, "b": {"sport", "art"}}


def test_a_one_hot_column_with_a_damaged_cell_is_refused(read):
    items = "id,sport,art,time\na,#REF!,0,2024-05-13\nb,0,1,2024-05-13\nc,1,1,2024-05-13\n"
    with pytest.raises(ValueError, match="line 2, column 'sport'.*not 1 or 0"):
        read(items, topics=["sport", "art"])


def test_a_code_gets_the_name_of_its_column_and_words_unite(read):
    items = "id,cat,sub,time\na,3,7,2024-05-13\nb,7,3.0,2024-05-13\n"
    feed = read(items, topics=["cat", "sub"])
    assert topics(feed) == {"a": {"cat 3", "sub 7"}, "b": {"cat 7", "sub 3"}}
    words = items.replace("3.0", "art").replace(",3,", ",art,").replace("7", "film")
    assert read(words, topics=["cat", "sub"]).items.topic_names == ("art", "film")


@pytest.mark.parametrize(
    ("column", "miss", "hit", "way_out"),
    [
        ("clicked", 0, 1, "clicked"),
        ("clicked", "0.00E+00", "1.00E+00", "clicked"),
        ("label", 0, 1, "label"),
        ("Target", -1, 1, "Target"),
        ("clicks", 0, 2, "clicks"),
        ("click_time", "", "2024-05-13 09:05", "click_time"),
        ("clicked_at", "NULL", 1715591100, "clicked_at"),
        ("event", "impression", "click", "event=click"),
        ("status", "shown", "clicked", "status=clicked"),
        ("what", "View", "Click", "what=Click"),
        ("name", "item_impression", "item_click", "name=item_click"),
        ("outcome", "not clicked", "clicked", "outcome=clicked"),
    ],
)
@pytest.mark.parametrize("form", ["csv", "frame", "parquet", "json"])
def test_a_spare_column_that_marks_clicks_is_refused(read, column, miss, hit, way_out, form):
    read(log=events(column, miss, hit, miss), clicked="all")
    log = frame = pd.read_csv("log.csv")
    if form == "parquet":
        frame.to_parquet(log := "log.parquet")
    elif form == "json":
        frame.to_json(log := "log.json", orient="records", lines=True)
    log = "log.csv" if form == "csv" else log
    with pytest.raises(ValueError, match=f"--clicked {way_out} .*--clicked all"):
        read_feed("items.csv", log)
    actions = read_feed("items.csv", log, clicked=way_out).actions
    assert actions.clicked.tolist() == [False, True, False] and actions.impressions
    actions = read_feed("items.csv", log, clicked="all").actions
    assert actions.clicked.all() and not actions.impressions


def test_one_empty_click_time_among_many_is_seen(read):
    rows = [f"ann,a,2024-05-13 09:00,{1715591100 + n}" for n in range(500)]
    log = "\n".join(["user,item,time,click_time", *rows])
    read(log=log + "\nann,,2024-05-13 09:00,")  # activity with no item is no miss
    with pytest.raises(ValueError, match="--clicked click_time"):
        read(log=log + "\nann,b,2024-05-13 09:00,")


def test_a_column_of_kinds_needs_the_value_of_a_click(read):
    with pytest.raises(ValueError, match="as in --clicked kind=Click"):
        read(log=events("kind", "shown", "Click"), clicked="kind")
    with pytest.raises(ValueError, match="as in --clicked kind=VALUE"):
        read(log=events("kind", 1, 2), clicked="kind")
    with pytest.raises(ValueError, match="no row has 'tap'"):
        read(log=events("kind", "shown", "Click"), clicked="kind=tap")


def test_other_kinds_of_event_are_quiet_and_a_name_may_hold_an_equals_sign(read):
    read(log=events("event", "view", "purchase"))
    read(log=events("is_mobile", "1", "0"))
    read(log=events("click_os", "20", "17"))
    read(log=events("type", "movie", "show"))
    read(log=events("title", "First impression", "Click here"))
    read(log=events("click_note", "", ""))
    assert read(log=events("a=b", "1", "0"), clicked="a=b").actions.clicked.sum() == 1


def test_a_log_with_no_hours_is_refused_unless_the_items_have_none(read):
    log = "user,item,time\nann,a,2024-05-14\n"
    for zone in None, "Asia/Tokyo":
        with pytest.raises(ValueError, match="has no hour, like all of the log.*--arrival"):
            read(log=log, zone=zone)
    read("id,topics,time\na,sport,2024-05-13\n", log)


def test_merging_unites_topics_and_takes_the_first_time_and_the_last_p(read):
    items = """id,topics,time,p
a,golf,2024-05-13 08:30,0.7
b,art,2024-05-13 08:10,0.1
a,sport,2024-05-13 08:00,0.5
"""
    with pytest.raises(ValueError, match="line 4.*earlier row.*--merge-items"):
        read(items)
    feed = read(items, merge_items=True)
    assert (
        topics(feed) == {"a": {"golf", "sport"}, "b": {"art"}} and feed.actions.clicked.sum() == 2
    )
    assert [(i.p, i.time) for i in feed.items][0] == (0.7, pd.Timestamp("2024-05-13 08:00"))
    assert topics(read(items, merge_items=True, arrival="first-click")) == topics(feed)


def test_rows_that_agree_are_one_item(read):
    items = "id,topics,time,p\na,x|y,2024-05-13,0.5\nb,x,2024-05-13,0.5\n"
    assert topics(read(items + "a,y|x,13/05/2024,50%")) == {"a": {"x", "y"}, "b": {"x"}}
    for row in "a,x,2024-05-13,0.5", "a,x|y,2024-05-12,0.5", "a,x|y,2024-05-13,0.4":
        with pytest.raises(ValueError, match="line 4.*--merge-items"):
            read(items + row)


@pytest.mark.parametrize(
    ("row", "leaks"),
    [
        ("a,x,2024-05-15,0.9", True),
        ("a,y,2024-05-15,0.5", True),
        ("a,x,2024-05-15,0.5", False),  # it changes nothing
        ("a,y,2024-05-13 08:00,0.9", False),  # it comes before every visit
    ],
)
def test_a_merged_item_that_knows_the_future_is_marked(read, row, leaks):
    items = f"id,topics,time,p\na,x,2024-05-13,0.5\nb,x,2024-05-13,0.5\n{row}"
    for arrival in None, "first-click", "start":
        assert ("line 4" in read(items, merge_items=True, arrival=arrival).hindsight) == leaks


@pytest.mark.parametrize("zoned", ["2024-05-13T17:00+09:00", "1715587200"])
def test_an_hour_with_no_zone_beside_one_with_a_zone_is_refused(read, zoned):
    items, log = f"id,topics,time\na,x,{zoned}\nb,x,{zoned}", f"user,item,time\nann,a,{zoned}"
    for tables in (items, LOG), (ITEMS, log):
        with pytest.raises(ValueError, match="has no zone.*--zone"):
            read(*tables)
    assert read(items, zone="-01:00").visit_times("ann") == [pd.Timestamp("2024-05-13 10:00")]
    read("id,topics,time\na,x,2024-05-13", log)


@pytest.mark.parametrize("items", [ITEMS, "id,topics,time,p\na,x,2024-05-13,0.5"])
def test_clicks_that_match_no_id_are_refused(read, items):
    with pytest.raises(ValueError, match="'x' is no item's id, such as 'a', nor is any other"):
        read(items, LOG.replace(",a,", ",x,").replace(",b,", ",y,"))
    with pytest.raises(ValueError, match="'A' differs.*letter case"):
        read(items, LOG.replace(",b,", ",A,"))


def test_one_error_lists_every_problem(read):
    items = "id,topics,time,p\na,x,1715587200,30\na,y,1715587200,0.1\n"
    with pytest.raises(ValueError) as error:
        read(items, events("label", 0, 1).replace("user", "who"))
    causes = ["--user", "% sign", "--merge-items", "--clicked label", "--zone"]
    lines = str(error.value).splitlines()
    assert [cause in line for cause, line in zip(causes, lines, strict=True)] == [True] * 5


def test_the_items_folder_may_hold_the_log(tmp_path):
    (tmp_path / "log").mkdir()
    for name, text in {"a.csv": ITEMS, "b.csv": ITEMS, "log/1.csv": LOG, "LICENSE": "?"}.items():
        (tmp_path / name).write_text(text)
    assert len(read_feed(tmp_path, tmp_path / "log").items) == 2
    with pytest.raises(ValueError, match="no column 'user'(.|\n)*give just its file or subfolder"):
        read_feed(tmp_path, tmp_path)


def test_the_warnings_of_a_late_log_count_the_whole_log_but_no_dropped_row(read):
    log = LOG + "cy,x,2025-01-01 09:00\ndi,y,2025-01-01 09:00\ned,z,2025-01-01 09:00\n,z,2025-01-01"
    with pytest.warns(UserWarning) as caught:
        read(log=log)
    said = " ".join(str(warning.message) for warning in caught)
    assert "unknown items: 3 of 5." in said and "3 of the log's 5 visits come over a day" in said


def test_messages_name_the_true_cause(read):
    with pytest.raises(ValueError, match="XML and HTML are not read"):
        read('<?xml version="1.0"?>\n<posts><row Id="1" /></posts>')
    with pytest.raises(ValueError, match="no column") as error:
        read("Titel,Rubrik,Datum\na,sport,2024-05-13\n")
    assert "--no-header" not in str(error.value)
    with pytest.raises(ValueError, match="--no-header"):
        read(ITEMS.partition("\n")[2])
    with pytest.raises(ValueError, match="install tzdata"):
        read(zone="Asia/Nowhere")
