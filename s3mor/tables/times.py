"""From a column of times to microseconds in UTC.

pandas parses them, but is never left to guess: it would take the order of day and month from each
cell alone, and give a bare 14:30 today's date.
"""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from s3mor.data.actions import Times
from s3mor.tables.columns import Table, option

# Each form of a date has blanks here, for whatever parts its fields.
CLEAR = ["%Y %m %d", "%Y%m%d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"]
ORDERS = {
    "day": ["%d %m %Y", "%d %m %y", "%d %b %y"],
    "month": ["%m %d %Y", "%m %d %y", "%d %b %y"],
    "year": ["%y %m %d", "%y %b %d"],
}
COMPACT = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
FILLER = r"(?i)\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\bat\b|[-/.,]"
ZONE = r"(?:Z|UTC|GMT|[+-]\d\d?(?::?\d\d)?)"
CLOCK = re.compile(rf"(?i)[\sT:](\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[AP]\.?M\.?)?\s*{ZONE}?)")
ZONED = re.compile(rf"(?i)[\dM.\s]{ZONE}$")
ISO = re.compile(r"\d{4}(-\d\d?-\d|\d{4}T)")
UNITS = np.array([1e11, 1e14, 1e17])  # where milliseconds, microseconds and nanoseconds start
RECENT = 6e14  # 1989, in microseconds
NO_SECONDS = (1800, 2100), (20_000, 80_000), (1990_01, 2100_12)  # years, a sheet's days, months
NO_TIME = "is not a time such as 2024-05-31T14:30+02:00 or 31/05/2024 2:30 PM, or Unix time"
CAUSES = {  # of a cell that is no time, by its looks
    r"^\d+(([,. ']\d{3}){2,}|,\d+$)": "is a number with separators; write it in plain digits",
    r"^[\d.]+$": "is a bare number among dates, or is not in the calendar",
    r":\d\d.*(\b[A-Z]{2,4}T\b|[a-z]/[A-Z])": "names its zone; give an offset, or use --zone",
    r"^\d\d?[-/.]\d\d?[-/.]": "is not a time, or not in its column's order of day and month",
    "": NO_TIME,
}
ORDER = "--day-first, --month-first or --year-first (day_first= or year_first= in Python)"


class TimeColumn(NamedTuple):
    """A column of times, which of them tell their zone, and which are more than a date."""

    utc: Times
    zoned: NDArray[np.bool_]
    timed: NDArray[np.bool_]


def read_times(table: Table, role: str, order: str | None, zone: str | None = None) -> TimeColumn:
    """Return the times of a role's column. One without a zone is in `zone`, or else in UTC.

    `order` says which comes first in a date: "day", "month" or "year".
    """
    column = table.cells[role]
    column = column if isinstance(column.iloc[0], str) else column.infer_objects()
    numbers = None if column.dtype.kind == "M" else _numbers(column)
    if numbers is None or np.isnan(numbers).any():
        table.refuse(role, column.isna() | (column == ""), "is empty, but each row needs a time")
    zoned = np.zeros(len(column), bool)
    if column.dtype.kind == "M":
        times, zoned[:] = _in_utc(pd.to_datetime(column, utc=True)), column.dt.tz is not None
    elif numbers is None:
        times, zoned = _of_texts(table, role, order)
    elif (dates := _compact(numbers)) is None:
        times, zoned = _of_unix_time(table, role, numbers), ~zoned
    else:
        times = dates
    if (wrong := np.isnat(times)).any():
        cell = str(column.iloc[wrong.argmax()])
        table.refuse(role, wrong, next(c for looks, c in CAUSES.items() if re.search(looks, cell)))
    if numbers is None and (times.astype("datetime64[M]") == np.datetime64("1970-01")).all():
        table.refuse(role, True, "is in January 1970; give pd.to_datetime the right unit")
    timed = times != times.astype("datetime64[D]")
    if zone is not None:
        times[~zoned] = _from_zone(times[~zoned], zone)
    return TimeColumn(times, zoned, timed)


def _numbers(column: pd.Series) -> Any:
    try:
        return column.to_numpy(np.float64)
    except (ValueError, TypeError):
        return None


def _compact(numbers: Any) -> Times | None:
    """Read dates such as 20240531 or 2024053114, if most of the numbers are so."""
    usual = f"{np.quantile(numbers, 0.5, method='higher'):.0f}"
    if len(usual) not in COMPACT or not usual.startswith(("19", "20")):
        return None
    texts = pd.Series([f"{number:.0f}" for number in numbers])
    texts = texts.where(texts.str.len() == len(usual))
    times = _parsed(texts, COMPACT[len(usual)])
    return times if np.isnat(times).mean() <= 0.5 else None


def _of_unix_time(table: Table, role: str, numbers: Any) -> Times:
    """Read numbers, whose size tells their unit."""
    table.refuse(role, ~(abs(numbers) < 9e18), NO_TIME)
    if any(least <= numbers.min() <= numbers.max() <= most for least, most in NO_SECONDS):
        table.refuse(role, True, "may be a year, a month or a sheet's count of days; write dates")
    if re.fullmatch(r"\d(\.\d{1,8})?E\+\d\d", str(table.cells[role].iloc[0])):
        table.refuse(role, True, "has lost its last digits, as a spreadsheet rounds them")
    units = np.searchsorted(UNITS, abs(numbers), side="right")
    micro = numbers * 1e6 / 1000.0**units
    if np.median(micro) < RECENT:  # they count from some start, so all have one unit
        micro = numbers * 1e6 / 1000.0 ** units.max()
    else:
        odd = (micro > 7 * RECENT) | ((units > np.median(units)) & (micro < RECENT))
        table.refuse(role, odd, "is far larger than the others, or is no Unix time")
    return np.round(micro).astype(np.int64).view("datetime64[us]")


def _of_texts(table: Table, role: str, order: str | None) -> tuple[Times, Any]:
    texts = pd.Series([str(cell).strip() for cell in table.cells[role].tolist()], dtype=object)
    iso = np.array([bool(ISO.match(text)) for text in texts.values])
    zoned = np.zeros(len(texts), bool)
    zoned[iso] = [bool(ZONED.search(text, max(10, len(text) - 7))) for text in texts.values[iso]]
    times = np.full(len(texts), np.datetime64("NaT", "us"))
    times[iso] = _parsed(texts[iso], "ISO8601", zoned[iso])
    if (rest := np.isnat(times)).any():
        dates, hours = [], []
        for text in texts.values[rest]:
            parts = CLOCK.split(" " + text, 1)
            dates.append(text if len(parts) == 1 else f"{parts[0]} {parts[2]}")
            hours.append("0:00" if len(parts) == 1 else parts[1])
        clocks, zoned[rest] = _clocks(pd.Series(hours, dtype=object))
        readings = _dates(pd.Series(dates, dtype=object), order)
        (best, days), *rivals = readings.items()
        for rival, other in rivals:
            unsure = np.zeros(len(texts), bool)
            unsure[rest] = (other != days) & ~np.isnat(other) & ~np.isnat(days).any()
            table.refuse(role, unsure, f"may have its {best} or its {rival} first; use {ORDER}")
        times[rest] = days + clocks
    return times, zoned


def _dates(texts: pd.Series, order: str | None) -> dict[str, Times]:
    """Return the dates under each order that reads the most of them."""
    codes, dates = pd.factorize(texts)
    dates = pd.Series(dates).str.replace(FILLER, " ", regex=True).str.split().str.join(" ")
    readings = {}
    for first in [order] if order else ORDERS:
        tries = [_parsed(dates, form) for form in CLEAR + ORDERS[first]]
        readings[first] = np.fmin.reduce(tries)[codes]
    fewest = min(np.isnat(days).sum() for days in readings.values())
    readings = {first: days for first, days in readings.items() if np.isnat(days).sum() == fewest}
    if "year" in readings and len(readings) > 1:  # 31/05/24 is in 2031 only if that fits far better
        spans = {first: np.ptp(days) for first, days in readings.items()}
        shortest = all(spans["year"] < span for first, span in spans.items() if first != "year")
        if not (shortest or re.match(r" ?\d\d-\d\d-", texts.iloc[0])):
            del readings["year"]
    return readings


def _clocks(texts: pd.Series) -> tuple[Any, Any]:
    """Return each time of day, less its zone's lead over UTC, and whether it has a zone."""
    codes, clocks = pd.factorize(texts)
    clocks = pd.Series(clocks).str.strip()
    zoned = clocks.str.contains(ZONED).to_numpy()
    times = _parsed("1970-01-01 " + clocks, "ISO8601", zoned)
    for form in "%Y-%m-%d %I:%M:%S %p", "mixed":  # the last takes far longer
        rest = np.isnat(times)
        times[rest] = _parsed("1970-01-01 " + clocks[rest], form, zoned[rest])
    return (times - np.datetime64("1970-01-01"))[codes], zoned[codes]


def _parsed(texts: pd.Series, form: str, zoned: Any = False) -> Times:
    """Return NaT where `form` does not fit. pandas 2 would lend a zone to the next rows."""
    times = np.full(len(texts), np.datetime64("NaT", "us"))
    zoned = np.broadcast_to(zoned, len(texts))
    for rows in filter(np.any, (zoned, ~zoned)):
        own = pd.to_datetime(texts[rows], "coerce", utc=True, format=form, cache=False)
        times[rows] = _in_utc(own)
    return times


def _in_utc(times: pd.Series) -> Times:
    return times.dt.tz_convert(None).to_numpy().astype("datetime64[us]")


def _from_zone(times: Times, zone: str) -> Times:
    """Return local times in UTC. An hour that the clocks repeat is taken to be the earlier one."""
    earlier = np.ones(len(times), bool)
    try:
        return _in_utc(pd.Series(times).dt.tz_localize(zone, earlier, "shift_forward"))
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f"there is no zone named {zone!r}; give {option('zone')} one such as America/New_York "
            "or +02:00, or install tzdata"
        ) from None
