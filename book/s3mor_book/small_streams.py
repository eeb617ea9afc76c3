"""Streams small enough to solve exactly, and to print."""

from collections.abc import Mapping
from typing import Protocol

import pandas as pd

from s3mor import Algorithm, Stream, optimum, run


class Slated(Protocol):
    """What `run` and `optimum` return."""

    @property
    def slates(self) -> list[list[int]]: ...
    @property
    def coverage(self) -> float: ...


def share_of_optimum(algorithm: Algorithm, stream: Stream) -> float:
    """Return the algorithm's coverage over the exact optimum, or 1 if nothing can be covered."""
    best = optimum(stream, algorithm.k).coverage
    return run(algorithm, stream).coverage / best if best else 1.0


def slates_by_visit(stream: Stream, results: Mapping[str, Slated]) -> pd.DataFrame:
    """Return a row for each result: the ids that it shows at each visit, and its coverage."""
    rows = [
        {
            f"visit {t}": ", ".join(str(stream.ids[i]) for i in slate) or "nothing"
            for t, slate in enumerate(result.slates, 1)
        }
        | {"coverage": result.coverage}
        for result in results.values()
    ]
    return pd.DataFrame(rows, index=list(results))
