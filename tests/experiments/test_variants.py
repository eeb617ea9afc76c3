import numpy as np
import pytest

import s3mor
from s3mor.data import Dataset
from s3mor.experiments.variants import Blind

SHOP = Dataset("shop", np.random.default_rng(1).random((150, 10)) < 0.3)


@pytest.mark.parametrize("baseline", [s3mor.SievePlusPlus(3), s3mor.Preemption(3)], ids=repr)
def test_a_blind_baseline_treats_each_stretch_as_the_first(baseline):
    stream = SHOP.stream(0, 4)
    slates, ends = s3mor.run(Blind(baseline), stream).slates, [0, *stream.moments + 1]
    for slate, start, stop in zip(slates, ends, ends[1:], strict=False):
        last = np.arange(start, stop) == stop - 1
        stretch = s3mor.Stream(stream.topics[start:stop], stream.p[start:stop], last)
        assert slate == [start + i for i in s3mor.run(baseline, stretch).slates[0]]
    assert slates != s3mor.run(baseline, stream).slates


@pytest.mark.parametrize("user", range(5))
def test_a_wrapper_sees_the_peak_that_a_shortcut_goes_through(user):
    stream, sieve = SHOP.stream(user, 1), s3mor.SievePlusPlus(3)
    stream = stream.with_visits(np.zeros(len(stream)))
    assert s3mor.run(Blind(sieve), stream).peak_items == s3mor.run(sieve, stream).peak_items
