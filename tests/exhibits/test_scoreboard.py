"""The scoreboard's own cells, run on made-up rows whose verdicts are known."""

import runpy
from itertools import product

import pandas as pd
import pytest

import s3mor.experiments
from book.tools import ROOT
from s3mor.experiments import EXPERIMENTS
from s3mor_book.scoreboard import evidence


def as_the_paper_says(algorithm, s):
    """Coverage and costs in a world where all twenty claims are true."""
    coverage = {
        "LMGreedy": 150,
        "Storm(T)": 100,
        "Storm(T′)": 100 - s.slack / 5,
        "Storm++": 107 - s.delta / 2,
        "Preemption": 89,
    }
    calls = {
        "LMGreedy": 100 * s.visits,
        "Storm(T)": 100 * s.visits + s.k,
        "Storm(T′)": 100 * s.visits * s.k,
        "Storm++": s.k * (1000 - (s.visits - 6) ** 2),
    }
    cost = {"LMGreedy": 100, "Storm(T)": 2, "Storm(T′)": 2}.get(algorithm, 10)
    return {
        "coverage": coverage.get(algorithm, 80),
        "oracle_calls": calls.get(algorithm, 100 + s.visits),
        "peak_items": 200_000 if algorithm == "LMGreedy" else 10,
        **dict.fromkeys(["seconds", "response_seconds", "response_calls"], cost),
    }


def upside_down(algorithm, s):
    true = as_the_paper_says(algorithm, s)
    apart = 20 * (algorithm == "Storm(T)") * (s.visits != 5)
    return {name: 1000 / (value + 1) for name, value in true.items()} | {
        "coverage": 300 - true["coverage"] - apart,
        "oracle_calls": 10**9 - (s.k * s.visits) ** 3,
        "peak_items": 10 if algorithm == "LMGreedy" else 200_000,
    }


def run_chapter(invent, *datasets):
    def load_rows(name, **_):
        experiment = EXPERIMENTS[name]
        return pd.DataFrame(
            {"dataset": dataset, "algorithm": algorithm, "user": user}
            | {column: getattr(setting, column) for column in experiment.setting_columns()}
            # Users differ far more than algorithms, so only paired comparisons can tell.
            | {c: v * (1 + 10 * user) for c, v in invent(algorithm, setting).items()}
            for dataset, (algorithm, setting), user in product(
                datasets, experiment.planned_runs(), range(4)
            )
        )

    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("S3MOR_STRICT", raising=False)
        patch.setattr(s3mor.experiments, "load_rows", load_rows)
        return runpy.run_path(str(ROOT / "notebooks" / "scoreboard.py"))


@pytest.fixture(scope="module")
def chapter():
    return run_chapter(as_the_paper_says, "ask-ubuntu", "rcv1")


def with_verdict(chapter, verdict):
    return {n for n, found in chapter["verdicts"].items() if found == verdict}


def test_every_claim_can_hold(chapter):
    assert with_verdict(chapter, "holds") == set(range(1, 21)) - {10}
    assert with_verdict(chapter, "proved") == {10}


def test_a_claim_about_one_set_is_not_judged_on_another_or_on_its_stand_in():
    def short_if_real(algorithm, s):
        return as_the_paper_says(algorithm, s) | {"peak_items": 10}

    chapter = run_chapter(short_if_real, "reuters", "rcv1-stand-in")
    assert with_verdict(chapter, "untested") == {4, 16, 17, 18, 20}


def test_upside_down_only_the_likenesses_hold():
    assert with_verdict(run_chapter(upside_down, "ask-ubuntu", "rcv1"), "holds") == {4, 17}


@pytest.mark.parametrize(
    ("votes", "exceptions", "expected"),
    [
        ("+++. +++.", False, "holds"),
        ("+++. ++..", False, "mixed"),
        ("++++ +++-", False, "mixed"),
        ("++++ +++-", True, "holds"),
        (".... ....", False, "mixed"),
        ("++-- +--.", False, "fails"),
        ("+++ -----", False, "mixed"),  # it is outvoted, but it holds on one data set
    ],
)
def test_the_verdict_of_a_test_on_two_data_sets(chapter, votes, exceptions, expected):
    checks = pd.DataFrame(
        {"dataset": dataset, "for": vote == "+", "against": vote == "-"}
        for dataset, own in enumerate(votes.split())
        for vote in own
    )
    assert chapter["verdict_of_test"](checks, exceptions) == expected


@pytest.mark.parametrize(
    ("halves", "expected"),
    [("holds holds", "holds"), ("fails holds", "mixed"), ("fails mixed", "fails")],
)
def test_the_halves_of_a_claim_are_judged_apart(chapter, halves, expected):
    assert chapter["verdict_of_claim"](halves.split()) == expected


def test_the_evidence_gives_the_range_and_the_verdict_of_each_set():
    checks = pd.DataFrame(
        {"mean": [80, 120, 102], "for": [False, False, True], "against": [True, True, False]}
        | {"dataset": ["reuters", "reuters", "movielens"]}
        | {"part": "a against b", "least": 95, "most": 105}
    )
    text = evidence(checks, "mixed", {"reuters": "fails", "movielens": "holds"}).splitlines()
    assert text[0] == (
        "**Mixed.** We measure a against b. The claim needs 95 to 105%. "
        "The checks are 1 for the claim and 2 against."
    )
    assert text[-2:] == ["| MovieLens | ✓ 102% |", "| Reuters-21578 | ✗ 80 to 120% |"]
