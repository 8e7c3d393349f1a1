"""Comparing one parse with its gold tree, by the conventions of EVALB (Sekine and Collins).

The *gold* tree is the right one, and the *guess* is a parser's. A *bracket* is a phrase's label with the
positions where it starts and ends. Words with certain tags, mostly punctuation, are *deleted* first, so
positions count only the words that are *kept*.
"""

import re
from collections.abc import Sequence
from itertools import accumulate, compress
from typing import NamedTuple

from chartwood.base.numbers import counted
from chartwood.forest.tree import Tree
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.traversal import escape_brackets, is_preterminal, positioned, tagged_words
from chartwood.treebank.evalb_params import DEFAULT, Params

Tagged = Sequence[tuple[str, str]]  # each word with its tag

SEVERAL_ROOTS = "(a line)"  # the label that holds the trees of one sentence together; it is no bracket
_QUOTES = ("'", '"', "/")  # the words that EVALB may take for quotation marks
# What parsers write in place of a rare word. Such a *stand-in* in the guess fits any gold word.
_STAND_IN = re.compile(
    r"""
      [<\[{_*@]+ (?i: unk | unknown | rare | oov ) (?: [-_:] \S* )? [>\]}_*@]+  # <unk>, _RARE_, <unk-ing>
    | (?: UNK | UNKNOWN | OOV ) (?: [-_:] \S* )?                                # UNK, UNK-LC-ing
    | _ [A-Z][A-Z_]+ _                                                          # a class, such as _NUMERIC_
    """,
    re.VERBOSE,
)


class Comparison(NamedTuple):
    """How one sentence was parsed. `status` is one of:

    - "scored";
    - "no parse", which is scored too, as a guess without brackets;
    - "skipped", for a sentence without a parse that is left out;
    - "error", if the two trees have different words. `problem` then says how.
    """

    number: int
    words: Sequence[str]
    status: str
    problem: str = ""
    gold: Sequence[Span] = ()
    guess: Sequence[Span] = ()
    matched: Sequence[Span] = ()
    crossing: int = 0  # the guess's brackets that overlap a gold one without either holding the other
    tags: int = 0
    right_tags: int = 0
    stand_ins: int = 0  # the words for which the guess has <unk> or the like

    @property
    def mistakes(self) -> int:
        """The brackets that only one of the two trees has."""
        return len(self.gold) + len(self.guess) - 2 * len(self.matched)


def compare(
    number: int, gold: Tree, guess: Tree | None, lenient: bool, params: Params = DEFAULT
) -> Comparison:
    """Compare the two trees of sentence `number`. A `guess` of None stands for no parse.

    EVALB leaves a sentence out if its guess has no words, or if a wrong tag makes a word punctuation.
    With `lenient` none is left out, and the gold tags say what is punctuation in both trees.
    """
    gold_words = tagged_words(gold)
    words = [word for word, tag in gold_words if tag not in params.uncounted]
    gold_kept = [tag not in params.deleted for _, tag in gold_words]
    if guess is None:
        if not lenient:
            return Comparison(number, words, "skipped")
        return Comparison(
            number, words, "no parse", gold=_brackets(gold, gold_kept, params), tags=sum(gold_kept)
        )

    guess_words = tagged_words(guess)
    guess_kept = gold_kept if lenient else [tag not in params.deleted for _, tag in guess_words]
    if not lenient and not any(guess_kept):
        return Comparison(number, words, "skipped")
    if sum(gold_kept) != sum(guess_kept):
        _restore_quotes(_quotes(gold_words, params), gold_kept, _quotes(guess_words, params), guess_kept)
    gold_words = list(compress(gold_words, gold_kept))
    guess_words = list(compress(guess_words, guess_kept))
    if problem := _difference(gold_words, guess_words, params):
        return Comparison(number, words, "error", problem)

    gold_brackets = _brackets(gold, gold_kept, params)
    guess_brackets = _brackets(guess, guess_kept, params)
    pairs = list(zip(gold_words, guess_words, strict=True))
    return Comparison(
        number,
        words,
        "scored",
        gold=gold_brackets,
        guess=guess_brackets,
        matched=_matched(gold_brackets, guess_brackets, params),
        crossing=_crossing(gold_brackets, guess_brackets, len(gold_words)),
        tags=len(gold_words),
        right_tags=sum(params.same_label(gold_tag, guess_tag) for (_, gold_tag), (_, guess_tag) in pairs),
        stand_ins=sum(_stands_in(other, word) for (word, _), (other, _) in pairs),
    )


def _quotes(words: Tagged, params: Params) -> list[int]:
    """The positions of the words that may be quotation marks."""
    return [at for at, (word, tag) in enumerate(words) if tag in params.quotes and word in _QUOTES]


def _restore_quotes(
    gold_quotes: Sequence[int], gold_kept: list[bool], guess_quotes: Sequence[int], guess_kept: list[bool]
) -> None:
    """Keep in both trees a quotation mark that only one of them takes for punctuation."""
    for in_guess in guess_quotes:
        for in_gold in gold_quotes:
            disagree = gold_kept[in_gold] != guess_kept[in_guess]
            if disagree and sum(gold_kept[:in_gold]) == sum(guess_kept[:in_guess]):
                gold_kept[in_gold] = guess_kept[in_guess] = True


def _difference(gold: Tagged, guess: Tagged, params: Params) -> str | None:
    """How the kept words of the two trees differ, if they do."""
    if len(gold) != len(guess):
        return f"{counted(len(gold), 'word')} in gold but {len(guess)} in the guess, without punctuation"
    for (word, _), (other, _) in zip(gold, guess, strict=True):
        is_same = escape_brackets(word) == escape_brackets(other) or _stands_in(other, word)
        if not is_same and frozenset((word, other)) not in params.equal_words:
            return f'"{word}" in gold but "{other}" in the guess'
    return None


def _stands_in(guessed: str, word: str) -> bool:
    return guessed != word and _STAND_IN.fullmatch(guessed) is not None


def _brackets(tree: Tree, kept: Sequence[bool], params: Params) -> list[Span]:
    """The brackets that count, daughters first."""
    position = [0, *accumulate(kept)]
    brackets = []
    for subtree, start, end in positioned(tree):
        if is_preterminal(subtree) or subtree.label == SEVERAL_ROOTS or position[start] == position[end]:
            continue
        label = params.phrase_label(subtree.label)
        if label in params.deleted_phrases:
            continue
        if label == "PRT" and not params.from_file:
            label = "ADVP"  # the two are equal, so they get one row in the table of categories
        brackets.append(Span(label, position[start], position[end]))
    return brackets


def _matched(gold: Sequence[Span], guess: Sequence[Span], params: Params) -> list[Span]:
    """The gold brackets that the guess has. Each, from the outside in, takes the first equal one left."""
    unmatched: dict[tuple[int, int], list[str]] = {}
    for label, start, end in reversed(guess):
        unmatched.setdefault((start, end), []).append(label)
    matched = []
    for bracket in reversed(gold):
        labels = unmatched.get((bracket.start, bracket.end), [])
        for at, label in enumerate(labels):
            if not params.labelled or params.same_label(bracket.label, label):
                del labels[at]
                matched.append(bracket)
                break
    return matched


def _crossing(gold: Sequence[Span], guess: Sequence[Span], length: int) -> int:
    """How many brackets of the guess overlap a gold one, without either holding the other.

    A bracket does so if it reaches out of the smallest gold bracket around its start, or around its end.
    """
    around = _smallest_around(gold, length)
    return sum(around[start].end < end or around[end].start > start for _, start, end in guess)


def _smallest_around(brackets: Sequence[Span], length: int) -> list[Span]:
    """For each position, the smallest of a tree's brackets that has words on both sides of it."""
    starting: dict[int, list[Span]] = {}
    for bracket in reversed(brackets):  # mothers first
        starting.setdefault(bracket.start, []).append(bracket)
    open_brackets = [Span("", -1, length + 1)]  # this one is around everything
    around = []
    for position in range(length + 1):
        while open_brackets[-1].end <= position:
            open_brackets.pop()
        around.append(open_brackets[-1])
        open_brackets += starting.get(position, [])
    return around
