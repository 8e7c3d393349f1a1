"""Categories in NLTK's .fcfg notation, such as VP[NUM=?n, +FIN]/NP: reading them, and writing them."""

import ast
import re
import sys
import warnings
from collections.abc import Collection, Mapping
from functools import lru_cache

from chartwood.base.errors import InputError
from chartwood.base.limits import DEEPEST_CATEGORY
from chartwood.forest.features.meanings import FORMULA_VARIABLE, formula_variables
from chartwood.forest.features.structures import (
    LENGTH,
    SLASH,
    TYPE,
    Compound,
    Frozen,
    Structure,
    Value,
    Variable,
)

_NAME = r"""[^\s()<>"'\-=\[\],]+"""
_TYPE = r"\??\w(?:\w|-(?!-*>))*"
_OPENING = re.compile(rf"\s*(?:\((\d+)\)\s*)?({_TYPE})?(\[)?")
_IS_STRUCTURE = re.compile(rf"(?:\(\d+\)\s*)?(?:{_TYPE})?\[")
_HAS_NAMES = re.compile(rf"\s*(?:{_NAME}\s*(?:=|->)|[+-](?!\d){_NAME}|\])")
_SYMBOL = r"[^\W\d]\w*"
_VARIABLE = rf"\?{_SYMBOL}"
# Most pairs are as plain as this.
_PLAIN_PAIR = re.compile(
    rf"\s*(?:([+-])({_NAME})|({_NAME})=({_SYMBOL}|{_VARIABLE}|[0-9]{{1,18}}))\s*(?:,|(?=\]))"
)
_FEATURE = re.compile(rf"\s*([+-]?)({_NAME})\s*")
_TARGET = re.compile(r"\s*->\s*\((\d+)\)")
_ATOM = re.compile(rf"{_VARIABLE}|-?[0-9]{{1,18}}(?!\w)|{_SYMBOL}")
_STRING = re.compile(r"""[uU]?[rR]?(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")""")
_APPLICATION = re.compile(r"<app\((\?\w+)\s*,\s*(\?\w+)\)>")
_FORMULA = re.compile(r"<(.*?)(?<![-=])>")
_SPACES = re.compile(r"\s*")
_CONSTANTS = {"True": True, "False": False, "None": None}


class CategoryReader:
    """Reads a line from `at` on. `shared` gathers the structures with a tag, as in (1)[NUM=sg]."""

    def __init__(self, text: str, place: str, logic: str = "logic") -> None:
        self.text, self.place, self.logic, self.at = text, place, logic, 0
        self.shared: dict[str, Structure] = {}
        self._tags: dict[str, str] = {}

    def error(self, wanted: str) -> InputError:
        rest = self.text[self.at :].strip()
        found = f"found {rest[:25]!r}" if rest else "the line ends"
        return InputError(
            f"{self.place}: expected {wanted} after {self.text[: self.at][-25:]!r}, but {found}"
        )

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self.text, self.at)
        self.at = match.end() if match else self.at
        return match

    def takes(self, mark: str) -> bool:
        self.take(_SPACES)
        found = self.text.startswith(mark, self.at)
        self.at += len(mark) * found
        return found

    def category(self) -> Structure:
        """A tag holds within one category."""
        self._tags = {}
        start = self.at
        found = self._structure(0)
        if type(found) is not Structure or type(dict(found.pairs).get(TYPE)) is not str:
            self.at = start
            raise self.error("a category with a name, as in NP[NUM=sg],")
        return found

    def _structure(self, depth: int) -> Value:
        opening = self.take(_OPENING)
        assert opening
        tag, name, bracket = opening.groups()
        if not (name or bracket):
            raise self.error("a category")
        if tag:
            if tag in self._tags:
                raise self.error(f"no second ({tag})")
            self._tags[tag] = f"?{len(self.shared) + 1}"
            self.shared[self._tags[tag]] = Structure(())
        pairs: dict[str, Value] = {TYPE: Variable(name) if name[0] == "?" else name} if name else {}
        if bracket and not name and not _HAS_NAMES.match(self.text, self.at):
            items = self._items("]", depth)[0]
            pairs = {str(at): item for at, item in enumerate(items)} | {LENGTH: len(items)}
        elif bracket:
            self._pairs(pairs, depth)
        if self.text.startswith("/", self.at) or (not bracket and self.text[self.at :].lstrip()[:1] == "/"):
            self.takes("/")
            pairs[SLASH] = self._nested(depth)
        structure = Structure(
            tuple(
                [
                    _shared_pair(*pair) if type(pair[1]) not in (Structure, Compound) else pair
                    for pair in sorted(pairs.items())
                ]
            )
        )
        if not tag:
            return structure
        self.shared[self._tags[tag]] = structure
        return Variable(self._tags[tag])

    def _nested(self, depth: int) -> Value:
        if depth >= DEEPEST_CATEGORY // 2:
            raise InputError(f"{self.place}: a category is nested more than {DEEPEST_CATEGORY // 2} deep")
        return self._structure(depth + 1)

    def _pairs(self, pairs: dict[str, Value], depth: int) -> None:
        while True:
            if plain := self.take(_PLAIN_PAIR):
                name, value = _plain_pair(*plain.groups())
            elif self.takes("]"):
                return
            elif feature := self.take(_FEATURE):
                name = feature[2]
                if feature[1]:
                    value = feature[1] == "+"
                elif self.text.startswith("->", self.at):
                    value = self._value(depth)
                elif self.takes("="):
                    value = self._nested(depth) if name == SLASH else self._value(depth)
                else:
                    raise self.error("= and a value")
                if not self.takes(",") and not self.text.startswith("]", self.at):
                    raise self.error("a comma or ]")
            else:
                raise self.error("a feature or ]")
            if name in pairs:
                raise InputError(f"{self.place}: the feature {name} is there twice in one category")
            pairs[name] = value

    def _value(self, depth: int) -> Value:
        if target := self.take(_TARGET):
            if target[1] not in self._tags:
                raise InputError(
                    f"{self.place}: ->({target[1]}) points at no earlier ({target[1]}) in its category"
                )
            return Variable(self._tags[target[1]])
        self.take(_SPACES)
        if _IS_STRUCTURE.match(self.text, self.at):
            return self._nested(depth)
        if string := self.take(_STRING):
            try:
                with warnings.catch_warnings(action="ignore"):
                    return ast.literal_eval(string[0])
            except (SyntaxError, ValueError):
                raise InputError(f"{self.place}: cannot read the string {string[0][:40]}") from None
        if atom := self.take(_ATOM):
            return _atom(atom[0])
        if formula := self.take(_APPLICATION) or self.take(_FORMULA):
            text = f"{formula[1]}({formula[2]})" if formula.re is _APPLICATION else formula[1].strip()
            return Compound(self.logic, tuple(map(Variable, formula_variables(text))), text)
        for opener, closer, kinds in (("(", ")", ("tuple", "concat")), ("{", "}", ("set", "union"))):
            if self.takes(opener):
                if depth >= DEEPEST_CATEGORY // 2:
                    raise self.error("less nesting")
                items, is_sum = self._items(closer, depth + 1)
                return Compound(kinds[is_sum], tuple(items))
        raise self.error("a value")

    def _items(self, closer: str, depth: int) -> tuple[list[Value], bool]:
        """And whether a + joins them. (/) is the empty tuple."""
        items, is_sum = [], False
        self.takes("/")
        while not self.takes(closer):
            items.append(self._value(depth))
            if self.takes("+"):
                is_sum = True
            elif not self.takes(",") and not self.text.startswith(closer, self.at):
                raise self.error(f"a comma, + or {closer}")
        return items, is_sum


@lru_cache(1 << 14)
def _plain_pair(sign: str | None, flag: str, name: str, value: str) -> tuple[str, Value]:
    return (sys.intern(flag), sign == "+") if sign else (sys.intern(name), _atom(value))


@lru_cache(1 << 14, typed=True)
def _shared_pair(name: str, value: Value) -> tuple[str, Value]:
    """One object for all its uses: a large grammar has some hundred pairs, a thousand times each."""
    return name, value


def _atom(text: str) -> Value:
    return (
        Variable(text)
        if text[0] == "?"
        else int(text)
        if text[-1].isdigit() and text[0] in "-0123456789"
        else _CONSTANTS.get(text, text)
    )


def bare_name(category: Structure) -> str:
    """VP, or with a gap VP/NP."""
    pairs = dict(category.pairs)
    name, gap = pairs.get(TYPE), pairs.get(SLASH)
    return (name if type(name) is str else "?") + (
        "" if gap is None else "/" + (bare_name(gap) if type(gap) is Structure else "?")
    )


def written(
    value: Value, shared: Mapping[str, Structure] | None = None, tagged: dict[str, int] | None = None
) -> str:
    """A category or a value, so that it reads back the same."""
    shared, tagged = shared or {}, {} if tagged is None else tagged
    if type(value) is Variable:
        if value.name not in shared:
            return f"?v{value.name[1:]}" if value.name[1:].isdigit() else value.name
        if value.name in tagged:
            return f"->({tagged[value.name]})"
        tagged[value.name] = len(tagged) + 1
        return f"({tagged[value.name]})" + _structure_text(shared[value.name], shared, tagged, True)
    if type(value) is Structure:
        return _structure_text(value, shared, tagged, False)
    if type(value) is Compound:
        parts = [written(part, shared, tagged) for part in value.parts]
        if value.kind in ("logic", "drs"):
            own = dict(zip(formula_variables(value.text), parts, strict=True))
            return (
                "<"
                + FORMULA_VARIABLE.sub(lambda match: re.sub("^<(.*)>$", r"(\1)", own[match[0]]), value.text)
                + ">"
            )
        inside = (" + " if value.kind in ("concat", "union") else ", ").join(parts)
        return f"({inside})" if value.kind in ("tuple", "concat") else f"{{{inside}}}"
    if type(value) is str:
        return value if re.fullmatch(_SYMBOL, value) and value not in _CONSTANTS else repr(value)
    return str(value)


def _structure_text(
    structure: Structure, shared: Mapping[str, Structure], tagged: dict[str, int], closed: bool
) -> str:
    pairs = dict(structure.pairs)

    def inner(value: Value) -> str:
        """A structure within another keeps its brackets, or it would be read as an atom."""
        return (
            _structure_text(value, shared, tagged, True)
            if type(value) is Structure
            else written(value, shared, tagged)
        )

    if LENGTH in pairs:
        return "[" + ", ".join(inner(pairs[str(at)]) for at in range(pairs[LENGTH])) + "]"
    name, gap = pairs.pop(TYPE, ""), pairs.pop(SLASH, None)
    texts = [
        f"{'+' if value else '-'}{feature}"
        if type(value) is bool
        else f"{feature}={inner(value)}".replace("=->", "->", 1)
        for feature, value in pairs.items()
    ]
    text = name if type(name) is str else written(name)
    text += f"[{', '.join(texts)}]" * (bool(texts) or closed or not text)
    return text if gap is None else f"{text}/{written(gap, shared, tagged)}"


def category_text(category: Frozen, without: Collection[str] = ()) -> str:
    (root,) = category.values
    return written(
        Structure(tuple(pair for pair in root.pairs if pair[0] not in without)), dict(category.shared)
    )
