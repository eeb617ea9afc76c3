"""The figures and tables of the chapters on the experiments, and `make figures`."""

import pandas as pd
import pytest

from book.tools import ROOT, figures
from s3mor.experiments.folder import RESULTS, read_rows
from s3mor_book.figures import paper_figures, table_2, three_digits
from s3mor_book.prose import titled


@pytest.fixture(scope="module")
def stored():
    return {name: read_rows(ROOT / RESULTS / f"{name}.csv") for name in figures.SHOWN}


def headings(sheet):
    return [axes.get_title() for axes in sheet.draw().axes]


def test_a_set_that_a_reader_supplies_takes_its_stand_ins_place(stored):
    def with_amazon(rows):
        own = rows[rows.dataset == "amazon-stand-in"].assign(dataset="amazon")
        return pd.concat([rows, own])

    assert headings(paper_figures(stored)[2])[2] == "(c) Amazon stand-in"
    supplied = {name: with_amazon(rows) for name, rows in stored.items()}
    assert headings(paper_figures(supplied)[2])[2:4] == ["(c) Amazon", "Delicious"]
    assert ("Runtime (s)", "Amazon") in table_2(supplied["timings"], supplied["k"]).index


def test_a_time_has_three_digits():
    assert list(map(three_digits, [35.13, 0.72, 0.0042912])) == ["35.13", "0.72", "0.00429"]


def test_make_figures_computes_the_stored_rows_and_writes_every_figure(stored, tmp_path):
    results = figures.compute(["beer-stand-in", "movielens"], users=2, jobs=1)
    for name in figures.SHOWN.keys() - {"timings"}:
        assert len(results[name].merge(stored[name])) == len(results[name]) > 0
    figures.write(results, tmp_path)
    names = {f"figure-{n}.{kind}" for n in (2, 3, 4, 7, 8, 9, 10, 11) for kind in ("pdf", "png")}
    assert {path.name for path in tmp_path.iterdir()} == names | {"table-2.csv", "table-2.tex"}


def test_a_table_has_titles_in_the_books_order_and_no_2k():
    sets = pd.Index(["reuters", "movielens"], name="dataset")
    shown = titled(pd.DataFrame({"Ladder++ (2k)": [1, 2]}, sets))
    assert shown.to_dict() == {"Ladder++, 2 slates": {"MovieLens": 2, "Reuters-21578": 1}}
    assert list(shown.index) == ["MovieLens", "Reuters-21578"]
