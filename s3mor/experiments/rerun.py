"""Run an experiment's first user again, for `load_rows` to compare with the stored rows.

Several chapters load the same rows. So where `S3MOR_RERUNS` names a folder, as in the build and the
tests, each new run is kept there, and serves until the code, a library or the data changes.
"""

import hashlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from s3mor.data import DATASETS, FEEDS, movielens
from s3mor.experiments import folder
from s3mor.experiments.catalogue import find
from s3mor.experiments.experiment import Experiment
from s3mor.experiments.sweeping import Task, measure, sweep
from s3mor.experiments.workers import parallel_map

PACKAGE = Path(__file__).parents[1]
COMPUTE_NO_ROW = {"checks", "cli", "plots", "tables"}


def fingerprint() -> str:
    """Identify the code and the libraries that compute rows."""
    digest = hashlib.sha256(folder.versions().encode())
    for path in sorted([*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.toml")]):
        if path.relative_to(PACKAGE).parts[0] not in COMPUTE_NO_ROW:
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def first_user(experiment: str, datasets: list[str]) -> pd.DataFrame:
    """Return the rows of the first user of each data set or feed."""
    if not os.environ.get("S3MOR_RERUNS"):
        return sweep(experiment, datasets=datasets, users=1)
    files = keep({experiment: datasets})
    return pd.concat(map(folder.read_rows, files.values()), ignore_index=True)


def keep(datasets_of: Mapping[str, Iterable[str]], jobs: int = 1) -> dict[tuple[str, str], Path]:
    """Compute what `S3MOR_RERUNS` lacks, and return the file of each experiment and data set."""
    kept = Path(os.environ["S3MOR_RERUNS"], fingerprint())
    kept.mkdir(parents=True, exist_ok=True)
    files = {}
    tasks: dict[tuple[str, str | None], dict[str, Experiment]] = {}
    for name, datasets in datasets_of.items():
        experiment = find(name)
        for dataset in datasets:
            files[name, dataset] = file = kept / f"{name}.{dataset}.{_stamp(dataset)}.csv"
            if not file.exists():
                # Experiments on one data set share many runs. On a feed, each has its own users.
                group = dataset, name if experiment.on_feeds else None
                tasks.setdefault(group, {})[name] = experiment
    left = []
    for (dataset, _), experiments in tasks.items():
        [user] = next(iter(experiments.values())).first_users(dataset, 1)
        left.append(Task(experiments, dataset, user, 0))
    done = parallel_map(measure, left, jobs if left else 1)
    for (dataset, _), tables in zip(tasks, done, strict=True):
        for name, rows in tables.items():
            folder.write_rows(files[name, dataset], rows)
    return files


def _stamp(dataset: str) -> str:
    """Identify the files of a data set or feed, by their places, sizes and times."""
    about = DATASETS.get(dataset) or FEEDS[dataset]
    paths = movielens.paths() if dataset == "movielens" else about.paths(dataset)
    facts = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in paths]
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:12]
