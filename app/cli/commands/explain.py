"""The `explain` command: the questions on which a sentence's readings differ, as text or JSON."""

import math
import re
import shlex
import textwrap
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Annotated

from chartwood.base.facades import inner
from chartwood.base.numbers import counted, percent
from chartwood.cli.console import (
    DONE,
    FAILED,
    as_json,
    emit,
    pick_format,
    refuse_overwriting,
    screen_width,
    tell,
    wrapped,
)
from chartwood.cli.options import Narrowing, Output, ParserOptions, SentenceOptions, format_option, option
from chartwood.cli.sentence_forest import Prune, Saved, SentenceForest, sentence_forest
from chartwood.forest.explain.ambiguities import Ambiguity
from chartwood.forest.explain.choice_point_text import ambiguity_text, ruler
from chartwood.forest.explain.discriminants import WORTH_ASKING
from chartwood.forest.forest import Forest
from chartwood.forest.pruning import is_small
from chartwood.forest.tree.feature_display import meaning_lines, with_features
from chartwood.forest.tree.legend import legend_text
from chartwood.forest.tree.terminal import draw

_LABEL = re.compile(
    r"""
    (?: \[ | "[ ]is[ ] )    # a label follows a bracket, as in [NP a sword], or a word, as in "duck" is NN
    ( [^\s,\]]+ | , )       # the comma is a label too
    """,
    re.VERBOSE,
)


def explain(
    text: SentenceOptions,
    setup: ParserOptions,
    narrowing: Narrowing,
    k: Annotated[int, option("-k", metavar="N", help="Ask N questions.", min=1, show_default=True)] = 8,
    analyses: Annotated[
        int, option("--analyses", metavar="N", help="Show N answers to each.", min=1, show_default=True)
    ] = 4,
    saved: Saved = None,
    prune: Prune = None,
    format: Annotated[str | None, format_option("text", "json")] = None,
    output: Output = None,
) -> int:
    """Show where a sentence's readings differ, or why it has none.

    Example: chartwood explain "the viking killed the pirate with a sword"

    Example: chartwood explain "time flies like an arrow" --forbid PP:2-5
    """
    format = pick_format(format, output, ["text", "json"])
    width = screen_width(output)
    refuse_overwriting(output, [text.input, setup.grammar, setup.lexicon, saved])
    parsed = sentence_forest(text, setup, narrowing, saved, prune, for_people=format == "text")
    result = parsed.forest
    if format == "json":
        emit(_as_json(result, k, analyses), output, format)
        if not result and parsed.error != result.error:  # the JSON has the reason, but not the advice
            tell("no parse", parsed.error)
    else:
        parts = _paragraphs(parsed, k, analyses, width) if result else [_failure(parsed.error, width)]
        emit("\n\n".join([ruler(result.tokens, width), *parts]), output)
    return DONE if result else FAILED


def _as_json(forest: Forest, k: int, analyses: int) -> str:
    records = [asdict(ambiguity) for ambiguity in forest.ambiguities(k, analyses=analyses)]
    for record in records:
        record["count"] = _number(record["count"])
        for analysis in record["analyses"]:
            analysis["count"] = _number(analysis["count"])
    count = _number(forest.count())
    return as_json({"tokens": forest.tokens, "count": count, "ambiguities": records, "error": forest.error})


def _paragraphs(parsed: SentenceForest, k: int, analyses: int, width: int) -> list[str]:
    """Return the text for a sentence that has a parse: its questions, or else its one reading."""
    forest = parsed.forest
    source = inner(forest).summable()
    found = forest.questions()
    small = is_small(source) and forest.count() < math.inf
    count = source.count() if small else parsed.count_worth_showing
    if found:
        shown = [replace(question, analyses=question.analyses[:analyses]) for question in found[:k]]
        parts = [_heading(len(found), k, count, small)]
        parts += [f"{rank}. {ambiguity_text(question, width)}" for rank, question in enumerate(shown, 1)]
        deciding = next(span for side in found[0].analyses for span in side.constituents)
        parts.append(f"To settle the first, add --require {shlex.quote(str(deciding))} or --forbid it.")
        labels = _labels_in(shown)
    else:
        (reading,) = forest.readings(1)
        parts = [
            textwrap.fill(_verdict(reading.share, count, small), width),
            draw(with_features(reading.tree), width),
        ]
        # Trees of the same constituents may still differ in what they mean.
        meanings = [line for tree in forest.k_best(k if small else 1) for line in meaning_lines(tree)]
        if meanings:
            parts.append("\n".join(meanings))
        labels = {subtree.label for subtree in reading.tree.subtrees()}
    if parsed.is_penn:
        parts.append(legend_text(labels, width))
    return parts


def _heading(questions: int, k: int, count: float | None, small: bool) -> str:
    """Return the line above the questions, such as "5 readings; 2 questions:"."""
    heading = counted(questions, "question")
    if questions > k:
        heading = f"the {k} most contested of {heading} (-k shows more)"
    if count:
        heading = f"{counted(count, 'reading' if small else 'tree')}; {heading}"
    return f"{heading[0].upper()}{heading[1:]}:"


def _verdict(share: float, count: float | None, small: bool) -> str:
    """Say why there is nothing to ask. `share` is that of the best reading."""
    if small and count == 1:
        return "1 reading: nothing to choose."
    if small:
        return f"{count} trees of the same constituents: chartwood parse --all shows them."
    verdict = (
        f"1 reading stands out, with {percent(share)} of the probability: nothing to choose. "
        f"No phrase is in doubt by {percent(WORTH_ASKING)} or more, tags and unary chains aside."
    )
    if count == math.inf:
        verdict += " A cycle gives it infinitely many trees."
    return verdict


def _labels_in(questions: Sequence[Ambiguity]) -> set[str]:
    """Return the labels that the questions mention, for the legend."""
    labels = set()
    for question in questions:
        labels.add(question.label or "")
        for side in question.analyses:
            labels.update(_LABEL.findall(f"{side.text} {side.gloss}"))
    return labels


def _number(count: float) -> float | str:
    return "infinite" if count == math.inf else count


def _failure(error: str, width: int) -> str:
    bullets = [wrapped(reason, width, "  - ", "    ") for reason in error.split("; ")]
    return "\n".join(["No parse:", *bullets])
