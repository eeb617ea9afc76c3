"""A figure of many panels, in two layouts: as it is printed, and two across for a phone."""

import base64
import io
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from s3mor.plots.curves import PrintableFigure
from s3mor.plots.style import STYLES

Panel = Callable[[Axes], None]

PRINT_WIDTH, PHONE_WIDTH, PANEL_HEIGHT = 8.4, 4.9, 2.7  # inches
# Lines that lie close together differ in their dashes too.
DASHES = {"Storm(T)": (0, (4, 1.5)), "Storm(T′)": (0, (1, 1.2)), "Preemption": (0, (5, 1, 1, 1))}


def line_look(algorithm: str) -> dict[str, Any]:
    colour, marker = STYLES[algorithm]
    return {
        "color": colour,
        "marker": marker,
        "linestyle": DASHES.get(algorithm, "-"),
        "linewidth": 1.6,
        "markersize": 5.5,
        "markeredgewidth": 0,
        "zorder": 2.1 if algorithm in DASHES else 2,
    }


@dataclass(frozen=True, repr=False)
class Sheet:
    """Groups of panels, each under a heading, with one legend. A notebook shows it as a picture."""

    name: str
    groups: dict[str, list[Panel]]
    algorithms: Sequence[str]
    across: int = 3

    def draw(self, phone: bool = False) -> Figure:
        across = 2 if phone else self.across
        groups = {heading: panels for heading, panels in self.groups.items() if panels}
        depths = [-(-len(panels) // across) for panels in groups.values()]
        heights = [0.35 + PANEL_HEIGHT * depth for depth in depths]
        legend_height = 0.6 if phone else 0.35
        size = PHONE_WIDTH if phone else PRINT_WIDTH, legend_height + sum(heights)
        figure = PrintableFigure(figsize=size, layout="constrained")
        rows = figure.add_gridspec(1 + len(groups), height_ratios=[legend_height, *heights])
        top, *parts = (figure.add_subfigure(rows[row]) for row in range(rows.nrows))
        keys = [Line2D([], [], **line_look(name)) for name in self.algorithms]
        spacing = {"columnspacing": 1.2, "handlelength": 2.4, "handletextpad": 0.4}
        top.legend(keys, self.algorithms, loc="center", ncols=3 if phone else 6, **spacing)
        for part, depth, (heading, panels) in zip(parts, depths, groups.items(), strict=True):
            part.suptitle(heading, x=0.01, ha="left", size=11, weight="bold")
            grid = part.add_gridspec(depth, across)
            for place, panel in enumerate(panels):
                panel(part.add_subplot(grid[place]))
        return figure

    def __repr__(self) -> str:
        return f"<{self.name}>"

    def _repr_png_(self) -> tuple[bytes, dict[str, str]]:
        """Return the printed layout. The book's pages take the other from the metadata."""
        if sys.platform == "emscripten":
            return _png(self.draw()), {}
        return _png(self.draw()), {"phone": base64.b64encode(_png(self.draw(phone=True))).decode()}


def _png(figure: Figure) -> bytes:
    """Return the figure with a palette, which makes the file a third as large."""
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", dpi=140)
    Image.open(full).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(small, "png")
    return small.getvalue()
