"""Each public call has a docstring with an example, and every example prints what it says."""

import ast
import doctest
import inspect
import re
import shutil
from functools import cached_property
from importlib import import_module

import pytest

import chartwood
from support import DOCTEST_FLAGS, ROOT, SOURCES, module_of

MAY_HAVE_A_DOCSTRING = ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef
IMPORTS_CHARTWOOD = re.compile(r">>> (import .*chartwood|from chartwood)")


def docstrings_with_examples():
    """They are taken from the source, because doctest's own finder passes over cached properties."""
    for path in SOURCES:
        text = path.read_text("utf-8")
        if ">>>" not in text:
            continue
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, MAY_HAVE_A_DOCSTRING) and ">>>" in (ast.get_docstring(node) or ""):
                name = f"{path.relative_to(ROOT).as_posix()}:{getattr(node, 'name', 'module')}"
                yield pytest.param(path, ast.get_docstring(node), id=name)


@pytest.mark.parametrize(("path", "docstring"), list(docstrings_with_examples()))
def test_an_example_runs_on_its_own(path, docstring, tmp_path, monkeypatch):
    """It runs in a folder that holds only examples/.

    An example that imports chartwood, as each public one must, starts with no names. Any other is for
    the readers of its module, and has that module's names.
    """
    names = {} if IMPORTS_CHARTWOOD.search(docstring) else dict(vars(import_module(module_of(path))))
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(docstring, names, path.stem, str(path), 0)
    results = doctest.DocTestRunner(optionflags=DOCTEST_FLAGS, verbose=False).run(test, out=pytest.fail)
    assert results.attempted > 0


MADE_BY_USERS = (chartwood.Parser, chartwood.Tree)  # the other classes' constructors are not public


def public_calls():
    """Each public function and class, and each method and property that its class does not describe."""
    for name in chartwood.__all__:
        thing = getattr(chartwood, name)
        yield pytest.param(thing, id=name)
        if not inspect.isclass(thing):
            continue
        for member_name in vars(thing):
            member = getattr(thing, member_name)
            is_code = inspect.isroutine(member) or isinstance(member, property | cached_property)
            is_listed_as_attribute = re.search(rf"^ +{member_name} \(.*\): ", thing.__doc__, re.MULTILINE)
            if is_code and not member_name.startswith("_") and not is_listed_as_attribute:
                yield pytest.param(member, id=f"{name}.{member_name}")


def missing_parts(thing):
    """Name what the docstring of a public call lacks."""
    docstring = thing.__doc__ or ""
    missing = []
    if not IMPORTS_CHARTWOOD.search(docstring):
        missing.append("an example")
    if inspect.isfunction(thing) or thing in MADE_BY_USERS:
        for argument in inspect.signature(thing).parameters:
            if argument != "self" and not re.search(rf"^ +{argument}( \(.*\))?: ", docstring, re.MULTILINE):
                missing.append(argument)
    has_result = inspect.isfunction(thing) and thing.__annotations__.get("return") not in (None, "None")
    if has_result and not re.search("Returns:|Yields:", docstring):
        missing.append("its result")
    return missing


def test_what_a_docstring_lacks_is_seen():
    def add(first, second) -> int:
        """Add the second to the first.

        Args:
            first: A number.
        """

    assert missing_parts(add) == ["an example", "second", "its result"]


@pytest.mark.parametrize("thing", list(public_calls()))
def test_a_public_call_has_its_arguments_its_result_and_an_example(thing):
    assert missing_parts(thing) == []


def test_the_reference_has_every_public_name():
    pages = "".join(page.read_text("utf-8") for page in (ROOT / "docs" / "reference").glob("*.md"))
    assert set(re.findall(r"^::: chartwood\.(\w+)$", pages, re.MULTILINE)) == set(chartwood.__all__)
