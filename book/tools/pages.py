"""A Sphinx extension that fits what Jupyter Book puts on each page to this book."""

import re
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import nbformat
from docutils import nodes
from jupyter_cache.executors import utils as execution
from sphinx.application import Sphinx

from book.tools.kernels import ENCRYPTED
from book.tools.toc import CHAPTERS

FOLDED = {"hide-input", "hide-cell", "remove-input", "remove-cell"}  # these start with a title
CHAPTERS_ONLY = ["launch-buttons", "download-notebook-button"]


def label_folds(app: Sphinx, doctree: nodes.document) -> None:
    """Give each fold of a chapter the title in its cell's first line, which Jupyter shows too."""
    if app.env.docname not in CHAPTERS:
        return
    cells = nbformat.read(app.env.doc2path(app.env.docname), 4).cells
    for node in doctree.findall(nodes.container):
        if node.get("hide_mode"):
            cell = cells[node["cell_index"]]
            if FOLDED & set(cell.metadata.tags) and (title := re.match("# (.+)", cell.source)):
                node["prompt_show"] = node["prompt_hide"] = title[1]


def trim(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    # Thebe is off, yet its script is added twice, which is an error in the browser's console.
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename}{s.attributes}".lower()]
    # Binder and Colab need a tracked .ipynb, which the executed front page does not have.
    # Nor has it a plain copy to download.
    if page not in CHAPTERS:
        buttons = context.get("header_buttons", [])
        for group in [buttons, *(button.get("buttons", []) for button in buttons)]:
            group[:] = [button for button in group if button.get("label") not in CHAPTERS_ONLY]


def send_colab_to_the_copy(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Colab cannot show the book's markup, so it opens the plain copy that `.ci/publish` pushed."""
    branch = app.config.html_theme_options["repository_branch"]
    for group in context.get("header_buttons", []):
        for button in group.get("buttons", []):
            if button.get("text") == "Colab":
                button["url"] = button["url"].replace(f"/blob/{branch}/", "/blob/colab/")


def polish(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    # A line must not break between a formula and its brackets or its full stop.
    formula = r'(\w*\()?<span class="math[^<]*</span>[).,;:?]+'
    context["body"] = re.sub(
        formula, r'<span class="unbroken">\g<0></span>', context.get("body", "")
    )


def add_run_button(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    if page in CHAPTERS:
        lab = context["pathto"]("lite/lab/index.html", resource=True)
        link = f'<a href="{lab}?path={PurePosixPath(page).name}.ipynb" target="_blank">'
        button = f'<p class="run-in-browser">{link}Run in your browser</a></p>'
        context["body"] = context["body"].replace("</h1>", f"</h1>{button}", 1)


def setup(app: Sphinx) -> dict[str, bool]:
    execution.executenb = partial(execution.executenb, config=ENCRYPTED)  # it has no setting
    app.connect("doctree-read", label_folds)
    app.connect("html-page-context", add_run_button)
    app.connect("html-page-context", trim, priority=900)
    app.connect("html-page-context", send_colab_to_the_copy, priority=900)
    app.connect("html-page-context", polish)
    return {"parallel_read_safe": True}
