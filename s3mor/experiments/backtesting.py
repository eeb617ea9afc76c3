"""Replay a log's visits to policies, and count the real clicks on their slates."""

from collections.abc import Callable, Iterable, Mapping
from datetime import timedelta
from functools import cache, partial
from itertools import filterfalse, islice, repeat
from typing import Any

import numpy as np
import pandas as pd

from s3mor import _validate
from s3mor.data import Feed, load_feed
from s3mor.experiments.candidates import Backlog, ClickLog, ImpressionLog
from s3mor.experiments.workers import parallel_map
from s3mor.reranker import Reranker

COLUMNS = ["user", "policy", "topics", "clicks", "predicted_clicks"]
TOP_K = "top k"
RERANKERS = {  # each default re-ranker's click weight, and whether it gets feedback
    f"weight {weight:g}{suffix}": (weight, feedback)
    for feedback, suffix in [(False, ""), (True, ", feedback")]
    for weight in (0, 0.5, 1, 2)
}

Policies = Mapping[str, Callable[[], Any]]
Candidate = tuple[Any, frozenset[Any], float]


class TopK:
    """Show the k candidates of highest p, which come first."""

    def __init__(self, k: int) -> None:
        self.k = k

    def rerank(self, candidates: list[Candidate]) -> list[Any]:
        return [id for id, _, _ in candidates[: self.k]]


def default_candidates(k: int) -> int:
    return max(30, 3 * k)


def default_policies(k: int) -> Policies:
    """Return the top k by p, and the re-ranker at each weight, without feedback and with it."""
    rerankers = {name: partial(Reranker, k, *how) for name, how in RERANKERS.items()}
    return {TOP_K: partial(TopK, k), **rerankers}


def backtest(
    feed: Feed | str,
    k: int = 10,
    *,
    max_age: timedelta | None = None,
    users: int | Iterable[Any] = 1000,
    policies: Policies | None = None,
    candidates: int | None = None,
    window: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Replay each user's visits to each policy, and count what they really clicked on its slates.

    At each visit, a policy gets the items of highest p, in that order, and the newest first among
    equals. Left out are those that it has shown, and those that the user clicked in earlier visits.
    An item of its slate counts as clicked if the user clicked it in this visit.

    Unless the items have their own p, it comes from what happened strictly before the visit began.

    - In a log of clicks, p is the share of recent visits, by anyone, that clicked the item. Any
      item within the age limit can be a candidate, if it arrived strictly before the visit.
    - In a log of impressions, p is (the item's clicks + 10 m) / (its impressions + 10), where m is
      the overall click rate. The rows of one item in one visit are one impression. Only what the
      site showed in this visit can be a candidate.

    This assumes that users would have clicked the same items, had they seen the policy's slate.

    Parameters
    ----------
    feed
        A feed from :func:`s3mor.read_feed`, or a name for :func:`~s3mor.data.load_feed`.
    k
        The most items that one visit shows. At least 1% of the visits must have more candidates.
    max_age
        The age limit, as a timedelta. A log of impressions takes none.
    users
        How many users to draw at random, or a list of their ids.
    policies
        For each name, a function that returns a new policy. A policy has a method ``rerank``, which
        takes a list of (id, topics, p) and returns at most k of the ids. If its attribute
        ``feedback`` is true, it gets ``record_click(id, topics)`` for each click on its slate.
        These replace the defaults: ``"top k"`` by p, and :class:`s3mor.Reranker` as ``"weight 0"``,
        0.5, 1 and 2, and as ``"weight 0, feedback"`` and so on. Two calls with the same `users`
        meet the same visits, so their rows can be joined with ``pandas.concat``.
    candidates
        How many items a policy gets at each visit. By default 30, or 3k if that is more.
    window
        How many visits are recent, in a log of clicks. By default the last 1,000, but none older
        than a third of the age limit.
    progress
        Whether to show a progress bar.

    Returns
    -------
    pandas.DataFrame
        With a row for each ``user`` and ``policy``. ``topics`` counts the distinct topics of the
        ``clicks``. ``predicted_clicks`` is the sum of p over all that was shown, so it is near
        ``clicks`` on average if p is calibrated.

    Examples
    --------
    >>> import s3mor
    >>> mine = {"mine": lambda: s3mor.Reranker(5, click_weight=0.25)}
    >>> backtest("movielens", k=5, users=3, policies=mine).columns.tolist()
    ['user', 'policy', 'topics', 'clicks', 'predicted_clicks']
    """
    k = _validate.positive_integer("k", k)
    policies = default_policies(k) if policies is None else _checked_policies(policies)
    if isinstance(feed, str):
        feed = load_feed(feed)
    _validate.instance("feed", feed, Feed, "a feed, as from s3mor.read_feed")
    chosen = _chosen_users(feed, users)
    replay = Replay(feed, k, max_age, candidates, window)
    done = parallel_map(partial(replay.rows_of, policies=policies), chosen, progress=progress)
    return pd.DataFrame([row for rows in done for row in rows], columns=COLUMNS)


class Trial:
    """One policy with one user, and its counts so far."""

    def __init__(self, name: str, policy: Any) -> None:
        self.who, self.policy = f"the policy {name!r}", policy
        self.feedback = getattr(policy, "feedback", False)
        for method in ["rerank", "record_click"] if self.feedback else ["rerank"]:
            if not callable(getattr(policy, method, None)):
                raise TypeError(f"{self.who} is {policy!r}, which has no method {method}")
        self.left_out: set[int] = set()  # the items shown, or clicked in earlier visits
        self.backlog = Backlog()
        self.topics: set[Any] = set()
        self.clicks, self.predicted_clicks = 0, 0.0

    def candidates(self, count: int, likeliest: dict[int, float], oldest: int) -> dict[int, float]:
        """Return the likeliest items that are left, and after them the best of the backlog."""
        left = filterfalse(self.left_out.__contains__, likeliest)
        found = {item: likeliest[item] for item in islice(left, count)}
        if len(found) < count:
            rest = self.backlog.best(count, lambda i: i >= oldest and i not in self.left_out)
            found |= islice(((i, p) for i, p in rest.items() if i not in found), count - len(found))
        return found

    def serve(self, offered: dict[int, Candidate], k: int, clicked: set[int]) -> None:
        """Ask the policy for a slate, and count the clicks on it."""
        answer = self.policy.rerank(list(offered.values()))
        if isinstance(answer, str) or not isinstance(answer, Iterable):
            raise TypeError(f"{self.who} must return a list of ids, not {answer!r}")
        ids, item_of = list(answer), {id: item for item, (id, _, _) in offered.items()}
        try:
            slate = [item_of.pop(id) for id in ids]
        except (KeyError, TypeError):
            message = f"{self.who} must return ids of its candidates, each once, not {ids}"
            raise ValueError(message) from None
        if len(slate) > k:
            raise ValueError(f"{self.who} showed {len(slate)} items, but the backtest has k={k}")
        for item in slate:
            id, topics, p = offered[item]
            self.predicted_clicks += p
            if item in clicked:
                self.clicks += 1
                self.topics |= topics
                if self.feedback:
                    self.policy.record_click(id, topics)
        self.left_out.update(slate, clicked)


class Replay:
    """A feed, made ready to take one user after another through their visits."""

    def __init__(
        self, feed: Feed, k: int, max_age: object, candidates: Any = None, window: Any = None
    ) -> None:
        candidates = default_candidates(k) if candidates is None else candidates
        self.candidates = _validate.positive_integer("candidates", candidates)
        self.feed, self.k, self.log = feed, k, _log_of(feed, max_age, window)
        # At least 1% of the visits have so many candidates.
        most = min(int(-np.quantile(-self.log.on_offer, 0.01, method="lower")), self.candidates)
        if most <= k:
            advice = f"Use a smaller -k (k= in Python), of at most {most - 1}"
            if most <= 1:
                advice = "No smaller -k helps: check the times and --gap"
            raise ValueError(
                f"under 1% of the visits have more than k = {k} candidates, so all policies would "
                f"show the same items. {advice}{', or raise --max-age' if max_age else ''}."
            )
        ids = feed.items.ids
        self.about = cache(lambda item: (ids[item], frozenset(feed.items[item].topics)))

    def rows_of(self, user: Any, policies: Policies) -> list[tuple[Any, ...]]:
        """Return the user's row for each policy."""
        actions, log, arrived = self.feed.actions, self.log, 0
        trials = {name: Trial(name, make()) for name, make in policies.items()}
        for visit in actions.visits_of(self.feed.number(user)):
            own = slice(actions.starts[visit], actions.starts[visit + 1])
            clicked = set(actions.item[own][actions.clicked[own]].tolist())
            likeliest, oldest = log.likeliest(visit), int(log.oldest[visit])
            start, arrived = max(arrived, oldest), int(log.arrived[visit])
            p, items = self._arrivals(start, arrived)
            for trial in trials.values():
                trial.backlog.add(zip(p, items, strict=False))
                found = trial.candidates(self.candidates, likeliest, oldest)
                trial.serve({i: (*self.about(i), found[i]) for i in found}, self.k, clicked)
        return [(user, n, len(t.topics), t.clicks, t.predicted_clicks) for n, t in trials.items()]

    def _arrivals(self, start: int, stop: int) -> tuple[Iterable[float], Iterable[int]]:
        """Return these items as a run for a backlog. With no p of their own, they have 0 there."""
        if not self.feed.has_own_p:
            return repeat(-0.0), range(1 - stop, 1 - start)
        items = start + np.argsort(self.feed.items.p[start:stop], kind="stable")[::-1]
        return (-self.feed.items.p[items]).data, (-items).data


def _log_of(feed: Feed, max_age: object, window: Any) -> ClickLog | ImpressionLog:
    if not (feed.actions.item >= 0).any():
        raise ValueError(
            "a backtest needs to know what was clicked, but no action of this log names one of the "
            "items. Name the columns of their ids with --id and --item (id=, item= in Python)."
        )
    if feed.hindsight:
        raise ValueError(feed.hindsight)
    if feed.actions.impressions:
        if max_age is not None or window is not None:
            raise ValueError(
                "a log of impressions takes no max_age and no window: the candidates are what the "
                "site showed, and p is their click rate so far"
            )
        return ImpressionLog(feed)
    if not isinstance(max_age, timedelta | np.timedelta64 | None):
        raise TypeError(f"max_age must be a timedelta or None, not {max_age!r}")
    if window is not None:
        window = _validate.positive_integer("window", window)
    return ClickLog(feed, max_age, window)


def _chosen_users(feed: Feed, users: Any) -> list[Any]:
    if isinstance(users, str) or not isinstance(users, Iterable):
        chosen = feed.sample(_validate.positive_integer("users", users))
    else:
        chosen = [feed.users[feed.number(user)] for user in users]
    if not chosen or len(set(chosen)) < len(chosen):
        raise ValueError("users must list one user or more, each once")
    return chosen


def _checked_policies(policies: Any) -> Policies:
    if not (isinstance(policies, Mapping) and policies and all(map(callable, policies.values()))):
        raise TypeError(
            "policies must give for each name a function that makes a new policy, as in "
            f"{{'mine': lambda: Reranker(10)}}, not {policies!r}"
        )
    return policies
