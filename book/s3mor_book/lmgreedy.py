"""The picture of why no randomized algorithm beats a half."""

import matplotlib.pyplot as plt
import pandas as pd

LINES = {
    "offline": ("offline: shows the drawn items", "#6B6B6B"),
    "online": ("online: cannot know the draw", "black"),
}


def draw_phases(curves: pd.DataFrame) -> None:
    """Draw the share of the topics that is covered after each phase, offline and online."""
    _, axes = plt.subplots(figsize=(5.4, 3.4))
    for column, (label, colour) in LINES.items():
        end = curves[column].iloc[-1]
        axes.plot(curves[column], color=colour, linewidth=2.2)
        axes.text(curves.index[-1], end + 0.025, f"{label} ({end:.2f})", ha="right", color=colour)
    axes.axhline(0.5, color="#6B6B6B", linestyle="--", linewidth=1)
    axes.set_yticks([0, 0.5, 1], ["0", "1/2", "1"])
    axes.set(xlabel="phases", ylabel="share of the topics covered")
    axes.set(xlim=(0, curves.index[-1]), ylim=(0, 1.12))
    axes.grid(False)
