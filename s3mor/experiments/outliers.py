"""Add outliers to a catalogue, or trim them. An outlier has far more topics than most items."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from s3mor.data import Dataset
from s3mor.experiments.scenarios import SEED, Scenario
from s3mor.experiments.setting import Setting
from s3mor.stream import Stream

OUTLIERS = 40
TRIMMED_TO = 3  # topics


@dataclass(frozen=True)
class WithOutliers(Scenario):
    """The first `length` items, of which 40 get `outlier_topics` topics. With 0, none changes."""

    length: int
    outlier_topics: int

    def catalogue(self, source: Dataset) -> Dataset:
        """Return that catalogue. An outlier's topics are drawn by their frequency in `source`."""
        topics, rng = source.topics[: self.length], np.random.default_rng(SEED)
        if self.outlier_topics:
            frequency = source.topics.sum(axis=0) / source.topics.nnz
            rich = np.zeros((OUTLIERS, len(frequency)), bool)
            for row in rich:
                row[rng.choice(len(row), self.outlier_topics, replace=False, p=frequency)] = True
            topics = sparse.vstack([sparse.csr_array(rich), topics[OUTLIERS:]])
        return Dataset(source.name, topics)

    def stream(self, source: Any, user: Any, setting: Setting) -> Stream:
        return super().stream(self.catalogue(source), user, setting)


@dataclass(frozen=True)
class Trimmed(Scenario):
    """The `trimmed` items with the most topics keep only three of them, chosen at random."""

    trimmed: int

    def stream(self, source: Any, user: Any, setting: Setting) -> Stream:
        whole, rng = super().stream(source, user, setting), np.random.default_rng([SEED, user])
        topics = whole.topics.tolil()
        for item in np.argsort(-np.diff(whole.topics.indptr), kind="stable")[: self.trimmed]:
            topics[item, rng.permutation(topics.rows[item])[TRIMMED_TO:]] = 0
        return Stream(topics, whole.p, whole.visit_counts)
