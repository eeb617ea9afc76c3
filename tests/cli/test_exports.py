"""From files as sites export them, the messages alone lead to a right result in three tries."""

import json
from pathlib import Path

import pandas as pd
import pytest

from s3mor.cli import runs
from tests.cli.conftest import CLICKS, ITEMS, rows

START = 1715590800  # 13 May 2024, 09:00
GENRES = ["Action", "Comedy", "Drama", "Horror", "Romance", "Thriller", "War"]
FILMS = {n: [g for i, g in enumerate(GENRES) if n >> i & 1] for n in range(1, 41)}
SEEN = [(1 + n % 2, n, START + 3600 * n) for n in FILMS]  # each hour, one of two users sees one


def write(name, header, lines):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("".join(f"{line}\n" for line in [header, *lines] if line))


@pytest.fixture
def attempt(command):
    """Run the command, and check that what it says holds each of the next try's words."""

    def attempt(line, then):
        _, out, err = command(f"compare {line} --users 1")
        said = " ".join((out + err).split())
        assert [word for word in then.split() if word.strip('"') not in said] == []
        return f"{line} {then}"

    return attempt


@pytest.fixture
def check(command):
    def check(line):
        status, out, err = command(f"compare {line} -k 40 --table t.json")
        assert status == 0 and "warning" not in (out + err).lower()
        assert "40 items" in out and "2 users" in out and "40 visits" in out
        saved = json.loads(Path("t.json").read_bytes())
        assert (saved["topics"], saved["notes"]) == (6, [])
        assert {(row["user"], row["visits"]) for row in rows("t.json")} == {("1", 20), ("2", 20)}

    return check


def test_as_movielens(attempt, check):
    films = (f'{n},"Film, The ({n})",{"|".join(genres)}' for n, genres in FILMS.items())
    write("movies.csv", "movieId,title,genres", films)
    write(
        "ratings.csv", "userId,movieId,rating,timestamp", (f"{u},{n},4.0,{t}" for u, n, t in SEEN)
    )
    names = "--topics genres --id movieId --user userId --activity-time timestamp --item movieId"
    check(attempt("movies.csv --activity ratings.csv", f"{names} --arrival first-click"))


def test_as_recbole(attempt, check):
    films = (f"{n}\tFilm {n}\t{' '.join(genres)}" for n, genres in FILMS.items())
    write("ml.item", "item_id:token\tmovie_title:token_seq\tclass:token_seq", films)
    header = "user_id:token\titem_id:token\trating:float\ttimestamp:float"
    write("ml.inter", header, (f"{u}\t{n}\t3\t{t}" for u, n, t in SEEN))
    names = "--topics class:token_seq --id item_id:token --user user_id:token --item item_id:token"
    names += " --activity-time timestamp:float --arrival first-click"
    check(attempt(attempt("ml.item --activity ml.inter", names), '--topic-separator " "'))


def stamp(seconds):
    day, hour = divmod(9 + (seconds - START) // 3600, 24)
    return f"2024-05-{13 + day} {hour:02}:00:00.25+00"


def array(genres):
    return "{" + ",".join(genres).replace("Drama", '"Period drama"') + "}"


def test_as_postgres_writes_csv(attempt, check):
    quoted = {n: array(genres).replace('"', '""') for n, genres in FILMS.items()}
    write("posts.csv", "id,tags,created_at", (f'{n},"{quoted[n]}",{stamp(t)}' for _, n, t in SEEN))
    events = [f"{u},{n},{stamp(t)},{'ft'[n % 3 > 0]}" for u, n, t in SEEN]
    write("events.csv", "user_id,post_id,created_at,clicked", events)
    names = "--topics tags --time created_at --user user_id --item post_id"
    check(attempt(attempt("posts.csv --activity events.csv", names), "--clicked clicked"))


def test_as_postgres_writes_text(attempt, check):
    write("posts", "", (f"{n}\t{array(FILMS[n])}\t{stamp(t)}" for _, n, t in SEEN))
    write("events", "", ("\t".join([str(u), str(n % 40 or "\\N"), stamp(t)]) for u, n, t in SEEN))
    line = attempt("posts --activity events", "--no-header")
    check(f"{line} --id 1 --topics 2 --time 3 --user 1 --item 2 --activity-time 3")


def test_as_globo(attempt, check):
    articles = (f"{n},{n % 6},{t}000,0" for _, n, t in SEEN)
    write("articles.csv", "article_id,category_id,created_at_ts,publisher_id", articles)
    header = (
        "user_id,session_start,click_article_id,click_timestamp,click_environment,click_country"
    )
    write("clicks/clicks_hour_000.csv", header, [])
    for u, n, t in SEEN:
        write(f"clicks/clicks_hour_{n:03}.csv", header, [f"{u},{t}000,{n},{t}500,4,1"])
    names = "--topics category_id --id article_id --time created_at_ts --user user_id"
    names += " --activity-time click_timestamp --item click_article_id"
    check(attempt("articles.csv --activity clicks", names))


def test_repeated_options_add_up_or_are_refused(command):
    Path("more.csv").write_text("user,time,item\nnew,2024-05-06 05:00,01\n")
    line = "compare items.csv --activity clicks.csv --activity more.csv --table t.json"
    assert command(f"{line} --topics topics --topics id")[0] == 0
    assert {row["user"] for row in rows("t.json")} == {"007", "7", "=x", "new"}
    assert '"topics": 15' in Path("t.json").read_text("utf-8")
    assert "--clicked is given too often" in command(f"{line} --clicked e=a --clicked e=b")[2]
    status, _, err = command("compare items.csv --activity clicks.csv more.csv")
    assert status == 2 and "give their folder" in err


def test_no_output_overwrites_a_part_of_the_log(command):
    write("parts/a.csv", CLICKS, [])
    assert "is the input" in command("compare items.csv --activity parts --table parts/a.csv")[2]


def test_the_year_may_come_first_in_one_table(command):
    clean = command("compare items.csv --activity clicks.csv")[1]
    Path("items.csv").write_text(ITEMS.replace("2024-05-06", "24/05/06"))
    Path("clicks.csv").write_text(CLICKS.replace("2024-05-06", "06/05/24"))
    assert command("compare items.csv --activity clicks.csv --year-first --day-first")[1] == clean


@pytest.mark.parametrize(
    "line",
    [
        "log.csv --gap 5",
        "log.csv --year-first",
        "log.csv --feed",
        "log.csv --max-age 24h",
        "log.csv --max-age 0",
        "items.csv --activity clicks.csv --max-age 24",
        "items.csv --activity clicks.csv --max-age 0.0h",
        "items.csv --activity clicks.csv --max-age 2w",
        "travel --topics x",
        "items.csv --activity clicks.csv --visit x",
        "items.csv --activity clicks.csv --day-first --day-first --year-first",
    ],
)
def test_a_wrong_option_has_status_2(command, line):
    assert command(f"compare {line}")[:2] == (2, "")


def test_a_robot_is_named_before_any_run(command, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(runs, "measure", interrupted)
    hours = pd.date_range("2024-05-13 09:00", periods=5000, freq="h")
    visits = "".join(f"robot,{hour},00\n" for hour in hours)
    Path("clicks.csv").write_text(CLICKS + visits)
    said = " ".join(command("compare items.csv --activity clicks.csv")[1].split())
    assert "has 5,000 visits" in said and "--most-visits" in said


def test_a_feed_with_no_topic_is_refused(command):
    Path("items.csv").write_text("id,topics,time\n00,,2024-05-06\n")
    status, _, err = command("compare items.csv --activity clicks.csv")
    assert status == 1 and "no item of items.csv has a topic" in err
