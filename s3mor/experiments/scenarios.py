"""How a user's stream is made for an experiment: as it comes, or with one thing changed."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from s3mor.algorithms.base import Algorithm
from s3mor.data import Dataset, Feed
from s3mor.data.chance import ORDER, VISITS, generator, uniform_p
from s3mor.data.clicks import MOST_P
from s3mor.experiments.setting import Setting
from s3mor.replay import Result, run
from s3mor.stream import Stream

SEED = 0  # of every stream
FOLLOWED = 40  # only so many of a user's visits are replayed, since some make a thousand


@dataclass(frozen=True)
class Scenario:
    """The stream as it comes. A subclass changes it, and its fields become columns of the rows."""

    def stream(self, source: Dataset | Feed | Stream, user: Any, setting: Setting) -> Stream:
        if isinstance(source, Stream):
            return source
        if isinstance(source, Feed):
            return source.stream(user)
        stream = source.stream(user, setting.visits // setting.burst, SEED)
        return in_bursts(stream, setting.burst, setting.gap)

    def setting_for_algorithms(self, source: Any, user: Any, setting: Setting) -> Setting:
        """Return the setting that the algorithms get. In `setting`, the visits are the true T."""
        return setting

    def run(self, algorithm: Algorithm, stream: Stream) -> Result:
        return run(algorithm, stream)

    def more_columns(self, source: Any, user: Any, result: Result) -> dict[str, Any]:
        """Return more columns for one run. They replace any of the same name."""
        return {}


def in_bursts(stream: Stream, burst: int, gap: int) -> Stream:
    """Turn each visit into `burst` of them, `gap` items apart, moved so that all bursts fit."""
    if burst == 1:
        return stream
    positions, span = stream.moments.astype(np.int64), (burst - 1) * gap + 1
    spare = len(stream) - span * len(positions)
    if spare < 0:
        raise ValueError(f"bursts of {burst} visits, {gap} apart, do not fit in {stream}")
    starts = positions * (spare + 1) // len(stream) + span * np.arange(len(positions))
    visits = np.zeros(len(stream), bool)
    visits[starts[:, None] + gap * np.arange(burst)] = True
    return stream.with_visits(visits)


@dataclass(frozen=True)
class Repeated(Scenario):
    """Each story comes `copies` times in a row, and p is scaled so that the largest is `top_p`."""

    copies: int
    top_p: float

    def stream(self, source: Any, user: Any, setting: Setting) -> Stream:
        once = super().stream(source, user, setting)
        stories = np.repeat(np.arange(len(once)), self.copies)
        p = np.round(once.p * self.top_p / once.p.max(), 6)
        visits = _counts((once.moments + 1) * self.copies - 1, len(stories))
        return Stream(once.topics[stories], p[stories], visits)


@dataclass(frozen=True)
class Replayed(Scenario):
    """A feed's user, with the order, the visits or the clicks perhaps replaced by the paper's."""

    order: str = "true order"  # or "shuffled"
    moments: str = "true visits"  # or "random visits"
    clicks: str = "estimated"  # or "uniform"

    def stream(self, source: Any, user: Any, setting: Setting) -> Stream:
        true = source.stream(user)
        items, moments = np.arange(len(true)), true.moments[:FOLLOWED]
        if self.order == "shuffled":
            items = generator(ORDER, user, SEED).permutation(len(true))
        if self.moments == "random visits":
            moments = generator(VISITS, user, SEED).permutation(len(true))[: len(moments)]
        p = uniform_p(len(true), user, SEED) if self.clicks == "uniform" else true.p
        times = {}
        if (self.order, self.moments) == ("true order", "true visits"):
            times = {"times": source.item_times, "visit_times": source.visit_times(user)[:FOLLOWED]}
        return Stream(true.topics[items], p[items], _counts(moments, len(true)), **times)


@dataclass(frozen=True)
class UpToLastVisit(Scenario):
    """A feed's user in true time, without the items that come after the last visit."""

    clicks: str

    def stream(self, source: Any, user: Any, setting: Setting) -> Stream:
        whole = Replayed(clicks=self.clicks).stream(source, user, setting)
        stop, visit_times = whole.moments[-1] + 1, source.visit_times(user)[:FOLLOWED]
        arrays = whole.topics[:stop], self.scaled(whole.p[:stop]), whole.visit_counts[:stop]
        return Stream(*arrays, times=source.item_times[:stop], visit_times=visit_times)

    def scaled(self, p: Any) -> Any:
        return p


@dataclass(frozen=True)
class Levelled(UpToLastVisit):
    """The same, with p scaled so that the user's likeliest item of all has `top_p`."""

    top_p: float

    def scaled(self, p: Any) -> Any:
        return np.round(p * self.top_p / MOST_P, 6)


@dataclass(frozen=True)
class ForecastBound(Scenario):
    """A user's visits in a feed's second half, with T′ as `margin` times those in the first."""

    margin: int

    def stream(self, source: Any, user: Any, setting: Setting) -> Stream:
        true = source.stream(user)
        return true.with_visits(_counts(true.moments[early_visits(source, user) :], len(true)))

    def setting_for_algorithms(self, source: Any, user: Any, setting: Setting) -> Setting:
        return replace(setting, visits=self.margin * early_visits(source, user), slack=0)

    def more_columns(self, source: Any, user: Any, result: Result) -> dict[str, float]:
        return {"max_visits": self.margin * early_visits(source, user)}


def early_visits(feed: Feed, user: Any) -> int:
    """Count a user's visits in the first half of the time that the feed's visits span."""
    first, last = feed.span
    return int(np.searchsorted(feed.visit_times(user), first + (last - first) // 2))


def _counts(moments: Any, length: int) -> Any:
    return np.bincount(moments.astype(np.intp), minlength=length)
