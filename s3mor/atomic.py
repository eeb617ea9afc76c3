"""Write files whole or not at all, even if the process is killed or the disk is full."""

import os
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path


def write(path: Path, content: str | bytes) -> None:
    """Replace one file. Text is written as UTF-8, with its line ends as they are."""
    write_all({path: content})


def write_all(contents: Mapping[Path, str | bytes]) -> None:
    """Write a draft beside every file, and only then move each draft into place.

    A file that is there already keeps its permissions, and a link keeps pointing to it.
    """
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            target = path.resolve()
            draft = target.with_name(f".s3mor-{uuid.uuid4().hex}")
            with draft.open("xb") as file:
                drafts[draft] = target
                if target.exists():
                    shutil.copymode(target, draft)
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for draft, path in drafts.items():
            draft.replace(path)
    except OSError as error:  # which names the draft, or no file at all
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)
