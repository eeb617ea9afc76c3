"""The build shows what a chapter gives now, and stops where a chapter fails."""

import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from book.tools import ROOT

CONFIG = """
extensions = ["myst_nb", "book.tools.execute"]
nb_execution_mode, nb_output_stderr, exclude_patterns = "force", "warn", ["_build"]
"""


def build(folder, source):
    cell = new_code_cell(source, outputs=[new_output("stream", text="stale")])
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [new_markdown_cell("# Title"), cell]
    nbformat.write(
        new_notebook(cells=cells, metadata={"kernelspec": kernel}), folder / "index.ipynb"
    )
    (folder / "conf.py").write_text(CONFIG)
    command = [sys.executable, "-m", "sphinx", "-qW", folder, folder / "_build" / "html"]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def test_a_page_has_the_outputs_of_a_new_run(tmp_path):
    done = build(tmp_path, "print(111 * 111)")
    assert done.returncode == 0, done.stderr
    page = (tmp_path / "_build" / "html" / "index.html").read_text("utf-8")
    assert "12321" in page and "stale" not in page


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("from s3mor_book.notes import expect; expect(False)", "AssertionError"),
        ("import sys; print('STORED ROWS DIFFER', file=sys.stderr)", "stderr was found"),
    ],
)
def test_a_failed_check_stops_the_build(tmp_path, source, message):
    done = build(tmp_path, source)
    assert done.returncode and message in done.stderr
