"""Run a chapter as a reader would, once for each line that is marked `name = value  # try OTHER`.

Takes a chapter's name, and exits with 1 if a change leads to an error. The chapter runs once up to
each marked cell. There the process forks, and the child runs on with OTHER for the value.
"""

import inspect
import os
import re
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path

import jupytext
import matplotlib.pyplot as plt
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from book.tools import ROOT, prelude

INVITATION = re.compile(r"# try\b")
MARKED = re.compile(r"(?P<target>\s*[\w, ]+ = ).+?  # try (?P<other>.+)")


def changes(source: str) -> Iterator[tuple[str, str]]:
    """Yield each marked line of a cell, and the cell with that line changed."""
    lines = source.splitlines()
    for number, line in enumerate(lines):
        if INVITATION.search(line):
            if not (mark := MARKED.fullmatch(line)):
                raise ValueError(f"a mark must be one line, `name = value  # try OTHER`: {line}")
            changed = [*lines[:number], mark["target"] + mark["other"], *lines[number + 1 :]]
            yield line.strip(), "\n".join(changed)


class Reader(InteractiveShell):
    """A shell that renders every output, keeps none, and ends its process at the first error."""

    doing = "the chapter as it is"

    def run(self, source: str) -> None:
        self.run_cell(source)
        try:
            draw_figures()
        except Exception:
            self.showtraceback()

    def _showtraceback(self, kind: type, error: BaseException, lines: list[str]) -> None:
        print(f"FAILED with {self.doing}", *lines, sep="\n", file=sys.__stderr__, flush=True)
        os._exit(1)


def draw_figures() -> None:
    for number in plt.get_fignums():
        plt.figure(number).draw_without_rendering()
    plt.close("all")


def try_all(cells: list[str]) -> bool:
    """Return whether the cells run to their end after each change."""
    config = Config(HistoryManager={"enabled": False}, InteractiveShell={"colors": "nocolor"})
    reader, passed = Reader.instance(config=config), True
    reader.display_formatter.active_types = reader.display_formatter.format_types
    last = max((n for n, cell in enumerate(cells) if INVITATION.search(cell)), default=-1)
    for number, cell in enumerate(cells[: last + 1]):
        for line, changed in changes(cell):
            if (child := os.fork()) == 0:
                reader.doing = line
                for source in changed, *cells[number + 1 :]:
                    reader.run(source)
                os._exit(0)
            passed &= os.waitpid(child, 0)[1] == 0
        if number < last:
            reader.run(cell)
    return passed


def readers_cells(script: Path) -> list[str]:
    """Return the code of a chapter's plain copy, whose set-up replaces the first cell."""
    sources = [cell.source for cell in jupytext.read(script).cells if cell.cell_type == "code"]
    return [f"{inspect.getsource(prelude)}\n\nset_up({{}}, [])", *sources[1:]]


if __name__ == "__main__":
    del os.environ["S3MOR_STRICT"]
    plt.switch_backend("agg")
    plt.show = draw_figures
    script = ROOT / "notebooks" / Path(sys.argv[1]).with_suffix(".py")
    os.chdir(script.parent)
    with open(os.devnull, "w", encoding="utf-8") as nowhere, redirect_stdout(nowhere):
        sys.exit(not try_all(readers_cells(script)))
