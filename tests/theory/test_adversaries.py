import pickle

import pytest

import s3mor
from s3mor import theory
from tests import helpers


class Oldest(s3mor.Algorithm):
    """A user's own algorithm: it shows each item once, in order of arrival."""

    def __init__(self, k):
        super().__init__(k)
        self.queue = []

    def on_item(self, item):
        self.queue.append(item)

    def on_visit(self):
        slate, self.queue = self.queue[: self.k], self.queue[self.k :]
        return slate


OPPONENTS = {**helpers.MAKERS, "own": lambda k, visits: Oldest(k)}


def scores(algorithm, stream):
    return s3mor.run(algorithm, stream).coverage, s3mor.optimum(stream, algorithm.k).coverage


@pytest.mark.parametrize("make", OPPONENTS.values(), ids=OPPONENTS)
@pytest.mark.parametrize(("k", "visits"), [(1, 1), (1, 2), (1, 5), (2, 3), (3, 1), (3, 2)])
def test_the_half_adversary_holds_everyone_to_its_bound(make, k, visits):
    stream = theory.half_adversary(make(k, visits), visits)
    covered, best = scores(make(k, visits), stream)
    assert len(stream.moments) == visits
    assert covered <= k * visits
    assert best == k * (2 * visits - 1)


def test_the_half_adversary_leaves_its_opponent_as_it_was():
    algorithm = s3mor.Storm(2, 4, skip=0.5)
    algorithm.add("derby", "sport", 0.5)
    before = pickle.dumps(algorithm)
    theory.half_adversary(algorithm, 4)
    assert pickle.dumps(algorithm) == before


@pytest.mark.parametrize("memory", [1, 3, 6])
def test_memory_limits_coverage(memory):
    covered, best = scores(
        s3mor.LadderPlusPlus(2, memory), theory.memory_bound_stream(k=2, visits=3)
    )
    assert (covered, best) == (memory, 6)


@pytest.mark.parametrize("visits", [1, 2, 3, 4])
@pytest.mark.parametrize("excess", [0, 1, 2, 5])
def test_storms_family_is_tight(visits, excess):
    stream = theory.storm_tight_stream(visits, visits + excess)
    covered, best = scores(s3mor.Storm(1, visits + excess), stream)
    assert covered == 2**visits - 1
    assert best == (excess + 1) * covered


@pytest.mark.parametrize(("bound", "expected"), [(4, (3, 9)), (6, (10, 15))])
def test_the_printed_stream_works_for_four_but_not_for_six(bound, expected):
    assert scores(s3mor.Storm(1, bound), theory.storm_printed_stream(bound)) == expected


@pytest.mark.parametrize(
    ("family", "arguments", "error", "message"),
    [
        (theory.half_adversary, (s3mor.LMGreedy, 2), TypeError, "must be an instance"),
        (theory.half_adversary, (s3mor.Storm(1, 1), 3), s3mor.TooManyVisits, "max_visits"),
        (theory.half_adversary, (s3mor.LMGreedy(1), 10**9), ValueError, "limit"),
        (theory.memory_bound_stream, (1, 0), ValueError, "visits must be a positive"),
        (theory.storm_tight_stream, (3, 2), ValueError, "max_visits must be at least"),
        (theory.storm_tight_stream, (19, 19), ValueError, "limit"),
        (theory.storm_printed_stream, (5,), ValueError, "must be even"),
    ],
)
def test_bad_arguments_are_named(family, arguments, error, message):
    with pytest.raises(error, match=message):
        family(*arguments)
