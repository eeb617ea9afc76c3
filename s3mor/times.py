"""Times as the package keeps them: a float, the stamp, with the epoch from which it counts.

A number is its own stamp, and has no epoch. A datetime's stamp is in microseconds, which a float
holds exactly for more than two centuries on either side of 1970.
"""

import math
from datetime import UTC, date, datetime, timedelta
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Epoch = datetime | np.datetime64 | None
Stamps = NDArray[np.float64]

MICROSECOND = timedelta(microseconds=1)
NAIVE, ZONED = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=UTC)
# A float rounds the calendar's last microseconds up into a year that Python does not have.
FIRST_STAMP = (datetime.min - NAIVE) / MICROSECOND
LAST_STAMP = (datetime.max.replace(microsecond=999_000) - NAIVE) / MICROSECOND
NUMPY = np.datetime64(0, "us")


def is_number(value: object) -> bool:
    return isinstance(value, float | Real) and not isinstance(value, bool | np.timedelta64)


def read_time(name: str, time: Any) -> tuple[float, Epoch]:
    """Return the stamp and the epoch of one time."""
    if is_number(time):
        if not math.isfinite(time):
            raise ValueError(f"{name} must be finite, not {time}")
        return float(time), None
    if not isinstance(time, date | np.datetime64):
        raise TypeError(f"{name} must be a number or a datetime, not {time!r}")
    if time != time:
        raise ValueError(f"{name} is missing (NaT)")
    if isinstance(time, np.datetime64):
        return float(in_microseconds(name, np.array([time])).view(np.int64)[0]), NUMPY
    if not isinstance(time, datetime):
        time = datetime(time.year, time.month, time.day)
    epoch = NAIVE if time.utcoffset() is None else ZONED
    stamp = float((time - epoch) // MICROSECOND)
    if not FIRST_STAMP <= stamp <= LAST_STAMP:
        raise ValueError(f"{name} is {time}, which is too near the end of the calendar")
    return stamp, epoch


def in_microseconds(name: str, times: NDArray[np.datetime64]) -> NDArray[np.datetime64]:
    """Change the unit of NumPy's times. NumPy itself would let a far time wrap round."""
    micro = times.astype("datetime64[us]", copy=False)
    coarser = micro is not times and np.can_cast(times.dtype, micro.dtype)
    if coarser and (wrapped := (micro.astype(times.dtype) != times) & ~np.isnat(times)).any():
        raise ValueError(f"{name} has {times[wrapped.argmax()]}, which is too far from 1970")
    return micro


def check_unit(name: str, span: object) -> None:
    """Refuse a NumPy timedelta that has no unit, or one whose length varies."""
    if isinstance(span, np.timedelta64) and np.datetime_data(span.dtype)[0] in (
        "generic",
        "M",
        "Y",
    ):
        raise ValueError(
            f"{name} needs a unit of fixed length, as in np.timedelta64(24, 'h'), but is {span!r}"
        )


def read_times(name: str, times: Any) -> tuple[Stamps, Epoch]:
    """Return the stamps and the epoch of a sequence of times, which must not run backwards."""
    if getattr(getattr(times, "type", None), "tz", None):  # of Arrow; NumPy would drop the zone
        times = times.to_pylist()
    elif getattr(getattr(times, "dtype", None), "time_zone", None):  # of polars
        times = times.to_list()
    array = np.asarray(times, None if hasattr(times, "dtype") else object)
    if array.ndim != 1:
        raise ValueError(f"{name} must be a sequence of times, but has shape {array.shape}")
    epoch: Epoch = None
    if array.dtype.kind == "M" and not np.isnat(array).any():
        stamps, epoch = in_microseconds(name, array).view(np.int64).astype(float), NUMPY
    elif array.dtype.kind in "iuf" and np.isfinite(array).all():
        stamps = array.astype(float)
    else:
        stamps = np.empty(len(array))
        for i, time in enumerate(array):
            stamps[i], own = read_time(f"{name}[{i}]", time)
            epoch = epoch if i else own
            same_kind(f"{name}[{i}]", own, f"{name}[0]", epoch)
    if len(back := np.flatnonzero(stamps[1:] < stamps[:-1])):
        i = back[0]
        raise ValueError(
            f"{name} must not run backwards, but {name}[{i + 1}] is {array[i + 1]}, "
            f"after {array[i]}"
        )
    return stamps, epoch


def to_time(stamp: float, epoch: Epoch) -> Any:
    """Turn a stamp back into a time of the kind that was given. One with a zone is in UTC."""
    if epoch is None:
        return int(stamp) if stamp % 1 == 0 else stamp
    if isinstance(epoch, np.datetime64):
        return np.datetime64(int(stamp), "us")
    return epoch + int(stamp) * MICROSECOND


def kind(epoch: Epoch) -> str:
    if epoch is None:
        return "a number"
    return f"a datetime {'with' if getattr(epoch, 'tzinfo', None) else 'without'} a zone"


def same_kind(name: str, epoch: Epoch, other_name: str, other: Epoch) -> None:
    """Refuse two times that cannot be compared."""
    if epoch is not other and kind(epoch) != kind(other):
        raise TypeError(f"{name} is {kind(epoch)}, but {other_name} is {kind(other)}")
