"""A table that may come in parts: a list of files or DataFrames, or a folder of files."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import pandas as pd

from s3mor.tables.columns import Names, Table
from s3mor.tables.files import measured
from s3mor.tables.formats import Form, read_part
from s3mor.tables.frames import joined


class ArrowTable(Protocol):
    """A table of polars, Arrow, or any library that speaks Arrow."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


TableLike: TypeAlias = str | os.PathLike[str] | pd.DataFrame | ArrowTable
Parts: TypeAlias = TableLike | Sequence[TableLike]
# Such as .DS_Store, Spark's _SUCCESS, and Excel's lock.
NO_TABLE = re.compile(r"(?i)[._]|~\$|(readme|licen[cs]e)(\.(md|txt|rst))?$")


def listed_parts(given: Parts, others: Sequence[Any] = ()) -> list[Any]:
    """Return the paths and the tables that `given` stands for. No file may come twice.

    A folder may also hold the files of `others`, which are left out unless it has no more.
    """
    taken = {p.resolve() for p in others if isinstance(p, Path)}
    parts: list[Any] = []
    for part in given if isinstance(given, list | tuple) else [given]:
        if not isinstance(part, str | os.PathLike):
            parts.append(part)
        elif not (path := Path(part).expanduser()).is_dir():
            parts.append(path)
        elif files := _files(path):
            parts += [file for file in files if file.resolve() not in taken] or files
        else:
            raise ValueError(f"{path}: the folder holds no table")
    if not parts:
        raise ValueError("the list of tables is empty")
    paths = pd.Index([part.resolve() for part in parts if isinstance(part, Path)])
    if paths.has_duplicates:
        raise ValueError(f"{paths[paths.duplicated()][0]} is given twice")
    return parts


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path] if path.stat().st_size else []  # Spark leaves empty parts
    shown = sorted(child for child in path.iterdir() if not NO_TABLE.match(child.name))
    return [file for child in shown for file in _files(child)]


def read_table(parts: list[Any], names: Names, needed: set[str], called: str, form: Form) -> Table:
    """Return the parts as one table, or else the first part that lacks a `needed` column."""
    parts = [Path(p).expanduser() if isinstance(p, str | os.PathLike) else p for p in parts]
    limit, tables = measured([part for part in parts if isinstance(part, Path)]), []
    for number, part in enumerate(parts, 1):
        name = f"{called} number {number}" if len(parts) > 1 else called
        tables.append(table := read_part(part, names, name, form, limit))
        if table.lacks(names, needed) and (len(table.cells) or not table.found or number == 1):
            return table
    whole = joined(tables)
    for table in tables:
        if len(table.cells) and (odd := [r for r in whole.found if r not in table.found]):
            name = whole.found[odd[0]]
            raise ValueError(f"{table.source} has no column {name!r}, but other parts have")
    return whole
