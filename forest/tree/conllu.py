"""A tree as dependencies in CoNLL-U, with the heads of Collins (1999).

There an auxiliary heads its verb, and the first conjunct heads a coordination. Attachments, which are for
people, have other heads: see heads/content.py.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from chartwood.forest.tree.heads.table import ANY_CATEGORY, HeadTable, bare, bundled_table
from chartwood.forest.tree.traversal import Branch, fold, is_preterminal
from chartwood.forest.tree.typed_text import Offsets, TypedText

_SEPARATORS = (",", ":")  # the tags of what stands between the conjuncts of a list
_NO_WORD = 0  # CoNLL-U numbers the words from 1
_BLANK = "_"
_LINE_OR_COLUMN_END = re.compile(
    r"""
      \r\n
    | [\t-\r]                         # the tab, the line feed, the vertical tab, the form feed, the return
    | [\x1c-\x1f\x85\u2028\u2029]     # the other separators of ASCII and Unicode
    """,
    re.VERBOSE,
)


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
            # Penn's tags of one kind share their first two letters, as NN and NNS do.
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


class _Word(NamedTuple):
    """A word as it was typed, and the spaces after it. The sentence's last word counts as having one."""

    form: str
    gap: str = " "


def conllu(
    tree: Branch,
    rules: HeadRules,
    shares: Sequence[Mapping[int | None, float]] = (),
    typed: TypedText | None = None,
) -> str:
    """Return the lines of the tokens. The relations are "root" and "dep", as head rules give no others.

    `shares` may give each word's probability of each governor, by positions from 0. It goes into MISC.
    With `typed`, the lines spell out that text, as `text_comment` gives it.
    """
    tokens, tags, governors = _dependencies(tree, rules)
    lines = []
    for number, word in enumerate(_words(tokens, typed), 1):
        head = governors.get(number, _NO_WORD)
        relation = "root" if head == _NO_WORD else "dep"
        misc = []
        if shares:
            governor = None if head == _NO_WORD else head - 1
            misc.append(f"Confidence={shares[number - 1].get(governor, 0):.4f}")
        lines.append(_line(number, word, tags.get(number, _BLANK), str(head), relation, misc))
    return "\n".join(lines)


def conllu_without_parse(tokens: Sequence[str], typed: TypedText | None) -> str:
    """Return the lines of the tokens, without tags or heads. Readers refuse a sentence of no lines."""
    words = _words(tokens, typed) or [_Word(_BLANK)]
    return "\n".join(_line(number, word, _BLANK, _BLANK, _BLANK, []) for number, word in enumerate(words, 1))


def text_comment(tokens: Sequence[str], typed: TypedText | None) -> str:
    """Return the line that gives the sentence, as it was typed if that is known.

    It must hold just what the tokens do, and so lacks a final mark that was dropped before parsing.
    """
    text = "".join(word.form + word.gap for word in _words(tokens, typed))
    return "# text = " + (text.removesuffix(" ") or _BLANK)


def _line(number: int, word: _Word, tag: str, head: str, relation: str, misc: list[str]) -> str:
    if not word.gap:
        misc = [*misc, "SpaceAfter=No"]
    # The columns are ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS and MISC.
    return f"{number}\t{word.form}\t_\t_\t{tag}\t_\t{head}\t{relation}\t_\t{'|'.join(misc) or _BLANK}"


def _dependencies(tree: Branch, rules: HeadRules) -> tuple[list[str], dict[int, str], dict[int, int]]:
    """Return the tree's words and, by a word's number, its tag and its governor if it has those."""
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
    return words, tags, governors


def _words(tokens: Sequence[str], typed: TypedText | None) -> list[_Word]:
    """Return words that make up the typed text, or else the tokens with a space after each."""
    if typed is None or not typed.offsets or _has_tags(tokens, typed):
        return [_Word(_on_one_line(token)) for token in tokens]
    offsets = _filled_offsets(typed)
    gaps = [typed.text[end:next_start] for (_, end), (next_start, _) in pairwise(offsets)]
    return [
        _Word(_on_one_line(typed.text[start:end]), _written_gap(gap))
        for (start, end), gap in zip(offsets, [*gaps, " "], strict=True)
    ]


def _has_tags(tokens: Sequence[str], typed: TypedText) -> bool:
    """Whether some token was typed as word/TAG. CoNLL-U wants the sentence's text without such tags."""
    return any(
        typed.text.startswith(token + "/", start, end)
        for token, (start, end) in zip(tokens, typed.offsets, strict=True)
    )


def _on_one_line(text: str) -> str:
    return _LINE_OR_COLUMN_END.sub(" ", text)


def _written_gap(gap: str) -> str:
    """Keep the spaces as typed, unless they break the line or readers would not take them for spaces."""
    if _LINE_OR_COLUMN_END.search(gap) or gap.strip():
        return " "
    return gap


def _filled_offsets(typed: TypedText) -> list[Offsets]:
    """Give each word some characters: a stop that was added after "p.m." takes the abbreviation's own."""
    offsets: list[Offsets] = []
    for start, end in typed.offsets:
        if start == end and offsets:
            start -= 1
            abbreviation_start, _ = offsets.pop()
            offsets.append((abbreviation_start, start))
        offsets.append((start, end))
    return offsets
