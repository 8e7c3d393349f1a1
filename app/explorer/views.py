"""What the views of one sentence show, as data for their scripts."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from chartwood.base.limits import MAX_LINES, TELLING_COUNT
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
from chartwood.forest.tree.legend import is_penn, legend
from chartwood.parser.agenda.agenda_engine import AgendaEngine
from chartwood.parser.agenda.strategies import STRATEGIES, LeftCorner, Strategy
from chartwood.parser.course.trace import Recording
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.kinds import AnyGrammar, is_trained, treebank_labels
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.pipeline import Pipeline

# These keep the page small, and a click quick.
ALTERNATIVES = 8_000
_STEPS = 2_000
_CHOICES = 30
_MEANINGS = 50
_LABEL = 48  # letters
_PICTURED_WORDS = 150


def views(
    forest: PackedForest, pipeline: Pipeline, tokens: Sequence[Token], alternatives: int = ALTERNATIVES
) -> Iterator[dict[str, Any]]:
    """In two parts: the readings and questions, if there is a parse; and then the picture and the steps."""
    omitted: list[str] = []
    grammar, asked = pipeline.grammar, None
    first: dict[str, Any] = {"tokens": forest.tokens}
    if forest.source is not None:
        asked = questions(forest.summable(), forest.tokens, forest.weighted)
        part = PackedForest(_embedded(forest, alternatives, omitted), forest.tokens, forest.weighted)
        first |= _readings(part, grammar) | {"choices": _choices(asked, omitted)}
    yield first
    picture, pictured = ("", {}) if asked is None else _picture(forest, asked, omitted)
    yield {
        "picture": picture,
        "pictured": pictured,
        **(_steps(pipeline.agenda, tokens, omitted) if isinstance(grammar, CFG) else {}),  # not if latent
        "notes": [note[0].upper() + note[1:] + "." for note in forest.notes],
        "omitted": omitted,
    }


def _readings(part: PackedForest, grammar: AnyGrammar) -> dict[str, Any]:
    nodes, penn = part.weighable.whole.alternatives, is_penn(treebank_labels(grammar))
    small = is_small(part.weighable)
    return {
        "weighted": part.weighted,
        **_nodes(part),
        "small": small,
        "counted": small or (not is_trained(grammar) and part.count() < TELLING_COUNT),
        "latex": {node.label: escape(node.label) for node in nodes if node.visible},
        "meanings": _meanings(part),
        "legend": list(legend(node.label for node in nodes if node.kind == CONSTITUENT and penn).items()),
    }


def _embedded(forest: PackedForest, alternatives: int, omitted: list[str]) -> Source:
    """As much of the forest as fits, without cycles: the page's arithmetic is plain sums."""
    source = forest.summable()
    total = source.inside(source.root)
    pruned, threshold = largest_part(source, lambda part: cycle_free(part).whole.size, alternatives)
    kept = cycle_free(pruned)
    if threshold or (kept is not forest.source and forest.count() == math.inf):
        reasons = [f"nodes less likely than {min(threshold, 1):g}"] * bool(threshold)
        reasons += ["trees in which a constituent contains itself"] * (
            kept is not pruned or source is not forest.source
        )
        share = percent(math.exp(kept.inside(kept.root) - total))
        omitted.append(
            f"This page holds {share} of the probability, and its figures are about that. "
            f"It leaves out {' and '.join(reasons)}."
        )
    return kept


def _nodes(forest: PackedForest) -> dict[str, Any]:
    """Daughters before mothers. An alternative is the number of its weight, then those of its daughters."""
    assert forest.source is not None
    graph = forest.source.whole.alternatives
    number = {node: index for index, node in enumerate(graph)}
    weights: dict[float, int] = {}
    nodes = [
        [
            node.kind if node.visible else "hidden",
            node.label if node.visible else "",
            node.start,
            node.end,
            [
                [weights.setdefault(weight, len(weights)), *(number[d] for d in below)]
                for weight, below in found
            ],
            *_features(node, found),
        ]
        for node, found in graph.items()
    ]
    return {"nodes": nodes, "weights": list(weights)}


def _features(node: Node, alternatives: Sequence[Alternative[Node]]) -> list[str]:
    """A constituent's category as the chart has it, if the grammar has features."""
    built = node.kind == CONSTITUENT and any(d.is_rule for _, below in alternatives for d in below)
    text = re.sub(r" (?:with|without|below) \S+$", "", node.variant)
    return [text.replace(", ", ",") if len(text) <= _LABEL else text[: _LABEL - 1] + "…"] * built


def _meanings(part: PackedForest) -> list[list[str]]:
    """The page cannot reduce a formula, so it gets those of the best trees: each tree, and its meaning."""
    trees = part.k_best(_MEANINGS) if any(meanings(tree) for tree in part.k_best(1)) else []
    return [[str(tree), line] for tree in trees for line in meaning_lines(tree)]


def _choices(asked: Ambiguities, omitted: list[str]) -> list[dict[str, Any]]:
    if len(asked) > _CHOICES:
        omitted.append(f"Only the {_CHOICES} most contested questions are listed.")
    return [
        {
            "title": subject(question),
            "label": question.label,
            "sides": [
                {"gloss": a.gloss, "span": next(iter(a.constituents), None)} for a in question.analyses
            ],
        }
        for question in asked[:_CHOICES]
    ]


def _picture(forest: PackedForest, asked: Ambiguities, omitted: list[str]) -> tuple[str, dict[str, Any]]:
    if len(forest.tokens) > _PICTURED_WORDS:
        omitted.append(f"There is no forest picture for sentences of over {_PICTURED_WORDS} words.")
        return "", {}
    picture, spans = forest_picture(forest, MAX_LINES, asked)
    svg = picture.pipe(format="svg", encoding="utf-8")
    return re.sub(r"<!--.*?-->\n?", "", svg[svg.index("<svg") :], flags=re.DOTALL), spans


def _steps(engine: AgendaEngine, tokens: Sequence[Token], omitted: list[str]) -> dict[str, Any]:
    """Unfiltered bottom-up is the plainest to follow, unless it is too long."""
    for strategy in [engine.strategy] if engine.strategy else [Strategy, LeftCorner]:
        recording = Recording(engine, tokens, _STEPS, strategy)
        if recording.complete:
            break
    else:
        omitted.append(f"The stepper has only the first {_STEPS:,} steps of the parse.")
    name = next((name for name, known in STRATEGIES.items() if known is strategy), strategy.__name__)
    return {
        "strategy": name,
        "steps": [[*vars(step).values()][1:] for step in recording.steps(as_in_trees=True)],
        "unreached": Counter(recording.waiting()),
    }
