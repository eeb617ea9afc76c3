"""The command ``s3mor backtest``."""

import json
import random
import re
from datetime import timedelta
from pathlib import Path

import pandas as pd
import pytest

import s3mor
from s3mor.cli.backtest import report
from s3mor.experiments import backtest, leads
from s3mor.experiments.backtesting import default_policies
from s3mor.experiments.comparing import gains
from tests.cli.conftest import rows

BACKTEST = "backtest items.csv --activity clicks.csv -k 2"
CHANCES = {"derby": 0.8, "final": 0.7, "biennale": 0.6}


@pytest.fixture
def site(command):
    """Two stories on sport lead, and one on art is nearly as likely to be clicked."""
    rng = random.Random(0)
    topics = {"derby": "sport", "final": "sport", "biennale": "art"}
    items = [f"{id},{topic},2024-05-06 00:00" for id, topic in topics.items()]
    Path("items.csv").write_text("\n".join(["id,topics,time", *items]))
    log = [
        f"u{user},2024-05-06 {1 + user // 60}:{user % 60:02},{id},{int(rng.random() < p)}"
        for user in range(300)
        for id, p in CHANCES.items()
    ]
    Path("shown.csv").write_text("\n".join(["user,time,item,hit", *log]))
    clicks = [line[:-2] for line in log if line.endswith("1")]
    Path("clicks.csv").write_text("\n".join(["user,time,item", *clicks]))
    return command


def test_it_prints_and_saves_what_the_function_finds(site):
    status, out, _ = site(f"{BACKTEST} --max-age 24h --table t.json --figure f.png")
    assert status == 0 and len(out.splitlines()) <= 30 and max(map(len, out.splitlines())) <= 80
    found = backtest(s3mor.read_feed("items.csv", "clicks.csv"), 2, max_age=timedelta(1))
    assert rows("t.json") == found.round(6).to_dict("records")
    advised = json.loads(Path("t.json").read_bytes())["advised"]
    lead, low, high, _ = leads(found, advised).loc["top k"]
    assert re.search(rf"{advised} +\S+ +\+{lead:.1f}% +\+{low:.1f} to \+{high:.1f}%", out)
    assert "p was roughly calibrated" in out and Path("f.png").read_bytes().startswith(b"\x89PNG")
    exec(re.search("reranker = .*", out)[0], names := {"s3mor": s3mor})
    assert advised.split(",")[0] == f"weight {names['reranker'].click_weight:g}"


def test_no_gain_and_too_few_users_are_said(site):
    assert "no gain can be told from zero" in site(f"{BACKTEST} -k 1")[1]
    status, _, err = site(f"{BACKTEST} -k 3")
    assert status == 1 and "smaller -k (k= in Python), of at most 2" in err
    out = site(f"{BACKTEST} --users 9 --figure f.svg")[1]
    assert "too few users" in out and "Reranker(" not in out and not re.search(r"\d to \+", out)


def test_a_p_that_is_far_off_is_said(site):
    Path("items.csv").write_text(
        "id,topics,time,p\n" + "".join(f"{id},x,2024-05-06 00:00,0.1\n" for id in CHANCES)
    )
    out = site(BACKTEST)[1]
    assert "p was not calibrated" in out and "your ranker's" not in out  # this p is their own


def test_the_window_is_passed_on(site):
    out = site(f"{BACKTEST} --max-age 24h --window 7 --table t.json")[1]
    feed = s3mor.read_feed("items.csv", "clicks.csv")
    found = backtest(feed, 2, max_age=timedelta(1), window=7)
    assert rows("t.json") == found.round(6).to_dict("records") and "last 7 visits" in out


@pytest.mark.parametrize(("wins", "advised"), [(12, "top k"), (18, "weight 1")])
def test_the_advice_allows_for_eight_intervals(wins, advised):
    table = pd.DataFrame(
        {"user": user, "policy": policy, "topics": 1, "clicks": 1, "predicted_clicks": 1}
        for policy in default_policies(2)
        for user in range(100)
    )
    changed = table.index[table.policy == "weight 1"]
    table.loc[changed[:wins], "topics"], table.loc[changed[-3:], "topics"] = 2, 0
    assert gains(table).loc["weight 1", ("topics", "low")] > 0
    assert report(table, gains(table), 2, own_p=False) == advised


def test_a_log_of_impressions_takes_no_age_limit(site):
    line = "backtest items.csv --activity shown.csv --clicked hit -k 2"
    assert "that the site showed in the visit" in " ".join(site(line)[1].split())
    status, _, err = site(f"{line} --max-age 24h --table t.csv")
    assert status == 2 and "not for a log of impressions" in err and not Path("t.csv").exists()


def test_impressions_may_all_come_long_after_the_items(site):
    line = "backtest items.csv --activity shown.csv --clicked hit -k 2 --table"
    site(f"{line} now.csv")
    Path("items.csv").write_text(Path("items.csv").read_text().replace("05-06", "04-01"))
    assert site(f"{line} later.csv")[0] == 0 and rows("later.csv") == rows("now.csv")


def test_what_cannot_be_judged_is_refused(command):
    assert "use --activity" in command("backtest log.csv")[2]
    Path("clicks.csv").write_text("user,time\nann,2024-05-06 03:00\n")
    status, _, err = command(BACKTEST)
    assert status == 1 and "no action of this log names one of the items" in err


@pytest.mark.parametrize("name", ["backtest", "compare"])
@pytest.mark.parametrize("folder", ["mine", "globo"])  # the second is also a named feed
def test_a_folder_with_no_log_leads_to_the_option_for_one(command, monkeypatch, name, folder):
    monkeypatch.setenv("S3MOR_DATA", "nowhere")
    Path(folder).mkdir()
    status, _, err = command(f"{name} {folder}")
    assert status == 1 and f"{folder} --activity LOG" in err
