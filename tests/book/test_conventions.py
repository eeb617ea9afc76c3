"""Nothing in a chapter stops a reader who changes it, or shows them our plumbing."""

import ast
import re

import jupytext
import pytest
from IPython.core.inputtransformer2 import TransformerManager

from book.tools import ROOT
from book.tools.pages import FOLDED
from book.tools.toc import CHAPTERS

# The core is used through `s3mor` and `s3mor.theory`. `s3mor.jit` says whether this is a browser.
OPEN = r"s3mor(\.theory|\.jit|(\.data|\.experiments|\.plots|_book)(\.[a-z]\w*)*)?"


@pytest.fixture(scope="module", params=CHAPTERS)
def cells(request):
    """A chapter's code, but for the first cell, which no page or plain copy has."""
    notebook = jupytext.read(ROOT / f"{request.param}.py")
    return [cell for cell in notebook.cells if cell.cell_type == "code"][1:]


def nodes(cells, kind):
    trees = (ast.parse(TransformerManager().transform_cell(cell.source)) for cell in cells)
    return [node for tree in trees for node in ast.walk(tree) if isinstance(node, kind)]


def test_a_check_is_an_expect_and_never_an_assert(cells):
    assert list(map(ast.unparse, nodes(cells, ast.Assert))) == []


def test_no_cell_speaks_to_nbval_or_asks_whether_the_rows_are_complete(cells):
    plumbing = re.compile(r"(?im)^.*nbval.*|^\s*if (?:not )?complete\b.*")
    assert [line for cell in cells for line in plumbing.findall(cell.source)] == []


def test_a_folded_cell_starts_with_a_plain_title_on_one_line(cells):
    folded = [cell for cell in cells if FOLDED & set(cell.metadata.get("tags", []))]
    plain = re.compile(r"# [A-Z][^\n`$]{2,90}\n(?!# [a-z])")
    assert [cell.source[:120] for cell in folded if not plain.match(cell.source)] == []


def test_only_public_modules_of_the_core_are_imported(cells):
    modules = [alias.name for node in nodes(cells, ast.Import) for alias in node.names]
    for node in nodes(cells, ast.ImportFrom):
        modules.append(node.module)
        if node.module == "s3mor":
            stems = {path.stem for path in (ROOT / "s3mor").iterdir()}
            modules += [f"s3mor.{alias.name}" for alias in node.names if alias.name in stems]
    assert [m for m in modules if m.startswith("s3mor") and not re.fullmatch(OPEN, m)] == []
