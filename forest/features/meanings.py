"""Meanings: formulas of logic, and discourse representation structures (DRSs), by way of NLTK's logic.

A rule holds a formula as text, such as `?verb(?object)`. Its `kind`, "logic" or "drs", says which of NLTK's
two parsers reads it. To *compose* a formula is to fill in its feature variables and beta-reduce the result.

A *feature variable*, such as ?verb, gets its value by unification. A *free variable*, such as the x of
see(x), belongs to the logic and never gets a value. As in NLTK, each use of a rule has free variables of its
own.
"""

import re
from collections.abc import Container, Sequence
from functools import lru_cache
from typing import Any

from chartwood.base.errors import ChartwoodError, InputError, LimitError

FORMULA_KINDS = ("logic", "drs")
FORMULA_VARIABLE = re.compile(r"[?@]\w+")

# The normal form numbers bound variables from here, far above any number that a person writes.
_FIRST_BOUND_NUMBER = 1001
_QUOTED_LENGTH = 60  # how many characters of a formula an error shows


def _nltk_logic() -> Any:
    """Import NLTK's modules `logic` and `drt`. Only grammars with formulas need them."""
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
    """Read a formula into one of NLTK's expressions."""
    logic, drt = _nltk_logic()
    parser = drt.DrtParser() if kind == "drs" else logic.LogicParser()
    try:
        return parser.parse(text)
    except (logic.LogicalExpressionException, ValueError, RecursionError) as error:
        raise InputError(
            f"cannot read the formula <{text[:_QUOTED_LENGTH]}>: {str(error).splitlines()[0]}"
        ) from None


def is_formula(value: object) -> bool:
    """Recognise one of NLTK's expressions without importing NLTK."""
    return hasattr(value, "simplify")


def formula_variables(text: str) -> list[str]:
    """List the feature variables of a formula, each once, from left to right."""
    return list(dict.fromkeys(FORMULA_VARIABLE.findall(text)))


@lru_cache(1 << 14)
def free_variables(text: str, kind: str) -> tuple[str, ...]:
    """List the free variables of a formula, each once, from left to right."""
    free = {variable.name for variable in formula(text, kind).free()}
    return tuple(name for name in dict.fromkeys(re.findall(r"\w+", text)) if name in free)


def unused_name(name: str, taken: Container[str]) -> str:
    """Return a variable's name or, if that is taken, the first of x2, x3 and so on that is not."""
    stem = name.rstrip("0123456789")
    number = 1
    while name in taken:
        number += 1
        name = f"{stem}{number}"
    return name


def standard_name(name: str) -> str:
    """Return the one name that stands for all free variables of this one's sort."""
    logic, _ = _nltk_logic()
    if logic.is_funcvar(name):
        return "P1"
    return "e1" if logic.is_eventvar(name) else "x1"


def with_free_variables_named(text: str, kind: str, parts: Sequence[Any]) -> tuple[str, tuple[Any, ...]]:
    """Rename the free variables of a formula.

    `parts` has a value for each feature variable, and after those a name for each free variable. Return the
    new text, and the values of its feature variables.
    """
    variables = formula_variables(text)
    values = dict(zip(variables, parts[: len(variables)], strict=True))
    names = zip(free_variables(text, kind), parts[len(variables) :], strict=True)
    if changes := {old: new for old, new in names if old != new}:
        text = str(_substituted(formula(text, kind), kind, changes))
    return text, tuple(values[variable] for variable in formula_variables(text))


def composed(text: str, kind: str, parts: Sequence[Any]) -> Any:
    """Put one of `parts` in the place of each feature variable of a formula, and reduce the result."""
    values = dict(zip(formula_variables(text), parts, strict=True))
    expression = formula(text, kind)
    try:
        return _substituted(expression, kind, values).simplify() if values else expression
    except RecursionError:
        raise LimitError(
            f"the meaning <{text[:_QUOTED_LENGTH]}> is too deep for NLTK's logic, or reduces for ever"
        ) from None
    except (ValueError, TypeError, AssertionError, AttributeError) as error:
        raise InputError(f"NLTK's logic cannot compose <{text[:_QUOTED_LENGTH]}>: {error}") from None


def _substituted(expression: Any, kind: str, values: dict[str, Any]) -> Any:
    """Replace all the named variables at once. A value that is no formula is taken as a name."""
    logic, drt = _nltk_logic()
    expression_for = drt.DrtVariableExpression if kind == "drs" else logic.VariableExpression
    # A value may hold a variable with the name of the next one to be replaced, so placeholders go in first.
    placeholders = {name: logic.Variable(f"?{number}") for number, name in enumerate(values)}
    for name, placeholder in placeholders.items():
        expression = expression.replace(logic.Variable(name), expression_for(placeholder))
    for name, value in values.items():
        replacement = value if is_formula(value) else expression_for(logic.Variable(str(value)))
        expression = expression.replace(placeholders[name], replacement)
    return expression


def normal_form(expression: Any) -> str:
    """Write a formula so that the text is the same whatever its bound variables are called."""
    logic, drt = _nltk_logic()

    def letter_for(name: str) -> str:
        """NLTK tells functions, events and individuals apart by the first letter of the variable."""
        if logic.is_funcvar(name):
            return "F"
        return "e" if logic.is_eventvar(name) else "z"

    def renamed(part: Any, number: int) -> Any:
        if isinstance(part, logic.VariableBinderExpression):
            part = part.alpha_convert(logic.Variable(f"{letter_for(part.variable.name)}{number}"))
            return type(part)(part.variable, renamed(part.term, number + 1))
        if isinstance(part, logic.AbstractVariableExpression | drt.DrtExpression):
            return part
        return part.visit_structured(lambda inner: renamed(inner, number), type(part))

    return str(renamed(expression, _FIRST_BOUND_NUMBER))
