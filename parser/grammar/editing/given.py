"""Checking the rules that a program gives.

Each is an object, such as a `Rule`, or text in NLTK's notation. Text is only cut into lines here, since how
it is read depends on whether the grammar has features.
"""

import sys
import unicodedata
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import TypeAlias

from chartwood.base.errors import InputError, listed
from chartwood.base.files import lines_of
from chartwood.forest.symbols import Production
from chartwood.parser.grammar.features.feature_grammar import FeatureRule
from chartwood.parser.grammar.formats.lines import Line
from chartwood.parser.grammar.rules import Rule, Symbol, Word, words_in

NAME = "<rules>"  # stands for a file's name in places, so that <rules>:2 is the second rule that was given
_LARGEST_FLOAT = sys.float_info.max

GivenRule: TypeAlias = Rule | Production | str
GivenRules: TypeAlias = GivenRule | Iterable[GivenRule]
CheckedRule: TypeAlias = Rule | Line


def checked(given: GivenRules) -> list[CheckedRule]:
    """Return a well-formed `Rule` for each object, and a `Line` for each line of text, in their order."""
    found: list[CheckedRule] = []
    for item in _as_list(given):
        if not isinstance(item, str):
            found.append(_checked_rule(item, _next_place(found)))
            continue
        for text in lines_of(item, NAME):
            if text.strip():
                found.append(Line(_next_place(found), text.strip()))
    return found


def _as_list(given: GivenRules) -> list[object]:
    """Return the rules as a list. A single rule need not have been put in one."""
    if isinstance(given, Rule | Production | str) or not isinstance(given, Iterable):
        return [given]
    if _is_plain_tuple_of_a_rule(given):
        return [given]
    return list(given)


def _is_plain_tuple_of_a_rule(given: object) -> bool:
    """Tell ("S", ["NP", "VP"]) from a tuple of several rules, whose second is no plain list or tuple."""
    if not isinstance(given, tuple) or len(given) < 2:
        return False
    return isinstance(given[0], str) and type(given[1]) in (list, tuple)


def _next_place(found: Sequence[CheckedRule]) -> str:
    return f"{NAME}:{len(found) + 1}"


def _checked_rule(item: object, place: str) -> Rule:
    if isinstance(item, FeatureRule):  # only a grammar makes these
        return item
    if not isinstance(item, tuple | list) or not 2 <= len(item) <= len(Rule._fields):
        raise InputError(
            f'{place}: a rule is Rule("S", ["NP", "VP"]) or the text "S -> NP VP", not {_describe(item)}'
        )
    rule = Rule(*item)
    return Rule(
        _category(rule.lhs, place),
        _right_side(rule.rhs, place),
        _weight(rule.weight, place),
        str(rule.place or place),
    )


def _describe(item: object) -> str:
    """Name what was given in place of a rule. NLTK's rules look just like ours, so the class is named too."""
    if type(item).__module__.startswith("nltk."):
        return f"NLTK's {type(item).__name__}: convert its grammar with Grammar.from_nltk"
    return f"{item!r:.60}"


def _category(name: object, place: str) -> str:
    if not isinstance(name, str) or not name:
        raise InputError(f'{place}: a category is a name such as "NP", not {name!r:.60}')
    return str(name)


def _right_side(rhs: object, place: str) -> tuple[Symbol, ...]:
    if isinstance(rhs, Word):  # it is a tuple itself, and would pass for a list of one category
        rhs = [rhs]
    if not isinstance(rhs, tuple | list):
        raise InputError(
            f'{place}: a right side is a list such as ["NP", "VP"] or [Word("dogs")], not {rhs!r:.60}'
        )
    symbols: list[Symbol] = []
    for symbol in rhs:
        if isinstance(symbol, Word):
            symbols += _checked_words(symbol.text, place)
        else:
            symbols.append(_category(symbol, place))
    return tuple(symbols)


def _checked_words(text: object, place: str) -> list[Word]:
    """Treat a word as the reader of files does: compose its accents, and make "new york" two words."""
    if not isinstance(text, str) or not text:
        raise InputError(f"{place}: a word is some text, not {text!r:.60}: an empty rule has no symbols")
    return words_in(unicodedata.normalize("NFC", text))


def _weight(weight: object, place: str) -> float | None:
    if weight is None:
        return None
    if not isinstance(weight, Real) or weight < 0 or not weight <= _LARGEST_FLOAT:  # NaN fails the last test
        raise InputError(f"{place}: a weight is a probability or a count, not {weight!r:.60}")
    return float(weight)


def no_such_rule(rule: object, place: str, lhs: str, others: Sequence[object]) -> InputError:
    """Return the error for removing a rule that is not there. `others` are the rules of its left side."""
    problem = f"{place}: the grammar has no rule {rule}"
    if not others:
        return InputError(f"{problem}, nor any other of {lhs}")
    return InputError(f"{problem}: those of {lhs} are {listed(map(str, others))}")


def undefined_category(name: str, rule: object, place: str) -> str:
    """Word the message for a name without rules, which was most likely meant as a word."""
    return (
        f"{place}: in {rule}, {name} is a category without rules: give its rules too, "
        f"or if it is a word, write Word({name!r}), or put it in quotes in a rule's text"
    )
