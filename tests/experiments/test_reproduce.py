import json
import os
import shutil

import pandas as pd
import pytest

import s3mor
from s3mor.experiments import (
    ALGORITHMS,
    Experiment,
    Setting,
    catalogue,
    folder,
    load_rows,
    reproduce,
    reproducing,
    rerun,
    sweep,
    sweeping,
)

BEER = "beer-stand-in"
AGREES = "tiny: 16 stored rows. User 0 of the installed data agrees with a new run.\n"
TWO = {name: ALGORITHMS[name] for name in ("Storm++", "Preemption")}
TINY = {
    "tiny": Experiment(Setting(visits=2).vary(k=[1, 2]), TWO, users=4),
    "timed": Experiment([Setting(k=1, visits=2)], TWO, users=1, timed=True),
}


@pytest.fixture(autouse=True)
def tiny_catalogue(monkeypatch, tmp_path):
    monkeypatch.setattr(catalogue, "STORED", TINY)
    monkeypatch.setattr(reproducing, "STORED", TINY)
    monkeypatch.setattr("s3mor.experiments.loading.STORED", TINY)
    monkeypatch.setattr(reproducing, "fingerprint", lambda: "code")
    monkeypatch.setenv("S3MOR_DATA", str(tmp_path / "no data"))
    monkeypatch.setattr("s3mor.experiments.experiment.available", lambda: [BEER])


def again(results, experiment="tiny", **options):
    reproduce(experiment, results=results, **{"datasets": [BEER], "jobs": 1} | options)


def count_users(monkeypatch, stop_at=None):
    """Record the users that are run, and stop at one of them as Ctrl-C would."""
    users = []

    def counted(task):
        if task.user == stop_at:
            raise KeyboardInterrupt
        users.append(task.user)
        return sweeping.measure(task)

    monkeypatch.setattr(rerun, "measure", counted)
    return users


def test_it_stores_the_sweeps_rows_with_their_provenance(tmp_path):
    again(tmp_path, None)
    assert sorted(os.listdir(tmp_path)) == ["provenance.json", "timed.csv", "tiny.csv"]
    assert folder.read_rows(tmp_path / "tiny.csv").equals(sweep("tiny", datasets=BEER))
    provenance = json.loads((tmp_path / "provenance.json").read_text())
    assert set(provenance["tiny"][BEER]) == {"seed", "versions"}
    assert provenance["version"] == s3mor.__version__
    assert "cores" in provenance["timed"][BEER]["hardware"]


def test_rows_of_absent_data_sets_and_other_users_are_kept(tmp_path, capsys):
    again(tmp_path)
    path = tmp_path / "tiny.csv"
    rows = folder.read_rows(path)
    folder.write_rows(path, folder.merged(rows, rows.assign(dataset="delicious")))
    before = path.read_bytes()
    again(tmp_path, users=2)
    assert path.read_bytes() == before
    assert "delicious is not at hand, so its stored rows are kept" in capsys.readouterr().out


@pytest.mark.parametrize(("fresh", "expected"), [(False, [2, 3]), (True, [0, 1, 2, 3])])
def test_a_stopped_run_resumes(tmp_path, monkeypatch, fresh, expected):
    again(tmp_path)
    before = (tmp_path / "tiny.csv").read_bytes()
    count_users(monkeypatch, stop_at=2)
    with pytest.raises(KeyboardInterrupt):
        again(tmp_path)
    assert (tmp_path / "tiny.csv").read_bytes() == before
    users = count_users(monkeypatch)
    again(tmp_path, fresh=fresh)
    assert users == expected
    assert (tmp_path / "tiny.csv").read_bytes() == before
    assert not list(tmp_path.glob(".*"))


def test_rows_computed_by_other_code_are_not_taken_up(tmp_path, monkeypatch):
    count_users(monkeypatch, stop_at=2)
    with pytest.raises(KeyboardInterrupt):
        again(tmp_path)
    monkeypatch.setattr(reproducing, "fingerprint", lambda: "edited")
    users = count_users(monkeypatch)
    again(tmp_path)
    assert users == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("name", "text"), [("tiny.csv", ""), ("tiny.csv", "a,b\n1,2\n"), ("provenance.json", "{")]
)
def test_a_damaged_file_stops_the_run_before_any_work(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(ValueError, match=name):
        again(tmp_path)
    assert os.listdir(tmp_path) == [name]


@pytest.mark.parametrize("options", [{"users": 0}, {"jobs": 0}, {"datasets": ["nope"]}])
def test_bad_arguments_write_nothing(tmp_path, options):
    with pytest.raises(ValueError):
        again(tmp_path / "results", **options)
    assert not os.listdir(tmp_path)


def test_the_check_passes_on_true_rows(tmp_path, capsys):
    again(tmp_path)
    capsys.readouterr()
    assert load_rows("tiny", results=tmp_path).attrs["complete"]
    assert capsys.readouterr() == (AGREES, "")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda rows: rows.assign(coverage=rows.coverage + 0.001),
        lambda rows: rows.assign(oracle_calls=rows.oracle_calls + 1),
    ],
)
def test_the_check_reports_rows_that_differ(tmp_path, capsys, spoil):
    folder.write_rows(tmp_path / "tiny.csv", spoil(sweep("tiny", datasets=BEER)))
    load_rows("tiny", results=tmp_path)
    out, err = capsys.readouterr()
    assert not out
    assert "STORED ROWS DIFFER" in err


def test_retired_runs_open_whole_are_not_called_wrong_and_outlive_a_new_run(tmp_path, capsys):
    true = sweep("tiny", datasets=BEER).assign(memory=0)
    old = pd.concat([true, true.assign(algorithm="Ladder", memory=true.index)], ignore_index=True)
    for name, said in ("tiny", "4 of the runs are retired"), ("gone", "does not run them"):
        folder.write_rows(tmp_path / f"{name}.csv", old)
        assert load_rows(name, results=tmp_path).equals(old)
        out, err = capsys.readouterr()
        assert said in out and not err
    again(tmp_path)
    new = folder.read_rows(tmp_path / "tiny.csv")
    assert len(old.merge(new)) == len(new) == len(old)
    with pytest.raises(ValueError, match="no experiment is called 'typo'"):
        load_rows("typo", results=tmp_path)


def test_a_kept_run_is_made_once_and_still_finds_a_wrong_row(tmp_path, monkeypatch, capsys):
    true = sweep("tiny", datasets=BEER)
    monkeypatch.setenv("S3MOR_RERUNS", str(tmp_path / "reruns"))
    users = count_users(monkeypatch)
    for rows in true, true, true.assign(coverage=true.coverage + 0.001):
        folder.write_rows(tmp_path / "tiny.csv", rows)
        load_rows("tiny", results=tmp_path)
    out, err = capsys.readouterr()
    assert out == AGREES * 2
    assert "4 STORED ROWS DIFFER" in err and users == [0]
    monkeypatch.setattr(folder, "versions", lambda: "a newer numpy")
    load_rows("tiny", results=tmp_path)
    assert users == [0, 0]


def test_a_kept_run_does_not_stand_for_other_data(tmp_path, monkeypatch):
    monkeypatch.setenv("S3MOR_RERUNS", str(tmp_path / "reruns"))
    stories = tmp_path / "no data" / "reuters21578" / "cats.txt"
    stories.parent.mkdir(parents=True)
    users = count_users(monkeypatch)
    for text in "1 oil\n2 gas\n", "1 oil\n2 gas\n3 tin\n":
        stories.write_text(text)
        rerun.keep({"tiny": ["reuters"]})
    assert users == [0, 0]


def test_only_code_that_computes_rows_is_in_the_fingerprint(tmp_path, monkeypatch):
    ignore = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(rerun.PACKAGE, tmp_path / "s3mor", ignore=ignore)
    monkeypatch.setattr(rerun, "PACKAGE", package)
    changed = set()
    for part in "plots", "cli", "tables", "algorithms", "data", "experiments", ".":
        before = rerun.fingerprint()
        with (package / part / "__init__.py").open("a") as file:
            file.write("# edited\n")
        if rerun.fingerprint() != before:
            changed.add(part)
    assert changed == {"algorithms", "data", "experiments", "."}


def test_the_switch_recomputes_every_user(tmp_path, capsys):
    true = sweep("tiny", datasets=BEER)
    folder.write_rows(tmp_path / "tiny.csv", true.assign(coverage=true.coverage + (true.user == 3)))
    assert load_rows("tiny", results=tmp_path, recompute=True).equals(true)
    assert "4 STORED ROWS DIFFER" in capsys.readouterr().err


def test_without_stored_rows_a_smaller_run_says_so(tmp_path, capsys):
    rows = load_rows("tiny", results=tmp_path)
    assert (rows.attrs["complete"], rows.user.nunique()) == (False, 3)
    assert "smaller run" in capsys.readouterr().out


def test_the_switch_vouches_only_for_the_rows_that_it_ran(tmp_path, capsys):
    true = sweep("tiny", datasets=BEER)
    absent = true.assign(dataset="reuters")
    for rows, said in (absent, "None was run again."), (pd.concat([true, absent]), "Only 16, of b"):
        folder.write_rows(tmp_path / "tiny.csv", rows)
        load_rows("tiny", results=tmp_path, recompute=True)
        out = capsys.readouterr().out
        assert said in out and "NOT CHECKED" in out and "reuters" in out and "Every" not in out
