"""Reading a pattern into the conditions of conditions.py, and searching a tree with it.

The reader is a recursive descent, with a method for each of these rules:

    pattern    = statement (";" statement)*
    statement  = ["@ NAME"] expression (":" "=variable" [relations])*
    expression = node [relations]
    relations  = conjunction ("|" conjunction)*
    conjunction = relation (["&"] relation)*
    relation   = ["!"] (operator node | "[" relations "]")
    node       = ["!"] choice ("|" choice)*
    choice     = (name | "@NAME" | "=variable" | "(" expression ")") ["=variable"]

A macro's statement is read again wherever the macro is used.
"""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import accumulate
from typing import cast

from chartwood.base.errors import InputError
from chartwood.forest.tree.search.conditions import (
    AllOf,
    AnyOf,
    AtPosition,
    Binding,
    Condition,
    Named,
    NamedLike,
    Not,
    Related,
    SameAs,
    Segment,
)
from chartwood.forest.tree.search.relations import NumberedTree, relation_of
from chartwood.forest.tree.search.tokens import Token, mistake, tokens_of
from chartwood.forest.tree.traversal import B

_DEEPEST = 50  # brackets and macros within each other; reading and searching recurse on these
_MOST_NODES = 50_000  # in a pattern with its macros written out, which can double it at each level
_MOST_DIGITS = 18  # of a daughter's index; no tree is that wide, and `int` refuses thousands of digits
_ANY_CASE = "i@"
_ANY_NODE = ("*", "__")
_NAME_KINDS = ("name", "quoted", "regex", "position")
_CHOICE_KINDS = (*_NAME_KINDS, "macro", "variable", "(")
_RELATION_KINDS = ("operator", "!", "[")
_CLOSING = {"(": ")", "[": "]"}
_QUOTING = 'a name with punctuation goes in quotes, as in "PRP$" or ","'


def search(tree: B, pattern: str) -> list[B]:
    """The subtrees that match a pattern, in preorder."""
    if not isinstance(pattern, str):
        raise InputError(f'a pattern is a string such as "NP < PP", not {type(pattern).__name__}')
    numbered = NumberedTree(tree)
    parts = [numbered.parts[node] for node in read_pattern(pattern).matches(numbered)]
    return [cast(B, part) for part in parts if not isinstance(part, str)]


def matches_in(tree: B, condition: Condition) -> list[tuple[B | str, int]]:
    """The subtrees and also the words that meet a condition, each with the number of words before it."""
    numbered = NumberedTree(tree)
    nodes = condition.matches(numbered)
    if not nodes:
        return []
    words_before = list(accumulate((isinstance(part, str) for part in numbered.parts), initial=0))
    return [(cast("B | str", numbered.parts[node]), words_before[node]) for node in nodes]


@lru_cache(maxsize=128)
def read_pattern(pattern: str) -> Condition:
    """The condition that a pattern stands for. An `InputError` points at any mistake."""
    return _Reader(pattern).pattern()


def exact_names(pattern: str) -> set[str]:
    """The labels and words that a pattern spells out, rather than describes by a regular expression."""
    conditions = (_named(token) for token in tokens_of(pattern) if token.kind in ("name", "quoted"))
    return {condition.name for condition in conditions if isinstance(condition, Named)}


def _all_of(parts: list[Condition]) -> Condition:
    return parts[0] if len(parts) == 1 else AllOf(parts)


def _any_of(parts: list[Condition]) -> Condition:
    return parts[0] if len(parts) == 1 else AnyOf(parts)


class _Reader:
    """Reads one pattern by the rules at the top of this file. Each rule's method returns a condition."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = tokens_of(text)
        self.at = 0  # the index of the next token
        # For each macro, the index of its statement's first token.
        self.macros = {
            token.text[1:].strip(): at + 1
            for at, token in enumerate(self.tokens)
            if token.kind == "definition"
        }
        self.open: list[Token] = []  # the brackets and macros that are being read
        self.bound: set[str] = set()  # the variables that are sure to stand for a node by now
        self.nodes = 0  # how many have been read; those of a macro count at each use

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self, *kinds: str) -> Token | None:
        """Pass over the next token and return it, if it is of one of these kinds."""
        if self.next.kind not in kinds:
            return None
        self.at += 1
        return self.tokens[self.at - 1]

    def error(self, token: Token, problem: str) -> InputError:
        return mistake(self.text, token.start, problem)

    def pattern(self) -> Condition:
        statements = []
        while self.next.kind != "end":
            if self.take(";"):
                continue
            if self.take("definition"):
                # A macro may refer to the variables of the place where it is used. They are checked there.
                self.bound = {token.text for token in self.tokens if token.kind == "variable"}
                self.statement()
            else:
                self.bound = set()
                statements.append(self.statement())
        if not statements:
            raise self.error(self.next, "there is nothing to search for: a pattern looks like NP < PP")
        return _any_of(statements)

    def statement(self) -> Condition:
        parts = [self.expression()]
        while self.take(":"):
            variable = self.take("variable")
            if variable is None:
                raise self.error(self.next, f"expected a node label such as =n after the colon; {_QUOTING}")
            self.check_bound(variable)
            if self.next.kind in _RELATION_KINDS:
                parts.append(Segment(variable.text, self.relations()))
        if self.next.kind not in (";", "end"):
            raise self.unexpected()
        return _all_of(parts)

    def expression(self) -> Condition:
        node = self.node()
        if self.next.kind not in _RELATION_KINDS:
            return node
        return AllOf([node, self.relations()])

    def relations(self) -> Condition:
        return self.alternatives(self.conjunction, lambda: self.next.kind == "|")

    def alternatives(self, read_one: Callable[[], Condition], has_more: Callable[[], bool]) -> Condition:
        """Read conditions with bars between them. A variable is bound afterwards only if each binds it."""
        bound_before = self.bound
        parts = []
        bound_by_each = []
        while True:
            self.bound = set(bound_before)
            parts.append(read_one())
            bound_by_each.append(self.bound)
            if not has_more():
                break
            self.take("|")
        self.bound = set.intersection(*bound_by_each)
        return _any_of(parts)

    def conjunction(self) -> Condition:
        parts = [self.relation()]
        while self.take("&") or self.next.kind in _RELATION_KINDS:
            parts.append(self.relation())
        return _all_of(parts)

    def relation(self) -> Condition:
        return self.perhaps_negated(self.plain_relation)

    def perhaps_negated(self, read: Callable[[], Condition]) -> Condition:
        if not self.take("!"):
            return read()
        bound_before = set(self.bound)
        negated = read()
        self.bound = bound_before  # a node that must not exist cannot be referred to
        return Not(negated)

    def plain_relation(self) -> Condition:
        if bracket := self.take("["):
            return self.bracketed(bracket, self.relations)
        operator = self.take("operator")
        if operator is None:
            raise self.error(self.next, "expected a relation, such as < NP or !< NP")
        relation = relation_of(operator.text)
        if relation is None:
            choices = "< > << >> . , .. ,, $ $. $, $.. $,, and those such as <1 <- <: <<,"
            raise self.error(operator, f"{operator.text} is no operator: choose from {choices}")
        return Related(relation, self.node())

    def node(self) -> Condition:
        self.take("'")  # TGrep2's mark for a node to print, which NLTK too passes over
        return self.perhaps_negated(self.choices)

    def choices(self) -> Condition:
        """Read A|B|C. A variable on any of these stands for the node, whichever of them it meets."""
        variables = []

        def choice_and_variable() -> Condition:
            choice = self.choice()
            is_attached = self.next.start == self.tokens[self.at - 1].end
            if is_attached and (variable := self.take("variable")):
                variables.append(variable.text)
            return choice

        def has_more() -> bool:  # a bar before an operator begins another relation, and no other name
            return self.next.kind == "|" and self.tokens[self.at + 1].kind in _CHOICE_KINDS

        choices = self.alternatives(choice_and_variable, has_more)
        self.bound.update(variables)
        return _all_of([choices, *map(Binding, variables)])

    def choice(self) -> Condition:
        token = self.take(*_CHOICE_KINDS)
        if token is None:
            after = f" after {self.tokens[self.at - 1].text}" if self.at else ""
            raise self.error(self.next, f"expected a node{after}, such as NP, /^N/ or *; {_QUOTING}")
        self.nodes += 1
        if self.nodes > _MOST_NODES:
            raise self.error(token, f"with its macros written out, it has over {_MOST_NODES:,} nodes")
        if token.kind == "(":
            return self.bracketed(token, self.expression)
        if token.kind == "macro":
            return self.macro(token)
        if token.kind == "variable":
            self.check_bound(token)
            return SameAs(token.text)
        if token.kind == "regex":
            return self.regex(token)
        if token.kind == "position":
            return AtPosition([int(index[:_MOST_DIGITS]) for index in re.findall("[0-9]+", token.text)])
        return _named(token)

    def regex(self, token: Token) -> Condition:
        flags = re.IGNORECASE if token.text.startswith(_ANY_CASE) else re.NOFLAG
        source = token.text.removeprefix(_ANY_CASE)[1:-1]
        try:
            # Python only warns of [[:upper:]], and then takes it for something else.
            with warnings.catch_warnings(action="error", category=FutureWarning):
                return NamedLike(re.compile(source, flags).search)
        except re.error as error:
            position = token.end - 1 - len(source) + (error.pos or 0)
            raise mistake(self.text, position, f"a bad regular expression: {error.msg}") from None
        except (FutureWarning, OverflowError, RecursionError, ValueError) as error:
            raise self.error(token, f"Python cannot take this regular expression: {error}") from None

    def macro(self, token: Token) -> Condition:
        name = token.text[1:]
        if name not in self.macros:
            advice = f'define it as in "@ {name} NN|NNS;", or put a label with @ in quotes'
            raise self.error(token, f"there is no macro {name}: {advice}")
        if any(outer.text == token.text for outer in self.open):
            raise self.error(token, f"the macro {name} is defined by itself: << and >> reach any depth")
        after_use = self.at
        self.at = self.macros[name]
        with self.inside(token):
            condition = self.statement()
        self.at = after_use
        return condition

    def bracketed(self, bracket: Token, read: Callable[[], Condition]) -> Condition:
        with self.inside(bracket):
            condition = read()
        closing = _CLOSING[bracket.kind]
        if self.take(closing):
            return condition
        if self.next.kind in ("end", ";", ":", *_CLOSING.values()):
            raise self.error(bracket, f"this {bracket.kind} is never closed: add a {closing}")
        raise self.unexpected()

    @contextmanager
    def inside(self, token: Token) -> Iterator[None]:
        if len(self.open) == _DEEPEST:
            raise self.error(token, f"brackets and macros are nested over {_DEEPEST} deep")
        self.open.append(token)
        yield
        self.open.pop()

    def check_bound(self, variable: Token) -> None:
        if variable.text not in self.bound:
            advice = f"first give it one, as in NP{variable.text}, outside any ! and in every alternative"
            raise self.error(variable, f"{variable.text} stands for no node here: {advice}")

    def unexpected(self) -> InputError:
        """The error for a token that cannot follow a whole node."""
        token = self.next
        if token.kind in _CLOSING.values():
            return self.error(token, f"this {token.kind} closes nothing")
        if token.kind == "variable":
            return self.error(token, f"a node label follows its node without a space, as in NP{token.text}")
        if token.kind in _CHOICE_KINDS:
            return self.error(token, "expected an operator between two nodes, as in NP < PP")
        return self.error(token, f"expected a relation, such as < NP; {_QUOTING}")


def _named(token: Token) -> Condition:
    """The condition for a name, with or without quotes."""
    if token.text in _ANY_NODE:
        return Condition()
    name = token.text.removeprefix(_ANY_CASE)
    if token.kind == "quoted":
        name = re.sub(r'\\(["\\])', r"\1", name[1:-1])
    if token.text.startswith(_ANY_CASE):
        folded = name.lower()
        return NamedLike(lambda other: other.lower() == folded)
    return Named(name)
