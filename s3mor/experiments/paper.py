"""The paper's experiments, each under the figures that it makes."""

from collections.abc import Iterable, Mapping

import pandas as pd

from s3mor.data import panels, real_sets
from s3mor.experiments.experiment import Experiment
from s3mor.experiments.factories import named
from s3mor.experiments.setting import Setting

STORMS = ["Storm(T)", "Storm(T′)", "Storm++"]
BASELINES = ["Sieve++", "Preemption"]
PAPER = ["LMGreedy", *STORMS, *BASELINES]

LOOSE = Setting(k=10, visits=5, slack=45, delta=25)  # Figure 2, at k = 10
TIGHT = Setting(k=10, visits=10, slack=10, delta=10)  # Figure 3, at T = 10, and Table 2
BY_K = LOOSE.vary(k=[1, 3, 5, 10, 15, 20])
BY_VISITS = TIGHT.vary(visits=[3, 5, 10, 15, 20, 30])

EXPERIMENTS: Mapping[str, Experiment] = {
    # Figures 2, 4c, 7 and 10
    "k": Experiment(BY_K, named(*PAPER)),
    # Figures 3, 8 and 11
    "visits": Experiment(BY_VISITS, named(*PAPER)),
    # Figures 4a and 9a
    "delta": Experiment(Setting(k=5, slack=60).vary(delta=[3, 5, 10, 20, 30]), named(*STORMS)),
    # Figures 4b and 9b
    "slack": Experiment(
        Setting(k=5).vary(slack=[10, 25, 50, 75, 100]), named("Storm(T′)", "Storm++")
    ),
    # Figure 4d
    "calls": Experiment(LOOSE.vary(k=[5], visits=[3, 6, 12, 18, 24, 30]), named(*PAPER)),
    # Table 2
    "timings": Experiment([TIGHT], named(*PAPER), users=10, timed=True),
}


def default_sets(names: Iterable[str]) -> list[str]:
    """Return the real sets among `names`, and the stand-ins that none of those replaces."""
    names = list(names)
    return [name for name in names if name in [*real_sets(names), *panels(names).values()]]


def halves(rows: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Return the larger data sets, for Figures 2 to 4, and the smaller, for Figures 7 to 9.

    Each list starts with those that stand for the paper's, and the others are split by size. If
    that leaves one list empty, both have them all.
    """
    names = _by_size(rows)
    filled = panels(names)
    others = [name for name in names if name not in filled.values()]
    half = -(-len(others) // 2)
    larger = [filled[n] for n in ("Yahoo", "RCV1", "Amazon") if n in filled] + others[half:]
    smaller = [filled[n] for n in ("KuaiRec", "Anime", "Beer") if n in filled] + others[:half]
    return larger or smaller, smaller or larger


def sets_for_calls(names: Iterable[str]) -> list[str]:
    """Return the sets of Figures 4c and 4d: Beer, and MovieLens, which has about as many items."""
    names = list(names)
    return [name for name in (panels(names).get("Beer"), "movielens") if name in names] or names[:1]


def sets_for_timings(rows: pd.DataFrame) -> list[str]:
    """Return the sets of Table 2: Amazon and the largest real one, or else just the largest."""
    names = _by_size(rows)
    chosen = panels(names).get("Amazon"), *real_sets(names)[-1:]
    return [name for name in dict.fromkeys(chosen) if name] or names[-1:]


def _by_size(rows: pd.DataFrame) -> list[str]:
    """LMGreedy holds nearly all of a stream, so rows tell the size even of data not at hand."""
    return rows.groupby("dataset").peak_items.max().sort_values(kind="stable").index.tolist()
