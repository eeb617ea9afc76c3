"""Tables of the data sets and feeds. `facts` is a table from `s3mor.data.summary`."""

from collections.abc import Iterable

import pandas as pd

from s3mor.data import DATASETS, FEEDS, panels, real_sets, title

PAPER_SIZES = {  # items and topics, from the paper's Appendix D.1
    "KuaiRec": (7_043, 100),
    "Anime": (7_745, 43),
    "Beer": (9_000, 70),
    "Yahoo": (136_736, 58),
    "RCV1": (462_225, 476),
    "Amazon": (1_117_006, 3_750),
}


def titled(facts: pd.DataFrame) -> pd.DataFrame:
    """Return the table with each set's title in the place of its name."""
    return facts.rename(index=title)


def beside_the_papers(facts: pd.DataFrame) -> pd.DataFrame:
    """Return the size of each of the paper's sets, and of the set that takes its place."""
    rows = {}
    for paper, ours in panels(facts.index).items():
        rows[paper] = {
            "items × topics": "{:,} × {:,}".format(*PAPER_SIZES[paper]),
            "we use": title(ours),
            "its size": f"{facts['items'][ours]:,.0f} × {facts['topics'][ours]:,.0f}",
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def other_catalogues(facts: pd.DataFrame) -> pd.DataFrame:
    """Return the sizes of the real sets that take no place of the paper's."""
    others = [name for name in real_sets(facts.index) if name not in panels(facts.index).values()]
    sizes = facts.loc[others, ["items", "topics"]].map("{:,.0f}".format)
    sizes["topics per item"] = facts["mean_topics"].map("{:.1f}".format)
    sizes["at most"] = facts["most_topics"].map("{:.0f}".format)
    return titled(sizes)


def feed_sizes(facts: pd.DataFrame) -> pd.DataFrame:
    """Return each feed's size and pace, ready to print."""
    sizes = facts[["items", "topics", "users", "median_new_items"]].map("{:,.0f}".format)
    return titled(sizes.rename(columns={"median_new_items": "new items between visits"})).T


def catalogue_credits(names: Iterable[str]) -> str:
    """Return a Markdown list of the data sets' origins and terms."""
    return "\n".join(f"- `{n}`: {DATASETS[n].origin}. {DATASETS[n].terms}." for n in names)


def feed_credits() -> str:
    """Return a Markdown list of the feeds' origins, terms and biases."""
    return "\n".join(
        f"- `{name}`: {about.origin}. {about.terms}. **Bias:** {about.bias}"
        for name, about in FEEDS.items()
    )
