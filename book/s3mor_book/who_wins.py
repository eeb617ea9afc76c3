"""The figures of *Who wins*. A table of intervals has the columns `mean`, `low` and `high`."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import pandas as pd

from s3mor.plots.lines import label_lines
from s3mor.plots.style import GREY, SPELT_OUT, STYLES, looks

SHARE = "per cent of LMGreedy"


def draw_crossover(by_gap: pd.DataFrame, names: Sequence[str]) -> None:
    """Draw some algorithms' intervals against the gap."""
    _, axes = plt.subplots(figsize=(6, 3.6))
    palette, markers = looks(names)
    for name in names:
        own, label = by_gap.loc[name], SPELT_OUT.get(name, name)
        axes.plot(own["mean"], color=palette[name], marker=markers[name], label=label)
        axes.fill_between(own.index, own.low, own.high, color=palette[name], alpha=0.2, linewidth=0)
    axes.set(xscale="log", ylim=(40, 100), xlabel="new items between visits")
    axes.set_ylabel("topics covered,\nin % of LMGreedy's")
    axes.xaxis.set_major_formatter("{x:g}")
    label_lines(axes)
    plt.show()


def draw_bars(shares: pd.DataFrame) -> None:
    """Draw a bar for each interval. Variants of Storm are pale blue, and other variants grey."""
    names = list(shares.index)
    colours = [STYLES[n][0] if n in STYLES else "#B5DCF3" if "Storm" in n else GREY for n in names]
    _, axes = plt.subplots(figsize=(6, 3.2))
    labels = [SPELT_OUT.get(name, name) for name in names]
    bars = axes.barh(labels, shares["mean"], color=colours, xerr=shares.high - shares["mean"])
    axes.bar_label(bars, fmt="%.0f", padding=4)
    axes.set(xlim=(0, 110), ylim=(len(names) - 0.4, -0.6), xlabel=SHARE)
    axes.grid(visible=False)
    plt.show()
