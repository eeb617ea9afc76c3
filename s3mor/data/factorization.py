"""Predict every user's rating of every item from the few ratings that are known.

This is the biased matrix factorization of Koren, Bell and Volinsky (2009), fitted by stochastic
gradient descent. Its loop calls no linear algebra library, so all machines take the same steps.
"""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from s3mor.items import Floats
from s3mor.jit import kernel

# For ratings scaled to unit variance. Chosen on a tenth of the ratings other than the held-out one.
EPOCHS, STEP, PENALTY = 30, 0.02, 0.07
HELD_OUT = 0.1


@dataclass(frozen=True)
class Ratings:
    """User `users[i]` gave item `items[i]` the rating `values[i]`. Both count from 0."""

    users: NDArray[np.int32]
    items: NDArray[np.int32]
    values: Floats
    shape: tuple[int, int]

    def take(self, which: NDArray[np.int64]) -> Ratings:
        """Return the ratings at the given indices."""
        return Ratings(self.users[which], self.items[which], self.values[which], self.shape)


def fingerprint(ratings: Ratings, rank: int) -> str:
    """Return a checksum of all that `factorize` depends on, to tell whether stored factors hold."""
    settings = repr((rank, EPOCHS, STEP, PENALTY, ratings.shape)).encode()
    arrays = ratings.users, ratings.items, ratings.values
    return hashlib.sha256(settings + b"".join(array.tobytes() for array in arrays)).hexdigest()


def factorize(ratings: Ratings, rank: int) -> tuple[Floats, Floats]:
    """Return a vector of length `rank` for each user and each item. Inner products are ratings.

    Two of the coordinates hold the biases: a user's vector starts (1, b), and an item's (b, 1).
    Items start from zero, so one that nobody rated is predicted to be average.
    """
    ratings = ratings.take(np.random.default_rng(0).permutation(len(ratings.values)))
    mean, scale = ratings.values.mean(), ratings.values.std() or 1.0
    users = np.random.default_rng(1).uniform(-0.3, 0.3, (ratings.shape[0], rank))
    items = np.zeros((ratings.shape[1], rank))
    users[:, :2], items[:, :2] = (1, 0), (0, 1)
    scaled = (ratings.values - mean) / scale
    for _ in range(EPOCHS):
        _descend(users, items, ratings.users, ratings.items, scaled, STEP, PENALTY)
    users *= scale
    users[:, 1] += mean
    return users, items


@kernel
def _descend(
    w: Floats,
    v: Floats,
    users: NDArray[np.int32],
    items: NDArray[np.int32],
    values: Floats,
    step: float,
    penalty: float,
) -> None:
    """Take one step for each rating, down its squared error plus a penalty on the squared norms."""
    for i in range(len(values)):
        u, m, error = users[i], items[i], values[i]
        for j in range(w.shape[1]):
            error -= w[u, j] * v[m, j]
        v[m, 0] += step * (error - penalty * v[m, 0])
        w[u, 1] += step * (error - penalty * w[u, 1])
        for j in range(2, w.shape[1]):
            before = w[u, j]
            w[u, j] += step * (error * v[m, j] - penalty * before)
            v[m, j] += step * (error * before - penalty * v[m, j])


def held_out_errors(ratings: Ratings, rank: int) -> dict[str, float]:
    """Hide a tenth of the ratings, and return the root mean squared error of four predictors."""
    order = np.random.default_rng(2).permutation(len(ratings.values))
    cut = max(1, round(HELD_OUT * len(order)))
    hidden, known = ratings.take(order[:cut]), ratings.take(order[cut:])
    mean = known.values.mean()
    counts = np.bincount(known.items, minlength=known.shape[1])
    sums = np.bincount(known.items, known.values, minlength=known.shape[1])
    item_means = np.where(counts > 0, sums / np.maximum(counts, 1), mean)

    def predictions(rank: int) -> Floats:
        users, items = factorize(known, rank)
        return (users[hidden.users] * items[hidden.items]).sum(axis=1)

    predicted = {
        "overall_mean": mean,
        "item_means": item_means[hidden.items],
        "biases": predictions(rank=2),
        "factorization": predictions(rank),
    }
    return {name: float(np.mean((p - hidden.values) ** 2) ** 0.5) for name, p in predicted.items()}
