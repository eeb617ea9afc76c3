"""One look for all figures: each algorithm keeps its colour and marker in the whole book."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import seaborn as sns

# After the palette of Okabe and Ito, which colour-blind readers can tell apart.
STYLES = {
    "LMGreedy": ("#000000", "o"),
    "Storm(T)": ("#56B4E9", "^"),
    "Storm(T′)": ("#1F3A93", "v"),
    "Storm++": ("#009E73", "D"),
    "Sieve++": ("#E69F00", "s"),
    "Preemption": ("#CC79A7", "P"),
    "Ladder++": ("#C1121F", "X"),
    "Shortlist": ("#8E44AD", "p"),
    "Likeliest": ("#5F6B73", "8"),
    "Newest": ("#B5A48B", ">"),
    "Sieve++, reminded": ("#A85A00", "H"),
}
STYLES["Storm"] = STYLES["Storm(T′)"]
# The stored rows say "(2k)", which reads as 2,000.
SPELT_OUT = {f"{name} (2k)": f"{name}, 2 slates" for name in ("Ladder++", "Shortlist")}
for _stored, _spelt in SPELT_OUT.items():
    STYLES[_stored] = STYLES[_spelt] = STYLES[_stored.removesuffix(" (2k)")]
# For any other name. Five colours and four markers make twenty different pairs.
SPARE_COLOURS = ["#D55E00", "#882255", "#A6A000", "#00778B", "#8C6D31"]
SPARE_MARKERS = ["*", "h", "d", "<"]
# Lines that lie close together differ in their dashes too.
DASHES = {"Storm(T)": (0, (4, 1.5)), "Storm(T′)": (0, (1, 1.2)), "Preemption": (0, (5, 1, 1, 1))}
NARROW = 5.4  # inches, at which a single panel can be read on a phone
GREY = "#A0A0A0"
REAL_FONTS = {"pdf.fonttype": 42, "ps.fonttype": 42}  # many venues refuse the default, Type 3


def use_style() -> None:
    """Give matplotlib the book's look, for all the figures that follow. PDFs embed real fonts."""
    sns.set_theme(
        context="notebook",
        style="whitegrid",
        font="DejaVu Sans",  # it ships with matplotlib, and has the prime and the Greek letters
        rc={
            "figure.figsize": (6.4, 4),
            "figure.dpi": 110,
            "figure.constrained_layout.use": True,
            "figure.constrained_layout.h_pad": 0.08,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "grid.color": "#E6E6E6",
            "legend.frameon": False,
            **REAL_FONTS,
        },
    )


def looks(names: Iterable[str]) -> tuple[dict[str, str], dict[str, str]]:
    """Return the colours and the markers of the algorithms, as seaborn's `palette` and `markers`.

    A name that is not the book's gets a spare colour and marker.
    """
    spare = zip(cycle(SPARE_COLOURS), cycle(SPARE_MARKERS))
    styles = {n: STYLES.get(n) or next(spare) for n in dict.fromkeys(names)}
    return {n: s[0] for n, s in styles.items()}, {n: s[1] for n, s in styles.items()}


def line_looks(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Return, for each algorithm, the keywords that make matplotlib draw its line."""
    colours, markers = looks(names)
    return {
        name: {"color": colour, "marker": markers[name], "markeredgewidth": 0}
        | ({"markersize": 10} if markers[name] == "*" else {})
        | ({"linestyle": DASHES[name], "zorder": 2.1} if name in DASHES else {})
        for name, colour in colours.items()
    }
