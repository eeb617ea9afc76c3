"""What an algorithm is, and how it is taken through its steps, live or in a replay."""

import copy
import math
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Real
from operator import attrgetter
from typing import Any, Self

import numpy as np

from s3mor import _validate
from s3mor.algorithms.clock import Clock
from s3mor.algorithms.construction import Rebuildable
from s3mor.algorithms.counting import count_items
from s3mor.algorithms.greedy import greedy
from s3mor.algorithms.guard import Done, Guard
from s3mor.items import Item, ItemBatch, ItemList, Vocabulary, same_stream
from s3mor.objectives.base import Objective
from s3mor.objectives.coverage import metered
from s3mor.objectives.metered import Checked, Meter
from s3mor.rules import Rules, checked_rules
from s3mor.times import to_time

MAX_STATE = 250_000_000  # numbers, which take 2 GB
STEPS = "on_item", "skip_below", "skip_ahead", "on_items"  # each is a shortcut for those before it
OUTER = ContextVar[Meter | None]("the meter of the algorithm whose step is running", default=None)


@dataclass(slots=True)
class Tally(Meter):
    coverage: float = 0.0
    clicks: float = 0.0
    shown: int = 0  # copies
    peak: int = 0
    live: bool = False  # if so, nobody asks for the peak


class Algorithm(Rebuildable):
    """The base class of every algorithm, yours included.

    A subclass writes :meth:`on_item` and :meth:`on_visit`, and sets up its state in ``__init__``,
    after calling that of this class. :func:`run` starts afresh by calling the constructor again
    with the same arguments. Objectives, algorithms and random generators among them are copied for
    that. Any other is shared between runs, so do not change it. To set a parameter from outside
    is an error: make a new algorithm. One can be pickled in mid-stream, and resumed with the same
    version of s3mor.

    Threads may share an algorithm: their calls take turns. If an error or Ctrl-C interrupts a
    step, every later call raises a ValueError that says so.

    To use one algorithm inside another, call its :meth:`add` and :meth:`visit`, with each item as
    its own id, and never its steps. Its oracle calls are then counted as the outer one's too.

    For speed, a class may write :meth:`skip_below`, :meth:`skip_ahead` or :meth:`on_items`. Each is
    a shortcut for :meth:`on_item`, so a subclass that overrides that step does not inherit them.

    Parameters
    ----------
    k
        The most items that one visit shows.
    objective
        What to maximize. By default, :class:`ExpectedCoverage`.
    rules
        A site's :class:`Rules`. A slate that breaks them is an error, so ask :meth:`allowed`.

    Attributes
    ----------
    shown : Objective
        The objective with everything shown so far added to it: ``self.shown.gain(item)`` is what
        showing `item` would add. It is brought up to date after each visit, so add only to a copy.
    rules : Rules
        The rules that hold.
    time
        The time of the item or the visit at hand.
    tally
        The accounts. Each gain that is asked of `shown`, or of a copy, adds 1 to ``tally.calls``.

    Examples
    --------
    >>> class Latest(Algorithm):
    ...     def __init__(self, k):
    ...         super().__init__(k)
    ...         self.kept = []
    ...     def on_item(self, item):
    ...         self.kept = [*self.kept, item][-self.k :]
    ...     def on_visit(self):
    ...         return self.kept
    >>> latest = Latest(k=1)
    >>> latest.add("story-16", "art", 0.9)
    >>> latest.add("story-17", {"sport", "tennis"}, 0.3)
    >>> latest.visit()
    ['story-17']
    """

    _bar_follows_expiry = False  # whether one class has written both `skip_below` and `on_expiry`

    def __init__(
        self, k: int, *, objective: Objective | None = None, rules: Rules | None = None
    ) -> None:
        self.k = _validate.positive_integer("k", k)
        self.rules, self.tally = checked_rules(rules), Tally()
        self.shown: Objective = metered(objective, self.tally)
        self._clock, self._guard, self._vocabulary = Clock(self.rules), Guard(), Vocabulary()

    # The steps

    @abstractmethod
    def on_item(self, item: Item) -> None:
        """Decide what to keep, now that `item` has arrived."""

    @abstractmethod
    def on_visit(self) -> Iterable[Item]:
        """Return the slate: at most k distinct items that have arrived."""

    def on_shown(self, slate: list[Item]) -> None:
        """Learn the slate as it was shown, which is now a part of `shown`. This is optional."""

    def on_expiry(self) -> float:
        """Drop what is too old, and return the least `stamp` of the items left, or else ∞.

        This is optional. Under an age limit, it is called before each visit, and before an arrival
        at which an item that is held may have grown too old.
        """
        return math.inf

    def items_held(self) -> int:
        """Return how many entries are stored now, besides those shown.

        By default, this counts the items in the attributes, looking inside lists, tuples, sets,
        deques, dicts and plain objects. :func:`run` asks after each item, so this search can take
        most of its time. Then override it.
        """
        return count_items(vars(self).values())

    def calls_so_far(self) -> int:
        """Return the oracle calls so far."""
        return self.tally.calls

    # What the steps may use

    @property
    def time(self) -> Any:
        clock = self._clock
        return None if clock.now == -math.inf else to_time(clock.now, clock.epoch)

    def allowed(self, item: Item) -> bool:
        """Tell whether the rules let a slate hold `item` now. Once they do not, they never will."""
        return self._clock.allowed(item)

    def pick_greedily(self, items: Iterable[Item]) -> list[Item]:
        """Return up to k of the allowed items, each with the largest gain: the earliest, of equals.

        It counts the oracle calls of plain greedy, one for each item that is left at each pick.
        """
        pool = ItemList(sorted(filter(self._clock.allowed, set(items)), key=attrgetter("position")))
        bounds, ranks = np.full(len(pool), math.inf), [0] * min(self.k, len(pool))
        slate = greedy(self.shown, pool, bounds, ranks, self._clock.admission())
        self.tally.calls += sum(len(pool) - picked for picked in range(len(slate)))
        return slate

    def note_peak(self, held: int | None = None) -> None:
        """Note that `held` entries are stored, or else :meth:`items_held`. See :meth:`on_items`."""
        if not (tally := self.tally).live:
            held = tally.shown + (self.items_held() if held is None else held)
            if held > tally.peak:
                tally.peak = held

    # The shortcuts

    def skip_below(self) -> float:
        """Return a gain, given `shown`, below which an item need not reach :meth:`on_item`.

        Override this for speed: such items are then skipped, in a compiled loop for expected
        coverage, and count as one oracle call each. It is asked again after every item that does
        reach :meth:`on_item`, and after every visit. When an item that you may hold stops being
        allowed, the next arrival reaches :meth:`on_item` whatever its gain, so forget there.
        :func:`check_algorithm` tests that it changes no slate. By default, nothing is skipped.
        """
        return 0.0

    def skip_ahead(self, items: ItemBatch, start: int) -> int:
        """Return the index of the next item that must reach :meth:`on_item`, or else the length.

        By default, this applies :meth:`skip_below`. Override it to count other calls for a skipped
        item, with :meth:`pass_over`, or to measure its gain against another set than `shown`.
        """
        if type(self).skip_below is Algorithm.skip_below:
            return start
        clock, bar = self._clock, self.skip_below()
        if not isinstance(bar, float | Real) or math.isnan(bar):
            raise TypeError(f"{type(self).__name__}.skip_below must return a number, not {bar!r}")
        stop = start if clock.ruled_out else self.pass_over(items, start, float(bar))
        if clock.max_age < math.inf and stop < len(items) and not self._bar_follows_expiry:
            clock.unskipped.append(items.stamp(stop))
        return stop

    def pass_over(self, items: ItemBatch, start: int, bar: float, calls_each: int = 1) -> int:
        """Return the index of the next item whose gain reaches `bar`, and count those before it."""
        calls = self.tally.calls
        stop = self.shown.first_reaching(items, start, bar) if bar > 0 else start
        self.tally.calls = calls + (stop - start) * calls_each
        return stop

    def on_items(self, items: ItemBatch) -> None:
        """Take in a batch of items, during which nothing that is held grows too old.

        By default, this hands :meth:`on_item` each item that :meth:`skip_ahead` stops at, unless
        its id is banned. If you override it, and hold more in mid-batch than at the end, say so
        with :meth:`note_peak`.
        """
        clock, start, length = self._clock, 0, len(items.p)
        while start < length and (start := self.skip_ahead(items, start)) < length:
            item, start = items[start], start + 1
            clock.now = item.stamp
            if not clock.banned or clock.allowed(item):
                clock.ruled_out = False
                self.on_item(item)
                self.note_peak()

    def __init_subclass__(cls, **kwargs: Any) -> None:
        """Drop each shortcut that was written for a step which this class has changed."""
        super().__init_subclass__(**kwargs)
        depths = [next(d for d, c in enumerate(cls.__mro__) if name in vars(c)) for name in STEPS]
        for place, name in enumerate(STEPS):
            plain = getattr(Algorithm, name)
            if depths[place] > min(depths[: place + 1]) and getattr(cls, name) is not plain:
                setattr(cls, name, plain)
        cls._bar_follows_expiry = "on_expiry" in vars(cls.__mro__[depths[1]])

    # Live use

    def add(self, id: Any, topics: Any, p: float, *, time: Any = None) -> None:
        """Take in the next item, in live use.

        Parameters
        ----------
        id
            What :meth:`visit` calls the item. Each call adds a new item, but a ban goes by id.
        topics
            One topic, or a collection of them. Topics need not be known in advance.
        p
            The probability that the user clicks the item when it is shown.
        time
            When it arrives: a number or a datetime, and not before the last call's. Give times from
            the first item on, or never. With none, an age limit counts items.
        """
        clock = self._clock
        with self._guard.lock:
            self._guard.live = True
            position, p = clock.arrived, _validate.probability(p, clock.arrived)
            stamp, epoch = clock.checked_time("add", time)
            columns = np.array(self._vocabulary.columns(topics, position), np.int32)
            item = Item(id, position, p, columns, self._vocabulary, stamp, epoch)
            if isinstance(self.shown, Checked):  # refuse a bad gain while nothing has changed
                calls = self.tally.calls
                try:
                    self.shown.gain(item)
                finally:
                    self.tally.calls = calls
            self.tally.live = True
            self.deliver(ItemBatch.of(item))
            clock.timed = stamp is not None

    def visit(self, *, time: Any = None) -> list[Any]:
        """Serve a visit in live use, and return the ids of the items shown.

        Under an age limit, it needs its `time` if the items have theirs.
        """
        clock = self._clock
        with self._guard.lock:
            self._guard.live = True
            stamp, epoch = clock.checked_time("visit", time)
            if stamp is not None:
                clock.epoch, clock.timed = epoch, True
            return [item.label for item in self.serve(clock.now if stamp is None else stamp)]

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = memo.setdefault(id(self), object.__new__(type(self)))
        vars(twin).update(self._snapshot(memo))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        # In live use, another thread could take a step while the pickle is being written.
        return self._snapshot({id(self): self}) if self._guard.live else vars(self)

    def _snapshot(self, memo: dict[int, Any]) -> dict[str, Any]:
        """Copy the attributes between two steps, with the same ids but a new vocabulary."""
        with self._guard.lock:
            memo.setdefault(id(self._vocabulary), Vocabulary(self._vocabulary.names))
            memo |= {id(key): key for key in self._clock.banned}
            return copy.deepcopy(vars(self), memo)

    # What `run` calls, and an algorithm that hands whole batches to another

    def deliver(self, items: ItemBatch) -> None:
        """Take in a batch, as :meth:`add` does one item."""
        if items.vocabulary is not self._clock.vocabulary:
            same_stream(items.vocabulary, self._clock.vocabulary or items.vocabulary)
        if self._states_needed(len(items.p)) * (topics := len(items.vocabulary.names)) > MAX_STATE:
            raise ValueError(
                f"{self!r} on {topics:,} topics would need more numbers "
                f"than the limit of {MAX_STATE:,}"
            )
        self._take_step(self._deliver, items)

    def serve(self, stamp: float) -> list[Item]:
        """Serve a visit, as :meth:`visit` does, and return the items themselves."""
        return self._take_step(self._serve, stamp)

    def advance(self, stamp: float) -> float:
        """Move the clock, call :meth:`on_expiry` if it is due, and return a bound on its result."""
        return self._take_step(self._advance, stamp)

    def _advance(self, stamp: float) -> float:
        clock = self._clock
        clock.now = stamp
        if stamp - clock.oldest > clock.max_age:
            clock.oldest = min(self.on_expiry(), clock.oldest_unskipped(), stamp)
        return clock.oldest

    def _states_needed(self, arriving: int) -> float:
        """Estimate how many states of the objective it needs. Each has one number per topic."""
        return 0

    def _take_step(self, step: Callable[[Any], Done], argument: Any) -> Done:
        """Take a step. If another algorithm's step is running, the calls are that one's too."""
        if outer := OUTER.get():
            calls, evaluations = self.calls_so_far(), self.tally.evaluations
        token = OUTER.set(self.tally)
        try:
            done = self._guard.run(type(self).__name__, step, argument)
        finally:
            OUTER.reset(token)
        if outer:
            outer.calls += self.calls_so_far() - calls
            outer.evaluations += self.tally.evaluations - evaluations
        return done

    def _deliver(self, items: ItemBatch) -> None:
        clock = self._clock
        clock.vocabulary, clock.epoch = items.vocabulary, items.epoch
        if clock.arrived <= (last := items.positions[-1]):
            clock.arrived = last + 1
        for stretch in (items,) if clock.max_age == math.inf else self._stretches(items):
            self.on_items(stretch)
            self.note_peak()
        clock.now = items.stamp(-1)

    def _stretches(self, items: ItemBatch) -> Iterator[ItemBatch]:
        """Cut a batch wherever an item that is held may grow too old, and let that item go."""
        start, length = 0, len(items.p)
        while start < length:
            oldest, stop = self._advance(items.stamp(start)), start + 1
            if stop < length:
                stop = max(stop, items.count_within(oldest, self._clock.max_age))
            yield items if stop - start == length else items.between(start, stop)
            start = stop

    def _serve(self, stamp: float) -> list[Item]:
        clock, tally = self._clock, self.tally
        clock.now = stamp
        if clock.max_age < math.inf and clock.arrived:
            clock.oldest = -math.inf  # a subclass may have handed in items out of order
            self._advance(stamp)
        slate = clock.checked_slate(self.on_visit(), self.k, f"{type(self).__name__}.on_visit")
        calls, evaluations, gained = tally.calls, tally.evaluations, 0.0
        for item in slate:
            gained += self.shown.gain(item)
            self.shown.add(item)
            tally.clicks += item.p
        tally.calls, tally.evaluations = calls, evaluations  # keeping score is not its work
        tally.coverage += gained
        tally.shown += len(slate)
        clock.ban(slate)
        self.on_shown(slate)
        self.note_peak()
        return slate
