"""A Sphinx extension that shows a figure's narrow layout on a phone.

A cell's picture may carry that layout in its metadata: see `book/s3mor_book/figures.py`.
"""

import base64
import hashlib
import re
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx

from book.tools.toc import CHAPTERS

IMAGE = re.compile(r'<img [^>]*src="((?:\.\./)*_images/)([^"/]+)\.png"[^>]*>')


def narrow_file(app: Sphinx, stem: str) -> Path:
    return Path(app.outdir, "_images", f"{stem}-phone.png")


def save_narrow_layouts(app: Sphinx, page: str, source: list[str]) -> None:
    if page not in CHAPTERS:
        return
    notebook = nbformat.reads(source[0], 4)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if narrow := output.get("metadata", {}).get("image/png", {}).get("phone"):
                wide = base64.b64decode(output.data["image/png"])
                file = narrow_file(app, hashlib.sha256(wide).hexdigest())  # as MyST-NB names it
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(base64.b64decode(narrow))


def offer_narrow_layouts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    def with_choice(image: re.Match[str]) -> str:
        tag, folder, stem = image[0], image[1], image[2]
        if not narrow_file(app, stem).exists():
            return tag
        narrow = f'<source media="screen and (max-width: 600px)" srcset="{folder}{stem}-phone.png">'
        return f"<picture>{narrow}{tag}</picture>"

    context["body"] = IMAGE.sub(with_choice, context.get("body", ""))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", save_narrow_layouts, priority=900)  # once the chapter has run
    app.connect("html-page-context", offer_narrow_layouts)
    return {"parallel_read_safe": True}
