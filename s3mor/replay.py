"""Run an algorithm over a whole stream, and read its meters."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from s3mor import _validate
from s3mor.algorithms.base import Algorithm
from s3mor.items import ItemBatch
from s3mor.objectives.coverage import check_weights
from s3mor.stream import Stream

Watch = Callable[[], None]


@dataclass(frozen=True, kw_only=True)
class Result:
    """What :func:`run` saw.

    Attributes
    ----------
    slates : list of list of int
        For each visit, the positions in the stream of the items shown.
    coverage : float
        The objective's value for everything shown. An item shown twice counts twice.
    oracle_calls : int
        The evaluations that the pseudo-code asks for, with nothing cached: one for each value or
        gain. With a skip, those of the swap tests are counted in expectation. For an algorithm of
        your own, the gains that it computed, one for each item that it skipped, and the calls of
        any algorithm inside it.
    peak_items : int
        The most entries held at once, those shown included. An item in two sets counts twice.
    evaluations : int
        The gains really computed. This number depends on the shortcuts, so it may change
        from one release to the next.
    coverage_by_visit : list of float
        The coverage after each visit.
    calls_by_visit : list of int
        The oracle calls spent on answering each visit: the paper's response time.
    expected_clicks : float
        The sum of p over everything shown. An item shown twice counts twice.
    """

    slates: list[list[int]]
    coverage: float
    oracle_calls: int
    peak_items: int
    evaluations: int = field(repr=False)
    coverage_by_visit: list[float] = field(repr=False)
    calls_by_visit: list[int] = field(repr=False)
    expected_clicks: float = field(default=0.0, repr=False)


def run(algorithm: Algorithm, stream: Stream) -> Result:
    """Feed a stream to an algorithm, serving each visit just after its item has arrived.

    The run starts afresh and leaves `algorithm` as it was. It shows the same slates as calling
    :meth:`~Algorithm.add` and :meth:`~Algorithm.visit` in turn on a new algorithm.

    Examples
    --------
    >>> import s3mor
    >>> stream = s3mor.Stream.from_triples([("sport", 0.3, False), ({"art", "film"}, 0.9, True)])
    >>> run(s3mor.Storm(k=1, max_visits=1), stream)
    Result(slates=[[1]], coverage=1.8, oracle_calls=3, peak_items=1)
    """
    _validate.instance("algorithm", algorithm, Algorithm, "an instance, such as LMGreedy(k=5)")
    _validate.instance("stream", stream, Stream, "a Stream")
    check_weights(algorithm.shown, stream.packed.vocabulary.names)
    return replay(algorithm.clone(), stream)


def replay(algorithm: Algorithm, stream: Stream, watch: Watch | None = None) -> Result:
    """Do the work of :func:`run`, on a new algorithm, which it uses up.

    `watch` is called between steps, several times a second. It may stop the run by raising.
    """
    tally, slates, coverage, calls = algorithm.tally, [], [], []
    for stamp in deliver_until_visits(algorithm, stream, watch):
        before = algorithm.calls_so_far()
        slates.append([item.position for item in algorithm.serve(stamp)])
        coverage.append(tally.coverage)
        calls.append(algorithm.calls_so_far() - before)
    return Result(
        slates=slates,
        coverage=tally.coverage,
        oracle_calls=algorithm.calls_so_far(),
        peak_items=tally.peak,
        evaluations=tally.evaluations,
        coverage_by_visit=coverage,
        calls_by_visit=calls,
        expected_clicks=tally.clicks,
    )


def deliver_until_visits(
    algorithm: Algorithm, stream: Stream, watch: Watch | None = None
) -> Iterator[float]:
    """Feed the items, pausing with the stamp of each visit for the caller to serve it."""
    stream.check_times(algorithm.rules)
    start = 0
    for visit, position in enumerate([*stream.moments.tolist(), len(stream) - 1]):
        batch, start = stream.packed.between(start, position + 1), position + 1
        for piece in _in_pieces(batch, watch) if watch else [batch]:
            if len(piece):
                algorithm.deliver(piece)
        if visit < len(stream.moments):
            yield stream.visit_stamps.item(visit)


def _in_pieces(items: ItemBatch, watch: Watch) -> Iterator[ItemBatch]:
    """Cut a batch into pieces that each take about 50 ms, and call `watch` around each."""
    start, size = 0, 16
    watch()
    while start < len(items):
        began, stop = time.perf_counter(), min(start + size, len(items))
        yield items.between(start, stop)
        watch()
        start, size = stop, 2 * size if time.perf_counter() - began < 0.05 else max(size // 2, 1)
