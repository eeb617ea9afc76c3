# Set-up: run this cell first. In the browser it installs s3mor.
import importlib.util
import io
import logging
import os
import re
import shlex
import sys
import zipfile

from IPython import get_ipython
from IPython.utils.dir2 import get_real_method

BOOK = "ADDRESS-OF-THE-BOOK/"


def plain_markdown(text: str, labels: dict[str, list[str]]) -> str:
    """Turn the book's markup, in a text that a cell computed, into plain Markdown."""

    def link(role: re.Match) -> str:
        name, words, label = role.groups()
        unknown = [label, "book/bibliography.html" if name.startswith("cite") else ""]
        title, page = labels.get(label.lower(), unknown)
        return f"[{words or title}]({BOOK}{page})"

    text = re.sub(r"\{([a-z:]+)\}`(?:([^`]*?)\s*<)?([^`<>]+)>?`", link, text)
    text = re.sub(r"(?m)^:::+\{(?:dropdown|admonition)\} *(.+)\n(:[\w-]+:.*\n)*", r"\n\1\n\n", text)
    return re.sub(r"(?m)^:::+.*\n?(:[\w-]+:.*\n)*", "\n", text)


def run_command(line: str) -> None:
    """Stand in for the shell, which a browser lacks, in cells such as `!s3mor compare log.csv`."""
    from s3mor.cli import main

    program, *arguments = shlex.split(get_ipython().var_expand(line, depth=1))
    if program != "s3mor":
        raise OSError(f"a browser has no shell, so it can run s3mor but not {program}")
    try:
        main(arguments)
    except SystemExit as stop:
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)


async def unpack(name: str, folder: str) -> None:
    from pyodide.http import pyfetch

    archive = await (await pyfetch(f"{BOOK}lite/{name}")).bytes()
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)


async def set_up(labels: dict[str, list[str]]) -> None:
    if sys.platform == "emscripten":
        import piplite

        sys.path.sort(key=lambda folder: folder == "")  # the file list is slow to search
        await piplite.install(["s3mor[experiments]", "openpyxl", "pyversity"])
        from tqdm import tqdm

        tqdm.monitor_interval = 0  # it would ask for a thread, and a browser has none
        logging.getLogger("matplotlib.font_manager").setLevel("ERROR")  # it announces its cache
        await unpack("data.zip", os.environ.setdefault("S3MOR_DATA", "/data"))
        if not os.path.isdir("results"):  # some browsers keep the file list from the kernel
            await unpack("results.zip", ".")
        get_ipython().system = run_command
    elif not getattr(importlib.util.find_spec("s3mor_book"), "origin", None):
        raise ImportError("s3mor is not installed. The note above says how to install it.")

    def show(value: object) -> str | None:
        method = get_real_method(value, "_repr_markdown_")
        text = method and method()
        return plain_markdown(text, labels) if isinstance(text, str) else text

    get_ipython().display_formatter.formatters["text/markdown"].for_type(object, show)
