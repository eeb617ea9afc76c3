"""What a command reads: one table, two tables, a data set or a named feed. Each becomes a feed."""

import difflib
import warnings
from argparse import Namespace
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from s3mor.cli import files, screen
from s3mor.cli.options import WrongOption
from s3mor.data import DATASETS, FEEDS, Feed, load, load_feed
from s3mor.stream import Stream
from s3mor.tables.feeds import read_feed
from s3mor.tables.parts import listed_parts
from s3mor.tables.streams import SIMULATED_VISITS, read_stream

ANY_FILE = ["topics", "p", "id", "topic_separator", "delimiter", "encoding", "no_header"]
TWO_FILES = ["time", "user", "activity_time", "item", "clicked", "arrival", "order", "zone", "gap"]
TWO_FILES += ["merge_items"]
FOLDER_ALONE = "To read a feed from the folder {0}, say which file or subfolder is its log: "
FOLDER_ALONE += "{0} --activity LOG"


class OneUser(Feed):
    """A stream, as a feed with one user."""

    def __init__(self, stream: Stream) -> None:
        self.name, self.items = "stream", stream
        self.users, self.visits = [0], np.array([len(stream.moments)])

    def stream(self, user: Any) -> Stream:
        return self.items


class Input(NamedTuple):
    """What was read, who was sampled, and what there is to say about both."""

    name: str
    feed: Feed
    users: list[Any]
    facts: dict[str, str]
    notes: list[str]


def read(options: Namespace, most_visits: int | None = None) -> Input:
    """Check the options and the files to be written, and then read the data and sample it."""
    data = options.data
    named = data in {*DATASETS, *FEEDS} and not options.activity and not Path(data).is_file()
    is_feed = bool(options.activity or options.feed or (named and data not in DATASETS))
    files.check_targets(options, _paths(options, named, is_feed))
    _check_options(options, named, is_feed)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        name, feed, notes = _named(options, is_feed) if named else _own(options, is_feed)
    notes += [f"Warning: {w.message}" for w in caught if isinstance(w.message, UserWarning)]
    if not feed.visits.any():
        raise ValueError(f"{name} has no visit; to simulate some, use --random-visits")
    facts = screen.what_was_read(name, feed, is_feed)
    if not is_feed:
        return Input(name, feed, feed.users, facts, notes)
    if not feed.items.topics.nnz:
        raise ValueError(f"there is nothing to compare, as no item of {name} has a topic")

    least = options.least_visits or 1
    most = min(filter(None, [options.most_visits, most_visits]), default=None)
    who = f"at least {least:,}" + (f" and at most {most:,}" if most else "")
    if not (fit := feed.sample(len(feed.users), least, most, options.seed)):
        raise ValueError(f"there is nothing to compare, as no user's visits number {who}")
    users = fit[: options.users or options.default_users]
    facts["Sample"] = f"{len(users):,} of the {screen.counted(user=len(fit))}"
    if least > 1 or most:
        facts["Sample"] += f" whose visits number {who}"
    return Input(name, feed, users, facts, notes)


def _named(options: Namespace, is_feed: bool) -> tuple[str, Feed, list[str]]:
    data = options.data
    if is_feed:
        return FEEDS[data].title, load_feed(data), [FEEDS[data].bias]
    notes = ["The user is simulated as in the paper: items in random order, visits at random."]
    if DATASETS[data].stand_in:
        notes.append("The items are a generated stand-in, not real data.")
    stream = load(data).stream(0, options.random_visits or SIMULATED_VISITS, options.seed)
    return DATASETS[data].title, OneUser(stream), notes


def _own(options: Namespace, is_feed: bool) -> tuple[str, Feed, list[str]]:
    data, how = options.data, _given(options, [*ANY_FILE, *TWO_FILES, "visit"])
    for name, values in how.items():
        if name in ("delimiter", "encoding", "order") and is_feed:
            how[name] = values[0], values[-1]
        elif name != "topics" and isinstance(values, list):
            how[name] = values[0]
    if orders := how.pop("order", None):
        how["day_first"] = [{"day": True, "month": False}.get(first) for first in orders]
        how["year_first"] = [first == "year" for first in orders]
    how |= {"header": not how.pop("no_header", False), "seed": options.seed}
    if is_feed:
        return data, read_feed(data, options.activity, **how), []
    stream = read_stream(data, **how, random_visits=options.random_visits)
    return data, OneUser(stream), ["The visits are simulated."] if options.random_visits else []


def _paths(options: Namespace, named: bool, is_feed: bool) -> list[Path]:
    """Return the files that will be read."""
    data, path = options.data, Path(options.data).expanduser()
    if options.activity:
        return listed_parts(data) + listed_parts(options.activity)
    if named:
        about = FEEDS[data] if is_feed and data in FEEDS else DATASETS[data]
        if path.is_dir() and (reason := about.missing_reason(data)):
            raise ValueError(f"{reason}\n{FOLDER_ALONE.format(data)}")
        return [path for name in about.files + about.optional for path in about.find(name)]
    if path.is_dir():
        raise ValueError(f"a folder is not a table. {FOLDER_ALONE.format(data)}")
    if not path.exists():
        names = list({**DATASETS, **FEEDS})
        close = difflib.get_close_matches(data.lower(), names, n=1, cutoff=0.75)
        hint = f"did you mean {close[0]}?" if close else f"the data sets are {', '.join(names)}"
        raise ValueError(f"there is no file or data set named {data!r}; {hint}")
    return [path]


def _check_options(options: Namespace, named: bool, is_feed: bool) -> None:
    """Refuse, all at once, the options that do not fit this kind of data."""
    data, age, causes = options.data, options.max_age.limit, {}
    for name, values in _given(options, [*ANY_FILE, *TWO_FILES, "visit"]).items():
        most = 2 if name in ("delimiter", "encoding", "order") and is_feed else 1
        if named:
            causes[name] = f"is for files, but {data} is a data set"
        elif name != "topics" and isinstance(values, list) and len({*values[most - 1 :]}) > 1:
            causes[name] = "is given too often, with different values"
    if is_feed:
        wrong, cause = ["visit", "random_visits"], "is not for a feed, which has its own visits"
    else:
        wrong = [*TWO_FILES, "users", "least_visits", "most_visits"]
        cause = "is for a feed; give its log with --activity"
    causes |= dict.fromkeys(_given(options, wrong), cause)
    if age and is_feed != isinstance(age, timedelta):
        unit = "needs a unit for a feed, as in 90m, 24h or 7d"
        causes["max_age"] = unit if is_feed else "is a count of items, as only a feed has times"
    flags = {"order": f"{options.order[-1]}-first"} if options.order else {}
    lines = [f"--{flags.get(name, name).replace('_', '-')} {causes[name]}" for name in causes]
    if is_feed and not options.activity and not (named and data in FEEDS):
        lines.append(f"{data} needs a log, so use --activity. Only {', '.join(FEEDS)} bring theirs")
    if lines:
        raise WrongOption("\n".join(lines))


def _given(options: Namespace, names: list[str]) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names if getattr(options, name)}
