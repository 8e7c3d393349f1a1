"""The `train` command: from treebanks to a grammar, or to a table of their rules."""

from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any

from chartwood.base.errors import InputError, listed
from chartwood.base.numbers import counted
from chartwood.cli.commands.treebank_input import Lemmas, read_treebanks, refuse_overwriting_trees
from chartwood.cli.console import DONE, emit, refuse_terminal, refuse_unwritable, screen_width, tell
from chartwood.cli.options import (
    Encoding,
    GrammarOutput,
    Treebanks,
    check_grammar_output,
    jobs_option,
    option,
    seed_option,
)
from chartwood.cli.progress import progress_of
from chartwood.forest.tree import Tree
from chartwood.forest.tree.grids import Grid
from chartwood.parser.grammar.formats.native import write_native
from chartwood.parser.grammar.formats.writing import one_file
from chartwood.treebank import training

# The headings of the help page.
_REFINEMENTS = "Refinements (all on, unless --plain)"
_LATENT = "Latent grammar (slower to train, and more accurate)"
_NEURAL = "Neural scorer (for a latent grammar; the most accurate)"


def _switch(name: str, help: str) -> Any:
    return option(f"--{name}/--no-{name}", help=help, panel=_REFINEMENTS)


def _order(name: str, help: str) -> Any:
    return option(name, metavar="N", help=help, panel=_REFINEMENTS)


def _latent(name: str, help: str) -> Any:
    return option(name, metavar="N", help=help, panel=_LATENT)


def _neural(name: str, metavar: str, help: str) -> Any:
    return option(name, metavar=metavar, help=help, panel=_NEURAL)


def train(
    treebanks: Treebanks,
    output: GrammarOutput = None,
    plain: Annotated[
        bool, option("--plain", help="Relative frequencies of the rules exactly as they occur.")
    ] = False,
    table: Annotated[bool, option("--table", help="Show each rule's count and relative frequency.")] = False,
    clean: Annotated[bool | None, _switch("clean", "Remove traces, markup and function tags.")] = None,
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
        int | None, seed_option("The same seed gives the same grammar. Default: 0.", _LATENT)
    ] = None,
    jobs: Annotated[
        int | None, jobs_option("Train on this many threads. Default: all cores.", _LATENT)
    ] = None,
    encoder: Annotated[
        str | None, _neural("--encoder", "NAME", "A BERT-like encoder: its name on the hub, or its folder.")
    ] = None,
    epochs: Annotated[
        int | None, _neural("--epochs", "N", "Passes through the trees. Default: 6 to 16, by their number.")
    ] = None,
    lemmas: Lemmas = None,
    encoding: Encoding = None,
) -> int:
    """Estimate a grammar from a treebank.

    Example: chartwood train train.mrg -o my.chartwood

    Example: chartwood train train.mrg --splits 5 --members 4 -o best.chartwood

    Example: chartwood train train.mrg --encoder FacebookAI/xlm-roberta-base -o neural.chartwood

    Example: chartwood train frodo.mrg --plain --table
    """
    refuse_overwriting_trees(output, treebanks)
    check_grammar_output(output, table)
    refuse_unwritable(output)
    refinements = {
        "horizontal": _horizontal_order(horizontal),
        "vertical": vertical,
        "annotate_tags": annotate_tags,
        "annotate_phrases": annotate_phrases,
        "smoothing": smoothing,
        "unknown_words": unknown_words,
    }
    latent = training.latent_settings(splits, members, seed, jobs, plain, refinements, encoder, epochs)
    settings = training.settings(plain, clean, refinements)
    if table and latent is not None:
        cause = "--encoder" if splits is None else "--splits"
        raise InputError(
            f"--table has no meaning with {cause}: chartwood check shows what such a grammar learnt"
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

    refuse_terminal(output, "a latent grammar")  # before the training, not after it
    with progress_of("training") as show:
        grammar = training.latent_grammar(trees, latent, show)
    emit(one_file(grammar, "chartwood"), output, "grammar")
    tell("note", f"{counted(len(trees), 'tree')} gave {summary(grammar)}")


def _frequency_table(counts: dict[str, Counter[str]]) -> Grid:
    rows = []
    for family in counts.values():
        total = family.total()
        for rule, count in family.most_common():
            rows.append([rule, str(count), str(total), f"{count}/{total}", f"{count / total:.4g}"])
    return Grid(["rule", "count", "left side", "ratio", "probability"], rows, {1, 2, 3, 4})
