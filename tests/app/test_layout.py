"""Imports run downwards, between files as well as folders, and no folder is crowded."""

import ast
import re
import subprocess
import sys
from collections import Counter
from pathlib import PurePosixPath

import networkx as nx

from support import LAYERS, ROOT, SOURCES, VIKING, module_of, program, require

MOST_FILES = 20  # side by side in one folder
# The rooms of forest/, from the bottom up. A room may import from those of its own level and below.
FOREST_ROOMS = {"tree": 0, "features": 0, "passes": 1, "explain": 2, "export": 3}
# Libraries that are slow to import.
HEAVY = {
    "graphviz",
    "multiprocessing",
    "networkx",
    "nltk",
    "numba",
    "numpy",
    "pygraphviz",
    "rich.console",
    "uvicorn",
}
# Modules that bring many of our own with them, and that a parse does not need.
LARGE_PARTS = {
    "chartwood.parser.grammar.any_notation",
    "chartwood.parser.grammar.editing.changes",
    "chartwood.parser.grammar.formats.writing",
    "chartwood.parser.assessor",
    "chartwood.treebank.reader",
}


PATHS = {module_of(path): path for path in SOURCES}
CODE = {name: ast.parse(path.read_text("utf-8")) for name, path in PATHS.items()}


def imported(code):
    """The modules of all imports in `code`, also those in functions and under TYPE_CHECKING."""
    for node in ast.walk(code):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            whole = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in PATHS else node.module for name in whole)


IMPORTS = nx.DiGraph((name, target) for name, code in CODE.items() for target in imported(code))
IMPORTS.add_nodes_from(PATHS)
OURS = IMPORTS.subgraph(PATHS)


def test_hidden_imports_are_seen():
    code = "if TYPE_CHECKING:\n  import a\ndef f():\n  from chartwood.forest import tree, Thing"
    assert set(imported(ast.parse(code))) == {"a", "chartwood.forest.tree", "chartwood.forest"}
    assert OURS.has_edge("chartwood.forest.packed", "chartwood.forest.graph")


def test_no_files_import_each_other_in_a_circle():
    assert next(nx.simple_cycles(OURS), None) is None


def test_layers_import_downwards():
    level = {name: LAYERS.index(path.relative_to(ROOT).parts[0]) for name, path in PATHS.items()}
    assert [(upper, lower) for upper, lower in OURS.edges if level[upper] < level[lower]] == []


def test_the_parsers_folders_import_downwards():
    folder = {name: path.relative_to(ROOT).parent.parts[:2] for name, path in PATHS.items()}
    folders = nx.DiGraph((folder[a], folder[b]) for a, b in OURS.edges if folder[a] != folder[b])
    assert next(nx.simple_cycles(folders.subgraph(f for f in folders if f[0] == "parser")), None) is None


def test_the_forests_rooms_import_downwards():
    room = {
        name: path.relative_to(ROOT).parts[1]
        for name, path in PATHS.items()
        if ROOT / "forest" in path.parent.parents
    }
    assert set(room.values()) == set(FOREST_ROOMS)
    upward = [
        (importer, target)
        for importer in room
        for target in nx.descendants(OURS, importer)  # also by way of the files directly in forest/
        if target in room and FOREST_ROOMS[room[importer]] < FOREST_ROOMS[room[target]]
    ]
    assert upward == []


def test_no_folder_is_crowded():
    require((ROOT / ".git").exists(), "a git clone")
    listing = subprocess.check_output([program("git"), "ls-files", "-z"], cwd=ROOT).decode()
    files = Counter(str(PurePosixPath(name).parent) for name in listing.split("\0") if name)
    assert files["docs"] > 0
    assert {folder: count for folder, count in files.items() if count > MOST_FILES} == {}


def test_an_import_is_inside_a_function_only_to_keep_start_up_quick():
    """What it names is left out of a small parse, and would bring a slow library or a large part with it."""
    code = f"import sys; from chartwood.cli.main import run; run(['parse', {VIKING!r}]); print(*sys.modules)"
    at_start = set(subprocess.check_output([sys.executable, "-c", code]).decode().splitlines()[-1].split())
    assert "chartwood.forest.passes.kbest" in at_start
    assert at_start.isdisjoint(HEAVY)
    inside = {
        target
        for code in CODE.values()
        for function in ast.walk(code)
        if isinstance(function, ast.FunctionDef)
        for target in imported(function)
    }
    assert inside & at_start <= {"rich"}  # as in "from rich import box"
    assert at_start.isdisjoint(LARGE_PARTS)
    ours = (inside & set(PATHS)) - LARGE_PARTS
    assert [name for name in ours if HEAVY.isdisjoint(nx.descendants(IMPORTS, name))] == []


def test_only_other_libraries_private_fields_are_read():
    lines = [line.strip() for path in PATHS.values() for line in path.read_text("utf-8").splitlines()]
    assert [
        line for line in lines if "noqa: SLF" in line and not re.search(r"(pool|dispatcher)\._", line)
    ] == []


def test_nothing_is_unpickled_or_evaluated():
    for path in PATHS.values():
        assert not re.search(r"(?<![\w.])(eval|exec)\(|allow_pickle=True", path.read_text("utf-8")), path
    loaders = {name for name, target in IMPORTS.edges if target in ("pickle", "marshal", "shelve")}
    assert loaders == {"chartwood.base.compiler.kernel_cache"}  # numba's own form of machine code
