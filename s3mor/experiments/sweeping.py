"""The sweep: an experiment over data sets and users, giving one tidy table.

`experiment.py` says what to run, and `scenarios.py` makes each user's stream. The rest is here.
"""

import warnings
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import asdict, replace
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

from s3mor import _validate
from s3mor.algorithms.base import Algorithm
from s3mor.algorithms.construction import clone
from s3mor.experiments.catalogue import find
from s3mor.experiments.experiment import Experiment, Source, checked_sources
from s3mor.experiments.scenarios import Scenario
from s3mor.experiments.setting import Factory, Setting, as_cell
from s3mor.experiments.timing import costs
from s3mor.experiments.workers import parallel_map
from s3mor.objectives.base import Objective
from s3mor.objectives.oracle import CoverageOracle
from s3mor.replay import run
from s3mor.rules import Rules
from s3mor.stream import Stream
from s3mor.theory.bound import upper_bound

DECIMALS = 4
PROBE = 20  # items, by whose value two objectives are told apart


def sweep(
    experiment: str | Experiment,
    *,
    datasets: Iterable[Source] | Source | None = None,
    users: int | Iterable[Any] | None = None,
    algorithms: Mapping[str, Factory] | None = None,
    objective: Objective | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Run an experiment, and return a row for each data set, setting, algorithm and user.

    All algorithms see the same streams, which are those of the stored rows too. The rows do not
    depend on `jobs` or `scheduler`. Nothing is written to disk.

    Parameters
    ----------
    experiment
        An :class:`Experiment`, or a key of ``EXPERIMENTS``.
    datasets
        Names of data sets, :class:`~s3mor.data.Dataset` objects, or feeds. By default, all the
        data sets at hand. A :class:`~s3mor.data.Feed` is replayed in true time: each user's own
        visits replace those of the setting, and fill the column ``visits``.
    users
        How many users of each to run, or a list of them. By default, as many as the experiment
        has. Those of a data set are numbered from 0. Those of a feed go by their ids, and a number
        of them is drawn at random. A user's rows are the same either way.
    algorithms
        What to run in place of the experiment's algorithms: for each name, a function that takes
        a :class:`Setting` and returns an algorithm. ``ALGORITHMS`` holds the book's.
    objective
        What every algorithm's slates are scored by, in ``coverage`` and ``upper_bound``. It does
        not change what they show. By default each is scored by the objective that it maximizes,
        and if those differ, there is a warning.
    jobs
        How many processes to use. -1 means one for each core. A browser has only one.
    scheduler
        The address of a Dask scheduler, whose workers then do the work.
    progress
        Whether to show a progress bar.

    Returns
    -------
    pandas.DataFrame
        With the columns ``dataset``, the setting's, ``algorithm``, ``user``, ``coverage``,
        ``oracle_calls``, ``response_calls`` (those of the costliest visit), ``peak_items`` and
        ``expected_clicks``.

    Examples
    --------
    >>> import s3mor
    >>> mine = {"small ladder": lambda s: s3mor.LadderPlusPlus(s.k, memory=20)}
    >>> rows = sweep("k", datasets=["beer-stand-in"], users=2, algorithms=mine)
    >>> rows[["k", "visits", "algorithm", "user"]].head(3)
       k  visits     algorithm  user
    0  1       5  small ladder     0
    1  3       5  small ladder     0
    2  5       5  small ladder     0
    """
    if not isinstance(experiment, Experiment):
        experiment = find(experiment)
    if algorithms is not None:
        experiment = replace(experiment, algorithms=algorithms)
    sources = experiment.installed() if datasets is None else checked_sources(datasets)
    if not sources:
        raise FileNotFoundError("this experiment needs a real data set; run `s3mor fetch`")
    if objective is not None:
        _validate.instance("objective", objective, Objective, "such as ExpectedCoverage()")
    if isinstance(users, Iterable) and not isinstance(users, str):
        users = list(users)
    tasks = [
        Task({"": experiment}, source, user, number, objective)
        for source in sources
        for number, user in experiment.numbered_users(source, users)
    ]
    if not tasks:
        raise ValueError("the feed has no user with the visits that this experiment needs")
    tables = [done[""] for done in parallel_map(measure, tasks, jobs, scheduler, progress)]
    mixed = [table.attrs.pop("mixed_objectives", False) for table in tables]
    if any(mixed) and objective is None:
        warnings.warn(
            "the algorithms have different objectives, and each is scored by its own, so their "
            "coverages cannot be compared. To score all by one, give sweep an objective, as in "
            "objective=s3mor.ExpectedCoverage().",
            stacklevel=2,
        )
    return pd.concat(tables, ignore_index=True)


class Task(NamedTuple):
    """All that some experiments, by name, ask of one user of one data set or feed."""

    experiments: Mapping[str, Experiment]
    source: Source
    user: Any
    number: int  # the user's place among the experiment's users, which seeds the algorithms
    objective: Objective | None = None  # what scores the slates, if not each algorithm's own


def measure(task: Task) -> dict[str, pd.DataFrame]:
    """Return each experiment's rows. A stream or a run that several need is made once."""
    cache, tables = RunCache(), {}
    for name, experiment in task.experiments.items():
        if experiment.replay:
            tables[name] = experiment.replay(experiment.data_of(task.source), task.user)
            continue
        rows, objectives = [], defaultdict(set)
        for scenario in experiment.scenarios:
            for row, objective_key in _rows(experiment, scenario, task, cache):
                rows.append(row)
                objectives[row["algorithm"]].add(objective_key)
        tables[name] = pd.DataFrame(rows)
        tables[name].attrs["mixed_objectives"] = len(set(map(frozenset, objectives.values()))) > 1
    return tables


class RunCache(dict[Hashable, Any]):
    def get_or_compute(
        self, key: Hashable, make: Callable[..., Any], *args: Any, **kwargs: Any
    ) -> Any:
        if key not in self:
            self[key] = make(*args, **kwargs)
        return self[key]


def _rows(
    experiment: Experiment, scenario: Scenario, task: Task, cache: RunCache
) -> Iterator[tuple[dict[str, object], Hashable]]:
    """Yield a row for each run, with a key that tells its algorithm's objective from others."""
    data, user = experiment.data_of(task.source), task.user
    columns = experiment.setting_columns()
    for name, setting in experiment.runs_for(data):
        stream_key = scenario, setting.visits, setting.burst, setting.gap
        stream = cache.get_or_compute(stream_key, scenario.stream, data, user, setting)
        setting = replace(setting, visits=len(stream.moments) or 1, seed=task.number)
        make = experiment.algorithms[name]
        algorithm = make(scenario.setting_for_algorithms(data, user, setting))
        _check(name, algorithm, setting)
        result = cache.get_or_compute((stream_key, _identity(algorithm)), run, algorithm, stream)
        coverage = result.coverage
        if task.objective is not None:
            coverage = task.objective.value(stream[i] for slate in result.slates for i in slate)
        row = {
            "dataset": data.name,
            **{column: as_cell(setting, column) for column in columns},
            "visits": len(stream.moments),
            **asdict(scenario),
            "algorithm": name,
            "user": user,
            "coverage": round(coverage, DECIMALS),
            "oracle_calls": result.oracle_calls,
            "response_calls": max(result.calls_by_visit, default=0),
            "peak_items": result.peak_items,
            **scenario.more_columns(data, user, result),
        }
        if experiment.upper_bound:
            row["upper_bound"] = _bound(clone(algorithm), task.objective, stream, stream_key, cache)
        if experiment.timed:
            row |= costs(algorithm, stream)
        row["expected_clicks"] = round(result.expected_clicks, DECIMALS)
        yield row, _objective_key(algorithm, stream)


def _bound(
    algorithm: Algorithm,
    objective: Objective | None,
    stream: Stream,
    stream_key: Hashable,
    cache: RunCache,
) -> float:
    """Return the upper bound for the algorithm's k and rules, and `objective` or else its own."""
    problem = {"objective": objective, "rules": algorithm._s3mor.rules}
    key: Hashable = stream_key, algorithm.k, problem["rules"]
    if objective is None:
        problem["objective"] = algorithm.shown.objective
        key = key, _objective_identity(algorithm)
    return round(cache.get_or_compute(key, upper_bound, stream, algorithm.k, **problem), DECIMALS)


def _check(name: str, algorithm: object, setting: Setting) -> None:
    if not isinstance(algorithm, Algorithm):
        raise TypeError(f"algorithms[{name!r}] must return an Algorithm, not {algorithm!r}")
    if setting.rules.forbids_anything and algorithm.rules != setting.rules:
        raise ValueError(
            f"the setting has {setting.rules}, but algorithms[{name!r}] made {algorithm!r}. "
            "Hand it the setting's rules, as in lambda s: LMGreedy(s.k, rules=s.rules)."
        )


def _objective_identity(algorithm: Algorithm) -> Hashable:
    """Return a key that is equal only for expected coverage with equal weights."""
    if isinstance(algorithm.shown, CoverageOracle):
        return frozenset(algorithm.shown.state.weights.items())
    return object()


def _objective_key(algorithm: Algorithm, stream: Stream) -> Hashable:
    """Return a key that differs for objectives that are plainly different.

    Objectives cannot be compared as such, so it has their weights, and their value for some items.
    """
    weights = algorithm.shown.state.weights if isinstance(algorithm.shown, CoverageOracle) else {}
    value = algorithm.shown.objective.value(islice(stream, PROBE))
    return frozenset((t, w) for t, w in weights.items() if w != 1), f"{value:.6g}"


def _identity(algorithm: Algorithm) -> Hashable:
    """Return a key that is equal only for algorithms of one class, made from equal numbers."""
    args, kwargs = algorithm._s3mor.arguments
    if all(isinstance(value, int | float | Rules | None) for value in (*args, *kwargs.values())):
        return type(algorithm), args, tuple(kwargs.items())
    return object()
