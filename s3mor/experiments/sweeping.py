"""The sweep: an experiment over data sets and users, giving one tidy table.

`experiment.py` says what to run, and `scenarios.py` makes each user's stream. The rest is here.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import pandas as pd

from s3mor import _validate
from s3mor.algorithms.base import Algorithm
from s3mor.experiments.catalogue import find
from s3mor.experiments.experiment import Experiment, Source, checked_sources, name_of
from s3mor.experiments.scenarios import Scenario
from s3mor.experiments.setting import Factory, Setting, as_cell
from s3mor.experiments.timing import costs
from s3mor.experiments.workers import parallel_map
from s3mor.objectives.base import Objective
from s3mor.objectives.coverage import weights_of
from s3mor.replay import Result
from s3mor.rules import Rules
from s3mor.stream import Stream
from s3mor.theory.bound import upper_bound

DECIMALS = 4
PLAIN = "expected coverage"
TITLES = {"ExpectedCoverage": "weighted coverage", "FunctionObjective": "value of the objective"}


def sweep(
    experiment: str | Experiment,
    *,
    datasets: Any = None,
    users: int | Iterable[Any] | None = None,
    algorithms: Mapping[str, Factory] | None = None,
    maximize: Objective | None = None,
    score_by: Objective | None = None,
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
        One of these, or a list: the name of a data set, a :class:`~s3mor.data.Dataset`, a table
        or its path for :meth:`~s3mor.data.Dataset.from_table`, a :class:`~s3mor.data.Feed`, or a
        :class:`~s3mor.Stream`. By default, all the data sets at hand. A feed is replayed in true
        time, and a stream as it is, for one user. Their own visits replace those of the setting.
    users
        How many users of each to run, or a list of them. By default, as many as the experiment
        has. Those of a data set are numbered from 0. Those of a feed go by their ids, and a number
        of them is drawn at random. A user's rows are the same either way.
    algorithms
        What to run in place of the experiment's algorithms: for each name, a function that takes
        a :class:`Setting` and returns an algorithm. ``ALGORITHMS`` holds the book's.
    maximize
        The objective that the algorithms maximize, and are scored by. Yours must take it from the
        setting, as in ``lambda s: Mine(s.k, objective=s.objective)``.
    score_by
        What the slates are scored by, in ``coverage`` and ``upper_bound``. It does not change what
        the algorithms show. It is needed if they maximize different objectives.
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
        ``expected_clicks``. If ``coverage`` holds the value of another objective, the column
        ``objective`` names that, and :func:`~s3mor.plots.plot_sweep` labels its axis by it.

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
    if algorithms is None:
        experiment.check_own_parameters()
    else:
        experiment = replace(experiment, algorithms=algorithms)
    sources = experiment.installed() if datasets is None else checked_sources(datasets)
    if not sources:
        raise FileNotFoundError("this experiment needs a real data set; run `s3mor fetch`")
    check_objectives(maximize=maximize, score_by=score_by)
    if isinstance(users, Iterable) and not isinstance(users, str):
        users = list(users)
    tasks = [
        Task({"": experiment}, source, user, number, maximize, score_by)
        for source in sources
        for number, user in experiment.numbered_users(source, users)
    ]
    if not tasks:
        raise ValueError("the feed has no user with the visits that this experiment needs")
    done = parallel_map(measure, tasks, jobs, scheduler, progress)
    return pd.concat([tables[""] for tables in done], ignore_index=True)


def check_objectives(**given: object) -> None:
    for name, value in given.items():
        if value is not None:
            _validate.instance(name, value, Objective, "an Objective, such as FunctionObjective(f)")


class Task(NamedTuple):
    """All that some experiments, by name, ask of one user of one data set or feed."""

    experiments: Mapping[str, Experiment]
    source: Source
    user: Any
    number: int  # the user's place among the experiment's users, which seeds the algorithms
    maximize: Objective | None = None
    score_by: Objective | None = None


def measure(task: Task) -> dict[str, pd.DataFrame]:
    """Return each experiment's rows. A stream, a run or a bound that several need is made once."""
    made: dict[Hashable, Any] = {}
    tables = {}
    for name, experiment in task.experiments.items():
        if experiment.replay:
            tables[name] = experiment.replay(experiment.data_of(task.source), task.user)
            continue
        rows = pd.DataFrame(
            row for each in experiment.scenarios for row in _rows(experiment, each, task, made)
        )
        tables[name] = rows.drop(columns="objective") if all(rows.objective == PLAIN) else rows
    return tables


def _rows(
    experiment: Experiment, scenario: Scenario, task: Task, made: dict[Hashable, Any]
) -> Iterator[dict[str, object]]:
    def once(key: Hashable, make: Any, *args: Any, **options: Any) -> Any:
        if key not in made:
            made[key] = make(*args, **options)
        return made[key]

    data, user, columns = experiment.data_of(task.source), task.user, experiment.setting_columns()
    scorers: dict[Setting, Objective] = {}
    for name, setting in experiment.runs_for(data):
        stream_key = scenario, setting.visits, setting.burst, setting.gap
        stream = once(stream_key, scenario.stream, data, user, setting)
        setting = replace(setting, visits=len(stream.moments) or 1, seed=task.number)
        if task.maximize is not None:
            setting = replace(setting, objective=task.maximize)
        algorithm = _made(experiment, name, scenario.setting_for_algorithms(data, user, setting))
        result = once((stream_key, _identity(algorithm, setting)), scenario.run, algorithm, stream)
        # Unless the caller names an objective, that of the first algorithm scores them all.
        wanted = task.score_by, setting.objective, algorithm.shown
        scorer = scorers.setdefault(setting, next(f for f in wanted if f is not None))
        score = _score(scorer, algorithm, result, stream)
        if task.score_by is None and not math.isclose(score, result.coverage, abs_tol=1e-6):
            raise ValueError(
                f"algorithms[{name!r}] maximizes another objective than the rest. Give sweep "
                "maximize=, and hand that on, as in lambda s: Mine(s.k, objective=s.objective). "
                "Or, to compare algorithms that have different objectives, give it score_by=."
            )
        row = {
            "dataset": name_of(data),
            **{column: as_cell(setting, column) for column in columns},
            "visits": len(stream.moments),
            **asdict(scenario),
            "objective": _title(scorer),
            "algorithm": name,
            "user": user,
            "coverage": round(score, DECIMALS),
            "oracle_calls": result.oracle_calls,
            "response_calls": max(result.calls_by_visit, default=0),
            "peak_items": result.peak_items,
            **(more := scenario.more_columns(data, user, result)),
        }
        if experiment.upper_bound:
            k, rules = algorithm.k, algorithm.rules
            key = stream_key, k, rules, _is_plain(scorer) or setting
            bound = once(key, upper_bound, stream, k, objective=scorer, rules=rules)
            row["upper_bound"] = round(bound, DECIMALS)
        if experiment.timed:
            row |= costs(algorithm, stream)
        yield row | {"expected_clicks": round(result.expected_clicks, DECIMALS)} | more


def _made(experiment: Experiment, name: str, setting: Setting) -> Algorithm:
    algorithm = experiment.algorithms[name](setting)
    if not isinstance(algorithm, Algorithm):
        raise TypeError(f"algorithms[{name!r}] must return an Algorithm, not {algorithm!r}")
    if setting.rules.forbids_anything and algorithm.rules != setting.rules:
        raise ValueError(
            f"the setting has {setting.rules}, but algorithms[{name!r}] made {algorithm!r}. "
            "Hand it the setting's rules, as in lambda s: LMGreedy(s.k, rules=s.rules)."
        )
    return algorithm


def _score(scorer: Objective, algorithm: Algorithm, result: Result, stream: Stream) -> float:
    if _is_plain(scorer) and _is_plain(algorithm.shown):
        return result.coverage
    return scorer.value(stream[position] for slate in result.slates for position in slate)


def _title(objective: Objective) -> str:
    kind = type(objective).__name__
    return PLAIN if _is_plain(objective) else TITLES.get(kind, f"value of {kind}")


def _is_plain(objective: Objective) -> bool:
    """Tell whether it is the paper's objective: expected coverage, with no weights."""
    return weights_of(objective) == {}


def _identity(algorithm: Algorithm, setting: Setting) -> Hashable:
    """Return a key that is equal only for algorithms of one class, made from equal arguments."""
    args, options = algorithm.recipe.args, algorithm.recipe.kwargs
    arguments = [
        (name, id(value) if value is setting.objective and value is not None else value)
        for name, value in [*enumerate(args), *options.items()]
    ]
    if all(isinstance(value, int | float | Rules | None) for _, value in arguments):
        return type(algorithm), *arguments
    return object()
