"""The checks that keep a chapter's sentences true.

Where `S3MOR_STRICT` is set, as in the build and the tests, a failed check is an error. A reader who
has changed an example gets a short note in its place, and the notebook runs on. So does a reader
who has stored the rows of more data sets than the book has, in the build too.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from IPython.display import display

from s3mor.data import FEEDS
from s3mor.data.summary import IN_THE_BOOK
from s3mor.experiments.folder import PROVENANCE, nearby, read_provenance
from s3mor.plots.text import say

CHANGED = "The text here describes the original example. Yours comes out differently."


def expect(condition: object, note: str = CHANGED) -> None:
    """Check something that the text says, and show `note` if it no longer holds."""
    if not condition:
        if _is_strict():
            raise AssertionError(note)
        _write(f"> **Note.** {note}")


def require(condition: object) -> None:
    """Inside `commentary`, leave the paragraph out unless something that it says is true."""
    if not condition:
        raise AssertionError(CHANGED)


@contextmanager
def commentary() -> Iterator[Callable[[str], None]]:
    """Give a function that shows a paragraph. If the block fails, a note takes its place.

    It is for sentences that name what a reader's run may lack, such as a data set or a swap.
    """
    try:
        yield _write
    except Exception:
        if _is_strict():
            raise
        _write("> **Note.** A remark is left out here, since it describes the original example.")


def _is_strict() -> bool:
    if not os.environ.get("S3MOR_STRICT"):
        return False
    stored = {name for sets in read_provenance(nearby(PROVENANCE)).values() for name in sets}
    return stored <= {*IN_THE_BOOK, *FEEDS}


def _write(markdown: str) -> None:
    display(say(markdown))
