import pytest

import s3mor


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_known_worst_cases(seed):
    assert 1 / 3 < s3mor.worst_case(s3mor.Storm(1, 1), 1, steps=900, seed=seed).share < 0.4
    share, _ = s3mor.worst_case(s3mor.LMGreedy(1), 2, steps=1800, seed=seed)
    assert share == pytest.approx(2 / 3)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"objective": s3mor.ExpectedCoverage({0: 0.1})},
        {"objective": s3mor.FunctionObjective(lambda items: sum(e.p for e in items) ** 0.5)},
        {"rules": s3mor.Rules(max_age=2, repeats=False)},
    ],
)
def test_the_printed_stream_has_the_share_and_the_visits(options):
    storm = s3mor.Storm(2, 3, **options)
    share, stream = s3mor.worst_case(storm, 2, steps=90)
    pasted = eval(str(stream))
    assert len(pasted.moments) == 2
    assert s3mor.run(storm, pasted).coverage / s3mor.optimum(pasted, 2, **options).coverage == share
    assert share < 1


def test_the_seed_fixes_the_search():
    found = [str(s3mor.worst_case(s3mor.Storm(1, 4), 2, steps=90, seed=seed)) for seed in (1, 1, 2)]
    assert found[0] == found[1] != found[2]


def test_what_cannot_be_searched_is_refused():
    with pytest.raises(ValueError, match="k=5 and visits=10"):
        s3mor.worst_case(s3mor.LMGreedy(5), 10)
    with pytest.raises(TypeError, match="an instance"):
        s3mor.worst_case(s3mor.LMGreedy, 2)
    with pytest.raises(s3mor.TooManyVisits):
        s3mor.worst_case(s3mor.Storm(1, 1), 2)
