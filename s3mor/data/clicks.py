"""Estimate click probabilities from a log of clicks, and check the estimate on hidden clicks.

A user's p for an item is its popularity (one more than the number of users who clicked it) times
the user's liking of its topics, scaled so that their likeliest item has 0.5. The liking of a topic
is its share of the user's clicks over its share of all popularity, after 20 clicks in the crowd's
proportions have been added to the user's own.

A click is split evenly between its item's topics, and an item's liking is the mean of theirs.

The model peeks at the future. It counts the whole log, so an item arrives with the popularity that
it will earn later, and a user's first visit with the taste of their last. Nor does it know what
was shown and passed over, so the level of p is a convention: the paper's range for ratings.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from s3mor.items import Floats

CROWD_CLICKS = 20
MOST_P = 0.5
DECIMALS = 6  # so that a last bit that differs between machines decides no slate
HELD_OUT = 0.1


class ClickModel:
    """User `users[i]` clicked item `items[i]`. Both count from 0, and a repeat counts once."""

    def __init__(
        self, topics: sparse.csr_array, users: ArrayLike, items: ArrayLike, crowd: int
    ) -> None:
        sizes = np.diff(topics.indptr).astype(np.intp)
        shares = np.repeat(1 / np.maximum(sizes, 1), sizes)
        self.split = sparse.csr_array((shares, topics.indices, topics.indptr), shape=topics.shape)
        pairs = np.asarray(users, np.int32), np.asarray(items, np.int32)
        clicks = sparse.coo_array((np.ones(len(pairs[0]), bool), pairs), shape=(crowd, len(sizes)))
        self.clicks = clicks.tocsr()  # this merges repeats, which csr_array() keeps in scipy 1.13.0
        clicked = self.clicks.indices.astype(np.intp)
        self.popularity = 1.0 + np.bincount(clicked, minlength=len(sizes))
        shares = self.popularity @ self.split / self.popularity.sum()
        self.topic_shares = np.where(shares > 0, shares, 1)  # a topic that no item has is unused

    def clicked(self, user: int) -> np.ndarray:
        """Return the items that the user clicked."""
        return self.clicks.indices[self.clicks.indptr[user] : self.clicks.indptr[user + 1]]

    def p(self, user: int) -> Floats:
        """Return the user's click probability for each item. None is 0."""
        own = self.split[self.clicked(user)].sum(axis=0)
        score = self.popularity * (CROWD_CLICKS + self.split @ (own / self.topic_shares))
        return np.round(MOST_P * score / score.max(), DECIMALS).clip(min=10.0**-DECIMALS)


def held_out_ranks(model: ClickModel, most_users: int = 1000) -> pd.DataFrame:
    """Hide a tenth of the clicks, fit the rest, and rank the hidden ones by it and by popularity.

    There is a row for each of a sample of the users with a hidden click. Such a click competes with
    all items that the user is not known to have clicked. Its rank is the share of them that it
    beats, with ties as halves.
    """
    rng = np.random.default_rng(0)
    users, items = model.clicks.nonzero()
    hide = rng.random(len(users)) < HELD_OUT
    crowd = model.clicks.shape[0]
    known = ClickModel(model.split, users[~hide], items[~hide], crowd)
    hidden = ClickModel(model.split, users[hide], items[hide], crowd)

    def rank(user: int, p: np.ndarray) -> float:
        rivals, found = np.sort(np.delete(p, known.clicked(user))), p[hidden.clicked(user)]
        beaten = np.searchsorted(rivals, found) + np.searchsorted(rivals, found, side="right")
        return float(beaten.mean() / 2 / len(rivals))

    sample = rng.permutation(np.unique(users[hide]))[:most_users].tolist()
    rows = [(rank(user, known.popularity), rank(user, known.p(user))) for user in sample]
    return pd.DataFrame(rows, columns=["popularity", "model"])
