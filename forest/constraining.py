"""Narrowing a forest by constraints of all kinds, with a note on what was done or why no tree is left."""

from dataclasses import replace
from functools import partial

from chartwood.forest.dependency_view import DependencyView
from chartwood.forest.packed import PackedForest
from chartwood.forest.passes.constraints import (
    Attachment,
    Constraint,
    WordClass,
    WordConstraints,
    WrittenConstraints,
    conflict_in,
    read_constraints,
    written,
)
from chartwood.forest.source import Source
from chartwood.forest.tree.heads.table import HeadTable
from chartwood.forest.tree.heads.word_classes import class_names
from chartwood.forest.tree.span import Span


def narrowed(
    forest: PackedForest,
    require: WrittenConstraints,
    forbid: WrittenConstraints,
    table: HeadTable | None,
) -> PackedForest:
    """Return the trees that have all of `require` and none of `forbid`. `table` gives the heads."""
    required, forbidden = read_constraints(require, forbid, forest.tokens)
    if forest.source is None or not (required or forbidden):
        return forest
    notes = list(forest.notes)
    source: Source | None = None
    conflict = conflict_in(required)
    if conflict is None and set(required).isdisjoint(forbidden):
        source = _by_constituents(forest.source, required, forbidden)
    # Each constraint on a word maps to whether it is required.
    on_words = {each: each in required for each in [*required, *forbidden] if not isinstance(each, Span)}
    if source is not None and on_words:
        wanted = WordConstraints(on_words, forest.head_rules(table))
        source = source.narrowed_by_words(wanted, partial(_by_words, forest, wanted, notes))
    terms = " and ".join(
        [f"has {written(each, forest.tokens)}" for each in required]
        + [f"lacks {written(each, forest.tokens)}" for each in forbidden]
    )
    if source is None:
        hint = _hint([*required, *forbidden]) if conflict is None else f" ({conflict})"
        why = f"no reading {terms}{hint}"
        return replace(forest, source=None, notes=notes, why=why)
    return replace(forest, source=source, notes=[*notes, f"narrowed: every reading {terms}"])


def _by_constituents(
    source: Source, required: list[Constraint], forbidden: list[Constraint]
) -> Source | None:
    required_spans = [each for each in required if isinstance(each, Span)]
    forbidden_spans = [each for each in forbidden if isinstance(each, Span)]
    if not (required_spans or forbidden_spans):
        return source
    return source.narrowed(required_spans, forbidden_spans)


def _by_words(
    forest: PackedForest, wanted: WordConstraints, notes: list[str], source: Source
) -> Source | None:
    """Narrow `source` exactly. If it has to be pruned first, that is added to `notes`."""
    view = DependencyView(source, forest.tokens, wanted.heads, forest.origin.trained)
    notes += view.notes
    return view.narrowed(wanted.constraints)


def _hint(constraints: list[Constraint]) -> str:
    """Name the likeliest slip behind constraints that leave no tree."""
    if any(isinstance(each, WordClass) and each.name not in class_names() for each in constraints):
        return f" (a word's class is its tag, or one of {', '.join(class_names())})"
    if any(isinstance(each, Span) for each in constraints):
        return " (positions lie between words: the first word is 0-1)"
    if any(isinstance(each, Attachment) for each in constraints):
        return " (words are numbered from 0, and a host is the head word of its phrase)"
    return ""
