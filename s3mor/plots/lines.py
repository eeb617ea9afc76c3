"""Name lines: at their ends, or in a legend."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from scipy.optimize import isotonic_regression

from s3mor.plots.style import GREY


def add_legend(parent: Any, looks: Mapping[str, dict[str, Any]], **options: Any) -> None:
    """Give a figure or axes a legend. A name shows as it is, even with `$` or a leading `_`."""
    keys = [Line2D([], [], **look) for look in looks.values()]
    legend = parent.legend(keys, ["?"] * len(keys), **options)
    for text, name in zip(legend.get_texts(), looks, strict=True):
        text.set(text=name, parse_math=False)


def label_lines(axes: Axes, lines: Mapping[str, Line2D] | None = None, size: float = 11) -> None:
    """Write each line's name beside the axes, level with its last point, or as near as will fit.

    By default the lines go by their labels. Call it last, once the axes have their limits.
    """
    if lines is None:
        lines = {n: x for x in axes.get_lines() if not (n := str(x.get_label())).startswith("_")}
    axes.figure.canvas.draw()  # settles the height of the axes
    ends = {name: _last_height(axes, line) for name, line in lines.items()}
    names = sorted(ends, key=lambda name: ends[name])
    steps = np.arange(len(names)) * 1.2 * size * axes.figure.dpi / 72 / axes.bbox.height
    lowest = isotonic_regression([ends[name] for name in names] - steps).x
    for name, height in zip(names, np.clip(lowest, 0, 1 - steps[-1]) + steps, strict=True):
        colour = lines[name].get_color()
        axes.text(
            1.015, height, name, transform=axes.transAxes, va="center", size=size,
            color="#6B6B6B" if colour == GREY else colour, parse_math=False,
        )  # fmt: skip


def _last_height(axes: Axes, line: Line2D) -> float:
    points = np.asarray(line.get_xydata())
    last = points[np.isfinite(points).all(axis=1)][-1]
    return float((line.get_transform() - axes.transAxes).transform(last)[1])
