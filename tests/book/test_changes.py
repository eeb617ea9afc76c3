"""A reader who changes a marked line can run the chapter to its end."""

import os
import subprocess
import sys

import pytest

from book.tools import ROOT, trials
from book.tools.toc import CHAPTERS

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs a fork that is safe")

ENVIRONMENT = dict(os.environ)  # with S3MOR_RERUNS, which a fixture takes from the other tests
SCRIPTS = [ROOT / f"{chapter}.py" for chapter in CHAPTERS]
MARKED = [path for path in SCRIPTS if trials.INVITATION.search(path.read_text("utf-8"))]


def attempt(script):
    command = [sys.executable, "-m", "book.tools.trials", script]
    return subprocess.run(command, cwd=ROOT, env=ENVIRONMENT, capture_output=True, text=True)


@pytest.mark.parametrize("script", MARKED, ids=lambda path: path.stem)
def test_each_marked_line_can_be_changed(script):
    done = attempt(script)
    assert done.returncode == 0, done.stderr


def test_each_change_is_tried_alone_and_any_error_counts(tmp_path):
    cells = [
        "raise SystemError  # the cell that installs s3mor",
        "import matplotlib.pyplot as plt\nfrom s3mor_book.notes import expect",
        "noted = 1  # try 2\nasserted = 1  # try 2",
        "title = 'a'  # try '$a^$'\nshown = 1  # try 0\nharmless = 1  # try 2",
        "expect(noted == 1)\nassert asserted == 1 and noted + harmless < 4",
        "plt.title(title)",
        "class Panel:\n    def _repr_html_(self):\n        return str(1 / shown)\nPanel()",
    ]
    (tmp_path / "chapter.py").write_text("".join(f"# %%\n{cell}\n\n" for cell in cells))
    done = attempt(tmp_path / "chapter.py")
    failed = [line.split()[2] for line in done.stderr.splitlines() if line.startswith("FAILED")]
    assert (done.returncode, failed) == (1, ["asserted", "title", "shown"]), done.stderr


def test_a_mark_that_is_not_a_whole_assignment_is_refused():
    with pytest.raises(ValueError, match="must be one line"):
        list(trials.changes("k = (\n    2\n)  # try 3"))
