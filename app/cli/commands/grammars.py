"""chartwood check, convert and generate"""

import textwrap
import warnings
from pathlib import Path
from typing import Annotated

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
from chartwood.parser.grammar.rules import written
from chartwood.parser.grammar.tools import checks, generation
from chartwood.parser.grammar.tools.cnf import cnf_stages
from chartwood.parser.sentence_tests import failures, read_expectations

_EXTENSIONS = {".gr": "jhu", ".fcfg": "features", ".chartwood": "chartwood"}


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
    with warnings.catch_warnings(record=True) as heard:
        try:
            grammar = setup.load(name)
        except BadLines as error:
            for line in error.reading.splitlines():
                tell("note", line)
            for problem in error.problems:
                tell("error", problem)
            return REFUSED
    plain = grammar if isinstance(grammar, CFG) else None
    for warning in checks.besides_findings((each.message for each in heard), grammar):
        tell("warning", warning)
    findings = checks.check(plain) if plain else []
    table = left_corner_table(not_latent(grammar, "a left-corner table").index) if left_corners else {}
    expectations = [
        each for path in each_path(sentences or []) for each in read_expectations(path, setup.encoding)
    ]
    failed = list(failures(setup.pipeline(grammar), expectations, exact, tagged))
    corners = {
        category: [
            " ".join(symbol if isinstance(symbol, str) else written(symbol) for symbol in part)
            for part in parts
        ]
        for category, parts in table.items()
    }
    findings += failed
    size, learnt, learnt_text = _contents(grammar, screen_width(output))
    if format == "json":
        report: dict[str, object] = {"findings": [finding._asdict() for finding in findings], **learnt}
        if left_corners:
            report["left_corners"] = {
                c: {"direct": near.split(), "transitive": far.split()} for c, (near, far) in corners.items()
            }
        emit(as_json(report), output, format)
    else:
        lines = [] if expectations and not plain else learnt_text
        lines += [f"{finding.place}: {finding.level}: {finding.message}" for finding in findings]
        levels = [
            counted(sum(finding.level == level for finding in findings), level)
            for level in ("error", "warning")
        ]
        lines.append(f"{grammar.name}: {size}, {', '.join(levels)}")
        if expectations:
            lines.append(
                f"{', '.join(sentences or [])}: {len(expectations) - len(failed):,} of "
                f"{counted(len(expectations), 'sentence')} as expected"
            )
        if left_corners:
            grid = Grid(
                ["category", "direct left corners", "transitive left corners"],
                [[c, *p] for c, p in corners.items()],
            )
            lines += ["", grid.text(screen_width(output))]
        emit("\n".join(on_screen(line, output) for line in lines), output)
    return FAILED if any(finding.level == "error" for finding in findings) else DONE


def _contents(grammar: AnyGrammar, width: int) -> tuple[str, dict[str, object], list[str]]:
    """The grammar's size in words and, for a latent one, what it has learnt: as JSON, and as lines."""
    if isinstance(grammar, CFG):
        return (
            counted(len(grammar.rules), "rule"),
            {"read_as": list(grammar.readings)},
            list(grammar.readings),
        )
    from chartwood.parser.grammar.latent.report import subcategories, summary

    found = subcategories(grammar)
    rows = [[f"{each.tag}_{each.number}", percent(each.share), " ".join(each.words)] for each in found]
    table = Grid(["subcategory", "of its tag", "likeliest words"], rows, {1}).text(width)
    credits = [textwrap.fill(line, width) for line in grammar.credits.splitlines()]
    learnt: dict[str, object] = {
        "subcategories": [each._asdict() for each in found],
        "credits": grammar.credits,
    }
    return summary(grammar), learnt, [table, "", *credits, *[""] * bool(credits)]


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
    is_for_nltk = to == "nltk"
    to = to or _EXTENSIONS.get(Path(output or "").suffix, "nltk")
    output = None if output == "-" else output
    if steps and not (cnf and to in ("nltk", "textbook")):
        raise InputError("--steps goes with --cnf, in the nltk or textbook format")
    if output is None and (to in TWO_FILES or lexicon_output):
        raise InputError(f"the {to} format is two files: name the grammar's with -o")
    if output is not None and to in TWO_FILES and lexicon_output is None:
        lexicon_output = str(lexicon_beside(output))
    for target in (output, lexicon_output):
        refuse_overwriting(target, [name, setup.grammar, setup.lexicon])
    grammar = setup.load(name)
    stages = ""
    if cnf:
        grammar, stages = _normal_form(
            context_free(grammar, "Chomsky normal form"), to if steps else None, max_rules
        )
    if output is not None and lexicon_output is not None:
        save(grammar, output, to, lexicon_output)
        tell("note", f"wrote the words to {lexicon_output}")
    else:
        text = for_nltk(not_latent(grammar, "the nltk format")) if is_for_nltk else one_file(grammar, to)
        emit(stages + text if isinstance(text, str) else text, output, "grammar")
    return DONE


def _normal_form(grammar: CFG, format: str | None, max_rules: int) -> tuple[CFG, str]:
    """The result and, given a format, the stages before it as comments."""
    stages = cnf_stages(grammar, max_rules)
    lines = []
    for number, stage in enumerate(stages if format else [], 1):
        same = {rule[:3] for rule in stage.grammar.rules} == {rule[:3] for rule in grammar.rules}
        lines.append(f"# Step {number}. {stage.title}{': nothing to do.' if same else ':'}")
        if not same:
            text = (write_nltk if format == "nltk" else write_textbook)(stage.grammar)
            lines += [f"#   {line}" for line in text.splitlines()]
        grammar = stage.grammar
    return stages[-1].grammar, "\n".join([*lines, "# The result:", ""]) if lines else ""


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
        sentences = generation.sample(grammar, n, seed, 50 if max_length is None else max_length)
    else:
        sentences = generation.shortest(grammar, n, max_length)
    with writer(output) as write:
        for words in sentences:
            write(" ".join(words))
    return DONE
