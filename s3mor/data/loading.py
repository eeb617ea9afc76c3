"""Read a named data set or feed from its files, once."""

import functools
import os
import pkgutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from s3mor.data.dataset import Dataset
from s3mor.data.factorization import factorize
from s3mor.data.feed import Feed
from s3mor.data.raw import Contents
from s3mor.data.registry import DATASETS, FEEDS, Description, check_name

DAMAGE = ValueError, TypeError, LookupError, EOFError, OSError, zlib.error, zipfile.BadZipFile


def load(name: str) -> Dataset:
    """Return a data set. It is read once, and later calls return the same object.

    Files are looked for in the folder named by the environment variable ``S3MOR_DATA``, or else
    in ``~/.cache/s3mor``. Nothing is downloaded, and no stand-in is put in a missing set's place.

    Parameters
    ----------
    name
        One of the keys of ``DATASETS``.

    Raises
    ------
    FileNotFoundError
        If a file is missing. The message says where it goes and where to get it.
    ValueError
        If the name is unknown, or a file is not in its documented format.

    Examples
    --------
    >>> load("beer-stand-in").stream(user=0, visits=5)
    <Stream: 9,000 items, 70 topics, 5 visits>
    """
    if name in FEEDS and name not in DATASETS:
        raise ValueError(f"{name} is a feed, with true times. Use s3mor.data.load_feed({name!r}).")
    check_name("data set", name, DATASETS)
    return _dataset(name, DATASETS[name].paths(name))


def load_feed(name: str) -> Feed:
    """Return a real feed. It is read once, and later calls return the same object.

    Files are looked for where :func:`load` looks, and nothing is downloaded. The users are
    numbered from 0 in a random order, so that no person's id shows. Their click probabilities are
    :ref:`estimated from their clicks <data-clicks>`.

    Parameters
    ----------
    name
        "globo", "travel", "kuairand" or "movielens". The last needs no download. "kuairand" also
        records what was shown and not clicked. It needs pyarrow, and a pause of 12 hours ends its
        visits.

    Raises
    ------
    FileNotFoundError
        If a file is missing. The message says how to get it.
    ValueError
        If the name is unknown, or a file is damaged.

    Examples
    --------
    >>> load_feed("movielens")
    <Feed movielens: 9,066 items, 671 users, 6,511 visits>
    """
    check_name("feed", name, FEEDS)
    return _feed(name, FEEDS[name].paths(name))


@functools.cache
def _dataset(name: str, paths: tuple[Path, ...]) -> Dataset:
    """The paths are an argument so that another data folder gives another data set."""
    about, found = DATASETS[name], read(name)
    fitted = found.factors or (factorize(found.ratings, about.rank) if found.ratings else None)
    return Dataset(
        name,
        found.topics,
        ids=found.ids,
        topic_names=found.topic_names,
        title=about.title,
        factors=fitted,
        max_p=about.max_p,
    )


def read(name: str) -> Contents:
    """Return a data set's items and its ratings, as its files have them."""
    with reading(name, DATASETS[name]) as found:
        if found.topics.nnz == 0:
            raise ValueError("no item has a topic")
        return found


@functools.cache
def _feed(name: str, paths: tuple[Path, ...]) -> Feed:
    about = FEEDS[name]
    with reading(name, about) as (items, times, actions):
        ids = pd.Index(items.ids)
        who, people = pd.factorize(actions["user"], sort=True)
        return Feed(
            items.topics,
            times.loc[ids],
            np.random.default_rng(0).permutation(len(people))[who],
            actions["time"],
            action_items=ids.get_indexer(actions["item"]),
            clicked=actions.get("clicked"),
            gap=about.gap,
            ids=items.ids if about.item_ids else None,
            topic_names=items.topic_names,
            name=name,
            title=about.title,
        )


@contextmanager
def reading(name: str, about: Description) -> Iterator[Any]:
    """Give what a set's reader returns. Whatever a damaged file raises becomes a ValueError."""
    paths = about.paths(name)
    try:
        yield pkgutil.resolve_name(f"s3mor.data.{about.reader}")(*paths)
    except DAMAGE as error:
        shown = ", ".join(map(str, paths if len(paths) < 10 else [os.path.commonpath(paths)]))
        place = f" from {shown}" if paths else ""
        message = f"{name} could not be read{place}: {error}\n{about.remedy(name)}"
        raise ValueError(message.strip()) from error
