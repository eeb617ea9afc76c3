"""From rows or a DataFrame to a table, and from several tables to one."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from s3mor.tables import clicks
from s3mor.tables.columns import Names, Table, find, key, tidy

BLOCK = 100_000  # cells that are held at once, before those of unwanted columns are dropped
Rows = Iterator[tuple[Sequence[int], Sequence[Sequence[Any]]]]  # a few lines, and their rows


def from_rows(rows: Rows, header: list[str], names: Names, source: str, unit: str) -> Table:
    """Take the wanted columns of rows that are as wide as the header."""
    blocks: list[Table] = []
    while True:
        lines: list[int] = []
        cells: list[Any] = []  # one flat list gives the garbage collector nothing to do
        for numbers, some in rows:
            lines += numbers
            cells += chain.from_iterable(some)
            if len(cells) >= BLOCK:
                break
        grid = np.fromiter(cells, object, len(cells)).reshape(len(lines), len(header))
        frame = pd.DataFrame(grid, np.array(lines, np.intp), header, dtype=object, copy=False)
        blocks.append(_taken(frame, names, source, unit))
        if len(cells) < BLOCK:
            return joined(blocks)


def from_frame(frame: pd.DataFrame, names: Names, source: str, unit: str = "row") -> Table:
    """Take the columns of a DataFrame. A named index counts as one, and empty rows are left out."""
    labels = frame.index.to_flat_index()
    absent = set(map(key, names.values())) - set(map(key, frame.columns))
    if levels := [n for n, name in enumerate(frame.index.names) if key(name) in absent]:
        frame = frame.reset_index(levels)
    empty = np.full(len(frame), frame.shape[1] > 1)
    for _, column in frame.items():
        cells = column[empty]
        if cells.dtype.kind in "biufmM":
            empty[empty] = cells.isna().to_numpy()
        else:
            empty[empty] = [isinstance(c, str) and not c for c in map(tidy, cells.tolist())]
    return _taken(frame.set_axis(labels)[~empty], names, source, unit)


def _taken(frame: pd.DataFrame, names: Names, source: str, unit: str) -> Table:
    header = [str(name) for name in frame.columns]
    found = find(header, names, source)
    cells = frame.iloc[:, list(found.values())].set_axis(list(found), axis=1).copy()
    for role, kind in cells.dtypes.items():
        if str(kind).lower() == "float32" and role == "p":  # or 0.3 would become 0.30000001
            cells[role] = list(map(str, cells[role].to_numpy("float32", na_value=np.nan)))
    spare = clicks.spare_values(frame, found) if clicks.unsaid(names) else {}
    named = {role: header[index] for role, index in found.items()}
    return Table(source, header, named, cells, [(f"{source}, {unit}", len(cells))], spare)


def joined(tables: Iterable[Table]) -> Table:
    """Return the rows of all the tables as one. A column that one lacks is empty there."""
    first, *others = tables
    parts = [table for table in (first, *others) if len(table.cells)] or [first]
    if len(parts) == 1:
        return parts[0]
    frames = [part.cells for part in parts]
    if any(not frame.dtypes.equals(frames[0].dtypes) for frame in frames):
        frames = [frame.astype(object) for frame in frames]  # or integers would become floats
    spare: dict[str, set[str]] = {}
    for part in parts:
        for name, values in part.spare.items():
            spare.setdefault(name, set()).update(values)
    more = len({part.source for part in parts}) - 1
    return Table(
        f"{parts[0].source} and {more:,} more" if more else parts[0].source,
        list(dict.fromkeys(name for part in parts for name in part.header)),
        {role: name for part in parts for role, name in part.found.items()},
        pd.concat(frames),
        [origin for part in parts for origin in part.origins],
        spare,
    )
