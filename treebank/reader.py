"""The trees of files and folders, one at a time, with a word on whatever is passed over."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from chartwood.base.errors import InputError, listed, warn
from chartwood.base.files import PathLike, Paths, each_path, name_of, read_lines
from chartwood.base.numbers import counted
from chartwood.forest.tree import Tree
from chartwood.treebank.brackets import Located, trees_in

T = TypeVar("T")

_ABOUT = re.compile(r"(?i)readme|licen[cs]e|copying|changelog|merge\.log|thumbs\.db")


def read_trees(paths: Paths, *, encoding: str | None = None, skip_malformed: bool = False) -> Iterator[Tree]:
    """The trees of files, and of all files in folders, as they are written there.

    With `skip_malformed`, a tree that cannot be read draws a warning in place of an error.
    """
    return (tree for _, tree, _ in read_located(paths, encoding, skip_malformed) if tree is not None)


def as_trees(trees: Iterable[T]) -> Iterable[T]:
    """Refuse a path where trees are wanted: its letters would pass for a list."""
    if isinstance(trees, str | os.PathLike):
        raise InputError(f"expected trees, but got {trees!r}: read them with chartwood.read_trees")
    return trees


def read_located(paths: Paths, encoding: str | None, skip_malformed: bool = False) -> Iterator[Located]:
    errors: list[InputError] = []
    empty: list[str] = []
    total = 0

    def malformed(error: InputError) -> None:
        if not skip_malformed:
            raise error
        errors.append(error)

    for path in each_path(paths):
        before = total + len(errors)
        for file in _files(path):
            so_far = total + len(errors)
            for located in trees_in(read_lines(file, encoding), name_of(file), malformed):
                total += 1
                yield located
            empty += [name_of(file)] * (total + len(errors) == so_far)
        if total + len(errors) == before:
            raise InputError(f"{name_of(path)}: no trees found: a tree looks like (S (N dogs) (V sleep))")
    if errors and len(errors) >= total:  # then it is not a few slips, but some other format
        raise errors[0]
    if errors:
        first = "; ".join(map(str, errors[:3]))
        warn(f"skipped {counted(len(errors), 'malformed tree')}{', first' * (len(errors) > 3)}: {first}")
    if empty:
        warn(f"no trees in {listed(empty, 3)}")


def _files(path: PathLike) -> list[PathLike]:
    if not os.path.isdir(path):
        return [path]
    files: list[Path] = []
    skipped: list[str] = []
    seen = set()
    for folder, folders, names in os.walk(path, onerror=_refuse_folder, followlinks=True):
        is_new = os.path.realpath(folder) not in seen  # a link can lead in a circle
        seen.add(os.path.realpath(folder))
        skipped += [name for name in sorted(folders) if name[0] == "." and name != ".git"]
        folders[:] = sorted(name for name in folders if name[0] != "." and is_new)
        for name in sorted(names) if is_new else ():
            if name[0] == "." or _ABOUT.match(name) or not os.path.isfile(Path(folder, name)):
                skipped.append(name)
            else:
                files.append(Path(folder, name))
    if skipped:
        warn(f"{path}: skipped {listed(skipped, 3)}")
    return [*sorted(files)]


def _refuse_folder(error: OSError) -> None:
    raise InputError(f"{error.filename}: cannot read it: {str(error.strerror).lower()}")
