"""Algorithms with one rule changed, to find out what that rule costs. None has a guarantee."""

from typing import Any

from s3mor.algorithms.base import Algorithm
from s3mor.algorithms.construction import clone
from s3mor.algorithms.runtime import deliver, oracle_calls, serve
from s3mor.items import Item, ItemBatch
from s3mor.rules import Rules


class Wrapper(Algorithm):
    """Hands every item to an inner algorithm, and takes over its accounts."""

    def __init__(self, inner: Algorithm, rules: Rules | None = None) -> None:
        super().__init__(inner.k, rules=rules or inner.rules)
        self._inner, self._earlier_calls = inner, 0

    def on_item(self, item: Item) -> None:
        deliver(self._inner, ItemBatch.of([item]), self._note_peak)

    def on_visit(self) -> list[Item]:
        self._inner._s3mor.now = self._s3mor.now
        return serve(self._inner)

    def items_held(self) -> int:
        return self._inner.items_held()

    def _s3mor_calls(self) -> int:
        return self._earlier_calls + oracle_calls(self._inner)

    def _s3mor_process_batch(self, items: ItemBatch, start: int) -> int:
        deliver(self._inner, items, self._note_peak)
        return len(items)

    def _note_peak(self) -> None:
        own, inner = self._s3mor, self._inner._s3mor
        own.batch_peak = max(own.batch_peak, inner.batch_peak, self.items_held())
        inner.batch_peak = 0


class Blind(Wrapper):
    """A baseline that is never told what was shown, and so maximizes plain f on each stretch."""

    def on_visit(self) -> list[Item]:
        slate = super().on_visit()
        self._inner, self._earlier_calls = clone(self._inner), self._s3mor_calls()
        return slate


class Reminded(Wrapper):
    """A baseline that is offered what was shown after each restart, in the order first shown."""

    def __init__(self, inner: Algorithm) -> None:
        super().__init__(inner)
        self._seen: dict[Item, Any] = {}

    def on_visit(self) -> list[Item]:
        slate = super().on_visit()
        self._seen |= dict.fromkeys(slate)
        for item in filter(self._inner.allowed, self._seen):
            self._inner.on_item(item)
            self._note_peak()
        return slate
