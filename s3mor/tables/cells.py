"""A cell of p, of yes or no, or of nothing. Each ValueError completes a sentence about it."""

import math
import re

NUMBER = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[eE]([+-]?\d{1,4}))?\s*(%?)")
NOTHING = {  # as programs write an empty cell
    *["null", "none", "nan", "n/a", "#n/a", "<na>", "undefined", "-"],
    *["(not set)", "(none)", "(null)"],
}
NO_FLAG = "is not 1 or 0, true or false, yes or no, or empty"
WORDS = dict.fromkeys(["1", "true", "yes", "t", "y"], True)
WORDS |= dict.fromkeys(["0", "false", "no", "f", "n", ""], False)


def is_nothing(text: str) -> bool:
    """Say whether a text is a program's word for an empty cell. NA and Nan are names."""
    return text.lower() in NOTHING and text != "Nan"


def probability(cell: object) -> float:
    """Read 0.3, 0,3, 3e-1 or 30%, all as the very same float."""
    p = _number(cell)
    if 0 <= p <= 1:
        return p
    if isinstance(cell, str) and not cell:
        raise ValueError("is empty, but each item needs a click probability")
    if math.isnan(p):
        raise ValueError("is not a number such as 0.3, 3e-1 or 30%")
    if 1 < p <= 100:
        raise ValueError("is outside [0, 1]; a percentage needs its % sign")
    raise ValueError("is outside [0, 1]")


def flag(cell: object) -> bool:
    """Read a yes or a no: whether a visit follows the item, or whether it was clicked."""
    if not is_flag(cell):
        raise ValueError(NO_FLAG)
    return WORDS.get(str(cell).strip().lower(), _number(cell) == 1)


def is_flag(cell: object) -> bool:
    """Say whether `flag` can read a cell."""
    word = str(cell).strip()
    return word.lower() in WORDS or _number(word) in (0, 1)


def _number(cell: object) -> float:
    """Return the number in a cell, or NaN. No value up to 1 has a comma between thousands."""
    match = NUMBER.fullmatch(str(cell).strip().replace(",", "."))
    if not match:
        return math.nan
    digits, exponent, percent = match.groups()
    return float(f"{digits}e{int(exponent or 0) - 2 * len(percent)}")
