"""The items of one table: their topics, and their ids and click probabilities if it has them."""

from collections.abc import Hashable
from typing import Any

from scipy import sparse

from s3mor.items import Floats
from s3mor.tables import cells
from s3mor.tables.columns import Problems, Table, names_by_role
from s3mor.tables.formats import Form
from s3mor.tables.ids import ids_of
from s3mor.tables.parts import TableLike, read_table
from s3mor.tables.topics import topic_matrix

# The matrix of items by topics, the topics' names, the ids, and p.
Catalogue = tuple[sparse.csr_array, list[Hashable], list[Any] | None, Floats | None]


def read_catalogue(
    source: TableLike, topics: Any, p: Any, id: Any, separators: str | None, form: Form
) -> Catalogue:
    """Read a table's items, but not its visits. The arguments are as for `read_stream`."""
    names, needed = names_by_role(topics, p=p, id=id)
    table = read_table([source], names, needed, "the DataFrame", form)
    problems = Problems([table.lacks(names, needed)])
    catalogue = items_in(table, separators, problems)
    problems.check()
    return catalogue


def items_in(table: Table, separators: str | None, problems: Problems) -> Catalogue:
    """Return a table's items. A part that is absent is None, as is one that adds to `problems`."""
    matrix, names = problems.attempt(table, "topics", topic_matrix, separators) or (None, [])
    p = problems.attempt(table, "p", Table.each, "p", cells.probability)
    ids = None
    if coded := problems.attempt(table, "id", ids_of, "id"):
        codes, values, _ = coded
        ids = [values[code] for code in codes.tolist()]
    return matrix, names, ids, p
