import os
import re
import shutil
import subprocess
import sys
import tomllib
from types import SimpleNamespace

import nbformat
import pytest
import yaml

import s3mor
from book.tools import ROOT, lite, pages
from book.tools.set_repo import set_repo

URL = "https://github.com/OWNER/NAME"


def validate(schema, path):
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", schema]
    result = subprocess.run([*command, "--force-filetype", "yaml", path], capture_output=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_workflow_fits_its_schema():
    validate("vendor.github-workflows", ROOT / ".github/workflows/book.yml")


def test_the_workflow_has_the_whole_history_and_the_sites_pyodide():
    workflow = (ROOT / ".github/workflows/book.yml").read_text("utf-8")
    assert yaml.safe_load(workflow)["jobs"]["build"]["steps"][0]["with"] == {"fetch-depth": 0}
    version = re.search(r"/v([\d.]+)/", lite.PYODIDE)[1]
    assert f"/download/{version}/pyodide-{version}.tar.bz2" in workflow


def test_the_workflow_publishes_the_copies_where_the_colab_button_leads(tmp_path):
    def git(*words, cwd=tmp_path / "checkout"):
        words = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", *words]
        return subprocess.run(words, cwd=cwd, check=True, capture_output=True, text=True).stdout

    git("init", "--bare", "origin", cwd=tmp_path)
    git("clone", "origin", "checkout", cwd=tmp_path)
    shutil.copytree(ROOT / ".ci", tmp_path / "checkout" / ".ci")
    git("add", ".")
    git("commit", "-m", "Start")
    workflow = yaml.safe_load((ROOT / ".github/workflows/book.yml").read_text("utf-8"))
    step = ["bash", "-ec", workflow["jobs"]["colab"]["steps"][-1]["run"]]
    runner = os.environ | {"RUNNER_TEMP": str(tmp_path)}
    (tmp_path / "copies").mkdir()
    for name in "retired", "tour":
        (copy := tmp_path / "copies" / f"{name}.ipynb").write_text(name)
        subprocess.run(step, cwd=tmp_path / "checkout", env=runner, check=True)
        copy.unlink()
    assert subprocess.run(step, cwd=tmp_path / "checkout", env=runner).returncode  # with no copies
    assert git("status", "--porcelain") == ""

    blob = "https://colab.research.google.com/github/OWNER/NAME/blob/"
    button = {"text": "Colab", "url": f"{blob}main/notebooks/tour.ipynb"}
    app = SimpleNamespace(config=SimpleNamespace(html_theme_options={"repository_branch": "main"}))
    pages.send_colab_to_the_copy(app, "", "", {"header_buttons": [{"buttons": [button]}]}, None)
    branch, path = button["url"].removeprefix(blob).split("/", 1)
    assert git("ls-tree", "-r", "--name-only", branch, cwd=tmp_path / "origin").split() == [path]
    assert git("show", f"{branch}:{path}", cwd=tmp_path / "origin") == "tour"


def test_the_citation_is_valid_and_current():
    validate("vendor.citation-file-format", ROOT / "CITATION.cff")
    assert (
        yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"] == s3mor.__version__
    )
    assert f"version = {{{s3mor.__version__}}}" in (ROOT / "book/cite.md").read_text("utf-8")


@pytest.mark.parametrize("module", ["", ".theory", ".data", ".experiments", ".plots"])
def test_the_api_page_lists_exactly_the_public_names(module):
    page = (ROOT / "book/api.md").read_text("utf-8")
    listed = re.findall(
        rf"^\.\. (?:auto\w+|data):: s3mor{re.escape(module)}\.(\w+)(?:\(.*\))?$", page, re.M
    )
    assert sorted(listed) == sorted(__import__(f"s3mor{module}", fromlist=["_"]).__all__)


@pytest.mark.parametrize("page", ["README.md", "book/index.md"])
def test_each_block_of_python_runs_alone_and_prints_what_it_says(page, tmp_path):
    blocks = re.findall(r"(?ms)^```python\n(.*?)^```", (ROOT / page).read_text("utf-8"))
    assert blocks
    for block in blocks:
        command = [sys.executable, "-c", block]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.stdout.splitlines() == re.findall(r"(?m)^# (.*)", block) != [], done.stderr


@pytest.fixture
def checkout(tmp_path):
    names = ["_config.yml", "CITATION.cff", "pyproject.toml", "README.md"]
    names += ["book/cite.md", "book/index.md"]
    for name in [*names, "notebooks/tour.py", "notebooks/tour.ipynb", "notebooks/ruff.toml"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    return tmp_path


def texts(root):
    return {path: path.read_text("utf-8") for path in root.rglob("*.*") if path.name != "ruff.toml"}


def test_set_repo_writes_everywhere_and_can_be_repeated(checkout):
    set_repo("https://github.com/FIRST/TRY", checkout)
    set_repo(URL + ".git/", checkout)
    assert all(text.count(URL) == 1 and "FIRST" not in text for text in texts(checkout).values())
    validate("vendor.citation-file-format", checkout / "CITATION.cff")
    config = yaml.safe_load((checkout / "_config.yml").read_text("utf-8"))
    assert config["repository"]["url"] == URL
    assert config["html"]["baseurl"] == "https://owner.github.io/NAME/"
    project = tomllib.loads((checkout / "pyproject.toml").read_text("utf-8"))["project"]
    assert project["urls"] == {"Repository": URL}
    assert (
        f'REPOSITORY = "{URL}"'
        in nbformat.read(checkout / "notebooks/tour.ipynb", 4).cells[0].source
    )


@pytest.mark.parametrize("length", [1, 41, 48, 100])
def test_any_name_of_a_repository_leaves_the_notebooks_formatted(checkout, length):
    set_repo(f"https://github.com/OWNER/{'n' * length}", checkout)
    for task in ["check"], ["format", "--check"]:
        command = [sys.executable, "-m", "ruff", *task, "--no-cache", "notebooks"]
        done = subprocess.run(command, cwd=checkout, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("url", ["", "OWNER/NAME", "https://github.com/OWNER", URL + '"'])
def test_set_repo_refuses_a_bad_address_and_changes_nothing(checkout, url):
    before = texts(checkout)
    with pytest.raises(ValueError, match="URL must look like"):
        set_repo(url, checkout)
    assert texts(checkout) == before


def test_nothing_that_a_reader_runs_makes_the_checks_strict():
    files = [ROOT / "Makefile", *ROOT.glob(".binder/*"), *ROOT.glob("s3mor/**/*.py")]
    files += ROOT.glob("book/s3mor_book/*.py")
    naming = [p.name for p in files if re.search("S3MOR_STRICT", p.read_text("utf-8"))]
    assert naming == ["notes.py"]  # which only reads it
    lab = re.search(r"(?m)^lab:.*\n(\t.*\n)+", (ROOT / "Makefile").read_text("utf-8"))[0]
    assert "jupyter lab" in lab and "book.tools" not in lab  # whose import sets it
