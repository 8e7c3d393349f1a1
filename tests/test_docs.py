"""The manual's examples, the labs and the notebook all run, and print what they say."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from support import DOCTEST_FLAGS, ROOT, module

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(console|pycon)\n(.*?)^```", re.DOTALL | re.MULTILINE)
COMMAND = re.compile(
    r"""
    ^\$[ ](.*)\n            # the command, after its prompt
    ((?:(?!\$[ ]).*\n)*)    # what it prints: the lines up to the next prompt
    """,
    re.MULTILINE | re.VERBOSE,
)
OPTIONAL_IMPORT = re.compile(r"^>>> import .*\b(pandas|spacy)\b", re.MULTILINE)
LOCAL_LINK = re.compile(r"\]\((?!https?:)([^)#]+)")


def page_name(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


def run_python(block, names, page):
    """Run a doctest with the names of the page's earlier blocks, and return the names that it leaves."""
    for optional in OPTIONAL_IMPORT.findall(block):
        module(optional)
    test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
    runner = doctest.DocTestRunner(optionflags=DOCTEST_FLAGS, verbose=False)
    assert runner.run(test, clear_globs=False, out=pytest.fail).attempted
    return test.globs


def run_commands(block, cli):
    for command, expected in COMMAND.findall(block):
        program, *arguments = shlex.split(command)
        if program == "cat":
            printed = Path(arguments[0]).read_text("utf-8")
        else:
            code, printed, errors = cli(*arguments)
            assert code < 2 or expected, errors
        assert doctest.OutputChecker().check_output(expected, printed, DOCTEST_FLAGS), f"{command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_examples_and_links(page, cli, tmp_path):
    """`console` blocks are commands with their standard output, and `pycon` blocks are doctests."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    text = page.read_text("utf-8")
    names = {}
    for kind, block in BLOCK.findall(text):
        if kind == "pycon":
            names = run_python(block, names, page)
        else:
            run_commands(block, cli)
    for target in LOCAL_LINK.findall(text):
        assert (page.parent / target).exists()


def test_each_recipe_has_at_most_five_lines():
    text = (ROOT / "docs" / "recipes.md").read_text("utf-8")
    lengths = [len(re.findall(r"^(?:>>>|\.\.\.) ", block, re.MULTILINE)) for _, block in BLOCK.findall(text)]
    assert len(lengths) >= 6
    assert max(lengths) <= 5


LABS = {
    "why_not_my_tree.py": "ranks after: [1, 1]\ncross-entropy: 1.9757 bits a word before, 1.8990 after",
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
    assert LABS[lab.name] in printed.decode().replace("\r\n", "\n")


def test_the_notebook_displays_everything(tmp_path):
    nbformat = module("nbformat")
    nbclient = module("nbclient")
    module("ipykernel")
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        kind
        for cell in notebook.cells
        for output in cell.get("outputs", ())
        for kind in output.get("data", ())
    ]
    assert (shown.count("image/svg+xml"), shown.count("text/html")) == (5, 2)


@pytest.mark.slow
def test_the_forest_picture_says_what_its_script_says(tmp_path):
    pictures = ROOT / "docs" / "pictures"
    subprocess.check_call([sys.executable, pictures / "make_picture.py", tmp_path / "forest.svg"])
    ours, kept = (
        " ".join(ElementTree.parse(folder / "forest.svg").getroot().itertext()).split()
        for folder in (tmp_path, pictures)
    )
    assert "60%" in kept
    assert sorted(ours) == sorted(kept)


def test_the_workbench_picture_is_what_its_script_makes(browser, tmp_path):
    script = [sys.executable, ROOT / "docs" / "pictures" / "make_picture.py", tmp_path / "workbench.png"]
    assert subprocess.check_output(script, text=True) == "3 of 4 pass, 1 changed\n"
    ours, kept = (
        (folder / "workbench.png").read_bytes() for folder in (tmp_path, ROOT / "docs" / "pictures")
    )
    assert ours[:24] == kept[:24]  # the format and the size; fonts differ from machine to machine
