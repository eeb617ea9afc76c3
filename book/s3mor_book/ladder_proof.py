"""Runs of Ladder++ on which to try its proof, and the picture of one run."""

import random
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd

import s3mor
from s3mor.plots.style import STYLES
from s3mor_book.ladder import Copy, Trace, Visit, height

WITNESS, THRESHOLD, GREY = STYLES["Ladder++"][0], STYLES["Storm"][0], "#6B6B6B"


def random_run(seed: int, objective: s3mor.Objective | None = None) -> Trace:
    """Return a run on a short random stream, made to reach the proof's corners.

    Topics drift and their weights may rise or fall, so there are several epochs. Each p is in
    eighths and weights are powers of two, so ties are common. Visits may come back to back.
    """
    rng = random.Random(seed)
    length, window, drift = rng.randint(1, 24), rng.choice([3, 8, 30]), rng.choice([0, 0.5, 2])
    visits = Counter([length - 1, *rng.choices(range(length), k=rng.randint(0, 5))])
    chances = rng.choice([[1.0], [0.0, 0.5, 1.0], [n / 8 for n in range(9)]])
    sizes = rng.choices([0, 1, 1, 2, 3, 6], k=length)
    stream = s3mor.Stream.from_triples(
        ({int(i * drift) + rng.randrange(window) for _ in range(n)}, rng.choice(chances), visits[i])
        for i, n in enumerate(sizes)
    )
    growth = rng.choice([-0.1, 0, 0, 0.1, 0.2])
    weighted = s3mor.ExpectedCoverage({c: 2.0 ** round(c * growth) for c in stream.topic_names})
    k, memory = rng.randint(1, 4), rng.choice([1, 2, 3, 5, 8, 15])
    return Trace(stream, k, memory, objective=objective or weighted)


def draw_run(
    run: Trace, thresholds: Mapping[range, float] | None = None, witness: Iterable[Copy] = ()
) -> pd.DataFrame:
    """Draw each copy's stay in the pool at the height of its score, and return the stays.

    `thresholds` has one for each epoch's range of visits. Scores and thresholds of 0 are left out.
    """
    events = [event for event in run.events if isinstance(event, Visit) or event.copy.score]
    visits = [x for x, event in enumerate(events) if isinstance(event, Visit)]
    _, axes = plt.subplots(figsize=(5.6, 3.4))
    stays, marked = [], set(witness)
    for x, offer in enumerate(events):
        if isinstance(offer, Visit):
            continue
        copy = offer.copy
        end = next((n for n in range(x, len(events)) if copy not in events[n].pool), None)
        if end is None:
            end, fate, marker = len(events) - 1, "kept", ">"
        elif end in visits:
            fate, marker = "shown", "o"
        else:
            fate, marker = "dropped" if offer.taken else "refused", "X"
        colour = WITNESS if copy in marked else "black" if fate == "shown" else GREY
        axes.plot([x, end], [copy.score] * 2, c=colour, marker=marker, markevery=[1], ms=9, lw=2.5)
        words: dict[str, Any] = {"textcoords": "offset points", "color": colour}
        axes.annotate(copy.item.id, (x, copy.score), (-8, 0), ha="right", va="center", **words)
        if copy in marked:
            axes.annotate("witness", (x, copy.score), (4, 6), **words)
        stays.append({"item": copy.item.id, "score": copy.score, "fate": fate})
    start, top = -0.8, axes.get_xaxis_transform()
    for i, (epoch, theta) in enumerate((thresholds or {}).items(), 1):
        stop = visits[epoch[-1]] + 0.4
        axes.axvspan(start, stop, color="#F0F0F0" if i % 2 else "none", linewidth=0, zorder=0)
        axes.text((start + stop) / 2, 1.01, f"epoch {i}", ha="center", va="bottom", transform=top)
        if theta:
            axes.hlines(theta, start, stop, THRESHOLD, "--", linewidth=1.5, zorder=1)
            axes.text(start + 0.1, theta * 1.06, rf"$\theta_{i}$", color=THRESHOLD)
        start = stop
    rungs = sorted({scale * run.rung(stay["score"]) for stay in stays for scale in (1, 2)})
    axes.set_yscale("log")
    axes.set(xlim=(-0.8, len(events) - 0.3), ylim=(rungs[0] * 0.8, rungs[-1]), ylabel="score")
    axes.set_yticks(rungs, map(height, rungs))
    axes.set_xticks(visits, map(str, range(1, len(visits) + 1)))
    axes.set_xlabel("time, with the visits numbered")
    axes.minorticks_off()
    return pd.DataFrame(stays)
