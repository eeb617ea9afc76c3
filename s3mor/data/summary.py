"""Tables that describe the named sets. They are stored, for readers who lack the downloads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from s3mor import atomic
from s3mor.data.clicks import held_out_ranks
from s3mor.data.factorization import held_out_errors
from s3mor.data.loading import load, load_feed, read, reading
from s3mor.data.registry import DATASETS, FEEDS, available, installed_feeds

# The sets that anyone can have. The book stores their rows.
IN_THE_BOOK = [name for name, about in DATASETS.items() if not about.by_hand]
DECIMALS = 4
REGULAR = 5  # visits
HOURS = [1, 2, 3, 6, 12, 24, 48, 96, 168, 336, 720, 2160]


@dataclass(frozen=True)
class Summary:
    """A CSV file with rows for each of several sets. Its first column, `label`, names the set."""

    file: str
    label: str
    names: Sequence[str]
    installed: Callable[[], list[str]]
    measure: Callable[[str], pd.DataFrame]

    def read(self, results: str | Path, *, again: bool = True) -> tuple[pd.DataFrame, list[str]]:
        """Measure the sets at hand, and take the others from the file in the folder `results`.

        Also returns remarks on what is missing or differs. Given a true file there are none, and
        the table is the same with and without the downloads. Without `again`, the file is trusted.
        """
        path, here = Path(results) / self.file, self.installed()
        tables: dict[str, pd.DataFrame] = {}
        remarks = []
        if path.exists():
            stored = pd.read_csv(path, index_col=0).rename_axis(None)
            tables = {str(name): rows.dropna(axis=1) for name, rows in stored.groupby(level=0)}
        else:
            remarks.append(f"{self.file} was not found, so only the sets at hand are shown.")
        for name in self.names:
            if name in here and (again or name not in tables):
                new = self.measure(name)
                new.index = pd.Index([name] * len(new))
                if name in tables and _text(tables[name]) != _text(new):
                    remarks.append(f"What {self.file} has of {name} is not what its data give now.")
                tables[name] = new
        known = [tables[name] for name in self.names if name in tables]
        return pd.concat(known or [pd.DataFrame()]), remarks

    def write(self, results: Path) -> None:
        """Store the table. Rows of sets that are not at hand stay as they were."""
        table, _ = self.read(results)
        if len(table):
            atomic.write(results / self.file, _text(table, index_label=self.label))


def _text(rows: pd.DataFrame, **options: Any) -> str:
    return rows.to_csv(float_format="%.12g", lineterminator="\n", **options)


def summarize(name: str) -> pd.DataFrame:
    """Measure one data set. Only those with ratings have `users`, `ratings` and `error_*`.

    `commonest_share` is the share of items that have the most common topic. `user_correlation` is
    the median correlation between the click probabilities of two of the first 50 users.
    """
    dataset = load(name)
    sizes = np.diff(dataset.topics.indptr)
    row = {
        "items": len(dataset),
        "topics": len(dataset.topic_names),
        "mean_topics": sizes.mean(),
        "most_topics": sizes.max(),
        "commonest_share": dataset.topics.sum(axis=0).max() / len(dataset),
    }
    if dataset.factors:
        correlations = np.corrcoef(
            [dataset.click_probabilities(user, seed=0) for user in range(50)]
        )
        row["user_correlation"] = np.median(np.extract(~np.tri(50, dtype=bool), correlations))
        if not DATASETS[name].stand_in and (ratings := read(name).ratings):
            row |= {"users": ratings.shape[0], "ratings": len(ratings.values)}
            errors = held_out_errors(ratings, DATASETS[name].rank)
            row |= {f"error_{predictor}": error for predictor, error in errors.items()}
    return _rounded(row)


def summarize_feed(name: str) -> pd.DataFrame:
    """Measure one feed, and check its click model. Its pace is that for regular users."""
    feed = load_feed(name)
    assert feed.click_model is not None
    row = {
        "items": len(feed.items),
        "topics": len(feed.items.topic_names),
        "users": len(feed.users),
        "median_new_items": feed.median_new_items(least=REGULAR),
    }
    return _rounded(row | held_out_ranks(feed.click_model).mean().add_prefix("rank_").to_dict())


def count_ages(name: str) -> pd.DataFrame:
    """Count a feed's clicks on items of at most each age, in hours, and those that are repeats.

    Of all the `clicks`, only the `known` ones, which are on items that we have, are counted.
    """
    with reading(name, FEEDS[name]) as (_, times, actions):
        known = actions[actions["item"].isin(times.index)]
    ages = (known["time"] - known["item"].map(times).to_numpy()) / pd.Timedelta(hours=1)
    table = pd.DataFrame({"hours": HOURS, "younger": [(ages <= hours).sum() for hours in HOURS]})
    repeats = known.duplicated(["user", "item"]).sum()
    return table.assign(repeats=repeats, known=len(known), clicks=len(actions))


def _rounded(row: dict[str, float]) -> pd.DataFrame:
    return pd.DataFrame([{column: round(float(value), DECIMALS) for column, value in row.items()}])


SITES = ["globo", "travel", "movielens"]  # KuaiRand serves only the backtest
CATALOGUES = [name for name, about in DATASETS.items() if not about.only_by_name]
OF_DATASETS = Summary("datasets.csv", "dataset", CATALOGUES, available, summarize)
OF_FEEDS = Summary("feeds.csv", "feed", SITES, installed_feeds, summarize_feed)
OF_AGES = Summary("ages.csv", "feed", sorted(SITES), installed_feeds, count_ages)
ALL = OF_DATASETS, OF_FEEDS, OF_AGES
