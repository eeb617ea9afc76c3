"""What nbval takes on trust: that each pair is in step and executed, and that a change shows."""

import importlib.util
import subprocess
import sys

import nbformat
import pytest

from book.tools import ROOT, sync

CHAPTERS = sorted(
    {path.stem for path in ROOT.glob("notebooks/*.*") if path.suffix in (".py", ".ipynb")}
)


def read(name):
    return nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", as_version=4)


def content(cell):
    return cell.cell_type, cell.source, cell.metadata.get("tags"), cell.metadata.get("mystnb")


@pytest.mark.parametrize("name", CHAPTERS)
class TestChapter:
    def test_the_pair_is_in_step(self, name):
        """Exactly, or Jupyter refuses to open the chapter whenever its `.ipynb` is the newer."""
        script = (ROOT / "notebooks" / f"{name}.py").read_text("utf-8")
        assert script == sync.as_script(read(name)), "make sync"

    def test_every_cell_was_executed_in_order(self, name):
        counts = [cell.execution_count for cell in read(name).cells if cell.cell_type == "code"]
        assert counts == list(range(1, len(counts) + 1)), "make sync"

    def test_it_opens_with_the_install_cell_and_is_in_the_book(self, name):
        assert content(read(name).cells[0]) == content(read("tour").cells[0])
        assert f"file: notebooks/{name}\n" in (ROOT / "_toc.yml").read_text("utf-8")

    def test_its_script_hides_no_module_from_the_notebooks_beside_it(self, name):
        assert importlib.util.find_spec(name) is None

    def test_every_figure_has_a_caption_and_alt_text(self, name):
        for cell in read(name).cells:
            if any("image/png" in output.get("data", {}) for output in cell.get("outputs", [])):
                assert cell.metadata.mystnb.figure.caption and cell.metadata.mystnb.image.alt


def test_the_readme_has_the_scoreboards_tally():
    outputs = [output for cell in read("scoreboard").cells for output in cell.get("outputs", [])]
    [tally] = [output for output in outputs if "scrapbook" in output.get("metadata", {})]
    assert tally.data["text/plain"] in (ROOT / "README.md").read_text("utf-8")


def test_the_headline_figure_is_the_one_in_its_chapter():
    assert sync.HEADLINE.read_bytes() == sync.headline(read("scoreboard")), "make sync"


def test_nbval_fails_when_a_result_changes(tmp_path):
    notebook = read("tour")
    (cell,) = (cell for cell in notebook.cells if "films.rating / 10" in cell.source)
    cell.source = cell.source.replace("films.rating / 10", "films.rating / 11")
    nbformat.write(notebook, tmp_path / "changed.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "changed.ipynb"]
    trial = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert trial.returncode == 1
    assert "Cell outputs differ" in trial.stdout
    assert "Cell execution caused an exception" not in trial.stdout


def test_the_install_cell_takes_no_folder_for_the_package_and_needs_an_address(tmp_path):
    for name in "s3mor", "s3mor_book":
        (tmp_path / name).mkdir()
    source = (
        read("tour")
        .cells[0]
        .source.replace("if not REPOSITORY", 'REPOSITORY = ""\n    if not REPOSITORY')
    )
    bare = subprocess.run([sys.executable, "-S", "-c", source], cwd=tmp_path, capture_output=True)
    assert b"address has not been set" in bare.stderr
