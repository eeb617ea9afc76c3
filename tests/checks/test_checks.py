import math
import random
from collections import deque

import pytest

import s3mor
from tests.helpers import PlainCoverage, random_triples


class Latest(s3mor.Algorithm):
    def __init__(self, k):
        super().__init__(k)
        self.kept = deque(maxlen=k)

    def on_item(self, item):
        self.kept.append(item)

    def on_visit(self):
        return self.kept


class Hoarder(Latest):
    def on_item(self, item):
        self.kept = [*self.kept, item]


class Repeater(Latest):
    def on_visit(self):
        return list(self.kept)[:1] * self.k


class Meddler(Latest):
    def on_visit(self):
        for item in self.kept:
            self.shown.add(item)
        return self.kept


class Unseeded(Latest):
    def on_visit(self, coin=random.Random(0)):  # noqa: B008 (shared by all runs, on purpose)
        return [item for item in self.kept if coin.random() < 0.5]


class GivesIds(Latest):
    def on_visit(self):
        return [item.id for item in self.kept]


class NeedsAnItem(Latest):
    def on_visit(self):
        return [self.kept[-1]]


def test_a_sound_algorithm_passes_and_is_metered():
    s3mor.check_algorithm(lambda k, _: Latest(k), streams=30)
    s3mor.check_algorithm(s3mor.Storm(2, max_visits=1), streams=30)
    result = s3mor.run(
        Latest(3), s3mor.Stream.from_triples([("a", 0.5, i == 9) for i in range(20)])
    )
    assert (result.slates, result.peak_items, result.oracle_calls) == ([[7, 8, 9]], 6, 0)


@pytest.mark.parametrize(
    ("kind", "message", "items"),
    [
        (Hoarder, "returned 3 items, but k is 2", 3),
        (Repeater, "same item twice", 1),
        (Meddler, "add to self.shown", 1),
        (GivesIds, "must return a list of items", 1),
        (NeedsAnItem, "visit before any item.*IndexError", 0),
    ],
)
def test_a_fault_is_explained_with_the_smallest_stream(kind, message, items):
    with pytest.raises(AssertionError, match=message) as caught:
        s3mor.check_algorithm(kind(2))
    assert str(caught.value).splitlines()[-1].count("([") - 1 == items


def test_mistakes_in_the_making_are_named():
    class Orphan(Latest):
        def __init__(self, k):
            self.kept = deque(maxlen=k)

    class Unbounded(Latest):
        max_visits = None

    with pytest.raises(AssertionError, match=r"must call super\(\).__init__"):
        s3mor.check_algorithm(Orphan(1))
    with pytest.raises(TypeError, match="lambda k, max_visits"):
        s3mor.check_algorithm(Latest)
    s3mor.check_algorithm(Unbounded(1), streams=5)
    with pytest.raises(TypeError, match="must be an instance"):
        s3mor.find_counterexample(s3mor.ExpectedCoverage)
    with pytest.raises(TypeError, match="must be a Stream"):
        s3mor.find_counterexample(len, [("a", 0.5, True)])


def test_unseeded_randomness_is_found():
    with pytest.raises(AssertionError, match="a run shows"):
        s3mor.check_algorithm(Unseeded(3))


@pytest.mark.parametrize(
    "parent", [s3mor.Storm(1, 4), s3mor.LMGreedy(1), s3mor.StormPlusPlus(1, 4, 2)]
)
def test_a_subclass_of_ours_sees_every_item(parent):
    seen = []

    class Watcher(type(parent)):
        def on_item(self, item):
            seen.append(item.position)
            super().on_item(item)

    stream = s3mor.Stream.from_triples(random_triples(0))
    watched, plain = (
        s3mor.run(Watcher(*parent.recipe.args), stream),
        s3mor.run(parent, stream),
    )
    assert (watched.slates, watched.oracle_calls) == (plain.slates, plain.oracle_calls)
    assert seen == list(range(len(stream)))


@pytest.mark.parametrize(
    "objective",
    [
        s3mor.ExpectedCoverage({0: 1e9}),
        PlainCoverage(),
        lambda items: math.log1p(sum(item.p for item in items)) * 1e-12,
        lambda items: sum(item.p for item in items) / 3,
        lambda items: 100 + 1e-6 * sum(item.p for item in items),
    ],
)
def test_sound_objectives_have_no_counterexample(objective):
    assert s3mor.find_counterexample(objective, trials=400) is None


@pytest.mark.parametrize(
    ("function", "violates"),
    [
        (lambda items: 1e-12 * sum(item.p for item in items) ** 2, "submodularity"),
        (lambda items: 100 + 1e-6 * len(items) ** 2, "submodularity"),
        (lambda items: float(len(items) >= 7), "submodularity"),
        (lambda items: min(len(items), 6 - len(items)), "monotonicity"),
        (lambda items: math.nan if len(items) > 2 else 0, "monotonicity"),
    ],
)
def test_a_counterexample_is_a_true_one(function, violates):
    found = s3mor.find_counterexample(function, trials=400)
    assert found.violates == violates and violates in str(found)
    gains = [function([*given, found.item]) - function(given) for given in found.given]
    assert gains[-1] > gains[0] if violates == "submodularity" else not gains[-1] >= 0


def priced(worth):
    return s3mor.FunctionObjective(lambda items: sum(worth[id] for id in {e.id for e in items}))


@pytest.mark.parametrize("size", [1, 7, 300])
def test_made_up_ids_stay_within_the_objectives_catalogue(size):
    objective = priced([1.0 + i % 3 for i in range(size)])
    s3mor.check_algorithm(s3mor.Storm(2, 4, objective=objective), streams=5)
    assert s3mor.find_counterexample(objective, trials=50) is None


def test_an_objective_with_other_ids_is_checked_on_streams_of_ones_own():
    objective = priced({"derby": 1.0, "budget": 2.0, "biennale": 3.0})
    storm = s3mor.Storm(2, 6, objective=objective)
    for search in (
        lambda: s3mor.check_algorithm(storm),
        lambda: s3mor.find_counterexample(objective),
        lambda: s3mor.worst_case(storm, 2),
    ):
        with pytest.raises(ValueError, match="made-up Item.id=0.* streams of your own"):
            search()
    triples, ids = [("a", 0.5, 0), ("b", 0.5, 5), ("a", 1, 1)], ["derby", "budget", "biennale"]
    plain = s3mor.Stream.from_triples(triples, ids=ids)
    timed = s3mor.Stream.from_triples(triples, ids=ids, times=[1, 5, 9])
    s3mor.check_algorithm(storm, streams=plain)
    s3mor.check_algorithm(storm.clone(rules=s3mor.Rules(4)), streams=[plain, timed])
    s3mor.check_algorithm(lambda k, T: s3mor.Storm(k, T, objective=objective), streams=[plain])
    with pytest.raises(AssertionError, match=r"(?s)returned 3 items.*streams\[1\]"):
        s3mor.check_algorithm(Hoarder(2), streams=[plain.with_visits([1, 0, 0]), plain])
    with pytest.raises(ValueError, match="empty"):
        s3mor.check_algorithm(storm, streams=[])
    with pytest.raises(TypeError, match=r"streams\[0\] must be a Stream"):
        s3mor.check_algorithm(storm, streams=triples)
