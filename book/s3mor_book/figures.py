"""For *The paper's figures*: the rows that its first cell asks for, and pictures for a page."""

import base64
import io
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

from s3mor.data import DATASETS, available, panels, title
from s3mor.experiments import Experiment, Setting, load_rows, sweep
from s3mor.experiments.experiment import Source, checked_sources, name_of
from s3mor.experiments.folder import PROVENANCE, nearby, read_provenance
from s3mor.experiments.paper import (
    EXPERIMENTS,
    PAPER,
    default_sets,
    sets_for_calls,
    sets_for_timings,
)
from s3mor.plots.paper import Sheet, sheets, table_2, three_digits
from s3mor.plots.text import Table, table

PAPERS_SETS = ["KuaiRec", "Anime", "Beer", "Yahoo", "RCV1", "Amazon"]
RUN = ["algorithm", "k", "visits", "slack", "delta"]
# What the paper reports for its Amazon set, as it prints it.
TABLE_2 = pd.DataFrame(
    [[35.13, 7.94, 4.38, 88.13, 307.43, 136.04], [2.00, 1.28, 0.72, 28.99, 0.91, 0.03]],
    index=["Runtime (s)", "Memory (MB)"],
    columns=["Storm++", "Storm(T′)", "Storm(T)", "LMGreedy", "Sieve++", "Preemption"],
)


def rows_for(
    settings: Mapping[str, Sequence[Setting]],
    datasets: Sequence[Any],
    users: int,
    seconds: float,
    recompute: bool = False,
) -> tuple[dict[str, pd.DataFrame], bool]:
    """Return each experiment's rows, and whether they are the book's own. Say what was computed.

    Stored rows are used where there are any. The other users are run one by one, two in any case
    and more while the `seconds` last.
    """
    if users < 2:
        raise ValueError("users must be 2 or more, since two figures show a standard deviation")
    experiments = {n: replace(e, settings=settings[n]) for n, e in EXPERIMENTS.items()}
    stored = {name: _stored(name, e, recompute) for name, e in experiments.items()}
    complete = set.intersection(*(set(rows.dataset) for rows in stored.values()))
    sources = _sources(datasets, complete)
    rows: dict[str, pd.DataFrame] = {}
    new = []
    for names in [name for name in experiments if name != "timings"], ["timings"]:
        work = {name: list(sources) for name in names}
        if "calls" in work:
            work["calls"] = sets_for_calls(sources)
        else:
            work["timings"] = sets_for_timings(rows["k"])
        count = min(users, experiments["timings"].users) if "timings" in work else users
        parts = {n: [stored[n].query(f"dataset in {work[n]} and user < {count}")] for n in names}
        have = {(n, *who) for n in names for who in parts[n][0][["dataset", "user"]].to_numpy()}
        deadline = time.monotonic() + (0 if "timings" in work else seconds)
        for user in range(count):
            lacking = [(n, d) for d in sources for n in names if d in work[n]]
            lacking = [(n, d) for n, d in lacking if (n, d, user) not in have]
            if lacking and user >= 2 and time.monotonic() > deadline:
                break
            for name, dataset in lacking:
                if _can_run(sources[dataset]):
                    made = sweep(experiments[name], datasets=sources[dataset], users=[user])
                    parts[name].append(made)
                    new.append((name, title(dataset), user))
        rows |= {n: pd.concat([p for p in parts[n] if len(p)], ignore_index=True) for n in names}
    for name in dict.fromkeys(name for name, _, _ in new):
        where = dict.fromkeys(dataset for other, dataset, _ in new if other == name)
        who = {user for other, _, user in new if other == name}
        print(f"{name}: computed here for {len(who)} users of {', '.join(where)}.")
    same = all(list(e.settings) == EXPERIMENTS[n].settings for n, e in experiments.items())
    original = same and not new and users == 50 and set(sources) == set(default_sets(complete))
    if not original:
        print("The remarks on the figures are left out, since they describe the book's own rows.")
    return rows, original


def _stored(name: str, experiment: Experiment, recompute: bool) -> pd.DataFrame:
    """Return the stored rows at the experiment's settings, if all of those are stored."""
    none = pd.DataFrame(columns=["dataset", "user"])
    if not (nearby(f"{name}.csv") / f"{name}.csv").exists():
        return none
    rows, runs = load_rows(name, recompute=recompute), experiment.planned_runs()
    if not set(runs) <= set(EXPERIMENTS[name].planned_runs()):
        return none
    wanted = pd.DataFrame([(n, s.k, s.visits, s.slack, s.delta) for n, s in runs], columns=RUN)
    return rows.merge(wanted)


def _sources(datasets: Sequence[Any], stored: set[str]) -> dict[str, Source]:
    """Return the data sets that are stored or at hand. For the paper's, take the best we have."""
    best = panels(available()) | panels(stored)
    sources, absent = {}, []
    for given in datasets:
        source = best.get(given, given) if isinstance(given, str) else given
        if not isinstance(source, str) or source not in [*DATASETS, *PAPERS_SETS]:
            [source] = checked_sources([source])
        if name_of(source) in stored or _can_run(source):
            sources[name_of(source)] = source
        else:
            absent.append(title(name_of(source)))
    if absent:
        print(f"Left out, as they are not stored and cannot be run here: {', '.join(absent)}.")
    if not sources:
        raise ValueError('none of these data sets can be run here: add "movielens"')
    return sources


def _can_run(source: Source) -> bool:
    if not isinstance(source, str):
        return True
    return source == "movielens" if sys.platform == "emscripten" else source in available()


@dataclass(frozen=True, repr=False)
class Picture:
    """A figure in two layouts: as it is printed, and two panels across for a phone."""

    number: int
    sheet: Sheet

    def __repr__(self) -> str:
        return f"<Figure {self.number}>"

    def _repr_png_(self) -> tuple[bytes, dict[str, str]]:
        """Return the printed layout. The book's pages take the other from the metadata."""
        if sys.platform == "emscripten":
            return _png(self.sheet.draw()), {}
        phone = base64.b64encode(_png(self.sheet.draw(across=2))).decode()
        return _png(self.sheet.draw()), {"phone": phone}


def pictures(rows: Mapping[str, pd.DataFrame]) -> dict[int, Picture]:
    """Return the paper's figures by their numbers. None is drawn until it is shown."""
    return {number: Picture(number, sheet) for number, sheet in sheets(rows).items()}


def _png(figure: Figure) -> bytes:
    """Return the figure with a palette, which makes the file a third as large."""
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", dpi=140)
    Image.open(full).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(small, "png")
    return small.getvalue()


def costs_table(timings: pd.DataFrame, measure: str) -> Table:
    """Show half of Table 2 beside the paper's, with a row for each algorithm to fit a phone."""
    ours = table_2(timings).loc[measure].sort_index().T
    both = pd.concat([TABLE_2.loc[measure].rename("Amazon, in the paper"), ours], axis=1)
    return table(both.loc[PAPER].map(three_digits).rename_axis(columns=measure))


def machine(dataset: str) -> str:
    """Name the machine on which the stored timings of a data set were taken."""
    return str(read_provenance(nearby(PROVENANCE))["timings"][dataset]["hardware"])
