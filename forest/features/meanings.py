"""Formulas and DRSs, composed and reduced by NLTK's logic."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from chartwood.base.errors import ChartwoodError, InputError, LimitError

FORMULA_VARIABLE = re.compile(r"[?@]\w+")


def _logic() -> Any:
    try:
        from nltk.sem import drt, logic
    except ImportError:
        raise ChartwoodError(
            "meanings such as SEM=<\\x.bark(x)> need NLTK's logic: pip install nltk (Chartwood's "
            "extra 'nltk')"
        ) from None
    return logic, drt


@lru_cache(1 << 14)
def formula(text: str, kind: str) -> Any:
    logic, drt = _logic()
    try:
        return (drt.DrtParser if kind == "drs" else logic.LogicParser)().parse(text)
    except (logic.LogicalExpressionException, ValueError, RecursionError) as error:
        raise InputError(f"cannot read the formula <{text[:60]}>: {str(error).splitlines()[0]}") from None


def is_formula(value: object) -> bool:
    return hasattr(value, "simplify")


def composed(text: str, kind: str, parts: Sequence[Any]) -> Any:
    """The formula with a value for each of its variables, reduced. A value that is no formula is a name."""
    logic, drt = _logic()
    make = drt.DrtVariableExpression if kind == "drs" else logic.VariableExpression
    values = [part if is_formula(part) else make(logic.Variable(str(part))) for part in parts]
    found = formula(text, kind)
    try:
        # By way of fresh names, since a value may hold a variable that is named like the next one.
        names = [logic.Variable(f"?{at}") for at in range(len(values))]
        for own, name in zip(formula_variables(text), names, strict=True):
            found = found.replace(logic.Variable(own), make(name))
        for name, value in zip(names, values, strict=True):
            found = found.replace(name, value)
        return found.simplify() if values else found
    except RecursionError:
        raise LimitError(
            f"the meaning <{text[:60]}> is too deep for NLTK's logic, or reduces for ever"
        ) from None
    except (ValueError, TypeError, AssertionError, AttributeError) as error:
        raise InputError(f"NLTK's logic cannot compose <{text[:60]}>: {error}") from None


def formula_variables(text: str) -> list[str]:
    return list(dict.fromkeys(FORMULA_VARIABLE.findall(text)))


def normal_form(expression: Any) -> str:
    """A text that is the same whatever the bound variables are called."""
    logic, drt = _logic()

    def renamed(part: Any, depth: int) -> Any:
        if isinstance(part, logic.VariableBinderExpression):
            name = (
                "F"
                if logic.is_funcvar(part.variable.name)
                else "e"
                if logic.is_eventvar(part.variable.name)
                else "z"
            ) + str(depth)
            part = part.alpha_convert(logic.Variable(name))
            return type(part)(part.variable, renamed(part.term, depth + 1))
        if isinstance(part, logic.AbstractVariableExpression | drt.DrtExpression):
            return part
        return part.visit_structured(lambda inner: renamed(inner, depth), type(part))

    return str(renamed(expression, 1001))
