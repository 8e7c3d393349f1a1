"""Describing several trees of one sentence by how their attachments differ from those of the first."""

from collections.abc import Sequence

from chartwood.forest.explain.doubts.kinds import Parse
from chartwood.forest.explain.doubts.wording import Wording, class_text
from chartwood.forest.passes.constraints import Attachment
from chartwood.forest.tree import Tree
from chartwood.forest.tree.heads.content import ContentHeads
from chartwood.forest.tree.heads.hosts import UNKNOWN, HostFinder, postorder
from chartwood.forest.tree.heads.word_classes import FUNCTION_CLASSES, is_punctuation

_MOST_SAID = 3  # things about one tree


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


def _changes(first: Parse, other: Parse, words: Sequence[str]) -> list[tuple[int, bool]]:
    """Return the words that differ, the most important first, each with whether its class differs."""
    classes: list[tuple[int, bool]] = []
    hosts: list[tuple[int, bool]] = []
    minor: list[tuple[int, bool]] = []  # function words, which mostly just follow the others
    for word, text in enumerate(words):
        if is_punctuation(text):
            continue
        names = {first.classes[word], other.classes[word]}
        has_moved = first.hosts[word] != other.hosts[word]
        is_minor = FUNCTION_CLASSES.issuperset(names - {"conjunction"}) and names != {"conjunction"}
        if len(names) > 1 and None not in names and names != {"noun", "name"}:
            is_class = True
        elif has_moved and UNKNOWN not in (first.hosts[word], other.hosts[word]):
            is_class = False
        else:
            continue
        if is_minor:
            minor.append((word, is_class))
        elif is_class:
            classes.append((word, is_class))
        else:
            hosts.append((word, is_class))
    return [*classes, *hosts] or minor


def _said(change: tuple[int, bool], parse: Parse, compared: Sequence[Parse], wording: Wording) -> str:
    """Say what class or host a word has in `parse`. The `compared` trees decide which phrase is quoted."""
    word, is_class = change
    name, host = parse.classes[word], parse.hosts[word]
    if is_class and name is not None:
        return f'"{wording.text((word, word + 1))}" is {class_text(name)}'
    if host is None:
        return f'"{wording.text((word, word + 1))}" is the main word'
    phrase = wording.phrase(word, compared)
    return f'"{wording.text(phrase)}" goes with "{wording.host(Attachment(word, host), phrase, [parse])}"'
