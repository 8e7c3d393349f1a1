"""The trees of files and folders, one at a time, with a warning about whatever is passed over."""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

from chartwood.base.errors import InputError, listed, warn
from chartwood.base.files import PathLike, Paths, each_path, name_of, read_lines
from chartwood.base.numbers import counted
from chartwood.forest.tree import Tree
from chartwood.treebank.brackets import bracketed_trees
from chartwood.treebank.leaves import are_wrapped, unwrapped
from chartwood.treebank.located import Located, OnMalformed

T = TypeVar("T")

# How the names begin of the files that come with a treebank, but hold no trees.
_NO_TREEBANK = re.compile(r"(?i)readme|licen[cs]e|copying|changelog|merge\.log|thumbs\.db")
_LISTED = 3  # errors or names in one warning
_SAMPLE = 20  # trees that show how a file writes its words


def read_trees(paths: Paths, *, encoding: str | None = None, skip_malformed: bool = False) -> Iterator[Tree]:
    """Read the trees of treebank files, one at a time.

    The trees come as they are written, with their traces and function tags. A sentence without a parse,
    which is written `(())`, is passed over.

    Args:
        paths: A file, a folder or a pattern such as "*.mrg", or several of them. A folder is read with
            its subfolders, in the order of the names. "-" is standard input.
        encoding: The encoding of the files, if it is not UTF-8 or UTF-16.
        skip_malformed: Pass over a tree that cannot be read, with a warning in place of an error.

    Returns:
        An iterator of the trees. The files are read, and errors raised, as it goes on.

    Raises:
        InputError: If a file cannot be read, if a path has no trees, or if a tree is malformed. With
            `skip_malformed`, only if half of the trees or more are.

    Example:
        >>> import chartwood
        >>> trees = list(chartwood.read_trees("examples/data/frodo.mrg"))
        >>> len(trees), trees[0].leaves()
        (2, ['Frodo', 'sent', 'the', 'ring', 'to', 'Sam'])
    """
    return (each.tree for each in read_located(paths, encoding, skip_malformed) if each.tree is not None)


def as_trees(trees: Iterable[T]) -> Iterable[T]:
    """Refuse a path where trees are wanted: its letters would pass for a list."""
    if isinstance(trees, str | os.PathLike):
        raise InputError(f"expected trees, but got {trees!r}: read them with chartwood.read_trees")
    return trees


def read_located(paths: Paths, encoding: str | None, skip_malformed: bool = False) -> Iterator[Located]:
    """As `read_trees`, but each tree comes with its place, and so does each sentence without one."""
    errors: list[InputError] = []
    empty_files: list[str] = []
    sound = 0

    def malformed(error: InputError) -> None:
        if not skip_malformed:
            raise error
        errors.append(error)

    for path in each_path(paths):
        before_path = sound + len(errors)
        for file in _files(path):
            before_file = sound + len(errors)
            for located in _trees_in(read_lines(file, encoding), name_of(file), malformed):
                sound += 1
                yield located
            if sound + len(errors) == before_file:
                empty_files.append(name_of(file))
        if sound + len(errors) == before_path:
            raise InputError(f"{name_of(path)}: no trees found: a tree looks like (S (N dogs) (V sleep))")
    if errors:
        _report_skipped(errors, sound)
    if empty_files:
        warn(f"no trees in {listed(empty_files, _LISTED)}")


def _trees_in(lines: Iterable[str], name: str, malformed: OnMalformed) -> Iterator[Located]:
    """The trees of one file, with their words written in the usual way."""
    rest = bracketed_trees(lines, name, malformed)
    first = list(islice(rest, _SAMPLE))
    sample = [each.tree for each in first if each.tree is not None]
    is_wrapped = are_wrapped(sample)
    if not is_wrapped and _mostly_lack_words(sample):
        raise InputError(
            f"{first[0].place}: read as Penn brackets, but then most trees have no words: "
            "a word stands beside its tag, as in (S (N dogs) (V sleep))"
        )
    for located in chain(first, rest):
        if is_wrapped and located.tree is not None:
            located = located._replace(tree=unwrapped(located.tree))
        yield located


def _mostly_lack_words(trees: list[Tree]) -> bool:
    """Equal trees count once, since Chartwood's own parses of empty sentences have no words either."""
    distinct = set(trees)
    without_words = [tree for tree in distinct if tree.children and not tree.leaves()]
    return len(distinct) > 1 and len(without_words) > len(distinct) / 2


def _report_skipped(errors: list[InputError], sound: int) -> None:
    if len(errors) >= sound:  # then it is not a few slips, but some other format
        raise errors[0]
    which = ", first" if len(errors) > _LISTED else ""
    warn(f"skipped {counted(len(errors), 'malformed tree')}{which}: {'; '.join(map(str, errors[:_LISTED]))}")


def _files(path: PathLike) -> list[PathLike]:
    """The file itself, or the treebank files in a folder and all below it."""
    if not os.path.isdir(path):
        return [path]
    files: list[Path] = []
    skipped: list[str] = []
    seen = set()
    for folder, folders, names in os.walk(path, onerror=_refuse_folder, followlinks=True):
        skipped += [name for name in sorted(folders) if name.startswith(".") and name != ".git"]
        if os.path.realpath(folder) in seen:  # a link can lead in a circle
            folders.clear()
            continue
        seen.add(os.path.realpath(folder))
        folders[:] = sorted(
            name for name in folders if not name.startswith(".")
        )  # the walk enters only these
        for name in sorted(names):
            if name.startswith(".") or _NO_TREEBANK.match(name) or not os.path.isfile(Path(folder, name)):
                skipped.append(name)
            else:
                files.append(Path(folder, name))
    if skipped:
        warn(f"{path}: skipped {listed(skipped, _LISTED)}")
    return [*sorted(files)]


def _refuse_folder(error: OSError) -> None:
    raise InputError(f"{error.filename}: cannot read it: {str(error.strerror).lower()}")
