# Set-up: run this cell first. It gets s3mor and the stored rows, where they are missing.
import importlib.util
import io
import logging
import os
import re
import shlex
import subprocess
import sys
import urllib.request
import zipfile

from IPython import get_ipython
from IPython.display import display  # noqa: F401 (a script lacks it)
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


def fetch(address: str) -> bytes:
    if sys.platform != "emscripten":
        with urllib.request.urlopen(address, timeout=30) as response:
            return response.read()
    from js import XMLHttpRequest

    request = XMLHttpRequest.new()
    request.open("GET", address, False)
    request.responseType = "arraybuffer"
    request.send()
    return request.response.to_bytes()


def unpack(name: str, folder: str) -> None:
    """Unpack one of the book's archives, and leave alone any file that is there."""
    archive = zipfile.ZipFile(io.BytesIO(fetch(f"{BOOK}lite/{name}")))
    missing = [file for file in archive.namelist() if not os.path.exists(f"{folder}/{file}")]
    archive.extractall(folder, missing)


def install(wheel: str) -> None:
    print("Installing s3mor, which may take a minute.")
    command = [sys.executable, "-m", "pip", "install", f"s3mor[notebooks] @ {BOOK}{wheel}"]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        advice = f"If the book has moved on, download this chapter again from {BOOK}"
        raise RuntimeError(f"s3mor was not installed. {advice}\n{done.stderr}")
    importlib.invalidate_caches()


def fit_the_browser() -> None:
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # it would ask for a thread, and a browser has none
    sys.path.sort(key=lambda folder: folder == "")  # the file list is slow to search
    logging.getLogger("matplotlib.font_manager").setLevel("ERROR")  # it announces its cache
    unpack("data.zip", os.environ.setdefault("S3MOR_DATA", "/data"))
    get_ipython().system = run_command


def has_rows() -> bool:
    return any(os.path.exists(f"{place}results/provenance.json") for place in ("", "notebooks/"))


def get_what_is_missing(wheel: str) -> None:
    if sys.platform == "emscripten":
        fit_the_browser()
    elif not getattr(importlib.util.find_spec("s3mor_book"), "origin", None):
        install(wheel)
    if not has_rows():
        try:
            unpack("results.zip", ".")
        except OSError as error:
            print(f"The stored rows could not be fetched from {BOOK}: {error}", file=sys.stderr)


def set_up(labels: dict[str, list[str]], checksums: list[int]) -> None:
    if get_ipython() is None:  # the chapter was exported as a script
        return

    from s3mor_book.notes import watch

    def show(value: object) -> str | None:
        method = get_real_method(value, "_repr_markdown_")
        text = method and method()
        return plain_markdown(text, labels) if isinstance(text, str) else text

    get_ipython().display_formatter.formatters["text/markdown"].for_type(object, show)
    if has_rows():
        watch(checksums)
