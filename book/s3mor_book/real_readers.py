"""The figure and the table of *Real users*. Each takes tables from `leads`, by name."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import pandas as pd

from s3mor.data import title
from s3mor.plots.style import NARROW, STYLES
from s3mor_book.prose import plus_minus


def side_by_side(leads: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Write each table as a column, with a row for each site, group and kind of p."""
    means = {name: own.rename(columns={"lead": "mean"}) for name, own in leads.items()}
    cells = pd.DataFrame({name: plus_minus(own, 1, "+") for name, own in means.items()})
    cells = cells.sort_index(ascending=[True, False, True]).rename(title, level=0)
    return cells.set_axis([f"{site}, {visits} visits, {p} p" for site, visits, p in cells.index])


def draw_leads(leads: Mapping[str, pd.DataFrame], group: str) -> None:
    """Draw a panel for each site and kind of p, with a bar for each table."""
    every = pd.concat(leads, names=["rules"]).xs(group, level="group")
    cases = every.groupby(["dataset", "clicks"])
    down = len(cases) // 2
    figure, grid = plt.subplots(
        down, 2, figsize=(NARROW, 0.6 + 1.8 * down), sharex=True, sharey=True
    )
    for axes, ((site, clicks), own) in zip(grid.flat, cases, strict=True):
        colours = [STYLES["Storm++" if lead > 0 else "Sieve++"][0] for lead in own.lead]
        bars = axes.barh(list(leads), own.lead, color=colours, xerr=own.high - own.lead)
        for bar, lead, high in zip(bars, own.lead, own.high, strict=True):
            place = max(high, 0) + 3, bar.get_y() + bar.get_height() / 2
            axes.text(*place, f"{lead:+.0f}".replace("-", "−"), va="center", size=10.5)
        axes.axvline(0, color="#555555", linewidth=0.8)
        axes.set_title(f"{title(str(site))}, {clicks} $p$", size=11.5)
        axes.grid(visible=False)
    axes.set(xlim=(min(every.low.min(), 0) - 3, every.high.max() + 28))
    axes.invert_yaxis()
    figure.supxlabel("lead of Storm++ over Sieve++, in per cent", size="medium")
    plt.show()
