"""What ``s3mor compare`` measures: one sweep of every algorithm, for each user of a feed."""

import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from s3mor.algorithms.base import Algorithm
from s3mor.data import Feed
from s3mor.experiments.experiment import Experiment
from s3mor.experiments.factories import EVERY
from s3mor.experiments.scenarios import Scenario
from s3mor.experiments.setting import Setting
from s3mor.experiments.sweeping import sweep
from s3mor.jit import on_compiling
from s3mor.objectives.coverage import ExpectedCoverage
from s3mor.replay import replay
from s3mor.reranker import Reranker
from s3mor.stream import Stream
from s3mor.theory.bound import upper_bound

COMPILING = "Compiling the algorithms. This takes up to a minute, but only the first time."
NAMES = ["LMGreedy", "Storm(T)", "Storm(T′)", "Storm++", "Sieve++", "Preemption", "Ladder++"]
NAMES += ["Shortlist", "Likeliest", "Newest", "Ladder++ (2k)", "Shortlist (2k)"]
COLUMNS = ["user", "algorithm", "coverage", "upper_bound", "share", "peak_items", "oracle_calls"]
COLUMNS += ["seconds", "note", "visits", "max_visits", "delta", "expected_clicks"]
SLATE_COLUMNS = ["user", "algorithm", "visit", "after", "time", "rank", "id", "position"]
RESULTS = ["coverage", "peak_items", "oracle_calls", "expected_clicks"]


def setting_for(visits: int, options: Namespace) -> Setting:
    """Derive what is not given: T′ = 2T and δ = ⌈T′/5⌉. The paper's two speed-ups are off."""
    bound = options.max_visits or 2 * visits
    if bound < visits:
        raise ValueError(f"--max-visits is {bound:,}, but there are {visits:,} visits")
    sizes = {"slack": bound - visits, "delta": options.delta or -(-bound // 5)}
    rules = {"max_age": options.max_age.limit, "repeats": not options.no_repeats}
    given: dict[str, Any] = {"k": options.k, "memory": options.memory or 0, **sizes, **rules}
    return Setting(visits=visits, exact=True, **given)


def measure(feed: Feed, users: list[Any], options: Namespace) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a row for each user and algorithm, and one for each item shown if those are saved."""
    visits = max(int(feed.visits[feed.number(user)]) for user in users)
    setting, algorithms, refused = setting_for(visits, options), {}, {}
    for name in NAMES:
        try:
            EVERY[name](setting)
            algorithms[name] = EVERY[name]
        except ValueError as error:  # a limit on size
            refused[name] = f"not run: {error}"
    _warm_up(setting)
    experiment = Experiment([setting], algorithms, scenarios=[AsAsked(options)])
    bar = sys.stderr.isatty()
    rows = sweep(experiment, datasets=feed, users=users, score_by=ExpectedCoverage(), progress=bar)

    every = pd.MultiIndex.from_product([users, NAMES], names=["user", "algorithm"])
    rows = rows.set_index(every.names).reindex(every).reset_index()
    rows["note"] = rows.note.fillna(rows.algorithm.map(refused))
    shown = [
        (row.user, row.algorithm, *shown)
        for row in rows.dropna(subset="slates").itertuples()
        for shown in row.slates
    ]
    rows["share"] = (rows.coverage / rows.upper_bound).round(6)
    counts = dict.fromkeys(["peak_items", "oracle_calls", "visits", "max_visits", "delta"], "Int64")
    return rows[COLUMNS].astype(counts), pd.DataFrame(shown, columns=SLATE_COLUMNS, dtype=object)


class AsAsked(Scenario):
    """Size the algorithms by each user's visits, time each run, and stop one that is too slow."""

    def __init__(self, options: Namespace) -> None:
        self.options, self.bound = options, lru_cache(1)(upper_bound)

    def setting_for_algorithms(self, source: Any, user: Any, setting: Setting) -> Setting:
        return setting_for(setting.visits, self.options)

    def run(self, algorithm: Algorithm, stream: Stream) -> Any:
        start, limit = time.perf_counter(), self.options.time_limit

        def watch() -> None:
            if time.perf_counter() - start > limit:
                raise TimeoutError(f"stopped after {limit} s; see --time-limit")

        try:
            result = vars(replay(algorithm.clone(), stream, watch))
            timing = {"seconds": round(time.perf_counter() - start, 6), "note": ""}
        except (TimeoutError, ValueError) as error:  # the second is a limit on size
            result = {"slates": [], "calls_by_visit": []} | dict.fromkeys(RESULTS, np.nan)
            timing = {"seconds": np.nan, "note": str(error)}
        return SimpleNamespace(**result, timing=timing, stream=stream)

    def more_columns(self, source: Any, user: Any, result: Any) -> dict[str, Any]:
        stream, options = result.stream, self.options
        setting = setting_for(len(stream.moments), options)
        exact = {name: getattr(result, name) for name in ("coverage", "expected_clicks")}
        exact["upper_bound"] = self.bound(stream, setting.k, rules=setting.rules)
        columns = {name: float(f"{value:.10g}") for name, value in exact.items()} | result.timing
        # The slates of a named feed have no times, which could lead to a person.
        times = source.visit_times(user).tolist() if options.activity else None
        shown = list(_ranked(result.slates, stream, times)) if options.slates else []
        return columns | {"max_visits": setting.max_visits, "delta": setting.delta, "slates": shown}


def _ranked(slates: list[list[int]], stream: Stream, times: Any) -> Iterator[tuple[Any, ...]]:
    """Yield each slate's items in the order in which greedy would pick them."""
    ids, topics = stream.ids, len(stream.topic_names)
    greedy = Reranker(sys.maxsize, click_weight=0, repeats=True, remember=topics)
    for visit, slate in enumerate(slates):
        at = ids[stream.moments[visit]], times and f"{times[visit].isoformat()}Z"
        order: Any = greedy.rerank([(i, set(stream[i].topics), stream[i].p) for i in slate])
        for rank, position in enumerate(order, 1):
            yield visit + 1, *at, rank, ids[position], position


def _warm_up(like: Setting) -> None:
    """Compile or load the kernels that rules `like` these need, so that no run's time has that."""
    random = np.random.default_rng(0)
    stream = Stream(random.random((24, 8)) < 0.3, random.random(24), np.arange(24) % 6 == 5)
    setting = Setting(k=2, visits=4, exact=True, max_age=like.max_age and 4, repeats=like.repeats)
    with on_compiling(lambda: print(COMPILING, file=sys.stderr, flush=True)):
        for name in NAMES:
            replay(EVERY[name](setting), stream)
