"""Two tables become each user's stream, in true order and with true visits."""

import gzip
import io
from datetime import datetime, timedelta
from decimal import Decimal

import pandas as pd
import pytest

from s3mor import read_feed
from s3mor.tables import files

pytestmark = pytest.mark.filterwarnings("error")

ITEMS = """id,topics,time
7,art,2024-05-13 12:00
007,sport|golf,2024-05-13 08:00
z,film,2024-05-13 10:00
a,film|art,2024-05-13 10:00
"""
ACTIVITY = """user,time,item
01,2024-05-13 10:30,
1,2024-05-13 09:00,007
01,2024-05-13 10:00,a
01,2024-05-13 11:01,z
01,2024-05-13 13:00,7
"""


@pytest.fixture
def read(save):
    def read(items=ITEMS, activity=ACTIVITY, **options):
        return read_feed(save(items, "items"), save(activity, "activity"), **options)

    return read


def frame(text):
    return pd.read_csv(io.StringIO(text), dtype=str).astype({"time": "datetime64[ns]"})


def contents(feed):
    streams = {user: feed.stream(user) for user in feed.users}
    return {user: (list(map(repr, s)), s.visit_counts.tolist()) for user, s in streams.items()}


def test_order_visits_and_clicks(read):
    feed = read()
    assert feed.users == ["01", "1"]
    assert feed.stream("01").ids == ("007", "z", "a", "7")
    assert feed.stream("01").visit_counts.tolist() == [0, 0, 2, 1]
    assert feed.stream("1").visit_counts.tolist() == [1, 0, 0, 0]
    assert feed.stream("1").p.argmax() == 0 != feed.stream("01").p.argmax()
    for gap in 31, timedelta(hours=1):
        assert read(gap=gap).stream("01").visit_counts.tolist() == [0, 0, 1, 1]


def test_every_form_gives_the_same_feed(read):
    clean, items, log = contents(read()), frame(ITEMS), frame(ACTIVITY)
    assert contents(read_feed(items, log[::-1])) == clean
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        items.to_excel(writer, sheet_name="items", index=False)
        log.to_excel(writer, sheet_name="log", index=False, startrow=2)
    assert contents(read(book.getvalue(), book.getvalue())) == clean
    zoned = log.assign(time=log.time.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo"))
    milliseconds = log.assign(time=log.time.astype("int64") // 10**6)
    for activity in (
        zoned.to_parquet(),
        zoned.to_csv(sep=";"),
        milliseconds.to_json(orient="records", lines=True),
        milliseconds.to_parquet(),
        ("Clicks in May\n\n" + log.to_csv(date_format="%m/%d/%Y %I:%M %p").upper())
        .replace(",A\n", ",a\n")
        .replace(",Z\n", ",z\n")
        .encode("utf-16"),
    ):
        assert (
            contents(read(items.to_csv(date_format="%d.%m.%Y %H:%M"), activity, zone="UTC"))
            == clean
        )


def test_columns_can_be_renamed_or_numbered(read):
    clean = contents(read())
    items = ITEMS.replace("id,topics,time", "key,tags,at")
    names = {"id": "key", "topics": "tags", "time": "at"}
    assert contents(read(items, **names)) == clean
    assert contents(read(items, ACTIVITY.replace("time", "at"), **names)) == clean
    bare = ACTIVITY.partition("\n")[2].replace(",", "^")
    numbers = {"user": 1, "activity_time": 2, "item": 3, "delimiter": (None, "^")}
    assert contents(read(activity=bare, header=(True, False), **numbers)) == clean


def test_the_tables_may_differ_in_the_order_of_day_and_month(read):
    items, log = ITEMS.replace("2024-05-13", "6/5/2024"), ACTIVITY.replace("2024-05-13", "5/6/2024")
    assert contents(read(items, log, day_first=(True, False))) == contents(read())
    with pytest.raises(ValueError, match="items, line 2, column 'time'.*day_first="):
        read(items, log)
    for order in True, False:
        with pytest.raises(ValueError, match="do not overlap.*day and month"):
            read(items, log, day_first=order)


def test_ids_match_by_their_text_and_a_dataframe_keeps_its_own(save):
    log = frame(ACTIVITY).assign(user=[5, 6, 5, 5, 5], item=[None, 7, None, None, None])
    feed = read_feed(save(ITEMS), log)
    assert feed.users == [5, 6]
    assert feed.stream(6).ids[feed.stream(6).p.argmax()] == "7"


def test_the_two_forms_of_an_accent_are_one_id(read):
    log = "user,time,item\né,2024-05-13 09:00,e\u0301\ne\u0301,2024-05-13 10:00,é\n"
    assert read(ITEMS.replace("z,", "é,"), log).users == ["é"]


def test_a_given_p_follows_its_item():
    items = frame(ITEMS).assign(p=["10%", 0.2, "0,3", 0.4]).drop(columns="id")
    stream = read_feed(items, frame(ACTIVITY)).stream("1")
    assert (stream.ids, stream.p.tolist()) == ((1, 2, 3, 0), [0.2, 0.3, 0.4, 0.1])


@pytest.mark.parametrize(
    ("items", "activity", "message"),
    [
        ("", "2,2024-05-13 09:00,8\n2,2024-05-13 09:00,x", "unknown items: 2 of 6.*line 7.*'8'"),
        ("", ",2024-05-13 09:00,7\n ,2024-05-13 09:00,7", "line 7.*left out: 2"),
        ("", "1,2024-05-13 07:00,", "left out 1 of the 5 visits"),
    ],
)
def test_what_is_left_out_is_counted_in_one_warning(read, items, activity, message):
    with pytest.warns(UserWarning, match=message) as caught:
        assert read(ITEMS + items, ACTIVITY + activity).users[:2] == ["01", "1"]
    assert len(caught) == 1


def test_without_p_or_clicks_p_is_drawn(read):
    with pytest.warns(UserWarning, match="no column 'item' among .*'page'.*--item.*drawn"):
        assert 0 < read(activity=ACTIVITY.replace("item", "page")).stream("1").p.max() <= 0.2


@pytest.mark.parametrize(
    ("items", "activity", "message"),
    [
        (ITEMS, ACTIVITY.replace("user", "who"), "no column 'user'.*--user"),
        (ITEMS, ACTIVITY.replace("time", "at"), "no column 'time'.*--activity-time"),
        (ITEMS.replace("id", "key"), ACTIVITY, "no column 'id'.*--id"),
        (ACTIVITY, ITEMS, "no column 'topics'"),
        (ITEMS, "user,time\n", "activity has no row"),
        (ITEMS, "user,time\n,2024-05-13", "so is every other user"),
        (ITEMS, ACTIVITY + "1,soon,7", "line 7, column 'time': 'soon' is not a time"),
        (ITEMS, ACTIVITY.replace("2024", "2025"), "do not overlap.*2024-05-13.*2025-05-13"),
    ],
)
def test_faults_name_their_cause(read, items, activity, message):
    with pytest.raises(ValueError, match=message):
        read(items, activity)


def test_all_the_missing_columns_are_in_one_message(read):
    with pytest.raises(ValueError) as caught:
        read("key,tags\n1,a\n", "who,at,what\n1,2,3\n")
    items, no_time, activity = str(caught.value).splitlines()
    assert "'topics', 'time' or 'id' among 'key', 'tags'" in items and "--arrival" in no_time
    assert "--user, --activity-time and --item" in activity


def test_a_log_in_parts_is_one_log(read, save, tmp_path):
    clean, items, log = contents(read()), save(ITEMS), frame(ACTIVITY)
    folder = tmp_path / "parts"
    (folder / "day=2").mkdir(parents=True)
    log[:2].to_csv(folder / "a.csv.gz", sep=";", date_format="%d/%m/%Y %H:%M")
    log[2:4].to_parquet(folder / "day=2" / "b.parquet")
    log[4:].to_json(folder / "c.jsonl", orient="records", lines=True, date_format="iso")
    for name, text in {"_SUCCESS": "?", ".a.crc": "?", "d.csv": "", "e.csv": "user,time"}.items():
        (folder / name).write_text(text)
    assert contents(read_feed(items, folder)) == clean
    assert contents(read_feed([frame(ITEMS)[:1], frame(ITEMS)[1:]], [log[3:], log[:3]])) == clean


def test_parts_share_their_order_of_dates_and_their_users(save):
    first = save("user,time,item\n7,06/05/2024 09:00,a\n", "first")
    second = save("user,time,item\n7.0,13/05/2024 09:00,a\n", "second")
    feed = read_feed(save(ITEMS.replace("05-13", "05-06")), [first, second])
    assert feed.users == ["7"]
    assert feed.visit_times("7").tolist() == [datetime(2024, 5, day, 9) for day in (6, 13)]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("item,user,time\n\n7,1,soon\n", "second, line 3, column 'time': 'soon'"),
        ("who,time\n1,2024-05-13", "second: no column 'user'"),
        ("user,time\n1,2024-05-13", "second has no column 'item', but other parts have"),
    ],
)
def test_a_fault_in_a_part_names_that_part(save, second, message):
    with pytest.raises(ValueError, match=message):
        read_feed(save(ITEMS), [save(ACTIVITY, "first"), save(second, "second")])


def test_a_file_twice_and_an_empty_folder_are_refused(save, tmp_path):
    with pytest.raises(ValueError, match="holds no table"):
        read_feed(frame(ITEMS), tmp_path)
    with pytest.raises(ValueError, match="given twice"):
        read_feed(frame(ITEMS), [save(ACTIVITY), tmp_path])


@pytest.mark.parametrize(
    ("limits", "message"),
    [({"MAX_BYTES": 30_000}, "30,000 bytes"), ({"SMALL": 30_000, "MAX_GROWTH": 5}, "5 times")],
)
def test_the_limits_hold_for_the_parts_together(save, monkeypatch, limits, message):
    for name, value in limits.items():
        monkeypatch.setattr(files, name, value)
    packed = gzip.compress((ACTIVITY + "1,2024-05-13 09:00,7\n" * 500).encode())
    parts = [save(packed, name) for name in "abc"]
    assert len(read_feed(save(ITEMS), parts[:2]).actions.time) == 1010
    with pytest.raises(ValueError, match=f"c: .*{message}"):
        read_feed(save(ITEMS), parts)


def test_columns_of_topics_are_united(read):
    items = 'id,section,tags,time\n7,"a, b",b|c,2024-05-13\nz,,d,2024-05-13\n'
    feed = read(items, "user,time,item\n1,2024-05-14,7", topics=["section", "tags"])
    assert [item.topics for item in feed.stream("1")] == [("a", "b", "c"), ("d",)]
    with pytest.raises(ValueError, match="no column 'tag' among.*--topics "):
        read(items, topics=["section", "tag"])


def test_items_arrive_at_their_first_click_or_at_the_start(read):
    timeless = frame(ITEMS).drop(columns="time").to_csv()
    stream = read(timeless, arrival="first-click").stream("01")
    assert (stream.ids, stream.visit_counts.tolist()) == (("007", "a", "z", "7"), [0, 1, 1, 1])
    with pytest.warns(UserWarning, match="line 6.*'new' has no first click.*left out: 1"):
        feed = read(timeless + "4,new,golf", arrival="first-click")
    assert feed.stream("01").p.tolist() == stream.p.tolist()
    late = ACTIVITY.replace("2024", "2025")
    with pytest.raises(ValueError, match="do not overlap.*--arrival start"):
        read(ITEMS, late)
    assert read(ITEMS, late, arrival="start").stream("01").visit_counts.tolist() == [0, 0, 0, 3]


@pytest.mark.parametrize("name", ["isClick", "click:float"])
@pytest.mark.parametrize("words", [(1, 0), ("t", "f"), (True, False), (1.0, None)])
@pytest.mark.parametrize("form", ["frame", "csv", "json", "parquet"])
def test_rows_that_were_shown_but_not_clicked(save, name, words, form):
    log = frame(ACTIVITY).assign(**{name: [words[n] for n in (0, 0, 1, 0, 1)]}, click_os=4)
    expected = read_feed(save(ITEMS), log[["user", "time"]].assign(item=["", "007", "", "z", ""]))
    if form == "json":
        log = save(log.to_json(orient="records", lines=True, date_format="iso"), "log")
    elif form != "frame":
        log = save(getattr(log, f"to_{form}")(), "log")
    assert contents(read_feed(save(ITEMS), log, clicked=name)) == contents(expected)
    with pytest.raises(ValueError, match=f"--clicked {name}"):
        read_feed(save(ITEMS), log)


def test_other_columns_named_for_clicks_are_passed_over_in_silence(read):
    log = frame(ACTIVITY).assign(click_country=1, clicks=range(1, 6), clicked_title="a\nb")
    assert contents(read(activity=log.to_csv())) == contents(read())


@pytest.mark.parametrize("word", ["NULL", "null", "(not set)", "None", "nan", "Anonymous"])
def test_a_word_for_nobody_is_left_out(read, word):
    with pytest.warns(UserWarning, match="line 2.*is no user. Such rows are left out: 4"):
        assert read(activity=ACTIVITY.replace("\n01,", f"\n{word},")).users == ["1"]


@pytest.mark.parametrize("name", ["NA", "Nan", "0"])
def test_a_name_that_looks_like_nobody_stays(read, name):
    assert name in read(activity=ACTIVITY.replace("\n01,", f"\n{name},")).users


def test_the_null_of_a_database_is_empty(read):
    log = ACTIVITY.replace(",\n", ",\\N\n") + "\\N,2024-05-13 09:00,7"
    with pytest.warns(UserWarning, match="line 7.*is no user") as caught:
        assert contents(read(activity=log)) == contents(read())
    assert len(caught) == 1


def test_rounded_ids_are_refused(read, save):
    log, book = frame(ACTIVITY).assign(user=1.23457e17), io.BytesIO()
    log.to_excel(book)
    text = ACTIVITY.replace("\n01,", "\n1.23457E+17,")
    for source in log, save(log.to_parquet(), "a"), save(book.getvalue(), "b"), save(text, "c"):
        with pytest.raises(ValueError, match="column 'user'.*rounded"):
            read_feed(frame(ITEMS), source)
    assert read(activity=ACTIVITY.replace("\n01,", "\n1e10,")).users == ["1", "1e10"]


def test_a_json_number_keeps_its_text(read):
    users = ["1234567890.171559081", "1234567890.1715590810", "1234567890.1715590811"]
    log = "\n".join(f'{{"user":{user},"item":7.0,"time":1.7156e9}}' for user in users)
    assert read(activity=log, zone="UTC").users == users


def test_whole_numbers_match_however_they_are_written(read):
    def favourite(items, cell):
        log = pd.DataFrame({"user": ["1"], "time": "2024-05-13 13:00", "item": [cell]})
        stream = read(items, log.to_parquet()).stream("1")
        return stream.ids[stream.p.argmax()]

    assert {favourite(ITEMS, cell) for cell in ["7.0", 7.0, Decimal("7.000000000")]} == {"7"}
    assert favourite(ITEMS, "007") == "007"
    assert favourite(ITEMS.replace("\n7,", "\n7.0,"), 7) == "7.0"
    assert favourite(ITEMS.replace("z,", "0,"), Decimal("0E-9")) == "0"


@pytest.mark.parametrize("cell", ["[7]", "['a', 'z']", "{a,z}", "a|z", "a z"])
def test_a_list_of_clicks_is_refused(read, cell):
    with pytest.raises(ValueError, match="line 7, column 'item'.*is a list.*own row"):
        read(activity=f'{ACTIVITY}1,2024-05-13 09:00,"{cell}"')


def test_items_with_no_topic_at_all_are_warned_of(read):
    with pytest.warns(UserWarning, match="has no topic, and no other item"):
        read(frame(ITEMS).assign(topics="").to_csv())


def test_a_zone_in_one_table_only(read):
    items = ITEMS.replace(":00\n", ":00+02:00\n")
    with pytest.raises(ValueError, match="activity, line 2.*no zone.*--zone"):
        read(items)
    assert contents(read(items, zone="Europe/Rome")) == contents(read())


@pytest.mark.parametrize("scale", [1, 1000])
def test_unix_time_that_pandas_took_for_nanoseconds(scale):
    items, log = (
        table.assign(time=pd.to_datetime(table.time.astype("int64") // 10**9 * scale))
        for table in map(frame, (ITEMS, ACTIVITY))
    )
    with pytest.raises(ValueError, match="January 1970.*unit"):
        read_feed(items, log)
