"""How the commands print facts and results, 80 columns wide."""

import reprlib
import textwrap
from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from s3mor.data import Feed
from s3mor.tables.columns import in_words

WIDTH = 80
ENOUGH_USERS = 10  # with fewer, a "95%" interval misses far more often than 1 time in 20
TOO_FEW = f"There are too few users for advice, or for an interval. It takes {ENOUGH_USERS}."


def say(*paragraphs: str, indent: int = 0) -> None:
    """Print each paragraph, with its later lines indented. No option or path is broken."""
    wrapper = textwrap.TextWrapper(WIDTH, "", " " * indent)
    wrapper.break_long_words = wrapper.break_on_hyphens = False
    for text in paragraphs:
        print(wrapper.fill(text), flush=True)


def facts(pairs: dict[str, str], notes: Iterable[str] = ()) -> None:
    """Print words in one column, and what there is to say of each in another. Notes follow."""
    indent = max(map(len, pairs)) + 2
    say(*(f"{word:<{indent}}{text}" for word, text in pairs.items()), indent=indent)
    say(*notes, indent=2)


def table(head: list[str], rows: list[list[str]]) -> None:
    """Print names on the left, and numbers to their right."""
    first, *widths = (max(map(len, column)) for column in zip(head, *rows, strict=True))
    gap = "  " if first + sum(widths) + 2 * len(widths) <= WIDTH else " "
    print()
    for name, *cells in head, *rows:
        print(gap.join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip())


def measured(mean: float, found: pd.DataFrame, name: str, users: int) -> list[str]:
    """Spell a mean, its change from the rival's, and the interval of that change."""
    amount = f"{mean:#.3g}" if 0 < mean < 0.1 else f"{mean:,.2f}"
    if name not in found.dropna(subset="lead").index:
        return [amount, "", ""]
    lead, low, high = (f"{x:+z.{1 if abs(x) < 99.95 else 0}f}" for x in found.loc[name])
    return [amount, f"{lead}%", f"{low} to {high}%" if users >= ENOUGH_USERS else ""]


def clear_gains(found: pd.DataFrame, users: int) -> pd.Series:
    """Tell which gains are above zero, so surely that chance gives any one only 1 time in 40.

    That is Bonferroni's correction for the number of intervals. One user's gain is exact.
    """
    wider = stdtrit(users - 1, 1 - 0.025 / len(found)) / stdtrit(users - 1, 0.975)
    return found.lead > (wider * (found.lead - found.low)).fillna(0)


def trade(topics: float, clicks: float) -> str:
    """Spell two changes in per cent."""
    more = "fewer" if round(clicks, 1) < 0 else "more"
    return f"{topics:z.1f}% more topics, for {abs(clicks):.1f}% {more} clicks"


def counted(**counts: int) -> str:
    """Spell counts of things, as in "1 item, 2,000 users"."""
    return ", ".join(f"{n:,} {noun}{'' if n == 1 else 's'}" for noun, n in counts.items())


def what_was_read(name: str, feed: Feed, timed: bool) -> dict[str, str]:
    """Return the facts by which one can tell that the tables were read rightly."""
    items, topics = feed.items, "no item has a topic"
    counts = np.bincount(items.topics.indices.astype(np.intp))
    if commonest := [
        f"{reprlib.repr(items.topic_names[topic])} ({counted(item=counts[topic])})"
        for topic in np.argsort(-counts, kind="stable")[:3]
    ]:
        topics = f"{np.count_nonzero(counts):,}, most often {in_words(commonest)}"
        if bare := np.count_nonzero(np.diff(items.topics.indptr) == 0):
            topics += f". Items with none: {bare:,}"
    size = counted(item=len(items), user=len(feed.users), visit=feed.visits.sum())
    read = {"Data": f"{name}: {size}", "Topics": topics}
    if timed:
        actions = feed.actions
        clicks = counted(click=(actions.clicked & (actions.item >= 0)).sum())
        read["Items"] = _period(feed.item_times)
        read["Activity"] = f"{counted(row=len(actions.time))}, {_period(actions.time)}"
        read["Clicks"] = f"those rows hold {clicks} on known items"
    return read


def _period(times: np.ndarray) -> str:
    start, end = (f"{pd.Timestamp(time):%Y-%m-%d %H:%M}" for time in (times.min(), times.max()))
    return f"from {start} to {end} UTC"
