"""Paired comparisons as tables: one algorithm's leads, and the gains in a backtest."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from s3mor.data import title
from s3mor.experiments.backtesting import TOP_K
from s3mor.experiments.latex import escape
from s3mor.experiments.paired import cell_columns, check_rows, interval, is_backtest, lead


def leads(
    rows: pd.DataFrame, algorithm: str, *, by: str | Sequence[str] = (), column: str | None = None
) -> pd.DataFrame:
    """Return by how many per cent one algorithm covers more than each other, on each data set.

    Runs are paired: the same user, at the same setting. The lead is the difference of the mean
    coverages over the rival's mean, averaged over the settings. The interval allows for the choice
    of users, and is Student's, by the delta method.

    Parameters
    ----------
    rows
        Rows from :func:`sweep`, :func:`backtest` or :func:`load_rows`.
    algorithm
        The name of the algorithm or policy that leads, or trails.
    by
        Columns of the setting, such as ``"k"``, to keep apart and not average over.
    column
        What to compare. By default ``"coverage"``, or ``"topics"`` in the rows of a backtest.

    Returns
    -------
    pandas.DataFrame
        With a row for each ``dataset`` and ``rival``, and the columns ``lead``, ``low`` and
        ``high`` (a 95% interval), and ``users``. Its ``to_latex()`` rounds, escapes and sets the
        primes, and needs LaTeX's booktabs. Arguments that you pass overrule those choices.
        The rows of one backtest name no data set, so then there is only a row for each ``rival``.

    Examples
    --------
    >>> from s3mor.experiments import sweep
    >>> table = leads(sweep("delta", datasets=["beer-stand-in"], users=3), "Storm++")
    >>> table.index.tolist()
    [('beer-stand-in', 'Storm(T)'), ('beer-stand-in', 'Storm(T′)')]
    """
    by = [by] if isinstance(by, str) else list(by)
    if is_backtest(rows):
        named = rows.rename(columns={"policy": "algorithm"}).assign(dataset=rows.get("dataset", ""))
        table = leads(named, algorithm, by=by, column=column or "topics")
        return table if "dataset" in rows else table.droplevel("dataset")
    column = column or "coverage"
    check_rows(rows, column, *by)
    if not pd.api.types.is_numeric_dtype(rows[column]):
        raise ValueError(f"the column {column!r} must hold numbers, such as coverage does")
    rows = rows.assign(coverage=rows[column])
    if algorithm not in (names := rows.algorithm.unique().tolist()) or len(names) < 2:
        raise ValueError(f"rows must have {algorithm!r} and a rival, but has {names}")
    tables = [
        _leads_on(own, algorithm, by)
        for _, own in rows.groupby("dataset", sort=False)
        if algorithm in set(own.algorithm) and own.algorithm.nunique() > 1
    ]
    if not tables:
        raise ValueError(f"{algorithm!r} shares no data set with a rival")
    return Leads(pd.concat(tables))


def gains(rows: pd.DataFrame, over: str = TOP_K) -> pd.DataFrame:
    """Return by how many per cent each policy of a backtest is above one, in topics and in clicks.

    There is a row for each other policy. Under ``topics`` and ``clicks`` are the columns that
    `leads` gives for it, with `over` as its rival. They are NaN if `over` got no click.
    """
    theirs = rows[rows.policy == over]
    pairs = rows[rows.policy != over].merge(theirs, on="user", suffixes=("", "_theirs"))
    pairs = pairs.set_index(["policy", "user"])
    tables = {
        column: interval(lead(pairs[column], pairs[f"{column}_theirs"]), ["policy"])
        for column in ("topics", "clicks")
    }
    return pd.concat(tables, axis=1).rename(columns={"mean": "lead"})


def _leads_on(rows: pd.DataFrame, algorithm: str, by: list[str]) -> pd.DataFrame:
    keys = list(dict.fromkeys([*cell_columns(rows), *by, "user"]))
    rows = rows.drop_duplicates([*keys, "algorithm", "coverage"])
    if rows.duplicated([*keys, "algorithm"]).any():
        raise ValueError("rows has two different runs of one algorithm, user and setting")
    ours, theirs = rows[rows.algorithm == algorithm], rows[rows.algorithm != algorithm]
    pairs = theirs.merge(ours[[*keys, "coverage"]], on=keys, suffixes=("_theirs", ""))
    if unpaired := set(theirs.algorithm) - set(pairs.algorithm):
        raise ValueError(f"{algorithm!r} and {min(unpaired)!r} share no user and setting")
    pairs = pairs.rename(columns={"algorithm": "rival"})
    groups = ["dataset", *by, "rival"]
    users = pairs.groupby(groups).user.nunique()
    pairs = pairs.set_index([*keys, "rival"])
    table = interval(lead(pairs.coverage, pairs.coverage_theirs), groups)
    return table.rename(columns={"mean": "lead"}).assign(users=users)


class Leads(pd.DataFrame):
    """A DataFrame whose LaTeX needs no touching up."""

    @property
    def _constructor(self) -> type[pd.DataFrame]:
        return Leads

    def to_latex(self, *args: Any, **options: Any) -> Any:
        table = pd.DataFrame(self)
        if "dataset" in table.index.names:
            table = table.rename(title, level="dataset")
        if "escape" not in options:
            table = table.rename(escape).map(escape)
        if options.get("index", True) and None not in table.index.names:
            table = table.reset_index()
            if "dataset" in table:  # name each data set once
                table["dataset"] = table.dataset.mask(table.dataset == table.dataset.shift(), "")
            options["index"] = False
        if not {"header", "columns", "formatters", "escape"} & options.keys():
            headers = {"dataset": "data set", "lead": "lead (%)", "low": "95% from", "high": "to"}
            table = table.rename(columns=lambda name: escape(headers.get(name, name)))
        return table.to_latex(
            *args, **{"float_format": "${:z.1f}$".format, "na_rep": "--"} | options
        )
