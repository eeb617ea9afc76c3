"""The seconds and the bytes that one run takes."""

import time
import tracemalloc

import numpy as np

from s3mor.algorithms.base import Algorithm
from s3mor.replay import deliver_until_visits
from s3mor.stream import Stream

REPEATS = 3  # a timing is the quickest of so many


def costs(algorithm: Algorithm, stream: Stream) -> dict[str, float]:
    seconds, response = np.min([_timed(algorithm, stream) for _ in range(REPEATS)], axis=0)
    tracemalloc.start()
    try:
        _timed(algorithm, stream)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    return {"seconds": round(seconds, 7), "response_seconds": round(response, 7), "bytes": peak}


def _timed(algorithm: Algorithm, stream: Stream) -> tuple[float, float]:
    """Return the seconds for the whole stream, and for the slowest visit."""
    start, slowest = time.perf_counter(), 0.0
    algorithm = algorithm.clone()
    for stamp in deliver_until_visits(algorithm, stream):
        asked = time.perf_counter()
        algorithm.serve(stamp)
        slowest = max(slowest, time.perf_counter() - asked)
    return time.perf_counter() - start, slowest
