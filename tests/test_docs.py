"""The manual's examples, the labs and the notebook all run, and print what they say."""

import doctest
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT, module

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, cli, tmp_path):
    """`console` blocks are commands with their standard output, and `pycon` blocks are doctests."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    text, names = page.read_text("utf-8"), {}
    for kind, block in re.findall(r"^```(console|pycon)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert (
                doctest.DocTestRunner(optionflags=FLAGS)
                .run(test, clear_globs=False, out=pytest.fail)
                .attempted
            )
            names = test.globs
        for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
            program, *arguments = shlex.split(command)
            if program == "cat":
                printed = Path(arguments[0]).read_text("utf-8")
            else:
                code, printed, errors = cli(*arguments)
                assert code < 2 or expected, errors
            assert doctest.OutputChecker().check_output(expected, printed, FLAGS), f"{command}\n{printed}"
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists()


@pytest.mark.parametrize("name", ["chartwood", "chartwood.forest.tree.tree"])
def test_docstrings(name):
    results = doctest.testmod(module(name))
    assert (results.failed, results.attempted > 0) == (0, True)


LABS = {
    "garden_path.py": "(end)   0.8",
    "em_on_a_toy.py": 'after: "in barns" goes with "mice" 9',
    "editing_the_graph.py": "rescored: 80%",
    "agreement_and_meaning.py": "2 sentences: th",
    "agenda_and_viterbi.py": "by hand: -8.6962, by Chartwood: -8.6962",
    "left_corner_viterbi.py": "log p = -7.6983",
    "indented_tree.py": "(S\n  (NP (Det the) (N student))",
    "cnf_and_cky.py": "by hand: 1.7386e-06, by Chartwood: 1.7386e-06",
    "own_strategy.py": "same trees: True",
}


@pytest.mark.parametrize("lab", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.name)
def test_labs(lab, tmp_path):
    printed = subprocess.check_output(
        [sys.executable, lab], cwd=tmp_path, env=os.environ | {"PYTHONUTF8": "1"}
    )
    assert LABS[lab.name] in printed.decode()


def test_the_notebook_displays_everything(tmp_path):
    nbformat, nbclient, _ = map(module, ["nbformat", "nbclient", "ipykernel"])
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        kind
        for cell in notebook.cells
        for output in cell.get("outputs", ())
        for kind in output.get("data", ())
    ]
    assert (shown.count("image/svg+xml"), shown.count("text/html")) == (4, 2)


def test_the_readme_picture_is_what_its_script_makes(browser, tmp_path):
    script = [sys.executable, ROOT / "docs" / "make_picture.py", tmp_path / "workbench.png"]
    assert subprocess.check_output(script, text=True) == "3 of 4 pass, 1 changed\n"
    ours, kept = ((folder / "workbench.png").read_bytes() for folder in (tmp_path, ROOT / "docs"))
    assert ours[:24] == kept[:24]  # the format and the size; fonts differ from machine to machine
