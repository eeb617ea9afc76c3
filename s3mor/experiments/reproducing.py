"""Recompute the stored rows, in a way that can be killed and resumed."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from s3mor import _validate, atomic
from s3mor.data import available, installed_feeds, summary
from s3mor.experiments import folder
from s3mor.experiments.catalogue import STORED, find
from s3mor.experiments.experiment import checked_sources
from s3mor.experiments.rerun import fingerprint, keep
from s3mor.experiments.workers import check_jobs


def reproduce(
    experiment: str | None = None,
    *,
    results: Path = folder.RESULTS,
    jobs: int = -1,
    scheduler: str | None = None,
    datasets: Iterable[str] | None = None,
    users: int | None = None,
    fresh: bool = False,
) -> None:
    """Recompute the stored rows for the data at hand, with a progress bar.

    The rows of other data sets and users are kept, and so are those of runs that an experiment no
    longer has. A run that was killed leaves whole files, and the same call takes it up where it
    stopped. Timings are taken last, in this process alone.

    Parameters
    ----------
    experiment
        A key of ``EXPERIMENTS``, or ``"backtest"``. By default, all of them.
    results
        The folder of the CSV files.
    jobs, scheduler, users
        As for :func:`sweep`.
    datasets
        The names of the data sets and feeds to run. By default, all at hand.
    fresh
        Whether to discard what an unfinished run had computed.

    Examples
    --------
    >>> reproduce("k", datasets=["movielens"])  # doctest: +SKIP
    """
    results = Path(results)
    experiments = STORED if experiment is None else {experiment: find(experiment)}
    check_jobs(jobs)
    if users is not None:
        _validate.positive_integer("users", users)
    names = available() + installed_feeds() if datasets is None else checked_sources(datasets)
    if not all(isinstance(name, str) for name in names):
        raise ValueError("datasets must be names; sweep() runs a Dataset of your own")
    work = {
        name: [dataset for dataset in declared.installed() if dataset in names]
        for name, declared in experiments.items()
    }
    if not any(work.values()):
        raise ValueError(f"the experiment {experiment!r} runs on none of {names}")
    folder.read_provenance(results)  # a damaged file should stop the run before any work
    paths = {name: results / f"{name}.csv" for name in experiments}
    stored = {name: folder.read_rows(path) for name, path in paths.items() if path.exists()}
    others = {name for rows in stored.values() for name in rows.dataset} - set(names)
    for name in sorted(others):
        why = "was not asked for" if name in available() + installed_feeds() else "is not at hand"
        print(f"{name} {why}, so its stored rows are kept.")

    prefix = f".unfinished.{experiment or 'all'}."
    unfinished = results / (prefix + fingerprint())
    for earlier in results.glob(prefix + "*"):
        if fresh or earlier != unfinished:
            shutil.rmtree(earlier)
    if unfinished.exists():
        print("Resuming a run that was not finished.")
    unfinished.mkdir(parents=True, exist_ok=True)
    atomic.write(unfinished / ".gitignore", "*\n")
    for timed, processes, address in (False, jobs, scheduler), (True, 1, None):
        part = {name: own for name, own in work.items() if experiments[name].timed == timed}
        new = keep(part, processes, kept=unfinished, users=users, scheduler=address, progress=True)
        for name, rows in new.items():
            folder.write_rows(paths[name], folder.merged(stored.get(name), rows))
            folder.record(results, name, rows.dataset.unique(), timed)
    if experiment is None and datasets is None:
        for table in summary.ALL:
            table.write(results)
    shutil.rmtree(unfinished)
    print(f"Wrote {', '.join(paths[name].name for name in work if work[name])} in {results}.")
