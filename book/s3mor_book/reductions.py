"""The picture of a reduction: one column for each item, one row for each part."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.lines import Line2D

from s3mor import Item

Elements = Sequence[tuple[Item, int]]  # each is a copy of an item, and its part
SHOWN, SPARE, PASSED = "#1F3A93", "#BFDDF0", "white"
LEGEND = {"held and shown": SHOWN, "held, never shown": SPARE, "refused or evicted": PASSED}


def draw_reduction(sent: Elements, held: Elements, shown: Elements) -> None:
    """Draw every element, numbered in order of arrival, and the visits that close the parts."""
    ends = {part: item.position + 0.5 for item, part in sent}
    items, parts = sent[-1][0].position + 1, len(ends)
    _, axes = plt.subplots(figsize=(6.4, 1.5 + 0.5 * parts))
    fills = [SHOWN if a in shown else SPARE if a in held else PASSED for a in sent]
    for number, ((item, part), fill) in enumerate(zip(sent, fills, strict=True), 1):
        where, ink = (item.position, part), "white" if fill == SHOWN else "black"
        axes.scatter(*where, s=520, facecolor=fill, edgecolor="#444444", zorder=3)
        axes.annotate(str(number), where, ha="center", va="center_baseline", color=ink, size=11)
    for part, end in ends.items():
        axes.barh(part, end + 0.5, 0.84, left=-0.5, color="#EDEDED")
    for t, part in enumerate(_closed(shown), 1):
        axes.axvline(ends[part], color="#444444", linestyle="--", linewidth=1)
        axes.text(ends[part], parts - 0.4, f"visit {t}", ha="center", va="top")
        axes.text(ends[part] + 0.08, part, f"$S_{{{t}}} = A_{{{part + 1}}}$", va="center", c=SHOWN)
    axes.set_xticks(range(items), [f"$e_{{{i + 1}}}$" for i in range(items)], size=13)
    axes.set_yticks(range(parts), [f"part {j + 1}" for j in range(parts)])
    axes.set(xlim=(-0.5, items + 0.7), ylim=(parts - 0.5, -0.5), frame_on=False)
    axes.tick_params(labeltop=True, labelbottom=False, length=0)
    axes.grid(False)
    keys = [
        Line2D([], [], ls="", marker="o", ms=12, mfc=fill, mec="#444444", label=label)
        for label, fill in LEGEND.items()
        if fill in fills
    ]
    axes.figure.legend(
        handles=keys, loc="outside lower center", ncols=3, handletextpad=0.1, columnspacing=0.8
    )


def reduction_table(sent: Elements, held: Elements, shown: Elements) -> pd.DataFrame:
    """Return the numbers behind :func:`draw_reduction`, counted from 1 as it counts them."""
    visits = {part: t for t, part in enumerate(_closed(shown), 1)}
    rows = [
        {
            "part": part + 1,
            "elements": [n for n, a in enumerate(sent, 1) if a[1] == part],
            "held": [n for n, a in enumerate(sent, 1) if a[1] == part and a in held],
            "shown at visit": visits.get(part, "–"),
        }
        for part in sorted({part for _, part in sent})
    ]
    return pd.DataFrame(rows)


def _closed(shown: Elements) -> list[int]:
    return list(dict.fromkeys(part for _, part in shown))
