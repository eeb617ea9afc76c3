"""No imports run in a circle, not even those inside functions."""

import ast
import importlib
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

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


def test_no_kernel_calls_one_of_another_file():
    """numba's cache would miss an edit to the kernel that is called."""
    numba = pytest.importorskip("numba")
    compiled = numba.core.dispatcher.Dispatcher
    modules = [importlib.import_module(name) for name in MODULES if name != "s3mor.__main__"]
    kernels = {f for module in modules for f in vars(module).values() if isinstance(f, compiled)}
    assert kernels
    for kernel in kernels:
        for name in kernel.py_func.__code__.co_names:
            used = kernel.py_func.__globals__.get(name)
            if isinstance(used, compiled) or getattr(used, "__name__", "").startswith("s3mor"):
                assert getattr(used, "__module__", None) == kernel.__module__, (kernel, name)
