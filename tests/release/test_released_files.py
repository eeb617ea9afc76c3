"""What users stored with a release opens whole, and its formats are still written.

The other files here are as the release at commit 334a668 left them, those in `feed/` as the one at
a96d6e9 did, and those in `rules/` as the one at b674745 did. Those in `reranking/` are the first
versions of a re-ranker's state and of a backtest's table.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from s3mor import Reranker, cli
from s3mor.experiments import load_rows, reproduce

HERE = Path(__file__).parent
FEED = HERE / "feed"
RULES = HERE / "rules"
STORED = [
    *[(HERE, name) for name in ("k", "slack", "memory")],
    *[(FEED, name) for name in ("staleness", "history")],
]


def read(path):
    return json.loads(path.read_text("utf-8"))


@pytest.mark.parametrize(("release", "name"), STORED)
def test_its_rows_open_whole_and_without_complaint(release, name, capsys):
    rows = load_rows(name, results=release / "rows")
    assert rows.equals(pd.read_csv(release / "rows" / f"{name}.csv"))
    out, err = capsys.readouterr()
    assert ("does not run" if name == "staleness" else "agrees with a new run") in out and not err


def test_its_rows_under_a_sites_rules_open_whole_and_only_the_corrected_count_differs(capsys):
    """Under an age limit, Sieve++ at b674745 could miscount its oracle calls."""
    rows = load_rows("site-few", results=RULES / "rows")
    assert rows.equals(pd.read_csv(RULES / "rows" / "site-few.csv"))
    heading, _, only_row = capsys.readouterr().err.splitlines()
    assert "1 STORED ROWS DIFFER from a new run, in oracle_calls." in heading
    assert "Sieve++" in only_row


@pytest.mark.parametrize(
    ("release", "name", "dataset", "other"),
    [(HERE, "slack", "beer-stand-in", "k"), (FEED, "history", "movielens", "staleness")],
)
def test_a_new_run_adds_to_its_folder_and_loses_nothing(release, name, dataset, other, tmp_path):
    folder = shutil.copytree(release / "rows", tmp_path / "rows")
    reproduce(name, results=folder, datasets=[dataset], users=1, jobs=1)
    old, new = pd.read_csv(release / "rows" / f"{name}.csv"), load_rows(name, results=folder)
    assert len(old.merge(new)) == len(old)
    before, after = (read(f / "provenance.json")[other] for f in (release / "rows", folder))
    assert after == before


def assert_same(old, new):
    """Ladder has gone since, and slates are ranked in greedy order."""
    assert list(new)[: old.shape[1]] == list(old)
    same = old.columns.drop(["seconds", "rank"], errors="ignore").tolist()
    old = old[old.algorithm != "Ladder"]
    new = new[new.algorithm.isin(old.algorithm)]
    old, new = (rows[same].sort_values(same, ignore_index=True) for rows in (old, new))
    pd.testing.assert_frame_equal(new, old, check_exact=True)


@pytest.mark.parametrize("suffix", ["csv", "json"])
@pytest.mark.parametrize(
    ("prefix", "rules"), [("", []), ("rules/stream-", ["--max-age=20", "--no-repeats"])]
)
def test_compare_still_writes_what_it_wrote(prefix, rules, suffix, tmp_path, monkeypatch):
    monkeypatch.chdir(HERE)
    table, slates = tmp_path / f"table.{suffix}", tmp_path / f"slates.{suffix}"
    options = ["-k", "2", *rules, f"--table={table}", f"--slates={slates}"]
    assert cli.main(["compare", "log.csv", *options]) == 0
    for path in table, slates:
        released = HERE / f"{prefix}{path.name}"
        if suffix == "json":
            old, new = read(released), read(path)
            assert all(new[key] == old[key] for key in old.keys() - {"rows", "s3mor"})
            old, new = pd.DataFrame(old["rows"]), pd.DataFrame(new["rows"])
        else:
            old, new = (pd.read_csv(file, dtype=str) for file in (released, path))
        assert_same(old, new)


@pytest.mark.parametrize("suffix", ["csv", "json"])
@pytest.mark.parametrize(
    ("release", "rules"), [(FEED, []), (RULES, ["--max-age=24h", "--no-repeats"])]
)
def test_compare_still_writes_what_it_wrote_of_a_feed(
    release, rules, suffix, tmp_path, monkeypatch
):
    monkeypatch.chdir(FEED)
    table, slates = tmp_path / f"table.{suffix}", tmp_path / f"slates.{suffix}"
    options = ["--activity=clicks.csv", "-k2", "--users=3", *rules, f"--table={table}"]
    assert cli.main(["compare", "items.csv", *options, f"--slates={slates}"]) == 0
    for path in table, slates:
        if suffix == "json":
            old, new = read(release / path.name), read(path)
            tables = {"rows", "summary"} & old.keys()
            keys = old.keys() - {*tables, "s3mor", "advised"}  # advice now needs a clearer gain
            assert {key: new[key] for key in keys} == {key: old[key] for key in keys}
            pairs = [(pd.DataFrame(old[key]), pd.DataFrame(new[key])) for key in tables]
        else:
            pairs = [[pd.read_csv(file, dtype=str) for file in (release / path.name, path)]]
        for old, new in pairs:
            assert_same(old, new)


def test_the_first_state_of_a_reranker_opens_whole():
    state = read(HERE / "reranking" / "state.json")
    reranker = Reranker(2, state=state)
    assert reranker.state == state
    candidates = [("derby", "sport", 0.9), (7, 3, 0.9), ("final", "sport", 0.4), ("7", "3", 0.35)]
    assert reranker.rerank(candidates) == ["7", "final"]


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_backtest_still_writes_what_it_wrote(suffix, tmp_path, monkeypatch):
    monkeypatch.chdir(FEED)
    released, table = HERE / "reranking" / f"table.{suffix}", tmp_path / f"table.{suffix}"
    options = ["--activity=clicks.csv", "-k2", "--users=3", "--max-age=24h", f"--table={table}"]
    assert cli.main(["backtest", "items.csv", *options, "--window=1000"]) == 0
    if suffix == "json":
        old, new = read(released), read(table)
        assert all(new[key] == old[key] for key in old.keys() - {"rows", "s3mor"})
        old, new = pd.DataFrame(old["rows"]), pd.DataFrame(new["rows"])
    else:
        old, new = (pd.read_csv(file, dtype=str) for file in (released, table))
    assert list(new)[: old.shape[1]] == list(old) and len(old.merge(new)) == len(old)
