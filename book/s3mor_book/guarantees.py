"""What the search for bad streams found."""

import matplotlib.pyplot as plt
import pandas as pd

from s3mor.plots import looks


def labelled(results: pd.DataFrame) -> pd.DataFrame:
    """Return the rows by algorithm, each named after its algorithm and its bound, if it has one."""
    rows = results.sort_values("algorithm", kind="stable")
    bounds = rows["T′"].map(", T′ = {:.0f}".format, na_action="ignore").fillna("")
    return rows.set_axis((rows.algorithm + bounds).tolist())


def draw_worst_shares(results: pd.DataFrame) -> None:
    """Draw each worst share found, beside a grey bar for what the guarantee rules out."""
    palette, markers = looks(results.algorithm)
    rows = labelled(results)
    _, axes = plt.subplots(figsize=(5.6, 2.8))
    axes.barh(rows.index, rows.guarantee, 0.6, color="#BBBBBB")
    for label, name, found in zip(rows.index, rows.algorithm, rows.found, strict=True):
        axes.plot(found, label, markers[name], color=palette[name], ms=9)
        axes.annotate(
            f"{found:.3f}", (found, label), (9, 0), textcoords="offset points", va="center"
        )
    axes.set(xlim=(0, 1.03), ylim=(len(rows) - 0.5, -0.5))
    axes.set_xlabel("share of the optimum:\nguaranteed (bar) and worst found (point)")
