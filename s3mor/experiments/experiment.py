"""What a sweep runs: which algorithms, at which settings, on which data and for which users."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import timedelta
from itertools import islice
from numbers import Integral
from typing import Any

from s3mor import _validate
from s3mor.data import DATASETS, FEEDS, Dataset, Feed, available, installed_feeds, load, load_feed
from s3mor.experiments.scenarios import Scenario
from s3mor.experiments.setting import SETTING_COLUMNS, Factory, Setting

Source = str | Dataset | Feed


class Protocol:
    """The paper's protocol: any data set, its first users, and their streams as they come.

    A :class:`Study` can change each of these.
    """

    scenarios: Sequence[Scenario] = (Scenario(),)
    only: Sequence[str] = ()  # if not empty, the only names that it runs on by default
    leaves_out: Sequence[str] = ()  # names that it runs on only when asked to
    readers: Callable[[Feed], Iterable[Any]] | None = None  # if set, it runs on these of each feed
    age_limits: Mapping[str, timedelta] = {}  # for each feed, what replaces a setting's age limit
    replay: Callable[[Any, Any], Any] | None = None  # if set, it makes the rows of a feed's user


@dataclass(frozen=True)
class Experiment(Protocol):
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
        return [
            (name, setting)
            for name in self.algorithms
            for setting in dict.fromkeys(self.own_settings.get(name, self.settings))
        ]

    def setting_columns(self) -> list[str]:
        """The paper's four parameters, and any other that leaves its default somewhere."""
        default, runs = Setting(), self.planned_runs()
        return SETTING_COLUMNS[:4] + [
            column
            for column in SETTING_COLUMNS[4:]
            if any(getattr(setting, column) != getattr(default, column) for _, setting in runs)
        ]

    def runs_for(self, data: Dataset | Feed) -> list[tuple[str, Setting]]:
        """Return the planned runs, fitted to the data. Those that become equal are listed once."""
        runs = []
        for name, setting in self.planned_runs():
            if isinstance(data, Feed):  # its users bring their own visits
                setting = replace(setting, visits=1, burst=1, gap=1)
            if setting.max_age and data.name in self.age_limits:
                setting = replace(setting, max_age=self.age_limits[data.name])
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

    def takes_as_feed(self, source: Source) -> bool:
        """MovieLens is both a data set and a feed. It is the feed only if there are `readers`."""
        if isinstance(source, str):
            return self.on_feeds or (source in FEEDS and source not in DATASETS)
        return isinstance(source, Feed)

    def data_of(self, source: Source) -> Dataset | Feed:
        if isinstance(source, str):
            return load_feed(source) if self.takes_as_feed(source) else load(source)
        return source

    def first_users(self, source: Source, count: int) -> Sequence[Any]:
        """Return up to `count` users. A feed's come in a random order, and may run out."""
        feed = self.data_of(source) if self.takes_as_feed(source) else None
        if not isinstance(feed, Feed):
            return range(count)
        if self.readers is None:
            return feed.sample(count)
        return list(islice(self.readers(feed), count))

    def numbered_users(self, source: Source, users: object) -> list[tuple[int, Any]]:
        """Return the users that `sweep` was asked for, each after its place among all users."""
        if not isinstance(users, list):
            count = self.users if users is None else _validate.positive_integer("users", users)
            return list(enumerate(self.first_users(source, count)))
        if not users or len(set(users)) < len(users):
            raise ValueError(f"users must list one user or more, each once, not {users}")
        data = self.data_of(source)
        if isinstance(data, Feed):
            places = {user: n for n, user in enumerate(data.sample(len(data.users)))}
            if unknown := [user for user in users if user not in places]:
                raise ValueError(
                    f"{data.name} has no user {unknown[0]!r}; its ids are like {data.users[0]!r}"
                )
            return [(places[user], user) for user in users]
        for user in users:
            if isinstance(user, bool) or not isinstance(user, Integral) or int(user) < 0:
                raise ValueError(f"the users of {data.name} are numbered from 0, not {user!r}")
        return [(int(user), int(user)) for user in users]


@dataclass(frozen=True, kw_only=True, repr=False)
class Study(Experiment):
    """One of our own experiments. Its further arguments are the attributes of `Protocol`."""

    scenarios: Sequence[Scenario] = Protocol.scenarios
    only: Sequence[str] = ()
    leaves_out: Sequence[str] = ("kuairec-sample", "math-stack-exchange", "kuairand")
    readers: Callable[[Feed], Iterable[Any]] | None = None
    age_limits: Mapping[str, timedelta] = field(default_factory=dict)
    replay: Callable[[Any, Any], Any] | None = None


def checked_sources(datasets: Iterable[Source] | Source) -> list[Source]:
    """Check the data sets and feeds that a caller named, before any work starts."""
    sources = [datasets] if isinstance(datasets, Source) else list(datasets)
    for source in sources:
        if not isinstance(source, Source):
            raise TypeError(f"datasets must hold names or Dataset objects or feeds, not {source!r}")
        if isinstance(source, str) and source not in available() + installed_feeds():
            (load_feed if source in FEEDS else load)(source)  # this raises, and says what is wrong
    names = [source if isinstance(source, str) else source.name for source in sources]
    if not names or len(set(names)) < len(names):
        raise ValueError(f"datasets must name one data set or more, each once, not {names}")
    return sources
