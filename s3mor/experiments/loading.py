"""Give a notebook the stored rows, after checking some of them."""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from s3mor.experiments import folder
from s3mor.experiments.catalogue import STORED, find
from s3mor.experiments.rerun import keep
from s3mor.experiments.sweeping import sweep
from s3mor.jit import COMPILED

SMALL, SMALL_USERS = ["movielens", "beer-stand-in"], 3
# Sums are stored to four decimals, and the bound comes from an iterative search.
TOLERANCE = dict.fromkeys(["coverage", "expected_clicks", "predicted_clicks"], 2e-4)
TOLERANCE |= dict.fromkeys(["oracle_calls", "response_calls", "peak_items", "topics", "clicks"], 0)
TOLERANCE |= {"upper_bound": 0.05}
RETIRED = "This release does not run them, so they are not checked."


def load_rows(
    experiment: str, *, recompute: bool = False, results: Path | None = None
) -> pd.DataFrame:
    """Return an experiment's stored rows, after recomputing those of one user to check them.

    The check covers every stored run on the data at hand. One line says how it went, on standard
    error if a row differs. Timings are never compared, and a browser skips the check. Where there
    are no stored rows, as in a notebook run on its own, a smaller run takes their place. The rows
    of an experiment or an algorithm that an earlier release had are returned too, unchecked.

    Parameters
    ----------
    experiment
        A key of ``EXPERIMENTS``, or ``"backtest"``.
    recompute
        Whether to recompute every user of the data sets at hand, on all cores, and return those
        rows in place of the stored ones. No file changes: that is for :func:`reproduce`.
    results
        The folder of the CSV files. By default ``results``, or else ``notebooks/results``.

    Returns
    -------
    pandas.DataFrame
        As from :func:`sweep`. Its ``attrs["complete"]`` says whether stored rows were found.

    Examples
    --------
    >>> load_rows("delta", results="an empty folder").shape
    delta: no stored rows found, so this is a smaller run: 3 users of movielens, beer-stand-in.
    (90, 12)
    """
    file = f"{experiment}.csv"
    path = (folder.nearby(file) if results is None else Path(results)) / file
    if found := path.exists():
        rows = _checked(experiment, folder.read_rows(path), recompute)
    elif recompute:
        rows = sweep(experiment, jobs=-1, progress=True)
        print(f"{experiment}: no stored rows found, so all were computed for the data at hand.")
    else:
        names = [name for name in SMALL if name in find(experiment).installed()]
        rows = sweep(experiment, datasets=names or None, users=SMALL_USERS)
        print(
            f"{experiment}: no stored rows found, so this is a smaller run: "
            f"{SMALL_USERS} users of {', '.join(rows.dataset.unique())}."
        )
    rows.attrs["complete"] = found
    return rows


def _checked(experiment: str, stored: pd.DataFrame, recompute: bool) -> pd.DataFrame:
    if experiment not in STORED:
        print(f"{experiment}: {len(stored):,} stored rows. {RETIRED}")
        return stored
    declared = find(experiment)
    if recompute:
        new = sweep(declared, jobs=1 if declared.timed else -1, progress=True)
        _compare(experiment, stored, new, _what_was_rerun(stored, new))
        return folder.merged(stored, new)
    names = [name for name in stored.dataset.unique() if name in declared.installed()]
    if declared.timed:
        print(f"{experiment}: {len(stored):,} stored rows. Timings are never compared.")
    elif not COMPILED:
        print(f"{experiment}: {len(stored):,} stored rows. Without numba, they are not checked.")
    elif not names:
        print(f"{experiment}: {len(stored):,} stored rows, with no data at hand to check them.")
    else:
        if os.environ.get("S3MOR_RERUNS"):
            new = keep({experiment: names})[experiment]
        else:
            new = sweep(declared, datasets=names, users=1)
        # The line is the same whichever data is installed, since notebooks' outputs are compared.
        _compare(experiment, stored, new, "User 0 of the installed data agrees with a new run.")
    return stored


def _what_was_rerun(stored: pd.DataFrame, new: pd.DataFrame) -> str:
    """Say which of the stored rows a new run agrees with, and which it did not run at all."""
    who = ["dataset", "user"]
    rerun = stored.set_index(who).index.isin(new.set_index(who).index)
    if rerun.all():
        return "Every user agrees with a new run."
    checked, unchecked = (", ".join(stored.dataset[part].unique()) for part in (rerun, ~rerun))
    agreed = f"Only {rerun.sum():,}, of {checked}, were run again, and they agree."
    if not rerun.any():
        agreed = "None was run again."
    return f"{agreed} NOT CHECKED, for want of their data or users: {unchecked}."


def _compare(experiment: str, stored: pd.DataFrame, new: pd.DataFrame, agreement: str) -> None:
    """Print `agreement`, or else the runs whose stored values are not the new ones."""
    stored, new = folder.with_same_columns(stored, new)
    keys, theirs = folder.keys(new), stored.merge(new[["dataset", "user"]].drop_duplicates())
    both = theirs.merge(new, on=keys, suffixes=("_stored", ""))
    wrong, columns = both.duplicated(keys), []
    for column, tolerance in TOLERANCE.items():
        if (was := both.get(f"{column}_stored")) is not None:
            differs = was.notna() & ~np.isclose(was, both[column], rtol=0, atol=tolerance)
            wrong |= differs
            columns += [column] if differs.any() else []
    if wrong.any():
        shown = keys + [f"{column}{end}" for column in columns for end in ("_stored", "")]
        print(
            f"{experiment}: {wrong.sum():,} STORED ROWS DIFFER from a new run, in "
            f"{', '.join(columns) or 'their number'}. `s3mor reproduce {experiment}` renews them. "
            f"Such as:\n{both.loc[wrong, shown].head(3).to_string(index=False)}",
            file=sys.stderr,
        )
        return
    if retired := len(theirs) - len(both):
        note = f"{agreement} {retired:,} of the runs are retired, and not checked."
        agreement = note if len(both) else RETIRED
    print(f"{experiment}: {len(stored):,} stored rows. {agreement}")
