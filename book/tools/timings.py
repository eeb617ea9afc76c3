"""Run chapters in the browser and natively, and print the times. Takes names, or else does all.

Both run the same plain copy, natively as a download in an empty folder. The clocks start after the
set-up cell. A chapter fails on an error, a warning, a note, a `nan` or an output that is left over.
"""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from playwright.sync_api import TimeoutError as BrowserTimeout

from book.tools import ROOT, lab, lite, site
from book.tools.copies import as_downloaded
from book.tools.kernels import ENCRYPTED
from book.tools.toc import CHAPTERS


def time_cells(cells: list[nbformat.NotebookNode], run: Callable[[int], object]) -> list[float]:
    """Run the code cells, and return the seconds of each."""
    seconds = []
    for number, cell in enumerate(cells):
        if cell.cell_type == "code":
            start = time.perf_counter()
            run(number)
            seconds.append(time.perf_counter() - start)
    return seconds


def natively(pages: Path, address: str, chapter: str) -> float:
    """Return the seconds. Raises if the chapter shows what it should not."""
    notebook = as_downloaded(pages, address, chapter)
    with tempfile.TemporaryDirectory() as scratch:
        shutil.unpack_archive(pages / "lite" / "data.zip", f"{scratch}/data")
        client = NotebookClient(notebook, timeout=None, allow_errors=True, config=ENCRYPTED)
        readers = os.environ | {"S3MOR_DATA": f"{scratch}/data", "S3MOR_STRICT": ""}
        with client.setup_kernel(cwd=scratch, env=readers):
            seconds = time_cells(
                notebook.cells, lambda n: client.execute_cell(notebook.cells[n], n)
            )
    if found := lab.blemishes(notebook.cells):
        raise RuntimeError(f"As a download:\n{found[0]}")
    return sum(seconds[1:])


def in_the_browser(notebook: lab.Lab) -> tuple[float, str]:
    """Return the seconds, and a line on the slowest cell. Raises at the first blemish."""
    cells = notebook.cells

    def run(number: int) -> None:
        try:
            notebook.run(number)
            faults = lab.blemishes([notebook.cells[number]])
        except BrowserTimeout:
            faults = ["It had not ended after ten minutes."]
        if faults:
            raise RuntimeError(f"{cells[number].source}\n\n{faults[0]}")

    seconds = time_cells(cells, run)[1:]
    if left := notebook.leftovers():
        raise RuntimeError(f"{left[0]}\n\nAn output of the build is left in the saved copy.")
    sources = [cell.source for cell in cells if cell.cell_type == "code"][1:]
    longest, source = max(zip(seconds, sources, strict=True))
    return sum(seconds), f"{longest:.0f} s: {' '.join(source.split())[:50]}"


def report(pages: Path, chapters: list[str]) -> bool:
    """Print a row for each chapter of a built site, and return whether they all ran."""
    print(f"{'chapter':18}{'browser':>9}{'native':>9}{'ratio':>7}  slowest cell in the browser")
    passed = True
    with site.serve(pages) as address, site.browse(offline=bool(lite.find_runtime())) as browser:
        for chapter in chapters:
            name = Path(chapter).name
            try:
                with lab.open_chapter(browser, f"{address}{chapter}.html") as notebook:
                    there, slowest = in_the_browser(notebook)
                here = natively(pages, address, chapter)
            except RuntimeError as fault:
                passed = False
                print(f"{name:18}FAILED:\n{fault}\n", flush=True)
                continue
            print(f"{name:18}{there:7.0f} s{here:7.0f} s{there / here:7.1f}  {slowest}", flush=True)
    return passed


if __name__ == "__main__":
    known = {Path(chapter).name: chapter for chapter in CHAPTERS}
    names = [Path(name).stem for name in sys.argv[1:]] or list(known)
    if unknown := [name for name in names if name not in known]:
        sys.exit(f"_toc.yml has no chapter {unknown[0]}. It has {', '.join(known)}.")
    if site.find_browser() is None:
        sys.exit(f"This needs a browser, but {site.NO_BROWSER}.")
    pages = site.build(ROOT / "_build" / "browser")
    lite.build(pages)
    sys.exit(not report(pages, [known[name] for name in names]))
