"""The dependency view of a tree, by head rules (Magerman 1995; Collins 1999), as CoNLL-U."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from chartwood import grammars
from chartwood.base.errors import InputError
from chartwood.base.files import PathLike, name_of, read_lines
from chartwood.forest.tree.traversal import Branch, fold, is_preterminal

_DIRECTIONS = ("left", "right", "left-any", "right-any")


class _Search(NamedTuple):
    from_right: bool
    candidates: list[set[str]]  # tried in order; any member of a set will do


class HeadRules:
    def __init__(self, path: PathLike, encoding: str | None = None) -> None:
        self._searches: dict[str, list[_Search]] = {}
        self._conjunctions: set[str] = set()
        for number, line in enumerate(read_lines(path, encoding), 1):
            if not line.strip() or line.lstrip().startswith("#"):
                continue
            category, direction, *names = [*line.split(), ""]
            if category == "%conjunctions":
                self._conjunctions.update(line.split()[1:])
                continue
            if direction not in _DIRECTIONS:
                raise InputError(
                    f"{name_of(path)}:{number}: a head rule is a category, one of {', '.join(_DIRECTIONS)}, "
                    "and the categories to look for, as in: VP left VBD VP"
                )
            candidates = [set(names[:-1])] if direction.endswith("any") else [{name} for name in names[:-1]]
            self._searches.setdefault(category, []).append(_Search(direction.startswith("right"), candidates))
        if not self._searches:
            raise InputError(f"{name_of(path)}: the file holds no head rules")

    @staticmethod
    @cache
    def default() -> "HeadRules":
        return HeadRules(Path(grammars.__file__).with_name("penn.heads"))

    def head(self, category: str, daughters: Sequence[str]) -> int:
        """Which daughter is the head. A word inside a rule goes by its spelling."""
        searches = self._searches.get(category) or self._searches.get(_bare(category))
        places = list(range(len(daughters)))
        for from_right, candidates in searches or self._searches.get("*", []):
            places.sort(reverse=from_right)
            for wanted in candidates:
                for place in places:
                    if daughters[place] in wanted or _bare(daughters[place]) in wanted:
                        return self._first_conjunct(daughters, place, wanted)
        place = next((place for place in places if re.match(r"\w", daughters[place])), places[0])
        return self._first_conjunct(daughters, place, set())

    def _first_conjunct(self, daughters: Sequence[str], head: int, alike: set[str]) -> int:
        """The head moves left over a conjunction, to its neighbour or to the next daughter of its kind."""
        coordinated = crossed = modified = False
        for place in reversed(range(head)):
            label = _bare(daughters[place])
            if label in self._conjunctions or (coordinated and label in (",", ":")):
                crossed = True
            elif (
                label in alike
                or label[:2] == daughters[head][:2]
                or (crossed and not modified and label.isalnum())
            ):
                if crossed:
                    head, coordinated, crossed, modified = place, True, False, False
                elif not coordinated:
                    break
            elif label.isalnum():
                modified = True
        return head


def _bare(category: str) -> str:
    """Without function tags and annotations: NP-SBJ and NP^<S> are NP."""
    return re.split(r"(?<=\w)[-=^|]", category, maxsplit=1)[0]


def conllu(tree: Branch, rules: HeadRules) -> str:
    """The token lines. Relations are "root" and "dep": head rules give no others."""
    words: list[str] = []
    tags: dict[int, str] = {}
    governors: dict[int, int] = {}

    def word(text: str) -> int:
        words.append(text)
        return len(words)

    def head(subtree: Branch, heads: list[int]) -> int:
        """The head word's number, or 0 for an empty constituent."""
        if is_preterminal(subtree):
            tags[heads[0]] = subtree.label
        labels = [child if isinstance(child, str) else child.label for child in subtree.children]
        filled = [place for place, number in enumerate(heads) if number]
        if not filled:
            return 0
        chosen = heads[filled[rules.head(subtree.label, [labels[place] for place in filled])]]
        governors.update({heads[place]: chosen for place in filled if heads[place] != chosen})
        return chosen

    fold(tree, head, word)
    rows = (
        (
            n,
            re.sub(r"[\t\n\r]", " ", text),
            "_",
            "_",
            tags.get(n, "_"),
            "_",
            governors.get(n, 0),
            "dep" if n in governors else "root",
            "_",
            "_",
        )
        for n, text in enumerate(words, 1)
    )
    return "\n".join("\t".join(map(str, row)) for row in rows)
