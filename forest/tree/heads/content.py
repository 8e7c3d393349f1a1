"""Head rules that prefer content words, as a reader would. They decide which word attaches to which.

Each daughter of a phrase has a *claim* to be its head, and the strongest claim wins. Claims can be compared
two at a time, in any grouping. So the same rules serve a tree, which shows all daughters at once, and a
packed forest, which shows them two by two.

From the strongest claim to the weakest, a daughter may be:

1. marked in the grammar's own rule, as in S -> NP *VP*;
2. a conjunction between other daughters;
3. named by the head table;
4. plainly the head: of the mother's own category, or the X of an XP or X';
5. of an unfamiliar category, which leaves the head unknown if the phrase holds anything else;
6. any other daughter, if the table says from which side to take one;
7. punctuation.
"""

import re
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple

from chartwood.forest.tree.heads.table import ANY_CATEGORY, HeadTable, Search, bare, bundled_table
from chartwood.forest.tree.heads.word_classes import is_familiar_tag

LEFT, RIGHT = 0, 1
_ANY_WORD = "%word"  # in a head table, this matches any word that stands directly in a rule
_PROJECTION = re.compile(r"(?P<lexical>.+?)(?:[Pp]|'+|[Bb]ar)")  # NP, N' or Nbar, which all project an N

# A rule's head as its author marked it: the mother, all daughters, and the head's position among them.
Mark = tuple[str, tuple[str, ...], int]


class Ground(IntEnum):
    """Why a daughter might be the head, as listed above."""

    MARKED = 1
    CONJUNCTION = 2
    NAMED = 3
    PLAIN = 4
    UNFAMILIAR = 5
    DEFAULT = 6
    PUNCTUATION = 7


class Claim(NamedTuple):
    """A daughter's claim to be the head. One with a lower `ground`, or else a lower `order`, is stronger.

    Of two equal claims, the one on the side `tie` wins. If that is None, nobody wins, and the claim goes on
    with `decided` false: the head is unknown, unless a stronger claim is still to come.
    """

    ground: Ground
    order: int = 0
    tie: int | None = None
    decided: bool = True


class Daughter(NamedTuple):
    """What the rules need to know of a daughter that has words. A word in a rule goes by its spelling.

    `inner` says that the phrase has words other than punctuation on both sides of this daughter.
    """

    label: str
    is_word: bool
    is_punctuation: bool
    inner: bool


MARKED = Claim(Ground.MARKED)


@lru_cache(1 << 12)
def contest(left: Claim, right: Claim) -> tuple[Claim, int | None]:
    """The claim of two neighbours taken together, and the side that holds their head, if that is known."""
    left_rank = left.ground, left.order
    right_rank = right.ground, right.order
    if left_rank == right_rank:
        side = left.tie
    elif left_rank < right_rank:
        side = LEFT
    else:
        side = RIGHT
    winner, loser = (right, left) if side == RIGHT else (left, right)
    if side is None or (winner.ground == Ground.UNFAMILIAR and loser.ground != Ground.PUNCTUATION):
        return winner._replace(decided=False), None
    return winner, side


def is_intermediate(label: str) -> bool:
    """Whether a category only holds a part of a binarised rule, as VP|<NP-PP> and @VP do."""
    return "|<" in label or (label.startswith("@") and len(label) > 1)


class ContentHeads:
    """A head table, or the bundled one, together with the heads that a grammar's author marked."""

    def __init__(self, table: HeadTable | None = None, marks: Iterable[Mark] = ()) -> None:
        self._is_bundled = table is None
        self._table = _bundled_in_upper_case() if table is None else table
        self.marks = {(mother, daughters): head for mother, daughters, head in marks}
        self._claims: dict[tuple[str, Daughter], Claim] = {}

    def claim(self, mother: str, daughter: Daughter) -> Claim:
        """The daughter's claim to head a phrase labelled `mother`, marks aside."""
        if (mother, daughter) not in self._claims:
            self._claims[mother, daughter] = self._claim(mother, daughter)
        return self._claims[mother, daughter]

    def head(self, mother: str, daughters: Sequence[Daughter]) -> int | None:
        """The position of the head among `daughters`, marks aside; None if it is not known."""
        strongest = self.claim(mother, daughters[0])
        head = 0
        for place, daughter in enumerate(daughters[1:], 1):
            strongest, side = contest(strongest, self.claim(mother, daughter))
            if side == RIGHT:
                head = place
        return head if strongest.decided else None

    def _claim(self, mother: str, daughter: Daughter) -> Claim:
        names = self._word_names(daughter.label) if daughter.is_word else self._names(daughter.label)
        if daughter.inner and not self._table.conjunctions.isdisjoint(names):
            return Claim(Ground.CONJUNCTION, tie=LEFT)
        if daughter.is_word and not daughter.is_punctuation:
            names.append(_ANY_WORD)
        searches = self._searches(mother)
        wanted = [(search, labels) for search in searches for labels in search.candidates]
        for order, (search, labels) in enumerate(wanted):
            if not labels.isdisjoint(names):
                return Claim(Ground.NAMED, order, _side(search))
        if daughter.is_punctuation:
            return Claim(Ground.PUNCTUATION, tie=LEFT)
        if searches and not self._is_bundled:  # The user's own table has the last word on what it covers.
            return Claim(Ground.DEFAULT, tie=_side(searches[-1]))
        if not daughter.is_word and (order_of_plain := _plain_order(mother, daughter.label)) is not None:
            return Claim(Ground.PLAIN, order_of_plain)
        if searches and not daughter.is_word and any(map(self._is_familiar, names)):
            return Claim(Ground.DEFAULT, tie=_side(searches[-1]))
        return Claim(Ground.UNFAMILIAR)

    def _names(self, label: str) -> list[str]:
        """The names under which the table may list a category: as it is, and then without annotations."""
        if self._is_bundled:
            return [label.upper(), _category(label).upper()]
        return [label, bare(label), _category(label)]

    def _word_names(self, word: str) -> list[str]:
        """The names under which the table may list a word that stands directly in a rule.

        The bundled table lists only conjunctions and operators as words: "a" must not match the category A.
        """
        if not self._is_bundled or not word.isalpha():
            return [word]
        return [word.upper()] if word.upper() in self._table.conjunctions else []

    def _searches(self, mother: str) -> list[Search]:
        for name in [*self._names(mother), ANY_CATEGORY]:
            if name in self._table.searches:
                return self._table.searches[name]
        return []

    def _is_familiar(self, name: str) -> bool:
        return name in self._table.searches or is_familiar_tag(name)


def _side(search: Search) -> int:
    return RIGHT if search.from_right else LEFT


def _category(label: str) -> str:
    """The label without annotations, and without the gap of a slash category such as VP/NP."""
    return bare(re.split(r"(?<=[\w'])/", label, maxsplit=1)[0])


def _plain_order(mother: str, daughter: str) -> int | None:
    """0 for a daughter of the mother's own category, 1 for the X' of an XP, 2 for the X; else None."""
    mother, daughter = _category(mother), _category(daughter)
    if daughter == mother:
        return 0
    projection = _PROJECTION.fullmatch(mother)
    if projection is None:
        return None
    lexical = projection["lexical"]
    if daughter in (f"{lexical}'", f"{lexical}bar", f"{lexical}Bar"):
        return 1
    return 2 if daughter == lexical else None


@cache
def _bundled_in_upper_case() -> HeadTable:
    def upper(labels: set[str]) -> set[str]:
        return {label if label == _ANY_WORD else label.upper() for label in labels}

    table = bundled_table("content.heads")
    searches = {
        category.upper(): [Search(line.from_right, list(map(upper, line.candidates))) for line in lines]
        for category, lines in table.searches.items()
    }
    return HeadTable(searches, upper(table.conjunctions))
