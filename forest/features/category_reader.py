"""Reading categories in NLTK's .fcfg notation, such as VP[NUM=?n, +FIN]/NP, by recursive descent.

A *tag* lets two paths lead to one structure: in X[A=(1)[NUM=sg], B->(1)], the tag is (1).
notation.py writes what this module reads.
"""

import ast
import re
import sys
import warnings
from functools import lru_cache

from chartwood.base.errors import InputError
from chartwood.base.limits import DEEPEST_CATEGORY
from chartwood.forest.features.meanings import formula_variables
from chartwood.forest.features.notation import CONSTANTS, SYMBOL
from chartwood.forest.features.structures import (
    LENGTH,
    SLASH,
    TYPE,
    Compound,
    Structure,
    Value,
    Variable,
    holding_itself,
)

_DEEPEST = DEEPEST_CATEGORY // 2  # this leaves room for unification to nest what was read more deeply
_CONTEXT = 25  # characters that an error quotes on either side of the mistake
QUOTED_LENGTH = 40  # how many characters of a faulty string an error shows

_FEATURE_NAME = r"""[^\s()<>"'\-=\[\],]+"""
_CATEGORY_NAME = r"\??\w(?:\w|-(?!-*>))*"  # it may have hyphens, but not those of an arrow
_VARIABLE = rf"\?{SYMBOL}"
_DIGITS = "[0-9]{1,18}"  # bounded, because `int` refuses thousands of digits

_OPENING = re.compile(
    rf"""
    \s* (?: \( (?P<tag>\d+) \) \s* )?   # (1)
    (?P<name>{_CATEGORY_NAME})?         # NP
    (?P<bracket>\[)?                    # [
    """,
    re.VERBOSE,
)
_STRUCTURE_AHEAD = re.compile(rf"(?:\(\d+\)\s*)?(?:{_CATEGORY_NAME})?\[")  # an opening with its [
# What follows an opening bracket tells a structure from a list.
_FEATURES_AHEAD = re.compile(
    rf"""
    \s* (?: {_FEATURE_NAME} \s* (?:=|->)   # NUM= or AGR->
          | [+-] (?!\d) {_FEATURE_NAME}    # +AUX, but not the number -1
          | \] )                           # no features at all
    """,
    re.VERBOSE,
)
# Most pairs are as simple as this, and reading them in one match is much faster.
_SIMPLE_PAIR = re.compile(
    rf"""
    \s* (?: ([+-]) ({_FEATURE_NAME})                                # +AUX
          | ({_FEATURE_NAME}) = ({SYMBOL}|{_VARIABLE}|{_DIGITS}) )  # NUM=sg, NUM=?n or PER=3
    \s* (?: , | (?=\]) )                                            # the end of the pair
    """,
    re.VERBOSE,
)
_FEATURE = re.compile(rf"\s*(?P<sign>[+-]?)(?P<name>{_FEATURE_NAME})\s*")
_POINTER = re.compile(r"\s*->\s*\((?P<tag>\d+)\)")
_ATOM = re.compile(rf"{_VARIABLE}|-?{_DIGITS}(?!\w)|{SYMBOL}")
_STRING = re.compile(
    r"""
    [uU]? [rR]?                       # as in Python, a string may have a prefix,
    (?P<quote> '{3} | "{3} | ' | " )  # and any of four kinds of quote,
    (?: \\. | [^\\] )*?               # and escapes,
    (?P=quote)                        # and ends at the first quote of its kind
    """,
    re.VERBOSE,
)
_APPLICATION = re.compile(r"<app\((?P<function>\?\w+)\s*,\s*(?P<argument>\?\w+)\)>")  # NLTK's old ?f(?x)
_FORMULA = re.compile(r"<(?P<text>.*?)(?<![-=])>")  # the > of -> and => does not end it
_SLASH = re.compile(r"\s*/")
_SPACES = re.compile(r"\s*")


class CategoryReader:
    """Reads the categories of one line, from the position `at` on.

    A structure with a tag is read as a numbered variable, and `take_shared` says which structure each such
    variable stands for. `logic` is the kind of the line's formulas, and `place` is for error messages.
    """

    def __init__(self, text: str, place: str, logic: str = "logic") -> None:
        self.text = text
        self.place = place
        self.logic = logic
        self.at = 0
        self._shared: dict[str, Structure] = {}
        self._tags: dict[str, Variable] = {}
        self._tags_read = 0
        self._pointed_at: set[Variable] = set()

    def error(self, wanted: str) -> InputError:
        before = self.text[: self.at][-_CONTEXT:]
        after = self.text[self.at :].strip()[:_CONTEXT]
        found = f"found {after!r}" if after else "the line ends"
        return InputError(f"{self.place}: expected {wanted} after {before!r}, but {found}")

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Match a pattern at the current position and, if it matches, move past it."""
        match = pattern.match(self.text, self.at)
        if match:
            self.at = match.end()
        return match

    def takes(self, mark: str) -> bool:
        """Move past any spaces, and past `mark` if that comes next. Say whether it did."""
        self.take(_SPACES)
        if not self._is_next(mark):
            return False
        self.at += len(mark)
        return True

    def take_shared(self) -> tuple[tuple[str, Structure], ...]:
        """Hand over the tagged structures that have been read since the last call, with their variables."""
        shared = tuple(self._shared.items())
        self._shared = {}
        return shared

    def _is_next(self, mark: str) -> bool:
        return self.text.startswith(mark, self.at)

    def category(self) -> Structure:
        """Read a structure that has a name, as each symbol of a rule must."""
        self._tags = {}  # a tag holds within one category
        start = self.at
        found = self._structure(0)
        if type(found) is Variable and found in self._pointed_at:
            found = holding_itself(found, self._shared[found.name])
        elif type(found) is Variable:  # a tag that nothing points at means nothing
            found = self._shared.pop(found.name)
        if type(found) is not Structure or type(dict(found.pairs).get(TYPE)) is not str:
            self.at = start
            raise self.error("a category with a name, as in NP[NUM=sg],")
        return found

    def _structure(self, depth: int) -> Value:
        """Read (1)NAME[...]/GAP. Each part is optional, but there must be a name or brackets."""
        opening = self.take(_OPENING)
        assert opening
        tag, name, bracket = opening.groups()
        if not (name or bracket):
            raise self.error("a category")
        if tag:
            self._declare(tag)
        features: dict[str, Value] = {}
        if name:
            features[TYPE] = Variable(name) if name.startswith("?") else name
        if bracket and not name and not _FEATURES_AHEAD.match(self.text, self.at):
            items, _ = self._items("]", depth)
            features = {str(place): item for place, item in enumerate(items)} | {LENGTH: len(items)}
        elif bracket:
            self._read_features(features, depth)
        if self.take(_SLASH):
            features[SLASH] = self._inner_structure(depth)
        elif features.get(SLASH) is False:  # A[-*slash*] is how NLTK spells out that A has no gap
            del features[SLASH]
        structure = _structure_of(features)
        if not tag:
            return structure
        self._shared[self._tags[tag].name] = structure
        return self._tags[tag]

    def _declare(self, tag: str) -> None:
        """Give a tag its variable before its structure is read, since the structure may point at itself."""
        if tag in self._tags:
            raise self.error(f"no second ({tag})")
        self._tags_read += 1
        variable = self._tags[tag] = Variable(f"?{self._tags_read}")
        self._shared[variable.name] = Structure(())

    def _inner_structure(self, depth: int) -> Value:
        if depth >= _DEEPEST:
            raise InputError(f"{self.place}: a category is nested more than {_DEEPEST} deep")
        return self._structure(depth + 1)

    def _read_features(self, features: dict[str, Value], depth: int) -> None:
        """Add to `features` each pair up to the closing bracket."""
        while True:
            if simple := self.take(_SIMPLE_PAIR):
                name, value = _simple_pair(*simple.groups())
            elif self.takes("]"):
                return
            else:
                name, value = self._pair(depth)
            if name in features:
                raise InputError(f"{self.place}: the feature {name} is there twice in one category")
            features[name] = value

    def _pair(self, depth: int) -> tuple[str, Value]:
        """Read +NAME, -NAME, NAME->(1) or NAME=VALUE, and the comma after it."""
        feature = self.take(_FEATURE)
        if not feature:
            raise self.error("a feature or ]")
        name = feature["name"]
        if feature["sign"]:
            value = feature["sign"] == "+"
        elif self._is_next("->"):
            value = self._value(depth)
        elif self.takes("="):
            value = self._inner_structure(depth) if name == SLASH else self._value(depth)
        else:
            raise self.error("= and a value")
        if not self.takes(",") and not self._is_next("]"):
            raise self.error("a comma or ]")
        return name, value

    def _value(self, depth: int) -> Value:
        if pointer := self.take(_POINTER):
            tag = pointer["tag"]
            if tag not in self._tags:
                raise InputError(f"{self.place}: ->({tag}) points at no earlier ({tag}) in its category")
            self._pointed_at.add(self._tags[tag])
            return self._tags[tag]
        self.take(_SPACES)
        if _STRUCTURE_AHEAD.match(self.text, self.at):
            return self._inner_structure(depth)
        if string := self.take(_STRING):
            return self._unquoted(string[0])
        if atom := self.take(_ATOM):
            return _atom_or_variable(atom[0])
        if application := self.take(_APPLICATION):
            return self._formula(f"{application['function']}({application['argument']})")
        if formula := self.take(_FORMULA):
            return self._formula(formula["text"].strip())
        if self.takes("("):
            return self._collection(")", "tuple", "concat", depth)
        if self.takes("{"):
            return self._collection("}", "set", "union", depth)
        raise self.error("a value")

    def _unquoted(self, string: str) -> Value:
        try:
            with warnings.catch_warnings(action="ignore"):  # Python warns of an escape that it does not know
                return ast.literal_eval(string)
        except (SyntaxError, ValueError):
            raise InputError(f"{self.place}: cannot read the string {string[:QUOTED_LENGTH]}") from None

    def _formula(self, text: str) -> Compound:
        return Compound(self.logic, tuple(map(Variable, formula_variables(text))), text)

    def _collection(self, closer: str, kind: str, kind_of_sum: str, depth: int) -> Compound:
        if depth >= _DEEPEST:
            raise self.error("less nesting")
        items, is_sum = self._items(closer, depth + 1)
        return Compound(kind_of_sum if is_sum else kind, tuple(items))

    def _items(self, closer: str, depth: int) -> tuple[list[Value], bool]:
        """Read the values up to `closer`. Return them, and whether a + joins them."""
        items = []
        is_sum = False
        self.takes("/")  # (/) is the empty tuple, and {/} the empty set
        while not self.takes(closer):
            items.append(self._value(depth))
            if self.takes("+"):
                is_sum = True
            elif not self.takes(",") and not self._is_next(closer):
                raise self.error(f"a comma, + or {closer}")
        return items, is_sum


def _structure_of(features: dict[str, Value]) -> Structure:
    pairs = [
        (name, value) if type(value) in (Structure, Compound) else _interned_pair(name, value)
        for name, value in sorted(features.items())
    ]
    return Structure(tuple(pairs))


@lru_cache(1 << 14, typed=True)
def _interned_pair(name: str, value: Value) -> tuple[str, Value]:
    """Return one object for all equal pairs. A large grammar has a few hundred, a thousand times each."""
    return name, value


@lru_cache(1 << 14)
def _simple_pair(sign: str | None, signed_name: str, name: str, value: str) -> tuple[str, Value]:
    """Make a pair from the groups of `_SIMPLE_PAIR`."""
    if sign:
        return sys.intern(signed_name), sign == "+"
    return sys.intern(name), _atom_or_variable(value)


def _atom_or_variable(text: str) -> Value:
    if text.startswith("?"):
        return Variable(text)
    if text[0] in "-0123456789":
        return int(text)
    return CONSTANTS.get(text, text)
