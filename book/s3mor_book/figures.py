"""The paper's result figures and its Table 2, drawn from rows. `make figures` uses them too."""

from collections.abc import Iterable, Mapping
from functools import partial
from string import ascii_lowercase

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, MaxNLocator

from s3mor.data import panels, real_sets, title
from s3mor.experiments.folder import PROVENANCE, nearby, read_provenance
from s3mor.experiments.paper import PAPER, TABLE_2
from s3mor.plots.text import Table, table
from s3mor_book.sheets import Panel, Sheet, line_look

Results = Mapping[str, pd.DataFrame]  # the rows of each experiment, by its name

LARGER = ["Yahoo", "RCV1", "Amazon"]
SMALLER = ["KuaiRec", "Anime", "Beer"]
LIKE_BEER = "movielens"  # the real set that has about as many items
IN_PLACE, OTHERS = "In the places of the paper's sets", "Real sets of our own choice"
X_LABELS = {"k": "budget $k$", "visits": "visits $T$", "delta": "$\\delta$", "slack": "$\\Delta T$"}
Y_LABELS = {"mean": "expected coverage", "std": "standard deviation"}


def paper_figures(results: Results) -> dict[int, Sheet]:
    """Return Figures 2 to 4 and 7 to 11, by their numbers. None is drawn until it is shown."""
    by_k, by_visits = results["k"], results["visits"]
    larger, smaller = other_real_sets(by_k)
    every, others = SMALLER + LARGER, smaller + larger
    return {
        2: _coverage("Figure 2", by_k, "k", LARGER, larger),
        3: _coverage("Figure 3", by_visits, "visits", LARGER, larger),
        4: _figure_4(results, larger),
        7: _coverage("Figure 7", by_k, "k", SMALLER, smaller),
        8: _coverage("Figure 8", by_visits, "visits", SMALLER, smaller),
        9: _figure_9(results, smaller),
        10: _coverage("Figure 10", by_k, "k", every, others, "std"),
        11: _coverage("Figure 11", by_visits, "visits", every, others, "std"),
    }


def other_real_sets(by_k: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Return the larger and the smaller half of the real sets that fill no panel of the paper's."""
    lengths = by_k.groupby("dataset").peak_items.max()  # LMGreedy holds nearly all of a stream
    names = real_sets(lengths.sort_values().index)
    others = [name for name in names if name not in panels(names).values()]
    half = -(-len(others) // 2)
    return others[half:], others[:half]


def halves(by_k: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Return the data sets of Figure 2, the larger ones, and those of Figure 7."""
    larger, smaller = other_real_sets(by_k)
    return _in_place_of(LARGER, by_k) + larger, _in_place_of(SMALLER, by_k) + smaller


def table_2(timings: pd.DataFrame, by_k: pd.DataFrame) -> pd.DataFrame:
    """Return the paper's seconds and megabytes, with ours on Amazon and on the largest real set."""
    sets = [name for name in table_2_sets(by_k) if name in set(timings.dataset)]
    means = timings.groupby(["dataset", "algorithm"])[["seconds", "bytes"]].mean()
    measured = {"Runtime (s)": means.seconds, "Memory (MB)": means.bytes / 1e6}
    rows = {}
    for measure, ours in measured.items():
        rows[measure, "the paper's Amazon"] = TABLE_2.loc[measure]
        for name in sets:
            rows[measure, title(name)] = ours[name]
    return pd.DataFrame(rows).T[TABLE_2.columns].rename_axis(columns=None)


def table_2_sets(by_k: pd.DataFrame) -> list[str]:
    larger, smaller = other_real_sets(by_k)
    return _in_place_of(["Amazon"], by_k) + (smaller + larger)[-1:]


def three_digits(value: float) -> str:
    """Write a number as the paper's table does, or with more decimals to give it three digits."""
    return f"{value:.2f}" if value == round(value, 2) or value >= 1 else f"{value:#.3g}"


def costs_table(costs: pd.DataFrame, measure: str) -> Table:
    """Show one half of Table 2, with its numbers written out. The whole is wider than the page."""
    return table(costs.loc[measure].map(three_digits).rename_axis(columns=measure))


def machine(dataset: str) -> str:
    """Name the machine on which the stored timings of a data set were taken."""
    return str(read_provenance(nearby(PROVENANCE))["timings"][dataset]["hardware"])


def _in_place_of(papers: Iterable[str], rows: pd.DataFrame) -> list[str]:
    filled = panels(rows.dataset)
    return [filled[name] for name in papers if name in filled]


def _coverage(
    name: str,
    rows: pd.DataFrame,
    x: str,
    papers: list[str],
    others: list[str],
    statistic: str = "mean",
) -> Sheet:
    values = rows.groupby(["dataset", x, "algorithm"]).coverage.agg(statistic).unstack()
    filled, label = panels(rows.dataset), Y_LABELS[statistic]
    in_place: list[Panel] = []
    for letter, paper in zip(ascii_lowercase, papers, strict=False):
        if paper in filled:
            heading = f"({letter}) {title(filled[paper])}"
            in_place.append(partial(_six_lines, values.loc[filled[paper]], heading, label))
        else:
            in_place.append(partial(_empty, f"({letter}) {paper}"))
    ours: list[Panel] = [
        partial(_six_lines, values.loc[n], title(n), label) for n in others if n in values.index
    ]
    return Sheet(name, {IN_PLACE: in_place, OTHERS: ours}, PAPER)


def _figure_4(results: Results, others: list[str]) -> Sheet:
    in_place = _settings(results, _in_place_of(LARGER, results["delta"]))
    for beer in _in_place_of(["Beer"], results["calls"]):
        in_place += _calls(results, beer)
    ours = _settings(results, others) + _calls(results, LIKE_BEER)
    return Sheet("Figure 4", {IN_PLACE: in_place, OTHERS: ours}, PAPER, across=4)


def _figure_9(results: Results, others: list[str]) -> Sheet:
    in_place = _settings(results, _in_place_of(SMALLER, results["delta"]))
    groups = {IN_PLACE: in_place, OTHERS: _settings(results, others)}
    return Sheet("Figure 9", groups, ["Storm(T′)", "Storm++"], across=2)


def _settings(results: Results, datasets: list[str]) -> list[Panel]:
    """Return the panels against δ and ΔT, each with the lines of several data sets."""
    drawn: list[Panel] = []
    sweeps = ("a", "delta", ["Storm++"]), ("b", "slack", ["Storm(T′)", "Storm++"])
    for letter, x, algorithms in sweeps:
        rows = results[x][results[x].dataset.isin(datasets)]
        if len(rows):
            means = rows.pivot_table("coverage", ["dataset", x], "algorithm")[algorithms]
            drawn.append(partial(_lines_of_each_set, means, f"({letter})"))
    return drawn


def _calls(results: Results, dataset: str) -> list[Panel]:
    """Return the panels of the oracle calls against k and T."""
    drawn: list[Panel] = []
    for letter, experiment, x in ("c", "k", "k"), ("d", "calls", "visits"):
        rows = results[experiment][results[experiment].dataset == dataset]
        if len(rows):
            means = rows.pivot_table("oracle_calls", x, "algorithm")
            heading = f"({letter}) {title(dataset)}"
            drawn.append(partial(_six_lines, means, heading, "oracle calls"))
    return drawn


def _six_lines(values: pd.DataFrame, heading: str, label: str, axes: Axes) -> None:
    for algorithm in PAPER:
        axes.plot(values[algorithm], **line_look(algorithm))
    if values[PAPER].max(axis=None) > 1e4:
        axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    _dress(axes, heading, str(values.index.name), label)


def _lines_of_each_set(means: pd.DataFrame, heading: str, axes: Axes) -> None:
    """Give each data set a strip of the panel with its own scale, so that its slope can be seen."""
    order = means.iloc[:, 0].groupby("dataset").mean().sort_values().index
    x = str(means.index.names[1])
    _dress(axes, heading, x, "")
    for place, dataset in enumerate(order):
        strip = axes.inset_axes((0, place / len(order), 1, 0.97 / len(order)), sharex=axes)
        own = means.loc[dataset]
        for algorithm in own:
            strip.plot(own[algorithm], **line_look(algorithm))
        low, high = own.min(axis=None), own.max(axis=None)
        strip.set_ylim(low - 0.2 * (high - low), high + 0.8 * (high - low))
        strip.set_yticks([low, high], [f"{low:.3g}", f"{high:.3g}"], size=9)
        strip.tick_params(labelbottom=False, pad=-3)
        strip.text(0.03, 0.95, title(dataset), transform=strip.transAxes, va="top", size=8.5)
    axes.set_yticks([])
    axes.set_ylabel(Y_LABELS["mean"], size=10, labelpad=26)


def _empty(heading: str, axes: Axes) -> None:
    axes.set_title(heading, size=10.5)
    axes.text(0.5, 0.5, "no data at hand", ha="center", transform=axes.transAxes)
    axes.set_axis_off()


def _dress(axes: Axes, heading: str, x: str, label: str) -> None:
    axes.set_title(heading, size=10.5, parse_math=False)
    axes.set_xlabel(X_LABELS[x], size=10, labelpad=1)
    axes.set_ylabel(label, size=10)
    axes.tick_params(labelsize=9.5, pad=-2)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
