"""The command under a site's rules, and the answer with which it ends."""

import datetime
import json
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import s3mor
from s3mor.cli import compare, runs
from s3mor.experiments import Setting
from s3mor.experiments.factories import EVERY
from tests.cli.conftest import rows

FEED = "compare items.csv --activity clicks.csv -k 2 --table t.json"
RULES = s3mor.Rules(datetime.timedelta(hours=6), repeats=False)


@pytest.fixture
def site(command):
    """A story each hour. The likeliest are all on sport, so there is coverage to be gained."""
    stories = [(n, "sport", 0.9) if n % 2 else (n, f"t{n % 10}", 0.6) for n in range(24)]
    lines = [f"s{n},{topic},{p},2024-05-06 {n}:00" for n, topic, p in stories]
    Path("items.csv").write_text("\n".join(["id,topics,p,time", *lines]))
    lines = [
        f"u{u},2024-05-06 {n}:30,s{n + u % 2 * 90}"
        for u in range(12)
        for n in range(u % 6 + 5, 24, 5)
    ]
    Path("clicks.csv").write_text("\n".join(["user,time,item", *lines]))

    def run(line):
        status, out, _ = command(line)
        assert status == 0 and all(
            len(line) <= 80 for line in out.splitlines() if " = s3mor" not in line
        )
        return out, " ".join(out.split())

    return run


def test_it_starts_with_what_it_read(site):
    _, said = site(FEED)
    assert "Items from 2024-05-06 00:00 to 2024-05-06 23:00 UTC" in said
    assert "Topics 6, most often 'sport' (12 items), 't0' (3 items) and 't2' (3 items)" in said
    assert "Activity 44 rows, from 2024-05-06 05:30 to 2024-05-06 23:30 UTC" in said
    assert "Clicks those rows hold 22 clicks" in said


def test_the_rules_hold_and_are_saved(site):
    _, said = site(f"{FEED} --max-age 6h --no-repeats --slates s.csv")
    assert "no item older than 6 hours, and no repeats" in said
    assert {row["algorithm"] for row in rows("t.json")} == set(runs.NAMES)
    assert {(row["max_age"], row["repeats"]) for row in rows("t.json")} == {("6h", False)}
    slates = rows("s.csv")
    assert {(row["max_age"], row["repeats"]) for row in slates} == {("6h", "False")}
    assert len({(row["user"], row["algorithm"], row["id"]) for row in slates}) == len(slates)
    assert max(int(row["time"][11:13]) - int(row["position"]) for row in slates) == 5
    with pytest.warns(UserWarning, match="unknown items"):
        feed = s3mor.read_feed("items.csv", "clicks.csv")
    for row in rows("t.json"):
        bound = s3mor.upper_bound(feed.stream(row["user"]), 2, rules=RULES)
        assert row["upper_bound"] == pytest.approx(bound) and row["share"] <= 1


@pytest.mark.parametrize("bound", ["--max-visits 4", ""])
def test_its_line_of_python_gains_what_it_says(site, bound):
    out, said = site(f"{FEED} --max-age 360m --no-repeats {bound} --figure f.svg")
    assert ("The advice leaves out Storm(T′)" in said) == (not bound)
    code = textwrap.dedent(out[out.index("    rules = ") :].partition("\n\n")[0])
    with pytest.warns(UserWarning, match="unknown items"):
        feed = s3mor.read_feed("items.csv", "clicks.csv")
    results = []
    for user in feed.users:
        exec(code, names := {"s3mor": s3mor, "datetime": datetime})
        both = names["algorithm"], s3mor.Likeliest(2, rules=RULES)
        done = [s3mor.run(algorithm, feed.stream(user)) for algorithm in both]
        results.append([[result.coverage, result.expected_clicks] for result in done])
    ours, theirs = np.array(results).transpose(1, 0, 2)
    gain, change = ours.mean(axis=0) / theirs.mean(axis=0) - 1
    half = (
        stats.sem(ours[:, 0] - (1 + gain) * theirs[:, 0])
        / theirs[:, 0].mean()
        * stats.t.ppf(0.975, 11)
    )
    assert f"{gain:.1%} more topics, for {-change:.1%} fewer clicks" in said
    assert f"{gain:+.0%} {100 * (gain - half):+.0f} to {gain + half:+.0%}" in said
    assert "No rule was given" not in said and "only one visit" not in said
    assert json.loads(Path("t.json").read_bytes())["advised"] in EVERY


def test_one_table_counts_its_age_in_items(site):
    Path("log.csv").write_text("topics,p,visit\na,0.9,0\nb,0.5,0\nc,0.2,1\n")
    _, said = site("compare log.csv -k 1 --max-age 1 --table t.json")
    table = {row["algorithm"]: row for row in rows("t.json")}
    assert [table[name]["expected_clicks"] for name in ("Likeliest", "Newest")] == [0.5, 0.2]
    assert (table["LMGreedy"]["upper_bound"], table["LMGreedy"]["max_age"]) == (
        pytest.approx(0.5),
        1,
    )
    assert "Use Likeliest: no gain" in said and "s3mor.Rules(max_age=1" in said


def test_it_names_the_options_that_would_make_it_a_better_guide(site):
    _, said = site(f"{FEED} --gap 9999")
    assert "have only one visit" in said and "--least-visits" in said
    assert "No rule was given" in said and "--max-age 24h --no-repeats" in said


def advised(**algorithms):
    """Return the advice for algorithms with these coverages by user, and so many items held."""
    algorithms = {"Likeliest": ([1, 2, 3], 99), **algorithms}
    fixed = {"share": 0.5, "expected_clicks": 1, "oracle_calls": 1, "note": ""}
    table = pd.DataFrame(
        {"user": user, "algorithm": name, "coverage": value, "peak_items": held, **fixed}
        for name, (values, held) in algorithms.items()
        for user, value in enumerate(4 * values)
    )
    return compare.report(*compare.summarize(table), [Setting()], alone=False)


def test_the_leanest_of_those_with_nearly_the_largest_gain_is_chosen():
    choice = advised(
        LMGreedy=([2, 4, 6], 99),
        Shortlist=([1.95, 3.9, 5.85], 20),
        Preemption=([9, 0, 3], 5),
        **{"Storm(T)": ([2, 4, 6], 1), "Ladder++": ([1.5, 3, 4.5], 10)},
    )
    assert choice == "Shortlist"


def test_a_gain_that_is_clear_alone_is_not_clear_among_several(capsys):
    slight, none = ([2.2, 1.95, 3.3], 9), ([1, 2, 3], 9)
    assert advised(LMGreedy=slight) == "LMGreedy"
    others = dict.fromkeys(["Shortlist", "Preemption", "Sieve++", "Ladder++", "Storm++"], none)
    assert advised(LMGreedy=slight, **others) == "Likeliest"
    assert "no gain can be told from zero" in capsys.readouterr().out


@pytest.mark.parametrize("name", sorted({*runs.NAMES} - {*compare.NEVER_ADVISED}))
def test_each_line_of_python_makes_the_algorithm_that_was_run(name):
    setting = Setting(k=3, visits=7, exact=True, max_age=datetime.timedelta(1.5), repeats=False)
    code = textwrap.dedent(compare.python(name, setting))
    exec(code, names := {"s3mor": s3mor, "datetime": datetime})
    random = np.random.default_rng(0)
    times = np.datetime64("2024-05-06T00") + np.arange(140)
    visits = np.arange(140) % 20 == 19
    stream = s3mor.Stream(random.random((140, 30)) < 0.1, random.random(140), visits, times=times)
    ours, run = (s3mor.run(a, stream) for a in (names["algorithm"], EVERY[name](setting)))
    assert (ours.slates, ours.peak_items) == (run.slates, run.peak_items)


def test_few_users_get_no_interval_and_no_advice_but_the_table_keeps_both(site):
    _, said = site(f"{FEED} --most-visits 3")
    assert "4 of the 4 users whose" in said and "too few users" in said
    assert "Use " not in said and "95% interval" not in said and "% to " not in said
    assert json.loads(Path("t.json").read_bytes())["summary"][0]["gain_low"] is not None


def test_users_who_can_be_shown_nothing_are_left_out_and_counted(site):
    with open("clicks.csv", "a") as log:
        log.write("\nlate,2024-05-09 12:00,s1")
    _, said = site(f"{FEED} --max-age 6h")
    assert "The means leave out 1 user" in said
    assert {row["upper_bound"] for row in rows("t.json") if row["user"] == "late"} == {0}


def test_a_gain_that_rests_on_an_assumed_p_says_so_and_the_singular_is_right(command):
    said = " ".join(command(f"{FEED} --most-visits 1")[1].split())
    assert "estimated, at a level that we assume" in said and "s3mor backtest" in said
    assert "1 of the 1 user whose" in said and "too few users" in said


def test_advice_on_one_table_says_when_an_algorithm_for_each_user_does_not_pay(command):
    assert "If your site has a ranker" in command("compare log.csv -k 2")[1]
