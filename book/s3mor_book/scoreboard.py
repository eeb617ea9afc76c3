"""The figure of *The scoreboard*, and its table of claims, each with its evidence in a fold."""

from collections.abc import Mapping, Sequence
from math import inf

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display

from s3mor.data import title
from s3mor.plots.style import STYLES
from s3mor.plots.text import Prose, say
from s3mor_book.prose import span

MARKS = {"holds": "✓", "mixed": "~", "fails": "✗", "untested": "–", "proved": "∎"}


def claim(verdict: str, number: int, says: str, *evidence: str) -> str:
    """Return one row of the table. It is plain HTML, so that it folds in a notebook too."""
    inside = "\n\n".join(text for text in evidence if text)
    fold = f"<details><summary>{says}</summary>\n\n{inside}\n\n</details>"
    mark = f'<b class="{verdict}">{MARKS[verdict]}&nbsp;{verdict.capitalize()}</b>'
    return f"<tr><td>{number}</td><td>{fold}</td><td>{mark}</td></tr>"


def claim_table(groups: Mapping[str, list[str]]) -> Prose:
    """Show the rows, each group under its heading."""
    lines = ['<table class="scoreboard">']
    for heading, rows in groups.items():
        lines += [f'<tr><th colspan="3">{heading}</th></tr>', *rows]
    return say("\n".join([*lines, "</table>"]))


def evidence(checks: pd.DataFrame, verdict: str, of_each_set: Mapping[str, str]) -> str:
    """Describe one test of a claim: its votes, and its range and verdict on each data set."""
    lines = [
        f"**{verdict.capitalize()}.** We measure {checks.part.iloc[0]}. "
        f"The claim needs {_needed(checks)}. {_votes(checks)}",
        "",
        "| data set | we get |",
        "|:--|:--|",
    ]
    for name, own in checks.groupby("dataset"):
        lines.append(f"| {title(name)} | {MARKS[of_each_set[name]]} {_range(own)} |")
    return "\n".join(lines)


def draw_win_and_loss(shares: pd.DataFrame, datasets: Sequence[str]) -> None:
    """Draw Storm++ and Sieve++ on two data sets, from the intervals of their shares."""
    figure, panels = plt.subplots(1, 2, figsize=(5.4, 3.2), sharey=True)
    for axes, dataset, outcome in zip(panels, datasets, ("A win", "A loss"), strict=True):
        for name in "Storm++", "Sieve++":
            colour, marker = STYLES[name]
            own = shares.xs((name, dataset), level=["algorithm", "dataset"]).sort_index()
            axes.plot(own["mean"], color=colour, marker=marker, markersize=5)
            axes.fill_between(own.index, own.low, own.high, color=colour, alpha=0.2, linewidth=0)
            end = own.index[-1], own["mean"].iloc[-1]
            axes.annotate(name, end, (0, 10), textcoords="offset points", ha="right", color=colour)
        axes.set(title=f"{outcome}: {title(dataset)}", xlabel="visits, $T$", ylim=(70, 100))
    figure.supylabel("coverage, in % of LMGreedy's", size="medium")
    plt.show()


def show_tally(sentence: str) -> None:
    """Show a sentence in bold, and let the landing page quote it as `tally`."""
    shown = {"text/markdown": f"**{sentence}**", "text/plain": sentence}
    display(shown, raw=True, metadata={"scrapbook": {"name": "tally", "mime_prefix": ""}})


def _needed(checks: pd.DataFrame) -> str:
    least, most = checks[["least", "most"]].iloc[0]
    if most == inf:
        return f"more than {span([least])}%"
    if least == -inf:
        return f"less than {span([most])}%"
    return f"{span([least, most])}%"


def _votes(checks: pd.DataFrame) -> str:
    agree, disagree = checks["for"].sum(), checks["against"].sum()
    if agree == len(checks):
        return f"Every check agrees ({agree} of {agree})."
    votes = f"The checks are {agree} for the claim and {disagree} against"
    unclear = len(checks) - agree - disagree
    return f"{votes}, with {unclear} too close to call." if unclear else f"{votes}."


def _range(checks: pd.DataFrame) -> str:
    """Write the range of the means, with decimals where an end would round to 0 or to a limit."""
    ends, limits = checks["mean"].agg(["min", "max"]), checks[["least", "most"]].iloc[0]
    near = any(abs(end - limit) < 1 for end in ends for limit in limits)
    return span(ends, 2 if ends.abs().max() < 1 else int(near)) + "%"
