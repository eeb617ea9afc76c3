"""The checks that keep a chapter's sentences true.

Where `S3MOR_STRICT` is set, as in the build and the tests, a failed check is an error. A reader who
has changed an example gets a short note in its place, and the notebook runs on. So does a reader
who has stored the rows of more data sets than the book has, in the build too. No error is ever
hidden: it is raised, or the note names it.
"""

import os
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from IPython import get_ipython
from IPython.core.interactiveshell import ExecutionInfo
from IPython.display import display

from s3mor.data import FEEDS
from s3mor.data.summary import IN_THE_BOOK
from s3mor.experiments.folder import PROVENANCE, nearby, read_provenance
from s3mor.plots.text import say

CHANGED = "The text here describes the original example. Yours comes out differently."
LEFT_OUT = "A remark is left out here, since it describes the original example."
# What a sentence raises when the row, the column or the event that it names is not there.
MISSING = LookupError, ValueError, StopIteration, ZeroDivisionError

_unchanged = False  # whether the reader is known to have run nothing but the book's own cells


class Unmet(AssertionError):
    """What `require` raises."""


def checksum(source: str) -> int:
    return zlib.crc32(source.strip().encode())


def watch(checksums: Collection[int]) -> None:
    """Take the chapter as unchanged, until a cell runs whose `checksum` is not among these."""
    global _unchanged
    _unchanged = True

    def look_at(cell: ExecutionInfo) -> None:
        global _unchanged
        if cell.raw_cell and checksum(cell.raw_cell) not in checksums:
            _unchanged = False

    get_ipython().events.register("pre_run_cell", look_at)


def expect(condition: object, note: str = CHANGED) -> None:
    """Check something that the text says, and show `note` if it no longer holds."""
    if not condition:
        if _is_strict():
            raise AssertionError(note)
        _write(f"> **Note.** {note}")


def require(condition: object) -> None:
    """Inside `commentary`, leave the paragraph out unless something that it says is true."""
    if not condition:
        raise Unmet(CHANGED)


@contextmanager
def commentary() -> Iterator[Callable[[str], None]]:
    """Give a function that shows a paragraph, or a note if a reader's change makes it meaningless.

    It is for sentences that name what a reader's run may lack, such as a data set or a swap.
    """
    try:
        yield _write
    except Unmet:
        if _is_strict():
            raise
        _write(f"> **Note.** {LEFT_OUT}")
    except MISSING as error:
        if _unchanged or _is_strict():
            raise
        cause = " ".join(repr(error).replace("`", "'").split())
        _write(f"> **Note.** {LEFT_OUT} Here it ends in `{cause}`.")


def _is_strict() -> bool:
    if not os.environ.get("S3MOR_STRICT"):
        return False
    stored = {name for sets in read_provenance(nearby(PROVENANCE)).values() for name in sets}
    return stored <= {*IN_THE_BOOK, *FEEDS}


def _write(markdown: str) -> None:
    display(say(markdown))
