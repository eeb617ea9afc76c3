"""The rows and tables of the chapters on the experiments."""

import numpy as np
import pandas as pd
import pytest

from book.tools import ROOT
from s3mor.data import Dataset
from s3mor.experiments import load_rows
from s3mor.experiments.paper import EXPERIMENTS, LOOSE, PAPER
from s3mor_book import figures
from s3mor_book.prose import titled

SETTINGS = {name: experiment.settings for name, experiment in EXPERIMENTS.items()}
FEW = {name: settings[:1] for name, settings in SETTINGS.items()}
SHOP = Dataset("shop", np.random.default_rng(0).random((60, 12)) < 0.2)


@pytest.fixture
def stored(monkeypatch, tmp_path):
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("S3MOR_DATA", str(tmp_path))
    monkeypatch.setattr("s3mor.experiments.loading.COMPILED", False)  # the chapters check them


def test_fewer_users_and_points_come_from_the_stored_rows(stored, capsys):
    rows, original = figures.rows_for(FEW, ["Amazon", "reuters"], users=3, seconds=0)
    wanted = "k == 1 and user < 3 and dataset in ['amazon-stand-in', 'reuters']"
    assert rows["k"].equals(load_rows("k").query(wanted).reset_index(drop=True))
    assert not original and "computed" not in capsys.readouterr().out


def test_another_grid_is_computed_on_the_data_at_hand_and_drawn(stored, capsys):
    changed = FEW | {"k": LOOSE.vary(k=[2, 4])}
    rows, original = figures.rows_for(changed, ["Beer", "reuters"], users=50, seconds=0)
    [panel] = figures.pictures(rows)[2].sheet.panels
    assert list(panel.values.index) == [2, 4] and not original
    assert (rows["k"].user.nunique(), rows["visits"].user.nunique()) == (2, 50)
    said = capsys.readouterr().out
    assert "k: computed here for 2 users of Beer stand-in" in said and "here: Reuters" in said


def test_in_an_empty_folder_every_figure_has_lines(monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    rows, original = figures.rows_for(FEW, [SHOP], users=3, seconds=60)
    for picture in figures.pictures(rows).values():
        assert picture.sheet.panels
        assert all(panel.values.notna().all(axis=None) for panel in picture.sheet.panels)
    assert all(name in repr(figures.costs_table(rows["timings"], "Runtime (s)")) for name in PAPER)
    said = capsys.readouterr().out
    assert not original and "3 users of shop" in said and "stored rows" not in said


def test_a_table_has_titles_in_the_books_order_and_no_2k():
    sets = pd.Index(["reuters", "movielens"], name="dataset")
    shown = titled(pd.DataFrame({"Ladder++ (2k)": [1, 2]}, sets))
    assert shown.to_dict() == {"Ladder++, 2 slates": {"MovieLens": 2, "Reuters-21578": 1}}
    assert list(shown.index) == ["MovieLens", "Reuters-21578"]
