"""A step-through: every step is written as HTML, and a script shows one at a time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from typing import Literal

Kind = Literal["yes", "no", "frozen"]  # a row that changed, one that did not, one that cannot


@dataclass(frozen=True)
class Frame:
    """One step: its label in the strip, what happens, and its rows. All are HTML."""

    label: str
    title: str
    rows: Sequence[str]


class Stepper:
    """The frames of the algorithm `name` as a notebook's output, with a strip and controls.

    In print, and without scripts, the step numbered `still` (from 1) is all that shows.
    """

    def __init__(self, name: str, frames: Sequence[Frame], still: int = 1) -> None:
        if not 1 <= still <= len(frames):
            raise ValueError(f"still must be a step from 1 to {len(frames)}, not {still}")
        self._name, self._frames, self._still = name, frames, still

    def __repr__(self) -> str:
        return f"<{self._name} in {len(self._frames)} steps>"

    def _repr_html_(self) -> str:
        page = "\n".join(
            f'<div class="storm-frame{" storm-still" if number == self._still else ""}">'
            f'{self._strip(number)}<div class="storm-title">{frame.title}</div>'
            f"{''.join(frame.rows)}</div>"
            for number, frame in enumerate(self._frames, 1)
        )
        style, script = (
            files("s3mor_book").joinpath(name).read_text("utf-8")
            for name in ["steps.css", "steps.js"]
        )
        label = escape(f"Steps of {self._name}")
        return f"""<style>{style}</style>
<div class="storm-steps tex2jax_ignore mathjax_ignore" role="group" aria-label="{label}">
<div class="storm-controls">
<button type="button" class="storm-previous">← Previous</button>
<span class="storm-step" role="status">Step {self._still} of {len(self._frames)}</span>
<button type="button" class="storm-next">Next →</button>
</div>
<div class="storm-frames">{page}</div>
</div>
<script>{script}</script>"""

    def _strip(self, now: int) -> str:
        """Return the whole stream in one line, with the current step marked."""
        labels = []
        for number, frame in enumerate(self._frames, 1):
            when = "past" if number < now else "now" if number == now else "future"
            labels.append(f'<span class="storm-{when}">{frame.label}</span>')
        return f'<div class="storm-strip" aria-hidden="true">{"".join(labels)}</div>'


def row(kind: Kind, name: str, verdict: str, entries: Iterable[str]) -> str:
    """Return a row of a frame: its name, what happened to it, and what it holds."""
    return (
        f'<div class="storm-row storm-{kind}"><b>{name}</b><span>{verdict}</span>'
        f"<span>{''.join(entries)}</span></div>"
    )


def entry(name: str, note: str, new: bool = False) -> str:
    """Return something that a row holds, with a note below its name."""
    classes = "storm-copy storm-new" if new else "storm-copy"
    return f'<span class="{classes}"><span>{name}</span><br>{note}</span>'


def text(value: object) -> str:
    """Return `value` as HTML that stays plain text."""
    # Jupyter looks for maths before it reads the classes, so each dollar sign stands alone.
    return escape(str(value)).replace("$", "<span>$</span>")
