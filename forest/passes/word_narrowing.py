"""The forest of just the trees in which given words have, or lack, given hosts and classes.

A word's *host* is the word that it goes with, as "with" goes with "killed" in the constraint with@killed.

Each node is split by its head word, but only as far as the constraints need: a word that none of them
names is just "another word". A constraint on a host is checked at the phrase in which its word stops being
the head. Nodes that cover no named word are not split at all.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from chartwood.base.errors import InputError, listed
from chartwood.forest.nodes import CONSTITUENT, WORD, Node
from chartwood.forest.passes.constraints import Attachment, WordClass
from chartwood.forest.passes.headed_forest import HeadedForest
from chartwood.forest.passes.refinement import HeadedAlternative, Renamed, refine, renamed
from chartwood.forest.tree.heads.hosts import UNKNOWN

_ANOTHER_WORD = -2  # in place of the position of a head word that no constraint names


class _State(NamedTuple):
    """What the constraints need to know about the trees below a node. Words are given by their positions.

    `head` is the node's head word.
    `waiting` are constrained words that head other daughters of the same phrase, which is not yet whole.
    `untagged` says that the node holds just one word, whose class is constrained and has no tag above it yet.
    """

    head: int = _ANOTHER_WORD
    waiting: frozenset[int] = frozenset()
    untagged: bool = False


# The root's accepted states are gathered under this one, which no tree has.
_ACCEPTED = _State(head=-3)


def narrow_words(
    forest: HeadedForest, constraints: Mapping[Attachment | WordClass, bool], max_memory: float
) -> Renamed[Node] | None:
    """The trees that have each constraint that maps to True, and none that maps to False; None if none do."""
    checker = _Checker(forest, constraints)
    refined = refine(forest.graph, forest.alternatives, checker.step, max_memory)
    accepted = [state for state in refined[forest.root] if checker.accepts(state)]
    if not accepted:
        return None
    refined[forest.root][_ACCEPTED] = [found for state in accepted for found in refined[forest.root][state]]
    return renamed(refined, (forest.root, _ACCEPTED), lambda node: node)


class _Checker:
    """Works out the nodes' states from the bottom up, and drops what breaks a constraint."""

    def __init__(self, forest: HeadedForest, constraints: Mapping[Attachment | WordClass, bool]) -> None:
        self._forest = forest
        self._hosts: dict[int, dict[int | None, bool]] = {}
        self._classes: dict[int, dict[str, bool]] = {}
        for constraint, wanted in constraints.items():
            if isinstance(constraint, Attachment):
                self._hosts.setdefault(constraint.word, {})[constraint.host] = wanted
            else:
                self._classes.setdefault(constraint.word, {})[constraint.name] = wanted
        self._named = {*self._hosts, *(host for hosts in self._hosts.values() for host in hosts)}

    def step(
        self, node: Node, alternative: HeadedAlternative[Node], states: Sequence[_State]
    ) -> Iterator[tuple[_State, int | None]]:
        """Yield the state that an alternative gives its node, or nothing if it breaks a constraint."""
        _, daughters, side = alternative
        if node.kind == WORD:
            head = node.start if node.start in self._named else _ANOTHER_WORD
            yield _State(head, untagged=node.start in self._classes), side
            return
        untagged = False
        for daughter, state in zip(daughters, states, strict=True):
            if not state.untagged:
                continue
            is_alone = node.end - node.start == 1
            if is_alone and node.kind != CONSTITUENT:
                untagged = True
            elif not self._class_fits(daughter.start, node if is_alone else None):
                return
        head, waiting = self._head_and_waiting(node, states, side)
        if not self._forest.is_whole(node):
            yield _State(head, waiting, untagged), side
        elif all(self._host_fits(word, head) for word in waiting):
            yield _State(head, untagged=untagged), side

    def accepts(self, state: _State) -> bool:
        """Whether the root may have this state: its head word has no host, and a bare word has no class."""
        if state.untagged and not self._class_fits(0, None):
            return False
        return state.head not in self._hosts or self._host_fits(state.head, None)

    def _head_and_waiting(
        self, node: Node, states: Sequence[_State], side: int | None
    ) -> tuple[int, frozenset[int]]:
        """Return the node's head word, and the constrained words that will go with the head of its phrase."""
        if not self._hosts or node.start == node.end:
            return _ANOTHER_WORD, frozenset()
        waiting: set[int] = set()
        for place, state in enumerate(states):
            waiting |= state.waiting
            if place != side and state.head in self._hosts:
                waiting.add(state.head)
        head = UNKNOWN if side is None else states[side].head
        return head, frozenset(waiting)

    def _host_fits(self, word: int, host: int | None) -> bool:
        if host == UNKNOWN:
            raise InputError(
                f'what "{self._forest.words[word]}" goes with is not known, because the heads of '
                f"{listed(sorted(self._forest.headless))} are not: mark them in the grammar, as in "
                "S -> NP *VP*, or give a head table"
            )
        return all((named == host) == wanted for named, wanted in self._hosts[word].items())

    def _class_fits(self, word: int, tag: Node | None) -> bool:
        """A constraint may name the class, such as "verb", or the tag itself."""
        names = () if tag is None else (tag.label, self._forest.classes[tag])
        return all((name in names) == wanted for name, wanted in self._classes[word].items())
