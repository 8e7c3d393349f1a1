"""The data about one sentence that the explorer page and the workbench draw.

A "view" is a part of the page: the readings, the questions, the forest's picture, or the stepper, which
replays the parse. The page gets the forest itself, and its scripts count and rank the trees as the reader
answers questions. What is too large for a page is left out, and a sentence in the list `omitted` says so.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from chartwood.base.limits import MAX_LINES, MAX_SHOWN_COUNT
from chartwood.base.numbers import percent
from chartwood.forest.explain.ambiguities import Ambiguities
from chartwood.forest.explain.choice_point_text import subject
from chartwood.forest.explain.questions import questions
from chartwood.forest.export.forest_picture import forest_picture
from chartwood.forest.nodes import CONSTITUENT, Alternative, Node
from chartwood.forest.packed import PackedForest
from chartwood.forest.pruning import cycle_free, is_small, largest_part
from chartwood.forest.source import Source
from chartwood.forest.tree.feature_display import meaning_lines, meanings
from chartwood.forest.tree.latex import escape
from chartwood.forest.tree.legend import meanings_of
from chartwood.parser.agenda.agenda_engine import AgendaEngine
from chartwood.parser.agenda.strategies import STRATEGIES, LeftCorner, Strategy
from chartwood.parser.course.trace import Recording, Step
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.kinds import AnyGrammar, is_trained, treebank_labels
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.pipeline import Pipeline

# These keep the page small, and a click quick.
ALTERNATIVES = 8_000
_MAX_STEPS = 2_000
_MAX_QUESTIONS = 30
_MAX_MEANINGS = 50
_MAX_LABEL = 48  # letters
_MAX_PICTURED_WORDS = 150

# Narrowing a forest and removing its cycles both split nodes. Each copy's variant ends in such a mark.
_SPLIT_MARK = re.compile(r" (?:with|without|below) \S+$")
_SVG_COMMENT = re.compile(r"<!--.*?-->\n?", re.DOTALL)


def views(
    forest: PackedForest, pipeline: Pipeline, tokens: Sequence[Token], alternatives: int = ALTERNATIVES
) -> Iterator[dict[str, Any]]:
    """Yield the data in two parts, so that the workbench can show the first while the second is made.

    The first has the readings and questions, if there is a parse. The second has the picture and the steps.
    At most `alternatives` of the forest's alternatives are included.
    """
    omitted: list[str] = []
    asked = None
    first: dict[str, Any] = {"tokens": forest.tokens}
    if forest.source is not None:
        asked = questions(forest.summable(), forest.tokens, forest.weighted)
        part = PackedForest(_part_that_fits(forest, alternatives, omitted), forest.tokens, forest.weighted)
        first |= _readings(part, pipeline.grammar)
        first["choices"] = _choices(asked, omitted)
    yield first

    second: dict[str, Any] = {"picture": "", "pictured": {}}
    if asked is not None:
        second |= _picture(forest, asked, omitted)
    if isinstance(pipeline.grammar, CFG):  # a latent grammar has no agenda to step through
        second |= _steps(pipeline.agenda, tokens, omitted)
    second["notes"] = [note[0].upper() + note[1:] + "." for note in forest.notes]
    second["omitted"] = omitted
    yield second


def _readings(part: PackedForest, grammar: AnyGrammar) -> dict[str, Any]:
    """Return what the page needs to list, draw and export the trees of `part`."""
    nodes = part.weighable.whole.alternatives
    small = is_small(part.weighable)
    labels = treebank_labels(grammar) or {node.label for node in nodes if node.kind == CONSTITUENT}
    meanings_of_labels = meanings_of(labels, is_trained(grammar))
    return {
        "weighted": part.weighted,
        **_nodes(part),
        "small": small,
        "counted": small or (not is_trained(grammar) and part.count() < MAX_SHOWN_COUNT),
        "latex": {node.label: escape(node.label) for node in nodes if node.visible},
        "meanings": _meanings(part),
        "legend": list(meanings_of_labels.items()),
    }


def _part_that_fits(forest: PackedForest, alternatives: int, omitted: list[str]) -> Source:
    """Return as much of the forest as the page can hold, and no cycle: its scripts cannot sum over one."""
    source = forest.summable()
    total = source.inside(source.root)
    pruned, threshold = largest_part(source, lambda part: cycle_free(part).whole.size, alternatives)
    kept = cycle_free(pruned)
    if threshold or (kept is not forest.source and forest.count() == math.inf):
        left_out = []
        if threshold:
            left_out.append(f"nodes less likely than {min(threshold, 1):g}")
        if kept is not pruned or source is not forest.source:
            left_out.append("trees in which a constituent contains itself")
        share = percent(math.exp(kept.inside(kept.root) - total))
        omitted.append(
            f"This page holds {share} of the probability, and its figures are about that. "
            f"It leaves out {' and '.join(left_out)}."
        )
    return kept


def _nodes(forest: PackedForest) -> dict[str, Any]:
    """Return the forest as compact lists, with daughters before their mothers.

    A node is [kind, label, start, end, alternatives], and then its category with features if it has one.
    An alternative is the index of its weight in "weights", and then the indices of its daughters in "nodes".
    """
    assert forest.source is not None
    graph = forest.source.whole.alternatives
    node_index = {node: index for index, node in enumerate(graph)}
    weight_index: dict[float, int] = {}
    rows = []
    for node, alternatives in graph.items():
        encoded = []
        for weight, daughters in alternatives:
            weight_index.setdefault(weight, len(weight_index))
            encoded.append([weight_index[weight], *(node_index[daughter] for daughter in daughters)])
        if node.visible:
            row = [node.kind, node.label, node.start, node.end, encoded]
        else:
            row = ["hidden", "", node.start, node.end, encoded]
        if _has_features(node, alternatives):
            row.append(_category_with_features(node))
        rows.append(row)
    return {"nodes": rows, "weights": list(weight_index)}


def _has_features(node: Node, alternatives: Sequence[Alternative[Node]]) -> bool:
    """Whether a node is a constituent of a feature grammar. Only those have a rule as a daughter."""
    if node.kind != CONSTITUENT:
        return False
    return any(daughter.is_rule for _, daughters in alternatives for daughter in daughters)


def _category_with_features(node: Node) -> str:
    """Return a constituent's category as the chart has it, shortened to fit a label."""
    text = _SPLIT_MARK.sub("", node.variant)
    if len(text) > _MAX_LABEL:
        return text[: _MAX_LABEL - 1] + "…"
    return text.replace(", ", ",")


def _meanings(part: PackedForest) -> list[list[str]]:
    """Return pairs of a tree and its meaning, for the best trees. The page cannot reduce formulas itself."""
    if not any(meanings(tree) for tree in part.k_best(1)):
        return []
    return [[str(tree), line] for tree in part.k_best(_MAX_MEANINGS) for line in meaning_lines(tree)]


def _choices(asked: Ambiguities, omitted: list[str]) -> list[dict[str, Any]]:
    """Return the questions. Each answer, or "side", has its gloss and a constituent that selects it."""
    if len(asked) > _MAX_QUESTIONS:
        omitted.append(f"Only the {_MAX_QUESTIONS} most contested questions are listed.")
    choices = []
    for question in asked[:_MAX_QUESTIONS]:
        sides = [
            {"gloss": analysis.gloss, "span": next(iter(analysis.constituents), None)}
            for analysis in question.analyses
        ]
        choices.append({"title": subject(question), "label": question.label, "sides": sides})
    return choices


def _picture(forest: PackedForest, asked: Ambiguities, omitted: list[str]) -> dict[str, Any]:
    """Return the forest's picture as an SVG element, and the spans that its parts stand for."""
    if len(forest.tokens) > _MAX_PICTURED_WORDS:
        omitted.append(f"There is no forest picture for sentences of over {_MAX_PICTURED_WORDS} words.")
        return {}
    picture, spans = forest_picture(forest, MAX_LINES, asked)
    document = picture.pipe(format="svg", encoding="utf-8")
    element = document[document.index("<svg") :]
    return {"picture": _SVG_COMMENT.sub("", element), "pictured": spans}


def _steps(engine: AgendaEngine, tokens: Sequence[Token], omitted: list[str]) -> dict[str, Any]:
    """Return the steps of the parse, for the stepper.

    Unless the user chose a strategy, plain bottom-up is tried first, as it is the easiest to follow. If that
    takes too many steps, left-corner is used, which takes fewer.
    """
    strategies = [engine.strategy] if engine.strategy else [Strategy, LeftCorner]
    for strategy in strategies:
        recording = Recording(engine, tokens, _MAX_STEPS, strategy)
        if recording.complete:
            break
    if not recording.complete:
        omitted.append(f"The stepper has only the first {_MAX_STEPS:,} steps of the parse.")
    names = (name for name, known in STRATEGIES.items() if known is strategy)
    return {
        "strategy": next(names, strategy.__name__),
        "steps": [_step_row(step) for step in recording.steps(as_in_trees=True)],
        "unreached": Counter(recording.waiting()),
    }


def _step_row(step: Step) -> list[Any]:
    """Return a step's fields in order, but for its number, which its place in the list gives."""
    return [value for name, value in vars(step).items() if name != "number"]
