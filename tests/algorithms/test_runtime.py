"""Threads, interruptions and copies leave an algorithm whole, or else it says so."""

import copy
import pickle
import sys
import threading

import numpy as np
import pytest

import s3mor
from tests.helpers import MAKERS, PlainCoverage, feed, random_triples

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(params=MAKERS)
def make(request):
    return MAKERS[request.param]


def test_threads_get_the_result_of_some_order_of_their_calls(make):
    algorithm, triples = make(3, 30), random_triples(0, length=1500, topics=900, visits=0)
    adder = threading.Thread(target=feed, args=(algorithm, triples))
    served, interval = [], sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        algorithm.add(-1, [], 0.0)
        adder.start()
        for _ in range(20):
            with algorithm._guard.lock:  # only to learn the order
                served.append((algorithm._clock.arrived - 1, algorithm.visit()))
        snapshot = pickle.loads(pickle.dumps(algorithm))
        unordered = [algorithm.visit() for _ in range(10)]
        adder.join()
    finally:
        sys.setswitchinterval(interval)
    twin, done = make(3, 30), 0
    twin.add(-1, [], 0.0)
    for arrived, slate in [*served, (snapshot._clock.arrived - 1, snapshot.visit())]:
        feed(twin, triples[done:arrived], done)
        assert twin.visit() == slate
        done = arrived
    assert all(len(set(slate)) == len(slate) <= 3 for slate in unordered)


def interrupted(call, line):
    """Press Ctrl-C before the given line that the package runs. Say whether it came to that."""
    lines = 0

    def trace(frame, event, _):
        nonlocal lines
        if "/s3mor/" not in frame.f_code.co_filename.replace("\\", "/"):
            return None
        lines += event == "line"
        if lines == line and event == "line":
            raise KeyboardInterrupt
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        call()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(previous)
    return False


@pytest.mark.parametrize("step", [("add", "new", ["new", 3], 0.9), ("visit",)], ids=lambda s: s[0])
def test_ctrl_c_at_any_line_leaves_it_whole_or_saying_so(make, step):
    triples, start = random_triples(0, length=40, visits=1), make(2, 4)
    feed(start, triples)
    without, with_step = copy.deepcopy(start), copy.deepcopy(start)
    getattr(with_step, step[0])(*step[1:])
    whole = [[a.visit(), feed(a, triples, 100)] for a in (without, with_step)]
    refused = 0
    for line in [*range(1, 60), *range(60, 600, 13)]:
        algorithm = copy.deepcopy(start)
        if not interrupted(lambda a=algorithm: getattr(a, step[0])(*step[1:]), line):
            break
        try:
            assert [algorithm.visit(), feed(algorithm, triples, 100)] in whole
        except ValueError as error:
            assert "earlier step was interrupted (KeyboardInterrupt)" in str(error)
            refused += 1
    assert refused


def test_an_error_in_a_users_step_is_named_by_later_calls():
    class Fragile(s3mor.Storm):
        def on_item(self, item):
            super().on_item(item)
            raise KeyError("mine")

    algorithm = Fragile(1, 2)
    with pytest.raises(KeyError):
        algorithm.add("a", "art", 0.5)
    with pytest.raises(ValueError, match="interrupted .KeyError: 'mine'"):
        algorithm.visit()


def test_a_step_of_ours_cannot_be_entered_twice():
    class Meddling(PlainCoverage):
        def add(self, item):
            algorithm.visit()

    algorithm = s3mor.Storm(1, 2, objective=Meddling())
    with pytest.raises(ValueError, match="in the middle of a step"):
        algorithm.add("a", "art", 0.5)


@pytest.mark.parametrize("objective", [None, PlainCoverage()])
def test_a_deep_copy_is_independent(make, objective):
    original = make(2, 4, objective=objective)
    feed(original, random_triples(0, length=50, visits=1))
    before, twin = pickle.dumps(original), copy.deepcopy(original)
    more = [({f"new {i}", i % 5}, 0.5, i == 99) for i in range(100)]
    slates = feed(twin, more, 50)
    assert pickle.dumps(original) == before
    assert feed(original, more, 50) == slates


def test_items_of_another_stream_are_refused(make):
    algorithm = make(2, 4)
    feed(algorithm, random_triples(0, length=50, topics=900, visits=0))
    with pytest.raises(ValueError, match="two streams"):
        algorithm.deliver(s3mor.Stream.from_triples([("art", 1, False)]).packed)


def test_a_filter_before_lmgreedy_keeps_the_positions():
    class Odd(s3mor.LMGreedy):
        def on_item(self, item):
            if item.position % 2:
                super().on_item(item)

    stream = s3mor.Stream.from_triples([(i, i / 10, i == 5) for i in range(6)])
    assert s3mor.run(Odd(2), stream).slates == [[5, 3]]


@pytest.mark.parametrize(
    "row",
    [np.array([1, 0, 0, 1]), [0.0, 1.0, 0.0], [1, 1], (0, 0), [True, False], {"art": 1, "film": 0}],
)
def test_a_one_hot_row_is_refused(row):
    algorithm = s3mor.LMGreedy(1)
    with pytest.raises(ValueError, match="position 0 .* one-hot row.*flatnonzero"):
        algorithm.add("a", row, 0.5)
    assert algorithm.visit() == []
    with pytest.raises(ValueError, match="one-hot"):
        s3mor.Stream.from_triples([(row, 0.5, True)])


@pytest.mark.parametrize(
    "topics", [[0, 1], {0, 1}, [1], [2, 2], [0, 1, 1, 2], {"art": 0.3, "film": 2}]
)
def test_ordinary_topics_are_quiet(topics):
    assert s3mor.Stream.from_triples([(topics, 1, True)])[0].topics == tuple(sorted(set(topics)))


def test_a_step_that_comes_while_a_pickle_is_written_is_not_in_it():
    class Intruder:
        """Stands for a thread whose first call comes in the middle of the pickling."""

        def __deepcopy__(self, memo):
            return self

        def __reduce__(self):
            algorithm.add("late", range(99), 0.9)
            return list, ()

    algorithm = s3mor.StormPlusPlus(1, 2, 1)
    algorithm.add("early", "art", 0.1)
    vars(algorithm._clock)["intruder"] = Intruder()
    assert pickle.loads(pickle.dumps(algorithm)).visit() == ["early"]
