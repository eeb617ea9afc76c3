"""From rows or a DataFrame to a table, and from several tables to one."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from s3mor.tables import clicks
from s3mor.tables.columns import Names, Table, find, key, tidy

Rows = Iterator[tuple[Sequence[int], Sequence[Sequence[Any]]]]  # a few lines, and their rows


def from_rows(rows: Rows, header: list[str], names: Names, source: str, unit: str) -> Table:
    """Take the wanted columns of rows that are as wide as the header."""
    found, lines, spare = find(header, names, source), array("q"), clicks.Spare()
    kept: dict[str, list[Any]] = {role: [] for role in found}
    for numbers, some in rows:
        lines.extend(numbers)
        columns = list(zip(*some, strict=True))
        for role, index in found.items():
            kept[role] += columns[index]
        if clicks.unsaid(names):
            clicks.note_spare(spare, header, found, columns.__getitem__)
    cells = {role: np.fromiter(kept.pop(role), object, len(lines)) for role in found}
    frame = pd.DataFrame(cells, np.array(lines, np.intp), dtype=object, copy=False)
    named = {role: header[index] for role, index in found.items()}
    return Table(source, header, named, frame, [(f"{source}, {unit}", len(lines))], spare)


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
    frame = frame.set_axis(labels)[~empty]
    header = [str(name) for name in frame.columns]
    found = find(header, names, source)
    cells = frame.iloc[:, list(found.values())].set_axis(list(found), axis=1).copy()
    for role, kind in cells.dtypes.items():
        if str(kind).lower() == "float32" and role == "p":  # or 0.3 would become 0.30000001
            cells[role] = list(map(str, cells[role].to_numpy("float32", na_value=np.nan)))
    spare = clicks.Spare()
    for rows in (frame.iloc[:200], frame.iloc[200:]) if clicks.unsaid(names) else ():
        clicks.note_spare(spare, header, found, partial(_cells, rows))
    named = {role: header[index] for role, index in found.items()}
    return Table(source, header, named, cells, [(f"{source}, {unit}", len(cells))], spare)


def _cells(frame: pd.DataFrame, index: int) -> list[Any]:
    column = frame.iloc[:, index]
    return (column.astype(object).where(column.notna(), "") if column.hasnans else column).tolist()


def joined(tables: Iterable[Table]) -> Table:
    """Return the rows of all the tables as one. A column that one lacks is empty there."""
    first, *others = tables
    parts = [table for table in (first, *others) if len(table.cells)] or [first]
    if len(parts) == 1:
        return parts[0]
    frames = [part.cells for part in parts]
    if any(not frame.dtypes.equals(frames[0].dtypes) for frame in frames):
        frames = [frame.astype(object) for frame in frames]  # or integers would become floats
    spare = clicks.Spare()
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
