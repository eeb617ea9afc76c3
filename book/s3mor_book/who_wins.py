"""The figures of *Who wins*. A table of intervals has the columns `mean`, `low` and `high`."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import pandas as pd

from s3mor.plots.lines import label_lines
from s3mor.plots.style import SPELT_OUT, looks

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
