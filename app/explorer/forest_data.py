"""A forest as data for the page, whose scripts narrow it and count and rank its trees.

Each alternative says which daughter holds the head, so the scripts can tell what a word goes with. A forest
that is too large for a page is pruned, and cycles are left out, since the scripts cannot sum over them.
"""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from chartwood.base.limits import MAX_SHOWN_COUNT
from chartwood.base.numbers import percent
from chartwood.forest.dependency_view import DependencyView
from chartwood.forest.explain.readings import readings
from chartwood.forest.nodes import CONSTITUENT, Node
from chartwood.forest.packed import PackedForest
from chartwood.forest.passes.headed_forest import HeadedForest
from chartwood.forest.pruning import cycle_free, is_small, largest_part, prune
from chartwood.forest.source import Source
from chartwood.forest.tree.feature_display import meaning_lines, meanings
from chartwood.forest.tree.heads.table import HeadTable
from chartwood.forest.tree.latex import escape

_FIRST_READINGS = 6  # that the page lists before it is asked for more
_MAX_MEANINGS = 50
_MAX_LABEL = 48  # letters
# The page leaves out a treebank grammar's nodes below this posterior, even if it has room for them. It is a
# hundredth of what a node needs to count for the questions.
_NEGLIGIBLE = 1e-8

# Narrowing a forest, finding its heads and removing its cycles all split nodes. Each split adds such a mark
# to the variant of a copy.
_SPLIT_MARKS = re.compile(r"(?: (?:with|without|below) \S+)+$")


def forest_data(
    forest: PackedForest, heads: HeadTable | None, alternatives: int, omitted: list[str]
) -> dict[str, Any]:
    """Return the forest with about `alternatives` at most. A sentence in `omitted` says what is left out."""
    source = forest.summable()
    part = _part_that_fits(forest, heads, alternatives, omitted)
    is_whole = part.source is forest.source
    small = is_small(source)
    return {
        **_nodes(part.headed),
        "weighted": forest.weighted,
        "trained": forest.origin.trained,
        "isSmall": small,
        "showsCounts": small or (not forest.origin.trained and part.source.count() < MAX_SHOWN_COUNT),
        "logTotal": source.inside(source.root),
        "firstReadings": _FIRST_READINGS,
        "readingShares": [] if is_whole else _reading_shares(source, forest.weighted),
        "latex": {node.label: escape(node.label) for node in part.headed.alternatives if node.visible},
        "meanings": _meanings(part.source, forest.weighted),
    }


def _part_that_fits(
    forest: PackedForest, heads: HeadTable | None, alternatives: int, omitted: list[str]
) -> DependencyView:
    source = forest.summable()
    view = forest.dependency_view(source, heads)
    threshold = 0.0
    lacks_cycles = source is not forest.source
    if view.is_pruned or view.headed.graph.cyclic or view.headed.graph.size > alternatives:
        without_cycles = lru_cache(maxsize=1)(cycle_free)  # The part that was measured last is often the one.
        pruned, threshold = _pruned(
            source,
            lambda part: without_cycles(part).whole.size,
            alternatives,
            is_mostly_negligible=view.is_pruned and forest.origin.trained,
        )
        view = DependencyView(without_cycles(pruned), forest.tokens, view.rules, trained=False)
        lacks_cycles |= pruned.whole.cyclic

    left_out = []
    if threshold:
        left_out.append(f"nodes less likely than {min(threshold, 1):g}")
    if lacks_cycles:
        left_out.append("trees in which a constituent contains itself")
    if left_out:
        share = view.source.share_of(source)
        omitted.append(
            f"This page holds {percent(share)} of the probability. Its counts, and its shares after a "
            f"choice, are about that part. It leaves out {' and '.join(left_out)}."
        )
    return view


def _pruned(
    source: Source, size: Callable[[Source], int], alternatives: int, is_mostly_negligible: bool
) -> tuple[Source, float]:
    """Return a part whose `size` is about `alternatives` at most, and the threshold that gave it."""
    # The search for the largest part prunes some thirty times. A treebank grammar's forest seldom needs it.
    if is_mostly_negligible and len(source.likely(_NEGLIGIBLE)) <= alternatives:
        part = prune(source, _NEGLIGIBLE)
        if size(part) <= alternatives:
            return part, _NEGLIGIBLE
    return largest_part(source, size, alternatives)


def _reading_shares(source: Source, weighted: bool) -> list[tuple[str, float]]:
    """Return the likeliest readings' trees and shares, which a part of the forest would give too low."""
    return [(str(tree), share) for tree, share in readings(source, _FIRST_READINGS, weighted)]


def _nodes(forest: HeadedForest) -> dict[str, Any]:
    """Return the forest as compact lists, with daughters before their mothers.

    A node is [kind, label, start, end, details, alternatives]. An alternative is the index of its weight in
    "weights", the place of its head daughter or None, and then the indices of its daughters in "nodes".
    """
    node_index = {node: index for index, node in enumerate(forest.graph.alternatives)}
    weight_index: dict[float, int] = {}
    rows = []
    for node in node_index:
        encoded = []
        for weight, daughters, head in forest.alternatives[node]:
            weight_index.setdefault(weight, len(weight_index))
            encoded.append([weight_index[weight], head, *(node_index[daughter] for daughter in daughters)])
        kind, label = (node.kind, node.label) if node.visible else ("hidden", "")
        rows.append([kind, label, node.start, node.end, _details(node, forest), encoded])
    return {"nodes": rows, "weights": list(weight_index)}


def _details(node: Node, forest: HeadedForest) -> Mapping[str, object]:
    """Return what only some nodes have. A node "isPiece" if it holds just some daughters of a phrase."""
    details: dict[str, object] = {}
    if not forest.is_whole(node):
        details["isPiece"] = True
    if node in forest.classes:
        details["wordClass"] = forest.classes[node]
    if _has_features(node, forest):
        details["text"] = _category_with_features(node)
    return details


def _has_features(node: Node, forest: HeadedForest) -> bool:
    """Whether a node is a constituent of a feature grammar. Only those have a rule as a daughter."""
    if node.kind != CONSTITUENT:
        return False
    return any(daughter.is_rule for _, daughters, _ in forest.alternatives[node] for daughter in daughters)


def _category_with_features(node: Node) -> str:
    """Return a constituent's category as the chart has it, shortened to fit a label."""
    text = _SPLIT_MARKS.sub("", node.variant)
    if len(text) > _MAX_LABEL:
        return text[: _MAX_LABEL - 1] + "…"
    return text.replace(", ", ",")


def _meanings(source: Source, weighted: bool) -> list[tuple[str, str]]:
    """Return pairs of a tree and its meaning, for the best trees. The page cannot reduce formulas itself."""
    if not any(meanings(tree) for tree in source.k_best(1, weighted)):
        return []
    trees = source.k_best(_MAX_MEANINGS, weighted)
    return [(str(tree), line) for tree in trees for line in meaning_lines(tree)]
