"""Curves of an experiment's rows, with a panel for each data set."""

from collections.abc import Iterable, Mapping
from typing import Any, cast

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator, NullFormatter

from s3mor.data import title
from s3mor.experiments.paired import check_rows, percent, standard_errors
from s3mor.plots.lines import add_legend, label_lines
from s3mor.plots.style import GREY, NARROW, REAL_FONTS, line_looks

LABELS = {
    "k": "slate size $k$",
    "visits": "visits $T$",
    "slack": "slack $\\Delta T$",
    "delta": "step $\\delta$",
    "epsilon": "step $\\varepsilon$",
    "gap": "new items between visits",
    "memory": "pool size $M$",
    "peak_items": "items held",
}
FAINT = {"color": GREY, "linewidth": 1.1, "markersize": 5, "linestyle": "-", "zorder": 1.9}
RESAMPLES = 1000


def plot_sweep(
    rows: pd.DataFrame,
    x: str,
    y: str = "coverage",
    *,
    logx: bool = False,
    logy: bool = False,
    relative_to: str | None = None,
    highlight: str | Iterable[str] | None = None,
    spread: bool = False,
    labels: Mapping[str, str] | None = None,
    ax: Axes | Iterable[Axes] | None = None,
) -> Figure:
    """Draw the mean of `y` against `x`, with a panel for each data set.

    Each algorithm has a line, and a band for its 95% t-interval over the users. If some were run
    for more users than others, only the users that all share are drawn, and the panel's title
    counts them. Saved as a PDF, the figure embeds real fonts.

    Parameters
    ----------
    rows
        Rows from :func:`~s3mor.experiments.sweep` or :func:`~s3mor.experiments.load_rows`, with
        one for each data set, algorithm, user and value of `x`. Filter them first if need be.
    x, y
        Names of columns.
    logx, logy
        Whether an axis is logarithmic.
    relative_to
        An algorithm, or a column such as ``"upper_bound"``. Then `y` is drawn in per cent of that,
        paired by user.
    highlight
        The algorithm to stress, or several. The rest are grey, and have no bands. With one panel,
        the names stand at the ends of the lines.
    spread
        Whether to draw the standard deviation over the users in place of their mean. Its band is
        a 95% bootstrap interval.
    labels
        What to call some of the algorithms in the figure. They keep their colours.
    ax
        Axes to draw on, one for each data set, in place of a new figure.

    Examples
    --------
    >>> from s3mor.experiments import sweep
    >>> rows = sweep("delta", datasets=["beer-stand-in"], users=2)
    >>> figure = plot_sweep(rows, "delta", relative_to="Storm(T)", highlight="Storm++")
    >>> figure.axes[0].get_title(), figure.get_supylabel()
    ('Beer stand-in', 'per cent of Storm(T)')
    """
    check_rows(rows, x, y)
    if rows.duplicated(["dataset", "algorithm", "user", x]).any():
        raise ValueError(f"rows has several settings for one value of {x}; keep one of them")
    if spread and relative_to is not None:
        raise ValueError("spread is that of the users' own values, so it takes no relative_to")
    x_label, y_label = label(rows, x), label(rows, y)
    y_label = f"standard deviation of {y_label}" if spread else y_label
    sizes, rows = rows.groupby("dataset").size(), _shared_users(rows, x)
    if relative_to is not None:
        rows, y = _relative(rows, x, relative_to, y), "per cent"
        y_label = f"per cent of {relative_to.replace('upper_bound', 'the upper bound')}"
    looks = line_looks(rows.algorithm)
    stressed = [highlight] if isinstance(highlight, str) else list(highlight or looks)
    if unknown := [name for name in stressed if name not in looks]:
        raise ValueError(f"highlight must be among {', '.join(looks)}, not {unknown[0]!r}")
    looks = {name: look if name in stressed else look | FAINT for name, look in looks.items()}
    names = {name: (labels or {}).get(name, name) for name in looks}

    grid = _panels(len(sizes)) if ax is None else np.ravel(cast(Any, ax)).tolist()
    if len(grid) != len(sizes):
        raise ValueError(f"ax must have one Axes for each of the {len(sizes)} data sets")
    for axes, (dataset, panel) in zip(grid, rows.groupby("dataset", sort=False), strict=True):
        drawn = {}
        for name, own in panel.groupby("algorithm", sort=False):
            points = _points(own, x, y, spread)
            (drawn[names[name]],) = axes.plot(points.index, points.middle, **looks[name])
            if name in stressed:
                band = points.index, points.low, points.high
                axes.fill_between(*band, color=looks[name]["color"], alpha=0.2, linewidth=0)
        shared = f" ({panel.user.nunique()} shared users)" if len(panel) < sizes[dataset] else ""
        axes.set_title(title(str(dataset)) + shared, parse_math=False)
        set_ticks(axes, panel[x], logx, logy)
        if ax is not None:
            axes.set_xlabel(x_label, parse_math=x in LABELS)
            axes.set_ylabel(y_label, parse_math=y in LABELS)

    figure, keys = cast(Figure, grid[0].figure), {names[name]: look for name, look in looks.items()}
    if ax is not None:
        add_legend(grid[0], keys)
        return figure
    figure.supxlabel(x_label, size="medium", parse_math=x in LABELS)
    figure.supylabel(y_label, size="medium", parse_math=y in LABELS)
    if highlight is not None and len(grid) == 1:
        figure.set_figwidth(NARROW)
        label_lines(grid[0], drawn)
    else:
        short = len(keys) in (4, 7, 8) and max(map(len, keys)) < 12
        add_legend(figure, keys, loc="outside upper center", ncols=4 if short else 3)
    return figure


def label(rows: pd.DataFrame, column: str) -> str:
    """Return what an axis calls a column. For `coverage`, that is the objective that scored it."""
    if column != "coverage":
        return LABELS.get(column, column.replace("_", " "))
    objectives = rows.get("objective", pd.Series([None])).fillna("expected coverage").unique()
    if len(objectives) > 1:
        raise ValueError(f"rows mixes different objectives: {', '.join(objectives)}")
    return objectives[0]


def _shared_users(rows: pd.DataFrame, x: str) -> pd.DataFrame:
    """Keep the users for whom every algorithm was run, on their data set and at their `x`."""
    datasets = set(rows.dataset)
    for cell in {"dataset"}, {"dataset", x}:
        of_cell, of_user = (
            rows.groupby(list(by), observed=True).algorithm.transform("nunique")
            for by in (cell, cell | {"user"})
        )
        rows = rows[of_user == of_cell]
    if lost := datasets - set(rows.dataset):
        raise ValueError(f"on {min(lost)}, no user has a value of {x} for every algorithm")
    return rows


def _points(rows: pd.DataFrame, x: str, y: str, spread: bool) -> pd.DataFrame:
    """Return one line and its band: `middle`, `low` and `high` for each value of `x`."""
    users = rows.dropna(subset=y).groupby(x, sort=rows[x].dtype.kind != "O", observed=True)[y]
    if spread:
        low, high = (users.agg(_resampled_spread, end) for end in (0.025, 0.975))
        return pd.DataFrame({"middle": users.std(), "low": low, "high": high})
    mean, half = users.mean(), users.sem() * standard_errors(users.count())
    return pd.DataFrame({"middle": mean, "low": mean - half, "high": mean + half})


def _resampled_spread(values: pd.Series, quantile: float) -> float:
    resampled = np.random.default_rng(0).choice(values, (RESAMPLES, len(values)))
    return pd.DataFrame(resampled).std(axis=1).quantile(quantile)


def _relative(rows: pd.DataFrame, x: str, to: str, y: str) -> pd.DataFrame:
    """Add the column "per cent", with `y` in per cent of an algorithm's, or of a column."""
    keys = list(dict.fromkeys(["dataset", x, "user"]))
    if to in set(rows.algorithm):
        own = rows[rows.algorithm == to]
        if own[x].nunique() == 1:  # as for LMGreedy beside a sweep of another's memory
            keys.remove(x)
        whole = rows[keys].merge(own[[*keys, y]], how="left")[y].to_numpy()
        if np.isnan(whole).any():
            raise ValueError(f"{to!r} lacks some of the data sets, users or values of {x}")
    elif to in rows:
        whole = rows[to].to_numpy()
    else:
        names = ", ".join(rows.algorithm.unique())
        raise ValueError(f"relative_to must be a column or one of {names}, not {to!r}")
    values = rows.set_index(["dataset", x, "algorithm", "user"], drop=False)[y]
    return rows.assign(**{"per cent": percent(values, pd.Series(whole, values.index)).to_numpy()})


class PrintableFigure(Figure):
    """A figure that embeds real fonts, with or without :func:`use_style`."""

    def savefig(self, *args: Any, **options: Any) -> None:
        with plt.rc_context(cast(Any, REAL_FONTS)):
            super().savefig(*args, **options)


def _panels(count: int) -> list[Axes]:
    """Make a figure two panels wide, which a phone can show, or three if that leaves no hole."""
    across = 3 if count % 6 == 3 else min(count, 2)
    down = -(-count // across)
    size = (6.4, 4.2) if count == 1 else (3.4 + 1.7 * across, 1.1 + 2.3 * down)
    figure = plt.figure(figsize=size, layout="constrained", FigureClass=PrintableFigure)
    return grid_of(figure, count, across)


def grid_of(figure: Figure, count: int, across: int) -> list[Axes]:
    """Add panels to a figure. Those of a last row that is not full stand in its middle."""
    full, left = divmod(count, across)
    cells = figure.add_gridspec(full + bool(left), 2 * across)
    places = [divmod(place, across) for place in range(count)]
    starts = [(row, 2 * column + (across - left) * (row == full)) for row, column in places]
    return [figure.add_subplot(cells[row, start : start + 2]) for row, start in starts]


def set_ticks(axes: Axes, x: pd.Series | pd.Index, logx: bool = False, logy: bool = False) -> None:
    """Set the scales, with whole numbers for a whole `x`, and short ones for large values."""
    if pd.api.types.is_integer_dtype(x):
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    for axis, log, scale in (
        (axes.xaxis, logx, axes.set_xscale),
        (axes.yaxis, logy, axes.set_yscale),
    ):
        if log:
            scale("log")
            axis.set_major_formatter("{x:,.10g}")
            axis.set_minor_formatter(NullFormatter())
        if axis.get_data_interval()[1] >= 1e4:
            axis.set_major_formatter(EngFormatter(sep=""))
