"""The trees of files and folders, one at a time, with a warning about whatever is passed over.

A file holds Penn brackets (brackets.py) or JSON lists (json_lists.py). Its first trees show how it writes
its words (leaves.py, lemmas.py), and all its trees are then brought into the usual form. A file may also
hold the JSON that Chartwood's own commands write (json_objects.py), whose trees need no such repairs.
"""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

from chartwood.base.advice import advice
from chartwood.base.errors import InputError, listed, warn
from chartwood.base.files import PathLike, Paths, each_path, name_of, read_lines
from chartwood.base.numbers import counted
from chartwood.forest.tree import Tree
from chartwood.forest.tree.io.bracket_reader import looks_like_a_tree
from chartwood.forest.tree.traversal import has_words
from chartwood.treebank.brackets import bracketed_trees
from chartwood.treebank.json_lists import begins_lists, listed_trees
from chartwood.treebank.json_objects import begins_objects, object_trees
from chartwood.treebank.leaves import (
    are_wrapped,
    is_innermost,
    is_untagged_punctuation,
    unwrapped,
    with_tagged_punctuation,
)
from chartwood.treebank.lemmas import LemmaFinder
from chartwood.treebank.located import Located, OnMalformed

T = TypeVar("T")

# Files whose names begin like this come with a treebank, but hold no trees.
_NO_TREEBANK = re.compile(r"(?i)readme|licen[cs]e|copying|changelog|merge\.log|thumbs\.db")
_LISTED = 3  # errors or names in one warning
_SHOWN = 60  # characters of a tree that an error quotes
_SAMPLE = 20  # trees that show how a file writes its words
_COMMENT_MARKS = ("#", "%", "//", ";")


class MalformedTreeError(InputError):
    """A tree cannot be read, and reading could have gone on without it."""


def read_trees(
    paths: Paths, *, encoding: str | None = None, skip_malformed: bool = False, lemmas: bool | None = None
) -> Iterator[Tree]:
    """Read the trees of treebank files, one at a time.

    A file holds Penn brackets, JSON lists, or the JSON of `chartwood parse`. The trees come as they are
    written, with their traces and function tags, but without lemmas. A sentence without a parse, which is
    written `(())`, is passed over.

    Args:
        paths: A file, a folder or a pattern such as "*.mrg", or several of them. A folder is read with
            its subfolders, in the order of the names. "-" is standard input.
        encoding: The encoding of the files, if it is not UTF-8 or UTF-16.
        skip_malformed: Pass over a tree that cannot be read, with a warning in place of an error.
        lemmas: Whether each word comes with its lemma, as in `(N owls owl)` or `(N owls-owl)`. True drops
            the lemmas, and False takes all as it stands. By default each file's first trees decide.

    Returns:
        An iterator of the trees. The files are read, and errors raised, as it goes on.

    Raises:
        InputError: If a file cannot be read, if a path has no trees, or if a tree is malformed. With
            `skip_malformed`, only if half of the trees or more are. Also if it is unclear whether
            the words have lemmas, and `lemmas` does not say.

    Example:
        >>> import chartwood
        >>> trees = list(chartwood.read_trees("examples/data/frodo.mrg"))
        >>> len(trees), trees[0].leaves()
        (2, ['Frodo', 'sent', 'the', 'ring', 'to', 'Sam'])
    """
    located = read_located(paths, encoding, skip_malformed, lemmas)
    return (each.tree for each in located if each.tree is not None)


def as_trees(trees: Iterable[T], *, or_none: bool = False) -> Iterator[T]:
    """Yield a program's trees, and refuse anything else. With `or_none`, None may stand in for a tree."""
    # The children of one tree, or the letters of a path, would pass for a list.
    if isinstance(trees, Tree):
        raise InputError("expected several trees, but got one tree: put it in a list")
    if isinstance(trees, str | os.PathLike):
        raise InputError(f"expected trees, but got {trees!r}: read them with chartwood.read_trees")
    for tree in trees:
        if not isinstance(tree, Tree) and not (or_none and tree is None):
            reader = "Tree.from_string" if isinstance(tree, str) else "Tree.from_nltk"
            raise InputError(f"expected a chartwood.Tree, but got {type(tree).__name__}: see {reader}")
        yield tree


def read_located(
    paths: Paths, encoding: str | None, skip_malformed: bool = False, lemmas: bool | None = None
) -> Iterator[Located]:
    """As `read_trees`, but each tree comes with its place, and so does each sentence without one."""
    errors: list[InputError] = []
    empty_files: list[str] = []
    sound = 0
    lemma_finder = LemmaFinder(lemmas)

    def malformed(error: InputError) -> None:
        if not skip_malformed:
            raise MalformedTreeError(str(error)) from None
        errors.append(InputError(str(error)))  # the original would keep all the parser's state alive

    for path in _existing(paths):
        before_path = sound + len(errors)
        for file in files_in(path):
            before_file = sound + len(errors)
            for located in _trees_in(read_lines(file, encoding), name_of(file), malformed, lemma_finder):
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


def _existing(paths: Paths) -> list[PathLike]:
    """List the paths. One that leads nowhere is refused at once, and not after all those before it."""
    if hasattr(paths, "readline"):  # its lines would pass for paths
        raise InputError("expected a file's path, but got an open file: give its name")
    all_paths = each_path(paths)
    for path in all_paths:
        if path == "-" or os.path.exists(path):
            continue
        if looks_like_a_tree(path):
            remedy = advice(command="save it in one, or pipe it to -", python="Tree.from_string reads it")
            raise InputError(f"expected a file, but got the tree {os.fspath(path)[:_SHOWN]!r}: {remedy}")
        next(read_lines(path), None)  # this raises the error that says why it cannot be read
    return all_paths


def _trees_in(
    lines: Iterable[str], name: str, malformed: OnMalformed, lemma_finder: LemmaFinder
) -> Iterator[Located]:
    """The trees of one file, with their words written in the usual way."""
    first_line, numbered = _first_content(enumerate(lines, 1))
    content = ((number, line) for number, line in numbered if _is_content(line))
    if begins_objects(first_line):
        return object_trees(content, name, malformed)
    if begins_lists(first_line):
        return _repaired(listed_trees(content, name, malformed), lemma_finder)
    return _repaired(bracketed_trees(numbered, name, malformed), lemma_finder)


def _first_content(numbered: Iterator[tuple[int, str]]) -> tuple[str, Iterator[tuple[int, str]]]:
    """The first line that is neither blank nor a comment, which shows the notation; and all the lines."""
    head = []
    for number, line in numbered:
        head.append((number, line))
        if _is_content(line):
            return line, chain(head, numbered)
    return "", iter(head)


def _repaired(trees: Iterator[Located], lemma_finder: LemmaFinder) -> Iterator[Located]:
    first = list(islice(trees, _SAMPLE))
    repairs = _repairs(first, lemma_finder) if first else []
    for located in chain(first, trees):
        for repair in repairs:
            if located.tree is not None:
                located = located._replace(tree=repair(located.tree))
        yield located


def _is_content(line: str) -> bool:
    text = line.lstrip()
    return bool(text) and not text.startswith(_COMMENT_MARKS)


def _repairs(first: list[Located], lemma_finder: LemmaFinder) -> list[Callable[[Tree], Tree]]:
    """What must be done to each tree of a file that begins with these."""
    place = first[0].place
    sample = [each.tree for each in first if each.tree is not None]
    repairs: list[Callable[[Tree], Tree]] = []
    if are_wrapped(sample):
        repairs.append(unwrapped)
        sample = [unwrapped(tree) for tree in sample]
    elif first[0].in_brackets and _mostly_lack_words(sample):
        raise InputError(
            f"{place}: read as Penn brackets, but then most trees have no words: "
            "a word stands beside its tag, as in (S (N dogs) (V sleep))"
        )
    elif not first[0].in_brackets and _are_word_lists(sample):
        raise InputError(
            f'{place}: these are lists of words, but a tree looks like ["S", ["N", "dogs"], ["V", "sleep"]]'
        )
    nodes = [node for tree in sample for node in tree.subtrees()]
    if any(map(is_untagged_punctuation, nodes)):
        repairs.append(with_tagged_punctuation)
    if remove_lemmas := lemma_finder.remover(nodes, place):
        repairs.append(remove_lemmas)
    return repairs


def _mostly_lack_words(trees: list[Tree]) -> bool:
    """Whether most of several trees have no words.

    Equal trees count once, since Chartwood's own parses of empty sentences have no words either.
    """
    distinct = set(trees)
    without_words = {tree for tree in distinct if tree.children and not has_words(tree)}
    return len(distinct) > 1 and len(without_words) > len(distinct) / 2


def _are_word_lists(trees: list[Tree]) -> bool:
    """Whether these were sentences such as ["dogs", "sleep", "."], whose first word was taken for a label."""
    return all(map(is_innermost, trees)) and any(not tree.label.isupper() for tree in trees)


def _report_skipped(errors: list[InputError], sound: int) -> None:
    if len(errors) >= sound:  # then it is not a few slips, but some other format
        raise errors[0]
    which = ", first" if len(errors) > _LISTED else ""
    warn(f"skipped {counted(len(errors), 'malformed tree')}{which}: {'; '.join(map(str, errors[:_LISTED]))}")


def files_in(path: PathLike) -> list[PathLike]:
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
        # The walk enters only the folders that are left in this list.
        folders[:] = sorted(name for name in folders if not name.startswith("."))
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
