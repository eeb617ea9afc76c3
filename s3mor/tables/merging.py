"""The rows of a feed's items that share an id. `firsts` has, for each row, its id's first row."""

from typing import NamedTuple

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
    times: Times
    p: Floats | None


def refuse_differences(
    table: Table,
    firsts: Firsts,
    topics: sparse.csr_array | None,
    times: Times | None,
    p: Floats | None,
) -> None:
    """Refuse a row that differs from its id's first, in those of the three that are known."""
    for what, values in ("other topics", topics), ("another time", times), ("another p", p):
        if values is not None:
            differs = values != values[firsts]
            table.refuse(
                "id",
                differs.sum(axis=1) if sparse.issparse(differs) else differs,
                f"is also the id of an earlier row, with {what}. To unite the rows of each id, "
                "use --merge-items (merge_items=True in Python)",
            )


def merged(firsts: Firsts, topics: sparse.csr_array, times: Times, p: Floats | None) -> Items:
    """Give the first row of each id all its topics, its first time and its latest p.

    The other rows get no time.
    """
    entries = topics.tocoo()
    united = sparse.coo_array((entries.data, (firsts[entries.row], entries.col)), topics.shape)
    earliest = np.full(len(firsts), np.datetime64("NaT", "us"))
    np.fmin.at(earliest, firsts, times)
    if p is not None:
        by_time = np.argsort(times, kind="stable")
        latest = pd.Series(p[by_time]).groupby(firsts[by_time]).last()
        p = latest.reindex(range(len(p)), fill_value=0).to_numpy()
    return Items(united.tocsr(), earliest, p)


def hindsight(
    table: Table,
    firsts: Firsts,
    topics: sparse.csr_array,
    times: Times,
    p: Floats | None,
    visits: Times,
) -> str:
    """Say why no backtest may run, if a visit would know a merged item from a later row."""
    whole, visits = merged(firsts, topics, times, p), np.sort(visits)
    arrived = whole.times[firsts]
    later = np.searchsorted(visits, times) > np.searchsorted(visits, arrived)  # a visit between
    before = merged(np.where(later, np.arange(len(firsts)), firsts), topics, times, p)
    changed = (before.topics != whole.topics).sum(axis=1) > 0
    if p is not None:
        changed |= before.p != whole.p
    if not (rows := later & changed[firsts]).any():
        return ""
    return (
        f"{table.place('id', rows)} changes its item's p or topics after a visit, and by "
        "--merge-items that visit would already know of it. For a backtest, keep only each "
        "item's earliest row"
    )
