"""Watch the package's Ladder++ at work, for its proof. Also the figure of duplicates."""

import inspect
import math
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd

import s3mor
from s3mor.algorithms.ladderplusplus import Pool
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
    climb: list[float]  # the gain given S, and then that given each S + P(θ) that was tried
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


class Logged(s3mor.Objective):
    """An objective that notes in `log` each gain that it, or one of its copies, returns."""

    def __init__(self, state: s3mor.Objective, log: Callable[[float], None]) -> None:
        self.state, self.log = state, log

    def gain(self, item: s3mor.Item) -> float:
        self.log(gain := self.state.gain(item))
        return gain

    def add(self, item: s3mor.Item) -> None:
        self.state.add(item)

    def copy(self) -> "Logged":
        return Logged(self.state.copy(), self.log)


class WatchedLadder(s3mor.LadderPlusPlus):
    """Ladder++, with its pool in sight. Since it has a step of its own, no item is skipped."""

    def on_item(self, item: s3mor.Item) -> None:
        super().on_item(item)

    @property
    def pool(self) -> Pool:
        return self._pools[-1]


class Trace:
    """The offers and visits of `LadderPlusPlus(k, memory, objective)` on a short stream."""

    def __init__(
        self, stream: s3mor.Stream, k: int, memory: int, objective: s3mor.Objective | None = None
    ) -> None:
        self.stream, self.k, self.memory = stream, k, memory
        self.options = {"objective": objective}
        self.offers: list[Offer] = []
        self.visits: list[Visit] = []
        self.events: list[Offer | Visit] = []
        self._copies: dict[s3mor.Item, Copy] = {}  # the latest of each item
        self._algorithm = algorithm = WatchedLadder(k, memory, objective=objective)
        self._states = [algorithm.shown.copy()]
        self._on_shown = algorithm.on_shown
        vars(algorithm.pool)["offer"], vars(algorithm)["on_shown"] = self._offer, self._visit
        for item, visits in zip(stream, stream.visit_counts, strict=True):
            algorithm.add(item.id, item.topics, item.p)
            for _ in range(visits):
                algorithm.visit()
        self.gains = [list(visit.picks.values()) for visit in self.visits]
        self.slates = [[copy.item.position for copy in visit.picks] for visit in self.visits]
        self.coverage = sum(map(sum, self.gains))

    def rung(self, score: float) -> float:
        """Return the largest power of two that does not exceed the score."""
        return math.ldexp(0.5, math.frexp(score)[1])

    def given(self, visits: int | None = None, copies: Any = ()) -> s3mor.Objective:
        """Return the objective, given so many slates (by default, all) and some more copies."""
        return self._states[-1 if visits is None else visits].plus(copy.item for copy in copies)

    def _pool(self) -> list[Copy]:
        return [self._copies[item] for item in self._algorithm.pool.items]

    def _offer(self, item: s3mor.Item, shown: s3mor.Objective) -> None:
        pool, before, again = self._algorithm.pool, self._pool(), item in self._copies
        low, climb = pool.low, list[float]()
        pool.tiers.clear()  # or its cache would answer, and not the objective that keeps the log
        Pool.offer(pool, item, Logged(shown, climb.append))
        self._copies[item] = copy = Copy(item, climb[-1], len(self.visits))
        self.offers.append(Offer(copy, again, low, climb, before, self._pool()))
        self.events.append(self.offers[-1])

    def _visit(self, slate: list[s3mor.Item]) -> None:
        visit, state = Visit(), self.given()
        for item in slate:
            visit.picks[self._copies[item]] = state.gain(item)
            state.add(item)
        visit.pool = [copy for copy in self._pool() if copy not in visit.picks]
        self._states.append(state)
        self.visits.append(visit)
        self.events.append(visit)
        self._on_shown(slate)


def the_real_step() -> str:
    """Return the source of the package's own offer, as a block of Markdown."""
    return f"```python\n{textwrap.dedent(inspect.getsource(Pool.offer))}```"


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
