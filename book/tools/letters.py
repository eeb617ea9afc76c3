"""A Sphinx extension that turns the book's "Theorem 3.2" into "Theorem 3B".

The paper has a Theorem 3.2 of its own. With a letter, ours cannot be mistaken for it.
"""

from string import ascii_uppercase

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx_proof.nodes import NODE_TYPES


def use_letters(app: Sphinx, env: BuildEnvironment) -> list[str]:
    for kinds in env.toc_fignumbers.values():
        for kind in kinds.keys() & NODE_TYPES.keys():
            for label, (*chapter, place) in kinds[kind].items():
                kinds[kind][label] = ("".join(map(str, chapter)) + ascii_uppercase[place - 1],)
    return []


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("env-get-updated", use_letters, priority=900)  # after Sphinx has numbered them
    return {"parallel_read_safe": True}
