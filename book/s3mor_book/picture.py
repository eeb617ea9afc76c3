"""The picture of the problem: real runs of Likeliest and LMGreedy, with a column for each visit."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files

from s3mor import Algorithm, Likeliest, LMGreedy, Rules

COLOURS = {"sport": "#2FB98F", "money": "#E69F00", "science": "#56B4E9", "art": "#CC79A7"}

Story = tuple[str, str, float]  # its name, its one topic, and its click probability


class ProblemPicture:
    """What arrives, what two algorithms show, and how likely each topic then is to be covered."""

    def __init__(self, days: Sequence[Sequence[Story]], k: int) -> None:
        once = Rules(repeats=False)
        likeliest, few = _run(Likeliest(k, rules=once), days)
        greedy, many = _run(LMGreedy(k, rules=once), days)
        self._visits = len(days)
        self._rows = {
            "Items arrive, each with a topic (its colour) and a click probability.": [
                _chips(stories) for stories in days
            ],
            f"Showing the {k} likeliest clicks covers {few:.1f} topics.": likeliest,
            f"Showing the {k} that add the most covers {many:.1f} topics.": greedy,
        }

    def __repr__(self) -> str:
        return " ".join(self._rows)

    def _repr_html_(self) -> str:
        times = "".join(f"<div>visit {t + 1}</div>" for t in range(self._visits))
        body = "".join(
            f'<div class="problem-heading">{heading}</div>{"".join(cells)}'
            for heading, cells in self._rows.items()
        )
        style = files("s3mor_book").joinpath("picture.css").read_text("utf-8")
        return (
            f'<style>{style}</style><div class="problem-picture" role="img" '
            f'aria-label="{self!r}">{body}<div class="problem-time">{times}</div></div>'
        )


def _run(algorithm: Algorithm, days: Sequence[Sequence[Story]]) -> tuple[list[str], float]:
    """Return a row of slates and a row of bars, and the expected coverage at the end."""
    slates, bars, uncovered = [], [], dict.fromkeys(COLOURS, 1.0)
    for stories in days:
        for story in stories:
            algorithm.add(story, *story[1:])
        shown = algorithm.visit()
        for _, topic, p in shown:
            uncovered[topic] *= 1 - p
        slates.append(_chips(shown))
        bars.append(_bars(uncovered))
    return slates + bars, sum(1 - chance for chance in uncovered.values())


def _chips(stories: Iterable[Story]) -> str:
    chips = (
        f'<span style="background:{COLOURS[topic]}">{escape(name)} <b>{p}</b></span>'
        for name, topic, p in stories
    )
    return f'<div class="problem-stories">{"".join(chips)}</div>'


def _bars(uncovered: dict[str, float]) -> str:
    bars = (
        f'<span style="--colour:{COLOURS[topic]};--covered:{1 - chance:.0%}">{topic}</span>'
        for topic, chance in uncovered.items()
    )
    return f'<div class="problem-topics">{"".join(bars)}</div>'
