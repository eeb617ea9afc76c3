"""Which rows of a log are clicks, where it also has what was only shown."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from s3mor.tables import cells
from s3mor.tables.columns import NULL, Names, Table, as_text, key

Spare = dict[str, set[Any]]

ALL = "all"  # as `clicked`, it says that every row is a click
FEW = 50  # values of a column that says what kind of event each row is
NAMED = re.compile("click|^label$|^target$")
NOTHING = cells.NOTHING | {"", "na", "nat", "0000-00-00 00:00:00"}
EMPTY = {None, "", " ", NULL, "NULL", "null", "NaN", "nan", "NaT", "NA", "None", "N/A"}
BLANKS = EMPTY | {0, "0", "0.0"}
WORD = r"(?:[a-z]+[ _.:-]?)?(?:{})(?:[_.:-][a-z]+)?"  # such as "click", "ad_click" or "itemclick"
HIT = re.compile(WORD.format("click|clicked|clicks"))
MISS = re.compile(
    r"([a-z]+[_.:-]?)?(impressions?|impressed|shown|displayed|exposure|exposed)([_.:-][a-z]+)?"
    r"|(no|non|not|un).?click(ed)?"
)
# In a log with no word for a click, a view is the click.
MISS_BESIDE_A_HIT = re.compile(
    WORD.format("view(ed)?|show|seen|display|expose|imp|served?|skip(ped)?|dismiss(ed)?|ignored?")
)


def unsaid(names: Names) -> bool:
    """Say whether these are the names of a log whose clicks no column was named for."""
    return "item" in names and "clicked" not in names


def note_spare(
    spare: Spare, header: list[str], found: dict[str, int], column: Callable[[int], Sequence[Any]]
) -> None:
    """Add what the unwanted columns hold in those of some rows that name an item.

    Once a column has many values, only its blanks matter, and only if its name speaks of clicks.
    """
    items, named = column(found["item"]) if "item" in found else (), None
    with suppress(TypeError):  # lists have no hash
        named = None if EMPTY.isdisjoint(items) else [item not in EMPTY for item in items]
    for index, name in enumerate(header):
        many = len(values := spare.setdefault(name, set())) > FEW
        if index not in found.values() and (not many or NAMED.search(key(name))):
            cells = column(index) if named is None else compress(column(index), named)
            with suppress(TypeError):
                values.update(BLANKS.intersection(cells) if many else cells)


def were_clicked(log: Table, clicked: str) -> NDArray[np.bool_]:
    """Return which rows are clicks, where `clicked` is COLUMN or COLUMN=VALUE."""
    codes, values = log.distinct("clicked")
    column, words = log.found["clicked"], [key(as_text(value)) for value in values]
    if key(column) != key(clicked):
        if (wanted := key(clicked.partition("=")[2])) not in words:
            shown = ", ".join(map(repr, words[:6]))
            raise ValueError(f"{log.source}: no row has {wanted!r} in {column!r}, only {shown}")
        return (np.array(words) == wanted)[codes]
    hits = np.array([not _is_blank(word) for word in words], bool)
    # A count or a time marks a click too, if other rows have none.
    clear = [cells.is_flag(w) or (not hits.all() and bool(re.search(r"\d", w))) for w in words]
    example = _example(column, list(map(as_text, values)))
    cause = f"{cells.NO_FLAG}; name the value of a click, as in --clicked {example}"
    log.refuse("clicked", (hits & ~np.array(clear, bool))[codes], cause)
    return hits[codes]


def signs_of_misses(log: Table) -> str:
    """Name an unwanted column which says that some rows are no clicks. Return "" if none does."""
    for column, values in log.spare.items():
        if len(values) > FEW and not NAMED.search(key(column)):
            continue
        words = {key(text): text for text in sorted(map(as_text, values))}
        misses, advice = list(filter(MISS.fullmatch, words)), _example(column, [*words.values()])
        if any(map(_is_hit, words)):
            misses += [word for word in words if MISS_BESIDE_A_HIT.fullmatch(word) or not word]
        # While the items' column is not known, one with many values may well be that.
        named = NAMED.search(key(column)) and ("item" in log.found or len(words) <= 5)
        if not misses and named and words.keys() - NOTHING:
            misses, advice = list(filter(_is_blank, words)), column
        if misses:
            return (
                f"{log.source}: the column {column!r} has {words[misses[0]]!r}, so some rows seem "
                f'to be no clicks. Use --clicked {advice} (clicked="{advice}" in Python), or '
                f"--clicked {ALL} if every row is a click"
            )
    return ""


def _is_blank(word: str) -> bool:
    return (
        word in NOTHING or word in ("-1", "-1.0") or (cells.is_flag(word) and not cells.flag(word))
    )


def _is_hit(word: str) -> bool:
    return bool(HIT.fullmatch(word) and not MISS.fullmatch(word))


def _example(column: str, values: list[str]) -> str:
    return f"{column}={next((value for value in values if _is_hit(key(value))), 'VALUE')}"
