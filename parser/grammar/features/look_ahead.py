"""Which daughters the next word can begin, as far as the quick check can tell. Sets of them are bit masks."""

from chartwood.forest.features.structures import Structure
from chartwood.parser.grammar.features.feature_grammar import FeatureRule, type_of
from chartwood.parser.grammar.features.unifier import State, Unifier
from chartwood.parser.grammar.rules import is_lexical
from chartwood.parser.grammar.tokens import Token

ANYTHING = -1


class LookAhead:
    def __init__(self, unifier: Unifier) -> None:
        self._unifier = unifier
        self._by_word: dict[object, int] = {}
        self._bits: dict[tuple[str, int | None], int] = {}
        self._by_type: dict[str, list[tuple[int, int]]] = {}
        phrasal = [rule for rule in unifier.grammar.rules if not is_lexical(rule)]
        self._daughters = {id(rule): list(map(self._bit, rule.schema.daughters)) for rule in phrasal}
        rules = [(self._daughters[id(rule)], self._fitted_by(rule)) for rule in phrasal]
        self.nullable, before = 0, -1
        while self.nullable != before:
            before = self.nullable
            for daughters, mother in rules:
                self.nullable |= mother * all(bit & self.nullable for bit in daughters)
        self._corners = [(self._leading(daughters), mother) for daughters, mother in rules]

    def _bit(self, daughter: Structure | str) -> int:
        name, clashes = (
            (daughter, None)
            if isinstance(daughter, str)
            else (type_of(daughter), self._unifier.clashes[id(daughter)])
        )
        if (name, clashes) not in self._bits:
            bit = self._bits[name, clashes] = 1 << len(self._bits)
            self._by_type.setdefault(name, []).extend([] if clashes is None else [(clashes, bit)])
        return self._bits[name, clashes]

    def _fitted_by(self, rule: FeatureRule) -> int:
        values = self._unifier.bits_of(rule.schema.mother)
        return sum(bit for clashes, bit in self._by_type.get(rule.lhs, ()) if not clashes & values)

    def _leading(self, daughters: list[int]) -> int:
        """Those that can have the first word."""
        found = 0
        for bit in daughters:
            found |= bit
            if not bit & self.nullable:
                break
        return found

    def begun_by(self, token: Token) -> int:
        if not all(
            isinstance(rule, FeatureRule) for rule in token.rules
        ):  # a tag was given, with no features
            return ANYTHING
        key = (*map(id, token.rules), token.word)
        if key not in self._by_word:
            found, before = self._bits.get((token.word.text, None), 0) if token.word else 0, -1
            for rule in token.rules:
                found |= self._fitted_by(rule) if isinstance(rule, FeatureRule) else 0
            while found != before:
                before = found
                for leading, mother in self._corners:
                    if leading & found:
                        found |= mother
            self._by_word[key] = found
        return self._by_word[key]

    def needs_after(self, state: State) -> int:
        """What the word after the state's next daughter must begin. Only ANYTHING admits the end."""
        needs = 0
        for member, _ in state.members:
            rest = self._daughters[id(member.rule)][state.dot + 1 :]
            needs |= ANYTHING if all(bit & self.nullable for bit in rest) else self._leading(rest)
        return needs
