"""Reading trees that are JSON lists, such as ["S", ["NP+N", "owls"], ["VP+V", "hunt"]].

A list is a label and then its daughters. A label with plus signs is a chain of single daughters that was
collapsed, and it is unfolded again: ["NP+N", "owls"] is (NP (N owls)).

Trees may follow each other or stand in one outer list, and strings may have Python's single quotes. The
`json` module is used for single strings only: it recurses on nested lists, and cannot go on after an error.
"""

import json
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from chartwood.base.errors import InputError
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import ROOT
from chartwood.treebank.located import Located, OnMalformed

_BEGINNING = re.compile(
    r"""
    \s*+ \[ [\s\[\],]*+
    (?: $ | u? (?: "[^"]*+" | '[^']*+' ) \s*+ (?: , | $ ) )  # nothing more, or a label and its comma
    """,
    re.VERBOSE,
)
_TOKEN = re.compile(
    r"""
      [\[\],]
    | u? " (?: [^"\\] | \\. )*+ "  # a string; Python 2 wrote a u before it
    | u? ' (?: [^'\\] | \\. )*+ '
    | u? ["'] .*                   # a string that is never closed
    | [^\s\[\],]+                  # a number, null, or a mistake
    """,
    re.VERBOSE,
)
_STRING = re.compile(r"""u?(?P<quote>["'])(?P<text>(?:[^\\]|\\.)*)(?P=quote)""")
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
_NO_PARSE = ("null", "None", '""', "''")
_NO_TEXT = re.compile("[\x00-\x1f\ud800-\udfff]")  # an escape can spell these
_PYTHON_ESCAPE = re.compile(r"""\\.|\"""")
_AS_JSON = {"\\'": "'", '"': '\\"', "\\x": "\\u00"}
_CHAIN_PART = re.compile(r"(?:<[^<>]*>|[^+])+")  # a plus between angles, as in VP|<NP+N-PP>, joins nothing


class _MalformedError(Exception):
    """Says what is wrong with the tree at hand. The reader adds the place."""


def begins_lists(line: str) -> bool:
    """Whether a file that begins with this line holds JSON lists."""
    return _BEGINNING.match(line) is not None or line.strip() == "null"  # its first sentence had no parse


def listed_trees(lines: Iterable[tuple[int, str]], name: str, malformed: OnMalformed) -> Iterator[Located]:
    """The trees in the numbered lines of the file `name`. After an error, indents show the next tree."""
    parser = _Parser(name)
    is_skipping = False
    for number, line in lines:
        text = line.lstrip()
        indent = len(line) - len(text)
        may_begin_tree = text.startswith("[") and indent <= parser.indent
        if is_skipping and not may_begin_tree:
            continue
        is_skipping = False
        if may_begin_tree and parser.open_lists and parser.wants_comma:
            malformed(parser.abandon(parser.begun, "the tree that begins here lacks a closing bracket"))
        try:
            for token in _TOKEN.findall(line):
                parser.read(token, number, indent)
        except _MalformedError as problem:
            yield from parser.take_trees()
            malformed(parser.abandon(number, str(problem)))
            is_skipping = True
        # In an outer list, a tree that lacks a bracket takes the list's own. So the last one must wait.
        if not (parser.outer_lists and parser.wants_comma):
            yield from parser.take_trees()
    if parser.open_lists:
        malformed(parser.abandon(parser.begun, "the tree that begins here lacks a closing bracket"))
    elif parser.outer_lists and not is_skipping:
        malformed(parser.abandon(parser.begun, "a closing bracket is missing, in this tree or after it"))


@dataclass(slots=True)
class _OpenList:
    label: str | None = None
    daughters: list[Tree | str] = field(default_factory=list)


class _Parser:
    """Builds trees from tokens. It keeps a stack of its own, so a tree may have any depth."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.trees: list[Located] = []
        self.open_lists: list[_OpenList] = []  # of the tree at hand, from its root
        self.outer_lists = 0  # that are open around the trees
        self.wants_comma = False  # whether the last token ended a value
        self.begun = 1  # the line on which the latest tree began
        self.indent = 0  # of that line

    def take_trees(self) -> list[Located]:
        trees = self.trees
        self.trees = []
        return trees

    def abandon(self, number: int, problem: str) -> InputError:
        """Give up the tree at hand, and return the error for it."""
        self.open_lists.clear()
        self.wants_comma = False
        return InputError(f"{self.name}:{number}: {problem}")

    def read(self, token: str, number: int, indent: int) -> None:
        if token == "]":
            self._close(number)
        elif token != ",":
            if self.wants_comma and self.open_lists:
                raise _MalformedError(f"a comma or a closing bracket is missing before {token[:40]}")
            if token == "[":
                self._open(number, indent)
            else:
                self._add_value(token, number)
        self.wants_comma = token not in ("[", ",")

    def _open(self, number: int, indent: int) -> None:
        if len(self.open_lists) == 1 and self.open_lists[0].label is None:  # that was a list of trees
            self.open_lists.clear()
            self.outer_lists += 1
        if not self.open_lists:
            self.begun = number
            self.indent = indent
        self.open_lists.append(_OpenList())

    def _add_value(self, token: str, number: int) -> None:
        if not self.open_lists:
            if token not in _NO_PARSE:
                raise _MalformedError(f"{token[:40]} is outside any tree")
            self._add_tree(number, number, None)
            return
        innermost = self.open_lists[-1]
        is_label = innermost.label is None and not innermost.daughters
        if is_label and len(self.open_lists) == 1 and token in ("null", "None"):  # it begins a list of trees
            self.open_lists.clear()
            self.outer_lists += 1
            self._add_tree(number, number, None)
            return
        text = _text(token)
        if not text and not (is_label and len(self.open_lists) == 1):
            raise _MalformedError("a label or a word is empty")
        if not is_label:
            innermost.daughters.append(text)
        elif " " in text:
            raise _MalformedError(
                f'{token[:40]} is no label: a tree looks like ["S", ["N", "dogs"], ["V", "sleep"]]'
            )
        else:
            innermost.label = text

    def _close(self, number: int) -> None:
        if not self.open_lists:
            if not self.outer_lists:
                if self.trees and self.begun == self.trees[-1].line:
                    self.trees.pop()  # it was closed too early
                raise _MalformedError("a closing bracket too many")
            self.outer_lists -= 1
            return
        closed = self.open_lists.pop()
        if not self.open_lists:
            is_empty = not closed.label and not closed.daughters
            tree = None if is_empty else _unfolded(closed.label or ROOT, closed.daughters)
            self._add_tree(self.begun, number, tree, labelled=bool(closed.label))
        elif closed.label is None:  # the daughters have a list of their own, as in ["S", [["N", "owls"]]]
            if self.open_lists[-1].label is None:
                raise _MalformedError("a list inside the tree has no label")
            self.open_lists[-1].daughters += closed.daughters
        else:
            self.open_lists[-1].daughters.append(_unfolded(closed.label, closed.daughters))

    def _add_tree(self, line: int, last_line: int, tree: Tree | None, labelled: bool = True) -> None:
        self.trees.append(Located(self.name, line, last_line, tree, labelled, in_brackets=False))


def _unfolded(label: str, daughters: list[Tree | str]) -> Tree:
    """The chain of nodes that a label such as S+VP stands for. A label such as C++ is no chain."""
    chain = _CHAIN_PART.findall(label)
    if "+".join(chain) != label:
        chain = [label]
    tree = Tree(chain.pop(), daughters)
    for higher in reversed(chain):
        tree = Tree(higher, [tree])
    return tree


def _text(token: str) -> str:
    """The text that a string or a number stands for."""
    if _NUMBER.fullmatch(token):
        return token
    string = _STRING.fullmatch(token)
    if string is None:
        raise _MalformedError(f"expected a word or a label between quotes, but found {token[:40]}")
    text = string["text"]
    if "\\" in text:
        as_json = _PYTHON_ESCAPE.sub(lambda match: _AS_JSON.get(match[0], match[0]), text)
        try:
            text = unicodedata.normalize("NFC", json.loads(f'"{as_json}"'))
        except ValueError:
            raise _MalformedError(f"{token[:40]} has a backslash that begins no escape") from None
    if _NO_TEXT.search(text):
        raise _MalformedError(f"{token[:40]} holds a control character, or half of a character")
    return text
