"""The data sets and feeds by name, as `sets.toml` describes them, and where their files are."""

import difflib
import importlib.util
import os
import tomllib
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import Any

DOWNLOADS = Path(__file__).with_name("downloads.txt")


def folder() -> Path:
    """Return the folder that holds the data sets' files. It need not exist."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache")
    return Path(os.environ.get("S3MOR_DATA") or cache / "s3mor").expanduser().absolute()


@dataclass(frozen=True)
class Description:
    """What is known of a data set or a feed without loading it. Four fields are public."""

    title: str
    origin: str
    terms: str
    stand_in: bool = False

    reader: str = ""  # as module:function. It gets the paths of `files` and of `optional`
    files: tuple[str, ...] = ()  # patterns in the data folder
    optional: tuple[str, ...] = ()  # read too, if they are there
    libsvm: bool = False  # whether LIBSVM's copies of the files will do
    package: str = ""  # one that the reader needs, unless an optional file is there
    by_hand: str = ""  # how to get the files, if `fetch` cannot
    archive: str = ""  # the download that holds the files, if they come in one zip file
    only_by_name: bool = False  # whether experiments and tables take it only where they name it
    rank: int = 20  # of the factorization, if there are ratings
    max_p: float | None = None  # as for a Dataset

    bias: str = ""  # how a feed differs from the site that it comes from
    item_ids: bool = True  # whether a feed's streams carry them
    gap: float = 30  # the minutes that end a visit

    def find(self, pattern: str) -> list[Path]:
        """Return the files that fit a pattern. Of a file and its packed copy, only one counts."""
        if not self.libsvm:
            return _matches(pattern)
        for wanted in pattern, pattern.replace(".txt", ".svm"):
            packed = [p for p in _matches(f"{wanted}.bz2") if not p.with_suffix("").is_file()]
            if found := sorted(_matches(wanted) + packed):
                break
        return found

    def remedy(self, name: str) -> str:
        """Say how to get the set's files."""
        return self.by_hand or (f"Run `s3mor fetch {name}` to download it." if self.files else "")

    def missing_reason(self, name: str) -> str | None:
        """Say why the set cannot be loaded, or return None if it can."""
        for pattern in self.files:
            if not self.find(pattern):
                path = folder() / pattern
                return (
                    f"{name} needs the file {path.name} in {path.parent} "
                    f"(set S3MOR_DATA to use another data folder). {self.remedy(name)}"
                )
        needs_package = self.package and not any(map(self.find, self.optional))
        if needs_package and not importlib.util.find_spec(self.package):
            return f"{name} needs {self.package}. Run `pip install {self.package}`."
        return None

    def paths(self, name: str) -> tuple[Path, ...]:
        """Return the set's files, or say what is missing and how to get it."""
        if reason := self.missing_reason(name):
            raise FileNotFoundError(reason)
        return tuple(p for pattern in self.files + self.optional for p in self.find(pattern))


def _matches(pattern: str) -> list[Path]:
    return sorted(path for path in folder().glob(pattern) if path.is_file())


def _described(files_under: str = "", **facts: Any) -> Description:
    """In place of `files`, a set may name a folder: it needs all the downloads that go there."""
    if files_under:
        lines = DOWNLOADS.read_text("ascii").splitlines()
        facts["files"] = [line.split()[0] for line in lines if line.startswith(files_under)]
    files, optional = tuple(facts.pop("files", ())), tuple(facts.pop("optional", ()))
    return Description(files=files, optional=optional, **facts)


_SETS = tomllib.loads(Path(__file__).with_name("sets.toml").read_text("utf-8"))
DATASETS = MappingProxyType({name: _described(**f) for name, f in _SETS["datasets"].items()})
"""Every name that ``load`` knows, with its ``title``, ``origin``, ``terms`` and ``stand_in``."""
FEEDS = MappingProxyType({name: _described(**f) for name, f in _SETS["feeds"].items()})
NAMED_SETS = {**FEEDS, **DATASETS}  # "movielens" is both
PAPER_SETS: Mapping[str, Sequence[str]] = _SETS["panels"]


def available() -> list[str]:
    """Return the names of the data sets that can be loaded without a download.

    Examples
    --------
    >>> "beer-stand-in" in available()
    True
    """
    return [name for name, about in DATASETS.items() if not about.missing_reason(name)]


def installed_feeds() -> list[str]:
    """Return the names of the feeds that can be loaded without a download."""
    return [name for name, about in FEEDS.items() if not about.missing_reason(name)]


def title(name: str) -> str:
    """Return the name of a data set or a feed for print."""
    return NAMED_SETS[name].title if name in NAMED_SETS else name


def panels(names: Iterable[str]) -> dict[str, str]:
    """Return, for each of the paper's six data sets, the best of `names` to take its place.

    One that none of them can stand for is left out.

    Examples
    --------
    >>> panels(["reuters", "beer-stand-in", "rcv1-stand-in", "rcv1"])
    {'Beer': 'beer-stand-in', 'RCV1': 'rcv1'}
    """
    given = set(names)
    choices = {paper: [n for n in ours if n in given] for paper, ours in PAPER_SETS.items()}
    return {paper: ours[0] for paper, ours in choices.items() if ours}


def real_sets(names: Iterable[str]) -> list[str]:
    """Return those of `names` that are not stand-ins, each once, in the order given.

    Examples
    --------
    >>> real_sets(["reuters", "beer-stand-in", "reuters", "my shop"])
    ['reuters', 'my shop']
    """
    return [n for n in dict.fromkeys(names) if n not in DATASETS or not DATASETS[n].stand_in]


def check_name(kind: str, name: str, names: Collection[str]) -> None:
    """Refuse a name that is not among `names`, and say which there are."""
    if name not in names:
        close = difflib.get_close_matches(str(name).lower(), names, n=1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        raise ValueError(f"unknown {kind} {name!r}.{hint} The names are {', '.join(names)}.")
