"""What a sweep runs: which algorithms, at which settings, on which data and for which users."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import timedelta
from itertools import islice
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from s3mor import _validate
from s3mor.data import DATASETS, FEEDS, Dataset, Feed, available, installed_feeds, load, load_feed
from s3mor.experiments.scenarios import Scenario
from s3mor.experiments.setting import SETTING_COLUMNS, Factory, Setting, parameters_read
from s3mor.stream import Stream

Data = Dataset | Feed | Stream
Source = str | Data


@dataclass(frozen=True)
class Experiment:
    """What to run. :func:`sweep` runs it.

    Parameters
    ----------
    settings
        The points at which every algorithm runs.
    algorithms
        For each name, a function that takes a :class:`Setting` and returns an algorithm.
    own_settings
        For algorithms that run at other points than the rest, those points.
    users
        How many users each data set contributes.
    stand_ins
        Whether the stand-ins are among the data sets that it runs on by default.
    upper_bound
        Whether each row also gets an upper bound on its stream's optimum, for the objective and the
        k of its own algorithm.
    timed
        Whether each row also gets seconds and bytes. These differ from run to run.

    Examples
    --------
    >>> import s3mor
    >>> Experiment(Setting().vary(k=[1, 2, 4]), {"greedy": lambda s: s3mor.LMGreedy(s.k)})
    <Experiment: 3 settings, 50 users, greedy>
    """

    settings: Sequence[Setting]
    algorithms: Mapping[str, Factory]
    _: KW_ONLY
    own_settings: Mapping[str, Sequence[Setting]] = field(default_factory=dict)
    users: int = 50
    stand_ins: bool = True
    upper_bound: bool = False
    timed: bool = False
    # The rest serve the book's own experiments, and are not public.
    scenarios: Sequence[Scenario] = (Scenario(),)
    only: Sequence[str] = ()  # if not empty, the only names that it runs on by default
    leaves_out: Sequence[str] = ()  # names that it runs on only when asked to
    readers: Callable[[Feed], Iterable[Any]] | None = None  # if set, these users of each feed
    age_limits: Mapping[str, timedelta] = field(default_factory=dict)  # in place of a setting's
    replay: Callable[[Any, Any], Any] | None = None  # if set, it makes the rows of a feed's user

    def __post_init__(self) -> None:
        _validate.positive_integer("users", self.users)
        for settings in (self.settings, *self.own_settings.values()):
            listed = settings if isinstance(settings, Sequence) else ()
            if not listed or not all(isinstance(setting, Setting) for setting in listed):
                raise TypeError(f"settings must be a list of one Setting or more, not {settings!r}")
        if not isinstance(self.algorithms, Mapping) or not self.algorithms:
            raise TypeError("algorithms must be a dict from one name or more to functions")
        for name, factory in self.algorithms.items():
            if not callable(factory):
                raise TypeError(
                    f"algorithms[{name!r}] must be a function from a Setting to an algorithm, "
                    f"such as lambda s: LMGreedy(s.k), not {factory!r}"
                )

    def __repr__(self) -> str:
        points = len({setting for _, setting in self.planned_runs()})
        return f"<Experiment: {points} settings, {self.users} users, {', '.join(self.algorithms)}>"

    def planned_runs(self) -> list[tuple[str, Setting]]:
        """Return the runs. One that lacks a parameter of the caller's own gets all its values."""
        runs = [(n, s) for n in self.algorithms for s in self.own_settings.get(n, self.settings)]
        axes: dict[str, list[Any]] = {}
        for parameter, value in dict.fromkeys(pair for _, s in runs for pair in s.own):
            axes.setdefault(parameter, []).append(value)
        filled = [
            (name, whole)
            for name, setting in runs
            for whole in setting.vary(**{p: v for p, v in axes.items() if not hasattr(setting, p)})
        ]
        return list(dict.fromkeys(filled))

    def setting_columns(self) -> list[str]:
        """The paper's four parameters, any other that leaves its default, and the caller's own."""
        settings = [setting for _, setting in self.planned_runs()]
        changed = [
            column
            for column in SETTING_COLUMNS[4:]
            if any(getattr(setting, column) != getattr(Setting, column) for setting in settings)
        ]
        return [*SETTING_COLUMNS[:4], *changed, *dict(settings[0].own)]

    def check_own_parameters(self) -> None:
        """Refuse a parameter that no algorithm reads, since its name is likely misspelt."""
        runs = self.planned_runs()
        if unread := {parameter for _, setting in runs for parameter, _ in setting.own}:
            unread -= set().union(*(parameters_read(self.algorithms[n], s) for n, s in runs))
        if unread:
            raise ValueError(
                f"{min(unread)!r} is varied, but no algorithm reads it from its setting. "
                f"Ours are called {', '.join(SETTING_COLUMNS)}."
            )

    def runs_for(self, data: Data) -> list[tuple[str, Setting]]:
        """Return the planned runs, fitted to the data. Those that become equal are listed once."""
        runs = []
        for name, setting in self.planned_runs():
            if not isinstance(data, Dataset):  # it brings its own visits
                setting = replace(setting, visits=1, burst=1, gap=1)
            if setting.max_age and name_of(data) in self.age_limits:
                setting = replace(setting, max_age=self.age_limits[name_of(data)])
            runs.append((name, setting))
        return list(dict.fromkeys(runs))

    @property
    def on_feeds(self) -> bool:
        return self.readers is not None

    def applies_to(self, name: str) -> bool:
        """Tell whether it runs by default on the data set or feed of that name."""
        if name in self.leaves_out or (self.only and name not in self.only):
            return False
        if self.on_feeds:
            return name in FEEDS
        if name not in DATASETS or (DATASETS[name].only_by_name and not self.only):
            return False
        return self.stand_ins or not DATASETS[name].stand_in

    def installed(self) -> list[str]:
        """Return the names that it runs on by default, and whose files are on this machine."""
        names = installed_feeds() if self.on_feeds else available()
        return [name for name in names if self.applies_to(name)]

    def data_of(self, source: Source) -> Data:
        """MovieLens is both a data set and a feed. It is the feed only if there are `readers`."""
        if not isinstance(source, str):
            return source
        return load_feed(source) if self.on_feeds or source not in DATASETS else load(source)

    def numbered_users(self, source: Source, users: object) -> list[tuple[int, Any]]:
        """Return a number of users, or a list of them, each after its place among all users.

        A feed's come in a random order, and may run out. A stream has only one.
        """
        if isinstance(source, Stream):
            return [(0, 0)]
        unread = isinstance(source, str) and source in DATASETS and not self.on_feeds
        feed = None if unread else self.data_of(source)
        if not isinstance(users, list):
            count = self.users if users is None else _validate.positive_integer("users", users)
            if not isinstance(feed, Feed):
                return list(enumerate(range(count)))
            chosen = self.readers(feed) if self.readers else feed.sample(count)
            return list(enumerate(islice(chosen, count)))
        if not users or len(set(users)) < len(users):
            raise ValueError(f"users must list one user or more, each once, not {users}")
        if isinstance(feed, Feed):
            places = {user: n for n, user in enumerate(feed.sample(len(feed.users)))}
            if unknown := [user for user in users if user not in places]:
                raise ValueError(
                    f"{feed.name} has no user {unknown[0]!r}; its ids are like {feed.users[0]!r}"
                )
            return [(places[user], user) for user in users]
        for user in users:
            if isinstance(user, bool) or not isinstance(user, Integral) or int(user) < 0:
                raise ValueError(f"{name_of(source)}'s users are numbered from 0, not {user!r}")
        return [(int(user), int(user)) for user in users]


@dataclass(frozen=True, kw_only=True, repr=False)
class Study(Experiment):
    """One of our own experiments, which leave some data sets to the paper's."""

    leaves_out: Sequence[str] = ("kuairec-sample", "math-stack-exchange", "kuairand")


def name_of(source: Source) -> str:
    return source if isinstance(source, str) else getattr(source, "name", "stream")


def checked_sources(datasets: Any) -> list[Source]:
    """Check the data that a caller named, and read any tables, before the work starts."""
    one = isinstance(datasets, Source | PathLike | pd.DataFrame)
    sources = [_checked(source) for source in ([datasets] if one else datasets)]
    names = list(map(name_of, sources))
    if not names or len(set(names)) < len(names):
        raise ValueError(f"datasets must name one data set or more, each once, not {names}")
    return sources


def _checked(source: object) -> Source:
    if isinstance(source, str) and (source in [*DATASETS, *FEEDS] or not Path(source).suffix):
        if source not in available() + installed_feeds():
            (load_feed if source in FEEDS else load)(source)  # this raises, and says what is wrong
        return source
    if isinstance(source, str | PathLike | pd.DataFrame):
        return Dataset.from_table(source)
    if not isinstance(source, Data):
        raise TypeError(f"datasets must hold names or Dataset objects, or tables, not {source!r}")
    return source
