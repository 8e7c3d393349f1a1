"""chartwood explain"""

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
    format, width = pick_format(format, output, ["text", "json"]), screen_width(output)
    refuse_overwriting(output, [text.input, setup.grammar, setup.lexicon, saved])
    parsed = sentence_forest(text, setup, narrowing, saved, prune, for_people=format == "text")
    result = parsed.forest
    if format == "json":
        emit(_as_json(result, k, analyses), output, format)
        if not result and parsed.error != result.error:
            tell("no parse", parsed.error)
    else:
        parts = (
            _questions(parsed, k, analyses, width)
            if result
            else ["\n".join(["No parse:", *_bullets(parsed.error, width)])]
        )
        emit("\n\n".join([ruler(result.tokens, width), *parts]), output)
    return DONE if result else FAILED


def _as_json(forest: Forest, k: int, analyses: int) -> str:
    records = [asdict(ambiguity) for ambiguity in forest.ambiguities(k, analyses=analyses)]
    for record in [*records, *(analysis for each in records for analysis in each["analyses"])]:
        record["count"] = _number(record["count"])
    count = _number(forest.count())
    return as_json({"tokens": forest.tokens, "count": count, "ambiguities": records, "error": forest.error})


def _questions(parsed: SentenceForest, k: int, analyses: int, width: int) -> list[str]:
    forest, source = parsed.forest, inner(parsed.forest).summable()
    found, small = forest.questions(), is_small(source) and forest.count() < math.inf
    count = source.count() if small else parsed.telling_count
    shown = [replace(question, analyses=question.analyses[:analyses]) for question in found[:k]]
    if not found:
        (reading,) = forest.readings(1)
        if small and source.count() == 1:
            verdict = "1 reading: nothing to choose."
        elif small:
            verdict = f"{source.count()} trees of the same constituents: chartwood parse --all shows them."
        else:
            verdict = (
                f"1 reading stands out, with {percent(reading.share)} of the probability: nothing to choose. "
                f"No phrase is in doubt by {percent(WORTH_ASKING)} or more, tags and unary chains aside."
            )
        if count == math.inf:
            verdict += " A cycle gives it infinitely many trees."
        parts = [textwrap.fill(verdict, width), draw(with_features(reading.tree), width)]
        # Trees of the same constituents differ in what they mean.
        meant = [line for tree in forest.k_best(k if small else 1) for line in meaning_lines(tree)]
        parts += ["\n".join(meant)] * bool(meant)
        labels = {subtree.label for subtree in reading.tree.subtrees()}
    else:
        some = counted(len(found), "question")
        if len(found) > k:
            some = f"the {k} most contested of {some} (-k shows more)"
        heading = (
            f"{counted(count, 'reading' if small else 'tree').capitalize()}; {some}:"
            if count
            else f"{some[0].upper()}{some[1:]}:"
        )
        parts = [heading, *(f"{rank}. {ambiguity_text(each, width)}" for rank, each in enumerate(shown, 1))]
        telling = next(span for side in found[0].analyses for span in side.constituents)
        parts.append(f"To settle the first, add --require {shlex.quote(str(telling))} or --forbid it.")
        labels = _labels_in(shown)
    return [*parts, legend_text(labels, width)] if parsed.is_penn else parts


def _labels_in(questions: Sequence[Ambiguity]) -> set[str]:
    sides = [side for question in questions for side in question.analyses]
    found = (re.findall(r'(?:\[|" is )([^\s,\]]+|,)', f"{side.text} {side.gloss}") for side in sides)
    return {question.label or "" for question in questions}.union(*found)


def _number(count: float) -> float | str:
    return "infinite" if count == math.inf else count


def _bullets(error: str, width: int) -> list[str]:
    return [wrapped(part, width, "  - ", "    ") for part in error.split("; ")]
