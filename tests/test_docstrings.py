"""The examples in the docstrings run, and print what they say."""

import ast
import doctest
import shutil

import pytest

import chartwood
from support import DOCTEST_FLAGS, ROOT, SOURCES

MAY_HAVE_A_DOCSTRING = ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef


def docstrings_with_examples():
    """They are taken from the source, because doctest's own finder passes over cached properties."""
    for path in SOURCES:
        text = path.read_text("utf-8")
        if ">>>" not in text:
            continue
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, MAY_HAVE_A_DOCSTRING) and ">>>" in (ast.get_docstring(node) or ""):
                name = f"{path.relative_to(ROOT).as_posix()}:{getattr(node, 'name', 'module')}"
                yield pytest.param(name, ast.get_docstring(node), id=name)


@pytest.mark.parametrize(("name", "docstring"), list(docstrings_with_examples()))
def test_an_example_runs_on_its_own(name, docstring, tmp_path, monkeypatch):
    """It is given nothing but the package, in a folder that holds only examples/."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(
        docstring, {"chartwood": chartwood, "Tree": chartwood.Tree}, name, name, 0
    )
    results = doctest.DocTestRunner(optionflags=DOCTEST_FLAGS, verbose=False).run(test, out=pytest.fail)
    assert results.attempted > 0
