"""Watch the Storm that its chapter writes, and show its run: in steps, as a grid, as charges."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from s3mor import ExpectedCoverage, Item, Stream
from s3mor_book.steps import Frame, Kind, Stepper, entry, row, text

FILLS = {"took it": "#BFE0F5", "refused it": "#FFFFFF", "frozen": "#DDDDDD"}
FATES = {"kept": "#7FBFE8", "evicted": "#F5C35B", "refused": "#CFCFCF"}
BOXES = {"kept": 1, "evicted": 1, "refused": 2}  # the most that a kept copy pays, in units of its ν


@dataclass(frozen=True)
class Copy:
    """A copy of an item in set `j`, counted from 0, with its ν at one moment."""

    item: Item
    j: int
    nu: float


@dataclass(frozen=True)
class Offer:
    """An item was offered to set `j`. `held` is every copy afterwards, oldest first."""

    item: Item
    j: int
    gain: float
    rival: Copy | None  # the copy that it evicted, or else the weakest of a full set
    taken: bool
    held: tuple[Copy, ...]


@dataclass(frozen=True)
class Visit:
    """Set `j`, if any, was shown after `item`. `gains` is what each active set would have added."""

    item: Item
    j: int | None
    gains: dict[int, float]
    held: tuple[Copy, ...]


def trace(storm: Any, stream: Stream) -> list[Offer | Visit]:
    """Run a copy of the chapter's Storm, and note what each offer and each visit did to its sets.

    No decision is taken here. It reads the attributes A, active, members, nu and offer.
    """
    storm, events = deepcopy(storm), list[Offer | Visit]()
    offer = storm.offer

    def held() -> tuple[Copy, ...]:
        return tuple(Copy(item, j, storm.nu((item, j))) for item, j in storm.A)

    def watched(item: Item, j: int) -> None:
        own, given = [copy for copy in held() if copy.j == j], ExpectedCoverage()
        for other, _ in storm.A:
            given.add(other)
        offer(item, j)
        evicted = [copy for copy in own if (copy.item, j) not in storm.A]
        rivals = evicted or (own if len(own) >= storm.k else [])
        rival = min(rivals, key=lambda copy: copy.nu, default=None)
        events.append(Offer(item, j, given.gain(item), rival, (item, j) in storm.A, held()))

    storm.offer = watched
    for item in stream:
        storm.add(item.id, item.topics, item.p)
        for _ in range(stream.moments.tolist().count(item.position)):
            sets = {j: storm.members(j) for j in storm.active}
            gains = {j: storm.shown.value(members) for j, members in sets.items()}
            slate = storm.visit()
            alike = [j for j, members in sets.items() if [e.id for e in members] == slate]
            shown = min(alike, key=storm.active.__contains__, default=None)
            events.append(Visit(item, shown, gains, held()))
    return events


def step_through(events: Sequence[Offer | Visit], factor: float, still: int = 1) -> Stepper:
    """Return a step for each item and visit. `factor` is quoted only if it explains every offer."""
    contests = [(e, e.rival.nu) for e in events if isinstance(e, Offer) and e.rival]
    quoted = factor if all(e.taken == (e.gain >= factor * nu) for e, nu in contests) else None
    frames, visits, before = list[Frame](), 0, dict[tuple[Item, int], float]()
    frozen: dict[int, tuple[Kind, str]] = {}
    for _, group in groupby(events, lambda e: e.item if isinstance(e, Offer) else id(e)):
        *_, last = step = list(group)
        verdicts = frozen | {e.j: _verdict(e, quoted) for e in step if isinstance(e, Offer)}
        if isinstance(last, Visit):
            visits += 1
            outcome = "No set is shown." if last.j is None else f"Set {last.j + 1} is shown."
            label, title = "<i>visit</i>", f"<b>Visit {visits}.</b> {outcome}"
            for j, gain in last.gains.items():
                verdicts[j] = "no", (adds := f"Adds {gain:.2f} to what has been shown.")
                if j == last.j:
                    verdicts[j] = "yes", f"{adds} <b>Show&nbsp;it.</b>"
                    frozen[j] = "frozen", f"Shown at visit {visits}, and frozen."
        else:
            label = text(last.item.id)
            topics = ", ".join(map(text, last.item.topics)) or "no topics"
            title = f"<b>{label} arrives</b> ({topics}; p&nbsp;=&nbsp;{last.item.p:g})."
        rows = [
            row(kind, f"Set {j + 1}", verdict, (_entry(c, before) for c in last.held if c.j == j))
            for j, (kind, verdict) in sorted(verdicts.items())
        ]
        frames.append(Frame(label, title, rows))
        before = {(copy.item, copy.j): copy.nu for copy in last.held}
    return Stepper("Storm", frames, min(still, len(frames)))


def _verdict(offer: Offer, factor: float | None) -> tuple[Kind, str]:
    if offer.rival is None:
        reason, action = "It has room.", "Add"
    else:
        gain, nu, digits, versus = offer.gain, offer.rival.nu, 2, "against"
        if factor is not None:
            versus = f"{'≥' if offer.taken else '&lt;'} {factor:g} ×"
            while digits < 6 and (round(gain, digits) >= factor * round(nu, digits)) != offer.taken:
                digits += 1  # or rounding would make the inequality look false
        rival = text(offer.rival.item.id)
        reason, action = (
            f"Gain {gain:.{digits}f} {versus} {nu:.{digits}f}, the ν of {rival}.",
            "Swap",
        )
    return ("yes", f"{reason} <b>{action}.</b>") if offer.taken else ("no", f"{reason} Refuse.")


def _entry(copy: Copy, before: dict[tuple[Item, int], float]) -> str:
    old, nu = before.get((copy.item, copy.j)), f"{copy.nu:.2f}"
    if old is not None and f"{old:.2f}" != nu:
        nu = f"{old:.2f} → <b>{nu}</b>"
    return entry(text(copy.item.id), f"ν {nu}", new=old is None)


def timeline(events: Sequence[Offer | Visit]) -> pd.DataFrame:
    """Return a row for each item and set: what the set did, and what it held afterwards."""
    latest = {e.item.position: e for e in events}
    taken = {(e.item.position, e.j): e.taken for e in events if isinstance(e, Offer)}
    visits = [e for e in events if isinstance(e, Visit)]
    shown = {(e.item.position, e.j): t for t, e in enumerate(visits, 1)}
    states = dict(zip([True, False, None], FILLS, strict=True))
    rows = [
        {
            "position": position,
            "item": event.item.id,
            "set": j + 1,
            "state": states[taken.get((position, j))],
            "holds": ", ".join(str(copy.item.id) for copy in event.held if copy.j == j),
            "shown at": f"visit {shown[position, j]}" if (position, j) in shown else "",
        }
        for position, event in latest.items()
        for j in sorted({j for _, j in taken})
    ]
    return pd.DataFrame(rows)


def draw_timeline(frame: pd.DataFrame) -> None:
    """Draw a `timeline` as a grid. The stream runs downwards, so that it fits a phone."""
    items, sets = frame.drop_duplicates("position"), frame["set"].unique()
    height = 0.16 + 0.19 * (frame.holds.str.count(", ").max() + 1)
    _, axes = plt.subplots(figsize=(1.65 + 0.95 * len(sets), 0.8 + height * len(items)))
    for position, _, j, state, holds, visit in frame.itertuples(index=False):
        box = Rectangle((j - 0.47, position - 0.43), 0.94, 0.86, fc=FILLS[state], ec="#999999")
        axes.add_patch(box)
        axes.text(j, position, holds.replace(", ", "\n"), ha="center", va="center", size=11)
        if visit:
            box.set(edgecolor="black", linewidth=2.5, clip_on=False)
            axes.text(
                len(sets) + 0.55, position, f"{visit}\nshows\n$A_{{{j}}}$", va="center", size=11
            )
    axes.set(xlim=(0.5, len(sets) + 0.5), ylim=(position + 0.5, -0.5))
    axes.set_xticks(sets, [f"$A_{{{j}}}$" for j in sets], size=13)
    axes.set_yticks(items.position, items["item"], weight="bold", size=11)
    axes.tick_params(labeltop=True, labelbottom=False, length=0)
    axes.grid(False)
    axes.spines[:].set_visible(False)
    keys = [Patch(facecolor=fill, edgecolor="#999999", label=s) for s, fill in FILLS.items()]
    axes.figure.legend(handles=keys, loc="outside lower center", ncols=3, handlelength=1)


def draw_charges(offers: Sequence[Offer], charges: pd.DataFrame, factor: float) -> None:
    """Draw the offers to a single set, and below them what each kept copy pays for."""
    _, (top, bottom) = plt.subplots(2, figsize=(5.4, 6), height_ratios=[6, 5])
    _draw_offers(top, offers, factor)
    _draw_boxes(bottom, charges)
    for axes in top, bottom:
        axes.grid(False)
        axes.tick_params(length=0)


def _draw_offers(axes: Axes, offers: Sequence[Offer], factor: float) -> None:
    evictor = {o.rival.item: o.item.id for o in offers if o.taken and o.rival}
    labels = []
    for x, offer in enumerate(offers):
        fate = "evicted" if offer.item in evictor else "kept" if offer.taken else "refused"
        axes.bar(x, offer.gain, 0.7, color=FATES[fate])
        axes.text(x, offer.gain / 2, f"{offer.gain:g}", ha="center", va="center_baseline")
        by = f"\nby {evictor[offer.item]}" if fate == "evicted" else ""
        labels.append(f"{offer.item.id}\n{fate}{by}")
    needed = {x: factor * offer.rival.nu for x, offer in enumerate(offers) if offer.rival}
    edges = [x - 0.5 for x in needed] + [len(offers) - 0.5]
    axes.stairs(list(needed.values()), edges, baseline=None, color="black", ls="--", lw=1.3)
    above = edges[-1], max(needed.values(), default=0) + 0.15
    axes.text(*above, f"{factor:g} × the least ν", ha="right", va="bottom", size=11)
    axes.set_xticks(range(len(offers)), labels, size=10.5)
    axes.set(yticks=[], ylabel="gain on arrival", xlim=(-0.5, edges[-1]))
    axes.margins(y=0.15)
    axes.set_title("The run", loc="left", weight="bold")


def _draw_boxes(axes: Axes, charges: pd.DataFrame) -> None:
    kept = charges[charges.fate == "kept"].set_index("item").charge
    left, gap = 0.0, 0.2 * kept.max()
    for fate, size in BOXES.items():
        own, times = charges[charges.fate == fate], f"{size}" if size > 1 else ""
        for y, (payer, nu) in enumerate(kept.items()):
            paid = own[own["paid by"] == payer]
            starts = left + paid.charge.cumsum() - paid.charge
            for x, item, charge in zip(starts, paid["item"], paid.charge, strict=True):
                axes.barh(y, charge, 0.8, left=x, color=FATES[fate])
                axes.text(x + charge / 2, y, f"{item}\n{charge:g}", ha="center", va="center")
            axes.barh(y, size * nu, 0.8, left=left, fill=False, edgecolor="black", clip_on=False)
        sign = "=" if fate == "kept" else "≤" if own.charge.sum() <= size * kept.sum() else ">"
        axes.text(left, -0.5, f"{fate}: {times}ν", va="bottom", size=11)
        total = f"{own.charge.sum():g} {sign} ${times}f(A)$"
        axes.text(left, len(kept) - 0.45, total, va="top", size=11)
        left += size * kept.max() + gap
    axes.set_yticks(range(len(kept)), [f"{item} pays\nν = {nu:g}" for item, nu in kept.items()])
    axes.set(xticks=[], xlim=(0, left - gap), ylim=(len(kept) - 0.1, -0.9), frame_on=False)
    axes.set_title("The charges", loc="left", weight="bold")
