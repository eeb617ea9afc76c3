"""The items of one table: their topics, and their ids and click probabilities if it has them."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from s3mor.items import Floats
from s3mor.tables import cells
from s3mor.tables.columns import Problems, Table, names_by_role
from s3mor.tables.formats import Form
from s3mor.tables.ids import refuse_rounded
from s3mor.tables.parts import TableLike, read_table
from s3mor.tables.topics import topic_matrix


class Catalogue(NamedTuple):
    """A row for each item."""

    matrix: sparse.csr_array
    topic_names: list[Hashable]
    ids: list[Any] | None
    p: Floats | None


def read_catalogue(
    source: TableLike,
    *,
    topics: str | int | Sequence[str | int] = "topics",
    p: str | int | None = None,
    id: str | int | None = None,
    topic_separator: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool = True,
) -> Catalogue:
    """Read a table's items, but not its visits. The arguments are those of `read_stream`."""
    names, needed = names_by_role(topics, p=p, id=id)
    table = read_table([source], names, needed, "the DataFrame", Form(encoding, delimiter, header))
    problems = Problems([table.lacks(names, needed)])
    catalogue = items_in(table, topic_separator, problems)
    problems.check()
    return catalogue


def items_in(table: Table, separators: str | None, problems: Problems) -> Catalogue:
    """Return a table's items. A part that is absent is None, as is one that adds to `problems`."""
    topics: Any = problems.attempt(table, "topics", topic_matrix, separators) or (None, [])
    p = problems.attempt(table, "p", Table.parse, "p", cells.probability)
    ids = problems.attempt(table, "id", _ids)
    return Catalogue(topics[0], topics[1], ids, None if p is None else np.array(p, np.float64))


def _ids(table: Table) -> list[Any]:
    codes, ids = table.distinct("id")
    refuse_rounded(table, "id", codes, ids)
    return [ids[code] for code in codes.tolist()]
