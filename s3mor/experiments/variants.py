"""Algorithms with one rule changed, to find out what that rule costs."""

from typing import Any

from s3mor.algorithms.base import Algorithm
from s3mor.algorithms.stormplusplus import StormPlusPlus
from s3mor.items import Item, ItemBatch


class Wrapper(Algorithm):
    """Hands every item and every visit to an inner algorithm."""

    def __init__(self, inner: Algorithm) -> None:
        super().__init__(inner.k, rules=inner.rules)
        self.inner = inner

    def on_item(self, item: Item) -> None:
        Wrapper.on_items(self, ItemBatch.of(item))

    def on_items(self, items: ItemBatch) -> None:
        self.inner.tally.peak = 0  # so that it is the peak of this batch
        self.inner.deliver(items)
        self.note_peak(self.inner.tally.peak - self.inner.tally.shown)

    def on_visit(self) -> list[Item]:
        return self.inner.serve(self._clock.now)

    def items_held(self) -> int:
        return self.inner.items_held()


class Blind(Wrapper):
    """A baseline that is never told what was shown, and so maximizes plain f on each stretch."""

    def on_visit(self) -> list[Item]:
        slate = super().on_visit()
        self.inner = self.inner.clone()
        return slate


class Reminded(Wrapper):
    """A baseline that is offered what was shown after each restart, in the order first shown."""

    def __init__(self, inner: Algorithm) -> None:
        super().__init__(inner)
        self._seen: dict[Item, Any] = {}

    def on_shown(self, slate: list[Item]) -> None:
        self._seen |= dict.fromkeys(slate)
        for item in filter(self.inner.allowed, self._seen):
            self.on_item(item)


class GreedyAtVisit(StormPlusPlus):
    """Storm++ that picks each slate greedily from its stored items: see *Who wins, and why*."""

    def on_visit(self) -> list[Item]:
        stored = self.stored_items()  # first, since the visit may drop a Storm
        super().on_visit()
        return self.pick_greedily(stored)
