"""The ids of a table: which rows are one item, who each user is, and what they acted on."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from s3mor.data.actions import NO_ITEM, UNKNOWN_ITEM
from s3mor.tables import cells
from s3mor.tables.columns import Table, as_text

ROUNDED = re.compile(r"-?\d(?:[.,]\d+)?[Ee]\+\d\d")  # as in 1.23457E+17
WHOLE = re.compile(r"^(-?\d+)\.0+$")  # as pandas writes an integer once a cell is empty
NOBODY = {"", "anonymous", "guest", "unknown", "00000000-0000-0000-0000-000000000000"}
NOT_ONE = "is a list, not one id; give each id its own row"
ALIKE = "differs from an item's id only by letter case or leading zeros"
MEMBERS = re.compile(r"""[^][{}'"|;,\s]+""")


def ids_of(table: Table, role: str) -> tuple[NDArray[np.intp], list[Any], list[str]]:
    """Return a code for each row, the ids so coded, and their text, in which 7.0 is 7."""
    codes, ids = table.distinct(role)
    if lists := {kind for kind in set(map(type, ids)) if not issubclass(kind, Hashable)}:
        table.refuse(role, np.array([type(id) in lists for id in ids])[codes], NOT_ONE)
    texts = [id if isinstance(id, str) else as_text(id) for id in ids]
    rounded = np.array(["+" in text and bool(ROUNDED.fullmatch(text)) for text in texts], bool)
    cause = "was rounded, so different ids may have become one. Export the column again, as text"
    table.refuse(role, rounded[codes], cause)
    return codes, ids, [WHOLE.sub(r"\1", text) if "." in text else text for text in texts]


def users_of(log: Table) -> pd.Categorical:
    """Return each action's user, or a missing value where there is none."""
    codes, ids, texts = ids_of(log, "user")
    nobody = np.array([text.lower() in NOBODY or cells.is_nothing(text) for text in texts])
    log.refuse("user", nobody.all(), "is empty, and so is every other user")
    kind = None if set(map(type, ids)) == {str} else object
    if kind:  # a DataFrame's ids keep their types
        spelt = {t: t if isinstance(id, str) else id for t, id in zip(texts, ids, strict=True)}
        texts = [spelt[text] for text in texts]
    numbers, users = pd.factorize(pd.Series(texts, dtype=kind).mask(nobody), sort=True)
    return pd.Categorical.from_codes(numbers[codes], pd.Index(users, dtype=object))


def rows_by_id(items: Table) -> tuple[dict[str, int], NDArray[np.intp]]:
    """Return the first row of each id, and for each row the first row with its id."""
    codes, _, texts = ids_of(items, "id")
    rows: dict[str, int] = {}
    firsts = [rows.setdefault(texts[c], row) if texts[c] else row for row, c in enumerate(codes)]
    return rows, np.array(firsts, np.intp)


def items_of(log: Table, rows: dict[str, int]) -> NDArray[np.intp]:
    """Return each action's row among the items, or UNKNOWN_ITEM, or NO_ITEM."""
    codes, _, texts = ids_of(log, "item")
    strangers = {text for text in texts if text not in rows and text and not cells.is_nothing(text)}
    loose = set(map(_loosely, rows)) if strangers else set()
    lists = {text for text in strangers if all(id in rows for id in MEMBERS.findall(text))}
    alike = {text for text in strangers if _loosely(text) in loose}
    for odd, cause in (lists, NOT_ONE), (alike, ALIKE):
        if len(odd) > len(strangers) / 2:
            log.refuse("item", np.array([text in odd for text in texts])[codes], cause)
    found = [rows.get(text, UNKNOWN_ITEM if text in strangers else NO_ITEM) for text in texts]
    return np.array(found, np.intp)[codes]


def refuse_unmatched(log: Table, seen: NDArray[np.intp], hits: Any, example: str) -> None:
    """Refuse a log in which no click is on a known item. `hits` is None if all rows are clicks."""
    clicked = (seen != NO_ITEM) & (True if hits is None else hits)
    cause = f"is no item's id, such as {example!r}, nor is any other click. Check --item and --id"
    log.refuse("item", clicked & (seen[clicked] == UNKNOWN_ITEM).all(), cause)


def _loosely(id: str) -> str:
    """Spell an id as a spreadsheet or a database may have left it."""
    return id.casefold().lstrip("0")
