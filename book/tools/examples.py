"""A Sphinx extension that puts the imports before each example of the API, so that a copy runs.

Under doctest an example has all the names of its module, and a reader has none of them.
"""

import ast
import doctest
import importlib
import inspect
from typing import Any

from sphinx.application import Sphinx

PUBLIC = ["s3mor", "s3mor.theory", "s3mor.data", "s3mor.experiments", "s3mor.plots"]


def free_names(code: str) -> set[str]:
    used, defined = set(), set()
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Name):
            (used if isinstance(node.ctx, ast.Load) else defined).add(node.id)
        elif isinstance(node, ast.alias):
            defined.add(node.asname or node.name)
        elif isinstance(node, ast.ClassDef | ast.FunctionDef):
            defined.add(node.name)
        elif isinstance(node, ast.arg):
            defined.add(node.arg)
    return used - defined


def imports(names: set[str], module: Any) -> list[str]:
    """Return the lines that import these names of `module`, each from its public place."""
    lines, homes = [], {}
    for name in sorted(names & vars(module).keys()):
        value = getattr(module, name)
        if inspect.ismodule(value):
            lines.append(f"import {value.__name__}" + f" as {name}" * (name != value.__name__))
            continue
        public = (home for home in PUBLIC if name in importlib.import_module(home).__all__)
        homes.setdefault(next(public, getattr(value, "__module__", module.__name__)), []).append(
            name
        )
    return lines + [f"from {home} import {', '.join(own)}" for home, own in sorted(homes.items())]


def add_imports(
    app: Sphinx, what: str, name: str, documented: Any, options: Any, lines: list[str]
) -> None:
    examples = doctest.DocTestParser().get_examples("\n".join(lines))
    if examples and (module := inspect.getmodule(getattr(documented, "fget", documented))):
        first, code = examples[0], "".join(example.source for example in examples)
        needed = imports(free_names(code), module)
        lines[first.lineno : first.lineno] = [f"{' ' * first.indent}>>> {line}" for line in needed]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("autodoc-process-docstring", add_imports)
    return {"parallel_read_safe": True}
