"""A site's rules: how old an item may be when it is shown, and whether it may be shown twice."""

import math
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np

from s3mor.times import MICROSECOND, Epoch, check_unit, is_number


@dataclass(frozen=True)
class Rules:
    """What a slate may hold. The defaults are the paper's: any item so far, again and again.

    An item of time t is *allowed* at a visit of time v if v − t ≤ `max_age` and, where repeats are
    banned, it has not been shown. What was shown counts towards the coverage for ever.

    Parameters
    ----------
    max_age
        The age limit: a timedelta where the times are datetimes, and otherwise a number. Where no
        times are given, an item's time is its position, so 1000 allows the last 1,001 items.
    repeats
        Whether an item may be shown at more than one visit. The ban goes by id: of several items
        with one id, at most one is ever shown. It remembers the ids that were shown.

    Examples
    --------
    >>> import s3mor
    >>> greedy = s3mor.LMGreedy(k=2, rules=Rules(max_age=24, repeats=False))
    >>> greedy.add("derby", "sport", 0.9, time=1)
    >>> greedy.add("biennale", "art", 0.5, time=20)
    >>> greedy.visit(time=30), greedy.visit(time=31)
    (['biennale'], [])
    """

    max_age: Any = None
    repeats: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.repeats, bool | np.bool_):
            raise TypeError(f"repeats must be True or False, not {self.repeats!r}")
        if not (self.max_age is None or self.needs_datetimes or is_number(self.max_age)):
            raise TypeError(f"max_age must be a number, a timedelta or None, not {self.max_age!r}")
        check_unit("max_age", self.max_age)
        if not self.limit > 0:
            raise ValueError(f"max_age must be positive, not {self.max_age!r}")

    @property
    def needs_datetimes(self) -> bool:
        return isinstance(self.max_age, timedelta | np.timedelta64)

    @property
    def limit(self) -> float:
        """The age limit in the unit of stamps, or ∞."""
        if isinstance(self.max_age, np.timedelta64):
            unit, step = np.datetime_data(self.max_age.dtype)  # a long span would wrap round in µs
            count = math.nan if np.isnat(self.max_age) else float(self.max_age.astype(np.int64))
            return count * step * float(np.timedelta64(1, unit) / np.timedelta64(1, "us"))  # type: ignore[call-overload]
        if isinstance(self.max_age, timedelta):
            return self.max_age / MICROSECOND
        return math.inf if self.max_age is None else float(self.max_age)

    @property
    def forbids_anything(self) -> bool:
        return self.limit < math.inf or not self.repeats

    def check_times(self, epoch: Epoch, timed: bool = True) -> None:
        """Refuse times of a kind that the age limit does not fit."""
        if self.needs_datetimes and epoch is None:
            found = "the times are numbers" if timed else "the stream has no times"
            raise TypeError(
                f"max_age is a timedelta, but {found}. Give datetimes, or make max_age a number."
            )
        if epoch is not None and not self.needs_datetimes and self.limit < math.inf:
            raise TypeError(
                f"the times are datetimes, so max_age must be a timedelta, not {self.max_age!r}"
            )


def checked_rules(rules: object) -> Rules:
    """Return the argument `rules`, with the paper's in place of None."""
    if rules is not None and not isinstance(rules, Rules):
        raise TypeError(f"rules must be an s3mor.Rules or None, not {rules!r}")
    return rules or Rules()
