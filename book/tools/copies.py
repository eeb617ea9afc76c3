"""A Sphinx extension that writes the chapters' plain copies, for the browser, Colab and downloads.

The prose comes from the built page, where Sphinx has numbered and linked everything. The code and
its outputs come from the notebook. Links lead to the book's address, or to that of `make serve` if
it has none yet. Where the site is served from somewhere else, `address.js` puts that in.
"""

import hashlib
import inspect
import json
import re
from pathlib import Path

import nbformat
from bs4 import BeautifulSoup, Tag
from docutils import nodes
from myst_nb.core.utils import coalesce_streams
from nbformat.v4 import new_code_cell, new_markdown_cell
from sphinx.application import Sphinx

from book.tools import prelude
from book.tools.prelude import BOOK, plain_markdown
from book.tools.prose import Prose
from book.tools.toc import CHAPTERS
from s3mor import __version__
from s3mor_book.notes import checksum

SERVED = "http://127.0.0.1:8000/"
WHEEL = f"lite/pypi/s3mor-{__version__}-py3-none-any.whl"
NOTE = f"""\
*This is a copy of [a chapter of s3mor]({BOOK}{{page}}), for you to change.*
**To start, choose Run ▸ Run All Cells,** or on Colab Runtime ▸ Run all. A grey line is folded code:
click it to open it. The first cell installs s3mor if it is missing, and puts the experiments'
stored rows into a folder `results`."""
# JupyterLite awaits this line by itself, so that an exported script has no `await` in it.
IN_A_BROWSER = """\
if sys.platform == "emscripten":
    %pip install s3mor[experiments] openpyxl"""

Labels = dict[str, list[str]]  # the title and the place of each label


def number_cells(app: Sphinx, doctree: nodes.document) -> None:
    """Mark each code cell of a page with its place in the notebook."""
    for node in doctree.findall(nodes.container):
        if node.get("nb_element") == "cell_code":
            node["classes"].append(f"cell-{node['cell_index']}")


def find_labels(app: Sphinx, articles: dict[str, Tag]) -> Labels:
    std = app.env.get_domain("std")  # `anonlabels` also has those that stand before a paragraph
    labels = {name: [name, f"{page}.html#{at}"] for name, (page, at) in std.anonlabels.items()}
    labels |= {name: [title, f"{page}.html#{at}"] for name, (page, at, title) in std.labels.items()}
    for page, article in articles.items():
        for target in article.select("figure[id], .proof[id], .math[id]"):
            if number := target.select_one(".caption-number, .eqno"):
                name = target["id"].removeprefix("equation-")
                labels[name] = [number.contents[0].strip(), f"{page}.html#{target['id']}"]
    return labels


def plain_copy(notebook: nbformat.NotebookNode, article: Tag, page: str, labels: Labels) -> dict:
    convert = Prose(page).convert_soup
    for extra in article.select(".run-in-browser, script, style"):
        extra.decompose()
    shown = {}
    for box in article.select("div.cell"):
        number = next(int(name[5:]) for name in box["class"] if re.fullmatch(r"cell-\d+", name))
        shown[number] = box
        box.replace_with(BeautifulSoup(f"<p>\0{number}\0</p>", "html.parser"))

    # Removed cells run too, but for the first, which installs the package on Colab.
    waiting = [(n, cell) for n, cell in enumerate(notebook.cells) if cell.cell_type == "code"][1:]
    used = "".join(json.dumps([cell.source, _texts(cell)]) for _, cell in waiting).lower()
    labels = {name: to for name, to in labels.items() if f"<{name}>" in used or f"`{name}`" in used}
    checksums = [checksum(cell.source) for _, cell in waiting]
    call = f"get_what_is_missing({WHEEL!r})\nset_up({labels!r}, {checksums})"
    source = f"{inspect.getsource(prelude)}\n\n{IN_A_BROWSER}\n{call}"
    folded = {"jupyter": {"source_hidden": True}, "cellView": "form"}
    set_up = new_code_cell(source, metadata=folded)
    cells = [new_markdown_cell(NOTE.replace("{page}", page)), set_up]

    for i, part in enumerate(convert(article).split("\0")):
        if i % 2 == 0:
            cells += [new_markdown_cell(part.strip())] if part.strip() else []
            continue
        while waiting and waiting[0][0] <= int(part):
            cells.append(_code(waiting.pop(0)[1], labels))
        captions = shown[int(part)].select("figcaption")
        cells += [new_markdown_cell(f"> {convert(caption).strip()}") for caption in captions]
    cells += [_code(cell, labels) for _, cell in waiting]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    return nbformat.v4.new_notebook(cells=cells, metadata=metadata)


def _texts(cell: nbformat.NotebookNode) -> list[str]:
    return [output.get("data", {}).get("text/markdown", "") for output in cell.outputs]


def _code(cell: nbformat.NotebookNode, labels: Labels) -> nbformat.NotebookNode:
    """Return the cell, folded as on the page. Jupyter then shows its first line, the title."""
    tags = set(cell.metadata.get("tags", []))
    for output, text in zip(cell.outputs, _texts(cell), strict=True):
        if text:
            output.data["text/markdown"] = plain_markdown(text, labels)
        if "execution_count" in output:
            output.execution_count = None
    folds = {
        f"{name}_hidden": True
        for name, part in [("source", "input"), ("outputs", "output")]
        if tags & {f"{how}-{what}" for how in ("hide", "remove") for what in (part, "cell")}
    }
    # JupyterLite takes the word of `trusted`, and so shows the step-throughs before they are run.
    metadata = {"jupyter": folds, "collapsed": "outputs_hidden" in folds, "trusted": True}
    if "source_hidden" in folds:
        metadata["cellView"] = "form"  # Colab's fold
    # Of two streams in a row, a new run clears only one from the copy that JupyterLab saves.
    return new_code_cell(cell.source, outputs=coalesce_streams(cell.outputs), metadata=metadata)


def _stamp(copy: nbformat.NotebookNode) -> dict[str, str]:
    """Return what tells `lab.js` whether a saved copy is untouched, and whether it is current."""
    sources = "\0".join(cell.source.replace(BOOK, "") for cell in copy.cells if cell.source)
    texts = {"sources": sources, "edition": json.dumps(copy.cells)}
    return {name: hashlib.sha256(text.encode()).hexdigest() for name, text in texts.items()}


def write_copies(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.name != "html":
        return
    site = Path(app.outdir)
    articles = {
        page: BeautifulSoup((site / f"{page}.html").read_bytes(), "html.parser").article
        for page in CHAPTERS
    }
    labels, address = find_labels(app, articles), app.config.html_baseurl or SERVED
    for page, article in articles.items():
        executed = nbformat.read(Path(app.env.mystnb_config.output_folder, f"{page}.ipynb"), 4)
        copy = plain_copy(executed, article, f"{page}.html", labels)
        copy.metadata.s3mor = {"book": BOOK, **_stamp(copy)}
        text = json.dumps(copy, indent=1, ensure_ascii=False)  # nbformat would drop `trusted`
        text = text.replace(BOOK, address.rstrip("/") + "/")
        (site / "_sources" / f"{page}.ipynb").write_text(text, "utf-8")


def as_downloaded(site: Path, address: str, chapter: str) -> nbformat.NotebookNode:
    """Return a chapter's copy as `address.js` hands it out, from a site served at `address`."""
    text = (site / "_sources" / f"{chapter}.ipynb").read_text("utf-8")
    return nbformat.reads(text.replace(json.loads(text)["metadata"]["s3mor"]["book"], address), 4)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", number_cells)
    app.connect("build-finished", write_copies)
    return {"parallel_read_safe": True}
