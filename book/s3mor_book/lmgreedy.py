"""The picture of the stream that holds a randomized algorithm to a half."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.patches import Patch, Rectangle

from s3mor import Item

FILLS = {
    "covered in phase 1": "#9ECAE1",
    "covered in phase 2": "#E69F00",
    "covered twice": "#8C2D04",
}
DRAWN: dict[str, Any] = {"fc": "none", "ec": "#555555", "hatch": "////", "lw": 0}


def draw_phases(picks: Mapping[str, Sequence[Item]], drawn: Sequence[Item], k: int = 1) -> None:
    """Draw each player's picks after each of two phases. The second phase has one visit."""
    gone = {x for item in drawn[:-k] for x, _ in item.topics}
    width, height = len(gone) + len(drawn[-1].topics), len(drawn[0].topics)
    gaps = {"wspace": 0.1, "hspace": 0.1}
    figure, panels = plt.subplots(len(picks), 2, figsize=(5.6, 3.6), gridspec_kw=gaps)
    for (left, right), (name, items) in zip(panels, picks.items(), strict=True):
        first = {c for item in items[:-k] for c in item.topics}
        last = {c for item in items[-k:] for c in item.topics}
        early, late, twice = FILLS.values()
        for x in range(width):
            for y in range(height):
                before = early if (x, y) in first else "#EEEEEE"
                after = (twice if (x, y) in first else late) if (x, y) in last else before
                left.add_patch(Rectangle((x + 0.12, y), 0.76, 1, fc=before, ec="white", lw=0.4))
                right.add_patch(Rectangle((x, y + 0.12), 1, 0.76, fc=after, ec="white", lw=0.4))
                if x in gone:
                    right.add_patch(Rectangle((x, y), 1, 1, **DRAWN))
        for phase, (axes, covered) in enumerate([(left, first), (right, first | last)], 1):
            axes.set_title(f"{name}, phase {phase}\n{len(covered)} topics")
            axes.set(xlim=(0, width), ylim=(height, 0), aspect="equal")
            axes.set_axis_off()
    keys = [Patch(facecolor=fill, label=label) for label, fill in FILLS.items()]
    keys.append(Patch(label="drawn, never sent again", **DRAWN))
    figure.legend(handles=keys, loc="outside lower center", ncols=2)
