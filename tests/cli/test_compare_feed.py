"""The command on two tables, and on a named feed."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import s3mor
from s3mor.cli import runs
from tests.cli.conftest import CLICKS, ITEMS, rows

COMPARE = "compare items.csv --activity clicks.csv -k 2"


def test_what_is_printed_and_saved_is_what_the_algorithms_do(command):
    status, out, err = command(f"{COMPARE} --table t.json --slates s.json --figure f.png")
    assert status == 0 and "error" not in err and "3 of the 3 users" in out
    assert json.loads(Path("t.json").read_bytes())["median_new_items"] == 2  # of 0, 6 and 2
    assert Path("f.png").read_bytes().startswith(b"\x89PNG")
    feed, shares = s3mor.read_feed("items.csv", "clicks.csv"), []
    table = {(row["user"], row["algorithm"]): row for row in rows("t.json")}
    assert set(table) == {(user, name) for user in ("007", "7", "=x") for name in runs.NAMES}
    for user, visits in ("007", 3), ("7", 1), ("=x", 2):
        stream = feed.stream(user)
        result = s3mor.run(s3mor.Storm(2, 2 * visits), stream)
        shares.append(result.coverage / s3mor.upper_bound(stream, 2))
        row = table[user, "Storm(T′)"]
        assert (row["visits"], row["peak_items"]) == (visits, result.peak_items)
        assert row["share"] == pytest.approx(shares[-1], abs=1e-6)
        own = [r for r in rows("s.json") if (r["user"], r["algorithm"]) == (user, "Storm(T′)")]
        slates = enumerate(result.slates, 1)
        assert {(r["visit"], r["id"]) for r in own} == {(t, f"0{i}") for t, s in slates for i in s}
    low, high = np.clip(stats.ttest_1samp(shares, 0).confidence_interval(), 0, 1)
    summary = json.loads(Path("t.json").read_bytes())["summary"]
    [row] = [row for row in summary if row["algorithm"] == "Storm(T′)"]
    expected = np.mean(shares), low, high
    assert (row["share"], row["low"], row["high"]) == pytest.approx(expected, abs=1e-5)


def test_the_written_formats(command):
    command(f"{COMPARE} --table t.csv --slates s.csv")
    columns = "user algorithm coverage upper_bound share peak_items oracle_calls seconds note"
    columns += " visits max_visits delta expected_clicks max_age repeats"
    assert " ".join(rows("t.csv")[0]) == columns
    columns = "user algorithm visit time rank id position max_age repeats"
    assert " ".join(rows("s.csv")[0]) == columns
    assert {row["user"] for row in rows("t.csv")} == {"007", "7", "'=x"}
    assert {row["time"] for row in rows("s.csv") if row["user"] == "7"} == {"2024-05-06T03:00:00Z"}


@pytest.mark.parametrize(
    ("options", "users"),
    [
        ("--least-visits 2", {"007", "=x"}),
        ("--least-visits 2 --max-visits 2", {"=x"}),
        ("--most-visits 1 --gap 180", {"7", "=x"}),
    ],
)
def test_who_is_sampled(command, options, users):
    command(f"{COMPARE} {options} --table t.json")
    assert {row["user"] for row in rows("t.json")} == users


def test_each_table_may_have_options_of_its_own(command):
    clean = command(COMPARE)[1]
    Path("items.csv").write_text(ITEMS.replace("2024-05-06", "6/5/2024"))
    bare = CLICKS.partition("\n")[2].replace("2024-05-06", "5/6/2024").replace(",", "^")
    Path("clicks.csv").write_text(bare)
    options = "--no-header --user 1 --activity-time 2 --item 3 --delimiter , --delimiter ^"
    assert command(f"{COMPARE} {options} --day-first --month-first")[1] == clean


def test_the_means_are_over_the_users_for_whom_every_run_ended(command, monkeypatch):
    replay = runs.replay

    def failing(algorithm, stream, watch=None):
        name, visits = type(algorithm).__name__, len(stream.moments)
        if watch and (name == "SievePlusPlus" or (name, visits) == ("StormPlusPlus", 3)):
            raise TimeoutError("stopped")
        return replay(algorithm, stream, watch)

    monkeypatch.setattr(runs, "replay", failing)
    out = command(f"{COMPARE} --table t.json --figure f.svg")[1]
    assert "leave out 1 user" in out and "Storm++: for 1 of the users, stopped" in out
    assert "Sieve++: for 3 of the users, stopped" in " ".join(out.split())
    summary = {row["algorithm"]: row for row in json.loads(Path("t.json").read_bytes())["summary"]}
    kept = [r["share"] for r in rows("t.json") if r["algorithm"] == "Storm(T)" and r["visits"] < 3]
    assert summary["Storm(T)"]["share"] == pytest.approx(np.mean(kept), abs=1e-6)
    assert summary["Sieve++"]["share"] is None


def test_a_named_feed_gives_no_time_that_could_lead_to_a_person(command):
    status, out, _ = command("compare movielens --feed --users 2 --most-visits 2 --slates s.json")
    assert status == 0 and "Sample    2 of" in out
    assert {row["time"] for row in rows("s.json")} == {None}
