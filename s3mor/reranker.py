"""Re-rank a site's own candidates when a request comes. This file needs only Python itself."""

import heapq
import math
import re
import reprlib
import sys
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

FORMAT = 1  # of the state
COLUMNS = "id", "topics", "p"
PARAMETERS = "k", "click_weight", "feedback", "repeats", "remember"
FEWEST_TOPICS = 1000  # it keeps so many, however small `remember` is
JOINED = re.compile(r"[|;,]|><|^[\[{].*[\]}]$")  # several topics in one cell of a CSV file

Name = str | int  # an id or a topic


class Reranker:
    """Choose one user's slates from a ranker's candidates, for topics as well as clicks.

    It keeps u_c, the chance that topic c is still uncovered, and the ids that it has shown. Each
    pick has the highest p · (Σ u_c + `click_weight`), summed over the item's topics, and multiplies
    those u_c by 1 − p. Ties go to the higher p, and then to the earlier candidate. With a weight of
    0 and no feedback, this is :class:`LMGreedy` on the candidates, but for ties.

    **Guarantee.** Score the topics covered plus `click_weight` times the clicks, on fixed lists of
    candidates whose p are true. Without feedback it gets 1/2 of the best slates. With feedback it
    gets 1/2 of the best policy that sees its clicks, and at least 1/3 if repeats are banned.
    :ref:`reranking` has the assumptions, and :ref:`the appendix <reranking-proof>` the proof.

    Ids and topics are strings or integers. Bad input raises an error, and changes nothing.

    Parameters
    ----------
    k
        The most items that one request shows.
    click_weight
        What a click is worth, counted in new topics. A large weight gives the top k by p, except
        that topics still decide among candidates of equal p.
    feedback
        Whether you will report the clicks. Then a slate lowers u_c only while it is being picked,
        and :meth:`record_click` sets it to 0.
    repeats
        Whether an id may be shown in more than one slate.
    state
        The :attr:`state` that this user's last request left.
    remember
        The bound on the state. A request leaves the latest `remember` ids, and as many topics but
        at least 1,000. It never forgets an id or a topic that is among its candidates.

    Examples
    --------
    >>> import json
    >>> top = [("derby", "sport", 0.5), ("final", "sport", 0.4), ("biennale", "art", 0.35)]
    >>> reranker = Reranker(k=2)
    >>> reranker.rerank(top)
    ['derby', 'biennale']
    >>> saved = json.dumps(reranker.state)
    >>> Reranker(k=2, state=json.loads(saved)).rerank(top)
    ['final']
    """

    def __init__(
        self,
        k: int,
        click_weight: float = 1.0,
        feedback: bool = False,
        repeats: bool = False,
        state: Mapping[str, Any] | None = None,
        *,
        remember: int = 1000,
    ) -> None:
        self.k, self.click_weight, self.remember = k, click_weight, remember
        self.feedback, self.repeats = feedback, repeats
        # Both are in the order of their last use. The second is a set that keeps its order.
        self._uncovered, self._shown = ({}, {}) if state is None else _read_state(state)

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, _parameter(name, value) if name in PARAMETERS else value)

    def rerank(self, candidates: Any) -> list[Name]:
        """Return the ids of at most k candidates, in the order picked, and count them as shown.

        The candidates are a list of (id, topics, p), or a table with those three columns. A bare
        string is one topic. If an id is listed twice, its best row counts.
        """
        rows = _read_candidates(candidates)
        uncovered = dict(self._uncovered)

        def priority(place: int) -> tuple[float, float, int]:  # the lowest is picked first
            _, topics, p = rows[place]
            new_topics = math.fsum([uncovered.get(topic, 1.0) for topic in topics])
            return -p * (new_topics + self.click_weight), -p, place

        banned = () if self.repeats else self._shown
        queue = sorted(priority(place) for place, row in enumerate(rows) if row[0] not in banned)
        slate: dict[Name, set[Name]] = {}
        while queue and len(slate) < self.k:
            _, _, place = heapq.heappop(queue)
            id, topics, p = rows[place]
            if id in slate:
                continue
            # Scores only fall. So a candidate that still leads with its new score is the best.
            now = priority(place)
            if queue and now > queue[0]:
                heapq.heappush(queue, now)
                continue
            slate[id] = topics
            for topic in sorted(topics, key=repr):
                uncovered[topic] = uncovered.pop(topic, 1.0) * (1 - p)

        if not self.feedback:
            self._uncovered = uncovered
        for id in [*(id for id, _, _ in rows if id in banned), *slate]:
            self._shown[id] = self._shown.pop(id, None)
        _forget(self._shown, self.remember, (id for id, _, _ in rows if not self.repeats))
        on_offer = (topic for _, topics, _ in rows for topic in topics)
        _forget(self._uncovered, max(self.remember, FEWEST_TOPICS), on_offer)
        return list(slate)

    def record_click(self, id: Name, topics: Any) -> None:
        """Count the topics as covered, and the id as shown. This needs ``feedback=True``.

        A click may come late, twice, or for an item that was never in a slate.
        """
        if not self.feedback:
            raise ValueError("record_click needs a Reranker that was made with feedback=True")
        id, topics = _name("an id", id), _topics(topics)
        for topic in sorted(topics, key=repr):
            self._uncovered.pop(topic, None)
            self._uncovered[topic] = 0.0
        self._shown[id] = self._shown.pop(id, None)

    @property
    def state(self) -> dict[str, Any]:
        """A copy of all that it knows of the user, ready for ``json.dumps``.

        It has a ``format`` number, ``uncovered`` as pairs of a topic and its u_c, and the ids
        ``shown``, each oldest first. It holds none of the arguments, so those may change from one
        request to the next. Later releases will read it.
        """
        pairs = [list(pair) for pair in self._uncovered.items()]  # JSON's keys are only text
        return {"format": FORMAT, "uncovered": pairs, "shown": list(self._shown)}

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={getattr(self, name)!r}" for name in PARAMETERS)
        return f"{type(self).__name__}({arguments})"


def _forget(known: dict[Name, Any], most: int, spared: Iterable[Name]) -> None:
    """Drop the oldest entries that are not `spared`, until at most so many are left."""
    if (extra := len(known) - most) > 0:
        spared = set(spared)
        for name in [name for name in known if name not in spared][:extra]:
            del known[name]


# The rest of this file checks the input. Exact types are tested first, since that is quicker.


def _read_candidates(candidates: Any) -> list[tuple[Name, set[Name], float]]:
    if isinstance(candidates, Mapping) or hasattr(candidates, "columns"):
        candidates = _rows_of_table(candidates)
    elif isinstance(candidates, str | bytes) or not isinstance(candidates, Iterable):
        raise TypeError(f"candidates must be a list or a table, not {reprlib.repr(candidates)}")
    rows = []
    for place, row in enumerate(candidates):
        try:
            id, topics, p = row
            rows.append((_name("an id", id), _topics(topics), _number("p", p, most=1)))
        except (TypeError, ValueError) as error:
            message = f"candidate {place} must be (id, topics, p), but is {reprlib.repr(row)}"
            raise type(error)(f"{message}: {error}") from None
    return rows


def _rows_of_table(table: Any) -> Iterable[Any]:
    if hasattr(table, "to_pydict"):  # Arrow wraps each value in a class of its own
        table = table.to_pydict()
    names = list(getattr(table, "columns", table))
    for name in COLUMNS:
        if names.count(name) != 1:
            raise ValueError(f"the candidates need one column {name!r}, but have {names}")
        if isinstance(table[name], str | Mapping) or not isinstance(table[name], Iterable):
            raise TypeError(f"the column {name!r} must list a value for each candidate")
    if len({len(table[name]) for name in COLUMNS}) > 1:
        raise ValueError("the columns id, topics and p differ in length")
    return zip(*(table[name] for name in COLUMNS), strict=True)


def _read_state(state: Any) -> tuple[dict[Name, float], dict[Name, None]]:
    if not isinstance(state, Mapping):
        raise TypeError(f"state must be a dict, as from json.loads, not {reprlib.repr(state)}")
    version = state.get("format")
    if type(version) is int and version > FORMAT:
        raise ValueError(f"the state has format {version}, which needs a newer s3mor")
    try:
        if type(version) is not int or version != FORMAT:
            raise ValueError(f"its format is {version!r}, not {FORMAT}")
        if set(state) != {"format", "uncovered", "shown"}:
            raise ValueError(f"its keys are {list(state)}, not format, uncovered and shown")
        pairs, shown = state["uncovered"], state["shown"]
        if not isinstance(pairs, list) or not isinstance(shown, list):
            raise ValueError("uncovered and shown must be lists")
        uncovered = {_name("a topic", topic): _number("u_c", u, most=1) for topic, u in pairs}
        if len(uncovered) < len(pairs):
            raise ValueError("a topic is listed twice")
        return uncovered, {_name("an id", id): None for id in shown}
    except (TypeError, ValueError) as error:
        raise ValueError(f"the state is damaged: {error}") from None


def _topics(topics: Any) -> set[Name]:
    if type(topics) not in (set, frozenset, list, tuple):
        if isinstance(topics, str) and JOINED.search(topics):
            raise ValueError(
                f"{topics!r} may be several topics. Split it into a list, as with .split('|'). "
                f"If it is one topic, wrap it: [{topics!r}]"
            )
        is_one = isinstance(topics, str | bytes | bytearray | Mapping)
        topics = [topics] if is_one or not isinstance(topics, Iterable) else list(topics)
    names = {_name("a topic", topic) for topic in topics}
    if len(names) < len(topics) and names <= {0, 1}:
        raise ValueError("the topics look like a one-hot row; give the positions of its 1s instead")
    return names


def _name(what: str, value: Any) -> Name:
    """Return an id or a topic as a plain str or int, which JSON gives back unchanged."""
    if type(value) is str or type(value) is int:
        return value
    if isinstance(value, str):
        return str.__str__(value)  # str(value) would give the name of an Enum's member
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    raise TypeError(f"{what} must be a string or an integer, not {reprlib.repr(value)}")


def _number(what: str, value: Any, most: float) -> float:
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise TypeError(f"{what} must be a number, not {reprlib.repr(value)}")
    if not 0 <= value <= most:  # type: ignore[operator]
        allowed = "lie in [0, 1]" if most == 1 else "be finite and not negative"
        raise ValueError(f"{what} must {allowed}, not {reprlib.repr(value)}")
    return float(value)


def _parameter(name: str, value: Any) -> float:
    if name == "click_weight":
        return _number(name, value, most=sys.float_info.max)
    if name in ("feedback", "repeats"):
        if value not in (True, False):
            raise TypeError(f"{name} must be True or False, not {value!r}")
        return bool(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if int(value) < (least := 1 if name == "k" else 0):
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return int(value)
