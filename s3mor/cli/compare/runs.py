"""Every algorithm on one stream: what ``s3mor compare`` measures."""

from __future__ import annotations

import multiprocessing
import signal
import sys
import time
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from s3mor.cli.files import Row
from s3mor.cli.site_rules import SiteRules
from s3mor.experiments.factories import EVERY
from s3mor.experiments.setting import Setting
from s3mor.experiments.workers import end_with_parent
from s3mor.jit import on_compiling
from s3mor.replay import Result, run
from s3mor.stream import Stream
from s3mor.theory.bound import upper_bound

if TYPE_CHECKING:  # a browser cannot import it
    from multiprocessing.pool import Pool

RIVAL = "Likeliest"  # what a site does today, and so what the others are measured against
DEFAULT_K = 5
COMPILING = "Compiling the algorithms. This takes up to a minute, but only the first time."
GUESSES = 5  # about how many Storm++ makes by default


def setting_for(
    visits: int,
    k: int | None = None,
    max_visits: int | None = None,
    delta: int | None = None,
    memory: int | None = None,
    **rules: Any,
) -> Setting:
    """Derive what is not given: T′ = 2T and δ = ⌈T′/5⌉. What is given must break no new limit.

    The algorithms run as they are proved, without the two speed-ups of the paper's experiments.
    """
    bound = max_visits or 2 * visits
    if bound < visits:
        raise ValueError(f"--max-visits is {bound:,}, but there are {visits:,} visits")
    step = delta or -(-bound // GUESSES)
    setting = Setting(
        k=k or DEFAULT_K,
        visits=visits,
        slack=bound - visits,
        delta=step,
        memory=memory or 0,
        exact=True,
        **rules,
    )
    if k or max_visits or delta or memory:
        default = setting_for(visits, **rules)
        for make in EVERY.values():
            try:
                make(default)
            except ValueError:
                continue  # the log's length is the cause, and this algorithm's row will say so
            make(setting)
    return setting


def rules_in_words(rules: SiteRules) -> str:
    """Say which rules hold, and what follows."""
    return rules.words


def bound_for(stream: Stream, setting: Setting) -> float:
    """Return an upper bound on the coverage that the setting's rules allow."""
    return upper_bound(stream, setting.k, rules=setting.rules)


@dataclass(frozen=True)
class Outcome:
    """One algorithm's result and time, or else a note on why there is none."""

    algorithm: str
    result: Result | None = None
    seconds: float | None = None
    note: str = ""

    def row(self, bound: float, **own: int) -> Row:
        """Return its row of the table, with a user's `own` numbers. None is not known."""
        result = self.result
        return {
            "algorithm": self.algorithm,
            "coverage": result and float(f"{result.coverage:.10g}"),
            "upper_bound": float(f"{bound:.10g}"),
            "share": round(result.coverage / bound, 6) if result and bound else None,
            "peak_items": result and result.peak_items,
            "oracle_calls": result and result.oracle_calls,
            "seconds": self.seconds,
            "note": self.note,
            **own,
            "expected_clicks": result and float(f"{result.expected_clicks:.10g}"),
        }


def in_saved_order(outcomes: Iterable[Outcome]) -> list[Outcome]:
    """Return the outcomes as files list them, with the algorithms of earlier releases first."""
    return sorted(outcomes, key=lambda outcome: list(EVERY).index(outcome.algorithm))


class Runner:
    """Runs the algorithms in a second process, so that a slow one can be stopped.

    Where there are no processes, as in a browser, they run in this one, and to their end.
    """

    def __init__(self, time_limit: float) -> None:
        self._time_limit = time_limit
        self._worker: Pool | None = None
        self._alone = sys.platform == "emscripten"

    def warm_up(self, like: Setting) -> None:
        """Compile the kernels in this process, so that each new worker finds them ready."""
        with on_compiling(lambda: print(COMPILING, file=sys.stderr, flush=True)):
            _warm_up(like)

    def outcomes(self, stream: Stream, setting: Setting) -> Iterator[Outcome]:
        """Run each algorithm in turn, Likeliest first."""
        if self._worker:
            self._worker.apply(_take, (stream,))
        for name in _names(setting):
            try:
                yield Outcome(name, *self._run(name, stream, setting))
            except ValueError as error:  # a log so long that even the derived T′ passes a limit
                yield Outcome(name, note=f"not run: {error}")
            except multiprocessing.TimeoutError:
                self.close()
                yield Outcome(name, note=f"stopped after {self._time_limit:g} s; see --time-limit")

    def close(self) -> None:
        """End the second process. Another starts when it is needed."""
        if self._worker:
            self._worker.terminate()
        self._worker = None

    def _run(self, name: str, stream: Stream, setting: Setting) -> tuple[Result, float]:
        if not (self._worker or self._alone):
            try:
                self._worker = multiprocessing.Pool(1, _prepare, (setting,))
            except (ImportError, OSError):  # some hosts have no semaphores
                self._alone = True
            else:  # this returns once `_prepare` has, so that no time limit pays for it
                self._worker.apply(_take, (stream,))
        if not self._worker:
            return _timed(name, stream, setting)
        job = self._worker.apply_async(_timed_in_worker, (name, setting))
        return job.get(min(self._time_limit, 1e6))


def _names(setting: Setting) -> list[str]:
    return sorted(EVERY, key=lambda name: name != RIVAL)


_stream: Stream  # in the worker


def _prepare(setting: Setting) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the main process to handle
    end_with_parent()
    _warm_up(setting)


def _take(stream: Stream) -> None:
    global _stream
    _stream = stream


def _timed_in_worker(name: str, setting: Setting) -> tuple[Result, float]:
    return _timed(name, _stream, setting)


def _timed(name: str, stream: Stream, setting: Setting) -> tuple[Result, float]:
    algorithm = EVERY[name](setting)
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):  # of a repeated id, which was said already
        result = run(algorithm, stream)
    return result, round(time.perf_counter() - start, 6)


def _warm_up(like: Setting) -> None:
    """Call every kernel that rules `like` these need, so that no time includes compiling one."""
    random, visits = np.random.default_rng(0), np.arange(24) % 6 == 5
    plain = Stream(random.random((24, 8)) < 0.3, random.random(24), visits)
    rising = Stream(np.eye(24), 0.3 ** np.arange(24, 0, -1), visits)  # each item causes a swap
    age = None if like.max_age is None else 4
    for stream, k in (plain, 5), (rising, 2):
        setting = setting_for(4, k, max_age=age, repeats=like.repeats)
        for name in _names(setting):
            run(EVERY[name](setting), stream)
