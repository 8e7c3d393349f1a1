"""Why a grammar's rules do not allow a tree: each phrase without a rule, and the nearest rule that exists.

The phrases are checked from the root down, each on its own, so that every fault is found and none is blamed
on the phrases above it. A phrase's *context* is the categories that its mother's rules leave it. In a trained
grammar a rule may exist for an NP under a PP, and not for one under an S.
"""

from collections.abc import Iterator, Sequence

from chartwood.base.advice import try_start
from chartwood.forest.symbols import rule_text
from chartwood.parser.assessment.findings import ROOT, RULE, WORD, Missing
from chartwood.parser.assessment.nearest import nearest_rule
from chartwood.parser.assessment.phrases import ABOVE_ROOT, Phrase
from chartwood.parser.assessment.rows import (
    ABOVE_START,
    Daughter,
    Row,
    RowParser,
    Way,
    is_given_tag,
    symbols_of,
)
from chartwood.parser.grammar.rules import Rule, Word
from chartwood.parser.grammar.signatures import UNKNOWN_TOKENS
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.text.vocabulary import near_spellings

_Hint = tuple[str | None, str]  # the nearest rule and its place
_NO_HINT: _Hint = (None, "")
_STAND_INS = {(Word(token),) for token in UNKNOWN_TOKENS}  # the right sides of rules such as N -> '<unk>'


class MissingSearch:
    """Finds what one tree lacks. It leaves out the nearest rules, which are slow to find, unless `hints`."""

    def __init__(
        self,
        parser: RowParser,
        phrases: Sequence[Phrase],
        rows: Sequence[Row],
        tokens: Sequence[Token],
        hints: bool,
    ) -> None:
        self._parser = parser
        self._phrases = phrases
        self._rows = rows
        self._tokens = tokens
        self._hints = hints
        self._contexts: dict[int, list[str]] = {ABOVE_ROOT: [ABOVE_START]}

    def findings(self) -> list[Missing]:
        """List the faults of a tree that has no derivation. There is at least one."""
        found = []
        for number, phrase in enumerate(self._phrases):
            if is_given_tag(phrase, self._tokens):
                continue
            context = self._contexts.setdefault(number, self._parser.categories.get(phrase.label, []))
            fitting = self._fitting(context, number)
            if not fitting:
                found.append(self._describe(number))
            self._pass_down(number, fitting)
        return found or [self._mismatch()]

    def _fitting(self, categories: Sequence[str], number: int) -> list[str]:
        return [category for category in categories if self._parser.ways(category, self._rows[number])]

    def _all_ways(self, categories: Sequence[str], number: int) -> Iterator[Way]:
        for category in categories:
            for ways in self._parser.ways(category, self._rows[number]).values():
                yield from ways

    def _pass_down(self, number: int, categories: Sequence[str]) -> None:
        """Give each daughter of a phrase its context."""
        parts = (part for way in self._all_ways(categories, number) for part in way.parts)
        for at, category in dict.fromkeys(part for part in parts if isinstance(part, Daughter)):
            daughter = self._phrases[number].daughters[at]
            assert daughter is not None
            self._contexts.setdefault(daughter, []).append(category)

    def _mismatch(self) -> Missing:
        """Find the lowest phrase whose daughters each fit one of its rules, while no rule fits them all."""
        possible: dict[int, set[str]] = {}
        for number in reversed(range(ABOVE_ROOT + 1, len(self._phrases))):
            if is_given_tag(self._phrases[number], self._tokens):
                continue
            possible[number] = {
                category for category in self._contexts[number] if self._derives(category, number, possible)
            }
            if not possible[number]:
                break
        phrase = self._phrases[number]
        message = f"the grammar has {phrase.rule}, but not over daughters that are built as these are"
        return Missing(RULE, phrase.rule, phrase.start, phrase.end, message)

    def _derives(self, category: str, number: int, possible: dict[int, set[str]]) -> bool:
        """Whether a phrase can be of this category, if each daughter is of one that is `possible` for it."""
        row = self._rows[number]
        allowed = {
            Daughter(at, each)
            for at, daughter in enumerate(self._phrases[number].daughters)
            if daughter in possible
            for each in possible[daughter]
        }
        return self._parser.derives_with(category, row, allowed)

    def _describe(self, number: int) -> Missing:
        phrase = self._phrases[number]
        if number == ABOVE_ROOT:
            return self._wrong_root()
        kind = WORD if phrase.is_tag else RULE
        categories = self._parser.categories.get(phrase.label, [])
        under = ""
        if not categories:
            message = f"no rule {phrase.rule}: the grammar has no category {phrase.label}"
        elif self._fitting(categories, number):
            under = self._surroundings(number)
            where = f"in this place under {under}" if under else "at the root"
            message = f"the grammar has {phrase.rule}, but not {where}"
        elif phrase.is_tag and not self._tokens[phrase.start].known:
            message = f'no rule {phrase.rule}: the grammar has no word "{phrase.tree.children[0]}"'
        else:
            message = f"no rule {phrase.rule}"
        nearest, place = self._nearest(number) if self._hints else _NO_HINT
        return Missing(kind, phrase.rule, phrase.start, phrase.end, message, nearest, place, under)

    def _surroundings(self, number: int) -> str:
        """Name the place of a phrase whose rule exists only in other places.

        That is its mother's label. If the mother could have this daughter when she herself stands elsewhere,
        the grandmother is named too, as in "SBAR under VP".
        """
        mother_number = self._phrases[number].mother
        mother = self._phrases[mother_number]
        grandmother = self._phrases[mother.mother]
        at = mother.daughters.index(number)
        fitting = self._fitting(self._parser.categories[self._phrases[number].label], number)
        wanted = {Daughter(at, category) for category in fitting}
        ways = self._all_ways(self._parser.categories.get(mother.label, []), mother_number)
        if grandmother.label and any(wanted.intersection(way.parts) for way in ways):
            return f"{mother.label} under {grandmother.label}"
        return mother.label

    def _wrong_root(self) -> Missing:
        root = self._phrases[ABOVE_ROOT + 1]
        starts = " or ".join(self._parser.root_labels)
        message = f"the root is {root.label}, but the grammar starts at {starts}"
        if root.label in self._parser.categories:
            message += f": {try_start(root.label)}"
        return Missing(ROOT, f"%start {root.label}", root.start, root.end, message)

    def _nearest(self, number: int) -> _Hint:
        """Prefer one edit to the daughters, then another mother, and only then more edits."""
        phrase = self._phrases[number]
        if phrase.is_tag:
            hint = self._with_other_mother(number) or self._with_other_spelling(phrase)
            return hint or self._with_other_daughters(number) or _NO_HINT
        near = nearest_rule(self._parser, self._contexts[number], symbols_of(self._rows[number]))
        if (near is None or near.edits > 1) and (hint := self._with_other_mother(number)):
            return hint
        if near is None:
            return _NO_HINT
        return rule_text(phrase.label, near.rhs), near.place

    def _with_other_mother(self, number: int) -> _Hint | None:
        """Find the likeliest rule that builds another label from the same daughters."""
        phrase = self._phrases[number]
        best: tuple[float, str, Rule] | None = None
        for label, categories in self._parser.categories.items():
            if label == phrase.label:
                continue
            for category in self._fitting(categories, number):
                ways = list(self._all_ways([category], number))
                weight = sum(way.weight for way in ways)
                if best is None or weight > best[0]:
                    best = weight, label, ways[0].rule
        if best is None:
            return None
        _, label, rule = best
        if phrase.is_tag and rule.rhs in _STAND_INS:  # the grammar has no rule with the word itself
            return rule_text(label, rule.rhs), rule.place
        return label + phrase.rule.removeprefix(phrase.label), rule.place

    def _with_other_daughters(self, number: int) -> _Hint | None:
        """Find the shortest rule of a tag that has its word, as NP -> Det 'owls' is for (NP owls)."""
        tag = self._phrases[number]
        word = self._tokens[tag.start].word
        rules = [rule for category in self._contexts[number] for rule in self._parser.rules_of(category)]
        for rule in sorted(rules, key=lambda rule: len(rule.rhs)):
            shown = [symbol for symbol in map(self._parser.shown, rule.rhs) if symbol is not None]
            if word in shown and len(shown) == len(rule.rhs):
                return rule_text(tag.label, tuple(shown)), rule.place
        return None

    def _with_other_spelling(self, tag: Phrase) -> _Hint | None:
        """If the grammar lacks the word, find the one of this tag that is spelt most like it."""
        index = self._parser.index
        (text,) = tag.tree.leaves()
        if self._tokens[tag.start].known:
            return None
        for quoted in near_spellings(text, index.vocabulary):
            word = Word(quoted[1:-1])
            for rule in index.lexicon.get(word, ()):
                if index.label(rule.lhs) == tag.label:
                    return rule_text(tag.label, (word,)), rule.place
        return None
