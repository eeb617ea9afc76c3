"""The chapter's Ladder++ is the package's."""

import pytest

import s3mor
from s3mor_book.ladder_proof import random_run
from tests.cells import defined_in

MyLadder = defined_in("ladder", "base", "MyLadder")["MyLadder"]


@pytest.mark.parametrize("seed", range(40))
def test_the_chapters_class_has_the_slates_of_the_package(seed):
    run = random_run(seed)
    real = s3mor.run(s3mor.LadderPlusPlus(run.k, run.memory), run.stream)
    assert s3mor.run(MyLadder(run.k, run.memory), run.stream).slates == real.slates
