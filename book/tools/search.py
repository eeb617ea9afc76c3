"""A Sphinx extension that tells `search.js` what a query such as "Theorem 3.1" can lead to."""

import json
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup
from sphinx.application import Sphinx

MAP = "book/notation"


def list_numbered_parts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    if page != "search":  # which is written after all the others
        return
    soup = BeautifulSoup(Path(app.outdir, f"{MAP}.html").read_bytes(), "html.parser")
    paper = [cell.get_text() for cell in soup.select("article tbody td:first-child")]
    book = [
        [f"{kind.title()} {'.'.join(map(str, number))}", chapter, label]
        for chapter, kinds in app.env.toc_fignumbers.items()
        for kind, numbers in kinds.items()
        for label, number in numbers.items()
    ]
    app.add_js_file(None, body=f"const NUMBERED = {json.dumps({'paper': paper, 'book': book})};")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", list_numbered_parts)
    return {"parallel_read_safe": True}
