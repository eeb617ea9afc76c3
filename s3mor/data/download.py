"""Download the real data sets that anyone may have, and check them."""

import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path

from s3mor import atomic
from s3mor.data.loading import read
from s3mor.data.registry import DOWNLOADS, NAMED_SETS, check_name, folder

TIMEOUT = 30  # seconds of silence after which a transfer has failed
RETRIES = 3
CAPTIONS = "kuairec/kuairec_caption_category.csv"  # a user may have the official copy of this file
FETCHED = [name for name, about in NAMED_SETS.items() if about.files and not about.by_hand]


def fetch(names: str | Iterable[str] | None = None) -> Path:
    """Download data sets and feeds, check their checksums, and return the folder that holds them.

    That is the folder named by ``S3MOR_DATA``, or else ``~/.cache/s3mor``. Only the files that are
    missing or damaged are fetched. A failed transfer is tried three more times. It leaves no file
    behind, and the other sets still go ahead.

    Parameters
    ----------
    names
        Any of "anime-sample", "reuters", "delicious", "bibtex", "ask-ubuntu",
        "math-stack-exchange", "kuairec-catalogue", "kuairec-sample", "travel", "kuairand" and
        "globo". By default, all but "globo", which is 101 MB.

    Raises
    ------
    ValueError
        If a name is unknown, or is that of a set which you must get yourself.
    OSError
        If a transfer fails, a checksum differs or the folder cannot be written.

    Examples
    --------
    >>> fetch("reuters")  # doctest: +SKIP
    >>> fetch("routers")
    Traceback (most recent call last):
    ValueError: unknown data set 'routers'. Did you mean 'reuters'? ...
    """
    if names is None:
        names = [name for name in FETCHED if name != "globo"]
    names = [names] if isinstance(names, str) else list(names)
    for name in names:
        check_name("data set", name, NAMED_SETS)
        if name not in FETCHED and (reason := NAMED_SETS[name].missing_reason(name)):
            raise ValueError(f"{name} is not one that s3mor can download. {reason}")
    failures = []
    for name in filter(FETCHED.__contains__, names):
        try:
            _fetch(name)
        except ImportError:
            raise OSError("downloads need pooch and tqdm. Run `pip install pooch tqdm`.") from None
        except (OSError, ValueError, KeyError) as error:  # a transfer, a checksum, a zip's member
            failures.append(f"could not fetch {name}: {error}")
    if failures:
        advice = "What arrived whole is kept, so fetching again resumes from here."
        raise OSError("\n".join([*failures, advice]))
    return folder()


def _fetch(name: str) -> None:
    """Get what one set lacks. pooch works in a scratch folder, since it overwrites what differs."""
    import pooch
    from tqdm import tqdm

    pooch.get_logger().setLevel("WARNING")
    with tempfile.TemporaryDirectory() as scratch:
        source = pooch.Pooch(Path(scratch), base_url="", retry_if_failed=RETRIES)
        source.load_registry(DOWNLOADS)
        about, wanted = NAMED_SETS[name], _wanted(name, source.registry)
        for download in tqdm(wanted, desc=name, unit="file", disable=not wanted):
            got = Path(source.fetch(download, downloader=pooch.HTTPDownloader(timeout=TIMEOUT)))
            if about.archive:
                with zipfile.ZipFile(got) as packed:  # its folder has the name of the archive
                    files = {f: packed.read(f"{got.stem}/{Path(f).name}") for f in about.files}
            else:
                files = {download: got.read_bytes()}
            (folder() / download).parent.mkdir(parents=True, exist_ok=True)
            atomic.write_all({folder() / file: content for file, content in files.items()})


def _wanted(name: str, checksums: dict[str, str]) -> list[str]:
    """Return the downloads of which the data folder has no good copy."""
    from pooch import file_hash

    about = NAMED_SETS[name]
    downloads = [about.archive] if about.archive else list(about.files)
    if CAPTIONS in downloads and (folder() / CAPTIONS).exists():
        if not _can_be_read("kuairec-catalogue"):
            raise OSError(
                f"{folder() / CAPTIONS} cannot be read. It may be your own copy, so it is left as "
                "it is. Move it away to get ours."
            )
        downloads.remove(CAPTIONS)
    elif len(downloads) == 1 and _can_be_read(name):
        return []
    here = {file: file_hash(folder() / file) for file in downloads if (folder() / file).is_file()}
    return [
        file for file in downloads if file == about.archive or here.get(file) != checksums[file]
    ]


def _can_be_read(name: str) -> bool:
    try:
        read(name)
    except (FileNotFoundError, ValueError):
        return False
    return True
