"""Which English grammar a command uses when none is named.

Two are bundled: a small one, whose few readings are easy to follow, and a wide one, trained on a treebank,
which parses nearly any sentence.
"""

import os
from collections.abc import Sequence

from chartwood.cli.option_groups import DEFAULT_GRAMMAR, WIDE_GRAMMAR, ParserOptions, SentenceOptions
from chartwood.parser.pipeline import Pipeline

HINT = f"for any English sentence, parse with -g {WIDE_GRAMMAR}"

_MAX_QUOTED = 40  # letters of an unknown word, so that the note stays a line long


def pipeline_for(
    sentences: Sequence[str],
    text: SentenceOptions,
    setup: ParserOptions,
    for_people: bool,
    stop_early: bool = False,
) -> tuple[Pipeline, list[str]]:
    """Return the pipeline to parse `sentences` with, and notes that say which grammar was chosen.

    If the output is `for_people` and no grammar is named, the small grammar is used where it parses all the
    sentences, and otherwise the wide one. Output for programs never changes grammar by itself.
    """
    if not for_people or stop_early or _fixes_the_grammar(setup):
        return setup.pipeline(stop_early=stop_early), []
    if setup.beam is not None:
        return _wide(setup, "only it has a beam")
    small = setup.pipeline()
    for sentence in sentences:
        if objection := _objection(small, sentence, text):
            return _wide(setup, objection)
    return small, [f"using the small grammar {DEFAULT_GRAMMAR}; -g {WIDE_GRAMMAR} is a wider one"]


def pipeline_for_text(setup: ParserOptions) -> Pipeline:
    """Return the pipeline for a writer's own text, which the small grammar could seldom parse."""
    if _fixes_the_grammar(setup):
        return setup.pipeline()
    return setup.pipeline(setup.load(WIDE_GRAMMAR))


def _fixes_the_grammar(setup: ParserOptions) -> bool:
    """Whether the options name a grammar, or ask for something that the wide one cannot do."""
    given = (setup.grammar, setup.lexicon, setup.start, setup.grammar_format, setup.strategy, setup.agenda)
    return any(option is not None for option in given) or setup.engine != "auto"


def _wide(setup: ParserOptions, reason: str) -> tuple[Pipeline, list[str]]:
    return setup.pipeline(setup.load(WIDE_GRAMMAR)), [f"using {WIDE_GRAMMAR}: {reason}"]


def _objection(small: Pipeline, sentence: str, text: SentenceOptions) -> str | None:
    """Say why the small grammar will not do for this sentence, or return None if it will."""
    tokens, _ = small.read(sentence, text.exact, text.tagged)
    for token in tokens:
        if not small.tokenizer.vocabulary.spelling(token.text, text.exact):
            return f'the small grammar {DEFAULT_GRAMMAR} lacks "{token.text[:_MAX_QUOTED]}"'
    if tokens and not small.source(tokens):
        return f"the small grammar {DEFAULT_GRAMMAR} finds no parse"
    return None


def hinted(error: str | None, pipeline: Pipeline | None) -> str:
    """Return the reason for a failed parse, with a pointer to the wide grammar if that may help."""
    reason = str(error)
    if pipeline is None or pipeline.grammar.name != DEFAULT_GRAMMAR:
        return reason
    if os.path.isfile(DEFAULT_GRAMMAR):  # the user's own file, which only has the small grammar's name
        return reason
    if reason.startswith(("no reading", "the sentence is empty")):  # the grammar is not to blame
        return reason
    return f"{reason}; {HINT}"
