"""A user's own two tables as a feed: the items with their times, and who was active when."""

import datetime
import os
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from s3mor.data.actions import NO_ITEM, UNKNOWN_ITEM, Times
from s3mor.data.feed import Feed
from s3mor.tables import clicks, ids, merging
from s3mor.tables.catalogues import items_in
from s3mor.tables.columns import Names, Problems, Table, names_by_role, option, warn
from s3mor.tables.formats import Form
from s3mor.tables.parts import Parts, listed_parts, read_table
from s3mor.tables.times import TimeColumn, read_times

GRACE = np.timedelta64(1, "D")  # users may well come the morning after the last item
ARRIVAL = (
    "use --arrival first-click, by which each item arrives when the activity first names it, or "
    "--arrival start, by which all are there from the start (arrival= in Python)"
)


def read_feed(
    items: Parts,
    activity: Parts,
    *,
    id: str | int | None = None,
    topics: str | int | Sequence[str | int] = "topics",
    time: str | int = "time",
    p: str | int | None = None,
    user: str | int = "user",
    activity_time: str | int | None = None,
    item: str | int | None = None,
    clicked: str | int | None = None,
    arrival: Literal["first-click", "start"] | None = None,
    merge_items: bool = False,
    gap: float | datetime.timedelta = 30,
    day_first: bool | None | tuple[bool | None, bool | None] = None,
    year_first: bool | tuple[bool, bool] = False,
    zone: str | None = None,
    topic_separator: str | None = None,
    delimiter: str | None | tuple[str | None, str | None] = None,
    encoding: str | None | tuple[str | None, str | None] = None,
    header: bool | tuple[bool, bool] = True,
    seed: int = 0,
) -> Feed:
    """Read a table of items and a log of activity, to replay each user's visits in true time.

    The items have the columns ``id``, ``topics`` and ``time``, and perhaps ``p``. The activity has
    ``user`` and ``time``, and perhaps ``item``, the id of the one clicked. Rows may come in any
    order. Without ``p``, each user's click probabilities are estimated from the clicks. With
    neither, they are drawn, and a warning says so.

    Times may be ISO 8601, Unix seconds or milliseconds, or dates with the day or the month first.
    Ids from a file are text.

    Parameters
    ----------
    items, activity
        Files or tables, in any form that :func:`read_stream` takes. Each may come in parts, as a
        list of those or as a folder of files. The items' folder may also hold the activity.
    id, topics, time, p
        The names of the items' columns, in any letter case. One that you name must be there.
        With a list for `topics`, an item has the topics of all those columns.
    user, activity_time, item
        Those of the activity's. Its time is by default in ``time``, or else under the name that
        the items' time has.
    clicked
        If the activity also has items that were shown and not clicked, the column that is 0 or
        empty for those. Or a column and the value that marks a click in it, as in
        ``"event=click"``. With ``"all"``, every row is a click, whatever a column seems to say.
    arrival
        In place of the items' times: with ``"first-click"``, an item arrives when the activity
        first names it, and with ``"start"``, all are there from the start.
    merge_items
        Whether rows of one id that differ are one item, with all their topics, their first time,
        and the p of the latest. Otherwise they are refused. Rows that agree are always one item.
    gap
        A visit is a user's first action, or one that comes more than this many minutes after their
        last. A ``timedelta`` will do too.
    day_first
        Whether 01/02/2024 is in February. It is needed only if no date in the column tells.
    year_first
        Whether 24/05/30 is in 2024.
    zone
        The zone of times that have none, such as ``"Europe/Rome"``. It is needed if other times
        have a zone, or are Unix time.
    topic_separator, delimiter, encoding, header
        As for :func:`read_stream`. Where the tables differ, give the last three, `day_first` or
        `year_first` as a pair: for the items, and for the activity.
    seed
        Fixes the click probabilities, if they are drawn.

    Raises
    ------
    ValueError
        If a table is wrong or ambiguous, or if the two tables do not fit each other. The message
        lists every problem that could be seen.

    Examples
    --------
    >>> import pandas as pd
    >>> items = pd.DataFrame({"id": ["b", "a"], "topics": ["art", "sport|golf"], "p": 0.5})
    >>> items["time"] = ["2024-05-31 11:00", "2024-05-31 08:00"]
    >>> log = pd.DataFrame({"user": "ann", "time": ["31/05/2024 9:00", "31/05/2024 10:00"]})
    >>> feed = read_feed(items, log)
    >>> feed.users
    ['ann']
    >>> feed.stream("ann").ids
    ('a', 'b')
    >>> feed.stream("ann").visit_counts.tolist()
    [2, 0]
    """
    if arrival not in (None, "first-click", "start"):
        raise ValueError(f"arrival must be 'first-click', 'start' or None, not {arrival!r}")
    orders = _orders(day_first, year_first)
    item_names, needed = names_by_role(topics, **({} if arrival else {"time": time}), id=id, p=p)
    if arrival and merge_items:  # the rows' own times, if they have any, say which came later
        item_names["revised"] = str(time)
    if header is False and str(user).isdecimal() != item_names["topics"].isdecimal():
        header = str(user).isdecimal(), not str(user).isdecimal()  # the other's columns have names
    how = _pair("encoding", encoding), _pair("delimiter", delimiter), _pair("header", header)
    forms = [Form(*own) for own in zip(*how, strict=True)]

    clicked = None if clicked is None else str(clicked)
    log_names = _log_names(user, activity_time, time, item, clicked)
    needed |= {"user", "activity_time"} | (log_names.keys() & {"clicked"})
    if item is not None:
        needed.add("item")
    if arrival == "first-click" or "clicked" in needed:
        needed |= {"id", "item"}
    if merge_items:
        needed.add("id")
    problems = Problems()
    things, log = _tables(items, activity, (item_names, log_names), forms, needed, problems)

    # Whatever columns there are get checked, so that one error can list every problem.
    matrix, topic_names, names, chances = items_in(things, topic_separator, problems)
    item_times = problems.attempt(things, "time", read_times, "time", orders[0], zone)
    by_id = problems.attempt(things, "id", ids.rows_by_id)
    rows, firsts = by_id or ({}, np.arange(len(things.cells)))
    dated = item_times.utc if item_times else None
    if not merge_items:
        stated = merging.Items(matrix, dated, chances)
        problems.attempt(things, "id", merging.refuse_differences, firsts, stated)
    users = problems.attempt(log, "user", ids.users_of)
    seen = problems.attempt(log, "item", ids.items_of, rows) if rows else None
    hits = problems.attempt(log, "clicked", clicks.were_clicked, clicked)
    if seen is not None:
        problems.attempt(log, "item", ids.refuse_unmatched, seen, hits, next(iter(rows)))
    if clicked is None and ("item" in log.found or any(problems)):
        problems.append(clicks.signs_of_misses(log))
    log_times = problems.attempt(log, "activity_time", read_times, "activity_time", orders[1], zone)
    if log_times:
        problems.attempt(log, "activity_time", _check_times, log_times, things, item_times, zone)
    problems.check()

    seen = np.full(len(log.cells), NO_ITEM) if seen is None else seen
    known, when = users.notna(), log_times.utc
    if not topic_names:
        warn(f"{things.place('topics', True)} has no topic, and no other item has one.")
    _warn_of_gaps(log, known, seen, hits, log_names if chances is None else None)
    if arrival == "first-click":
        published = _first_clicks(things, seen, when, firsts)
    else:
        published = np.full(len(firsts), when.min()) if dated is None else dated
    if revised := Problems().attempt(things, "revised", read_times, "revised", orders[0], zone):
        later = revised.utc > merging.earliest(firsts, revised.utc, len(firsts))[firsts]
        published = np.where(later, np.maximum(published, revised.utc), published)
    del log  # its text is most of the memory

    stated = merging.Items(matrix, published, chances)
    merged = merging.merged(firsts, stated)
    kept = np.flatnonzero(~np.isnat(merged.times))
    feed = Feed(
        merged.topics[kept],
        merged.times[kept],
        users[known],
        when[known],
        action_items=np.where(seen < 0, seen, np.searchsorted(kept, seen))[known],
        clicked=None if hits is None else hits[known],
        p=None if merged.p is None else merged.p[kept],
        ids=[names[row] if names else row for row in kept.tolist()],
        topic_names=topic_names,
        gap=gap,
        seed=seed,
    )
    visits = feed.actions.visit_time
    if merge_items:
        feed.hindsight = merging.hindsight(things, firsts, stated, visits)
    if arrival != "start" and (late := visits > feed.item_times[-1] + GRACE).mean() > 0.5:
        warn(
            f"{late.sum():,} of the log's {len(late):,} visits come over a day after the last "
            "item, so nothing new arrives for them. Do the two tables end at the same time?"
        )
    return feed


def _log_names(user: Any, own_time: Any, items_time: Any, item: Any, clicked: str | None) -> Names:
    names = {"user": str(user), "activity_time": "time" if own_time is None else str(own_time)}
    if own_time is None and not str(items_time).isdecimal():
        names["activity_time or"] = str(items_time)
    names["item"] = "item" if item is None else str(item)
    if clicked not in (None, clicks.ALL):
        names["clicked"] = str(clicked)  # unless a column has that very name, it is COLUMN=VALUE
        names["clicked or"] = str(clicked).partition("=")[0]
    return names


def _pair(name: str, value: Any) -> tuple[Any, Any]:
    if not isinstance(value, tuple | list):
        return value, value
    if len(value) != 2:
        raise ValueError(f"{name} takes one value, or one for each table, but has {len(value)}")
    return value[0], value[1]


def _orders(day_first: Any, year_first: Any) -> list[str | None]:
    """Return what comes first in a date, in the items and in the activity, if that was given."""
    days, years = _pair("day_first", day_first), _pair("year_first", year_first)
    if any(value not in (None, True, False) for value in days + years):
        raise TypeError("day_first and year_first must be True, False or None")
    if any(year and day is not None for day, year in zip(days, years, strict=True)):
        raise ValueError("a table's dates can have only one order, by day_first or by year_first")
    words = {None: None, True: "day", False: "month"}
    return ["year" if year else words[day] for day, year in zip(days, years, strict=True)]


def _tables(
    items: Parts,
    activity: Parts,
    names: Sequence[Names],
    forms: list[Form],
    needed: set[str],
    problems: Problems,
) -> list[Table]:
    """Return the two tables, and note the columns that they lack."""
    log_parts = listed_parts(activity)
    parts, tables = (listed_parts(items, log_parts), log_parts), []
    for side, called in enumerate(["the DataFrame of items", "the DataFrame of activity"]):
        try:
            tables.append(read_table(parts[side], names[side], needed, called, forms[side]))
        except ValueError as error:
            problems.append(str(error))
    problems.check()
    things, log = tables
    faulty = things.lacks(names[0], needed) or log.lacks(names[1], needed)
    # The clicks matter if there is no p. If the user must try again anyway, say so now.
    if "p" not in things.found and (faulty or "item" in log.found):
        needed = needed | {"id", "item"}
    for table, own, what in zip(tables, names, ["item", "action"], strict=True):
        problems.append(table.lacks(own, needed))
        if table.lacks(own, {"time"}):
            problems.append(f"If the items have no time, {ARRIVAL}.")
        if table.found and not len(table.cells):
            problems.append(f"{table.source} has no row, but a feed needs at least one {what}")
            table.found.clear()
    if faulty and len(log_parts) > 1 and isinstance(items, str | os.PathLike) and items == activity:
        problems.append("If the log is only part of the folder, give just its file or subfolder.")
    return tables


def _warn_of_gaps(
    log: Table, known: Any, seen: NDArray[np.intp], hits: Any, for_p: Names | None
) -> None:
    """Say which rows do not count. `for_p` has the log's names if p must come from its clicks."""
    if not known.all():
        warn(f"{log.place('user', ~known)} is no user. Such rows are left out: {(~known).sum():,}.")
    clicked = known & (seen != NO_ITEM) & (True if hits is None else hits)
    lost = clicked & (seen == UNKNOWN_ITEM)
    if lost.any():
        warn(
            f"Clicks on unknown items: {lost.sum():,} of {clicked.sum():,}. They count as "
            f"activity, but not as clicks. The first is in {log.place('item', lost)}."
        )
    if for_p and not clicked.any():
        cause = log.lacks(for_p, {"item"}) or "The activity has no click"
        warn(f"{cause}. The items have no p either, so it is drawn uniformly from [0, 0.2].")


def _first_clicks(things: Table, seen: NDArray[np.intp], when: Times, firsts: Any) -> Times:
    """Return when the activity first names the id of each row, or NaT."""
    first = merging.earliest(seen[seen >= 0], when[seen >= 0], len(firsts))
    never = np.isnat(first) & (firsts == np.arange(len(firsts)))
    things.refuse("id", np.isnat(first).all(), "has no first click, and nor has any other item")
    if never.any():
        warn(
            f"{things.place('id', never)} has no first click, so it never arrives. "
            f"Such items are left out: {never.sum():,}."
        )
    return first[firsts]


def _check_times(
    log: Table, acts: TimeColumn, things: Table, items: TimeColumn | None, zone: str | None
) -> None:
    """Refuse times that cannot be put in one order."""
    columns = list(filter(None, [items, acts]))
    if zone is None and any(times.zoned.any() for times in columns):
        cause = (
            "has no zone, but other times have one, or are Unix time. Name its zone, such as UTC "
            f"or Asia/Tokyo, with {option('zone')}"
        )
        if items:
            things.refuse("time", items.timed & ~items.zoned, cause)
        log.refuse("activity_time", acts.timed & ~acts.zoned, cause)
    if not items:
        return
    cause = (
        "has no hour, like all of the log, so each visit would come before that day's items. "
        f"Give the log's full times, or only the items' dates, or {ARRIVAL}"
    )
    log.refuse("activity_time", items.timed.any() and not acts.timed.any(), cause)
    # A log of impressions says itself that the items were still on offer.
    too_late = acts.utc.min() > items.utc.max() + GRACE and "clicked" not in log.found
    if too_late or acts.utc.max() < items.utc.min():
        spans = [" to ".join(np.datetime_as_string(np.sort(t.utc)[[0, -1]], "s")) for t in columns]
        raise ValueError(
            f"the two tables' times do not overlap: the items run from {spans[0]}, and the "
            f"activity from {spans[1]}. Are they of one period, with the right columns, units and "
            "zones, and with day and month in the right order? "
            f"If the items' times are not when they arrived, or if all came before, {ARRIVAL}."
        )
