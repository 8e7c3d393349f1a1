"""One word of look-ahead for feature grammars: which daughters of rules can begin with the next word?

Features are compared only by the bit masks of quick_check.py, not unified. So the answer may allow too much,
but never too little. Daughters with the same name and the same mask are alike here, and share one bit. A set
of daughters is an int.
"""

from typing import NamedTuple

from chartwood.forest.features.structures import Structure
from chartwood.parser.grammar.features.feature_grammar import FeatureRule, type_of
from chartwood.parser.grammar.features.unifier import State, Unifier
from chartwood.parser.grammar.rules import is_lexical
from chartwood.parser.grammar.tokens import Token

ANYTHING = -1  # the set that has every bit
NOTHING = 0


class _Daughter(NamedTuple):
    """A category with the mask of what it rules out or, if `clashes` is None, a word."""

    name: str
    clashes: int | None


class LookAhead:
    """Gives the daughters that a token can begin, and those that a dotted rule needs next.

    If the two sets have no daughter in common, the token cannot continue the rule.
    """

    def __init__(self, unifier: Unifier) -> None:
        self._quick_check = unifier.quick_check
        self._bits: dict[_Daughter, int] = {}
        self._by_name: dict[str, list[tuple[int, int]]] = {}  # the clashes and the bit of each category
        self._by_token: dict[object, int] = {}
        phrasal = [rule for rule in unifier.grammar.rules if not is_lexical(rule)]
        self._daughters = {id(rule): list(map(self._bit, rule.schema.daughters)) for rule in phrasal}
        rules = [(self._daughters[id(rule)], self._fitted_by(rule)) for rule in phrasal]
        self._nullable = _nullable(rules)
        # For each rule: the daughters that can have its first word, and those that its left side fits.
        self._left_corners = [(self._leading(daughters), fitted) for daughters, fitted in rules]

    def begun_by(self, token: Token) -> int:
        """Return the set of daughters that can begin with a token."""
        rules = [rule for rule in token.rules if isinstance(rule, FeatureRule)]
        if len(rules) < len(token.rules):  # a tag was given with the word, and has no features
            return ANYTHING
        key = (*map(id, rules), token.word)
        if key not in self._by_token:
            begun = self._bits.get(_Daughter(token.word.text, None), NOTHING) if token.word else NOTHING
            for rule in rules:
                begun |= self._fitted_by(rule)
            self._by_token[key] = self._closed_upward(begun)
        return self._by_token[key]

    def needs_after(self, state: State) -> int:
        """Return the daughters of which one must begin with the word after the state's next daughter.

        If the rule can end there, the answer is ANYTHING, which alone allows the end of the sentence.
        """
        needs = NOTHING
        for member, _ in state.members:
            rest = self._daughters[id(member.rule)][state.dot + 1 :]
            if all(bit & self._nullable for bit in rest):
                return ANYTHING
            needs |= self._leading(rest)
        return needs

    def _bit(self, symbol: Structure | str) -> int:
        """Return a daughter's bit, and give it a new one if no daughter like it has been met."""
        if isinstance(symbol, str):
            daughter = _Daughter(symbol, None)
        else:
            daughter = _Daughter(type_of(symbol), self._quick_check.clashes[id(symbol)])
        if daughter not in self._bits:
            bit = self._bits[daughter] = 1 << len(self._bits)
            if daughter.clashes is not None:
                self._by_name.setdefault(daughter.name, []).append((daughter.clashes, bit))
        return self._bits[daughter]

    def _fitted_by(self, rule: FeatureRule) -> int:
        """Return the set of daughters that a rule's left side may fit."""
        values = self._quick_check.bits_of(rule.schema.mother)
        return sum(bit for clashes, bit in self._by_name.get(rule.lhs, ()) if not clashes & values)

    def _leading(self, daughters: list[int]) -> int:
        """Return the daughters in a row that can have its first word: all up to one that cannot be empty."""
        leading = NOTHING
        for bit in daughters:
            leading |= bit
            if not bit & self._nullable:
                break
        return leading

    def _closed_upward(self, begun: int) -> int:
        """Add to a set of daughters all those that can begin with one of them."""
        while True:
            before = begun
            for leading, fitted in self._left_corners:
                if leading & begun:
                    begun |= fitted
            if begun == before:
                return begun


def _nullable(rules: list[tuple[list[int], int]]) -> int:
    """Find the daughters that may be empty, given each rule's daughters and what its left side fits."""
    nullable = NOTHING
    while True:
        before = nullable
        for daughters, fitted in rules:
            if all(bit & nullable for bit in daughters):
                nullable |= fitted
        if nullable == before:
            return nullable
