"""Print the re-ranker's speed beside pyversity's MMR, its state's size, and a backtest's growth.

The requests are those of a backtest on Globo, or on MovieLens where Globo is not at hand.
"""

import json
import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any

import numpy as np
from pyversity import diversify

import s3mor
from s3mor.data import Feed, installed_feeds, load_feed
from s3mor.experiments import backtest

K, USERS = 10, 100
NAME = "globo" if "globo" in installed_feeds() else "movielens"
MAX_AGE = timedelta(hours=24) if NAME == "globo" else None


def recorded_requests(feed: Feed) -> tuple[list[tuple[str, str]], list[int]]:
    """Return each request's candidates and state as JSON, and each user's last state's bytes."""
    requests, rerankers = [], []

    class Recording(s3mor.Reranker):
        def rerank(self, candidates: Any) -> Any:
            if len(candidates) == 30:
                rows = [[id, sorted(topics), p] for id, topics, p in candidates]
                requests.append((json.dumps(rows), json.dumps(self.state)))
            return super().rerank(candidates)

    def make() -> Recording:
        rerankers.append(Recording(K))
        return rerankers[-1]

    users = feed.sample(USERS, least=10, most=10)
    backtest(feed, K, max_age=MAX_AGE, users=users, policies={"recording": make})
    return requests, [len(json.dumps(reranker.state)) for reranker in rerankers]


def mmr(candidates: list[Any]) -> list[Any]:
    column: dict[Any, int] = {}
    cells = [
        (row, column.setdefault(topic, len(column)))
        for row, (_, topics, _) in enumerate(candidates)
        for topic in topics
    ]
    matrix = np.zeros((len(candidates), len(column)), np.float32)
    matrix[tuple(zip(*cells, strict=True))] = 1
    p = np.array([p for _, _, p in candidates])
    picks = diversify(matrix, p, K, strategy="mmr", diversity=0.03).indices
    return [candidates[i][0] for i in picks]


def whole_request(candidates: str, state: str) -> tuple[str, str]:
    reranker = s3mor.Reranker(K, state=json.loads(state))
    slate = reranker.rerank(json.loads(candidates))
    return json.dumps(slate), json.dumps(reranker.state)


def microseconds(work: Callable[..., object], arguments: list[Any]) -> float:
    start = time.process_time()
    for each in arguments:
        work(*each)
    return 1e6 * (time.process_time() - start) / len(arguments)


def requests(feed: Feed) -> None:
    texts, sizes = recorded_requests(feed)
    lists = [json.loads(candidates) for candidates, _ in texts]
    rounds = []
    for _ in range(5):
        ready = [s3mor.Reranker(K, state=json.loads(state)) for _, state in texts]
        theirs = microseconds(mmr, [[candidates] for candidates in lists])
        ours = microseconds(s3mor.Reranker.rerank, list(zip(ready, lists, strict=True)))
        rounds.append([theirs, ours, microseconds(whole_request, texts)])
    theirs, ours, whole = np.min(rounds, axis=0)
    print(f"{len(texts):,} requests on {feed.title}, with 30 candidates and k = {K}")
    print(f"pyversity's MMR, with its matrix {theirs:6.0f} µs")
    print(f"rerank                           {ours:6.0f} µs, {ours / theirs:.2f} of MMR (limit 1)")
    print(
        f"a request, from JSON to JSON     {whole:6.0f} µs, {whole / theirs:.2f} of MMR (limit 2)"
    )
    print(f"The state after ten visits is at most {max(sizes):,} bytes (limit 3,000)")


def repeated(feed: Feed, times: int) -> Feed:
    """Return a stand-in for a longer log: this one several times, with new users and items."""
    actions, items = feed.actions, len(feed.items)
    copies = np.arange(times)[:, None]
    shifts = copies * (np.ptp(actions.time) + np.timedelta64(2, "D"))
    return Feed(
        feed.items.topics[np.tile(np.arange(items), times)],
        (feed.item_times + shifts).ravel(),
        (actions.user() + copies * len(feed.users)).ravel(),
        (actions.time + shifts).ravel(),
        action_items=np.where(actions.item < 0, -1, actions.item + copies * items).ravel(),
    )


def growth(feed: Feed) -> None:
    print("A backtest of one user in 200, on the log and on a stand-in that repeats it")
    took = []
    for times in 1, 10:
        longer, start = repeated(feed, times), time.process_time()
        backtest(longer, K, max_age=MAX_AGE, users=len(longer.users) // 200)
        took.append(time.process_time() - start)
        print(f"{len(longer.actions.time):>10,} actions {took[-1]:6.1f} s")
    print(f"Ten times the log takes {took[1] / took[0]:.1f} times as long")


if __name__ == "__main__":
    requests(load_feed(NAME))
    print()
    growth(load_feed(NAME))
