import shutil
import subprocess
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

import s3mor
from s3mor.data import Dataset
from s3mor.experiments import paper_figures
from s3mor.experiments.folder import RESULTS, read_rows
from s3mor.experiments.paper import EXPERIMENTS, PAPER, default_sets
from s3mor.plots.paper import sheets, three_digits

SHOP = Dataset("shop $1 & co", np.random.default_rng(0).random((40, 12)) < 0.2)
NAME = "my_algo & co"
MINE = {NAME: lambda s: s3mor.Shortlist(s.k, 20, objective=s.objective)}
NUMBERS = 2, 3, 4, 7, 8, 9, 10, 11


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    out, before = tmp_path_factory.mktemp("paper") / "figures", dict(mpl.rcParams)
    weighted = s3mor.ExpectedCoverage({0: 50})
    rows = paper_figures(MINE, datasets=SHOP, users=2, maximize=weighted, out=str(out))
    assert dict(mpl.rcParams) == before
    return rows, out


@pytest.fixture(scope="module")
def stored():
    folder = Path(__file__).parents[2] / RESULTS
    return {name: read_rows(folder / f"{name}.csv") for name in EXPERIMENTS}


def test_a_seventh_algorithm_is_in_every_panel_of_a_single_catalogue(written):
    rows, out = written
    assert list(rows) == list(EXPERIMENTS) and list(rows["k"].algorithm.unique()) == [*PAPER, NAME]
    files = {f"figure-{n}.{kind}" for n in NUMBERS for kind in ("pdf", "png")}
    assert {path.name for path in out.iterdir()} == files | {"table-2.tex", "table-2.csv"}
    for sheet in sheets(rows).values():
        assert sheet.panels and all(panel.values[NAME].notna().all() for panel in sheet.panels)
    figure = sheets(rows)[2].draw()
    assert figure.axes[0].get_ylabel() == "weighted coverage" and len(figure.axes[0].lines) == 7
    assert figure.legends[0].get_texts()[-1].get_text() == NAME


def test_the_table_is_latex(written):
    _, out = written
    latex = (out / "table-2.tex").read_text("utf-8")
    assert latex.isascii() and r"Preemption & my\_algo \& co \\" in latex
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    page = r"\documentclass{article}\usepackage{booktabs}\begin{document}%s\end{document}"
    (out.parent / "page.tex").write_text(page % latex)
    subprocess.run(["pdflatex", "-halt-on-error", "page.tex"], cwd=out.parent, check=True)


def test_it_gives_the_stored_rows(stored):
    rows = paper_figures(datasets=["beer-stand-in"], users=2)
    for name in EXPERIMENTS.keys() - {"timings"}:
        assert len(rows[name].merge(stored[name])) == len(rows[name]) > 0


def test_a_set_of_the_papers_takes_its_stand_ins_place(stored):
    def third_and_fourth(results):
        chosen = default_sets(results["k"].dataset.unique())
        results = {name: rows[rows.dataset.isin(chosen)] for name, rows in results.items()}
        return [panel.heading for panel in sheets(results)[2].panels[2:4]]

    real = {name: rows.replace("amazon-stand-in", "amazon") for name, rows in stored.items()}
    both = {name: pd.concat([rows, real[name]]) for name, rows in stored.items()}
    assert third_and_fourth(stored) == ["Amazon stand-in", "Delicious"]
    assert third_and_fourth(both) == ["Amazon", "Delicious"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"users": 1}, "2 or more"),
        ({"algorithms": s3mor.LMGreedy(1)}, "a dict"),
        ({"algorithms": {"a": s3mor.LMGreedy(1)}}, "function from a Setting"),
        ({"maximize": len}, "FunctionObjective"),
        ({"datasets": SHOP.stream(0, 1)}, "need a catalogue"),
    ],
)
def test_bad_arguments_write_nothing(options, message, tmp_path):
    with pytest.raises((TypeError, ValueError), match=message):
        paper_figures(**{"datasets": SHOP, "out": tmp_path / "out"} | options)
    assert not list(tmp_path.iterdir())


def test_a_time_has_three_digits():
    assert list(map(three_digits, [35.13, 0.72, 0.0042912])) == ["35.13", "0.72", "0.00429"]
