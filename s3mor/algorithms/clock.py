"""Where an algorithm stands in time, and what its rules allow there."""

import math
from collections import deque
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from s3mor.items import Item, Vocabulary
from s3mor.rules import Rules
from s3mor.times import Epoch, read_time, same_kind, to_time


class Clock:
    def __init__(self, rules: Rules) -> None:
        self.rules, self.max_age = rules, rules.limit  # the age limit, in the unit of stamps
        self.now = -math.inf  # the stamp of the latest item or visit
        self.epoch: Epoch = None
        self.timed = False  # whether live calls give times
        self.arrived = 0
        self.vocabulary: Vocabulary | None = None  # of the items that have arrived
        self.oldest = -math.inf  # no item that is held has an earlier stamp
        self.banned: dict[Hashable, int] = {}  # the position at which each id was shown

        # `skip_below` may rest on an item that is no longer allowed. These two tell when.
        self.unskipped = deque[float]()  # the stamps of the fresh items that reached `on_item`
        self.ruled_out = False  # whether one of them has been ruled out since the last

    def allowed(self, item: Item) -> bool:
        fresh = self.now - item.stamp <= self.max_age
        return fresh and not (self.banned and key_of(item) in self.banned)

    def oldest_unskipped(self) -> float:
        """Note whether an item that reached `on_item` has grown too old, and return the next."""
        while self.unskipped and self.now - self.unskipped[0] > self.max_age:
            self.unskipped.popleft()
            self.ruled_out = True
        return self.unskipped[0] if self.unskipped else math.inf

    def admission(self) -> Callable[[Item], bool]:
        """Return a test for the items of one slate in turn. Under a ban, an id passes only once."""
        taken = set[Hashable]()

        def admits(item: Item) -> bool:
            if self.rules.repeats:
                return True
            new = (key := key_of(item)) not in taken and key not in self.banned
            taken.add(key)
            return new

        return admits

    def checked_slate(self, returned: Any, k: int, where: str) -> list[Item]:
        """Refuse a slate that no rule allows. Strike an item that only shares a banned id."""
        slate = list(returned) if isinstance(returned, Iterable) else None
        if slate is None or not all(isinstance(item, Item) for item in slate):
            raise TypeError(f"{where} must return a list of items, not {returned!r}")
        if len(slate) > k:
            raise ValueError(f"{where} returned {len(slate)} items, but k is {k}")
        if len(positions := {item.position for item in slate}) < len(slate):
            raise ValueError(f"{where} returned the same item twice")
        if max(positions, default=-1) >= self.arrived:
            raise ValueError(f"{where} returned an item that has not arrived")
        if not self.rules.forbids_anything:
            return slate
        for item in slate:
            if broken := self._broken_rule(item):
                raise ValueError(
                    f"{where} returned item {item.id!r}, which breaks the rule {broken}. "
                    "Show only items for which self.allowed(item) is true."
                )
        return list(filter(self.admission(), slate))

    def _broken_rule(self, item: Item) -> str:
        if self.banned.get(key_of(item)) == item.position:
            return "repeats=False: it was shown before"
        if self.now - item.stamp > self.max_age:
            return (
                f"max_age={self.rules.max_age!r}: its time is {item.time}, "
                f"and the visit's is {to_time(self.now, self.epoch)}"
            )
        return ""

    def ban(self, slate: list[Item]) -> None:
        if not self.rules.repeats:
            self.banned |= {key_of(item): item.position for item in slate}
            self.ruled_out = True

    def checked_time(self, call: str, time: Any) -> tuple[float | None, Epoch]:
        """Return the stamp and the epoch of a live call. The stamp is None if no times are used."""
        if time is None:
            if self.max_age < math.inf and (self.timed or self.rules.needs_datetimes):
                raise ValueError(f"{call} needs time=, to apply max_age={self.rules.max_age!r}")
            return self.now if self.timed else None, self.epoch
        stamp, epoch = read_time("time", time)
        self.rules.check_times(epoch)
        if self.timed:
            same_kind("time", epoch, "the last one", self.epoch)
        elif self.arrived:
            raise ValueError(f"{call} was given a time, but the earlier items came without one")
        if stamp < self.now:
            raise ValueError(
                f"time must not run backwards, but {time} comes after "
                f"{to_time(self.now, self.epoch)}. Give a late item the time at which you add it. "
                "If threads share this algorithm, hold one lock while you read the clock and call."
            )
        return stamp, epoch


def key_of(item: Item) -> Hashable:
    """Return what a ban goes by: the id, or its repr if it cannot be hashed, as a dict cannot."""
    try:
        hash(item.id)
    except TypeError:
        return repr(item.id)
    return item.id
