"""Reading treebanks for a command, with a progress bar on a terminal."""

import os
import sys
import warnings
from collections.abc import Collection, Iterator
from typing import Annotated

from chartwood.base.errors import InputError
from chartwood.base.files import Paths, each_path, name_of, read_lines
from chartwood.cli.console import refuse_overwriting
from chartwood.cli.options import option
from chartwood.cli.progress import progress_of, with_progress
from chartwood.treebank.located import Located
from chartwood.treebank.reader import files_in, read_located

Lemmas = Annotated[
    bool | None,
    option("--lemmas/--no-lemmas", help="Whether each word comes with a lemma to drop. Default: find out."),
]


def read_treebanks(
    paths: Paths, encoding: str | None, lemmas: bool | None, skip_malformed: bool = False
) -> Iterator[Located]:
    """The trees of `read_located`. The bar shows the share of all lines that has been read."""
    trees = read_located(paths, encoding, skip_malformed, lemmas)
    counts = _line_counts(paths, encoding) if sys.stderr.isatty() else None
    if counts is None:
        yield from with_progress(trees, "reading", lambda: None)
        return
    lines_before = {}
    total = 0
    for name, count in counts.items():
        lines_before[name] = total
        total += count
    with progress_of("reading") as show:
        for located in trees:
            show((lines_before.get(located.file, 0) + located.last_line) / max(total, 1), "")
            yield located


def refuse_overwriting_trees(
    output: str | None, treebanks: list[str], others: Collection[str | list[str] | None] = ()
) -> None:
    """Raise an error if the output is also an input: a treebank, a file in its folder, or one of `others`."""
    if output is None or not os.path.isfile(output):
        return
    refuse_overwriting(output, [_tree_files(treebanks), *others])


def _tree_files(paths: Paths) -> list[str]:
    """The files that will be read: those that are named, and those in the named folders."""
    with warnings.catch_warnings(action="ignore"):  # they will come when the trees are read
        return [os.fspath(file) for path in each_path(paths) for file in files_in(path)]


def _line_counts(paths: Paths, encoding: str | None) -> dict[str, int] | None:
    """The number of lines in each file; or None if one is a pipe, which can be read only once."""
    with warnings.catch_warnings(action="ignore"):  # they will come when the trees are read
        try:
            files = _tree_files(paths)
            if not all(file != "-" and os.path.isfile(file) for file in files):
                return None
            return {name_of(file): sum(1 for _ in read_lines(file, encoding)) for file in files}
        except InputError:  # this too will come when the trees are read
            return None
