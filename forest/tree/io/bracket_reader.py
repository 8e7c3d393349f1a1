"""Reading one tree from a string in Penn brackets, such as (S (N dogs) (V sleep)).

This reader is strict, and its errors point at a character. The reader of files, in treebank/brackets.py, must
also cope with the slips and dialects of published treebanks.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic

from chartwood.base.advice import is_command_line
from chartwood.base.errors import InputError
from chartwood.forest.tree.traversal import ROOT, B

_EXAMPLE = "(S (N dogs) (V sleep))"
_CONTEXT = 30  # characters that an error quotes
_TOKEN = re.compile(
    r"""
      \( \s* (?P<label> [^()\s]* )   # an opening bracket, with its label if it has one
    | \)
    | [^()\s]+                       # a word, which may hold a no-break space
    """,
    re.VERBOSE | re.ASCII,
)
_ODD_SPACE = re.compile(r"[^\S\x00-\x7f]")  # white space beyond ASCII, such as the no-break space
_GAP_BESIDE_BRACKET = re.compile(
    r"""
      \( \s*+ [^()\s]*+ (?: (?! [ \t] ) \s++ )?   # around a label; after a plain space a word begins
    | \) \s++
    | (?<! \s ) \s++ (?= \( )
    """,
    re.VERBOSE,
)


@dataclass
class _OpenBracket(Generic[B]):
    """A subtree that is still being read. `at` is the position of its opening bracket in the text."""

    at: int
    label: str
    children: list[B | str] = field(default_factory=list)


def looks_like_a_tree(label: object) -> bool:
    """Whether a label is a whole tree in brackets. A category, even (S/NP)/NP, has no space."""
    return isinstance(label, str) and label.lstrip().startswith("(") and len(label.split(maxsplit=1)) > 1


def with_plain_gaps(text: str) -> str:
    """Make plain spaces of the no-break spaces around labels and between brackets.

    A tree that was copied from a web page or a PDF has them there. Within a word they stay, as in "10 000".
    """
    if text.isascii() or not _ODD_SPACE.search(text):
        return text
    return _GAP_BESIDE_BRACKET.sub(lambda gap: _ODD_SPACE.sub(" ", gap[0]), text)


def read_brackets(text: str, make: Callable[[str, list[B | str]], B]) -> B:
    """Return the one tree in `text`. `make` builds a subtree from its label and children."""
    if not isinstance(text, str):
        raise InputError(f"expected a string such as {_EXAMPLE!r}, but got {type(text).__name__}")
    opened: list[_OpenBracket[B]] = []
    tree: B | None = None
    for token in _TOKEN.finditer(with_plain_gaps(text)):
        if token[0].isspace():  # a no-break space on its own is no word
            continue
        _check_place(token, is_inside=bool(opened), is_finished=tree is not None)
        if token["label"] is not None:
            opened.append(_OpenBracket(token.start(), token["label"]))
        elif token[0] != ")":
            opened[-1].children.append(token[0])
        elif len(opened) > 1:
            closed = opened.pop()
            opened[-1].children.append(make(closed.label, closed.children))
        else:
            root = opened.pop()
            if not root.label and not root.children:
                raise _error(text, root.at, f"the brackets are empty: a tree looks like {_EXAMPLE}")
            tree = make(root.label or ROOT, root.children)
    if opened:
        raise _error(text, opened[-1].at, "this bracket is never closed: add a closing one")
    if tree is None:
        raise InputError(f"the string is empty: a tree looks like {_EXAMPLE}")
    return tree


def _check_place(token: re.Match[str], is_inside: bool, is_finished: bool) -> None:
    """Raise an error if the token cannot stand where it does: inside the tree, before it or after it."""
    if is_inside and token["label"] == "":
        problem = "a bracket inside the tree has no label: write a bracket that is a word as -LRB- or -RRB-"
    elif is_inside:
        return
    elif token[0] == ")":
        problem = "a closing bracket too many"
    elif is_finished:
        problem = "the tree has ended, but the text goes on"
        if not is_command_line():
            problem += ": chartwood.read_trees reads a file of several"
    elif token["label"] is None:
        problem = f"expected a tree such as {_EXAMPLE}"
        if not is_command_line():
            problem += f": {_advice_on_other_text(token.string)}"
    else:
        return
    raise _error(token.string, token.start(), problem)


def _advice_on_other_text(text: str) -> str:
    """Say what to do with a text that does not begin as a tree does."""
    if re.match(r"""\s*\[\s*["']""", text):
        return "chartwood.read_trees reads a file of JSON lists"
    if text.lstrip().startswith("["):
        return "write round brackets in place of square ones"
    if re.fullmatch(r"\S+\.\w+", text):
        return "chartwood.read_trees reads a file"
    return "chartwood.parse takes a sentence"


def _error(text: str, at: int, problem: str) -> InputError:
    line = text.count("\n", 0, at) + 1
    column = at - text.rfind("\n", 0, at)
    return InputError(f"line {line}, column {column}, at {text[at : at + _CONTEXT]!r}: {problem}")
