"""Comparisons made user by user, and their intervals.

Each function returns one value for each user in each cell, where a cell is a data set with a
setting, and at times an algorithm. Differences are divided by a cell's mean, never by one user's.
"""

from collections.abc import Sequence
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from s3mor.experiments.setting import OTHER_COLUMNS, SETTING_COLUMNS


def is_backtest(rows: pd.DataFrame) -> bool:
    """Tell a backtest's rows from a sweep's. They have policies, and `clicks` is a count."""
    return "policy" in rows and "algorithm" not in rows


def check_rows(rows: pd.DataFrame, *columns: str) -> None:
    """Refuse rows that are empty, or lack a column."""
    if missing := [c for c in ("dataset", "algorithm", "user", *columns) if c not in rows]:
        raise ValueError(f"rows has no column {missing[0]!r}; it has {', '.join(rows)}")
    if rows.empty:
        raise ValueError("rows is empty")


def setting_columns(rows: pd.DataFrame) -> list[str]:
    """Return the columns that say what was run.

    Besides those of a `Setting`, `sweep` puts a scenario's fields and the caller's own parameters
    before `algorithm` and `user`. Columns that stand elsewhere are taken for measurements.
    """
    before = takewhile(lambda column: column not in OTHER_COLUMNS, rows.columns.drop("dataset"))
    in_place = set(before) if list(rows)[:2] == ["dataset", "k"] else set()
    return [column for column in rows if column in {*SETTING_COLUMNS, "objective", *in_place}]


def cell_columns(rows: pd.DataFrame) -> list[str]:
    """Return the columns that make a cell. On a feed, `visits` belongs to the user instead."""
    columns = ["dataset", *setting_columns(rows)]
    if "visits" in rows:
        most = [rows.groupby(by).visits.nunique().max() for by in (["dataset", "user"], "dataset")]
        if most[0] == 1 < most[1]:
            columns.remove("visits")
    return columns


def by_algorithm(rows: pd.DataFrame, column: str = "coverage") -> pd.DataFrame:
    """Return a column for each algorithm, and a row for each data set, setting and user."""
    return rows.pivot(index=[*cell_columns(rows), "user"], columns="algorithm", values=column)


def cell_mean(values: pd.Series) -> pd.Series:
    """Replace each user's value by the mean over the users of its cell."""
    return values.groupby([n for n in values.index.names if n != "user"]).transform("mean")


def percent(values: pd.Series, of: pd.Series) -> pd.Series:
    """Return values whose mean is that of `values`, as a percentage of that of `of`.

    Their spread is that of the ratio, by the delta method: both means vary, and together.
    """
    scale = cell_mean(of)
    ratio = cell_mean(values) / scale
    return 100 * (ratio + (values - ratio * of) / scale)


def lead(ours: pd.Series, theirs: pd.Series) -> pd.Series:
    """Return by how many per cent `ours` is above `theirs`."""
    return percent(ours - theirs, theirs)


def shares(rows: pd.DataFrame, of: str = "LMGreedy", column: str = "coverage") -> pd.Series:
    """Return each algorithm's coverage, or other column, as a percentage of that of `of`."""
    table = by_algorithm(rows, column)
    both = {
        name: table[table[name].notna() & table[of].notna()] for name in rows.algorithm.unique()
    }
    each = {name: percent(pairs[name], pairs[of]) for name, pairs in both.items()}
    return pd.concat(each, names=["algorithm"])


def highest(table: pd.DataFrame) -> pd.Series:
    """Return, in each cell, the values of the column with the highest mean."""
    best = table.apply(cell_mean).to_numpy().argmax(axis=1)
    return pd.Series(table.to_numpy()[np.arange(len(table)), best], table.index)


def lowest(table: pd.DataFrame) -> pd.Series:
    """Return, in each cell, the values of the column with the lowest mean."""
    return -highest(-table)


def interval(values: pd.Series, by: Sequence[str] = ()) -> pd.DataFrame:
    """Return the mean and its 95% t-interval over users, for each group of the levels `by`.

    A user's values within a group are averaged first, since they are not independent.
    """
    users = values.groupby([*by, "user"], sort=False).mean()
    groups = users.groupby(list(by) or np.zeros(len(users), int), sort=False)
    mean, half = groups.mean(), groups.sem() * standard_errors(groups.count())
    return pd.DataFrame({"mean": mean, "low": mean - half, "high": mean + half})


def standard_errors(users: Any) -> Any:
    """Return how many standard errors a 95% t-interval reaches to each side."""
    return stdtrit(users - 1, 0.975)
