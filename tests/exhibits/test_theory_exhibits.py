import s3mor
from s3mor_book.small_streams import share_of_optimum, slates_by_visit
from tests import cells

REGRET = s3mor.Stream.from_triples([({1}, 1, 0), ({2}, 1, 1), ({1, 3}, 1, 1)], ids="abc")


def test_the_share_is_of_the_optimum_and_whole_when_nothing_can_be_covered():
    assert share_of_optimum(s3mor.LMGreedy(1), REGRET) == 2 / 3
    assert share_of_optimum(s3mor.LMGreedy(1), s3mor.Stream.from_triples([({1}, 0, 1)])) == 1


def test_slates_are_listed_by_visit():
    results = {"best": s3mor.optimum(REGRET, 1)}
    assert slates_by_visit(REGRET, results).loc["best"].tolist() == ["b", "c", 3]


def test_the_measured_costs_do_not_depend_on_the_items():
    measured = cells.definitions("guarantees").measure(N=30, k=2, T=3, bound=6, delta=2)
    varied = s3mor.Stream.from_triples([({i % 7, i}, (i + 1) / 31, i >= 27) for i in range(30)])
    for name, algorithm in [
        ("LMGreedy", s3mor.LMGreedy(2)),
        ("Storm", s3mor.Storm(2, 6)),
        ("Storm++", s3mor.StormPlusPlus(2, 6, 2)),
    ]:
        result = s3mor.run(algorithm, varied)
        own = [result.oracle_calls, result.peak_items, max(result.calls_by_visit)]
        assert measured[name].tolist() == own
