"""A tree as dependencies in CoNLL-U, with the heads of Collins (1999).

There an auxiliary heads its verb, and the first conjunct heads a coordination. Attachments, which are for
people, have other heads: see heads/content.py.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache

from chartwood.forest.tree.heads.table import ANY_CATEGORY, HeadTable, bare, bundled_table
from chartwood.forest.tree.traversal import Branch, fold, is_preterminal

_SEPARATORS = (",", ":")  # the tags of what stands between the conjuncts of a list
_NO_WORD = 0  # CoNLL-U numbers the words from 1


class HeadRules:
    """Finds heads by a table, or by Penn's if none is given."""

    def __init__(self, table: HeadTable | None = None) -> None:
        self.table = bundled_table("penn.heads") if table is None else table

    @staticmethod
    @cache
    def default() -> "HeadRules":
        return HeadRules()

    def head(self, category: str, daughters: Sequence[str]) -> int:
        """Return the position of the head among `daughters`. A word inside a rule goes by its spelling."""
        table = self.table.searches
        searches = table.get(category) or table.get(bare(category)) or table.get(ANY_CATEGORY, [])
        places = list(range(len(daughters)))
        for from_right, candidates in searches:
            places.sort(reverse=from_right)
            for wanted in candidates:
                for place in places:
                    if daughters[place] in wanted or bare(daughters[place]) in wanted:
                        return self._first_conjunct(daughters, place, wanted)
        not_punctuation = (place for place in places if re.match(r"\w", daughters[place]))
        return self._first_conjunct(daughters, next(not_punctuation, places[0]), set())

    def _first_conjunct(self, daughters: Sequence[str], head: int, alike: set[str]) -> int:
        """Return the first conjunct if the daughter at `head` ends a coordination, and otherwise `head`.

        The search walks left. After each conjunction the head moves to the conjunction's neighbour or, if
        modifiers stand in between, to the next daughter of its own kind (such as those in `alike`).
        """
        in_coordination = False
        passed_conjunction = False
        passed_modifier = False
        for place in reversed(range(head)):
            label = bare(daughters[place])
            same_kind = label in alike or label[:2] == daughters[head][:2]
            is_neighbour = not passed_modifier and label.isalnum()
            if label in self.table.conjunctions or (in_coordination and label in _SEPARATORS):
                passed_conjunction = True
            elif passed_conjunction and (same_kind or is_neighbour):
                head = place
                in_coordination = True
                passed_conjunction = passed_modifier = False
            elif same_kind:
                if not in_coordination:
                    break
            elif label.isalnum():
                passed_modifier = True
        return head


def conllu(tree: Branch, rules: HeadRules, shares: Sequence[Mapping[int | None, float]] = ()) -> str:
    """Return the lines of the tokens. The relations are "root" and "dep", as head rules give no others.

    `shares` may give each word's probability of each governor, by positions from 0. It goes into MISC.
    """
    words: list[str] = []
    tags: dict[int, str] = {}
    governors: dict[int, int] = {}

    def number_word(text: str) -> int:
        words.append(text)
        return len(words)

    def head_word(subtree: Branch, heads: list[int]) -> int:
        """Given the head word of each daughter, attach the others to the mother's, and return that."""
        if is_preterminal(subtree):
            tags[heads[0]] = subtree.label
        labels = [child if isinstance(child, str) else child.label for child in subtree.children]
        filled = [place for place, number in enumerate(heads) if number != _NO_WORD]
        if not filled:
            return _NO_WORD
        chosen = heads[filled[rules.head(subtree.label, [labels[place] for place in filled])]]
        governors.update({heads[place]: chosen for place in filled if heads[place] != chosen})
        return chosen

    fold(tree, head_word, number_word)
    lines = []
    for number, text in enumerate(words, 1):
        form = re.sub(r"[\t\n\r]", " ", text)
        relation = "dep" if number in governors else "root"
        head = governors.get(number, _NO_WORD)
        misc = "_"
        if shares:
            misc = f"Confidence={shares[number - 1].get(None if head == _NO_WORD else head - 1, 0):.4f}"
        lines.append(f"{number}\t{form}\t_\t_\t{tags.get(number, '_')}\t_\t{head}\t{relation}\t_\t{misc}")
    return "\n".join(lines)
