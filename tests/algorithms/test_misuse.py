"""Uses of the core that could go wrong in silence, or end in a traceback from deep inside."""

import copy
import inspect
import pickle
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from uuid import UUID

import numpy as np
import pyarrow as pa
import pytest

import s3mor
from tests.helpers import MAKERS

BAN = s3mor.Rules(repeats=False)


@pytest.mark.parametrize("id", ["a", UUID(int=1), ("a", 1), {"url": "a"}])
@pytest.mark.parametrize("name", MAKERS)
def test_the_ban_goes_by_id(name, id):
    algorithm, shown = MAKERS[name](2, 4, rules=s3mor.Rules(5, repeats=False)), []
    for topic in range(4):
        for _ in range(20):
            algorithm.add(copy.copy(id), f"topic {topic}", 0.5)
        shown += algorithm.visit()
    assert shown == [id]
    stream = s3mor.Stream(np.eye(20), [0.5] * 20, np.arange(20) % 5 == 4, ids=[id] * 20)
    assert sum(map(len, s3mor.run(MAKERS[name](2, 4, rules=BAN), stream).slates)) == 1


@pytest.mark.parametrize("name", ["LMGreedy", "Likeliest", "Shortlist", "Ladder++"])
def test_a_second_item_with_one_id_gives_way_to_the_next_best(name):
    stream = s3mor.Stream(np.eye(3), [0.5, 0.5, 0.25], [0, 0, 1], ids="aab")
    assert s3mor.run(MAKERS[name](2, 4, rules=BAN), stream).slates == [[0, 2]]
    assert s3mor.run(MAKERS[name](2, 4), stream).slates == [[0, 1]]
    assert s3mor.optimum(stream, 2, rules=BAN).coverage == 0.75


@pytest.mark.parametrize("name", MAKERS)
def test_no_parameter_can_be_changed(name):
    algorithm = MAKERS[name](2, 4)
    for parameter in inspect.signature(type(algorithm)).parameters:
        with pytest.raises(AttributeError, match=f"are fixed. Make a new one with {parameter}=3"):
            setattr(algorithm, parameter, 3)
    assert algorithm.k == 2


@pytest.mark.parametrize("span", [np.timedelta64(24), np.timedelta64(1, "M")])
def test_an_age_limit_needs_a_unit_of_fixed_length(span):
    with pytest.raises(ValueError, match="needs a unit of fixed length"):
        s3mor.Rules(span)


def test_a_very_long_age_limit_does_not_wrap_round():
    assert s3mor.Rules(np.timedelta64(10**12, "D")).limit == pytest.approx(86_400e18)
    assert s3mor.Rules(np.timedelta64(90, "m")).limit == s3mor.Rules(timedelta(minutes=90)).limit


@pytest.mark.parametrize("time", [np.datetime64("500000-01-01"), datetime.max])
def test_a_time_that_cannot_be_kept_is_refused(time):
    with pytest.raises(ValueError, match="too far from 1970|end of the calendar"):
        s3mor.LMGreedy(1).add("s", "art", 0.5, time=time)
    with pytest.raises(ValueError, match="too far from 1970|end of the calendar"):
        s3mor.Stream([[1]], [0.5], [1], times=np.array([time]))


def test_arrows_times_keep_their_zone():
    noon = datetime(2024, 5, 13, 12, tzinfo=UTC)
    times = pa.array([noon], pa.timestamp("us", "Asia/Tokyo"))
    for kind in times, pa.chunked_array([times]):
        assert s3mor.Stream([[1]], [0.5], [1], times=kind)[0].time == noon


def test_time_that_runs_backwards_says_what_to_do():
    greedy = s3mor.LMGreedy(1)
    greedy.add("s", "art", 0.5, time=2)
    with pytest.raises(ValueError, match="Give a late item the time.*hold one lock"):
        greedy.add("t", "art", 0.5, time=1)


def test_numbers_too_large_to_compute_with_are_refused():
    stream = s3mor.Stream.from_triples([("a", 0.5, True)])
    assert s3mor.run(s3mor.LadderPlusPlus(10**30, 10**30), stream).slates == [[0]]
    with pytest.raises(ValueError, match="k is too large"):
        s3mor.SievePlusPlus(10**400)


def test_the_command_starts_before_any_slow_import_so_that_ctrl_c_stops_it_cleanly():
    program = """
import sys, s3mor.cli
assert not {"numpy", "numba", "pandas"} & sys.modules.keys()
class Interrupt:
    def find_spec(self, name, *_):
        if name == "numpy":
            raise KeyboardInterrupt
sys.meta_path.insert(0, Interrupt())
sys.exit(s3mor.cli.main(["compare", "log.csv"]))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "")


def test_a_compilation_is_announced_once():
    from s3mor.jit import on_compiling

    numba, notices = pytest.importorskip("numba"), []
    double = numba.njit(lambda x: 2 * x)
    for _ in range(2):
        with on_compiling(lambda: notices.append("compiling")):
            double(1), double(0.5)
    assert notices == ["compiling"]


def test_items_with_a_banned_id_leave_the_pool():
    ladder = s3mor.LadderPlusPlus(2, 4, rules=BAN)
    for topic in "wxyz":
        ladder.add("a", topic, 0.9)
    assert ladder.visit() == ["a"]
    for id in "bc":
        ladder.add(id, id, 0.8)
    assert ladder.visit() == ["b", "c"]


class Story:
    pass


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda a: pickle.loads(pickle.dumps(a))])
@pytest.mark.parametrize("name", MAKERS)
def test_a_copy_keeps_the_ban_on_an_id_that_is_a_plain_object(name, copied):
    algorithm, story = MAKERS[name](1, 4, rules=BAN), Story()
    for topic in range(20):
        algorithm.add(story, topic, 0.5)
    assert algorithm.visit() == [story]
    assert copied(algorithm).visit() == []
