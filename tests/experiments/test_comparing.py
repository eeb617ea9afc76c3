import numpy as np
import pandas as pd
import pytest
from scipy import stats

from s3mor.experiments import leads

NOISE = np.random.default_rng(0).normal(size=8)
ROWS = pd.DataFrame(
    {"dataset": dataset, "k": k, "algorithm": name, "user": user, "coverage": k * coverage}
    for dataset in ("my_shop", "beer-stand-in")
    for k in (1, 2)
    for user in range(8)
    for name, coverage in {"Mine": 12 + NOISE[user], "Storm(T′)": 10, "50% & up": 16}.items()
)


def test_against_a_steady_rival_the_interval_is_students():
    table = leads(ROWS, "Mine")
    assert len(table) == 4 and set(table.users) == {8}
    found, ahead = table.loc["my_shop", "Storm(T′)"], 10 * (2 + NOISE)
    expected = stats.ttest_1samp(ahead, 0).confidence_interval()
    assert [found.lead, found.low, found.high] == pytest.approx([ahead.mean(), *expected])
    assert leads(ROWS, "Mine", by="k").index.names == ["dataset", "k", "rival"]


def test_users_are_paired_however_the_rows_lie():
    scaled = ROWS.assign(coverage=(1 + ROWS.user) ** 3 * np.where(ROWS.algorithm == "Mine", 3, 2))
    on_a_feed = scaled.assign(visits=scaled.user + 1).sample(frac=0.8, random_state=0)
    assert leads(on_a_feed, "Mine")[["lead", "low", "high"]].to_numpy() == pytest.approx(50)


def test_its_latex_needs_no_touching_up():
    latex = leads(ROWS, "Mine").to_latex(caption="Leads")
    assert latex.isascii() and "multirow" not in latex and r"\caption{Leads}" in latex
    lead = 10 * (2 + NOISE.mean())
    assert rf"my\_shop & Storm(T$'$) & ${lead:.1f}$ & " in latex
    assert r" & 50\% \& up & $-" in latex and "Beer stand-in" in latex and r"lead (\%)" in latex
    assert "Storm(T′)" in leads(ROWS, "Mine").round(2).to_latex(escape=False)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (ROWS.replace("Mine", "Yours"), "must have 'Mine'.*Yours"),
        (ROWS.drop(columns="user"), "no column 'user'"),
        (ROWS.drop(columns="k"), "two different runs"),
        (ROWS.assign(k=ROWS.k + 2 * (ROWS.algorithm == "Mine")), "share no user and setting"),
    ],
)
def test_rows_that_cannot_be_paired_are_refused(rows, message):
    with pytest.raises(ValueError, match=message):
        leads(rows, "Mine")


def test_a_measurement_is_no_part_of_the_setting_wherever_its_column_stands():
    rows = ROWS.assign(joy=ROWS.coverage)
    for first in ["joy"], ["dataset", "k", "user", "joy"]:
        moved = rows[[*first, *rows.columns.drop(first)]]
        assert leads(moved, "Mine").equals(leads(ROWS, "Mine"))
    backtest = ROWS.rename(columns={"algorithm": "policy", "coverage": "topics"})
    assert leads(backtest.assign(clicks=backtest.topics), "Mine").equals(leads(ROWS, "Mine"))
