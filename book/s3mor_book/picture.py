"""The picture of the problem: a short run of the real Ladder++, with a column for each visit."""

import copy
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files

from s3mor.algorithms.ladderplusplus import LadderPlusPlus

COLOURS = {"sport": "#009E73", "money": "#E69F00", "science": "#56B4E9", "art": "#CC79A7"}

Story = tuple[str, str, float]  # its name, its one topic, and the chance of a click


class ProblemPicture:
    """What arrives, what is kept, what is shown, and how likely each topic is to be covered."""

    def __init__(self, days: Sequence[Sequence[Story]], k: int, memory: int) -> None:
        ladder, uncovered = LadderPlusPlus(k, memory), dict.fromkeys(COLOURS, 1.0)
        self._k, self._memory, self._columns = k, memory, []
        so_far = [story for stories in days for story in stories]
        for stories in days:
            for story in stories:
                ladder.add(story, *story[1:])
            asked = copy.deepcopy(ladder)
            asked.k = memory  # a slate of that size is the whole pool
            held = set(asked.visit())
            kept, shown = [story for story in so_far if story in held], ladder.visit()
            for _, topic, p in shown:
                uncovered[topic] *= 1 - p
            self._columns.append((_chips(stories), _chips(kept), _chips(shown), _bars(uncovered)))

    def __repr__(self) -> str:
        return f"<The problem in {len(self._columns)} visits>"

    def _repr_html_(self) -> str:
        headings = [
            "Stories stream past. Each colour is a topic.",
            f"A small memory keeps {self._memory}.",
            f"The reader visits, and is shown {self._k}.",
            "The chance that a click has covered each topic grows.",
        ]
        times = "".join(f"<div>visit {t + 1}</div>" for t in range(len(self._columns)))
        body = "".join(
            f'<div class="problem-heading">{heading}</div>{"".join(cells)}'
            for heading, cells in zip(headings, zip(*self._columns, strict=True), strict=True)
        )
        style = files("s3mor_book").joinpath("picture.css").read_text("utf-8")
        return (
            f'<style>{style}</style><div class="problem-picture" role="img" '
            f'aria-label="{" ".join(headings)}">{body}<div class="problem-time">{times}</div></div>'
        )


def _chips(stories: Iterable[Story]) -> str:
    chips = (f'<span style="background:{COLOURS[s[1]]}">{escape(s[0])}</span>' for s in stories)
    return f'<div class="problem-stories">{"".join(chips)}</div>'


def _bars(uncovered: dict[str, float]) -> str:
    bars = (
        f'<span style="--colour:{COLOURS[topic]};--covered:{1 - chance:.0%}">{topic}</span>'
        for topic, chance in uncovered.items()
    )
    return f'<div class="problem-topics">{"".join(bars)}</div>'
