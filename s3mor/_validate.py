"""Checks on arguments, so that every error names its cause in the same way."""

from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

MAX_VISITS = 10_000_000


def instance(name: str, value: object, kind: type, wanted: str) -> None:
    """Refuse an argument of the wrong type."""
    if not isinstance(value, kind):
        found = repr(value) if isinstance(value, type) else f"a {type(value).__name__}"
        raise TypeError(f"{name} must be {wanted}, not {found}")


def positive_integer(name: str, value: object) -> int:
    """Return `value` as an int. NumPy integers pass; bools and floats do not."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a positive integer, not {value!r}")
    if int(value) < 1:
        raise ValueError(f"{name} must be a positive integer, not {value}")
    if int(value) > 10**300:
        raise ValueError(f"{name} is too large to compute with")
    return int(value)


def fraction(name: str, value: object, *, zero: bool = False) -> float:
    """Return `value` as a float below 1 and above 0, or from 0 on if `zero`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not (0 < number < 1 or (zero and number == 0)):
        raise ValueError(f"{name} must lie in {'[' if zero else '('}0, 1), not {value}")
    return number


def above_one(name: str, value: object) -> float:
    """Return `value` as a finite float above 1."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not 1 < float(value) < np.inf:
        raise ValueError(f"{name} must be finite and above 1, not {value}")
    return float(value)


def random_seed(value: object) -> int | None:
    """Return a seed as an int, or None to ask for a new one each time."""
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"seed must be an integer or None, not {value!r}")
    if int(value) < 0:
        raise ValueError(f"seed must not be negative, but it is {value}")
    return int(value)


def within_limit(cause: str, amount: float, unit: str, limit: int) -> None:
    """Refuse parameters that ask for too much, before anything is allocated."""
    if amount > limit:
        raise ValueError(f"{cause} would need more {unit} than the limit of {limit:,}")


def probability(value: object, position: int) -> float:
    """Return the click probability of the item at `position`."""
    if type(value) is not float and not isinstance(value, Real | np.bool_):
        raise TypeError(f"p must be a number, but at position {position} it is {value!r}")
    if not 0 <= value <= 1:  # type: ignore[operator]
        raise ValueError(f"p must lie in [0, 1], but at position {position} it is {value}")
    return float(value)


def probabilities(values: ArrayLike, length: int) -> NDArray[np.float64]:
    """Return a checked copy of a stream's click probabilities."""
    p = column("p", values, length)
    if p.dtype == object:
        return np.array([probability(value, i) for i, value in enumerate(p)], dtype=np.float64)
    if not (valid := (p >= 0) & (p <= 1)).all():
        probability(p[valid.argmin()], int(valid.argmin()))
    return p.astype(np.float64)


def moments(values: ArrayLike, length: int) -> NDArray[np.intp]:
    """Turn a count of visits for each item into the position of the item that each one follows."""
    counts = column("visits", values, length)
    if counts.dtype == np.bool_:
        return np.flatnonzero(counts)
    numbers = counts
    if counts.dtype == object:
        numbers = np.array([v if isinstance(v, Real | np.bool_) else -1 for v in counts], float)
    visited = np.flatnonzero(numbers)
    numbers = numbers[visited].astype(np.float64)
    if not (valid := (numbers > 0) & (numbers == np.floor(numbers))).all():
        position = visited[valid.argmin()]
        raise ValueError(
            "visits must be true, false or a count, "
            f"but at position {position} it is {counts.tolist()[position]!r}"
        )
    within_limit("the stream", numbers.sum(), "visits", max(MAX_VISITS, length))
    return np.repeat(visited, numbers.astype(np.intp))


def column(name: str, values: ArrayLike, length: int) -> NDArray[Any]:
    """Return one value for each item: numbers if all are numbers, or else the objects as given."""
    try:
        array = np.asarray(values)
    except ValueError:  # ragged: the caller's check of each value will name the position
        array = np.asarray(None)
    if array.dtype.kind not in "biuf":
        array = np.asarray(values, dtype=object)
    if array.ndim != 1:
        raise ValueError(f"{name} must hold one value for each item, but has shape {array.shape}")
    same_length(name, len(array), length)
    if isinstance(values, np.ma.MaskedArray) and (masked := np.ma.getmaskarray(values)).any():
        raise ValueError(f"{name} must have no gap, but at position {masked.argmax()} it is masked")
    return array


def same_length(name: str, found: int, length: int) -> None:
    """Refuse a column whose length is not the number of rows of `topics`."""
    if found != length:
        raise ValueError(f"lengths differ: {name} has {found} values, but topics has {length} rows")
