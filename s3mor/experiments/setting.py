"""One point of an experiment, and how it stands in a row."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from itertools import product
from numbers import Integral, Real
from typing import Any

from s3mor import _validate
from s3mor.algorithms.base import Algorithm
from s3mor.objectives.base import Objective
from s3mor.rules import Rules


@dataclass(frozen=True, kw_only=True)
class Setting:
    """One point of an experiment: the shape of the stream, and what the algorithms are told.

    The defaults are the setting of the paper's Table 2.

    Parameters
    ----------
    k
        The most items that one visit shows.
    visits
        The number of visits, T.
    slack
        By how much the bound on the visits is too high, ΔT.
    delta
        The step between the guesses of Storm++, δ.
    epsilon
        The step between the thresholds of Sieve++, ε.
    memory
        The pool of Ladder++ and the shortlist. 0 stands for k times :attr:`max_visits`.
    exact
        Whether to leave out the paper's two speed-ups, Stochastic-Greedy and the 2/3 skip.
    burst
        How many visits come together. With 1, each falls at a random position of its own.
    gap
        How many items arrive between two visits of a burst.
    seed
        A seed for the algorithms. :func:`sweep` sets it to the user's number.
    max_age, repeats
        A site's :class:`~s3mor.Rules`. Hand them to an algorithm as ``rules=setting.rules``. On a
        data set, `max_age` counts items. On a feed it is a timedelta, which rows give in hours.
    objective
        What to maximize, or None for expected coverage. :func:`sweep` sets it to its `maximize`.
        Hand it to an algorithm as ``objective=setting.objective``.
    own
        The names and values of your own parameters, which :meth:`vary` adds.

    Examples
    --------
    >>> [setting.max_visits for setting in Setting(slack=45).vary(visits=[3, 6])]
    [48, 51]
    """

    k: int = 10
    visits: int = 10
    slack: int = 10
    delta: int = 10
    epsilon: float = 0.1
    memory: int = 0
    exact: bool = False
    burst: int = 1
    gap: int = 1
    seed: int = 0
    max_age: Any = None
    repeats: bool = True
    objective: Objective | None = field(default=None, hash=False)
    own: tuple[tuple[str, Any], ...] = ()

    def __post_init__(self) -> None:
        for name in ("k", "visits", "delta", "burst", "gap"):
            _validate.positive_integer(name, getattr(self, name))
        for name in ("slack", "memory"):
            if not isinstance(value := getattr(self, name), Integral) or int(value) < 0:
                raise ValueError(f"{name} must be an integer of at least 0, not {value!r}")
        _validate.fraction("epsilon", self.epsilon)
        if self.visits % self.burst:
            raise ValueError(f"visits={self.visits} is not a multiple of burst={self.burst}")
        Rules(self.max_age, self.repeats)  # which checks them

    def __getattr__(self, name: str) -> Any:
        if name not in (own := dict(self.own)):
            raise AttributeError(f"this setting has no parameter {name!r}")
        return own[name]

    @property
    def rules(self) -> Rules:
        """The rules that `max_age` and `repeats` make."""
        return Rules(self.max_age, self.repeats)

    @property
    def max_visits(self) -> int:
        """The bound on the visits, T′ = T + ΔT."""
        return self.visits + self.slack

    def vary(self, **axes: Iterable[Any]) -> list[Setting]:
        """Return a copy of this setting for each combination of the given values.

        A new name is a parameter of your own, whose values are numbers or words. It becomes an
        attribute of the setting, and a column of the rows. A name that is nearly one of ours is
        refused here, and :func:`sweep` refuses one that no algorithm reads.

        Examples
        --------
        >>> [(s.k, s.beta) for s in Setting().vary(k=[5], beta=[0.5, 1])]
        [(5, 0.5), (5, 1)]
        """
        settings = []
        for point in product(*axes.values()):
            values = dict(zip(axes, point, strict=True))
            own = {n: _own(n, values.pop(n)) for n in axes if n not in [*SETTING_COLUMNS, "seed"]}
            own = dict(self.own) | own
            settings.append(replace(self, **values, own=tuple(sorted(own.items()))))
        return settings


def _own(name: str, value: object) -> object:
    """Check a parameter of the caller's own, and return its value."""
    if name in dir(Setting) or name in OTHER_COLUMNS:
        raise TypeError(f"{name!r} cannot be varied, and a parameter of yours needs another name")
    if near := get_close_matches(name.lower(), SETTING_COLUMNS, cutoff=0.8):
        raise TypeError(f"a Setting has no {name!r}. Write {near[0]!r}, or a name less like it.")
    if not isinstance(value, Real | str):
        raise TypeError(f"the values of {name} must be numbers or words, not {value!r}")
    return value


def parameters_read(factory: Factory, setting: Setting) -> set[str]:
    """Return the attributes of a setting that a factory reads while it makes its algorithm."""
    read = set()

    class Watched(Setting):
        def __getattribute__(self, name: str) -> Any:
            read.add(name)
            return getattr(setting, name)

    factory(object.__new__(Watched))
    return read


def memory_of(setting: Setting) -> int:
    """Return M for the algorithms that take one. By default it is what Storm(T′) holds."""
    return setting.memory or setting.k * setting.max_visits


def as_cell(setting: Setting, column: str) -> Any:
    """Return a field as rows have it. An age limit is a number: of hours, for a timedelta, or ∞."""
    if column != "max_age":
        return getattr(setting, column)
    return setting.rules.limit / (3600e6 if setting.rules.needs_datetimes else 1)


Factory = Callable[[Setting], Algorithm]
SETTING_COLUMNS = [f.name for f in fields(Setting) if f.name not in ("seed", "objective", "own")]
OTHER_COLUMNS = [
    *["dataset", "algorithm", "user", "coverage", "expected_clicks", "upper_bound"],
    *["oracle_calls", "response_calls", "peak_items", "seconds", "response_seconds", "bytes"],
]
