"""Add JupyterLite to a built site, so that its chapters run in the reader's browser."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import Distribution, distribution
from pathlib import Path

from wheel.wheelfile import WheelFile

from book.tools import ROOT
from book.tools.toc import CHAPTERS
from s3mor.data import movielens

PYODIDE = "https://cdn.jsdelivr.net/pyodide/v0.27.7/full/pyodide.js"
# What the kernel and the package need, and a copy of Pyodide may lack. A new dependency
# of s3mor[experiments] goes here too, unless it is one of Pyodide's compiled packages.
PURE_WHEELS = ["chardet", "comm", "jinja2", "markupsafe", "seaborn", "tqdm"]
PURE_WHEELS += ["openpyxl", "et-xmlfile"]  # for workbooks
TERMS = Path(__file__).with_name("movielens-terms.txt")
KERNEL = "@jupyterlite/pyodide-kernel-extension:kernel"


def find_runtime() -> Path | None:
    """Return the local copy of Pyodide that `S3MOR_PYODIDE` names, if it names one."""
    name = os.environ.get("S3MOR_PYODIDE")
    if name and not Path(name, "pyodide-lock.json").is_file():
        raise SystemExit(f"S3MOR_PYODIDE is {name}, but that folder holds no pyodide-lock.json")
    return Path(name).resolve() if name else None


def build(site: Path) -> None:
    """Write `site/lite`, with the plain copies of the chapters and all that they need."""
    output, runtime = site.resolve() / "lite", find_runtime()
    shutil.rmtree(output, ignore_errors=True)
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch)
        _add_wheels(source / "pypi")
        shutil.copytree(ROOT / "notebooks" / "results", source / "files" / "results")
        shutil.copy(TERMS, source / "files")
        for chapter in CHAPTERS:
            shutil.copy(site / "_sources" / f"{chapter}.ipynb", source / "files")
        if runtime:
            shutil.copytree(runtime, source / "static" / "pyodide")
        _configure(source, "./static/pyodide/pyodide.js" if runtime else PYODIDE)
        options = ["--apps", "lab", "--no-sourcemaps", "--no-unused-shared-packages"]
        _run("jupyterlite_core", "build", "--output-dir", output, *options, cwd=source)
        # The films stay out of the file list, which would read them as text and spoil them.
        shutil.copy(TERMS, movielens.write_copy(source / "data").parent)
        shutil.make_archive(str(output / "data"), "zip", source / "data")
        shutil.make_archive(str(output / "results"), "zip", source / "files", "results")
    page = output / "lab" / "index.html"
    shutil.copy(Path(__file__).with_name("lab.js"), page.parent)
    script = '<script src="../../_static/address.js"></script><script src="lab.js"></script>'
    page.write_text(page.read_text("utf-8").replace("<head>", f"<head>{script}", 1), "utf-8")


def _add_wheels(folder: Path) -> None:
    _run("hatchling", "build", "--target", "wheel", "--directory", folder, cwd=ROOT)
    for name in PURE_WHEELS:
        _pack(distribution(name), folder)


def _pack(package: Distribution, folder: Path) -> None:
    """Make a pure wheel of an installed package, which must work without its compiled parts."""
    stem = f"{package.name.lower().replace('-', '_')}-{package.version}"
    with WheelFile(folder / f"{stem}-py3-none-any.whl", "w") as wheel:
        for file in package.files:
            local = file.parts[0] == ".." or file.name in ("RECORD", "WHEEL", "INSTALLER")
            if not local and file.suffix not in (".pyc", ".so", ".pyd"):
                wheel.writestr(file.as_posix(), file.read_binary())
        tags = "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
        wheel.writestr(f"{stem}.dist-info/WHEEL", tags)


def _configure(source: Path, pyodide: str) -> None:
    settings = {
        "appName": "s3mor",
        "exposeAppInBrowser": True,  # for book/tools/lab.py
        "disabledExtensions": ["jupyterlab-jupytext", "jupyterlab-myst"],
        "litePluginSettings": {KERNEL: {"pyodideUrl": pyodide, "disablePyPIFallback": True}},
    }
    # JupyterLite reads what it takes for text as UTF-8, which spoils any other encoding. It refuses
    # JSON lines in a .json file, and would round the long numbers of any other.
    kinds = {"csv": (".csv", "text/csv"), "plain": (".txt", "text/plain")}
    kinds["json"] = ".json", "application/json"
    as_bytes = {
        name: {"name": name, "extensions": [suffix], "mimeTypes": [kind], "fileFormat": "base64"}
        for name, (suffix, kind) in kinds.items()
    }
    overrides = {
        # Cells that are out of sight must stay in the page, or a step-through's script misses them.
        # A chapter that is closed takes its kernel with it, since two kernels can crash.
        "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none", "kernelShutdown": True},
        "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 5},  # seconds
    }
    files = {
        "jupyter-lite.json": {"jupyter-lite-schema-version": 0, "jupyter-config-data": settings},
        "jupyter_lite_config.json": {"LiteBuildConfig": {"extra_file_types": as_bytes}},
        "overrides.json": overrides,
    }
    for name, content in files.items():
        (source / name).write_text(json.dumps(content), "utf-8")


def _run(module: str, *arguments: str | Path, cwd: Path) -> None:
    done = subprocess.run([sys.executable, "-m", module, *arguments], cwd=cwd, capture_output=True)
    if done.returncode:
        raise SystemExit(f"{module} failed:\n{(done.stdout + done.stderr).decode()}")


if __name__ == "__main__":
    build(ROOT / "_build" / "html")
