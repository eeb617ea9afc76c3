"""Runs that are kept on disk until the code, a library or the data changes.

`reproduce` keeps its own, so that it can be killed and resumed. Several chapters check the same
rows, so `load_rows` keeps those of its check where `S3MOR_RERUNS` names a folder, as in the build.
"""

import hashlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from s3mor.data import DATASETS, FEEDS, movielens
from s3mor.experiments import folder
from s3mor.experiments.catalogue import find
from s3mor.experiments.sweeping import Task, measure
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


def keep(
    datasets_of: Mapping[str, Iterable[str]],
    jobs: int = 1,
    *,
    kept: Path | None = None,
    users: int | None = 1,
    **options: Any,
) -> dict[str, pd.DataFrame]:
    """Return each experiment's rows on its data sets, and compute only those that `kept` lacks."""
    kept = kept or Path(os.environ["S3MOR_RERUNS"], fingerprint())
    kept.mkdir(parents=True, exist_ok=True)
    files: dict[str, dict[tuple[str, int], Path]] = {}
    left: dict[tuple[str, Any, int], dict[str, Any]] = {}  # a user's experiments share many runs
    for name, datasets in datasets_of.items():
        for dataset in datasets:
            stem = f"{name}.{dataset}.{_stamp(dataset)}"
            for number, user in find(name).numbered_users(dataset, users):
                files.setdefault(name, {})[dataset, number] = file = kept / f"{stem}.{number}.csv"
                if not file.exists():
                    left.setdefault((dataset, user, number), {})[name] = find(name)
    tasks = [Task(experiments, *who) for who, experiments in left.items()]
    for task, tables in zip(tasks, parallel_map(measure, tasks, jobs, **options), strict=True):
        for name, rows in tables.items():
            folder.write_rows(files[name][str(task.source), task.number], rows)
    return {
        name: pd.concat(map(folder.read_rows, own.values()), ignore_index=True)
        for name, own in files.items()
    }


def _stamp(dataset: str) -> str:
    """Identify the files of a data set or feed, by their places, sizes and times."""
    about = DATASETS.get(dataset) or FEEDS[dataset]
    paths = movielens.paths() if dataset == "movielens" else about.paths(dataset)
    facts = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in paths]
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:12]
