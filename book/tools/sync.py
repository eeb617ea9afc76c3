"""Bring each notebook's pair into step, and execute it. Takes chapter names, or else does all."""

import base64
import os
import subprocess
import sys
from pathlib import Path

import jupytext
import nbformat
from jupytext.config import load_jupytext_config
from nbclient import NotebookClient

from book.tools import ROOT
from book.tools.kernels import ENCRYPTED

NOTEBOOKS = ROOT / "notebooks"
HEADLINE = ROOT / "book" / "headline.png"  # on the front page and in the README


def headline(notebook: nbformat.NotebookNode) -> bytes | None:
    """Return the headline figure, if this notebook draws it."""
    for cell in notebook.cells:
        if cell.metadata.get("mystnb", {}).get("figure", {}).get("name") == "fig-headline":
            return base64.b64decode(cell.outputs[0].data["image/png"])
    return None


def as_script(notebook: nbformat.NotebookNode) -> str:
    """Return the `.py` that Jupyter expects beside this notebook, once both are saved."""
    saved = nbformat.reads(nbformat.writes(notebook), 4)  # which sorts the keys of cell headers
    return jupytext.writes(saved, "py:percent", config=load_jupytext_config(str(NOTEBOOKS)))


def sync(script: Path) -> None:
    paired = script.with_suffix(".ipynb")
    if paired.exists() and paired.stat().st_mtime > script.stat().st_mtime:
        script.write_text(as_script(jupytext.read(paired)), "utf-8")  # edited as a notebook
    subprocess.run([sys.executable, "-m", "ruff", "format", "--quiet", script], check=True)
    script.write_text(as_script(jupytext.read(script)), "utf-8")
    notebook, edited = jupytext.read(script), script.stat().st_mtime_ns
    options = {"timeout": 3600, "record_timing": False, "coalesce_streams": True}
    resources = {"metadata": {"path": NOTEBOOKS}}
    NotebookClient(notebook, resources=resources, config=ENCRYPTED, **options).execute()
    notebook.metadata.language_info.pop("version", None)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # random ids would make every run a change
    nbformat.write(notebook, paired)
    if picture := headline(notebook):
        HEADLINE.write_bytes(picture)
    os.utime(paired, ns=(edited, edited))  # so that an edit made meanwhile counts as the newer


if __name__ == "__main__":
    chosen = [NOTEBOOKS / f"{Path(name).stem}.py" for name in sys.argv[1:]]
    for script in chosen or sorted(NOTEBOOKS.glob("*.py")):
        print(script.stem, flush=True)
        sync(script)
