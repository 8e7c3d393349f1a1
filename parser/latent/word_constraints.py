"""Constraints on words, applied to the latent engine's candidate edges before the finer levels prune them.

A constraint gives a word's class, or its *host*: the head of the phrase that it attaches to. A required
constituent concerns one cell (constraints.py), but a host depends on the heads of many phrases. So each
candidate node is split into copies, one for each *state*. The state follows the heads of the few words that
the constraints name, and the edges that break a constraint are left out. The time is proportional to the
edges, times the pairs of states that their daughters have.

This only steers the search. The forest that comes of it is then narrowed exactly, like any other.
"""

from collections.abc import Sequence
from functools import cache
from itertools import groupby, product
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from chartwood.forest.passes.constraints import Attachment, WordClass, WordConstraints
from chartwood.forest.tree.heads import content
from chartwood.forest.tree.heads.hosts import Punctuation
from chartwood.forest.tree.heads.word_classes import word_class
from chartwood.parser.grammar.latent.latent_grammar import BARE, PART, START_SYMBOL, Skeleton
from chartwood.parser.latent.candidates import Candidates
from chartwood.parser.latent.passes import LEXICAL, MOTHER, NO_NODE

_ANOTHER_WORD = -1  # as a head: a word that no constraint names


class _State(NamedTuple):
    """What the constraints need to know of the trees under a node."""

    head: int = _ANOTHER_WORD
    tag: str | None = None  # the head's tag, kept until its mother is known, since its class depends on both
    # The other two are only for a *part*, the node that holds the first daughters of a long rule.
    claim: content.Claim | None = None  # how strongly the best daughter so far claims to be the head
    waiting: frozenset[int] = frozenset()  # named words that head its other daughters, and so need a host


class _Daughter(NamedTuple):
    """What the head rules need to know of one daughter of a binary edge."""

    symbol: int
    is_punctuation: bool
    inner: bool  # whether the phrase has words on both sides of it
    state: _State


def possible_tags(skeleton: Skeleton, tags: Sequence[int], word: int, wanted: WordConstraints) -> list[int]:
    """Return those of `tags` under which `word` may meet the constraints on its class, in some phrase."""
    mothers = set(skeleton.labels)
    return [
        tag
        for tag in tags
        if any(_class_fits(word, skeleton.labels[tag], mother, wanted) for mother in mothers)
    ]


def _class_fits(word: int, tag: str, mother: str, wanted: WordConstraints) -> bool:
    """Whether a word meets the constraints on its class, if it has this tag in a phrase labelled `mother`."""
    return all(
        (constraint.name in (tag, word_class(tag, mother))) == is_required
        for constraint, is_required in wanted.constraints.items()
        if isinstance(constraint, WordClass) and constraint.word == word
    )


def constrained(
    candidates: Candidates, skeleton: Skeleton, words: Sequence[str], wanted: WordConstraints
) -> Candidates | None:
    """Return the candidates' trees that meet the constraints, or None if none do."""
    machine = _HeadFollower(skeleton, candidates, words, wanted)
    copies: dict[int, dict[_State, int]] = {NO_NODE: {_State(): NO_NODE}}  # of each old node, by state
    old_nodes = [NO_NODE]
    edges: list[tuple[int, int, int, int]] = []
    for mother, old_edges in groupby(candidates.edges.tolist(), itemgetter(MOTHER)):
        by_state: dict[_State, list[tuple[int, int, int]]] = {}
        for _, left, right, rule in old_edges:
            if rule == LEXICAL:
                by_state.setdefault(machine.of_word(mother), []).append((left, right, rule))
                continue
            pairs = product(copies.get(left, {}).items(), copies.get(right, {}).items())
            for (left_state, left_copy), (right_state, right_copy) in pairs:
                state = machine.of_edge(mother, left, right, rule, left_state, right_state)
                if state is not None:
                    by_state.setdefault(state, []).append((left_copy, right_copy, rule))
        for state, new_edges in by_state.items():
            copy = copies.setdefault(mother, {})[state] = len(old_nodes)
            old_nodes.append(mother)
            edges += [(copy, *edge) for edge in new_edges]

    if old_nodes[-1] != len(candidates.nodes) - 1:  # The root, which is last, has no tree left.
        return None
    return Candidates(
        np.array(edges, np.int32), candidates.nodes[old_nodes], np.arange(len(edges), dtype=np.int32)
    )


class _HeadFollower:
    """Gives a mother's state from those of her daughters, or None if that breaks a constraint."""

    def __init__(
        self, skeleton: Skeleton, candidates: Candidates, words: Sequence[str], wanted: WordConstraints
    ) -> None:
        self._labels, self._kinds, self._chains = skeleton.labels, skeleton.kinds.tolist(), skeleton.chains
        self._nodes: list[list[int]] = candidates.nodes.tolist()
        self._wanted = wanted
        self._has_words = Punctuation(words).has_words
        self._attachments = {
            constraint: is_required
            for constraint, is_required in wanted.constraints.items()
            if isinstance(constraint, Attachment)
        }
        self._named = {constraint.word for constraint in wanted.constraints}
        self._named |= {host for _, host in self._attachments if host is not None}
        # Many edges call these two with the same arguments.
        self._unary, self._binary = cache(self._after_unary), cache(self._after_binary)

    def of_word(self, tag_node: int) -> _State:
        symbol, position, _, _ = self._nodes[tag_node]
        return _State(position, self._labels[symbol]) if position in self._named else _State()

    def of_edge(
        self, mother: int, left: int, right: int, rule: int, left_state: _State, right_state: _State
    ) -> _State | None:
        symbol, start, end, _ = self._nodes[mother]
        if right == NO_NODE:
            return self._unary(symbol, rule, left_state)
        left_symbol, _, split, _ = self._nodes[left]
        right_symbol, _, _, _ = self._nodes[right]
        has_words_before = self._has_words(start, split)
        is_inner = has_words_before and self._kinds[symbol] == PART  # More daughters follow a part.
        return self._binary(
            symbol,
            _Daughter(left_symbol, not has_words_before, False, left_state),
            _Daughter(right_symbol, not self._has_words(split, end), is_inner, right_state),
        )

    def _after_unary(self, mother: int, rule: int, below: _State) -> _State | None:
        lowest_label = (self._labels[mother], *self._chains[rule])[-1]
        if not self._tag_fits(below, lowest_label):
            return None
        if mother != START_SYMBOL:
            return _State(below.head)
        return _State() if self._host_fits(below.head, None) else None

    def _after_binary(self, mother: int, left: _Daughter, right: _Daughter) -> _State | None:
        """Choose the head of two daughters. Once their phrase is whole, it is the host of the other heads."""
        label = self._labels[mother]
        if not (self._tag_fits(left.state, label) and self._tag_fits(right.state, label)):
            return None
        claim, side = content.contest(self._claim(label, left), self._claim(label, right))
        winner, loser = (right, left) if side == content.RIGHT else (left, right)
        waiting = left.state.waiting | ({loser.state.head} & self._named)
        if self._kinds[mother] == PART:
            return _State(winner.state.head, None, claim, waiting)
        if all(self._host_fits(word, winner.state.head) for word in waiting):
            return _State(winner.state.head)
        return None

    def _claim(self, mother: str, daughter: _Daughter) -> content.Claim:
        if daughter.state.claim is not None:
            return daughter.state.claim
        is_word = self._kinds[daughter.symbol] == BARE
        described = content.Daughter(
            self._labels[daughter.symbol], is_word, daughter.is_punctuation, daughter.inner
        )
        return self._wanted.heads.claim(mother, described)

    def _tag_fits(self, state: _State, mother: str) -> bool:
        return state.tag is None or _class_fits(state.head, state.tag, mother, self._wanted)

    def _host_fits(self, word: int, host: int | None) -> bool:
        return all(
            (attachment.host == host) == is_required
            for attachment, is_required in self._attachments.items()
            if attachment.word == word
        )
