"""Work a chapter in the site's JupyterLite, as a reader would. For the tests and the timings."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import nbformat
from playwright.sync_api import Browser, Page

PANEL = "jupyterapp.shell.currentWidget"


class Lab:
    """A notebook that is open in the browser, with its kernel up, and all that it asked for."""

    def __init__(self, page: Page, requests: list[str]) -> None:
        self.page, self.requests = page, requests
        started = f"window.jupyterapp && {PANEL}?.sessionContext?.session?.kernel && true"
        page.wait_for_function(started, timeout=300_000)
        self._wait(f"{PANEL}.sessionContext.session.kernel.info", 300)

    @property
    def cells(self) -> list[nbformat.NotebookNode]:
        return nbformat.reads(self.page.evaluate(f"{PANEL}.model.toString()"), 4).cells

    def select(self, number: int) -> None:
        self.page.evaluate(f"{PANEL}.content.activeCellIndex = {number}")

    def run(self, number: int, seconds: float = 600) -> None:
        self.select(number)
        self._wait("jupyterapp.commands.execute('notebook:run-cell')", seconds)

    def run_all(self, seconds: float = 600) -> None:
        self._wait("jupyterapp.commands.execute('notebook:run-all-cells')", seconds)

    def evaluate(self, source: str) -> str:
        """Run `source` in a new last cell, and return what it printed."""
        cell = {"cell_type": "code", "source": source}
        self.page.evaluate(f"cell => void {PANEL}.model.sharedModel.addCell(cell)", cell)
        self.run(len(self.cells) - 1)
        if errors := faults(self.cells[-1:]):
            raise RuntimeError(errors[0])
        return "".join(output.get("text", "") for output in self.cells[-1].outputs)

    def leftovers(self) -> list[str]:
        """Return the cells that would show more outputs after a reload than they do now."""
        return self.page.evaluate(f"""[...{PANEL}.model.cells]
            .filter(cell => cell.outputs && cell.outputs.length != cell.sharedModel.outputs.length)
            .map(cell => cell.sharedModel.source)""")

    def _wait(self, promise: str, seconds: float) -> None:
        self.page.evaluate(f"window.done = false; void {promise}.finally(() => done = true)")
        self.page.wait_for_function("done", timeout=1000 * seconds, polling=50)


def faults(cells: list[nbformat.NotebookNode]) -> list[str]:
    """Return the errors and the warnings in the outputs of `cells`."""
    texts = [
        output.text if output.output_type == "stream" else "\n".join(output.traceback)
        for cell in cells
        for output in cell.get("outputs", [])
        if output.output_type == "error" or output.get("name") == "stderr"
    ]
    return [re.sub(r"\x1b\[[\d;]*m", "", text) for text in texts]  # without the colours


def blemishes(cells: list[nbformat.NotebookNode]) -> list[str]:
    """Return what an unchanged chapter must never show: faults, notes to the reader, and `nan`."""
    texts = [
        output.get("text") or output.get("data", {}).get("text/plain", "")
        for cell in cells
        for output in cell.get("outputs", [])
    ]
    return faults(cells) + re.findall(r".*(?:\*\*Note\.\*\*|\b(?:nan|NaN)\b).*", "\n".join(texts))


@contextmanager
def open_chapter(browser: Browser, address: str) -> Iterator[Lab]:
    """Click the button on the page at `address`."""
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        requests: list[str] = []
        context.on("request", lambda request: requests.append(request.url))
        page = context.new_page()
        page.goto(address)
        with context.expect_page() as opened:
            page.get_by_role("link", name="Run in your browser").click()
        yield Lab(opened.value, requests)
