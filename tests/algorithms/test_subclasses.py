"""Subclasses that change a slate, and algorithms that wrap others."""

import copy
import pickle

import numpy as np
import pytest

import s3mor
from tests.helpers import MAKERS, PlainCoverage, feed, random_triples

pytestmark = pytest.mark.filterwarnings("error")


def striking(kind, struck):
    def on_visit(self):
        return [item for item in kind.on_visit(self) if not struck(item)]

    return type("Striking", (kind,), {"on_visit": on_visit})


@pytest.mark.parametrize("objective", [None, PlainCoverage()])
@pytest.mark.parametrize(
    ("kind", "more"),
    [(s3mor.LMGreedy, ()), (s3mor.LadderPlusPlus, (9,)), (s3mor.Shortlist, (9,))],
)
def test_a_struck_pick_does_not_count_as_shown(kind, more, objective):
    stream = s3mor.Stream([[1, 1], [0, 1], [1, 0]], [0.2, 0.5, 0.3], [0, 1, 2])
    algorithm = striking(kind, lambda item: item.position == 0)(2, *more, objective=objective)
    assert s3mor.run(algorithm, stream).coverage == pytest.approx(1.26)


class PlainGreedy(s3mor.Algorithm):
    def __init__(self, k):
        super().__init__(k)
        self.pool = []

    def on_item(self, item):
        self.pool.append(item)

    def on_visit(self):
        state, slate = self.shown.copy(), []
        for _ in self.pool[: self.k]:
            slate.append(max((e for e in self.pool if e not in slate), key=state.gain))
            state.add(slate[-1])
        return slate

    def items_held(self):
        return len(self.pool)


@pytest.mark.parametrize("seed", range(5))
def test_lmgreedy_stays_greedy_whatever_is_struck(seed):
    triples = random_triples(seed, length=80, topics=8, visits=12)
    stream = s3mor.Stream.from_triples([(set(t), p, v) for t, p, v in triples])
    kinds = [striking(kind, lambda e: e.position % 3) for kind in (s3mor.LMGreedy, PlainGreedy)]
    assert s3mor.run(kinds[0](4), stream).slates == s3mor.run(kinds[1](4), stream).slates


@pytest.mark.parametrize("kind", [s3mor.LadderPlusPlus, s3mor.Shortlist])
def test_a_slate_that_is_struck_whole_leaves_no_trace(kind):
    triples = random_triples(0, length=200, topics=8, visits=6)
    last = max(i for i, (_, _, visit) in enumerate(triples) if visit)

    class Late(kind):
        def on_visit(self):
            slate = super().on_visit()
            return slate if self.time == last else []

    once = [(topics, p, i == last) for i, (topics, p, _) in enumerate(triples)]
    late = s3mor.run(Late(3, 8), s3mor.Stream.from_triples(triples))
    assert late.slates[-1] == s3mor.run(kind(3, 8), s3mor.Stream.from_triples(once)).slates[0]


def test_a_filter_before_stormplusplus_keeps_the_positions():
    class Odd(s3mor.StormPlusPlus):
        def on_item(self, item):
            if item.position % 2:
                super().on_item(item)

    stream = s3mor.Stream.from_triples([(i, 2.0 ** (i - 9), i == 5) for i in range(6)])
    assert s3mor.run(Odd(1, 1, 1), stream).slates == [[5]]


class Wrapping(s3mor.Algorithm):
    def __init__(self, inner):
        super().__init__(inner.k, rules=inner.rules)
        self.inner = inner

    def on_item(self, item):
        self.inner.add(item, item.topics, item.p, time=self.time)

    def on_visit(self):
        return self.inner.visit(time=self.time)


@pytest.mark.parametrize("rules", [None, s3mor.Rules(40, repeats=False)])
@pytest.mark.parametrize("name", MAKERS)
def test_a_wrapper_shows_and_counts_what_its_inner_algorithm_does(name, rules):
    inner, stream = MAKERS[name](2, 4, rules=rules), s3mor.Stream.from_triples(random_triples(0))
    s3mor.check_algorithm(Wrapping(inner), streams=3)
    alone, wrapped = s3mor.run(inner, stream), s3mor.run(Wrapping(Wrapping(inner)), stream)
    for field in "slates", "oracle_calls", "calls_by_visit":
        assert getattr(wrapped, field) == getattr(alone, field)


def test_an_inner_objective_sees_the_true_id():
    worth = {"derby": 1.0, "biennale": 3.0}
    objective = s3mor.FunctionObjective(
        lambda items: sum(worth[id] for id in {e.id for e in items})
    )
    stream = s3mor.Stream([[1], [1]], [0.5, 0.5], [0, 1], ids=list(worth))
    assert s3mor.run(Wrapping(s3mor.Storm(1, 1, objective=objective)), stream).slates == [[1]]


def test_a_mixin_that_changes_the_step_sees_every_item():
    class Counting:
        seen = 0

        def on_item(self, item):
            self.seen += 1
            super().on_item(item)

    for make in MAKERS.values():
        ours = make(2, 4)
        mine = type("Mine", (Counting, type(ours)), {})(*ours.recipe.args, **ours.recipe.kwargs)
        assert feed(mine, random_triples(0)) == feed(ours, random_triples(0))
        assert mine.seen == 300


@pytest.mark.parametrize("name", MAKERS)
def test_the_step_that_one_reads_is_the_one_that_runs(name):
    ours = MAKERS[name](2, 4)
    idle = type("Idle", (type(ours),), {"on_item": lambda self, item: None})
    stream = s3mor.Stream.from_triples(random_triples(0))
    assert s3mor.run(idle(*ours.recipe.args, **ours.recipe.kwargs), stream).slates == [[]] * 4


def test_a_pickled_wrapper_still_shares_what_it_shared():
    outer = Wrapping(s3mor.Storm(1, 2))
    vars(outer.inner)["parent"] = outer
    outer.add("derby", "sport", 0.5)
    for twin in pickle.loads(pickle.dumps(outer)), copy.deepcopy(outer):
        assert twin.inner.parent is twin


def test_a_subclass_of_ours_is_woken_when_the_item_behind_its_bar_expires():
    class Rising(s3mor.LMGreedy):
        last = None

        def on_item(self, item):
            if not self.last or not self.allowed(self.last) or item.p >= self.last.p:
                super().on_item(item)
                self.last = item

        def skip_below(self):
            return self.last.p if self.last else 0.0

    stream = s3mor.Stream(np.eye(4), [0.9, 0.1, 0.2, 0.1], [0, 0, 0, 1])
    assert s3mor.run(Rising(1, rules=s3mor.Rules(1)), stream).slates == [[2]]
