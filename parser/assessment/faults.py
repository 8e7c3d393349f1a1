"""The clashes of features in one tree whose rules are known, in words.

The rules are unified from the bottom up. Each daughter that does not fit its rule is a *fault*.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from chartwood.forest.explain.glosses import excerpt
from chartwood.forest.features.cells import Clash, Scope, freeze, unify
from chartwood.forest.features.notation import frozen_text, written
from chartwood.forest.features.resolution import WORD, Step, schema_of
from chartwood.forest.features.rule_text import Schema
from chartwood.forest.features.structures import SLASH, TYPE, Structure, Value, inner_values
from chartwood.forest.tree import Tree

_RULE_PIECES_SHOWN = 24  # a rule is cut at its spaces, and shortened to this many pieces


class Fault(NamedTuple):
    """`step` is the number of the constituent whose rule the daughter does not fit."""

    feature: str
    text: str
    step: int


class FaultSearch:
    """Finds the faults of one tree. A constituent goes by its number in `subtrees` and `steps`.

    Both have daughters before their mothers. `places` says where each rule is written, by its label.
    """

    def __init__(self, subtrees: Sequence[Tree], steps: Sequence[Step], places: dict[str, str]) -> None:
        self._steps = steps
        self._subtrees = subtrees
        self._places = places
        self._categories: list[Any] = []  # thawed; None for a tag that was given with its word

    def faults(self, goal: Schema | None) -> Iterator[Fault]:
        """Yield the faults from the bottom up, and last the root's, if it does not fit `goal`."""
        for label, daughters in self._steps:
            if label:
                yield from self._apply_rule(label, daughters)
            else:
                self._categories.append(None)
        root = len(self._steps) - 1
        if goal is None or self._categories[root] is None:
            return
        if clash := unify(Scope(goal.shared).thaw(goal.mother), self._categories[root]):
            start_symbol, _ = goal.texts()
            yield self._fault(clash, goal.mother, root, [], f"the start symbol {start_symbol}")

    def _apply_rule(self, label: str, daughters: Sequence[int]) -> Iterator[Fault]:
        """Build the next category. A daughter that clashes is passed over, so that each clash counts once."""
        schema = schema_of(label)
        scope = Scope(schema.shared)
        earlier: list[int] = []
        for wanted, daughter in zip(schema.daughters, daughters, strict=False):
            if daughter == WORD:
                continue
            found = self._categories[daughter]
            if found is None or isinstance(wanted, str):  # a tag that was given with its word fits anything
                earlier.append(daughter)
                continue
            if clash := unify_or_leave(scope.thaw(wanted), found):
                rule = excerpt(str(schema).split(" "), _RULE_PIECES_SHOWN)
                yield self._fault(clash, wanted, daughter, earlier, f"{self._places[label]} ({rule})")
            earlier.append(daughter)
        self._categories.append(scope.thaw(schema.mother))

    def _fault(
        self, clash: Clash, wanted: Structure, daughter: int, earlier: Sequence[int], rule: str
    ) -> Fault:
        """Describe how `daughter` clashes with what a rule `wanted` of it, after its `earlier` sisters."""
        path = [name for name in clash.path if name != TYPE] or ["the category"]
        feature = ".".join(path).replace(SLASH, "the gap")
        expected = _value_text(clash.one, path[-1])
        found = _value_text(clash.other, path[-1])
        if found == expected:  # free variables of the same name, from two uses of a rule
            found = f"another {found}"
        found += f" {self._origin(clash.other, path[-1], [daughter])}"
        # Where the rule has a variable, as in NUM=?n or /?x, an earlier sister has given it its value.
        if earlier and written(_value_at(wanted, clash.path)).startswith("?"):
            origin = self._origin(clash.one, path[-1], earlier)
            text = f"{feature} is {expected} {origin} and {found}, which must agree in {rule}"
        else:
            text = f"{feature} is {found}, but must be {expected} in {rule}"
        # A rule's own category is not built yet. The start symbol is tried last, and is blamed on the root.
        step = min(len(self._categories), len(self._steps) - 1)
        return Fault(clash.path[0], text, step)

    def _origin(self, value: Any, feature: str, numbers: Sequence[int]) -> str:
        """Name the word within some constituents that brings a feature's value, or else all their words."""
        (frozen,) = freeze([value]).values
        entries = list(self._lexical_entries(numbers))
        bringing = [number for number, pairs in entries if (feature, frozen) in pairs]
        if not bringing and type(frozen) is str:  # a rule may have passed it on under another name
            bringing = [number for number, pairs in entries if any(own == frozen for _, own in pairs)]
        named = bringing[:1] if bringing else numbers
        words = [word for number in named for word in self._subtrees[number].leaves()]
        return f'on "{excerpt(words)}"'

    def _lexical_entries(self, numbers: Sequence[int]) -> Iterator[tuple[int, list[tuple[str, Value]]]]:
        """Yield each preterminal within some constituents, the highest first, with its rule's features."""
        queue = list(numbers)
        for number in queue:  # the list grows as daughters are added
            label, daughters = self._steps[number]
            phrases = [daughter for daughter in daughters if daughter != WORD]
            queue += phrases
            if label and daughters and not phrases:
                structures = (
                    each for each in inner_values(schema_of(label).mother) if type(each) is Structure
                )
                yield number, [pair for structure in structures for pair in structure.pairs]


def unify_or_leave(one: Any, other: Any) -> Clash | None:
    """Unify two thawed values or, if they clash, return the clash and leave them as they were.

    A unification that fails stops halfway, so it is tried on copies first.
    """
    frozen = freeze([one, other])
    clash = unify(*map(Scope(frozen.shared).thaw, frozen.values))
    if not clash:
        unify(one, other)
    return clash


def _value_at(category: Structure, path: Sequence[str]) -> Value:
    """Follow a path into a rule's category, as far as the rule spells it out."""
    value: Value = category
    for name in path:
        if type(value) is Structure:
            value = dict(value.pairs).get(name)
    return value


def _value_text(value: Any, feature: str) -> str:
    if value is False:
        return "none" if feature == SLASH else "-"
    if value is True:
        return "+"
    return frozen_text(freeze([value]))
