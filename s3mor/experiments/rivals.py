"""Ways in which sites already vary a slate, as policies for a backtest. None has a memory."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from s3mor.experiments.backtesting import Candidate


@dataclass
class Cap:
    """Go down the list, and pass over an item if one of its topics has `most` items already."""

    k: int
    most: int

    def rerank(self, candidates: list[Candidate]) -> list[Any]:
        slate, passed_over, count = [], [], Counter[Any]()
        for id, topics, _ in candidates:
            if all(count[topic] < self.most for topic in topics):
                slate.append(id)
                count.update(topics)
            else:
                passed_over.append(id)
        return (slate + passed_over)[: self.k]


@dataclass
class MMR:
    """Maximal marginal relevance: trade p against the likeness to the nearest earlier pick."""

    k: int
    diversity: float

    def rerank(self, candidates: list[Candidate]) -> list[Any]:
        slate: list[Any] = []
        left = list(candidates)
        likeness = {id: 0.0 for id, _, _ in left}

        def score(candidate: Candidate) -> float:
            id, _, p = candidate
            return (1 - self.diversity) * p - self.diversity * likeness[id]

        while left and len(slate) < self.k:
            best = max(left, key=score)
            left.remove(best)
            slate.append(best[0])
            for id, topics, _ in left:
                if shared := len(topics & best[1]):
                    cosine = shared / math.sqrt(len(topics) * len(best[1]))
                    likeness[id] = max(likeness[id], cosine)
        return slate


@dataclass
class MostTopics:
    """Show the k items with the highest p times their number of topics."""

    k: int

    def rerank(self, candidates: list[Candidate]) -> list[Any]:
        ranked = sorted(candidates, key=lambda candidate: -candidate[2] * len(candidate[1]))
        return [id for id, _, _ in ranked[: self.k]]
