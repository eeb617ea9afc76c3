"""The figures of *Who wins*. A table of intervals has the columns `mean`, `low` and `high`."""

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.colors import LinearSegmentedColormap, TwoSlopeNorm

from s3mor.plots.style import STYLES


def draw_map(leads: pd.DataFrame, visits: int) -> None:
    """Draw the lead of Storm++ over Sieve++, from its intervals by outlier_topics and length."""
    mean, low, high = (leads[column].unstack() for column in ("mean", "low", "high"))
    colours = [STYLES["Sieve++"][0], "white", STYLES["Storm++"][0]]
    shades = LinearSegmentedColormap.from_list("lead", colours)
    _, axes = plt.subplots(figsize=(5.4, 3.9))
    axes.pcolormesh(mean, cmap=shades, norm=TwoSlopeNorm(0, -25, 70), edgecolors="white")
    for y, topics in enumerate(mean.index):
        for x, length in enumerate(mean.columns):
            tied = low.loc[topics, length] < 0 < high.loc[topics, length]
            text = "tie" if tied else f"{mean.loc[topics, length]:+.0f}%".replace("-", "−")
            axes.text(x + 0.5, y + 0.5, text, ha="center", va="center", color="black")
    between = [f"{length // (visits + 1):,}" for length in mean.columns]
    axes.set_xticks([x + 0.5 for x in range(len(between))], between)
    axes.set_yticks([y + 0.5 for y in range(len(mean))], [str(n or "none") for n in mean.index])
    axes.set(xlabel="items between two visits, on average", ylabel="topics of each outlier")
    axes.set_title("green: Storm++ wins", loc="left", color=colours[-1])
    axes.set_title("orange: Sieve++ wins", loc="right", color="#B87F00")
    axes.grid(visible=False)
    axes.spines[:].set_visible(False)
    plt.show()
