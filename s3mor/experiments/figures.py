"""The paper's experiments, figures and table, with further algorithms in them."""

import io
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from s3mor import _validate, atomic
from s3mor.data import DATASETS, Dataset
from s3mor.experiments.experiment import checked_sources, name_of
from s3mor.experiments.latex import tabular
from s3mor.experiments.paper import EXPERIMENTS, default_sets, sets_for_calls, sets_for_timings
from s3mor.experiments.setting import Factory
from s3mor.experiments.sweeping import Task, check_objectives, measure, sweep
from s3mor.experiments.workers import check_jobs, parallel_map
from s3mor.objectives.base import Objective


def paper_figures(
    algorithms: Mapping[str, Factory] | None = None,
    *,
    datasets: Any = None,
    users: int = 50,
    maximize: Objective | None = None,
    out: str | PathLike[str] | None = None,
    jobs: int = 1,
) -> dict[str, pd.DataFrame]:
    """Run the paper's experiments for its six algorithms and yours, and write its figures.

    All algorithms see the same streams. A bar shows the progress. The stored rows are neither
    read nor written, and nothing is downloaded.

    Parameters
    ----------
    algorithms
        Yours: for each name, a function from a :class:`Setting` to an algorithm.
    datasets
        Catalogues, as :func:`sweep` takes them. By default, the real sets at hand, and stand-ins
        for those of the paper's that are missing. Figures 2 to 4 show the larger ones and Figures
        7 to 9 the smaller, so for a single catalogue Figures 7 and 8 repeat Figures 2 and 3.
    users
        How many of each data set, and at least two. Table 2 times up to ten.
    maximize, jobs
        As for :func:`sweep`. Table 2 is always timed in one process.
    out
        A folder for ``figure-2.pdf`` and the other figures, each as PNG too, and for
        ``table-2.tex``, which needs LaTeX's booktabs, and ``table-2.csv``.

    Returns
    -------
    dict of pandas.DataFrame
        The rows of ``k``, ``visits``, ``delta``, ``slack``, ``calls`` and ``timings``.

    Examples
    --------
    >>> import s3mor
    >>> mine = {"Mine": lambda s: s3mor.Shortlist(s.k, memory=20, objective=s.objective)}
    >>> rows = paper_figures(mine, datasets="films.csv", out="figures")  # doctest: +SKIP
    """
    if algorithms is not None:
        _validate.instance("algorithms", algorithms, Mapping, "a dict from names to functions")
    experiments = {
        name: replace(experiment, algorithms={**experiment.algorithms, **(algorithms or {})})
        for name, experiment in EXPERIMENTS.items()
    }
    timings = experiments.pop("timings")
    if _validate.positive_integer("users", users) < 2:
        raise ValueError("users must be 2 or more, since two figures show a standard deviation")
    check_objectives(maximize=maximize)
    check_jobs(jobs)
    chosen = default_sets(timings.installed()) if datasets is None else datasets
    sources = {name_of(source): source for source in checked_sources(chosen)}
    for name, source in sources.items():
        if not (name in DATASETS if isinstance(source, str) else isinstance(source, Dataset)):
            raise TypeError(f"the paper's experiments need a catalogue, and {name} is none")
    if out is not None:
        import s3mor.plots  # noqa: F401 (if matplotlib is missing, say so before the work)

        Path(out).mkdir(parents=True, exist_ok=True)

    fewer = {name: experiment for name, experiment in experiments.items() if name != "calls"}
    tasks = [
        Task(
            experiments if name in sets_for_calls(sources) else fewer, source, user, user, maximize
        )
        for name, source in sources.items()
        for user in range(users)
    ]
    done = list(parallel_map(measure, tasks, jobs, progress=True))
    results = {
        name: pd.concat([rows[name] for rows in done if name in rows], ignore_index=True)
        for name in experiments
    }
    timed = [sources[name] for name in sets_for_timings(results["k"])]
    results["timings"] = sweep(
        timings, datasets=timed, users=min(users, timings.users), maximize=maximize, progress=True
    )
    if out is not None:
        titles = {name: data.title for name, data in sources.items() if isinstance(data, Dataset)}
        own = {"dataset": {name: title for name, title in titles.items() if name not in DATASETS}}
        _write({name: rows.replace(own) for name, rows in results.items()}, Path(out), jobs)
    return results


def _write(results: Mapping[str, pd.DataFrame], folder: Path, jobs: int) -> None:
    from s3mor.plots.paper import sheets, table_2, three_digits

    list(parallel_map(partial(_write_figure, folder), list(sheets(results).items()), jobs))
    costs = table_2(results["timings"]).map(three_digits)
    atomic.write(folder / "table-2.csv", costs.to_csv())
    atomic.write(folder / "table-2.tex", tabular(costs))


def _write_figure(folder: Path, numbered: tuple[int, Any]) -> None:
    from matplotlib import rc_context

    from s3mor.plots import use_style

    number, sheet = numbered
    with rc_context():  # the caller's own figures keep their look
        use_style()
        figure = sheet.draw()
        for kind in "pdf", "png":
            figure.savefig(picture := io.BytesIO(), format=kind, dpi=200)
            atomic.write(folder / f"figure-{number}.{kind}", picture.getvalue())
