"""A user's own table as a stream: a log as it stands, or a catalogue with a simulated user."""

import warnings
from collections.abc import Sequence

import numpy as np

from s3mor.data.dataset import Dataset
from s3mor.stream import Stream
from s3mor.tables import cells
from s3mor.tables.catalogues import items_in
from s3mor.tables.columns import Problems, Table, names_by_role, option
from s3mor.tables.formats import Form
from s3mor.tables.parts import TableLike, read_table

SIMULATED_VISITS = 5  # as in the paper's Figure 2


class SimulatedUser(UserWarning):
    """The table is a catalogue, so its order, its probabilities and its visits are made up."""


def read_stream(
    source: TableLike,
    *,
    topics: str | int | Sequence[str | int] = "topics",
    p: str | int | None = None,
    visit: str | int | None = None,
    id: str | int | None = None,
    topic_separator: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool = True,
    random_visits: int | None = None,
    seed: int = 0,
) -> Stream:
    """Read a table with one item in each row.

    A *log* has the columns ``topics``, ``p`` and ``visit``, and is taken in its own order. A
    *catalogue* has neither ``p`` nor ``visit``. It gets one of the paper's simulated users, and a
    warning says so: the items are shuffled, p is uniform on [0, 0.2], and visits fall at random.

    The encoding, the delimiter and what joins the topics are found from the file. Topics and ids
    stay text. A line may hold 10⁶ characters, and a file 2 GB once unpacked.

    Parameters
    ----------
    source
        A file of delimited text, JSON lines, Parquet or xlsx, perhaps packed by gzip, bz2, xz or
        zip. Or a table of pandas, polars or Arrow.
    topics, p, visit, id
        The names of the columns, in any letter case. By default, these four words. A column that
        you name must be there. Without ids, an item is known by its row, counted from 0. With a
        list for `topics`, an item has the topics of all those columns.
    topic_separator
        The character that joins topics. If you give several, each one does, unless they stand
        together in a cell, as ``"->"`` may. With ``""``, each cell is one topic.
    delimiter
        What stands between cells, such as ``";"`` or ``"::"``.
    encoding
        The file's encoding, such as ``"cp1251"``.
    header
        False if the file's first line is a row. Give the columns by number then, from 1.
    random_visits
        Place this many visits at random, in place of any that the table has. A catalogue gets 5
        by default, or one for each item if it is shorter.
    seed
        Fixes whatever is simulated. Each seed is another user.

    Raises
    ------
    ValueError
        If the table is wrong or ambiguous. The message names the line, the column and the cause
        of each problem.

    Examples
    --------
    >>> import pandas as pd
    >>> log = pd.DataFrame({"Tags": ["sport", "art|film"], "p": ["30%", 0.9], "visit": ["", "yes"]})
    >>> stream = read_stream(log, topics="tags")
    >>> stream
    <Stream: 2 items, 3 topics, 1 visit>
    >>> stream[0]
    Item(id=0, topics=('sport',), p=0.3)
    """
    names, needed = names_by_role(topics, p=p, visit=visit, id=id)
    table = read_table([source], names, needed, "the DataFrame", Form(encoding, delimiter, header))
    problems = Problems([table.lacks(names, needed | ({"p"} if "visit" in table.found else set()))])
    if "p" in table.found and random_visits is None and (absent := table.lacks(names, {"visit"})):
        problems.append(f"{absent}, or place some visits with {option('random_visits')}")
    matrix, topic_names, ids, chances = items_in(table, topic_separator, problems)
    if random_visits is None:
        visits = problems.attempt(table, "visit", Table.each, "visit", cells.flag)
    problems.check()

    if chances is not None:
        if random_visits is not None:
            visits = Dataset(table.source, matrix).stream(0, random_visits, seed).visits
        return Stream(matrix, chances, np.array(visits, bool), ids=ids, topic_names=topic_names)
    length = len(table.cells)
    catalogue = Dataset(table.source, matrix, ids=ids or range(length), topic_names=topic_names)
    count = min(SIMULATED_VISITS, length) if random_visits is None else random_visits
    stream = catalogue.stream(0, count, seed)
    warnings.warn(
        f"{table.source} has no columns 'p' and 'visit', so the user is simulated as in the "
        "paper: items in random order, p uniform on [0, 0.2], and visits at random.",
        SimulatedUser,
        stacklevel=2,
    )
    return stream
