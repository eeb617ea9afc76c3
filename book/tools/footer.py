"""A Sphinx extension that puts the version, and the commit, in every page's footer."""

import shutil
import subprocess
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

from s3mor import __version__


def edition(root: Path) -> str:
    """Name the version, and the commit too if `root` is a checkout."""
    if not (root / ".git").exists() or not shutil.which("git"):
        return f"Version {__version__}"
    command = ["git", "describe", "--always", "--exclude=*", "--dirty= with changes"]
    commit = subprocess.run(command, cwd=root, capture_output=True, text=True).stdout.strip()
    return f"Version {__version__}, commit {commit}" if commit else f"Version {__version__}"


def add_footer(app: Sphinx, config: Config) -> None:
    config.html_theme_options["extra_footer"] = f"<p>{edition(Path(app.srcdir))}</p>"


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", add_footer)
    return {"parallel_read_safe": True}
