"""The commands `evaluate` and `score`, which compare parses with gold trees, and their tables."""

import os
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Annotated

from typer import Argument

from chartwood.base.errors import InputError, listed
from chartwood.base.files import is_pipe_or_device
from chartwood.base.numbers import counted
from chartwood.cli.commands.treebank_input import Lemmas, read_treebanks, refuse_overwriting_trees
from chartwood.cli.console import (
    DONE,
    as_json,
    emit,
    pick_format,
    refuse_unwritable,
    screen_width,
    tell,
    writer,
)
from chartwood.cli.option_groups import ParserOptions
from chartwood.cli.options import (
    Decode,
    Encoding,
    JobsByCores,
    Output,
    Treebanks,
    Unbinarise,
    default_jobs,
    format_option,
    grammar_option,
    option,
)
from chartwood.cli.progress import with_progress
from chartwood.forest.explain.glosses import excerpt
from chartwood.forest.tree.grids import Grid
from chartwood.forest.tree.traversal import NO_TREE
from chartwood.treebank.binarised.unbinariser import unbinarised_together
from chartwood.treebank.comparison import Comparison
from chartwood.treebank.evalb_params import DEFAULT, read_params
from chartwood.treebank.evaluation import comparisons, held_out
from chartwood.treebank.located import Located
from chartwood.treebank.pairing import paired
from chartwood.treebank.parseval import Scores, compare_all, sentence_figures, summarise

Worst = Annotated[
    int, option("--worst", metavar="N", help="List the N worst sentences.", min=0, show_default=True)
]

_ERRORS_SHOWN = 3
_WORDS_SHOWN = 11  # of each of the worst sentences
_TREES_CHECKED = 20  # for a sign that they are binarised
_BINARISED_LABEL = re.compile(r"[|^]<|^@\w")

# The fields of Scores that the summary shows, with their titles.
_SUMMARY = {
    "sentences": "sentences",
    "error_sentences": "error sentences",
    "skipped_sentences": "skipped sentences",
    "valid_sentences": "valid sentences",
    "coverage": "coverage",
    "recall": "recall",
    "precision": "precision",
    "f1": "F1",
    "exact_match": "exact match",
    "average_crossing": "average crossing",
    "no_crossing": "no crossing",
    "two_or_less_crossing": "2 or less crossing",
    "tagging": "tagging accuracy",
}
# The keys of `sentence_figures` that --each shows, with their titles.
_EACH = {
    "sentence": "number",
    "length": "words",
    "recall": "recall",
    "precision": "precision",
    "f1": "F1",
    "matched_brackets": "matched",
    "gold_brackets": "gold",
    "guess_brackets": "guess",
    "crossing": "cross",
    "tagging": "tags",
}


@dataclass
class _Setup(ParserOptions):
    """The usual options. Only the help for -g differs."""

    grammar: Annotated[list[str] | None, grammar_option("none, so name one")] = None


def evaluate(
    treebanks: Treebanks,
    setup: _Setup,
    max_length: Annotated[
        int | None, option("--max-length", metavar="N", help="Use only sentences of up to N words.", min=1)
    ] = None,
    decode: Decode = "viterbi",
    tagged: Annotated[bool, option("--tagged", help="Give the parser the gold tags.")] = False,
    jobs: JobsByCores = None,
    worst: Worst = 5,
    parses: Annotated[
        str | None, option("--parses", metavar="FILE", help="Also write the parses, a tree a line.")
    ] = None,
    format: Annotated[str | None, format_option("text", "json")] = None,
    output: Output = None,
    lemmas: Lemmas = None,
) -> int:
    """Parse a treebank's sentences, on all cores, and score the parses against it.

    Example: chartwood evaluate dev.mrg -g my.chartwood --max-length 40 --decode mbr
    """
    format = pick_format(format, output, ["text", "json"])
    if setup.grammar is None:
        raise InputError("name the grammar to evaluate with -g")
    for target in (output, parses):
        refuse_overwriting_trees(target, treebanks, [setup.grammar, setup.lexicon])
        refuse_unwritable(target)
    if output is not None and parses is not None and _is_one_file(output, parses):
        raise InputError(f"{output}: the scores and the parses need a file each")
    gold = held_out((each.tree for each in read_treebanks(treebanks, setup.encoding, lemmas)), max_length)
    if jobs is None:
        jobs = default_jobs(len(gold))
    results = comparisons(setup.pipeline(), gold, decode, tagged, jobs)
    found = []
    with writer(os.devnull if parses is None else parses, "brackets") as write:
        for comparison, tree in with_progress(results, "parsing", lambda: len(gold)):
            found.append(comparison)
            write(str(tree or NO_TREE))
    scores = summarise(found, worst)
    if format == "json":
        emit(as_json(asdict(scores)), output, format)
    else:
        emit(_report({"all": scores}, output, with_left_out=False), output, format)
    return DONE


def _is_one_file(first: str, second: str) -> bool:
    """Whether writing the second would replace the first. A pipe or a device takes both in turn."""
    if first == "-" or is_pipe_or_device(first):
        return False
    return os.path.realpath(first) == os.path.realpath(second)


def score(
    gold: Annotated[str, Argument(metavar="GOLD", help="The right trees.", show_default=False)],
    guess: Annotated[
        str, Argument(metavar="GUESS", help="A parser's trees, in the same order.", show_default=False)
    ],
    params: Annotated[
        str | None, option("--params", metavar="FILE", help="An EVALB parameter file, to follow exactly.")
    ] = None,
    unbinarise: Unbinarise = False,
    each: Annotated[bool, option("--each", help="Also give every sentence's figures.")] = False,
    worst: Worst = 5,
    format: Annotated[str | None, format_option("text", "json")] = None,
    output: Output = None,
    lemmas: Lemmas = None,
    encoding: Encoding = None,
) -> int:
    """Score parses against gold trees, as EVALB does with COLLINS.prm, but for any root's bracket.

    Example: chartwood score gold.mrg guess.mrg

    Example: chartwood score gold.mrg cky-output.txt --unbinarise --each
    """
    format = pick_format(format, output, ["text", "json"])
    refuse_overwriting_trees(output, [gold, guess], [params])
    rules = DEFAULT if params is None else read_params(params, encoding)
    gold_trees = list(read_treebanks(gold, encoding, lemmas))
    guesses = list(read_treebanks(guess, encoding, lemmas))
    if unbinarise:
        gold_trees, guesses = unbinarised_together(gold_trees, guesses)
    elif label := _binarised_label(guesses):
        tell("note", f"the guess has labels such as {label}: --unbinarise undoes a binarisation")
    found = compare_all(*paired(gold_trees, guesses, rules, encoding), (gold, guess), rules)
    if params is None and format == "text" and any(map(_has_root_that_evalb_counts, gold_trees)):
        tell(
            "note", "the roots do not count, though with COLLINS.prm they would: --params follows such a file"
        )
    _tell_left_out(found)
    if stand_ins := sum(comparison.stand_ins for comparison in found):
        tell("note", f"took <unk> or the like in the guess for {counted(stand_ins, 'gold word')}")
    scores = summarise(found, worst)
    short = summarise([comparison for comparison in found if len(comparison.words) <= rules.cutoff], worst)
    if format == "json":
        figures = asdict(scores) | {f"up_to_{rules.cutoff}": {key: getattr(short, key) for key in _SUMMARY}}
        if each:
            figures["each"] = [sentence_figures(comparison) for comparison in found]
        emit(as_json(figures), output, format)
        return DONE
    report = _report({"all": scores, f"up to {rules.cutoff} words": short}, output, with_left_out=True)
    if each:
        report = _sentence_table(found).text(screen_width(output)) + "\n\n" + report
    emit(report, output)
    return DONE


def _binarised_label(guesses: list[Located]) -> str | None:
    """A label among the first trees that only binarising gives, if there is one."""
    trees = [located.tree for located in guesses[:_TREES_CHECKED] if located.tree is not None]
    labels = (node.label for tree in trees for node in tree.subtrees() if len(node) > 1)
    return next((label for label in labels if _BINARISED_LABEL.search(label)), None)


def _has_root_that_evalb_counts(located: Located) -> bool:
    return located.tree is not None and (located.tree.label == "ROOT" or not located.labelled)


def _tell_left_out(found: Sequence[Comparison]) -> None:
    errors = [each for each in found if each.status == "error"]
    for each in errors[:_ERRORS_SHOWN]:
        tell("warning", f"sentence {each.number} is left out: {each.problem}")
    if len(errors) > _ERRORS_SHOWN:
        tell("warning", f"left out {counted(len(errors) - _ERRORS_SHOWN, 'more sentence')} for such reasons")
    if skipped := [str(each.number) for each in found if each.status == "skipped"]:
        how_many = counted(len(skipped), "sentence")
        tell("note", f"skipped {how_many} without a parse: number {listed(skipped, 5)}")


def _report(columns: dict[str, Scores], output: str | None, with_left_out: bool) -> str:
    """The tables for people. `with_left_out` adds the numbers of error, skipped and valid sentences."""
    tables = [
        _category_table(columns["all"]),
        _worst_table(columns["all"]),
        _summary_table(columns, with_left_out),  # last, where the eye is when the command ends
    ]
    return "\n\n".join(table.text(screen_width(output)) for table in tables if table.rows)


def _figure(number: float) -> str:
    return str(number) if isinstance(number, int) else f"{number:.2f}"


def _sentence_table(found: Sequence[Comparison]) -> Grid:
    rows = []
    for comparison in found:
        figures = sentence_figures(comparison)
        if comparison.status == "scored":
            rows.append([_figure(figures[key]) for key in _EACH])
        else:  # the status stands in place of the figures
            row = [str(figures["sentence"]), str(figures["length"]), comparison.status]
            rows.append(row + [""] * (len(_EACH) - len(row)))
    return Grid(list(_EACH.values()), rows, range(len(_EACH)))


def _category_table(scores: Scores) -> Grid:
    rows = [[label, *map(_figure, row.values())] for label, row in scores.categories.items()]
    return Grid(["category", "gold", "guess", "precision", "recall", "F1"], rows, range(1, 6))


def _worst_table(scores: Scores) -> Grid:
    rows = []
    for each in scores.worst:
        f1 = _figure(each["f1"]) if each["parsed"] else "no parse"
        words = excerpt(each["words"].split(), _WORDS_SHOWN)
        rows.append([str(each["sentence"]), str(each["mistakes"]), f1, words])
    return Grid(["sentence", "mistakes", "F1", "worst sentences"], rows, range(3))


def _summary_table(columns: dict[str, Scores], with_left_out: bool) -> Grid:
    rows = []
    for key, title in _SUMMARY.items():
        if with_left_out or not key.endswith("_sentences"):
            rows.append([title, *(_figure(getattr(scores, key)) for scores in columns.values())])
    return Grid(["", *columns], rows, (1, 2))
