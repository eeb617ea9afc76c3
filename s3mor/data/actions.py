"""A feed's log: what each user did and when, cut into visits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Times = NDArray[np.datetime64]

# In place of an item's position. pandas also gives -1 for an id that it does not know.
UNKNOWN_ITEM = -1
NO_ITEM = -2


@dataclass(frozen=True, eq=False)
class Actions:
    """The actions and the visits, each sorted by user and then by time.

    Users and items go by their positions in the feed. A user's actions of the very same time are in
    no fixed order. The visits include those before the first item, which a stream leaves out.
    """

    time: Times
    item: NDArray[np.int32]  # or UNKNOWN_ITEM, or NO_ITEM
    clicked: NDArray[np.bool_]  # False for a miss, and for an action that names no item
    starts: NDArray[np.intp]  # visit v has the actions from starts[v] to before starts[v + 1]
    visit_user: NDArray[np.int32]
    visit_time: Times  # that of the visit's first action
    impressions: bool  # whether the log also records what was shown and not clicked

    @classmethod
    def of(
        cls,
        users: NDArray[np.intp],
        times: Times,
        items: NDArray[np.int32],
        clicked: ArrayLike | None,
        gap: np.timedelta64,
    ) -> Actions:
        """Sort the actions, and start a visit at each user's first, and after each longer gap."""
        order = _by_user_and_time(users, times)
        users, times, items = users[order], times[order], items[order]
        starts_a_visit = np.ones(len(times), bool)
        starts_a_visit[1:] = (users[1:] != users[:-1]) | (np.diff(times) > gap)
        first = np.flatnonzero(starts_a_visit)
        clicks = items != NO_ITEM
        if clicked is not None:
            clicks &= np.asarray(clicked)[order]
        return cls(
            time=times,
            item=items,
            clicked=clicks,
            starts=np.append(first, len(times)),
            visit_user=users[first].astype(np.int32),
            visit_time=times[first],
            impressions=clicked is not None,
        )

    def visit(self) -> NDArray[np.intp]:
        """Return the number of each action's visit."""
        return np.repeat(np.arange(len(self.visit_time)), np.diff(self.starts))

    def user(self) -> NDArray[np.int32]:
        """Return each action's user."""
        return np.repeat(self.visit_user, np.diff(self.starts))

    def visits_of(self, user: int) -> range:
        """Return the numbers of one user's visits."""
        ends = np.array([user, user + 1], np.int32)  # with another type, NumPy would copy the users
        return range(*np.searchsorted(self.visit_user, ends).tolist())


def _by_user_and_time(users: NDArray[np.intp], times: Times) -> NDArray[np.intp]:
    """Return the order that sorts the actions. One key for both is far faster than `lexsort`."""
    by_time, n = np.argsort(times.view(np.int64)), len(times)
    keys = np.sort(users[by_time].astype(np.int64) * n + np.arange(n))
    return by_time[keys % n]
