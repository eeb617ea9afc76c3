"""Pictures of the upper bound: what it certifies, and one tangent."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from s3mor.plots.style import looks

BOUND, GREY = "#7F3C8D", "#777777"


def draw_shares(shares: pd.DataFrame) -> None:
    """Draw each algorithm's average share, on a line from its worst setting to its best."""
    spans = shares.agg(["min", "mean", "max"]).T.sort_values("mean")
    colours, markers = looks(spans.index)
    _, axes = plt.subplots(figsize=(6.4, 3.9))
    for y, (name, low, mean, high) in enumerate(spans.itertuples()):
        colour, marker = colours[name], markers[name]
        axes.plot([low, high], [y, y], color=colour, linewidth=4, alpha=0.3, solid_capstyle="butt")
        axes.plot(mean, y, marker, color=colour, markersize=9)
        axes.text(100.8, y, f"{mean:.1f}", va="center")
    axes.axvline(100, color=GREY, linestyle="--")
    axes.set_title("nobody can do better", loc="right", color=GREY, size="medium")
    axes.set_yticks(range(len(spans)), spans.index)
    axes.set(xlabel="per cent of the upper bound", xlim=(None, 100.2))
    axes.grid(False, axis="y")


def draw_tangent(z: float) -> pd.DataFrame:
    """Draw 1 − exp(−w), its tangent at z, and the price of a copy. Return the numbers."""
    w = np.linspace(0, 3, 121)
    curve, tangent = 1 - np.exp(-w), 1 - np.exp(-z) * (1 + z - w)
    price = np.where(w < z, tangent, curve)
    _, axes = plt.subplots(figsize=(6.4, 3.8))
    axes.plot(w, price, color=BOUND, linewidth=7, alpha=0.3, label="$a(z) + \\varphi_z(w)$")
    axes.plot(w, tangent, "--", color=BOUND, label="the tangent at $z$")
    axes.plot(w, curve, color="black", label="the curve, $1 - \\exp(-w)$")
    axes.plot([z, z], [0, 1 - np.exp(-z)], ":o", color=GREY, markevery=[1])
    axes.set(xlim=(0, 3), ylim=(0, 1.25), xlabel="exposure $w$")
    axes.set_xticks([0, z, 2, 3], ["0", "$z$", "2", "3"])
    axes.set_yticks([0, tangent[0], 1], ["0", "$a(z)$", "1"])
    axes.legend(loc="lower right", reverse=True)
    lines = {"w": w, "curve": curve, "tangent": tangent, "intercept plus price": price}
    return pd.DataFrame(lines).iloc[::20].set_index("w")
