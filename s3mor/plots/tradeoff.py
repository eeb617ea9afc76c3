"""What each policy or algorithm gains in topics over a rival, and what it pays in clicks."""

import io
import re
import warnings
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from s3mor.plots.style import NARROW, looks, use_style

DIAL = re.compile(r" (\d+(?:\.\d+)?)\b")  # the number in a name such as "weight 0.5, feedback"
DEFAULT = "weight 1"
# For a policy's name without its number: the label, the colour and the marker.
LOOKS = {
    "weight": ("re-ranker", "#C1121F", "o"),
    "weight, feedback": ("with feedback", "#1F3A93", "D"),
    "MMR": ("MMR", "#B87A00", "s"),
    "cap": ("cap per topic", "#5F6B73", "^"),
    "p × topics": ("p × topics", "#009E73", "P"),
}


def draw_tradeoff(axes: Axes, gains: pd.DataFrame, intervals: bool = True) -> None:
    """Draw a table from `gains`. A line joins the policies whose names differ only in a number."""
    axes.axhline(0, color="#555555", linewidth=0.8)
    axes.axvline(0, color="#555555", linewidth=0.8)
    colours, markers = looks(gains.index)
    family: Any
    for family, points in gains.groupby(lambda name: DIAL.sub("", str(name), 1), sort=False):
        label, colour, marker = LOOKS.get(family) or (family, colours[family], markers[family])
        (x, left, right), (y, low, high) = (points[c].to_numpy().T for c in ("clicks", "topics"))
        if intervals:
            bars = [x - left, right - x], [y - low, high - y]
            axes.errorbar(x, y, bars[1], bars[0], "none", color=colour, alpha=0.3, linewidth=1)
        fill = "white" if "(2k)" in family else colour
        axes.plot(x, y, color=colour, marker=marker, mfc=fill, markersize=5, label=label)
    if DEFAULT in gains.index:
        x, y = (gains.loc[DEFAULT, (column, "lead")] for column in ("clicks", "topics"))
        axes.plot(x, y, "o", color="black", mfc="none", markersize=13, label="default, w = 1")
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(lambda value, _: f"{round(value, 9):zg}%".replace("-", "−"))


def tradeoff_file(
    gains: pd.DataFrame, rival: str, title: str, suffix: str, intervals: bool
) -> bytes:
    """Return that figure as the bytes of a file. No text is read as maths."""
    use_style()
    figure, file = Figure(figsize=(NARROW, 5.4)), io.BytesIO()
    axes = figure.subplots(subplot_kw={"xlabel": f"clicks, against {rival}"})
    axes.set_ylabel(f"topics, against {rival}")
    topics = gains["topics", "lead"]
    far = topics < -max(25, 2 * topics.max())  # such a point would squeeze the others together
    draw_tradeoff(axes, gains[~far], intervals)
    for name, loss in topics[far].items():
        axes.plot([], [], " ", label=f"{name}: {loss:.0f}%, not drawn")
    figure.suptitle(title, fontsize="medium", parse_math=False)
    with warnings.catch_warnings(action="ignore"):  # of letters that the font lacks
        figure.legend(loc="outside lower center", ncols=2, fontsize="small")
        figure.savefig(file, format=suffix.lstrip(".").lower(), dpi=150)
    return file.getvalue()
