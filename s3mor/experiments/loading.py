"""Give a notebook the stored rows, after checking some of them."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from s3mor.experiments import folder
from s3mor.experiments.catalogue import STORED, find
from s3mor.experiments.rerun import first_user
from s3mor.experiments.sweeping import sweep
from s3mor.jit import COMPILED

SMALL = ["movielens", "beer-stand-in"]
SMALL_USERS = 3
# Coverage is stored to four decimals, and the bound comes from an iterative search.
TOLERANCE = {"coverage": 2e-4, "expected_clicks": 2e-4, "upper_bound": 0.05}
TOLERANCE |= {"predicted_clicks": 2e-4}
# The line is the same whichever data is installed, since the notebooks' outputs are compared.
FIRST_USER_AGREES = "User 0 of the installed data agrees with a new run."
RETIRED = "This release does not run them, so they are not checked."
EXACT = ["oracle_calls", "response_calls", "peak_items", "topics", "clicks"]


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
        rows = _checked(experiment, path, recompute)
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


def _checked(experiment: str, path: Path, recompute: bool) -> pd.DataFrame:
    stored = folder.read_rows(path)
    if experiment not in STORED:
        print(f"{experiment}: {len(stored):,} stored rows. {RETIRED}")
        return stored
    declared = find(experiment)
    if declared.timed and not recompute:
        print(f"{experiment}: {len(stored):,} stored rows. Timings are never compared.")
        return stored
    if not COMPILED and not recompute:
        print(f"{experiment}: {len(stored):,} stored rows. Without numba, they are not checked.")
        return stored
    names = [name for name in stored.dataset.unique() if name in declared.installed()]
    if not names and not recompute:
        print(f"{experiment}: {len(stored):,} stored rows, with no data at hand to check them.")
        return stored
    if recompute:
        new = sweep(declared, jobs=1 if declared.timed else -1, progress=True)
    else:
        new = first_user(experiment, names)
    both = _side_by_side(stored, new)
    wrong, retired = _differing(both), (both.run == "left_only").sum()
    note = f" {retired:,} of the runs are retired, and not checked." if retired else ""
    if len(wrong):
        columns = ", ".join(c.removesuffix("_stored") for c in wrong if c.endswith("_stored"))
        print(
            f"{experiment}: {len(wrong):,} STORED ROWS DIFFER from a new run, in "
            f"{columns}. `s3mor reproduce {experiment}` renews them. Such as:\n"
            f"{wrong.head(3).to_string(index=False)}",
            file=sys.stderr,
        )
    elif retired and retired == len(both):
        print(f"{experiment}: {len(stored):,} stored rows. {RETIRED}")
    elif recompute:
        print(f"{experiment}: {len(stored):,} stored rows. {_what_was_rerun(stored, new)}{note}")
    else:
        print(f"{experiment}: {len(stored):,} stored rows. {FIRST_USER_AGREES}{note}")
    return folder.merged(stored, new) if recompute else stored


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


def _side_by_side(stored: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Join the stored runs of the users in `new` to it. `run` says if `new` has that run too."""
    stored, new = folder.with_settings_of(new, stored), folder.with_settings_of(stored, new)
    if lacking := [c for c in folder.columns_of_every_version(new) if c not in stored]:
        raise ValueError(f"the stored rows lack the column {lacking[0]!r}")
    theirs = stored.merge(new[["dataset", "user"]].drop_duplicates())
    return theirs.merge(new, "left", folder.keys(new), suffixes=("_stored", ""), indicator="run")


def _differing(both: pd.DataFrame) -> pd.DataFrame:
    """Return the runs whose stored values are not the new ones, with those values."""
    both = both[both.run == "both"]
    keys = [key for key in folder.keys(both) if f"{key}_stored" not in both]
    same, shown = ~both.duplicated(keys), list(keys)
    for column, tolerance in (dict.fromkeys(EXACT, 0.0) | TOLERANCE).items():
        if (was := both.get(f"{column}_stored")) is not None:
            agrees = was.isna() | np.isclose(was, both[column], rtol=0, atol=tolerance)
            same &= agrees
            if not agrees.all():
                shown += [f"{column}_stored", column]
    return both.loc[~same, shown]
