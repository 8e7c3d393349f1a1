"""The commands that write a grammar or its sentences: chartwood convert and generate."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

from chartwood.base.errors import InputError
from chartwood.base.files import PICTURE_FORMATS, format_by_extension
from chartwood.base.limits import MAX_RULES
from chartwood.cli.console import (
    DONE,
    MOST_PICTURED_TREES,
    emit,
    pick_format,
    refuse_overwriting,
    tell,
    writer,
)
from chartwood.cli.generated_trees import with_best_trees, with_drawn_trees, write_trees
from chartwood.cli.option_groups import GrammarOptions
from chartwood.cli.options import GrammarArgument, Output, format_option, limit, option, seed_option
from chartwood.cli.results import PARSE_FORMATS, check_weights_for
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.formats import FORMATS
from chartwood.parser.grammar.formats.arrow_writing import write_nltk, write_textbook
from chartwood.parser.grammar.formats.for_nltk import for_nltk
from chartwood.parser.grammar.formats.writing import TWO_FILES, lexicon_beside, one_file, save
from chartwood.parser.grammar.kinds import as_rules, context_free, not_latent
from chartwood.parser.grammar.rules import Rule
from chartwood.parser.grammar.tools import generation
from chartwood.parser.grammar.tools.cnf import Stage, cnf_stages

_FORMAT_BY_EXTENSION = {".gr": "jhu", ".fcfg": "features", ".chartwood": "chartwood"}
_SAMPLE_LENGTH = 50  # the most words in a drawn sentence, unless --max-length says otherwise


def convert(
    name: GrammarArgument = None,
    *,
    setup: GrammarOptions,
    to: Annotated[
        str | None,
        option(
            "--to",
            metavar="NAME",
            help=f"{', '.join(FORMATS)}. Default: nltk, with what Chartwood adds to it.",
        ),
    ] = None,
    cnf: Annotated[
        bool, option("--cnf", help="Chomsky normal form; each sentence keeps its probability.")
    ] = False,
    steps: Annotated[
        bool, option("--steps", help="With --cnf: show the earlier stages too, as comments.")
    ] = False,
    output: Output = None,
    lexicon_output: Annotated[
        str | None,
        option(
            "--lexicon-output",
            metavar="FILE",
            help="Where columns, bitpar or trailing put the words. Default: beside -o.",
        ),
    ] = None,
    max_rules: Annotated[int, limit("--max-rules", "Rules in the normal form.")] = MAX_RULES,
) -> int:
    """Write a grammar in another format, or in Chomsky normal form.

    Example: chartwood convert viking.pcfg --to textbook

    Example: chartwood convert telescope.pcfg --cnf --steps
    """
    # The default format is NLTK's with Chartwood's additions. Naming it asks for what NLTK itself can read.
    is_for_nltk = to == "nltk"
    to = to or _FORMAT_BY_EXTENSION.get(Path(output or "").suffix, "nltk")
    if output == "-":
        output = None
    if steps and not (cnf and to in ("nltk", "textbook")):
        raise InputError("--steps goes with --cnf, in the nltk or textbook format")
    lexicon_output = _lexicon_path(to, output, lexicon_output)
    for target in (output, lexicon_output):
        refuse_overwriting(target, [name, setup.grammar, setup.lexicon])
    grammar = setup.load(name)
    comments = ""
    if cnf:
        original = context_free(grammar, "Chomsky normal form")
        stages = cnf_stages(original, max_rules, note=partial(tell, "note"))
        grammar = stages[-1].grammar
        if steps:
            comments = _stages_as_comments(original, stages, to)
    if output is not None and lexicon_output is not None:
        save(grammar, output, to, lexicon_output)
        tell("note", f"wrote the words to {lexicon_output}")
    else:
        content = for_nltk(not_latent(grammar, "the nltk format")) if is_for_nltk else one_file(grammar, to)
        emit(comments + content if isinstance(content, str) else content, output, "grammar")
    return DONE


def _lexicon_path(format: str, output: str | None, named: str | None) -> str | None:
    """Say where the words are written, or return None if they go with the rules."""
    if output is None:
        if format in TWO_FILES or named:
            raise InputError(f"the {format} format is two files: name the grammar's with -o")
        return None
    if named is None and format in TWO_FILES:
        return str(lexicon_beside(output))
    return named


def _stages_as_comments(original: CFG, stages: Sequence[Stage], format: str) -> str:
    write = write_nltk if format == "nltk" else write_textbook
    lines = []
    before = original
    for number, (title, after) in enumerate(stages, 1):
        if _without_places(after.rules) == _without_places(before.rules):
            lines.append(f"# Step {number}. {title}: nothing to do.")
        else:
            lines.append(f"# Step {number}. {title}:")
            lines += [f"#   {line}" for line in write(after).splitlines()]
        before = after
    return "\n".join([*lines, "# The result:", ""])


def _without_places(rules: Sequence[Rule]) -> set[Rule]:
    return {rule._replace(place="") for rule in rules}


def generate(
    name: GrammarArgument = None,
    *,
    setup: GrammarOptions,
    n: Annotated[int, option("-n", metavar="N", help="How many sentences.", min=0, show_default=True)] = 10,
    sample: Annotated[
        bool, option("--sample", help="Draw sentences by probability, not shortest first.")
    ] = False,
    seed: Annotated[int | None, seed_option("Draw by probability, the same on each run.")] = None,
    max_length: Annotated[
        int | None,
        option(
            "--max-length",
            metavar="N",
            help=f"Words in a sentence. Default: {_SAMPLE_LENGTH} when drawing.",
            min=0,
        ),
    ] = None,
    trees: Annotated[
        bool, option("--trees", help="Give each sentence with its tree and that tree's probability.")
    ] = False,
    format: Annotated[str | None, format_option(*PARSE_FORMATS)] = None,
    output: Output = None,
) -> int:
    """List a grammar's sentences, shortest first, or draw some by probability.

    Example: chartwood generate viking.pcfg -n 5

    Example: chartwood generate --seed 1

    Example: chartwood generate viking.pcfg --seed 1 -n 1000 --trees -o treebank.mrg
    """
    refuse_overwriting(output, [name, setup.grammar, setup.lexicon])
    if not trees:
        _check_plain_text(format, output)
    grammar = setup.load(name)
    rules = as_rules(grammar)
    is_drawn = sample or seed is not None
    longest_drawn = _SAMPLE_LENGTH if max_length is None else max_length
    if not trees:
        if is_drawn:
            return _write_sentences(generation.sample(rules, n, seed, longest_drawn), output)
        return _write_sentences(generation.shortest(rules, n, max_length), output)

    format = pick_format(format, output, PARSE_FORMATS)
    if format in PICTURE_FORMATS and not 1 <= n <= MOST_PICTURED_TREES:
        raise InputError(f"a picture holds 1 to {MOST_PICTURED_TREES} trees: choose how many with -n")
    check_weights_for(format, rules.weighted)
    if is_drawn:
        if rules is not grammar:
            tell("note", "a latent grammar's probabilities are those of the subcategories that were drawn")
        results = with_drawn_trees(rules, generation.drawn_derivations(rules, n, seed, longest_drawn))
    else:
        results = with_best_trees(grammar, generation.shortest(rules, n, max_length), max_length)
    return write_trees(results, grammar, format, output)


def _write_sentences(sentences: Iterable[list[str]], output: str | None) -> int:
    with writer(output) as write:
        for words in sentences:
            write(" ".join(words))
    return DONE


def _check_plain_text(format: str | None, output: str | None) -> None:
    """Notice that trees were probably wanted, though only sentences will be written."""
    if format not in (None, "text"):
        raise InputError("--format says how to write the trees: add --trees")
    expected = format or format_by_extension(output or "")
    if expected in PARSE_FORMATS and expected != "text":
        tell("warning", f"{output} gets plain sentences: add --trees to write {expected}")
