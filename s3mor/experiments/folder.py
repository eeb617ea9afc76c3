"""The folder of results: a CSV file for each experiment, and a record of what made them."""

import json
import os
import platform
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from s3mor import atomic
from s3mor.data import DATASETS
from s3mor.experiments.paired import is_backtest, setting_columns
from s3mor.experiments.scenarios import SEED
from s3mor.experiments.setting import SETTING_COLUMNS, Setting, as_cell
from s3mor.jit import COMPILED
from s3mor.version import __version__

RESULTS = Path("notebooks/results")
PROVENANCE = "provenance.json"
REQUIRED = ["dataset", "algorithm", "user", "coverage"]
REQUIRED_OF_A_BACKTEST = ["dataset", "k", "policy", "user", "topics", "clicks"]
ADDED_LATER = ["expected_clicks"]  # older rows lack these columns, or have them empty


def nearby(file: str) -> Path:
    """Return the folder that has a stored file, as seen from a notebook or from the checkout."""
    return Path("results") if Path("results", file).exists() else RESULTS


def read_rows(path: Path) -> pd.DataFrame:
    """Read one file of rows."""
    try:
        rows = pd.read_csv(path)
    except ValueError as error:
        raise ValueError(f"{path} is not a file of rows: {error}") from error
    required = REQUIRED_OF_A_BACKTEST if is_backtest(rows) else REQUIRED
    if not set(required) <= set(rows) or rows[columns_of_every_version(rows)].isna().any(axis=None):
        raise ValueError(f"{path} must have the columns {', '.join(required)}, and no empty cell")
    return rows


def columns_of_every_version(rows: pd.DataFrame) -> list[str]:
    return [column for column in rows if column not in ADDED_LATER]


def write_rows(path: Path, rows: pd.DataFrame) -> None:
    atomic.write(path, rows.to_csv(index=False, lineterminator="\n"))


def keys(rows: pd.DataFrame) -> list[str]:
    """Return the columns that say which run a row is."""
    if is_backtest(rows):
        return ["dataset", "k", "policy", "user"]
    return ["dataset", *setting_columns(rows), "algorithm", "user"]


def with_same_columns(old: pd.DataFrame, new: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give each the columns of a setting that only the other has. They were at their defaults."""
    defaults = {c: as_cell(Setting(), c) for c in SETTING_COLUMNS if c in old or c in new}
    old, new = (
        rows.assign(**{c: rows.get(c, v) for c, v in defaults.items()}) for rows in (old, new)
    )
    if set(columns_of_every_version(old)) != set(columns_of_every_version(new)):
        raise ValueError(f"the stored rows have the columns {list(old)}, not {list(new)}")
    return old, new


def merged(old: pd.DataFrame | None, new: pd.DataFrame) -> pd.DataFrame:
    """Return `new`, and the other runs of `old`, ordered by data set and user."""
    if old is not None:
        old, new = with_same_columns(old, new)
        kept = old[~old.set_index(keys(new)).index.isin(new.set_index(keys(new)).index)]
        new = pd.concat([kept, new]) if len(kept) else new
    place = new.dataset.map({name: i for i, name in enumerate(DATASETS)})
    ordered = new.assign(place=place).sort_values(["place", "dataset", "user"], kind="stable")
    return ordered.drop(columns="place").reset_index(drop=True)


def read_provenance(results: Path) -> dict[str, Any]:
    """Return, for each experiment and data set, the seed and the versions of its last run."""
    path = results / PROVENANCE
    try:
        provenance = dict(json.loads(path.read_text("utf-8"))) if path.exists() else {}
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path} is not a JSON object: {error}") from error
    return {name: entries for name, entries in provenance.items() if name != "version"}


def record(results: Path, experiment: str, datasets: Iterable[str], timed: bool) -> None:
    entry = {"seed": SEED, "versions": versions()} | ({"hardware": hardware()} if timed else {})
    provenance = read_provenance(results)
    provenance.setdefault(experiment, {}).update(dict.fromkeys(datasets, entry))
    provenance["version"] = __version__
    atomic.write(results / PROVENANCE, json.dumps(provenance, indent=1, sort_keys=True) + "\n")


def versions() -> str:
    names = ["numpy", "scipy", "numba", "pandas"] if COMPILED else ["numpy", "scipy", "pandas"]
    libraries = [f"{name} {version(name)}" for name in names]
    return ", ".join([f"s3mor {__version__}", f"Python {platform.python_version()}", *libraries])


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = [line.split(":", 1)[1].strip() for line in lines if line.startswith("model name")]
    model = models[0] if models else platform.processor() or "unknown processor"
    return f"{model}, {os.cpu_count()} cores, {platform.system()} {platform.machine()}"
