"""From columns of topics to a matrix of items by topics."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cache
from itertools import chain, pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from s3mor.tables.cells import NO_FLAG, flag, is_flag, is_nothing
from s3mor.tables.columns import Table, as_text, option, tidy
from s3mor.tables.lists import DICT, list_members

Topics = Sequence[Hashable]

SEPARATORS = "|;,"
TAG = re.compile(r"(?:<|&lt;)((?:(?!&[lg]t;)[^<>])++)(?:>|&gt;)\s*")
TAGS = re.compile(f"(?:{TAG.pattern})+")
PLAIN = re.compile(r"[^][{}()<&\n]*")
BRACKETED = re.compile(r"[\[({][^\[\](){}]*[\])}]")
NO_TOPIC = re.compile(r"(?i)\(no .+\)|no (genre|topic|tag|category)s?( listed)?|unknown")
BIT = re.compile(r"(?i)[01](\.0*)?|true|false")
CODE = re.compile(r"-?\d+(\.0+)?")
OTHER_JOINERS = "/+&:·、，； "  # the blank comes last, as it may stand around any other
SAY = f"say what joins topics with {option('topic_separator')}"
WHOLE = 'to keep each cell whole, give --topic-separator ""'
ONE_HOT = f"list only the item's own topics, or give each topic a column of 1 and 0; or {WHOLE}"
NO_LIST = f"is a dict, not a list; {ONE_HOT}"


def topic_matrix(table: Table, separators: str | None) -> tuple[sparse.csr_array, list[Hashable]]:
    """Return the matrix of items by topics, and the names of its columns."""
    roles = [role for role in table.found if role.startswith("topics")]
    number: dict[Hashable, int] = {}
    pieces = []
    for role in roles:
        codes, cells = table.distinct(role)
        read = _one_of_several if len(roles) > 1 else _split
        rows = read(table, role, codes, cells, separators)
        numbers = np.array([number.setdefault(t, len(number)) for t in chain(*rows)], np.intp)
        offsets = np.cumsum([0, *map(len, rows)], dtype=np.intp)
        pieces.append(((np.ones(len(numbers), bool), numbers, offsets), len(rows), codes))
    if twins := [t for t in number if not isinstance(t, str) and str(t) in number]:
        raise ValueError(f"{table.source} has the topic {twins[0]!r} both as text and as a number")
    first, *more = (sparse.csr_array(own, (n, len(number)))[codes] for own, n, codes in pieces)
    matrix = sum(more, first)
    matrix.sum_duplicates()
    return matrix, list(number)


def _one_of_several(
    table: Table, role: str, codes: Any, cells: list[Any], separators: str | None
) -> list[Topics]:
    """Yes and no stand for the column's name, and a numeric code gets that name in front of it."""
    name, words = table.found[role], ["" if is_nothing(w) else w for w in map(as_text, cells)]
    if all(map(is_flag, words)):
        return [[name] if flag(word) else [] for word in words]
    if "0" in words and np.array([word in ("0", "1") for word in words])[codes].mean() > 0.5:
        damaged = np.array([not (is_flag(word) or CODE.fullmatch(word)) for word in words])
        table.refuse(role, damaged[codes], f"{NO_FLAG}, as the rest of its column is")
    return [
        [f"{name} {str(t).partition('.')[0]}" if CODE.fullmatch(str(t)) else t for t in row]
        for row in _split(table, role, codes, cells, separators)
    ]


def _split(
    table: Table, role: str, codes: Any, cells: list[Any], separators: str | None
) -> list[Topics]:
    """Return the topics in each of a column's distinct cells."""
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    told, tags = separators is not None, list(filter(TAGS.fullmatch, texts))
    tagged = not told and (len(tags) == len(texts) or any(len(TAG.findall(t)) > 1 for t in tags))
    marks = list(separators or "")  # unless told, the one mark is learnt from the cells
    if separators and separators != "><" and any(separators in text for text in texts):
        marks = [separators.strip() or separators]  # such as ", " or "->", which is meant whole

    name = cache(lambda text: " ".join(text.split()))  # so that each is stored once

    def split(cell: Any) -> Topics:
        if not isinstance(cell, str):
            return [t for t in _objects(cell, name) if t != ""]
        parts = None
        if separators != "" and not PLAIN.fullmatch(cell):
            if DICT.match(cell):
                raise ValueError(NO_LIST)
            parts = TAG.findall(cell) if tagged and TAGS.fullmatch(cell) else list_members(cell)
            if parts is None and not told:
                _refuse_unsplit(cell)
        if parts is None:
            if not told:
                _learn(cell, marks)
            parts = [] if is_nothing(cell) else [cell]
            for mark in marks:
                parts = [piece for part in parts for piece in part.split(mark)]
        return tuple(filter(None, map(name, parts)))

    rows = table.parse(role, codes, cells, split)
    # Among other topics, "null" and "nan" are tags, as on a site for programmers.
    if false := {t for t in set(chain(*rows)) if isinstance(t, str) and _is_no_topic(t)}:
        tags = [word for word in false if word.isalpha() and word.islower()]
        rows = [[t for t in row if t not in false or (t in tags and row[1:])] for row in rows]
    lengths = set(map(len, rows)) - {0}
    if len(lengths) == 1 and min(lengths) > 1 and _is_one_hot(rows):
        filled = np.array(list(map(bool, rows)))
        table.refuse(role, filled[codes], f"looks like a one-hot row; {ONE_HOT}")
    if not told and not tagged and lengths <= {1} and (mark := _other_joiner(set(texts))):
        table.refuse(
            role,
            np.array([mark in str(cell) for cell in cells])[codes],
            f'looks like several topics. To split it, use --topic-separator "{mark}" '
            f'(topic_separator="{mark}" in Python); {WHOLE}',
        )
    return rows


def _is_no_topic(text: str) -> bool:
    return is_nothing(text) or bool(NO_TOPIC.fullmatch(text))


def _learn(cell: str, marks: list[str]) -> None:
    """Add the cell's separator to `marks`, which may hold only one."""
    marks += [mark for mark in SEPARATORS if mark in cell and mark not in marks]
    if len(marks) > 1:
        raise ValueError(f"is in a column with both {marks[0]!r} and {marks[1]!r}; {SAY}")


def _refuse_unsplit(cell: str) -> None:
    """Refuse a cell that is no list, and that a separator would not split rightly either."""
    unclosed = cell.startswith("[") and ("]" not in cell or cell.startswith(("[[", "[{")))
    if unclosed or set(SEPARATORS) & set("".join(BRACKETED.findall(cell))):
        raise ValueError(f"has brackets, but is not a whole, flat list; {SAY}")
    if "\n" in cell:
        raise ValueError(f"runs on to another line; close its quote, or {SAY}")


def _is_one_hot(rows: list[Topics]) -> bool:
    """Say whether rows of one length are vectors. A lone [0, 1] is a list of topics."""
    words = [tuple(map(str, row)) for row in rows[:100] if row]
    zeros = any(sum(word in ("0", "0.0", "0.") for word in row) > 1 for row in words)
    bits = all(BIT.fullmatch(str(topic)) for topic in chain(*rows))
    return zeros or (bits and set(words) != {("0", "1")})


def _other_joiner(names: set[str]) -> str | None:
    """Return a mark, such as a blank, whose parts mix as freely as the members of lists do.

    Such a part is in several names, and also alone, or both before and after other parts. The
    words of a true name, such as "world news", seldom are, nor are many names in sorted order.
    """
    for mark in OTHER_JOINERS:
        lists = [[part.strip() for part in name.split(mark)] for name in names if mark in name]
        uses = Counter(chain(*map(set, lists)))
        pairs = {pair for parts in lists for pair in pairwise(parts)}
        inner = {first for first, _ in pairs} & {second for _, second in pairs}
        in_order = len(pairs) >= 10 and len(inner) > 1 and all(a < b for a, b in pairs)
        free = sum(n for part, n in uses.items() if n > 1 and (part in names or part in inner))
        # Three small words or more, in most of many names, are a site's tags.
        tags = sum(len(parts) > 2 and "".join(parts).islower() for parts in lists if mark == " ")
        if in_order or tags > max(10, len(names) / 3) or free > 0.55 * uses.total():
            return mark
    return None


def _objects(cell: Any, name: Callable[[str], str]) -> Topics:
    """Return the topics in a DataFrame's cell that is not text: a collection, or just one."""
    if isinstance(cell, Mapping):
        raise ValueError(NO_LIST)
    topics = list(cell) if isinstance(cell, Iterable) and not isinstance(cell, bytes) else [cell]
    if not all(isinstance(t, Hashable) and not pd.isna(t) for t in topics):
        raise ValueError("holds a topic that is missing, or is itself a list")
    topics = [pd.Timestamp(t) if isinstance(t, np.datetime64) else t for t in topics]
    topics = [t.item() if isinstance(t, np.generic) else t for t in topics]
    return [name(tidy(t)) if isinstance(t, str) else t for t in topics]
