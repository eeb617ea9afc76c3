"""Watch a plain Ladder++ at work, for its proof. Also the figure of repeats."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd

import s3mor
from s3mor.data import title
from s3mor.plots import looks
from s3mor.plots.lines import label_lines


@dataclass(frozen=True, eq=False)
class Copy:
    """What one offer of an item made, after `visits` visits. No two copies are equal."""

    item: s3mor.Item
    score: float
    visits: int


@dataclass(frozen=True)
class Offer:
    """An item arrived, or was offered `again`. It found the pool `before`, and left `pool`."""

    copy: Copy
    again: bool
    low: float  # the lowest score if the pool was full, and otherwise 0
    climb: list[tuple[float, float]]  # each θ, with the gain given S + P(θ)
    before: list[Copy]
    pool: list[Copy]

    @property
    def taken(self) -> bool:
        return self.copy in self.pool

    @property
    def dropped(self) -> Copy | None:
        return next((copy for copy in self.before if copy not in self.pool), None)


@dataclass
class Visit:
    """The picks with their gains, and the `pool` that they left, before they are offered again."""

    picks: dict[Copy, float] = field(default_factory=dict)
    pool: list[Copy] = field(default_factory=list)


class Trace:
    """The offers and visits of `kind(k, memory, **options)` on a short stream.

    `kind` is a class like the chapter's. Its `pool` maps items to scores, it has the methods `rung`
    and `gain`, and every offer goes through `on_item`. It takes all the decisions.
    """

    def __init__(
        self, kind: Any, stream: s3mor.Stream, k: int, memory: int, **options: Any
    ) -> None:
        self.stream, self.k, self.memory, self.options = stream, k, memory, options
        self.offers: list[Offer] = []
        self.visits: list[Visit] = []
        self.events: list[Offer | Visit] = []
        self._algorithm = algorithm = kind(k, memory, **options)
        self.rung, self._states = algorithm.rung, [algorithm.shown.copy()]
        self._pool: list[Copy] = []
        self._serving = False
        self._unwatched = algorithm.gain, algorithm.on_item, algorithm.on_visit
        algorithm.gain, algorithm.on_item, algorithm.on_visit = self._gain, self._offer, self._visit
        self._climb: list[tuple[float, float]] = []
        for item, visits in zip(stream, stream.visit_counts, strict=True):
            algorithm.add(item.id, item.topics, item.p)
            for _ in range(visits):
                algorithm.visit()
        self.gains = [list(visit.picks.values()) for visit in self.visits]
        self.slates = [[copy.item.position for copy in visit.picks] for visit in self.visits]
        self.coverage = sum(map(sum, self.gains))

    def given(self, visits: int | None = None, copies: Any = ()) -> s3mor.Objective:
        """Return the objective, given so many slates (by default, all) and some more copies."""
        state = self._states[-1 if visits is None else visits].copy()
        for copy in copies:
            state.add(copy.item)
        return state

    def _gain(self, item: s3mor.Item, theta: float) -> float:
        self._climb.append((theta, gain := self._unwatched[0](item, theta)))
        return float(gain)

    def _offer(self, item: s3mor.Item) -> None:
        before, self._climb = self._still_held(), []
        if self._serving and self.events[-1] is self.visits[-1]:
            self.visits[-1].pool = before
        low = min(copy.score for copy in before) if len(before) >= self.memory else 0.0
        self._unwatched[1](item)
        score = self._algorithm.pool.get(item, self._climb[-1][1] if self._climb else 0.0)
        copy = Copy(item, score, len(self.visits))
        self._pool = [*(other for other in before if other.item != item), copy]
        self._pool = self._still_held()
        self.offers.append(Offer(copy, self._serving, low, self._climb, before, self._pool))
        self.events.append(self.offers[-1])

    def _visit(self) -> list[s3mor.Item]:
        visit, state, copies = Visit(), self.given(), {copy.item: copy for copy in self._pool}
        self.visits.append(visit)
        self.events.append(visit)
        self._serving = True
        slate = list(self._unwatched[2]())
        self._serving = False
        if self.events[-1] is visit:  # nothing was offered again
            visit.pool = self._pool = self._still_held()
        for item in slate:
            visit.picks[copies[item]] = state.gain(item)
            state.add(item)
        self._states.append(state)
        return slate

    def _still_held(self) -> list[Copy]:
        return [copy for copy in self._pool if copy.item in self._algorithm.pool]


def height(theta: float) -> str:
    """Write a rung as a whole number or a fraction."""
    return str(Fraction(theta).limit_denominator(10**12))


def draw_repeats(shares: pd.DataFrame, dataset: str) -> None:
    """Draw the pools of two slates against the copies, for the lowest and the highest p."""
    palette, markers = looks(["Ladder++ (2k)", "Shortlist (2k)"])
    _, axes = plt.subplots(figsize=(5.8, 3.4))
    own = shares.xs(dataset)
    levels, copies = own.index.unique("top_p"), own.index.unique("copies")
    for name, colour in palette.items():
        for top_p, dashes in (levels.min(), "--"), (levels.max(), "-"):
            label = f"{name.removesuffix(' (2k)')}, p ≤ {top_p}"
            axes.plot(own[name][top_p], dashes, c=colour, marker=markers[name], label=label)
    axes.set(xscale="log", xlabel="copies of each story", ylabel="per cent of exact LMGreedy")
    axes.set_title(f"{title(dataset)}, with our duplicates")
    axes.set_xticks(copies, map(str, copies))
    axes.minorticks_off()
    label_lines(axes)
