"""The files that the commands write: whole or not at all, and with text kept as text."""

import csv
import io
import json
import os
from argparse import Namespace
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from s3mor import atomic
from s3mor.cli import screen
from s3mor.cli.options import WrongOption
from s3mor.version import __version__

# A spreadsheet reads text that starts so as a formula. The apostrophe keeps the guard reversible.
GUARDED = ("=", "+", "-", "@", "\t", "\r", "\n", "'")


def check_targets(options: Namespace, inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, a file that cannot or must not be written."""
    targets = list(filter(None, [options.table, options.slates, options.figure]))
    for number, target in enumerate(targets):
        real = Path(os.path.realpath(target))
        if real.exists() and any(real.samefile(path) for path in inputs):
            raise ValueError(f"{target} is the input, and will not be overwritten")
        if any(real == Path(os.path.realpath(other)) for other in targets[:number]):
            raise WrongOption(f"{target} is named for two outputs")
        if real.exists() and not (real.is_file() and os.access(real, os.W_OK)):
            raise ValueError(f"{target} is there already, and is not a file that can be written")
        if not (real.parent.is_dir() and os.access(real.parent, os.W_OK)):
            raise ValueError(f"{target} cannot be written: its folder is missing or read-only")
    if options.figure:
        import_module("s3mor.plots.tradeoff")  # which needs an extra


def about(format: int | str, data: str, notes: list[str], options: Namespace) -> dict[str, Any]:
    """Return the keys that every JSON file has."""
    asked = {"seed": options.seed, "k": options.k, "max_age": options.max_age.saved}
    return {"format": format, "s3mor": __version__, "data": data, "notes": notes, **asked}


def save(
    options: Namespace,
    about: dict[str, Any],
    found: pd.DataFrame,
    rival: str,
    **tables: pd.DataFrame,
) -> None:
    """Write the `tables` that the options of their names ask for, and a figure of the gains."""
    paths = {name: getattr(options, name) for name in tables}
    contents = {path: _encoded(path, tables[name], about) for name, path in paths.items() if path}
    if path := options.figure:
        users = about.get("users", 1)
        simulated = any("simulated" in note for note in about["notes"])
        who = "a simulated user" if simulated else screen.counted(user=users)
        title = f"{Path(about['data']).name}, {who}, k = {options.k:,}"
        contents[path] = import_module("s3mor.plots.tradeoff").tradeoff_file(
            found, rival, title, path.suffix, intervals=users >= screen.ENOUGH_USERS
        )
    atomic.write_all(contents)
    if contents:
        screen.say("", f"Saved {', '.join(map(str, contents))}")


def records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """Return the rows as plain values, with None for what is not known."""
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _encoded(path: Path, table: pd.DataFrame, about: dict[str, Any]) -> bytes:
    """Return the rows as JSON, after what `about` says of the run, or as CSV."""
    text = io.StringIO()
    if path.suffix.lower() == ".json":
        document = {**about, "rows": records(table)}
        print(json.dumps(document, ensure_ascii=False, allow_nan=False, indent=1), file=text)
    else:
        writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerow(table.columns)
        writer.writerows(map(_guarded, row.values()) for row in records(table))
    return text.getvalue().encode(errors="replace")  # a file's name need not be valid Unicode


def _guarded(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.startswith(GUARDED) else value
