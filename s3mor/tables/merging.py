"""The rows of a feed's items that share an id. `firsts` has, for each row, its id's first row."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from s3mor.data.actions import Times
from s3mor.items import Floats
from s3mor.tables.columns import Table

Firsts = NDArray[np.intp]


class Items(NamedTuple):
    """What each row says of its item."""

    topics: sparse.csr_array
    times: Any  # None while they are not known
    p: Floats | None


def refuse_differences(table: Table, firsts: Firsts, items: Items) -> None:
    """Refuse a row that differs from its id's first, in whatever is known of the items."""
    for what, values in zip(["other topics", "another time", "another p"], items, strict=True):
        if values is not None:
            differs = values != values[firsts]
            table.refuse(
                "id",
                differs.sum(axis=1) if sparse.issparse(differs) else differs,
                f"is also the id of an earlier row, with {what}. To unite the rows of each id, "
                "use --merge-items (merge_items=True in Python)",
            )


def merged(firsts: Firsts, items: Items) -> Items:
    """Give the first row of each id all its topics, its first time and its latest p.

    The other rows get no time.
    """
    topics, times, p = items
    entries = topics.tocoo()
    united = sparse.coo_array((entries.data, (firsts[entries.row], entries.col)), topics.shape)
    if p is not None:
        by_time = np.argsort(times, kind="stable")
        latest = pd.Series(p[by_time]).groupby(firsts[by_time]).last()
        p = latest.reindex(range(len(p)), fill_value=0).to_numpy()
    return Items(united.tocsr(), earliest(firsts, times, len(firsts)), p)


def earliest(rows: Firsts, times: Times, length: int) -> Times:
    """Return the first time that goes with each of so many rows, or NaT."""
    first = np.full(length, np.datetime64("NaT", "us"))
    np.fmin.at(first, rows, times)
    return first


def hindsight(table: Table, firsts: Firsts, items: Items, visits: Times) -> str:
    """Say why no backtest may run, if a visit would know a merged item from a later row."""
    whole, visits = merged(firsts, items), np.sort(visits)
    # A row is later if a visit lies between its item's arrival and it.
    later = np.searchsorted(visits, items.times) > np.searchsorted(visits, whole.times[firsts])
    before = merged(np.where(later, np.arange(len(firsts)), firsts), items)
    changed = (before.topics != whole.topics).sum(axis=1) > 0
    if items.p is not None:
        changed |= before.p != whole.p
    if not (rows := later & changed[firsts]).any():
        return ""
    return (
        f"{table.place('id', rows)} changes its item's p or topics after a visit, and by "
        "--merge-items that visit would already know of it. For a backtest, keep only each "
        "item's earliest row"
    )
