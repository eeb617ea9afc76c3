"""No imports run in a circle, not even those inside functions."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import s3mor

PACKAGE = Path(s3mor.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield submodule if submodule in MODULES else node.module


def test_the_modules_can_be_put_in_an_order():
    graph = {name: set(imported_by(path)) & MODULES.keys() for name, path in MODULES.items()}
    assert set(TopologicalSorter(graph).static_order()) == set(MODULES)


def test_the_library_never_imports_the_chapters_decoration():
    imported = {module for path in MODULES.values() for module in imported_by(path)}
    assert not {module for module in imported if module.startswith(("s3mor_book", "book"))}
