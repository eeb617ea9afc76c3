"""The guesses of Storm++: their picture, a step-through of their run, and what δ buys."""

from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.patches import Patch, Rectangle

from s3mor import ExpectedCoverage, Item, Storm, Stream
from s3mor.plots.style import STYLES
from s3mor_book.steps import Frame, Kind, Stepper, entry, row, text
from s3mor_book.storm import Copy

FILLS = {"a set used at a visit": "#9FDCC9", "a set never shown": "#FFFFFF"}


@dataclass(frozen=True)
class Offer:
    """What one Storm did with an item. `held` is the copies in its active sets afterwards."""

    gain: float  # given all that the Storm held before, its frozen sets included
    factor: float
    rival: Copy | None  # the first copy evicted, or else the weakest; None if a set had room
    takers: int  # the number of sets that took the item
    evicted: list[Item]
    held: list[Copy]


@dataclass(frozen=True)
class Proposal:
    """What one Storm proposed. `held` is the copies in its active sets afterwards."""

    slate: list[Item]
    gain: float  # given what Storm++ had shown
    own_gain: float  # given this Storm's earlier proposals
    held: list[Copy]


@dataclass(frozen=True)
class Arrival:
    """An item was passed to the Storm of each guess in `offers`."""

    item: Item
    offers: dict[int, Offer]


@dataclass(frozen=True)
class Visit:
    """Each guess made a proposal. That of `winner`, if any, was shown."""

    proposals: dict[int, Proposal]
    winner: int | None


def trace(algorithm: Any, stream: Stream) -> list[Arrival | Visit]:
    """Run a copy of the chapter's Storm++, and note what each of its Storms did.

    No decision is taken here. It reads the attribute `storms`, a Storm for each guess.
    """
    algorithm, events = deepcopy(algorithm), list[Arrival | Visit]()
    items, shown = list(stream), list[Item]()
    for item, visits in zip(items, stream.visit_counts, strict=True):
        before = {guess: _copies(storm, items) for guess, storm in algorithm.storms.items()}
        algorithm.add(item.position, item.topics, item.p)
        offers = {g: _offer(storm, item, before[g], items) for g, storm in algorithm.storms.items()}
        events.append(Arrival(item, offers))
        for _ in range(visits):
            storms = {g: (storm, set(storm.A.active)) for g, storm in algorithm.storms.items()}
            chosen = [items[position] for position in algorithm.visit()]
            proposals = {g: _proposal(*pair, shown, items) for g, pair in storms.items()}
            shown += chosen
            winner = next((g for g, own in proposals.items() if own.slate == chosen), None)
            events.append(Visit(proposals, winner))
    return events


def _copies(storm: Storm, items: Sequence[Item]) -> list[Copy]:
    """Return the copies in all of a Storm's sets, oldest first, each with its ν."""
    held = zip(storm.A.copies, storm.A.owners, storm.A.nu, strict=True)
    return [Copy(items[item.position], j, nu) for item, j, nu in held]


def _offer(storm: Storm, item: Item, before: list[Copy], items: Sequence[Item]) -> Offer:
    held = [copy for copy in _copies(storm, items) if copy.j in storm.A.active]
    takers, places = [c.j for c in held if c.item is item], {(c.item, c.j) for c in held}
    rivals = [copy for copy in before if copy.j in storm.A.active]
    evicted = [copy for copy in rivals if (copy.item, copy.j) not in places]
    if takers:
        rivals = [copy for copy in evicted if copy.j == takers[0]]
    rival = min(rivals, key=lambda copy: copy.nu, default=None)
    gain = _gain([item], [copy.item for copy in before])
    lost = list(dict.fromkeys(copy.item for copy in evicted))
    return Offer(gain, storm.swap_factor, rival, len(takers), lost, held)


def _proposal(
    storm: Storm, was_active: set[int], shown: list[Item], items: Sequence[Item]
) -> Proposal:
    copies, active = _copies(storm, items), set(storm.A.active)
    slate = [copy.item for copy in copies if copy.j in was_active - active]
    proposed = [copy.item for copy in copies if copy.j not in was_active]
    held = [copy for copy in copies if copy.j in active]
    return Proposal(slate, _gain(slate, shown), _gain(slate, proposed), held)


def _gain(items: list[Item], given: list[Item]) -> float:
    value = ExpectedCoverage().value
    return max(0.0, value(given + items) - value(given))


def step_through(events: Sequence[Arrival | Visit], still: int = 1) -> Stepper:
    """Return a step for each item and visit, with a row for each guess."""
    frames, visits, guesses = list[Frame](), 0, set[int]()
    for event in events:
        if isinstance(event, Arrival):
            label = text(event.item.id)
            topics = ", ".join(map(text, event.item.topics)) or "no topics"
            title = f"<b>{label} arrives</b> ({topics}; p&nbsp;=&nbsp;{event.item.p:g})."
            rows = {g: _offer_row(g, offer, event.item) for g, offer in event.offers.items()}
        else:
            visits += 1
            label, title = "<i>visit</i>", f"<b>Visit {visits}.</b> {_outcome(event)}"
            rows = {g: _proposal_row(g, p, g == event.winner) for g, p in event.proposals.items()}
        guesses |= rows.keys()
        for guess in guesses - rows.keys():
            rows[guess] = row("frozen", f"Storm({guess})", "Dropped: it has no set left.", [])
        frames.append(Frame(label, title, [rows[guess] for guess in sorted(rows)]))
    return Stepper("Storm++", frames, min(still, len(frames)))


def _outcome(visit: Visit) -> str:
    if visit.winner is None:
        return "No proposal is shown."
    return f"Storm++ shows {_names(visit.proposals[visit.winner].slate)}."


def _offer_row(guess: int, offer: Offer, item: Item) -> str:
    if offer.rival is None:
        reason = "It has room."
    else:
        sign = "≥" if offer.gain >= offer.factor * offer.rival.nu else "&lt;"
        rival = text(offer.rival.item.id)
        whose = f"the ν of a copy of {rival}" if offer.takers else "the least ν"
        reason = f"Gain {offer.gain:.4g} {sign} {offer.factor:g} × {offer.rival.nu:.4g}, {whose}."
    sets = "1 set" if offer.takers == 1 else f"{offer.takers} sets"
    if offer.evicted:
        action = f"<b>{_names([item])} replaces {_names(offer.evicted)}</b> in {sets}."
    else:
        action = f"<b>Add</b> it to {sets}." if offer.takers else "Refuse."
    kind: Kind = "yes" if offer.takers else "no"
    return row(kind, f"Storm({guess})", f"{reason} {action}", _entries(offer.held, new=item))


def _proposal_row(guess: int, proposal: Proposal, wins: bool) -> str:
    gain, own = (f"{round(value, 2):g}" for value in (proposal.gain, proposal.own_gain))
    adds = gain if gain == own else f"{own} to its own proposals, but {gain} to what was shown"
    verdict = f"Proposes {_names(proposal.slate)}, which adds {adds}."
    if wins:
        verdict += " <b>Show&nbsp;it.</b>"
    return row("yes" if wins else "no", f"Storm({guess})", verdict, _entries(proposal.held))


def _entries(held: Sequence[Copy], new: Item | None = None) -> list[str]:
    """Return an entry for each item, with the ν of each of its copies."""
    entries = []
    for item, copies in groupby(held, lambda copy: copy.item):
        nus = ", ".join(f"{round(copy.nu, 2):g}" for copy in copies)
        entries.append(entry(text(item.id), f"ν {nus}", new=item is new))
    return entries


def _names(items: Iterable[Item]) -> str:
    return " and ".join(text(item.id) for item in items) or "nothing"


def draw_guesses(guesses: Sequence[int], visits: int) -> None:
    """Draw a row of sets for each guess, and say above it what `visits` visits make of it."""
    closest = min((guess for guess in guesses if guess >= visits), default=None)
    used, spare = FILLS.values()
    figure, axes = plt.subplots(figsize=(5.4, 1.1 + 0.62 * len(guesses)))
    for y, guess in enumerate(guesses):
        for j in range(guess):
            fill = used if j < visits else spare
            axes.add_patch(Rectangle((j + 0.08, y - 0.22), 0.84, 0.44, fc=fill, ec="#555555"))
        fate = f"guarantee 1/{4 * (guess - visits + 1)}" if guess >= visits else "runs out of sets"
        if guess == closest:
            fate = f"closest guess: {fate}"
        weight = "bold" if guess == closest else "normal"
        ground = {"fc": "white", "ec": "white", "pad": 2}  # it hides the dashed line
        axes.text(0.08, y - 0.33, fate, size=11, weight=weight, bbox=ground, zorder=0.5)
    axes.axvline(visits, color="#444444", linestyle="--", linewidth=1, zorder=0)
    axes.set_xticks([visits], [f"T = {visits} visits" if visits != 1 else "T = 1 visit"])
    axes.set_yticks(range(len(guesses)), [f"Storm({guess})" for guess in guesses])
    axes.set(xlim=(0, max(*guesses, visits) + 0.1), ylim=(len(guesses) - 0.6, -0.75))
    axes.set_frame_on(False)
    axes.tick_params(labeltop=True, labelbottom=False, length=0)
    axes.grid(False)
    keys = [Patch(facecolor=fill, edgecolor="#555555", label=s) for s, fill in FILLS.items()]
    figure.legend(handles=keys, loc="outside lower center", ncols=2, handlelength=1)


def draw_tradeoff(frame: pd.DataFrame, storm_guarantee: float, storm_sets: int) -> None:
    """Draw the columns ratio, guarantee and sets against δ, with Storm's as level lines."""
    (colour, marker), (storm, _) = STYLES["Storm++"], STYLES["Storm(T′)"]
    _, (top, bottom) = plt.subplots(2, figsize=(4.8, 5.4), sharex=True, height_ratios=[3, 2])
    delta = frame["δ"]
    top.loglog(delta, frame.ratio, color=colour, marker=marker, label="Storm++, hard stream")
    top.loglog(delta, frame.guarantee, "--", color=colour, label="Storm++, guarantee")
    top.fill_between(delta, frame.guarantee, frame.ratio, color=colour, alpha=0.12)
    top.axhline(storm_guarantee, color=storm, linestyle=":", label="Storm(T′), guarantee")
    top.set(ylabel="share of the optimum", ylim=(None, 4))
    bottom.loglog(delta, frame.sets, color=colour, marker=marker, label="Storm++")
    bottom.axhline(storm_sets, color=storm, linestyle=":", label="Storm(T′)")
    bottom.set(xlabel="step δ", ylabel="candidate sets", xticks=delta, xticklabels=delta)
    bottom.set_yticks(ticks := [storm_sets, frame.sets.max()], ticks)
    for axes in top, bottom:
        axes.minorticks_off()
        axes.yaxis.set_major_formatter("{x:g}")
        axes.legend(loc="upper right")
