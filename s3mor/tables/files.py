"""From a file to its bytes or its lines, within the limits on size."""

import codecs
import importlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import chardet

from s3mor.tables.columns import option

MAX_BYTES = 2 * 10**9  # of a table's files together, once unpacked
MAX_LINE = 10**6  # characters
LONG_LINE = f"a line is longer than the limit of {MAX_LINE:,} characters"
CHUNK = 8 * MAX_LINE  # bytes; no line within the limit can fill one
SMALL, MAX_GROWTH = 10**8, 1100  # a larger file may grow so many times; gzip cannot reach it

ZIP, PARQUET = b"PK\x03\x04", b"PAR1"
PACKERS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ": "lzma"}  # a browser may lack lzma
FORMATS = "text, JSON lines, Parquet or xlsx, packed at most once by gzip, bz2, xz or zip"

ENCODINGS = ["ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
MARKS = codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE
# Nearly any bytes decode as Windows-1252. These would be garbled: a word of another script, a
# letter of UTF-8, and an accent of another Latin code page, which becomes a symbol within a word.
NOT_WESTERN = re.compile(
    rb"([\x80-\xff])(?!\1)[\x80-\xff]{3}|[\xc2\xc3][\x80-\x90\xa0-\xbf]|\xe2\x80"
    rb"|[a-z][\x82\x83\x86-\x8e\x9f]|[a-z][\xa1-\xa5\xb3\xb9\xbf]+[a-z]"
)


class Limit:
    """Holds the files of one table to the limit on size, all of them together."""

    def __init__(self) -> None:
        self.size = 0

    def add(self, path: Path, size: int) -> None:
        """Count so many more bytes of a file."""
        self.size += size
        if self.size > MAX_BYTES:
            raise ValueError(
                f"{path}: the table is larger than the limit of {MAX_BYTES:,} bytes, once unpacked"
            )


def measured(paths: list[Path]) -> Limit:
    """Refuse files that unpack to more than the limit, before any of them is kept."""
    paths = [path for path in paths if path.is_file()]  # a pipe can be read only once
    saved, limit = Limit(), Limit()
    for path in paths:
        saved.add(path, path.stat().st_size)
    for path in paths:
        for _ in _chunks(path, limit):
            if limit.size > max(SMALL, MAX_GROWTH * saved.size):
                raise ValueError(
                    f"{path}: once unpacked, larger than the limit of {MAX_GROWTH:,} times its size"
                )
    return limit


def unpacked(path: Path) -> bytes:
    """Return what a file holds."""
    data = io.BytesIO()  # unlike bytes.join, this never holds everything twice
    data.writelines(_chunks(path, Limit()))
    return data.getvalue()


def _chunks(path: Path, limit: Limit) -> Iterator[bytes]:
    with path.open("rb") as raw, reading(path, "archive"):
        file = _opened(raw)
        binary = file.peek(4).startswith((ZIP, PARQUET))
        while chunk := file.read(CHUNK):
            if len(chunk) == CHUNK and not (binary or b"\n" in chunk or b"\r" in chunk):
                raise ValueError(f"{path}: {LONG_LINE}")
            limit.add(path, len(chunk))
            yield chunk


def _opened(raw: Any) -> Any:
    for start, module in PACKERS.items():
        if raw.peek(8).startswith(start):
            return importlib.import_module(module).open(raw)
    if raw.peek(8).startswith(ZIP):
        archive = zipfile.ZipFile(raw)
        names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)\.", name)]
        if len(names) == 1:  # a Mac adds hidden files
            return archive.open(names[0])
        raw.seek(0)
    return raw


@contextmanager
def reading(path: Path, what: str) -> Iterator[None]:
    """Put the file's name on whatever a library raises, and hush its remarks about styles."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        if isinstance(error, ImportError | MemoryError) or str(error).startswith(str(path)):
            raise  # the file is sound, or the error is our own
        raise ValueError(f"{path}: the {what} is damaged or cut short ({error})") from None


def as_utf8(path: Path, data: bytes, encoding: str | None) -> bytes:
    """Return a file's text in UTF-8. A byte-order mark overrules the name of an encoding."""
    fault = None
    if encoding is None or data.startswith(MARKS) or re.fullmatch("(?i)utf.?16", encoding):
        # By default, chardet looks only at the start, and takes Windows-1252 for its neighbours.
        guess = chardet.detect(data, max_bytes=len(data) + 1, include_encodings=ENCODINGS)
        encoding = guess["encoding"] or "utf-8"
        if encoding.endswith("1252") and (garbled := NOT_WESTERN.search(data)):
            fault = garbled.start()
    try:
        if "\0" in data.decode(encoding, "replace"):
            raise ValueError(f"{path} is not {FORMATS}. If it is text, it has a NUL character")
        # Files that were joined have byte-order marks in the middle too.
        recoded = data.decode(encoding).replace("\ufeff", "").encode()
    except LookupError:
        raise ValueError(f"there is no text encoding named {encoding!r}") from None
    except UnicodeDecodeError as error:
        fault = error.start
    if fault is not None:
        line = len(re.split("\r\n?|\n", data[:fault].decode(encoding, "replace")))
        raise ValueError(
            f"{path}, line {line}: this does not read as {encoding}. Save the file in one "
            f"encoding, such as UTF-8, or name its own with {option('encoding')}"
        )
    if max(map(len, lines(recoded)), default=0) > MAX_LINE:
        raise ValueError(f"{path}: {LONG_LINE}")
    return data if recoded == data else recoded  # so that the same text is not held twice


def lines(data: bytes) -> Iterator[str]:
    """Return the lines of a text in UTF-8, each with its line end."""
    return io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
