"""The plain copies of the chapters, and running them in JupyterLite with no other host in reach."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from nbclient import execute
from nbconvert import PythonExporter
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect

from book.tools import ROOT, lab, lite
from book.tools.copies import as_downloaded
from book.tools.kernels import ENCRYPTED
from book.tools.prelude import BOOK, plain_markdown
from book.tools.toc import CHAPTERS
from s3mor.cli import main
from s3mor.experiments import ALGORITHMS

# The reader's edit to the tour. The first output from that cell on that it changes is checked.
OLD, NEW = "k = 3  # try 5", "k = 4"
MARKUP = r"(?<!\w)\{[a-z:]+\}`|^[> ]*(:::|`{3,}\{|:label:|\([\w-]+\)=)"

ENVIRONMENT = dict(os.environ)  # with S3MOR_RERUNS, which a fixture takes from the other tests
in_a_browser = pytest.mark.skipif(not lite.find_runtime(), reason="S3MOR_PYODIDE is not set")


def plain_copy(folder, chapter):
    return nbformat.read(folder / "_sources" / f"{chapter}.ipynb", 4)


def prose(cells):
    outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    written = [cell.source for cell in cells if cell.cell_type == "markdown"]
    return "\n\n".join([*written, *(data.get("text/markdown", "") for data in outputs)])


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_plain_copy_has_the_code_and_the_listings_and_no_markup(folder, chapter):
    copy, tracked = plain_copy(folder, chapter), nbformat.read(ROOT / f"{chapter}.ipynb", 4)
    nbformat.validate(copy)
    ours, theirs = ([c.source for c in n.cells if c.cell_type == "code"] for n in (copy, tracked))
    assert ours[1:] == theirs[1:]
    assert not re.search(r"S3MOR_STRICT|book\.tools", "".join(ours + theirs))  # which sets it

    assert BOOK not in json.dumps(copy) and lab.blemishes(copy.cells) == []
    for cell in copy.cells:  # of two streams in a row, a new run would clear only one
        streams = [output.name for output in cell.get("outputs", []) if "name" in output]
        assert len(streams) == len(set(streams))

    text = prose(copy.cells)
    assert re.findall(MARKUP, text, re.M) == []
    page = BeautifulSoup((folder / f"{chapter}.html").read_bytes(), "html.parser").article
    for listing in page.select("pre:not(.cell pre)"):
        assert all(line.strip() in text for line in listing.get_text().splitlines())
    for number in page.select(".caption-number"):
        assert number.get_text().strip() in text


def test_the_links_of_the_plain_copies_lead_into_the_book(folder):
    copies = [as_downloaded(folder, BOOK, chapter) for chapter in CHAPTERS]
    text = prose([cell for copy in copies for cell in copy.cells])
    links = {
        link for link in re.findall(r"\]\(([^)\s]+\.html[^)\s]*)\)", text) if "://" not in link
    }
    assert any("bibliography.html#" in link for link in links)
    for link in links:
        assert link.startswith(BOOK)
        target = urlsplit(link.removeprefix(BOOK))
        page = (folder / target.path).read_text("utf-8")
        assert not target.fragment or f'id="{target.fragment}"' in page, link
    assert f"]({BOOK})" not in text  # a label that was not found


def test_markup_that_a_cell_computes_becomes_plain():
    labels = {"storm": ["Storm", "storm.html#storm"], "thm": ["Theorem 5.1", "storm.html#thm"]}
    text = ":::{div} wide\n:name: x\n{ref}`its\nchapter <storm>` has {prf:ref}`thm`.\n:::"
    assert plain_markdown(text, labels).strip() == (
        f"[its\nchapter]({BOOK}storm.html#storm) has [Theorem 5.1]({BOOK}storm.html#thm)."
    )


def test_a_download_knows_where_the_book_is(folder, served):
    address, browser = served
    with browser.new_page() as page:
        page.goto(f"{address}notebooks/storm.html")
        page.get_by_label("Download this page").click()
        with page.expect_download() as download:
            page.locator(".btn-download-source-button").click()
        assert download.value.suggested_filename == "storm.ipynb"
        text = Path(download.value.path()).read_text("utf-8")
    assert nbformat.reads(text, 4) == as_downloaded(folder, address, "notebooks/storm")
    assert f'BOOK = "{address}"' in nbformat.reads(text, 4).cells[1].source


@pytest.fixture(scope="module")
def with_lite(folder, served):
    lite.build(folder)
    return served


def test_a_download_gets_the_rows_and_runs_as_a_script(folder, with_lite, tmp_path):
    copy = as_downloaded(folder, with_lite[0], "notebooks/scoreboard")
    (tmp_path / "chapter.py").write_text(PythonExporter().from_notebook_node(copy)[0], "utf-8")
    (tmp_path / "s3mor").mkdir()
    (tmp_path / "results").mkdir()
    (tmp_path / "results" / "feeds.csv").write_text("the reader's own")
    readers = ENVIRONMENT | {"S3MOR_STRICT": "", "MPLBACKEND": "agg"}
    command = [sys.executable, "chapter.py"]
    done = subprocess.run(command, cwd=tmp_path, env=readers, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert not re.search(r"\*\*Note\.|\bnan\b|no stored rows", done.stdout)
    rows = "results/k.csv"
    assert (tmp_path / rows).read_bytes() == (ROOT / "notebooks" / rows).read_bytes()
    assert (tmp_path / "results" / "feeds.csv").read_text() == "the reader's own"


class TestWithoutPython:
    """Pyodide's host refuses every request."""

    @pytest.fixture
    def page(self, with_lite):
        with with_lite[1].new_context(service_workers="block") as context:
            context.route("**/pyodide.js", lambda route: route.fulfill(status=403))
            page = context.new_page()
            page.on("dialog", lambda dialog: dialog.accept())
            yield page

    @staticmethod
    def open(page, address):
        page.goto(f"{address}lite/lab/index.html?path=problem.ipynb")
        page.wait_for_function(
            f"window.jupyterapp && {lab.PANEL}?.context?.isReady", timeout=60_000
        )

    def test_the_page_says_so_within_a_minute_and_offers_the_download(self, page, with_lite):
        page.clock.install()
        self.open(page, with_lite[0])
        page.evaluate("void jupyterapp.commands.execute('runmenu:run-all')")
        page.wait_for_timeout(500)
        page.clock.fast_forward(30_000)
        expect(page.locator(".s3mor-notice")).to_contain_text("Python has not loaded")
        with page.expect_download() as download:
            page.get_by_role("button", name="Download this chapter").click()
        assert download.value.suggested_filename == "problem.ipynb"
        assert with_lite[0] in nbformat.read(download.value.path(), 4).cells[0].source

    def test_an_untouched_copy_gives_way_and_a_changed_one_is_kept(self, page, with_lite):
        def save_as_an_older_edition(edit=""):
            page.evaluate(f"""async () => {{
              const {{ model, context }} = {lab.PANEL};
              model.setMetadata("s3mor", {{ ...model.getMetadata("s3mor"), edition: "older" }});
              model.cells.get(0).sharedModel.source += "{edit}";
              await context.save();
            }}""")
            self.open(page, with_lite[0])

        renewed = f"{lab.PANEL}.model.getMetadata('s3mor').edition != 'older'"
        self.open(page, with_lite[0])
        save_as_an_older_edition()
        page.wait_for_function(renewed)

        save_as_an_older_edition(" My own words.")
        offer = page.get_by_role("button", name="keep mine as a copy")
        expect(offer).to_be_visible()
        expect(page.get_by_text("My own words.").first).to_be_attached()
        offer.evaluate("button => button.click()")
        page.wait_for_function(renewed)
        get = "path => jupyterapp.serviceManager.contents.get(path, { content: true })"
        assert "My own words." in str(page.evaluate(get, "problem (copy).ipynb"))
        assert "My own words." not in str(page.evaluate(get, "problem.ipynb"))


@pytest.fixture(scope="module")
def tour(with_lite):
    """The tour, opened by its button and run to its end. No request may leave the site."""
    address, browser = with_lite
    with lab.open_chapter(browser, f"{address}notebooks/tour.html") as notebook:
        notebook.run_all()
        yield notebook
    assert any(url.endswith("pyodide.asm.wasm") for url in notebook.requests)
    assert {urlsplit(url).hostname for url in notebook.requests} <= {"127.0.0.1", None}


def text_of(cell):
    outputs = cell.outputs
    return " ".join(output.get("text") or output.data["text/plain"] for output in outputs).split()


def natively(sources):
    """Run cells in a kernel on this machine, and return the last."""
    notebook = new_notebook(cells=list(map(new_code_cell, sources)))
    return execute(notebook, cwd=ROOT / "notebooks", config=ENCRYPTED).cells[-1]


def preview_of(notebook, name):
    return next(cell for cell in notebook.cells if f"first_rows({name})" in cell.source)


def upload(notebook, path):
    with notebook.page.expect_file_chooser() as chooser:
        notebook.page.get_by_title("Upload Files").click()
    chooser.value.set_files(path)
    listed = notebook.page.locator(".jp-DirListing-itemText", has_text=path.name)
    expect(listed).to_be_visible(timeout=60_000)


@in_a_browser
class TestInTheBrowser:
    def test_the_tour_runs_and_reads_well(self, tour, served):
        cells = tour.cells
        assert lab.blemishes(cells) == tour.leftovers() == []
        assert all(cell.execution_count for cell in cells if cell.cell_type == "code")
        assert re.findall(MARKUP, prose(cells), re.M) == []
        expect(tour.page.locator(".jp-RenderedMarkdown mjx-container").first).to_be_attached()
        assert tour.page.locator("mjx-merror").count() == 0
        with tour.page.context.expect_page() as opened:
            tour.page.get_by_role("link", name="a chapter of s3mor").click()
        expect(opened.value).to_have_url(f"{served[0]}notebooks/tour.html")
        opened.value.close()

    def test_an_edit_gives_the_number_that_it_gives_natively(self, tour):
        before = tour.cells
        code = [n for n, cell in enumerate(before) if cell.cell_type == "code"][1:]
        edited = next(n for n in code if OLD in before[n].source.splitlines())
        line = before[edited].source.splitlines().index(OLD)
        tour.page.locator(".jp-Cell").nth(edited).locator(".cm-line").nth(line).click()
        tour.page.keyboard.press("End")
        tour.page.keyboard.press("Shift+Home")
        tour.page.keyboard.type(NEW)
        assert NEW in tour.cells[edited].source.splitlines()

        for number in code[code.index(edited) :]:
            tour.run(number)
            if (shown := text_of(tour.cells[number])) != text_of(before[number]):
                break
        else:
            pytest.fail("the edit changed no output")
        sources = [tour.cells[n].source for n in code if n <= number]
        assert re.search(r"\d\.\d", "".join(shown))
        assert shown == text_of(natively(sources))

    def test_every_algorithm_shows_the_same_slates(self, tour):
        source = """
import json, s3mor
from s3mor.experiments import ALGORITHMS, Setting
stream = s3mor.data.load("movielens").stream(0, 5, 0)
slates = json.dumps({
    f"{name}, {exact}": [
        [int(position) for position in slate]
        for slate in s3mor.run(make(Setting(k=3, visits=5, delta=5, exact=exact)), stream).slates
    ]
    for name, make in ALGORITHMS.items()
    for exact in (False, True)
})"""
        exec(source, native := {})
        there = json.loads(tour.evaluate(f"{source}\nprint(slates)"))
        assert there == json.loads(native["slates"])
        assert len(there) == 2 * len(ALGORITHMS) and all(map(any, there.values()))
        assert tour.evaluate("print(s3mor.jit.COMPILED)") == "False\n"

    def test_a_failed_check_is_only_a_note(self, tour):
        source = "from s3mor_book.notes import expect; expect(False); print('on')"
        assert tour.evaluate(source) == "on\n"

    def test_an_uploaded_workbook_parquet_or_json_file_is_read(self, tour, tmp_path):
        log = pd.DataFrame({"id": ["derby", "café"], "topics": ["a", "b|c"], "p": [0.3, 0.9]})
        log["visit"] = [0, 1]
        log.to_excel(tmp_path / "log.xlsx", index=False)
        log.to_json(tmp_path / "log.json", orient="records", lines=True)
        log.to_parquet(tmp_path / "log.parquet")
        for name in "log.xlsx", "log.json", "log.parquet":
            upload(tour, tmp_path / name)
            source = f"print(*s3mor.read_stream({name!r}).ids)"
            if name == "log.parquet":
                with pytest.raises(RuntimeError, match="run `import pyarrow` in a cell"):
                    tour.evaluate(source)
                tour.evaluate("import pyarrow")
            assert tour.evaluate(source) == "derby café\n"
        tour.evaluate("!s3mor compare log.json --table table.json")
        assert (
            tour.evaluate("import json; print('rows' in json.load(open('table.json')))") == "True\n"
        )
        assert "seed" in tour.evaluate("print(open('results/provenance.json').read())")

    def test_the_stored_rows_and_the_films_terms_are_there(self, tour):
        rows = (ROOT / "notebooks/results/k.csv").read_text("utf-8").count("\n") - 1
        count = "import pandas; print(len(pandas.read_csv('results/k.csv')))"
        assert tour.evaluate(count) == f"{rows}\n"
        for place in "/data/movielens", ".":
            assert "GroupLens" in tour.evaluate(f"print(open('{place}/{lite.TERMS.name}').read())")

    def test_the_command_runs_on_an_uploaded_file(self, tour, tmp_path):
        log = tmp_path / "mine.csv"
        log.write_text("id,topics,p,visit\nderby,sport,0.3,no\ncafé,art|film,0.9,yes\n", "utf-16")
        upload(tour, log)
        assert "LMGreedy" in tour.evaluate("!s3mor compare mine.csv --slates slates.csv")
        assert main(["compare", str(log), "--slates", str(tmp_path / "slates.csv")]) == 0
        expected = (tmp_path / "slates.csv").read_text("utf-8")
        assert tour.evaluate("print(open('slates.csv').read(), end='')") == expected

    @pytest.mark.usefixtures("with_lite")
    def test_uploaded_tables_are_backtested_and_the_result_can_be_downloaded(
        self, served, tmp_path
    ):
        tables = {
            "articles.csv": ["id,topics,time"]
            + [f"a{i},t{i % 4}|u{i % 3},2024-03-{i:02}T08:00" for i in range(1, 21)],
            "clicks.csv": ["user,time,item"]
            + [f"r{u},2024-03-{i + u:02}T09:00,a{i}" for u in range(4) for i in (5, 9, 15)],
        }
        address, browser = served
        with lab.open_chapter(browser, f"{address}notebooks/own_data.html") as chapter:
            for name, lines in tables.items():
                (tmp_path / name).write_text("\n".join(lines))
                upload(chapter, tmp_path / name)
            for number, cell in enumerate(chapter.cells):
                if cell.cell_type == "code":
                    chapter.run(number)
                    if cell.source.startswith("ITEMS ="):
                        chapter.evaluate('ITEMS, ACTIVITY = "articles.csv", "clicks.csv"')
            assert lab.faults(chapter.cells) == chapter.leftovers() == []
            assert "a1 " in " ".join(text_of(preview_of(chapter, "ITEMS")))
            saved = chapter.page.locator(".jp-DirListing-itemText", has_text="saved-table.csv")
            saved.click(button="right")
            with chapter.page.expect_download() as download:
                chapter.page.get_by_role("menuitem", name="Download", exact=True).click()
            assert set(pd.read_csv(download.value.path()).user) == {"r0", "r1", "r2", "r3"}
            chapter.page.locator(".jp-DirListing-item", has=saved).locator("svg").first.dblclick()
            chapter.page.wait_for_function(f"{lab.PANEL}.context.model.toString().includes('r3')")

    @pytest.mark.usefixtures("with_lite")
    def test_an_early_run_the_arrows_a_reload_and_a_second_chapter(self, served):
        address, browser = served
        with browser.new_page() as page:
            page.on("dialog", lambda dialog: dialog.accept())
            page.goto(f"{address}lite/lab/index.html?path=storm.ipynb")
            page.wait_for_function(
                f"window.jupyterapp && {lab.PANEL}?.content?.widgets?.length > 5"
            )
            page.evaluate("void jupyterapp.commands.execute('runmenu:run-all')")
            last_code = f"[...{lab.PANEL}.model.cells].findLast(cell => cell.type == 'code')"
            page.wait_for_function(f"{last_code}.executionCount", timeout=300_000)
            chapter = lab.Lab(page, [])
            assert lab.blemishes(chapter.cells) == [] and page.locator(".jp-Dialog").count() == 0

            steps = page.locator(".storm-steps").first
            steps.locator(".storm-next").click()
            page.keyboard.press("ArrowRight")
            expect(steps.locator(".storm-step")).to_contain_text("Step 3 ")
            expect(steps).to_be_in_viewport()

            chapter.evaluate("# my own cell")
            page.wait_for_function(f"!{lab.PANEL}.model.dirty")
            page.reload()
            expect(page.get_by_text("# my own cell")).to_be_attached(timeout=60_000)

            page.locator(".jp-DirListing-itemText", has_text="problem.ipynb").dblclick()
            page.wait_for_url("**/index.html?path=problem.ipynb")
            expect(page.locator(".jp-NotebookPanel")).to_have_count(1, timeout=60_000)
            page.go_back()
            page.wait_for_url("**/index.html?path=storm.ipynb")
            expect(page.get_by_text("# my own cell")).to_be_attached(timeout=60_000)
            page.wait_for_timeout(1000)  # for a second chapter to take its place, wrongly
            assert page.url.endswith("?path=storm.ipynb")
