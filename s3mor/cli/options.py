"""The options of each command. Nothing here knows what a command does."""

import argparse
import os
import re
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from s3mor.version import __version__

EXAMPLES = """\
  s3mor backtest articles.csv --activity clicks.csv --max-age 24h
  s3mor backtest articles.csv --activity events.csv --clicked type=click -k 3
  s3mor backtest globo --max-age 24h --least-visits 5 --figure globo.pdf
  s3mor compare articles.csv --activity clicks.csv --max-age 24h --no-repeats
  s3mor compare movies.csv --activity ratings/ --topics genres --arrival first-click
  s3mor compare log.csv -k 10 --table results.csv --slates slates.json
  s3mor fetch reuters
  s3mor reproduce
"""
TWICE = """\
Where the tables differ, give --delimiter, --encoding or an order of dates twice:
for the items, and then for the activity."""
ORDERS = {"day": "1 February 2003", "month": "2 January 2003", "year": "3 February 2001"}
AGE_UNITS = {"m": "minutes", "h": "hours", "d": "days"}


class Age(NamedTuple):
    """The value of --max-age."""

    limit: Any = None  # a timedelta, or a count of items
    saved: str | int | None = None
    words: str = "no age limit"


class WrongOption(ValueError):
    """Options that do not go together, or not with this kind of data."""


def parser() -> argparse.ArgumentParser:
    """Return the parser. It gives the name of the command as `command`."""
    look: Any = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    about = "Streaming submodular maximization with on-demand requests."
    top = argparse.ArgumentParser("s3mor", None, about, f"examples:\n{EXAMPLES}", **look)
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        own = "".join(re.findall(f"  s3mor {name}.*\n", EXAMPLES))
        sub = commands.add_parser(name, help=summary, description=summary, **look)
        sub.epilog = f"examples:\n{own}"
        sub.set_defaults(command=name)
        return sub

    _backtest_options(command("backtest", "Find what re-ranking gains, judged on real clicks."))
    _compare_options(command("compare", "Compare the streaming algorithms on your data."))

    add = command("fetch", "Download the public data sets.").add_argument
    add("names", nargs="*", metavar="NAME", help="a data set (default: all but globo, of 101 MB)")

    add = command("reproduce", "Run the book's experiments.").add_argument
    add("experiment", nargs="?", metavar="EXPERIMENT", help="one experiment (default: all)")
    add("--results", type=Path, metavar="FOLDER", help="where the rows are kept")
    add("--datasets", nargs="+", action="extend", metavar="NAME", help="the data sets to run on")
    add("--users", type=_count, metavar="N", help="the simulated users of each")
    add("--jobs", type=int, metavar="N", help="processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler to run on")
    add("--fresh", action="store_true", help="discard what an unfinished run had computed")

    for each in top, *commands.choices.values():
        each.add_argument("--version", action="version", version=f"s3mor {__version__}")
    return top


def _shared_options(command: argparse.ArgumentParser, users: int, k: int) -> tuple[Any, Any]:
    """Add what both commands take. Return the functions that add to "the slates" and "saving"."""
    command.add_argument("data", metavar="DATA", help="a table of items, or a data set's name")
    command.set_defaults(default_users=users)

    # Each of these gives a list, so that `inputs` can tell a repeat.
    group = command.add_argument_group("reading a file")
    add = partial(group.add_argument, action="append", metavar="COLUMN")
    add("--topics", help="the items' topics; repeat it to unite columns (default: topics)")
    add("--p", help="their click probabilities (default: p)")
    add("--id", help="their names (default: id, or else rows from 0)")
    add("--topic-separator", metavar="CHARS", help="what joins topics (default: | or ; or ,)")
    add("--delimiter", type=_delimiter, metavar="CHARS", help="what parts cells; \\t is a tab")
    add("--encoding", metavar="NAME", help="such as cp1251 (default: detected)")
    group.add_argument("--no-header", action="store_true", help="columns go by number, from 1")

    group = command.add_argument_group("replaying a feed", TWICE)
    add = partial(group.add_argument, action="append", metavar="COLUMN")
    add("--activity", metavar="FILE", help="who was active when: a file, a folder, or repeated")
    add("--time", help="when each item arrived (default: time)")
    add("--arrival", choices=["first-click", "start"], metavar=None, help="for items with no time")
    add("--user", help="who was active (default: user)")
    add("--activity-time", help="when they were (default: time)")
    add("--item", help="the id of the item clicked, if any (default: item)")
    add("--clicked", help="which rows are clicks: a column of 1 and 0, COLUMN=VALUE, or all")
    add("--zone", metavar="NAME", help="of times that have none, such as Asia/Tokyo or UTC")
    add("--gap", type=_minutes, metavar="MINUTES", help="a longer pause ends a visit (default: 30)")
    for first, date in ORDERS.items():
        order: Any = {"action": "append_const", "const": first, "dest": "order"}
        group.add_argument(f"--{first}-first", **order, help=f"01/02/03 is {date}")
    group.add_argument("--merge-items", action="store_true", help="unite the rows of one id")
    group.add_argument("--feed", action="store_true", help="take movielens as a feed")

    add = partial(command.add_argument_group("the users").add_argument, type=_count, metavar="N")
    add("--users", help=f"how many of a feed's to sample (default: {users:,})")
    add("--least-visits", help="sample none with fewer (default: 1)")
    add("--most-visits", help="nor any with more")
    add("--seed", type=_whole_number(0), default=0, help="other users (default: 0)")

    add = partial(command.add_argument_group("the slates").add_argument, metavar="N")
    add("-k", "--k", type=_count, default=k, help=f"the most items in one (default: {k})")
    older = "show nothing older: 90m, 24h or 7d, or a count of items if there are no times"
    add("--max-age", type=_age, default=Age(), metavar="AGE", help=older)

    save = partial(command.add_argument_group("saving").add_argument, metavar="FILE")
    save("--table", type=_file(".csv", ".json"), help="each user's results, as .csv or .json")
    save("--figure", type=_file(".png", ".pdf", ".svg"), help="a chart, as .png, .pdf or .svg")
    return add, save


def _backtest_options(backtest: argparse.ArgumentParser) -> None:
    add, _ = _shared_options(backtest, users=1000, k=10)
    recent = "how many visits give p (default: 1,000, but none older than a third of --max-age)"
    add("--window", type=_count, help=recent)
    backtest.set_defaults(feed=True, visit=None, random_visits=None, slates=None)


def _compare_options(compare: argparse.ArgumentParser) -> None:
    rule, save = _shared_options(compare, users=50, k=5)
    rule.func("--no-repeats", action="store_true", help="show no item to a user twice")
    save("--slates", type=_file(".csv", ".json"), help="every item shown, as .csv or .json")

    add = compare.add_argument_group("one table, with no --activity").add_argument
    add("--visit", action="append", metavar="COLUMN", help="if a visit follows (default: visit)")
    add("--random-visits", type=_count, metavar="T", help="place T visits at random")

    add = compare.add_argument_group("the algorithms").add_argument
    add("--max-visits", type=_count, metavar="N", help="the bound T' (default: twice the visits)")
    add("--delta", type=_count, metavar="N", help="the step of Storm++ (default: T'/5, rounded up)")
    add("--memory", type=_count, metavar="N", help="M of Ladder++ and Shortlist (default: kT')")
    add("--time-limit", type=_count, default=15, metavar="SECONDS", help="for a run (default: 15)")


def _whole_number(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"must be a whole number of at least {least}")
        return int(text)

    return parse


_count = _whole_number(1)


def _minutes(text: str) -> float:
    if not re.fullmatch(r"\d+\.?\d*|\.\d+", text):
        raise argparse.ArgumentTypeError(f"must be a number of minutes, not {text}")
    return float(text)


def _age(text: str) -> Age:
    match = re.fullmatch(r"(\d+)|(\d{1,5}(?:\.\d{1,4})?) ?([mhd])", text)
    if not match or not (amount := float(match[1] or match[2])):
        raise argparse.ArgumentTypeError("must be an age such as 90m, 24h or 7d, or a count")
    amount, unit = int(amount) if amount.is_integer() else amount, AGE_UNITS.get(match[3])
    words = f"no item older than {amount:,} {unit or 'arrivals'}".removesuffix("s" * (amount == 1))
    if unit:
        return Age(timedelta(**{unit: amount}), f"{amount}{match[3]}", words)
    return Age(amount, int(amount), words)


def _delimiter(text: str) -> str:
    return "\t" if text == "\\t" else text


def _file(*suffixes: str) -> Callable[[str], Path]:
    def path(text: str) -> Path:
        if Path(text).suffix.lower() not in suffixes:
            raise argparse.ArgumentTypeError(f"{text} must end in {' or '.join(suffixes)}")
        return Path(os.path.expanduser(text))

    return path
