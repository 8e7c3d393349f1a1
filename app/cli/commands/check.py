"""The command that looks for mistakes in a grammar: chartwood check."""

import textwrap
import warnings
from collections.abc import Sequence
from typing import Annotated, NamedTuple

from chartwood.base.errors import BadLines, InputError
from chartwood.base.files import each_path, name_of
from chartwood.base.limits import MAX_RANK
from chartwood.base.numbers import counted, percent
from chartwood.cli.commands.treebank_input import Lemmas, read_treebanks, refuse_overwriting_trees
from chartwood.cli.console import (
    DONE,
    FAILED,
    REFUSED,
    as_json,
    emit,
    on_screen,
    pick_format,
    refuse_unwritable,
    screen_width,
    tell,
)
from chartwood.cli.option_groups import ParserOptions
from chartwood.cli.options import (
    Exact,
    GrammarArgument,
    JobsByCores,
    Output,
    Tagged,
    format_option,
    limit,
    option,
)
from chartwood.cli.tree_checks import FULL_REPORTS, TreeCheck, TreeOptions, check_trees
from chartwood.forest.tree.grids import Grid
from chartwood.parser.assessor import Assessor
from chartwood.parser.course.left_corner import left_corner_table
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.kinds import AnyGrammar, is_trained, not_latent
from chartwood.parser.grammar.rules import Finding, Symbol, written
from chartwood.parser.grammar.tools import checks
from chartwood.parser.pipeline import Pipeline
from chartwood.parser.sentence_tests import failures, read_expectations

# For each category, the names of its direct left corners, and of all of them.
_LeftCorners = dict[str, tuple[list[str], list[str]]]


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
    trees: Annotated[
        list[str] | None,
        option("--trees", metavar="FILE", help="Judge these trees: what is missing, or why another wins."),
    ] = None,
    each: Annotated[
        bool, option("--each", help=f"Report on every tree, even if there are more than {FULL_REPORTS}.")
    ] = False,
    left_corners: Annotated[bool, option("--left-corners", help="Also print the left-corner table.")] = False,
    exact: Exact = False,
    tagged: Tagged = False,
    format: Annotated[str | None, format_option("text", "json")] = None,
    output: Output = None,
    jobs: JobsByCores = None,
    lemmas: Lemmas = None,
    max_rank: Annotated[int, limit("--max-rank", "Parses that are listed to rank a tree.")] = MAX_RANK,
) -> int:
    """Look for mistakes in a grammar, and test it on sentences or trees.

    Example: chartwood check show.cfg --left-corners

    Example: chartwood check my.cfg --sentences tests.txt

    Example: chartwood check my.pcfg --trees intended.mrg
    """
    format = pick_format(format, output, ["text", "json"])
    refuse_overwriting_trees(output, trees or [], [name, setup.grammar, setup.lexicon, sentences])
    refuse_unwritable(output)
    if each and not trees:
        raise InputError("--each goes with --trees FILE")
    grammar = _load_for_checking(setup, name)
    if grammar is None:
        return REFUSED
    findings = checks.check(grammar) if isinstance(grammar, CFG) else []
    corners = _left_corners(grammar) if left_corners else None
    test_files = sentences or []
    expectations = [
        line for path in each_path(test_files) for line in read_expectations(path, setup.encoding)
    ]
    pipeline = setup.pipeline(grammar)
    failed = list(failures(pipeline, expectations, exact, tagged))
    findings += failed
    tree_check = None
    if trees:
        options = TreeOptions(each, exact, tagged, max_rank, jobs)
        tree_check = _check_tree_files(pipeline, trees, setup.encoding, lemmas, options)
    all_findings = findings if tree_check is None else findings + tree_check.findings
    width = screen_width(output)
    contents = _contents(grammar, width)
    if format == "json":
        emit(as_json(_report_data(all_findings, contents, corners, tree_check)), output, format)
    else:
        lines = []
        if isinstance(grammar, CFG) or not (expectations or trees):  # a latent table would bury the tests
            lines += contents.lines
        lines += [f"{finding.place}: {finding.level}: {finding.message}" for finding in findings]
        if tree_check is not None:
            lines += tree_check.reports()
        lines.append(f"{grammar.name}: {contents.size}, {_tally(all_findings)}")
        if expectations:
            passed = f"{len(expectations) - len(failed):,} of {counted(len(expectations), 'sentence')}"
            lines.append(f"{', '.join(map(name_of, test_files))}: {passed} as expected")
        if tree_check is not None:
            lines += tree_check.summary()
        if corners is not None:
            lines += ["", _left_corner_grid(corners).text(width)]
        emit("\n".join(on_screen(line, output) for line in lines), output)
    if tree_check is not None and tree_check.refused:
        return REFUSED
    return FAILED if any(finding.level == "error" for finding in all_findings) else DONE


def _check_tree_files(
    pipeline: Pipeline, files: list[str], encoding: str | None, lemmas: bool | None, options: TreeOptions
) -> TreeCheck:
    # In a tree for a written grammar, (NP new york) has two words, and not a word with its lemma.
    if lemmas is None and not is_trained(pipeline.grammar):
        lemmas = False
    trees = list(read_treebanks(files, encoding, lemmas))
    return check_trees(Assessor(pipeline), trees, ", ".join(map(name_of, files)), options)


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
    def names(symbols: Sequence[Symbol]) -> list[str]:
        return [symbol if isinstance(symbol, str) else written(symbol) for symbol in symbols]

    table = left_corner_table(not_latent(grammar, "a left-corner table").index)
    return {category: (names(direct), names(transitive)) for category, (direct, transitive) in table.items()}


def _left_corner_grid(corners: _LeftCorners) -> Grid:
    rows = [
        [category, " ".join(direct), " ".join(transitive)]
        for category, (direct, transitive) in corners.items()
    ]
    return Grid(["category", "direct left corners", "transitive left corners"], rows)


def _report_data(
    findings: list[Finding], contents: _Contents, corners: _LeftCorners | None, tree_check: TreeCheck | None
) -> dict[str, object]:
    report: dict[str, object] = {"findings": [finding._asdict() for finding in findings], **contents.data}
    if tree_check is not None:
        report |= tree_check.record()
    if corners is not None:
        report["left_corners"] = {
            category: {"direct": direct, "transitive": transitive}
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
