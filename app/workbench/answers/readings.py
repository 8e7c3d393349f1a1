"""The messages about a sentence's readings: its trees, their number, and where they differ."""

import math
import re
from functools import lru_cache

from chartwood.base.errors import ChartwoodError, CycleError
from chartwood.base.facades import inner
from chartwood.base.limits import FEW_TREES
from chartwood.base.numbers import count_text, counted, share_text
from chartwood.explorer.question_data import question_data
from chartwood.forest.forest import Forest
from chartwood.forest.packed import PackedForest
from chartwood.forest.pruning import cycle_free
from chartwood.forest.tree import Tree
from chartwood.forest.tree.legend import meanings_of
from chartwood.workbench.answers.trees import tree_data
from chartwood.workbench.jobs import Message, View
from chartwood.workbench.loading import Loaded

# A diagnosis joins its reasons with semicolons. Any other semicolon is the user's word.
_BETWEEN_REASONS = re.compile(r"; (?=the (?:parse|sentence|largest|grammar) |what could |no sentence )")


@lru_cache(maxsize=1)
def chosen_part(whole: Forest, constraints: tuple[str, ...]) -> Forest:
    """Return the trees that agree with the user's answers."""
    return whole.narrowed(constraints) if constraints else whole


def k_best(forest: Forest, k: int) -> list[Tree]:
    """Return the best trees. If a cycle gains weight none is the best, so cycles are left out."""
    packed = inner(forest)
    try:
        return packed.k_best(k)
    except CycleError:
        assert packed.source is not None
        return PackedForest(cycle_free(packed.source), packed.tokens, packed.weighted).k_best(k)


def best_trees(grammar: Loaded, sentence: str, whole: Forest, view: View) -> Message:
    """Return the words, and the trees that are drawn large. The user is waiting, so all else comes later."""
    tokens = grammar.tokens(sentence)
    forest = chosen_part(whole, view.constraints)
    return {
        "kind": "sentence",
        "words": [{"text": token.text, "known": token.known} for token in tokens],
        "parsed": bool(whole),
        "reasons": reasons_in(forest.error) if forest.error else [],
        "trees": [
            tree_data(grammar, tree, tokens, with_rules=False) for tree in k_best(forest, view.enlarged)
        ],
    }


def reasons_in(diagnosis: str) -> list[str]:
    return _BETWEEN_REASONS.split(diagnosis)


def listed_trees(grammar: Loaded, sentence: str, whole: Forest, view: View) -> Message:
    """Return the number of trees, and the list of the best ones with their shares and their rules."""
    forest = chosen_part(whole, view.constraints)
    tokens = grammar.tokens(sentence)
    trees = k_best(forest, view.listed + 1)
    total = total_logprob(forest)
    listed = []
    for tree in trees[: view.listed]:
        data = tree_data(grammar, tree, tokens)
        if total is not None and tree.logprob is not None:
            data["share"] = share_text(tree.logprob, total)
        listed.append(data)
    labels = {node.label for tree in trees[: view.listed] for node in tree.subtrees()}
    return {
        "kind": "trees",
        "trees": listed,
        "more": len(trees) > view.listed,
        "summary": _summary(whole, forest),
        "count": _count_for_test(whole),
        "legend": list(meanings_of(labels, inner(whole).origin.trained).items()),
        "notes": [note for note in forest.notes if not note.startswith("narrowed:")],
    }


def total_logprob(forest: Forest) -> float | None:
    """Return the log probability of all the trees, or None if there are no weights or they have no sum."""
    try:
        return forest.inside()
    except CycleError:
        return None


def useful_count(forest: Forest) -> float | None:
    """Return the number of trees, or None for a trained grammar, which allows nearly any tree."""
    if forest and inner(forest).origin.trained:
        return None
    try:
        return forest.count()
    except ChartwoodError:
        return None


def _count_for_test(forest: Forest) -> str | None:
    """Write the number of trees as a test's line states it. It may be too large for JavaScript's numbers."""
    count = useful_count(forest)
    if count is None:
        return None
    return "infinite" if count == math.inf else str(count)


def _summary(whole: Forest, chosen: Forest) -> str:
    """Say how many readings there are, and how much of them the user's answers keep."""
    if not whole:
        return "No parse"
    if not chosen:
        return "No reading agrees with all your choices"
    count = useful_count(whole)
    if count is None:
        everything = "Many trees"
    else:
        everything = counted(count, "reading" if count <= FEW_TREES else "tree")
    if chosen is whole:
        return everything
    parts = []
    if count is not None:
        parts.append(f"{count_text(chosen.count())} of {everything}")
    kept, total = total_logprob(chosen), total_logprob(whole)
    if kept is not None and total is not None:
        parts.append(f"{share_text(kept, total)} of the probability")
    return ", with ".join(parts)


def questions(whole: Forest, view: View) -> Message:
    """Return what `explain` asks about the trees that are left, in words and as arcs."""
    forest = chosen_part(whole, view.constraints)
    return {"kind": "questions", **question_data(forest.explain(), omitted=[])}
