"""What the search for bad streams found."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import pandas as pd

from s3mor import Stream
from s3mor.plots import looks
from s3mor_book.small_streams import Slated


def draw_worst_shares(results: pd.DataFrame) -> None:
    """Draw a panel for each bound, with what each algorithm's guarantee rules out in grey."""
    palette, markers = looks(results.algorithm)
    bounds = results.groupby("bound")
    _, panels = plt.subplots(len(bounds), figsize=(5.6, 3.8), sharex=True, squeeze=False)
    for axes, (bound, own) in zip(panels[:, 0], bounds, strict=True):
        axes.barh(own.algorithm, own.guarantee, 0.6, color="#BBBBBB")
        for name, found in zip(own.algorithm, own.found, strict=True):
            axes.plot(found, name, markers[name], color=palette[name], ms=9)
        axes.set(title=f"told T′ = {bound}", xlim=(0, 1.03), ylim=(len(own) - 0.5, -0.5))
    axes.set_xlabel("share of the optimum: guaranteed (bar), worst found")


def showings_by_item(stream: Stream, results: Mapping[str, Slated]) -> pd.DataFrame:
    """Return a row for each item, counted from 1, with the visits at which each result shows it."""
    rows = [
        {"item": i + 1, "topics": " ".join(map(str, item.topics)), "p": item.p}
        | {"visit": "yes" if stream.visits[i] else ""}
        | {
            f"{name} shows": ", ".join(
                f"visit {t}" for t, slate in enumerate(result.slates, 1) if i in slate
            )
            for name, result in results.items()
        }
        for i, item in enumerate(stream)
    ]
    return pd.DataFrame(rows)
