"""A feed's log: what each user did and when, cut into visits."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Times = NDArray[np.datetime64]

# In place of an item's position. pandas also gives -1 for an id that it does not know.
UNKNOWN_ITEM = -1
NO_ITEM = -2


class Actions:
    """The actions and the visits, each sorted by user and then by time.

    A visit starts at each user's first action, and after each pause longer than `gap`. The visits
    include those before the first item, which a stream leaves out. Users and items go by their
    positions in the feed. A user's actions of the very same time are in no fixed order.
    """

    def __init__(
        self,
        users: NDArray[np.intp],
        times: Times,
        items: NDArray[np.int32],
        clicked: ArrayLike | None,
        gap: np.timedelta64,
    ) -> None:
        order = _by_user_and_time(users, times)
        users = users[order]
        self.time = times[order]
        self.item = items[order]  # or UNKNOWN_ITEM, or NO_ITEM
        self.impressions = clicked is not None  # whether the log also has what was not clicked
        self.clicked = self.item != NO_ITEM  # False for a miss too
        if self.impressions:
            self.clicked &= np.asarray(clicked)[order]

        starts_a_visit = np.ones(len(times), bool)
        starts_a_visit[1:] = (users[1:] != users[:-1]) | (np.diff(self.time) > gap)
        first = np.flatnonzero(starts_a_visit)
        self.starts = np.append(first, len(times))  # visit v has starts[v]:starts[v + 1]
        self.visit_user = users[first].astype(np.int32)
        self.visit_time = self.time[first]  # that of the visit's first action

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
