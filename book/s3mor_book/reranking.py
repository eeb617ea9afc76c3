"""The figure of *Re-ranking for a site*, and its numbers. Each takes tables from `gains`."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.artist import Artist

from s3mor.data import title
from s3mor.plots.tradeoff import draw_tradeoff
from s3mor_book.prose import plus_minus

Case = tuple[str, int]  # a feed and a k


def draw_backtests(found: Mapping[Case, pd.DataFrame], users: Mapping[Case, int]) -> None:
    """Draw a panel for each case. A policy that changes no slate is left out."""
    down = -(-len(found) // 2)
    figure, grid = plt.subplots(down, 2, figsize=(6.4, 1 + 2.9 * down), squeeze=False)
    keys: dict[str, Artist] = {}
    for axes, ((feed, k), gains) in zip(grid.flat, found.items(), strict=False):
        shown = (gains != 0).any(axis=1)
        draw_tradeoff(axes, gains[shown].drop("ties only", errors="ignore"))
        axes.set_title(f"{title(feed)}, $k = {k}$\n{users[feed, k]:,} users", size=11.5)
        lines, labels = axes.get_legend_handles_labels()
        keys |= dict(zip(labels, lines, strict=True))
    figure.supxlabel("real clicks, against the top $k$", size="medium")
    figure.supylabel("topics, against the top $k$", size="medium")
    figure.legend(keys.values(), keys, loc="outside upper center", ncols=3)
    plt.show()


def numbers(found: Mapping[Case, pd.DataFrame]) -> pd.DataFrame:
    """Write each gain in per cent, with its interval."""
    every = pd.concat({f"{title(feed)}, k = {k}": gains for (feed, k), gains in found.items()})
    every = every.rename(columns={"lead": "mean"})
    return pd.DataFrame({name: plus_minus(every[name], 1, "+") for name in ("topics", "clicks")})
