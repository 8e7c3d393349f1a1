"""A *pin* says which analysis of a test sentence is intended. It stands indented below its sentence:

    best: with@killed               the best tree has this
    some: (S (NP ...) (VP ...))     some tree is this
    none: NP:3-8, duck=verb         no tree has both of these

After the keyword comes a tree in brackets, or constraints as --require takes them.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from chartwood.base.errors import CycleError, InputError
from chartwood.forest.forest import Forest
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import escape_brackets
from chartwood.parser.assessment.findings import factor_of
from chartwood.parser.assessment.report import factor_text
from chartwood.parser.assessor import Assessor

# The line must look like a pin throughout, since any other line is a sentence.
_PIN = re.compile(
    r"""
    \s+ (?P<keyword> best | some | none ) : \s+
    (?P<target>
        \( .*                                       # a tree,
      | (?: not \s )? \S+? (?: [@=]\S | :[0-9]+[-–][0-9] ) .*   # or a constraint, and perhaps more
    )
    """,
    re.VERBOSE,
)


class Pin(NamedTuple):
    place: str
    keyword: str
    target: str

    @property
    def is_tree(self) -> bool:
        return self.target.startswith("(") and not re.match(r"\([@=]", self.target)  # "(" can be a word


def read_pin(line: str, place: str) -> Pin | None:
    """Return the pin that a line states, or None if it is no pin."""
    match = _PIN.fullmatch(line.rstrip())
    return Pin(place, match["keyword"], match["target"]) if match else None


def problem_with_pin(pin: Pin, forest: Forest, assessor: Assessor, tagged: bool) -> str | None:
    """Say how a sentence's forest goes against a pin, or return None if it does not."""
    try:
        if pin.is_tree:
            return _problem_with_tree(pin, forest, assessor, tagged)
        return _problem_with_constraints(pin, forest)
    except (InputError, CycleError) as error:
        return f"has a pin that cannot be used: {error}"


def _problem_with_tree(pin: Pin, forest: Forest, assessor: Assessor, tagged: bool) -> str | None:
    tree = Tree.from_string(pin.target)
    if _comparable(tree.leaves()) != _comparable(forest.tokens):
        return f'has a pinned tree with other words: "{" ".join(tree.leaves())}"'
    found = assessor.assess(tree, tagged, brief=True)
    if pin.keyword == "none":
        return "should not have the pinned tree, but does" if found.allowed else None
    if not found.allowed:
        return f"lacks the pinned tree: {found.missing[0].message}"
    if pin.keyword == "some" or found.best == found.tree:
        return None
    return f"has the pinned tree, but it {_defeat(found.factor)}: the best is {found.best}"


def _comparable(words: list[str]) -> list[str]:
    return [escape_brackets(word).casefold() for word in " ".join(words).split()]


def _problem_with_constraints(pin: Pin, forest: Forest) -> str | None:
    constraints = re.split(r",\s+", pin.target)
    having = forest.narrowed(constraints)
    if pin.keyword == "none":
        return f"should have no tree with {pin.target}, but has {having.best()}" if having else None
    if not having:
        return f"has no tree with {pin.target}"
    if pin.keyword == "some":
        return None
    best, intended = forest.best(), having.best()
    assert best is not None and intended is not None
    factor = None
    if best.logprob is not None and intended.logprob is not None:
        factor = factor_of(best.logprob - intended.logprob)
    if intended == best:
        return None
    # Of trees that tie, each forest may put another one first. So the best tree may fit the pin too.
    is_tie = factor is None or factor == 1
    if is_tie and having.narrowed(best.spans()).best() == best:
        return None
    return f"has a tree with {pin.target}, but it {_defeat(factor)}: the best is {best}"


def _defeat(factor: float | None) -> str:
    if factor is None or factor <= 1:
        return "only ties with the tree that comes first"
    return f"loses by a factor of {factor_text(factor)}"
