"""Writing categories in NLTK's .fcfg notation, such as VP[NUM=?n, +FIN]/NP. category_reader.py reads them."""

import re
from collections.abc import Mapping

from chartwood.forest.features.meanings import FORMULA_KINDS, FORMULA_VARIABLE, formula_variables
from chartwood.forest.features.structures import (
    LENGTH,
    SELF,
    SLASH,
    SUM_KINDS,
    TUPLE_KINDS,
    TYPE,
    Compound,
    Frozen,
    Structure,
    Value,
    Variable,
    is_numbered,
)

SYMBOL = r"[^\W\d]\w*"  # a string that needs no quotes
CONSTANTS = {"True": True, "False": False, "None": None}


def bare_name(category: Structure) -> str:
    """Name a category without its features: VP, or with a gap VP/NP. What is not known is a "?"."""
    features = dict(category.pairs)
    name = features[TYPE] if type(features.get(TYPE)) is str else "?"
    gap = features.get(SLASH)
    if gap is None:
        return name
    return f"{name}/{bare_name(gap)}" if type(gap) is Structure else f"{name}/?"


def written(value: Value, shared: Mapping[str, Structure] | None = None) -> str:
    """Write a frozen value so that it reads back the same. `shared` is as in `Frozen`."""
    return _Writer(shared or {}).value(value)


def frozen_text(frozen: Frozen) -> str:
    """Write a `Frozen` that holds a single value."""
    return written(frozen.values[0], dict(frozen.shared))


class _Writer:
    """Writes one value. A shared structure gets a tag, (1), where it first occurs, and is ->(1) later."""

    def __init__(self, shared: Mapping[str, Structure]) -> None:
        self._shared = shared
        self._tags: dict[str, int] = {}

    def value(self, value: Value) -> str:
        if type(value) is Variable:
            return self._variable(value.name)
        if type(value) is Structure:
            return self._structure(value, needs_brackets=False)
        if type(value) is Compound:
            return self._compound(value)
        if type(value) is str and (value in CONSTANTS or not re.fullmatch(SYMBOL, value)):
            return repr(value)
        return str(value)

    def _inner_value(self, value: Value) -> str:
        """Write a feature's value. A structure keeps even empty brackets, or it would be read as an atom."""
        if type(value) is Structure:
            return self._structure(value, needs_brackets=True)
        return self.value(value)

    def _variable(self, name: str) -> str:
        if name not in self._shared:
            return f"?v{name[1:]}" if is_numbered(name) else name  # the notation has no ?1
        if name in self._tags:
            return f"->({self._tags[name]})"
        tag = self._tags[name] = len(self._tags) + 1
        return f"({tag}){self._structure(self._shared[name], needs_brackets=True)}"

    def _structure(self, structure: Structure, needs_brackets: bool) -> str:
        features = dict(structure.pairs)
        if SELF in features:
            return self.value(features[SELF])
        if LENGTH in features:
            items = [self._inner_value(features[str(place)]) for place in range(features[LENGTH])]
            return f"[{', '.join(items)}]"
        name = features.pop(TYPE, "")
        gap = features.pop(SLASH, None)
        pairs = [self._pair(feature, value) for feature, value in features.items()]
        text = name if type(name) is str else written(name)
        if pairs or needs_brackets or not text:
            text += f"[{', '.join(pairs)}]"
        return text if gap is None else f"{text}/{self.value(gap)}"

    def _pair(self, feature: str, value: Value) -> str:
        if type(value) is bool:
            return f"+{feature}" if value else f"-{feature}"
        text = self._inner_value(value)
        return feature + text if text.startswith("->") else f"{feature}={text}"

    def _compound(self, compound: Compound) -> str:
        parts = [self.value(part) for part in compound.parts]
        if compound.kind in FORMULA_KINDS:
            # A formula within another stands in round brackets, not angle ones.
            parts = [re.sub("^<(.*)>$", r"(\1)", part) for part in parts]
            values = dict(zip(formula_variables(compound.text), parts, strict=True))
            return f"<{FORMULA_VARIABLE.sub(lambda variable: values[variable[0]], compound.text)}>"
        separator = " + " if compound.kind in SUM_KINDS else ", "
        inside = separator.join(parts)
        return f"({inside})" if compound.kind in TUPLE_KINDS else "{" + inside + "}"
