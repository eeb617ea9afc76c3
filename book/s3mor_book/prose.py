"""The numbers and lists that the chapters put into their sentences and tables."""

from collections.abc import Iterable

import pandas as pd

from s3mor.data import DATASETS, FEEDS, title
from s3mor.plots.style import SPELT_OUT

UNSAID = "dataset", "algorithm"  # headings that a table does without


def means(values: pd.Series, *by: str) -> pd.Series:
    """Return the mean for each data set, and for each value of the levels `by`."""
    return values.groupby(["dataset", *by]).mean()


def span(values: Iterable[float], decimals: int = 0) -> str:
    """Write the range of some numbers, as in "72 to 82"."""
    ends = [f"{end(values):z,.{decimals}f}".replace("-", "−") for end in (min, max)]
    return " to ".join(dict.fromkeys(ends))


def listed(datasets: Iterable[str]) -> str:
    """Write the titles of some data sets as a list in prose."""
    titles = [title(name) for name in sorted(datasets, key=[*DATASETS, *FEEDS].index)]
    nouns = "stand-in", "sample", "catalogue"
    *first, last = [f"the {t}" if t.endswith(nouns) else t for t in titles]
    return f"{', '.join(first)} and {last}" if first else last


def titled(frame: pd.DataFrame) -> pd.DataFrame:
    """Ready a table for a reader: data sets in the book's order and by title, names spelt out."""
    if "dataset" in frame.index.names:
        frame = in_order(frame)
    frame = frame.rename(index=SPELT_OUT, columns=SPELT_OUT)
    frame = frame.rename_axis(columns=[None] * frame.columns.nlevels)
    return frame.rename_axis([None if n in UNSAID else n for n in frame.index.names])


def plus_minus(cells: pd.DataFrame, decimals: int = 1, sign: str = "") -> pd.Series:
    """Write each interval as its mean ± half of its width."""
    text = f"{{:{sign}z,.{decimals}f}}\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}{{:,.{decimals}f}}"
    written = map(text.format, cells["mean"], cells.high - cells["mean"])
    return pd.Series([cell.replace("-", "−") for cell in written], cells.index)


def in_order(frame: pd.DataFrame) -> pd.DataFrame:
    """Give the data sets in the index their titles, and the book's order."""
    place = {name: i for i, name in enumerate({**DATASETS, **FEEDS})}
    frame = frame.sort_index(
        key=lambda level: level.map(place) if level.name == "dataset" else level
    )
    return frame.rename(title, level="dataset")
