"""The commands that work on a grammar alone: chartwood check, convert and generate."""

import textwrap
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, NamedTuple

from chartwood.base.errors import BadLines, InputError
from chartwood.base.files import each_path
from chartwood.base.limits import MAX_RULES
from chartwood.base.numbers import counted, percent
from chartwood.cli.console import (
    DONE,
    FAILED,
    REFUSED,
    as_json,
    emit,
    on_screen,
    pick_format,
    refuse_overwriting,
    screen_width,
    tell,
    writer,
)
from chartwood.cli.options import (
    Exact,
    GrammarArgument,
    GrammarOptions,
    Output,
    ParserOptions,
    Tagged,
    format_option,
    limit,
    option,
)
from chartwood.forest.tree.grids import Grid
from chartwood.parser.course.left_corner import left_corner_table
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.formats import FORMATS
from chartwood.parser.grammar.formats.arrow_writing import write_nltk, write_textbook
from chartwood.parser.grammar.formats.for_nltk import for_nltk
from chartwood.parser.grammar.formats.writing import TWO_FILES, lexicon_beside, one_file, save
from chartwood.parser.grammar.kinds import AnyGrammar, as_rules, context_free, not_latent
from chartwood.parser.grammar.rules import Finding, Rule, Symbol, written
from chartwood.parser.grammar.tools import checks, generation
from chartwood.parser.grammar.tools.cnf import Stage, cnf_stages
from chartwood.parser.sentence_tests import failures, read_expectations

_FORMAT_BY_EXTENSION = {".gr": "jhu", ".fcfg": "features", ".chartwood": "chartwood"}
_SAMPLE_LENGTH = 50  # the most words in a drawn sentence, unless --max-length says otherwise

# For each category, its direct left corners and all of them, each as names with spaces between.
_LeftCorners = dict[str, tuple[str, str]]


class _Contents(NamedTuple):
    """What `check` says besides its findings: how a grammar was read or, if latent, what it has learnt."""

    size: str
    data: dict[str, object]  # for JSON
    lines: list[str]  # the same for people


def check(
    name: GrammarArgument = None,
    *,
    setup: ParserOptions,
    sentences: Annotated[
        list[str] | None,
        option(
            "--sentences",
            metavar="FILE",
            help="Test the grammar on lines of 'sentence', '* sentence' or 'N : sentence'.",
        ),
    ] = None,
    left_corners: Annotated[bool, option("--left-corners", help="Also print the left-corner table.")] = False,
    exact: Exact = False,
    tagged: Tagged = False,
    format: Annotated[str | None, format_option("text", "json")] = None,
    output: Output = None,
) -> int:
    """Look for mistakes in a grammar, and test it on sentences.

    Example: chartwood check show.cfg --left-corners

    Example: chartwood check my.cfg --sentences tests.txt
    """
    format = pick_format(format, output, ["text", "json"])
    refuse_overwriting(output, [name, setup.grammar, setup.lexicon, sentences])
    grammar = _load_for_checking(setup, name)
    if grammar is None:
        return REFUSED
    findings = checks.check(grammar) if isinstance(grammar, CFG) else []
    corners = _left_corners(grammar) if left_corners else None
    test_files = sentences or []
    expectations = [
        each for path in each_path(test_files) for each in read_expectations(path, setup.encoding)
    ]
    failed = list(failures(setup.pipeline(grammar), expectations, exact, tagged))
    findings += failed
    contents = _contents(grammar, screen_width(output))
    if format == "json":
        emit(as_json(_report_data(findings, contents, corners)), output, format)
    else:
        lines = []
        if isinstance(grammar, CFG) or not expectations:  # a latent grammar's table would bury the tests
            lines += contents.lines
        lines += [f"{finding.place}: {finding.level}: {finding.message}" for finding in findings]
        lines.append(f"{grammar.name}: {contents.size}, {_tally(findings)}")
        if expectations:
            passed = f"{len(expectations) - len(failed):,} of {counted(len(expectations), 'sentence')}"
            lines.append(f"{', '.join(test_files)}: {passed} as expected")
        if corners is not None:
            lines += ["", _left_corner_grid(corners).text(screen_width(output))]
        emit("\n".join(on_screen(line, output) for line in lines), output)
    return FAILED if any(finding.level == "error" for finding in findings) else DONE


def _load_for_checking(setup: ParserOptions, name: str | None) -> "AnyGrammar | None":
    """Load a grammar, without the warnings that its findings repeat; or list its bad lines, and give None."""
    with warnings.catch_warnings(record=True) as caught:
        try:
            grammar = setup.load(name)
        except BadLines as error:
            for line in error.reading.splitlines():
                tell("note", line)
            for problem in error.problems:
                tell("error", problem)
            return None
    for warning in checks.besides_findings((each.message for each in caught), grammar):
        tell("warning", warning)
    return grammar


def _left_corners(grammar: AnyGrammar) -> _LeftCorners:
    def names(symbols: Sequence[Symbol]) -> str:
        return " ".join(symbol if isinstance(symbol, str) else written(symbol) for symbol in symbols)

    table = left_corner_table(not_latent(grammar, "a left-corner table").index)
    return {category: (names(direct), names(transitive)) for category, (direct, transitive) in table.items()}


def _left_corner_grid(corners: _LeftCorners) -> Grid:
    rows = [[category, direct, transitive] for category, (direct, transitive) in corners.items()]
    return Grid(["category", "direct left corners", "transitive left corners"], rows)


def _report_data(
    findings: list[Finding], contents: _Contents, corners: _LeftCorners | None
) -> dict[str, object]:
    report: dict[str, object] = {"findings": [finding._asdict() for finding in findings], **contents.data}
    if corners is not None:
        report["left_corners"] = {
            category: {"direct": direct.split(), "transitive": transitive.split()}
            for category, (direct, transitive) in corners.items()
        }
    return report


def _tally(findings: list[Finding]) -> str:
    levels = [finding.level for finding in findings]
    return f"{counted(levels.count('error'), 'error')}, {counted(levels.count('warning'), 'warning')}"


def _contents(grammar: AnyGrammar, width: int) -> _Contents:
    if isinstance(grammar, CFG):
        readings = list(grammar.readings)
        return _Contents(counted(len(grammar.rules), "rule"), {"read_as": readings}, readings)
    from chartwood.parser.grammar.latent.report import subcategories, summary

    found = subcategories(grammar)
    rows = [[f"{each.tag}_{each.number}", percent(each.share), " ".join(each.words)] for each in found]
    lines = [Grid(["subcategory", "of its tag", "likeliest words"], rows, {1}).text(width), ""]
    if grammar.credits:
        lines += [textwrap.fill(line, width) for line in grammar.credits.splitlines()]
        lines.append("")
    data: dict[str, object] = {
        "subcategories": [each._asdict() for each in found],
        "credits": grammar.credits,
    }
    return _Contents(summary(grammar), data, lines)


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
    seed: Annotated[
        int | None, option("--seed", metavar="N", help="Draw by probability, the same on each run.")
    ] = None,
    max_length: Annotated[
        int | None,
        option("--max-length", metavar="N", help="Words in a sentence. Default: 50 when drawing.", min=0),
    ] = None,
    output: Output = None,
) -> int:
    """List a grammar's sentences, shortest first, or draw some by probability.

    Example: chartwood generate viking.pcfg -n 5

    Example: chartwood generate --seed 1
    """
    refuse_overwriting(output, [name, setup.grammar, setup.lexicon])
    grammar = as_rules(setup.load(name))
    if sample or seed is not None:
        sentences = generation.sample(grammar, n, seed, _SAMPLE_LENGTH if max_length is None else max_length)
    else:
        sentences = generation.shortest(grammar, n, max_length)
    with writer(output) as write:
        for words in sentences:
            write(" ".join(words))
    return DONE
