"""Sample files, and the command ``s3mor`` from a notebook, where there may be no shell."""

import atexit
import io
import re
import shlex
import shutil
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path

import pandas as pd
from IPython.display import Image

from s3mor.cli import main
from s3mor.data import movielens
from s3mor.tables.formats import Form
from s3mor.tables.parts import listed_parts, read_table


@cache
def sample_files() -> Path:
    """Write films.csv and ratings.csv to a scratch folder, and return it."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    rated = (
        movielens.ratings().dropna(subset="title").sort_values(["timestamp", "userId", "movieId"])
    )
    rated["time"] = pd.to_datetime(rated["timestamp"], unit="s")
    films = rated.drop_duplicates("movieId").query("time >= '2010'").drop_duplicates("title")
    genres = films["genres"].replace("(no genres listed)", "")
    items = pd.DataFrame({"id": films["title"], "topics": genres, "time": films["time"]})
    items.to_csv(folder / "films.csv", index=False)
    rated = rated[rated["movieId"].isin(films["movieId"])]
    users = [f"user-{number}" for number in pd.factorize(rated["userId"])[0]]
    activity = pd.DataFrame({"user": users, "time": rated["time"], "item": rated["title"]})
    activity.to_csv(folder / "ratings.csv", index=False)
    return folder


def first_rows(path: str | Path) -> pd.DataFrame:
    """Return the first three rows of a file, or of a folder's first, as the commands read them."""
    file, form = listed_parts(path)[0], Form(None, None, header=True)
    if not file.exists():
        raise FileNotFoundError(f"there is no file {file} beside this notebook")
    try:
        usual = {name: name for name in ("id", "topics", "user", "item", "time")}
        header = read_table([file], usual, set(), "", form).header
        return read_table([file], {n: n for n in header if n}, set(), "", form).cells.head(3)
    except ValueError as error:  # the command may still read it, with some option
        return pd.DataFrame({"There is no preview": [str(error)]})


def run(command: str, data: str | Path, **options: object) -> Image | None:
    """Show the command with these options, run it, and return the figure that it saved, if any."""
    words = [command, str(data)]
    for name, value in options.items():
        for each in value if isinstance(value, list) else [value]:
            words.append(f"--{name.replace('_', '-')}")
            if each is not True:
                words.append(str(each))
    lines = ["$ s3mor"]
    for part in re.split(" (?=--)", shlex.join(map(_without_samples, words))):
        if len(lines[-1] + part) > 76:  # an option stays with its value
            lines.append("   ")
        lines[-1] += f" {part}"
    print(*lines, sep=" \\\n")

    said, errors = io.StringIO(), io.StringIO()
    with redirect_stdout(said), redirect_stderr(errors):
        try:
            status: object = main(words)
        except SystemExit as stop:  # a wrong option
            status = stop.code
    print(_without_samples(said.getvalue()), end="")
    if status:
        print(errors.getvalue(), file=sys.stderr)
        raise RuntimeError("the command failed; its message is above")
    figure = str(options.get("figure", ""))
    return Image(Path(figure).read_bytes()) if figure.endswith(".png") else None


def _without_samples(text: str) -> str:
    """Call the sample files by their bare names, since their folder differs from run to run."""
    return text.replace(str(sample_files() / "_")[:-1], "")
