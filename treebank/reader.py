"""Penn-style brackets, one tree at a time."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, TypeVar

from chartwood.base.errors import InputError, listed, warn
from chartwood.base.files import PathLike, fields, name_of, read_lines
from chartwood.forest.traversal import fold
from chartwood.forest.tree import Tree

ROOT = "TOP"  # what an unlabelled outer bracket is called

_SPACE = r" \t\n\r\f\v"
_TOKEN = re.compile(rf'[()]|"(?:[^"()\\]|\\.)+"(?=[{_SPACE})])|"[()]"(?=\s*\))|[^(){_SPACE}]+')
_COMMENT = re.compile(r"\s*(?:\*x\*|;(?!\s*\)+\s*(?:\(|$)))")

T = TypeVar("T")
Paths = PathLike | Iterable[PathLike]


class Located(NamedTuple):
    """`tree` is None for (()), which stands for a sentence without a parse."""

    place: str
    tree: Tree | None


def read_trees(paths: Paths, *, encoding: str | None = None) -> Iterator[Tree]:
    """The trees of files, and of all files in folders, as they are written there."""
    return (tree for _, tree in read_located(paths, encoding) if tree is not None)


def as_trees(trees: Iterable[T]) -> Iterable[T]:
    """Refuse a path where trees are wanted: its letters would pass for a list."""
    if isinstance(trees, str | os.PathLike):
        raise InputError(f"expected trees, but got {trees!r}: read them with chartwood.read_trees")
    return trees


def read_located(paths: Paths, encoding: str | None) -> Iterator[Located]:
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        found = False
        for file in _files(path):
            for located in trees_in(read_lines(file, encoding), name_of(file)):
                found = True
                yield located
        if not found:
            raise InputError(f"{name_of(path)}: no trees found: a tree looks like (S (N dogs) (V sleep))")


def _files(path: PathLike) -> list[PathLike]:
    if not os.path.isdir(path):
        return [path]
    files: list[Path] = []
    notes: list[Path] = []
    for file in sorted(Path(path).rglob("*")):
        if file.is_file() and not any(part.startswith(".") for part in file.relative_to(path).parts):
            about = re.match(r"(?i)(readme|licen[cs]e|copying|changelog|merge\.log|thumbs\.db)", file.name)
            (notes if about else files).append(file)
    if notes:
        warn(f"{path}: skipped {listed((file.name for file in notes), 3)}")
    return list(files)


def trees_in(lines: Iterable[str], name: str) -> Iterator[Located]:
    labels: list[str] = []
    levels: list[list[Tree | str]] = []
    wants_label, begun, title = False, 0, None
    shared: dict[str, str] = {}
    for number, line in enumerate(lines, 1):
        if _COMMENT.match(line) or not line.strip():
            continue
        if not begun and title is None and _is_title(line):
            title = number, line.strip()
            continue
        for token in _TOKEN.findall(line):
            if token == "(":
                if not levels:
                    if title and not begun:
                        warn(f"{name}:{title[0]}: skipped {title[1][:60]!r}, which is no tree, as a title")
                    begun = number
                elif wants_label and len(levels) > 1:
                    raise _unlabelled(name, begun, number)
                labels.append("")
                levels.append([])
                wants_label = True
            elif not levels:
                if token.isspace():
                    continue
                what = "a closing bracket too many" if token == ")" else f"{token[:40]!r} is outside any tree"
                raise InputError(f"{name}:{number}: {what}")
            elif token == ")":
                label, children, wants_label = labels.pop(), levels.pop(), False
                if not levels:
                    yield Located(f"{name}:{begun}", _finished(label, children))
                elif label:
                    levels[-1].append(Tree(label, children))
                elif labels != [""] or levels[-1]:
                    raise _unlabelled(name, begun, number)
            elif wants_label:
                label, *words = fields(token) if token[0] == '"' else [token]  # (" ") is a tag and its word
                labels[-1], wants_label = shared.setdefault(label, label), False
                levels[-1] += words
            elif not token.isspace() or not levels[-1]:  # stray no-break spaces between brackets are no words
                levels[-1].append(token)
    if levels:
        missing = f"{len(levels)} closing bracket{'s are' if len(levels) > 1 else ' is'} missing"
        raise InputError(f"{name}:{begun}: the tree that begins here never ends: {missing}")
    if title and not begun:
        raise InputError(
            f"{name}:{title[0]}: expected a tree such as (S (N dogs) (V sleep)), but found {title[1][:40]!r}"
        )


def _is_title(line: str) -> bool:
    """Text that is no tree, and no broken one either."""
    return not re.search(r"^\s*\(|\)\s*[()]", line) and line.count("(") == line.count(")")


def _unlabelled(name: str, begun: int, number: int) -> InputError:
    if begun < number:
        return InputError(
            f"{name}:{begun}: the tree that begins here lacks a closing bracket, or a label on line {number}"
        )
    return InputError(f"{name}:{number}: a bracket inside the tree has no label")


def _finished(label: str, children: list[Tree | str]) -> Tree | None:
    if not label and not children:
        return None
    tree = Tree(label or ROOT, children)
    first: Tree | str = tree
    while isinstance(first, Tree) and first.children:
        first = first.children[0]
    quoted = isinstance(first, Tree) or first[0] == '"'  # spares most trees the full test
    if quoted and all(len(word) > 2 and word[0] == word[-1] == '"' for word in tree.leaves()):
        unquoted = fold(tree, lambda t, parts: Tree(_lisp_symbol(t.label), parts), _lisp_string)
        assert isinstance(unquoted, Tree)
        return unquoted
    return tree


def _lisp_string(word: str) -> Tree | str:
    return re.sub(r"\\(.)", r"\1", word[1:-1])


def _lisp_symbol(label: str) -> str:
    return label[1:-1] if len(label) > 2 and label[0] == label[-1] == "|" else label
