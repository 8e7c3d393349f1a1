"""The commands `chartwood train`, `evaluate` and `score`: their options, messages and tables."""

import os
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Annotated, Any

from typer import Argument

from chartwood.base.errors import InputError, listed
from chartwood.base.files import check_writable
from chartwood.base.limits import cores
from chartwood.base.numbers import counted
from chartwood.cli.commands.treebank_input import Lemmas, read_treebanks
from chartwood.cli.console import (
    DONE,
    as_json,
    emit,
    pick_format,
    progress_of,
    refuse_overwriting,
    screen_width,
    tell,
    with_progress,
    writer,
)
from chartwood.cli.options import (
    Decode,
    Encoding,
    Jobs,
    Output,
    ParserOptions,
    Treebanks,
    format_option,
    option,
)
from chartwood.forest.explain.glosses import excerpt
from chartwood.forest.tree import Tree
from chartwood.forest.tree.grids import Grid
from chartwood.forest.tree.traversal import NO_TREE
from chartwood.parser.grammar.formats.native import write_native
from chartwood.parser.grammar.formats.writing import one_file
from chartwood.treebank import training
from chartwood.treebank.comparison import Comparison
from chartwood.treebank.evalb_params import DEFAULT, read_params
from chartwood.treebank.evaluation import comparisons, held_out
from chartwood.treebank.located import Located
from chartwood.treebank.pairing import paired
from chartwood.treebank.parseval import Scores, compare_all, summarise

Worst = Annotated[
    int, option("--worst", metavar="N", help="List the N worst sentences.", min=0, show_default=True)
]

_MOST_PROCESSES = 8  # unless --jobs asks for more: each holds its own copy of the grammar
_SENTENCES_PER_PROCESS = 100  # for fewer, starting another process costs more than it saves
_ERRORS_SHOWN = 3
_WORDS_SHOWN = 11  # of each of the worst sentences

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


def _switch(name: str, help: str) -> Any:
    return option(f"--{name}/--no-{name}", help=help, panel="Refinements (all on, unless --plain)")


def _order(name: str, help: str) -> Any:
    return option(name, metavar="N", help=help, panel="Refinements (all on, unless --plain)")


def _latent(name: str, help: str) -> Any:
    return option(name, metavar="N", help=help, panel="Latent grammar (slower to train, and more accurate)")


def train(
    treebanks: Treebanks,
    output: Annotated[
        str | None, option("-o", "--output", metavar="FILE", help="The grammar file to write.")
    ] = None,
    plain: Annotated[
        bool, option("--plain", help="Relative frequencies of the rules exactly as they occur.")
    ] = False,
    table: Annotated[bool, option("--table", help="Show each rule's count and relative frequency.")] = False,
    clean: Annotated[bool | None, _switch("clean", "Remove traces and function tags.")] = None,
    horizontal: Annotated[
        str | None, _order("--horizontal", "Sisters that a daughter depends on, or all. Default: 2.")
    ] = None,
    vertical: Annotated[
        int | None, _order("--vertical", "1 for no ancestors, 2 for the parent, ... Default: 2.")
    ] = None,
    annotate_tags: Annotated[
        bool | None, _switch("annotate-tags", "Split tags by parent, and by distinctive words.")
    ] = None,
    annotate_phrases: Annotated[
        bool | None, _switch("annotate-phrases", "Split phrases by an outer daughter.")
    ] = None,
    smoothing: Annotated[
        bool | None, _switch("smoothing", "Allow unseen rules, and unseen tags for words.")
    ] = None,
    unknown_words: Annotated[
        bool | None, _switch("unknown-words", "Learn unknown words' tags from shape and suffix.")
    ] = None,
    splits: Annotated[
        int | None, _latent("--splits", "Cycles of splitting and merging categories; 5 is good.")
    ] = None,
    members: Annotated[int | None, _latent("--members", "Grammars that parse together. Default: 1.")] = None,
    seed: Annotated[
        int | None, _latent("--seed", "The same seed gives the same grammar. Default: 0.")
    ] = None,
    jobs: Annotated[int | None, _latent("--jobs", "Threads. Default: all cores.")] = None,
    lemmas: Lemmas = None,
    encoding: Encoding = None,
) -> int:
    """Estimate a grammar from a treebank.

    Example: chartwood train train.mrg -o my.chartwood

    Example: chartwood train train.mrg --splits 5 --members 4 -o best.chartwood

    Example: chartwood train frodo.mrg --plain --table
    """
    refuse_overwriting(output, treebanks)
    if output is None and not table:
        raise InputError("name the grammar file with -o (- is standard output), or ask for the --table")
    refinements = {
        "horizontal": _horizontal_order(horizontal),
        "vertical": vertical,
        "annotate_tags": annotate_tags,
        "annotate_phrases": annotate_phrases,
        "smoothing": smoothing,
        "unknown_words": unknown_words,
    }
    latent = training.latent_settings(splits, members, seed, jobs, plain, refinements)
    settings = training.settings(plain, clean, refinements)
    if table and splits is not None:
        raise InputError(
            "--table has no meaning with --splits: chartwood check shows what such a grammar learnt"
        )
    if table and settings.horizontal is not None:
        raise InputError("--table shows rules as they are counted, without Markovisation: add --plain")
    trees = training.prepared(_trees(treebanks, encoding, lemmas), settings)
    if latent is not None:
        _train_latent(trees, latent, str(output))
        return DONE
    counts = training.tally(trees, settings)
    if table:
        emit(_frequency_table(training.rule_counts(counts)).text(screen_width()), None)
    if output is not None:
        grammar = training.estimate(counts, settings)
        emit(write_native(grammar), output, "grammar")
        tell("note", f"{counted(len(trees), 'tree')} gave {counted(len(grammar.rules), 'rule')}")
    return DONE


def _horizontal_order(text: str | None) -> int | str | None:
    if text is None or text == "all":
        return text
    if not (text.isascii() and text.isdigit()):
        raise InputError(f"--horizontal takes a number or all, not {text!r}")
    return int(text)


def _trees(treebanks: list[str], encoding: str | None, lemmas: bool | None) -> Iterator[Tree]:
    """The trees to train on. A warning names whatever is skipped."""
    failed = []
    for located in read_treebanks(treebanks, encoding, lemmas, skip_malformed=True):
        if located.tree is None:
            failed.append(located.place)
        else:
            yield located.tree
    if failed:
        tell("warning", f"skipped {counted(len(failed), 'sentence')} without a tree, at {listed(failed, 3)}")


def _train_latent(trees: list[Tree], latent: training.LatentSettings, output: str) -> None:
    from chartwood.parser.grammar.latent.report import summary
    from chartwood.treebank.latent.latent_training import train_latent

    # An output that cannot be written is found out before the training, not after it.
    if output == "-" and sys.stdout.isatty():
        raise InputError("a latent grammar is no use on a terminal: name a file with -o")
    if output != "-":
        check_writable(output)
    with progress_of("training") as show:
        grammar = train_latent(trees, *latent, lambda progress: show(*progress))
    emit(one_file(grammar, "chartwood"), output, "grammar")
    tell("note", f"{counted(len(trees), 'tree')} gave {summary(grammar)}")


def _frequency_table(counts: dict[str, Counter[str]]) -> Grid:
    rows = []
    for family in counts.values():
        total = family.total()
        for rule, count in family.most_common():
            rows.append([rule, str(count), str(total), f"{count}/{total}", f"{count / total:.4g}"])
    return Grid(["rule", "count", "left side", "ratio", "probability"], rows, {1, 2, 3, 4})


def evaluate(
    treebanks: Treebanks,
    setup: ParserOptions,
    max_length: Annotated[
        int | None, option("--max-length", metavar="N", help="Use only sentences of up to N words.", min=1)
    ] = None,
    decode: Decode = "viterbi",
    tagged: Annotated[bool, option("--tagged", help="Give the parser the gold tags.")] = False,
    jobs: Jobs = None,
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
        refuse_overwriting(target, [*treebanks, setup.grammar, setup.lexicon])
    gold = held_out((each.tree for each in read_treebanks(treebanks, setup.encoding, lemmas)), max_length)
    if jobs is None:
        jobs = min(cores(), _MOST_PROCESSES, 1 + len(gold) // _SENTENCES_PER_PROCESS)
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


def score(
    gold: Annotated[str, Argument(metavar="GOLD", help="The right trees.", show_default=False)],
    guess: Annotated[
        str, Argument(metavar="GUESS", help="A parser's trees, in the same order.", show_default=False)
    ],
    params: Annotated[
        str | None, option("--params", metavar="FILE", help="An EVALB parameter file, to follow exactly.")
    ] = None,
    worst: Worst = 5,
    format: Annotated[str | None, format_option("text", "json")] = None,
    output: Output = None,
    lemmas: Lemmas = None,
    encoding: Encoding = None,
) -> int:
    """Score parses against gold trees, as EVALB does with COLLINS.prm, but for any root's bracket.

    Example: chartwood score gold.mrg guess.mrg
    """
    format = pick_format(format, output, ["text", "json"])
    refuse_overwriting(output, [gold, guess, params])
    rules = DEFAULT if params is None else read_params(params, encoding)
    gold_trees = list(read_treebanks(gold, encoding, lemmas))
    guesses = list(read_treebanks(guess, encoding, lemmas))
    found = compare_all(*paired(gold_trees, guesses, rules, encoding), (gold, guess), rules)
    if params is None and format == "text" and any(map(_has_root_that_evalb_counts, gold_trees)):
        tell(
            "note", "the roots do not count, though with COLLINS.prm they would: --params follows such a file"
        )
    _tell_left_out(found)
    scores = summarise(found, worst)
    short = summarise([each for each in found if len(each.words) <= rules.cutoff], worst)
    if format == "json":
        short_summary = {key: getattr(short, key) for key in _SUMMARY}
        emit(as_json(asdict(scores) | {f"up_to_{rules.cutoff}": short_summary}), output, format)
    else:
        columns = {"all": scores, f"up to {rules.cutoff} words": short}
        emit(_report(columns, output, with_left_out=True), output)
    return DONE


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
