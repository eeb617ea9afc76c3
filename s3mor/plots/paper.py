"""The paper's result figures and its Table 2, drawn from the rows of its experiments."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from s3mor.data import title
from s3mor.experiments.paper import halves, sets_for_calls
from s3mor.plots.curves import PrintableFigure, grid_of, label, set_ticks
from s3mor.plots.lines import add_legend
from s3mor.plots.style import line_looks

Results = Mapping[str, pd.DataFrame]  # the rows of each experiment, by its name
Looks = Mapping[str, dict[str, Any]]

WIDE, NARROW, PANEL_HEIGHT = 8.4, 4.9, 2.7  # inches


@dataclass(frozen=True)
class Panel:
    """Lines against one parameter: `values` has a column for each algorithm."""

    heading: str
    values: pd.DataFrame  # by x, or by data set and x if there is no heading
    x_label: str
    y_label: str
    logy: bool = False


@dataclass(frozen=True)
class Sheet:
    """One of the paper's figures: lettered panels under one legend."""

    panels: Sequence[Panel]
    looks: Looks

    def draw(self, across: int | None = None) -> Figure:
        count = len(self.panels)
        across = min(count, across or (4 if count in (4, 8) else 3))
        width = WIDE if across > 2 else NARROW
        keys = {
            n: look for n, look in self.looks.items() if any(n in p.values for p in self.panels)
        }
        room = int(width / (0.5 + 0.088 * max(map(len, keys)))) or 1
        legend_rows = -(-len(keys) // room)
        height = 0.1 + 0.25 * legend_rows + PANEL_HEIGHT * -(-count // across)
        figure = PrintableFigure(figsize=(width, height), layout="constrained")
        for place, axes in enumerate(grid_of(figure, count, across)):
            panel, letter = self.panels[place], ascii_lowercase[place % 26]
            (_draw_lines if panel.heading else _draw_strips)(axes, panel.values, keys)
            axes.set_title(f"({letter}) {panel.heading}".strip(), size=10.5, parse_math=False)
            axes.set_xlabel(panel.x_label, size=10, labelpad=1)
            axes.set_ylabel(panel.y_label, size=10)
            axes.tick_params(labelsize=9.5, pad=-2)
            set_ticks(axes, panel.values.index.get_level_values(-1), logy=panel.logy)
        spacing = {"columnspacing": 1.2, "handlelength": 2.4, "handletextpad": 0.4}
        columns = -(-len(keys) // legend_rows)
        add_legend(figure, keys, loc="outside upper center", ncols=columns, **spacing)
        return figure


def sheets(results: Results) -> dict[int, Sheet]:
    """Return Figures 2 to 4 and 7 to 11, by their numbers, with a line for every algorithm."""
    by_k, by_visits = results["k"], results["visits"]
    larger, smaller = halves(by_k)
    every = list(dict.fromkeys(smaller + larger))
    calls = [
        panel
        for dataset in sets_for_calls(results["calls"].dataset.unique())
        for rows, x in ((by_k, "k"), (results["calls"], "visits"))
        for panel in _each_set(rows, x, [dataset], "oracle_calls")
    ]
    first, second = _parameters(results, larger[:3]), _parameters(results, larger[3:])
    panels = {
        2: _each_set(by_k, "k", larger),
        3: _each_set(by_visits, "visits", larger),
        4: first + calls[:2] + second + calls[2:],
        7: _each_set(by_k, "k", smaller),
        8: _each_set(by_visits, "visits", smaller),
        9: _parameters(results, smaller[:3]) + _parameters(results, smaller[3:]),
        10: _each_set(by_k, "k", every, spread=True),
        11: _each_set(by_visits, "visits", every, spread=True),
    }
    looks = line_looks(by_k.algorithm)
    return {number: Sheet(own, looks) for number, own in panels.items()}


def table_2(timings: pd.DataFrame) -> pd.DataFrame:
    """Return the mean seconds and megabytes on each data set, with a column for each algorithm."""
    means = timings.pivot_table(["seconds", "bytes"], "dataset", "algorithm", sort=False)
    measures = {"Runtime (s)": means["seconds"], "Memory (MB)": means["bytes"] / 1e6}
    table = pd.concat(measures).rename(title, level="dataset")[timings.algorithm.unique()]
    return table.rename_axis(index=["measure", "data"], columns=None)


def three_digits(value: float) -> str:
    """Write a number as the paper's table does, or with more decimals to give it three digits."""
    return f"{value:.2f}" if value == round(value, 2) or value >= 1 else f"{value:#.3g}"


def _each_set(
    rows: pd.DataFrame, x: str, datasets: list[str], y: str = "coverage", spread: bool = False
) -> list[Panel]:
    values = rows.pivot_table(y, ["dataset", x], "algorithm", "std" if spread else "mean")
    labels = label(rows, x), "standard deviation" if spread else label(rows, y)
    logy = y == "oracle_calls" and bool((values > 0).all(axis=None))  # or a line would vanish
    return [Panel(title(name), values.loc[name], *labels, logy) for name in datasets]


def _parameters(results: Results, datasets: list[str]) -> list[Panel]:
    """Return the panels against δ and ΔT, each with the lines of several data sets."""
    panels = []
    for x, constant in ("delta", ["Storm(T)", "Storm(T′)"]), ("slack", []):
        rows = results[x][results[x].dataset.isin(datasets) & ~results[x].algorithm.isin(constant)]
        if len(datasets) == 1:
            panels += _each_set(rows, x, datasets)
        elif datasets:
            means = rows.pivot_table("coverage", ["dataset", x], "algorithm")
            panels.append(Panel("", means, label(rows, x), label(rows, "coverage")))
    return panels


def _draw_lines(axes: Axes, values: pd.DataFrame, looks: Looks) -> None:
    for name, look in looks.items():
        if name in values:
            axes.plot(values[name], linewidth=1.6, **look)


def _draw_strips(axes: Axes, means: pd.DataFrame, looks: Looks) -> None:
    """Give each data set a strip of the panel with its own scale, so that its slope can be seen."""
    order = means.mean(axis=1).groupby("dataset").mean().sort_values().index
    for place, dataset in enumerate(order):
        strip = axes.inset_axes((0, place / len(order), 1, 0.97 / len(order)), sharex=axes)
        _draw_lines(strip, means.loc[dataset], looks)
        low, high = means.loc[dataset].min(axis=None), means.loc[dataset].max(axis=None)
        strip.set_yticks([low, high], [f"{low:.3g}", f"{high:.3g}"], size=9)
        strip.set_ylim(low - 0.2 * (high - low or 1), high + 0.3 * len(order) * (high - low or 1))
        strip.tick_params(labelbottom=False, pad=-3)
        options = {"transform": strip.transAxes, "va": "top", "size": 8.5, "parse_math": False}
        strip.text(0.03, 0.95, title(dataset), **options)  # type: ignore[arg-type]
    axes.set_yticks([])
    axes.yaxis.labelpad = 26
