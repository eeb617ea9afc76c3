"""The columns that were asked for, whatever the format, and how to point at one of their cells."""

import re
import reprlib
import unicodedata
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# A role is what a column is for, such as "topics" or "p". This maps each to its column's name.
# Several columns of topics are "topics 2" and so on, and "time or" is a second choice for "time".
Names = dict[str, str]
NULL = "\\N"  # as Postgres, MySQL and Hive write an empty cell


@dataclass
class Table:
    """The cells of each role that was found, indexed by their lines."""

    source: str
    header: list[str]
    found: Names
    cells: pd.DataFrame
    origins: list[tuple[str, int]]  # for each run of rows, "file, line" and its length
    spare: dict[str, set[Any]]  # some values of a log's other columns

    def distinct(self, role: str) -> tuple[NDArray[np.intp], list[Any]]:
        """Return a code for each row, and the cells so coded. What is missing becomes ""."""
        column = self.cells[role]
        cells = column.to_numpy() if column.dtype == object else column  # pandas 3 would recast it
        try:
            codes, values = pd.factorize(cells)
        except (TypeError, NotImplementedError):  # lists have no hash
            codes, values = np.arange(len(cells)), cells
        missing = [""] if (codes < 0).any() else []
        codes[codes < 0] = len(values)
        return codes, [*map(tidy, values.tolist()), *missing]

    def parse(
        self, role: str, codes: Any, values: list[Any], parser: Callable[[Any], Any]
    ) -> list[Any]:
        """Apply `parser` to the values that `distinct` gave. Its ValueError gives the cause."""
        parsed: list[Any] = []
        try:
            parsed.extend(map(parser, values))
        except ValueError as cause:
            raise ValueError(f"{self.place(role, codes == len(parsed))} {cause}") from None
        return parsed

    def each(self, role: str, parser: Callable[[Any], Any]) -> NDArray[Any]:
        """Return what `parser` makes of each cell of a role."""
        codes, values = self.distinct(role)
        return np.array(self.parse(role, codes, values, parser))[codes]

    def place(self, role: str, rows: Any) -> str:
        """Name and show the first cell that `rows` marks."""
        row = int(np.argmax(rows))
        run = np.searchsorted(np.cumsum([length for _, length in self.origins]), row, "right")
        line = f"{self.origins[run][0]} {self.cells.index[row]}"
        [cell] = self.cells[role].iloc[[row]].tolist()
        return f"{line}, column {self.found[role]!r}: {reprlib.repr(tidy(cell))}"

    def refuse(self, role: str, rows: Any, cause: str) -> None:
        """Raise an error about the first cell that `rows` marks, if there is one."""
        if np.any(rows):
            raise ValueError(f"{self.place(role, rows)} {cause}")

    def lacks(self, names: Names, needed: set[str]) -> str:
        """Say which needed columns are not there, and what names them. Return "" if none."""
        absent = {r: name for r, name in names.items() if r in needed and r not in self.found}
        if not absent:
            return ""
        hint = ""
        if not self.found and any(re.match(r"\d", name) for name in self.header):
            hint = ". With no header, use --no-header, and give each column's number from 1"
        elif not self.found and len(self.header) == 1:
            hint = (
                ". Is that the header? It must be in the first 100 lines, and may need --delimiter"
            )
        options = option(*dict.fromkeys(role.partition(" ")[0] for role in absent))
        return (
            f"{self.source}: no column {in_words([*map(repr, absent.values())], 'or')} among "
            f"{', '.join(map(reprlib.repr, self.header[:40]))}; "
            f"name {'it' if len(absent) == 1 else 'them'} with {options}{hint}"
        )


class Problems(list[str]):
    """Gathers what is wrong with a user's tables, so that one error can list it all."""

    def attempt(self, table: Table, role: str, read: Callable[..., Any], *more: Any) -> Any:
        """Return `read(table, *more)`, or None if the table lacks the role, or if that fails."""
        try:
            return read(table, *more) if role in table.found else None
        except ValueError as error:
            self.append(str(error))
            return None

    def check(self) -> None:
        """Raise what was noted, a problem in each line."""
        if any(self):
            raise ValueError("\n".join(dict.fromkeys(filter(None, self))))


def names_by_role(topics: Any, **given: str | int | None) -> tuple[Names, set[str]]:
    """Return the columns' names, and the roles that must be there. The rest go by their roles."""
    several = [topics] if isinstance(topics, str) or not np.iterable(topics) else list(topics)
    if not several:
        raise ValueError("topics must name at least one column")
    roles = ["topics", *(f"topics {number}" for number in range(2, len(several) + 1))]
    columns = dict(zip(roles, several, strict=True)) | given
    names = {role: role if name is None else str(name) for role, name in columns.items()}
    return names, {role for role, name in columns.items() if name is not None}


def find(header: Sequence[Any], names: Names, where: str) -> dict[str, int]:
    """Return the index of each role whose name is in the header."""
    found: dict[str, int] = {}
    keys = list(map(key, header))
    for role, name in names.items():
        matches = [index for index, other in enumerate(keys) if other == key(name)]
        if len(matches) > 1:
            raise ValueError(
                f"{where}: columns {matches[0] + 1} and {matches[1] + 1} are both named {name!r}"
            )
        if matches:
            found.setdefault(role.removesuffix(" or"), matches[0])
    return found


@lru_cache(maxsize=4096, typed=True)
def key(name: Any) -> str:
    """Reduce a column's name to what matters. NumPy writes a # before a header."""
    name = unicodedata.normalize("NFKC", str(name)).casefold()
    return " ".join(name.strip().lstrip("#").split())


def tidy(cell: Any) -> Any:
    """Strip a text and unite the two spellings of its accents. What is missing becomes ""."""
    if isinstance(cell, str):
        return "" if cell == NULL else unicodedata.normalize("NFC", cell).strip()
    return "" if pd.isna(cell) is True else cell


def as_text(cell: Any) -> str:
    """Spell a value as a clean CSV file would. A whole number has no decimal point.

    A float that is too large to have kept all its digits gets an exponent, which betrays that.
    """
    if isinstance(cell, float) and abs(cell) >= 2**53:
        return f"{cell:.15E}"
    if isinstance(cell, float | Decimal) and float(cell).is_integer() and cell == int(cell):
        return str(int(cell))
    return str(tidy(cell))


def option(*names: str) -> str:
    """Spell arguments of a reader for users of the command and of Python alike."""
    flags = in_words([f"--{name.replace('_', '-')}" for name in names])
    return f"{flags} ({in_words([f'{name}=' for name in names])} in Python)"


def in_words(parts: Sequence[str], last: str = "and") -> str:
    """Join as in "a, b and c"."""
    return f" {last} ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def warn(message: str) -> None:
    """Say what was left out of a table, or drawn for it. The result must be right all the same."""
    warnings.warn(message, stacklevel=3)
