"""Compute the paper's figures and its Table 2 from nothing, and write them to `_build/figures`.

It runs only what they show, on the data at hand, and neither reads nor writes the stored rows.
"""

import argparse
import gc
import io
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from book.tools import ROOT
from s3mor import atomic
from s3mor.data import panels, real_sets, title
from s3mor.experiments import EXPERIMENTS, Experiment, sweep
from s3mor.experiments.comparing import LATEX
from s3mor.experiments.factories import named
from s3mor.experiments.paper import PAPER
from s3mor.experiments.sweeping import Task, measure
from s3mor.experiments.workers import parallel_map
from s3mor.plots import use_style
from s3mor_book.figures import LIKE_BEER, paper_figures, table_2, table_2_sets, three_digits

SHOWN = {
    "k": PAPER,
    "visits": PAPER,
    "delta": ["Storm++"],
    "slack": ["Storm(T′)", "Storm++"],
    "calls": PAPER,
    "timings": PAPER,
}


def as_shown(name: str) -> Experiment:
    return replace(EXPERIMENTS[name], algorithms=named(*SHOWN[name]))


def measure_in_worker(task: Task) -> dict[str, pd.DataFrame]:
    gc.collect()
    gc.freeze()  # or the collector would keep looking through all that numba has loaded
    return measure(task)


def compute(names: list[str], users: int, jobs: int) -> dict[str, pd.DataFrame]:
    """Return the rows of each experiment, for those of the data sets that have a panel."""
    filled, tasks = panels(names), []
    for dataset in dict.fromkeys([*filled.values(), *real_sets(names)]):
        wanted = ["k", "visits", "delta", "slack"]
        if dataset in (filled.get("Beer"), LIKE_BEER):
            wanted.append("calls")
        experiments = {name: as_shown(name) for name in wanted}
        tasks += [Task(experiments, dataset, user, user) for user in range(users)]
    titles = ", ".join(dict.fromkeys(title(task.source) for task in tasks))
    print(f"Running {users} users of each of: {titles}.")
    done = list(parallel_map(measure_in_worker, tasks, jobs, progress=True))
    results = {}
    for name in ["k", "visits", "delta", "slack", "calls"]:
        results[name] = pd.concat([rows[name] for rows in done if name in rows], ignore_index=True)
    print("Timing the runs of Table 2, in one process.")
    timings, timed_sets = as_shown("timings"), table_2_sets(results["k"])
    timed_users = min(users, timings.users)
    results["timings"] = sweep(timings, datasets=timed_sets, users=timed_users, progress=True)
    return results


def save_figure(results: dict[str, pd.DataFrame], folder: Path, number: int) -> None:
    use_style()
    figure = paper_figures(results)[number].draw()
    for kind in "pdf", "png":
        picture = io.BytesIO()
        figure.savefig(picture, format=kind, dpi=200)
        atomic.write(folder / f"figure-{number}.{kind}", picture.getvalue())


def write(results: dict[str, pd.DataFrame], folder: Path, jobs: int = 1) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    list(parallel_map(partial(save_figure, results, folder), list(paper_figures(results)), jobs))
    costs = table_2(results["timings"], results["k"]).map(three_digits)
    atomic.write(folder / "table-2.csv", costs.to_csv(index_label=["measure", "data"]))
    latex = costs.rename(columns=lambda name: name.replace("′", LATEX["′"]))
    atomic.write(folder / "table-2.tex", latex.to_latex(multirow=False, column_format="llrrrrrr"))
    print(f"{costs.to_string()}\nWrote Figures 2 to 4 and 7 to 11, and Table 2, in {folder}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=50, help="of each data set (default: 50)")
    users = parser.parse_args().users
    if users < 2:
        parser.error("--users must be 2 or more, since two figures show a standard deviation")
    write(
        compute(EXPERIMENTS["k"].installed(), users, jobs=-1), ROOT / "_build" / "figures", jobs=-1
    )
