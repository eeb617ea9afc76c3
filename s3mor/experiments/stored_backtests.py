"""The backtests that the book stores: which users of which feeds, and which policies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache, partial
from typing import Any, NamedTuple

import pandas as pd

from s3mor.data import Feed
from s3mor.experiments.backtesting import COLUMNS, Policies, Replay, default_policies
from s3mor.experiments.experiment import Study
from s3mor.experiments.rivals import MMR, Cap, MostTopics
from s3mor.experiments.setting import Factory, Setting
from s3mor.reranker import Reranker


class Plan(NamedTuple):
    users: int  # each with five visits or more
    most_visits: int
    slate_sizes: Sequence[int]
    max_age: timedelta | None = None


PLANS = {
    "globo": Plan(1500, 10, [5, 10], timedelta(hours=24)),
    "kuairand": Plan(2000, 40, [1]),  # a visit has few videos to choose from
    "travel": Plan(2000, 40, [5], timedelta(days=7)),
    "movielens": Plan(3, 10, [5]),  # it needs no download, so its rows can always be checked
}


def policies(k: int) -> Policies:
    rivals: dict[str, Any] = {f"MMR {d:g}": partial(MMR, k, d) for d in (0.01, 0.03, 0.1, 0.3)}
    rivals |= {f"cap {most}": partial(Cap, k, most) for most in (2, 1)}
    rivals["p × topics"] = partial(MostTopics, k)
    # With so large a weight, topics matter only among candidates of equal p.
    return {**default_policies(k), **rivals, "ties only": partial(Reranker, k, click_weight=1e9)}


def _users(feed: Feed) -> list[Any]:
    plan = PLANS[feed.name]
    return feed.sample(plan.users, least=5, most=plan.most_visits)


@cache
def _replay(feed: Feed, k: int) -> Replay:
    return Replay(feed, k, PLANS[feed.name].max_age)


def _rows_of(feed: Feed, user: Any) -> pd.DataFrame:
    rows = [
        (feed.name, k, *row)
        for k in PLANS[feed.name].slate_sizes
        for row in _replay(feed, k).rows_of(user, policies(k))
    ]
    return pd.DataFrame(rows, columns=["dataset", "k", *COLUMNS]).round(4)


@dataclass(frozen=True, kw_only=True)
class Backtests(Study):
    """A study that has the plans above, in place of settings and algorithms."""

    settings: Sequence[Setting] = ()
    algorithms: Mapping[str, Factory] = field(default_factory=dict)

    def __post_init__(self) -> None:
        pass


BACKTESTS = Backtests(only=list(PLANS), leaves_out=(), readers=_users, replay=_rows_of, users=2000)
