"""The guesses of Storm++: their picture, a step-through of their run, and what δ buys."""

from collections import Counter
from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.patches import Patch, Rectangle

from s3mor import Algorithm, ExpectedCoverage, Item, Stream, TooManyVisits
from s3mor.plots.style import STYLES
from s3mor_book.steps import Frame, Kind, Stepper, entry, row, text

FILLS = {"a set used at a visit": "#9FDCC9", "a set never shown": "#FFFFFF"}


@dataclass(frozen=True)
class Offer:
    """What one Storm did with an item. `held` counts the copies in its active sets afterwards."""

    gain: float  # given all that the Storm held before, its frozen sets included
    taken: bool
    evicted: list[Item]
    held: Counter[Item]


@dataclass(frozen=True)
class Proposal:
    """What one Storm proposed. `held` counts the copies in its active sets afterwards."""

    slate: list[Item]
    gain: float  # given what Storm++ had shown
    held: Counter[Item]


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
    active = {guess: list[list[Item]]() for guess in algorithm.storms}
    frozen = {guess: list[Item]() for guess in algorithm.storms}
    for item, visits in zip(items, stream.visit_counts, strict=True):
        algorithm.add(item.position, item.topics, item.p)
        offers = {}
        for guess, storm in algorithm.storms.items():
            before = _copies(active[guess])
            active[guess] = _active_sets(storm, items)
            after = _copies(active[guess])
            gain = _gain([item], [*frozen[guess], *before.elements()])
            offers[guess] = Offer(gain, item in after, list(before - after), after)
        events.append(Arrival(item, offers))
        for _ in range(visits):
            proposals = {}
            for guess in algorithm.storms:
                slate, *active[guess] = active[guess] or [[]]
                frozen[guess] += slate
                proposals[guess] = Proposal(slate, _gain(slate, shown), _copies(active[guess]))
            chosen = [items[position] for position in algorithm.visit()]
            shown += chosen
            winner = next((g for g, own in proposals.items() if own.slate == chosen), None)
            events.append(Visit(proposals, winner))
    return events


def _active_sets(storm: Algorithm, items: Sequence[Item]) -> list[list[Item]]:
    """Return a Storm's active sets, in the order in which it would show them from now on."""
    twin, sets = deepcopy(storm), []
    try:
        while True:
            sets.append([items[item.position] for item in twin.visit()])
    except TooManyVisits:
        return sets


def _copies(sets: Iterable[list[Item]]) -> Counter[Item]:
    return Counter(sorted((item for own in sets for item in own), key=lambda item: item.position))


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
    kind: Kind = "yes" if offer.taken else "no"
    if offer.evicted:
        action = f"<b>Swap</b> it for {_names(offer.evicted)}."
    else:
        action = "<b>Add.</b>" if offer.taken else "Refuse."
    verdict = f"Gain {round(offer.gain, 2):g}, given all that it holds. {action}"
    return row(kind, f"Storm({guess})", verdict, _entries(offer.held, new=item))


def _proposal_row(guess: int, proposal: Proposal, wins: bool) -> str:
    verdict = f"Proposes {_names(proposal.slate)}, which adds {round(proposal.gain, 2):g}."
    if wins:
        verdict += " <b>Show&nbsp;it.</b>"
    return row("yes" if wins else "no", f"Storm({guess})", verdict, _entries(proposal.held))


def _entries(held: Counter[Item], new: Item | None = None) -> list[str]:
    return [
        entry(text(item.id), "in 1 set" if sets == 1 else f"in {sets} sets", new=item is new)
        for item, sets in held.items()
    ]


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
    top.loglog(delta, frame.ratio, color=colour, marker=marker, label="Storm++ on the trap")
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
