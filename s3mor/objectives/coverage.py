"""Expected topic coverage, the paper's objective."""

import math
from array import array
from collections.abc import Iterable, Mapping, MutableSequence, Sequence
from numbers import Real
from typing import Any, Self

import numpy as np

from s3mor.items import Floats, Item, ItemBatch, ItemList, Items, Vocabulary
from s3mor.objectives import kernels
from s3mor.objectives.base import Objective
from s3mor.objectives.metered import Checked, Meter, Metered

ZERO = array("d", [0.0])


class ExpectedCoverage(Metered):
    r"""The expected number of topics that the user's clicks cover, or their expected weight.

    .. math:: f(S) = \sum_{c} w_c \Bigl(1 - \prod_{e \in S,\; c \in e} (1 - p_e)\Bigr)

    Each shown copy is clicked independently. The whole state is one number for each topic: its
    weight times its chance of still being uncovered. This is every algorithm's default objective,
    and its loops are compiled, with or without weights. Those of a subclass are not.

    Parameters
    ----------
    weights
        A mapping from topics to finite weights of at least 0. A topic left out weighs 1.
        A replay refuses a key that misses its topic only by its type or letter case, and
        weights none of which is for a topic of the stream.

    Examples
    --------
    >>> import s3mor
    >>> stream = s3mor.Stream.from_triples([("art", 0.5, False), ({"art", "film"}, 0.5, True)])
    >>> ExpectedCoverage().value(stream)
    1.25
    >>> ExpectedCoverage(weights={"film": 10}).value(stream)
    5.75
    """

    def __init__(self, weights: Mapping[Any, float] | None = None) -> None:
        if weights is not None and not hasattr(weights, "items"):
            raise TypeError(
                f"weights must map topics to numbers, not be a {type(weights).__name__}"
            )
        super().__init__()
        self._weights = {} if weights is None else {t: _weight(t, w) for t, w in weights.items()}
        # No gain exceeds p · (number of topics) · this. It has some room for rounding.
        self._heaviest = max([1.0, *self._weights.values()]) * (1 + 1e-9)
        self._uncovered, self._vocabulary, self._empty = np.empty(0), Vocabulary(), True

    def __init_subclass__(cls) -> None:
        """Give a subclass the plain loops, since it may have changed the function."""
        for name in "copy", "plus", "first_reaching", "in_turn", "values", "top_gains":
            if getattr(cls, name) is getattr(ExpectedCoverage, name):
                setattr(cls, name, getattr(Objective, name))

    def gain(self, item: Item) -> float:
        meter = self._meter
        meter.evaluations += 1
        if self._counted:
            meter.calls += 1
        return kernels.item_gain(self._state(item), item.columns, item.p)

    def add(self, item: Item) -> None:
        kernels.add_item(self._state(item), item.columns, item.p)
        self._empty = False

    def copy(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__ = state = self.__dict__.copy()
        state["_uncovered"] = self._uncovered.copy()
        return twin

    def plus(self, items: Iterable[Item]) -> Self:
        if isinstance(items, ItemBatch | ItemList):
            calls = self._meter.calls
            state, _ = self.in_turn(items)
            self._meter.calls = calls
            return state
        if items := list(items):
            self._state(items[0])  # or every copy would have to learn the topics again
        return super().plus(items)

    def first_reaching(self, items: Items, start: int, bar: float) -> int:
        state = self._state(items)
        index, computed = kernels.first_reaching(state, self._heaviest, *items.arrays, start, bar)
        self._count(computed)
        return index

    def in_turn(self, items: Items) -> tuple[Self, MutableSequence[float]]:
        self._state(items)
        starts, stops, columns, p = items.arrays
        twin, gains = self.copy(), ZERO * len(p)
        kernels.add_in_turn(twin._uncovered, starts, stops, columns, p, gains)  # noqa: SLF001
        twin._empty = self._empty and not gains  # noqa: SLF001
        self._count(len(p))
        return twin, gains

    def values(self, items: Items, groups: Sequence[int], count: int) -> list[float]:
        self._count(len(items))
        of_item = np.asarray(groups, np.int64)
        if len(of_item) != len(items) or of_item.view(np.uint64).max(initial=0) >= count:
            raise ValueError(f"groups must give each item a number below {count}")
        return kernels.values(self._state(items), *items.arrays, of_item, count).tolist()

    def top_gains(self, items: Items, bounds: Any, count: int, among: Any = None) -> list[int]:
        top, computed = kernels.top_gains(
            self._state(items), self._heaviest, *items.arrays, bounds, count, among
        )
        self._count(computed)
        return top

    def _state(self, items: Item | Items) -> Floats:
        """Return each topic's weight times its chance of being uncovered, new topics included."""
        vocabulary, uncovered = items.vocabulary, self._uncovered
        if vocabulary is not self._vocabulary:
            if not isinstance(items, Item) and not len(items):
                return uncovered
            if not self._empty:
                raise ValueError("an objective cannot mix items of two streams; make a new one")
            self._vocabulary = vocabulary
            self._uncovered = uncovered = np.empty(0)
        if len(uncovered) < len(vocabulary.names):
            new, weights = vocabulary.names[len(uncovered) :], self._weights
            worth = [weights.get(topic, 1.0) for topic in new] if weights else np.ones(len(new))
            self._uncovered = uncovered = np.append(uncovered, worth)
        return uncovered


def metered(objective: Objective | None, meter: Meter | None = None) -> Metered:
    """Return a copy of the argument `objective` whose gains are checked, and go on the meter."""
    if objective is not None and not isinstance(objective, Objective):
        raise TypeError(
            f"objective must be an instance of Objective, not {objective!r}; "
            "wrap a plain function in FunctionObjective"
        )
    if objective is None:
        objective = ExpectedCoverage()
    if not (isinstance(objective, Checked) or type(objective) is ExpectedCoverage):
        objective = Checked(objective)
    return objective.counted_by(meter or Meter())


def weights_of(objective: Objective) -> Mapping[Any, float] | None:
    """Return the weights, if the objective is expected coverage itself and not a subclass."""
    return objective._weights if type(objective) is ExpectedCoverage else None  # noqa: SLF001


def uncovered_weights(objective: Objective, items: Items) -> Floats | None:
    """Return what each topic can still add, if the objective is expected coverage itself."""
    return objective._state(items) if type(objective) is ExpectedCoverage else None  # noqa: SLF001


def check_weights(objective: Objective, topics: Sequence[Any]) -> None:
    """Refuse weights that all miss the topics, or one that misses only by type or letter case."""
    inner = objective.objective if isinstance(objective, Checked) else objective
    weights = inner._weights if isinstance(inner, ExpectedCoverage) else {}  # noqa: SLF001
    if not weights or not topics:
        return
    idle = weights.keys() - topics
    spelt = {str(topic).casefold(): topic for topic in topics if topic not in weights}
    near = [key for key in weights if key in idle and str(key).casefold() in spelt]
    if near or len(idle) == len(weights):
        key = near[0] if near else next(iter(weights))
        topic = spelt.get(str(key).casefold(), topics[0])
        hint = "Spell the keys as the topics are."
        if topic == 0 and not near:
            hint = "To name a matrix's columns, give Stream topic_names=."
        raise ValueError(
            f"{len(idle)} of the {len(weights)} weights match no topic: one key is {key!r}, "
            f"but the stream's topics are spelt like {topic!r}. {hint}"
        )


def _weight(topic: object, weight: object) -> float:
    if not isinstance(weight, Real):
        raise TypeError(f"weights must be numbers, but that of {topic!r} is {weight!r}")
    if not 0 <= float(weight) < math.inf:
        raise ValueError(
            f"weights must be finite and at least 0, but that of {topic!r} is {weight}"
        )
    return float(weight)
