"""The built book, in a headless browser on loopback."""

import io
import pydoc
import re
import shlex
import subprocess
import sys
from urllib.parse import quote, unquote, urljoin, urlsplit

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from PIL import Image
from playwright.sync_api import expect

from book.tools import ROOT, pages, pdf, site
from book.tools.toc import CHAPTERS, PAGES

pytestmark = pytest.mark.skipif(site.find_browser() is None, reason=site.NO_BROWSER)

FAULTS = r"""async () => {
  document.querySelectorAll("details").forEach(fold => fold.open = true);
  await window.MathJax?.startup?.promise;
  const all = selector => [...document.querySelectorAll(selector)];
  const prose = document.querySelector("article").cloneNode(true);
  prose.querySelectorAll("pre, code, script, style, .s3mor-table, mjx-container")
    .forEach(node => node.remove());
  const markup = /.{0,30}(\$|\\[a-z(]|\{(ref|cite|prf|numref|eq)[:}]|:::).{0,30}/g;
  for (const _ of "123") await new Promise(requestAnimationFrame); // for book.js to see the folds
  const lost = all("article .scrolls table").filter(table => {
    const box = table.closest(".scrolls"), frame = box.getBoundingClientRect();
    if (box.scrollWidth <= box.clientWidth + 2) return false;
    box.scrollLeft = box.scrollWidth;
    const names = table.querySelectorAll("tbody tr > :is(th, :first-child):not([colspan])");
    return [...names].map(cell => cell.getBoundingClientRect())
      .some(name => name.left < frame.left - 1 || name.right > frame.right - 70);
  });
  const width = document.documentElement.scrollWidth;
  return {
    untypeset: all("article .math:not(:has(mjx-container))").map(m => m.textContent),
    badMaths: all("mjx-merror, mjx-mtext[style*=red]").map(m => m.closest(".math").textContent),
    rawMarkup: prose.textContent.match(markup) ?? [],
    images: all("article img")
      .filter(i => !i.naturalWidth || !i.alt || i.alt.endsWith(".png")).map(i => i.src),
    overflow: width > innerWidth ? [width] : [],
    rowNamesLost: lost.map(table => table.innerText.slice(0, 60)),
  };
}"""
TABLES = r"""async () => {
  document.querySelectorAll("details").forEach(fold => fold.open = true);
  await window.MathJax?.startup?.promise;
  await new Promise(resolve => setTimeout(resolve, 500));
  return [...document.querySelectorAll("article .scrolls")].map(box => {
    const broken = [], texts = document.createTreeWalker(box, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      for (const number of texts.currentNode.data.matchAll(/\d[\d.,]*\d/g)) {
        const range = new Range();
        range.setStart(texts.currentNode, number.index);
        range.setEnd(texts.currentNode, number.index + number[0].length);
        if (range.getClientRects().length > 1) broken.push(number[0]);
      }
    }
    return {
      wide: box.scrollWidth > box.clientWidth + 2,
      cue: box.previousElementSibling.checkVisibility(),
      fades: getComputedStyle(box).maskImage !== "none",
      broken,
    };
  });
}"""


@pytest.fixture
def visit(served):
    """Open pages at a phone's width. The test fails on any error or request to another host."""
    address, browser = served
    page, trouble = browser.new_page(viewport={"width": 390, "height": 800}), []

    def block(route):
        trouble.append(f"left the site: {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith(address), block)
    page.on(
        "console", lambda note: note.type == "error" and trouble.append((note.text, note.location))
    )
    page.on("pageerror", lambda error: trouble.append(str(error)))

    def open_page(path):
        page.goto(address + path)
        return page

    yield open_page
    page.close()
    assert trouble == []


@pytest.mark.parametrize("name", PAGES)
def test_page_is_typeset_whole_and_fits_a_phone(visit, name):
    faults = visit(f"{name}.html").evaluate(FAULTS)
    assert {kind: found for kind, found in faults.items() if found} == {}


def test_no_internal_link_is_broken(folder):
    soups = {
        f"{name}.html": BeautifulSoup((folder / f"{name}.html").read_bytes(), "html.parser")
        for name in PAGES
    }
    anchors = {path: {tag["id"] for tag in soup.select("[id]")} for path, soup in soups.items()}
    broken = set()
    for path, soup in soups.items():
        for link in soup.select("a[href]"):
            target = urlsplit(urljoin(path, link["href"]))
            if target.scheme or target.path.startswith("lite/"):  # test_lite.py follows those
                continue
            known = anchors.get(target.path)
            missing = known and target.fragment and unquote(target.fragment) not in known
            if missing or not (folder / target.path).is_file():
                broken.add((path, link["href"]))
    assert broken == set()


def test_buttons_follow_the_repository_setting(folder):
    url = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))["repository"]["url"]
    for name in PAGES:
        soup = BeautifulSoup((folder / f"{name}.html").read_bytes(), "html.parser")
        links = [link["href"] for link in soup.select(".article-header-buttons a[href]")]
        notebooks = [link for link in links if link.endswith(f"{name}.ipynb")]
        outside = [link for link in links if link.startswith("http")]
        assert all(url and url.removeprefix("https://github.com") in link for link in outside)
        if name.startswith("notebooks/"):  # download, and with an address Binder and Colab too
            assert len(notebooks) == (3 if url else 1)
            assert not url or any(link.endswith(f"/blob/colab/{name}.ipynb") for link in outside)
        else:
            assert outside == ([url] if url else [])


def test_each_chapter_has_the_run_button_and_loads_nothing_for_it(visit, folder):
    for name in PAGES:
        soup = BeautifulSoup((folder / f"{name}.html").read_bytes(), "html.parser")
        links = [urljoin(name, link["href"]) for link in soup.select(".run-in-browser a")]
        notebook = name.removeprefix("notebooks/")
        assert links == [f"lite/lab/index.html?path={notebook}.ipynb"] * (name in CHAPTERS)
    page = visit("notebooks/tour.html")
    loaded = page.evaluate("performance.getEntriesByType('resource').map(entry => entry.name)")
    assert loaded and not any("/lite/" in url for url in loaded)


@pytest.mark.parametrize(
    "query, place",
    [
        ("Storm", "notebooks/storm.html"),
        ("Storm++", "notebooks/stormplusplus.html"),
        ("Sieve++", "notebooks/baselines.html"),
        ("Ladder++", "notebooks/ladder.html"),
    ],
)
def test_search_puts_an_algorithms_chapter_first(visit, query, place):
    page = visit(f"search.html?q={quote(query)}")
    expect(page.locator(".search-summary")).to_contain_text("finished", timeout=30_000)
    page.wait_for_load_state("networkidle")
    first = page.locator("#search-results li a").first
    assert first.get_attribute("href").startswith(place)
    snippets = page.locator("#search-results .context").all_inner_texts()
    assert snippets and not any(re.search(r"\.ipynb \.pdf|Show the numbers", s) for s in snippets)


@pytest.mark.parametrize(
    "query, row",
    [
        ("Fig. 3", "Figure 3"),
        ("figure 4b", "Figure 4"),
        ("Table 2", "Table 2"),
        ("Thm 3.1", "Theorem 3.1"),
        ("lemma C.3", "Lemmas C.2, C.3"),
        ("Q2", "Q2"),
        ("Section 3.2", "Section 3.2"),
    ],
)
def test_a_search_for_a_part_of_the_paper_lands_on_its_row_of_the_map(visit, query, row):
    page = visit(f"search.html?q={quote(query)}")
    expect(page.locator(".search-summary")).to_contain_text("finished", timeout=30_000)
    page.wait_for_load_state("networkidle")
    page.locator("#search-results li a").first.click()
    expect(page.locator("tr.sought td").first).to_contain_text(row)
    expect(page.locator("tr.sought")).to_be_in_viewport()


@pytest.mark.parametrize("kind", [".proof.theorem", "figure"])
def test_a_search_for_a_number_of_the_book_lands_there(visit, kind):
    part = visit("notebooks/storm.html").locator(f"article {kind}").first
    number, label = part.locator(".caption-number").inner_text(), part.get_attribute("id")
    first = visit(f"search.html?q={quote(number)}").locator("#search-results li a").first
    expect(first).to_have_attribute("href", f"notebooks/storm.html#{label}", timeout=30_000)


def test_the_map_is_not_offered_for_a_part_that_it_lacks(visit):
    page = visit("search.html?q=Theorem+9.9")
    expect(page.locator(".search-summary")).not_to_be_empty(timeout=30_000)
    assert page.locator("#search-results a[href*='#paper-']").count() == 0


def test_a_link_opens_the_fold_that_it_lands_on(visit):
    page = visit("book/notation.html")
    page.locator("a[href$='#stormplusplus-two-lemmas']").click()
    expect(page.locator("details#stormplusplus-two-lemmas")).to_have_attribute("open", "")


def test_the_contents_drawer_closes_on_a_choice(visit):
    page = visit("notebooks/storm.html")
    page.locator(".secondary-toggle").first.click()
    page.locator("#pst-secondary-sidebar-modal a").nth(2).click()
    expect(page.locator("#pst-secondary-sidebar-modal")).to_be_hidden()


def test_a_dark_page_prints_light_with_its_arguments_unfolded(visit):
    page = visit("notebooks/stormplusplus.html")
    state = """() => [
      getComputedStyle(document.querySelector("article p")).color,
      [...document.querySelectorAll("details.sd-dropdown")].every(fold => fold.open),
    ]"""
    light, _ = page.evaluate(state)
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    dark = page.evaluate(state)
    page.evaluate(f"addEventListener('beforeprint', () => window.printed = ({state})())")
    page.pdf(page_ranges="1")
    assert page.evaluate("printed") == [light, True] != dark == page.evaluate(state)


@pytest.mark.parametrize("name, label", [("guarantees", "complexity"), ("figures", "table-2")])
def test_the_papers_tables_fit_a_phone(visit, name, label):
    page = visit(f"notebooks/{name}.html")
    page.evaluate("window.MathJax?.startup?.promise")
    box = page.locator(f"section:is(#{label}, :has(> #{label})) .scrolls:has(table)").first
    assert box.is_visible() and box.evaluate("box => box.scrollWidth - box.clientWidth") <= 2


def copied(page, selector):
    """Press the copy buttons of each element that matches, and return the text of each."""
    press = """boxes => {
      let text;
      document.execCommand = () => text.push(document.querySelector("body > textarea").value);
      return boxes.map(box => {
        text = [];
        box.querySelectorAll(".copybtn").forEach(button => button.click());
        return text.join("\\n");
      }).filter(Boolean);
    }"""
    return page.locator(selector).evaluate_all(press)


def test_the_copy_button_gives_commands_without_prompt_or_output(visit):
    commands = [
        line
        for name in ("book/files", "notebooks/own_data")
        for text in copied(visit(f"{name}.html"), ".highlight-console, .cell_output")
        for line in text.replace("\\\n", " ").splitlines()
    ]
    assert {shlex.split(line)[0] for line in commands if line.strip()} == {"s3mor"}


def test_the_copy_button_gives_examples_that_run(visit, tmp_path):
    """But for those that doctest skips, such as a download, and those that show an error."""
    page = visit("book/api.html")
    names = page.locator("dt[id]:has(+ dd > .doctest)").evaluate_all("all => all.map(dt => dt.id)")
    runs = [n for n in names if not re.search("SKIP|Traceback", pydoc.getdoc(pydoc.locate(n)))]
    examples = ["\n".join(copied(page, f"dt[id='{name}'] + dd > .doctest")) for name in runs]
    assert len(examples) > 10 and all(examples)
    script = f"for example in {examples!r}:\n    print(example)\n    exec(example, {{}})"
    done = subprocess.run(
        [sys.executable], input=script.encode(), cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, (done.stdout[-600:] + done.stderr).decode()


def test_a_figure_opens_at_its_full_size(visit):
    page = visit("notebooks/storm.html")
    figure, large = page.locator("article figure img").first, page.locator(".full-size img")
    figure.click()
    expect(large).to_be_visible()
    assert large.bounding_box()["width"] == figure.evaluate("image => image.naturalWidth") > 390
    page.get_by_role("button", name="Close", exact=True).click()
    expect(large).to_be_hidden()


def test_wide_tables_say_that_they_scroll_and_break_no_number(visit):
    wide = 0
    for name in "scoreboard", "figures", "guarantees":
        found = visit(f"notebooks/{name}.html").evaluate(TABLES)
        assert all(table["wide"] == table["cue"] == table["fades"] for table in found)
        assert [number for table in found for number in table["broken"]] == []
        wide += sum(table["wide"] for table in found)
    assert wide


def test_in_the_dark_a_figure_has_the_ground_of_the_page(visit):
    page = visit("notebooks/storm.html")
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    shot = page.locator("article figure img").first.screenshot(animations="disabled")
    picture = Image.open(io.BytesIO(shot)).convert("RGB")
    ground = page.evaluate("getComputedStyle(document.body).backgroundColor")
    assert f"rgb{picture.getpixel((2, 2))}" == ground
    assert max(picture.convert("L").getextrema()) > 180  # its ink is light


def test_the_pdf_prints_solutions_and_folded_figures(visit):
    def fold(tags, label, inside):
        summary = f"<summary><p>{label}</p><p>Hide</p></summary>"
        return f'<div class="cell {tags}"><details>{summary}{inside}</details></div>'

    code, numbers = '<p class="cell_input">code</p>', '<p class="cell_output">1.5</p>'
    figure = '<div class="cell_output"><figure>grid</figure></div>'
    page = visit("notebooks/storm.html")
    page.set_content(
        fold("tag_hide-input", "Draw the run", code)
        + fold("tag_hide-output", "Show the numbers", numbers)
        + fold("tag_hide-cell tag_setup", "The stored rows", code + numbers)
        + fold("tag_hide-cell", "Solution", code + numbers)
        + fold("tag_hide-cell", "Full grid", code + figure)
    )
    page.evaluate(pdf.FOLDS)
    assert page.inner_text("body").split() == ["Solution", "code", "1.5", "Full", "grid", "grid"]


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_fold_is_labelled_with_its_cells_title(folder, chapter):
    cells = nbformat.read(ROOT / f"{chapter}.ipynb", 4).cells
    soup = BeautifulSoup((folder / f"{chapter}.html").read_bytes(), "html.parser")
    for number, cell in enumerate(cells):
        tags = set(cell.metadata.get("tags", []))
        if tags & pages.FOLDED:
            labels = {
                label.get_text() for label in soup.select(f".cell-{number} > .hide > summary p")
            }
            assert labels or not tags & {"hide-input", "hide-cell"}
            assert labels <= {cell.source.splitlines()[0].removeprefix("# ")}


def test_the_step_through_steps(visit):
    steps = visit("notebooks/storm.html").locator(".storm-steps")
    counter = steps.locator(".storm-step")
    first = counter.inner_text()
    steps.focus()
    steps.press("ArrowRight")
    expect(counter).not_to_have_text(first)
    steps.locator(".storm-previous").click()
    expect(counter).to_have_text(first)
