"""Describing several trees of one sentence by how their attachments differ from those of the first."""

from collections.abc import Sequence
from typing import NamedTuple

from chartwood.forest.explain.doubts.kinds import Parse
from chartwood.forest.explain.doubts.roles import NOMINAL
from chartwood.forest.explain.doubts.wording import Wording, class_text
from chartwood.forest.passes.constraints import Attachment
from chartwood.forest.tree import Tree
from chartwood.forest.tree.heads.content import ContentHeads
from chartwood.forest.tree.heads.hosts import UNKNOWN, HostFinder, postorder
from chartwood.forest.tree.heads.word_classes import FUNCTION_CLASSES, is_punctuation

_MOST_SAID = 3  # things about one tree


class _Change(NamedTuple):
    """A word that two trees treat differently: they give it another class, or else another host."""

    word: int
    is_of_class: bool


def differences(trees: Sequence[Tree], rules: ContentHeads) -> list[list[str]]:
    """Return some lines for each tree, which say what sets it apart from the first.

    The first tree's lines say what it does with the words that the others change. A tree has no lines if
    there is nothing to say: it is alone, or its heads are not known.
    """
    if len(trees) < 2:
        return [[] for _ in trees]
    words = trees[0].leaves()
    finder = HostFinder(words, rules)
    first, *others = (Parse.of(postorder(tree), 1.0, finder) for tree in trees)
    changes = [_changes(first, other, words) for other in others]
    in_any = list(dict.fromkeys(change for each in changes for change in each[:_MOST_SAID]))
    wording = Wording(words, {})
    said = [[_said(change, first, [first], wording) for change in in_any[:_MOST_SAID]]]
    for other, own in zip(others, changes, strict=True):
        lines = [_said(change, other, [first, other], wording) for change in own[:_MOST_SAID]]
        if len(own) > _MOST_SAID:
            lines.append("and more")
        if not own and first.hosts == other.hosts and UNKNOWN not in other.hosts:
            lines.append("the same attachments as in 1, with other brackets or labels")
        said.append(lines)
    return said


def _changes(first: Parse, other: Parse, words: Sequence[str]) -> list[_Change]:
    """Return the changes of class, and then those of host. Function words count only if no others change."""
    of_class = []
    of_host = []
    minor = []
    for word, text in enumerate(words):
        change = None if is_punctuation(text) else _change_at(word, first, other)
        if change is None:
            continue
        if _is_function_word({first.classes[word], other.classes[word]}):
            minor.append(change)
        elif change.is_of_class:
            of_class.append(change)
        else:
            of_host.append(change)
    return [*of_class, *of_host] or minor


def _change_at(word: int, first: Parse, other: Parse) -> _Change | None:
    classes = {first.classes[word], other.classes[word]}
    if len(classes) > 1 and None not in classes and classes != NOMINAL:
        return _Change(word, is_of_class=True)
    hosts = {first.hosts[word], other.hosts[word]}
    if len(hosts) > 1 and UNKNOWN not in hosts:
        return _Change(word, is_of_class=False)
    return None


def _is_function_word(classes: set[str | None]) -> bool:
    """Whether a word of these classes just follows others. A conjunction does not: it heads what it joins."""
    return classes <= FUNCTION_CLASSES and classes != {"conjunction"}


def _said(change: _Change, parse: Parse, compared: Sequence[Parse], wording: Wording) -> str:
    """Say what class or host a word has in `parse`. The `compared` trees decide which phrase is quoted."""
    word = change.word
    name, host = parse.classes[word], parse.hosts[word]
    if change.is_of_class and name is not None:
        return f'"{wording.text((word, word + 1))}" is {class_text(name)}'
    if host is None:
        return f'"{wording.text((word, word + 1))}" is the main word'
    phrase = wording.phrase(word, compared)
    return f'"{wording.text(phrase)}" goes with "{wording.host(Attachment(word, host), phrase, [parse])}"'
