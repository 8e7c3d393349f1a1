"""The trees that the `trees` command has found, in each of its formats."""

import os
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.cli.console import MOST_PICTURED_TREES, as_json
from chartwood.forest.tree import Tree, latex
from chartwood.forest.tree.conllu import HeadRules, conllu, conllu_without_parse, text_comment
from chartwood.forest.tree.notations import format_tree, no_tree
from chartwood.forest.tree.terminal import draw

TREE_FORMATS = (
    "brackets",
    "text",
    "indented",
    "lists",
    "json",
    "words",
    "tagged",
    "conllu",
    "latex",
    "qtree",
)


class Found(NamedTuple):
    """A tree or a match, and where it is from."""

    tree: Tree | None  # None for a sentence without a parse
    file: str
    line: int  # on which the whole tree begins
    sentence: int  # the number of the whole tree among all that were read, from 1
    start: int = 0  # the words before it in the sentence

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"


class TreeOutput(NamedTuple):
    """How trees are written. `with_places` gives each its file and line, and `width` is the screen's."""

    format: str
    with_places: bool
    width: int
    heads: HeadRules

    def records(self, all_found: Iterable[Found]) -> Iterator[str]:
        """Yield the output piece by piece, as the trees come."""
        if self.format in latex.PACKAGES:
            yield latex.begin_document(latex.PACKAGES[self.format])
        for number, found in enumerate(all_found, 1):
            yield self._record(found, number)
        if self.format in latex.PACKAGES:
            yield latex.END_DOCUMENT

    def picture(self, all_found: Iterable[Found]) -> bytes | None:
        """Draw the trees side by side, or return None if there are none."""
        from chartwood.forest.tree.tree_picture import tree_picture

        trees = []
        titles = []
        for found in all_found:
            if found.tree is not None:
                trees.append(found.tree)
                titles.append(os.path.basename(found.place) if self.with_places else "")
            if len(trees) > MOST_PICTURED_TREES:
                raise InputError(
                    f"a picture holds at most {MOST_PICTURED_TREES} trees: choose with --first N"
                )
        if not trees:
            return None
        return bytes(tree_picture(trees, titles, shade_differences=False).pipe(format=self.format))

    def _record(self, found: Found, number: int) -> str:
        if self.format == "json":
            return _json(found)
        if self.format == "conllu":
            return self._conllu(found, number)
        if self.format == "text":
            return self._drawing(found, number)
        if self.format in latex.PACKAGES:
            return self._latex(found)
        text = _plain(found.tree, self.format)
        if not self.with_places:
            return text
        # The reader passes over a comment, and over anything before a tab. So the output is a treebank too.
        if self.format == "indented":
            return f"# {found.place}\n{text}"
        return f"{found.place}\t{text}"

    def _drawing(self, found: Found, number: int) -> str:
        lines = []
        if number > 1:
            lines.append("")
        if self.with_places:
            lines.append(found.place)
        lines.append("No parse." if found.tree is None else draw(found.tree, self.width))
        return "\n".join(lines)

    def _latex(self, found: Found) -> str:
        lines = []
        if self.with_places:
            lines.append(latex.escape(found.place) + r"\par")
        lines.append("(no parse)" if found.tree is None else format_tree(found.tree, self.format))
        lines.append(r"\par\bigskip")
        return "\n".join(lines)

    def _conllu(self, found: Found, number: int) -> str:
        words = [] if found.tree is None else found.tree.leaves()
        lines = [f"# sent_id = {number}"]
        if self.with_places:
            lines.append(f"# source = {found.place}")
        lines.append(text_comment(words, None))
        if found.tree is not None and words:
            lines.append(conllu(found.tree, self.heads))
        else:
            lines.append(conllu_without_parse(words, None))
        return "\n".join(lines) + "\n"  # a blank line ends each sentence


def _plain(tree: Tree | None, format: str) -> str:
    """The tree or its words, with nothing around them."""
    if format == "words":
        return "" if tree is None else " ".join(tree.leaves())
    if format == "tagged":
        return "" if tree is None else " ".join(f"{word}/{tag}" for word, tag in tree.pos())
    return no_tree(format) if tree is None else format_tree(tree, format)


def _json(found: Found) -> str:
    tokens = [] if found.tree is None else found.tree.leaves()
    return as_json(
        {
            "file": found.file,
            "line": found.line,
            "sentence": found.sentence,
            "start": found.start,
            "end": found.start + len(tokens),
            "tokens": tokens,
            "tree": None if found.tree is None else str(found.tree),
        }
    )
