"""chartwood explain, forest and explore"""

import math
import re
import shlex
import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, NamedTuple

from chartwood.base.errors import InputError
from chartwood.base.fronts import inner
from chartwood.base.limits import MAX_LINES
from chartwood.base.numbers import counted
from chartwood.cli.console import (
    DONE,
    FAILED,
    as_json,
    emit,
    pick_format,
    refuse_overwriting,
    screen_width,
    tell,
)
from chartwood.cli.english import hinted, pipeline_for
from chartwood.cli.options import Narrowing, Output, ParserOptions, SentenceOptions, format_option, option
from chartwood.forest.ambiguities import Ambiguity
from chartwood.forest.export.explanation import ambiguity_text, ruler
from chartwood.forest.export.forest_formats import FOREST_FORMATS, PICTURE_FORMATS, export_forest
from chartwood.forest.export.legend import is_penn, legend_text
from chartwood.forest.forest import Forest
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.kinds import treebank_labels
from chartwood.parser.pipeline import Pipeline

Saved = Annotated[
    str | None,
    option(
        "--load", metavar="FILE", help="Use a forest saved as json, in place of a sentence.", panel="Sentence"
    ),
]
Prune = Annotated[
    float | None,
    option(
        "--prune",
        metavar="P",
        help="First keep only the best tree and nodes of posterior P or more.",
        panel="Narrowing",
    ),
]


class _Seen(NamedTuple):
    """A forest, and how it was got: there is no pipeline for one that was loaded."""

    forest: Forest
    pipeline: Pipeline | None = None
    sentence: str = ""

    @property
    def error(self) -> str:
        return hinted(self.forest.error, self.pipeline)

    @property
    def is_penn(self) -> bool:
        """Whether its labels call for a legend."""
        if self.pipeline is not None:
            return is_penn(treebank_labels(self.pipeline.grammar))
        return is_penn(subtree.label for tree in self.forest.k_best(1) for subtree in tree.subtrees())


def _see(
    text: SentenceOptions,
    setup: ParserOptions,
    narrowing: Narrowing,
    saved: str | None,
    prune: float | None,
    for_people: bool,
) -> _Seen:
    notes: list[str] = []
    if saved is None:
        sentence = text.sentence(setup.encoding)
        pipeline, notes = pipeline_for([sentence], text, setup, for_people)
        seen = _Seen(pipeline.parse(sentence, text.exact, text.tagged), pipeline, sentence)
    elif text.words or text.input:
        raise InputError("give a sentence or --load, not both")
    else:
        seen = _Seen(Forest.load(saved, max_memory=setup.max_memory))
    result = narrowing.apply(seen.forest if prune is None else seen.forest.pruned(prune))
    for note in [*notes, *result.notes]:
        tell("note", note)
    return seen._replace(forest=result)


def explain(
    text: SentenceOptions,
    setup: ParserOptions,
    narrowing: Narrowing,
    k: Annotated[int, option("-k", metavar="N", help="Show N choice points.", min=1, show_default=True)] = 8,
    analyses: Annotated[
        int, option("--analyses", metavar="N", help="Show N analyses of each.", min=1, show_default=True)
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
    seen = _see(text, setup, narrowing, saved, prune, for_people=format == "text")
    result = seen.forest
    found, count = result.ambiguities(k + 1, analyses=analyses), result.count()
    if format == "json":
        records = [asdict(ambiguity) for ambiguity in found[:k]]
        for record in [*records, *(analysis for each in records for analysis in each["analyses"])]:
            record["count"] = _number(record["count"])
        summary = {
            "tokens": result.tokens,
            "count": _number(count),
            "ambiguities": records,
            "error": result.error,
        }
        emit(as_json(summary), output, format)
        if not result and seen.error != result.error:
            tell("no parse", seen.error)
    elif not result:
        emit(
            "\n".join([ruler(result.tokens, width), "", "No parse:", *_bullets(seen.error, width)]),
            output,
        )
    else:
        readings = counted(count, "reading").capitalize()
        if not found:
            parts = [f"{readings}: nothing to choose.", str(result.best())]
        else:
            points = (
                f"the {counted(k, 'most contested choice point')} (-k shows more)"
                if len(found) > k
                else counted(len(found), "choice point")
            )
            parts = [f"{readings}; {points}:"]
            parts += [
                f"{rank}. {ambiguity_text(ambiguity, width)}" for rank, ambiguity in enumerate(found[:k], 1)
            ]
            first, *others = found[0].analyses
            rivals = {span for analysis in others for span in analysis.constituents}
            telling = max(
                (s for s in first.constituents if s not in rivals),
                key=lambda s: s.end - s.start,
                default=None,
            )
            if telling:
                parts.append(
                    f"To settle the first, add --require {shlex.quote(str(telling))} or --forbid it."
                )
        if seen.is_penn:
            parts.append(legend_text(_labels_in(found[:k], result), width))
        emit("\n\n".join([ruler(result.tokens, width), *parts]), output)
    return DONE if result else FAILED


def _labels_in(choices: Sequence[Ambiguity], forest: Forest) -> set[str]:
    """Those that the explanation shows: the best tree's, if there is nothing to choose."""
    analyses = [analysis for choice in choices for analysis in choice.analyses]
    shown = {span.label for analysis in analyses for span in analysis.constituents}
    shown |= {label for analysis in analyses for label in re.findall(r'" is ([^\s,]+|,)', analysis.gloss)}
    shown |= {choice.label for choice in choices if choice.label}
    return shown or {subtree.label for tree in forest.k_best(1) for subtree in tree.subtrees()}


def _number(count: float) -> float | str:
    return "infinite" if count == math.inf else count


def _bullets(error: str, width: int) -> list[str]:
    return [
        textwrap.fill(part, width, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False)
        for part in error.split("; ")
    ]


def forest(
    text: SentenceOptions,
    setup: ParserOptions,
    narrowing: Narrowing,
    k: Annotated[
        int | None, option("-k", metavar="N", help="Draw the N best trees side by side.", min=1, max=100)
    ] = None,
    max_lines: Annotated[
        int,
        option(
            "--max-lines",
            metavar="N",
            help="Prune a picture to N lines more than the best tree has.",
            min=1,
            show_default=True,
        ),
    ] = MAX_LINES,
    saved: Saved = None,
    prune: Prune = None,
    format: Annotated[str | None, format_option(*FOREST_FORMATS)] = None,
    output: Output = None,
) -> int:
    """Draw the packed forest, or export it.

    Example: chartwood forest "the viking killed the pirate with a sword" -o viking.svg

    Example: chartwood forest "I saw her duck" -k 2 -o duck.png
    """
    format = pick_format(format, output, FOREST_FORMATS)
    refuse_overwriting(output, [text.input, setup.grammar, setup.lexicon])
    is_picture = format in PICTURE_FORMATS
    if k is not None and not is_picture:
        raise InputError(f"-k draws trees, so it does not go with {format}: use chartwood parse -k")
    seen = _see(text, setup, narrowing, saved, prune, for_people=is_picture)
    result = seen.forest
    if not result:
        tell("no parse", seen.error)
        return FAILED
    emit(
        result.to_graphviz(max_lines=max_lines, k=k).pipe(format=format)
        if is_picture
        else export_forest(inner(result), format),
        output,
        format,
    )
    return DONE


def explore(
    text: SentenceOptions,
    setup: ParserOptions,
    narrowing: Narrowing,
    prune: Prune = None,
    output: Annotated[
        str, option("-o", "--output", metavar="FILE", help="The page to write; - is standard output.")
    ] = ...,  # type: ignore[assignment]
) -> int:
    """Write one self-contained web page for exploring a sentence's readings and its parse.

    Example: chartwood explore "the viking killed the pirate with a sword" -o viking.html
    """
    from chartwood.explorer.page import page

    pick_format(None, output, ["html"])
    refuse_overwriting(output, [text.input, setup.grammar, setup.lexicon])
    seen = _see(text, setup, narrowing, None, prune, for_people=True)
    result, pipeline, sentence = seen
    assert pipeline is not None
    if not result:
        tell("no parse", seen.error)
        return FAILED
    stepper = pipeline.agenda if isinstance(pipeline.grammar, CFG) else None
    emit(
        page(inner(result), stepper, pipeline.read(sentence, text.exact, text.tagged)[0], seen.is_penn),
        output,
        "html",
    )
    if output != "-":
        tell("note", f"wrote {Path(output)}: open it in a browser")
    return DONE
