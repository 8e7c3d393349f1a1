"""The command `chartwood reestimate`, which learns a grammar's weights from sentences without trees."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Annotated

from chartwood.base.errors import InputError
from chartwood.base.files import each_path, name_of, read_lines
from chartwood.base.limits import cores
from chartwood.base.numbers import counted
from chartwood.cli.console import (
    DONE,
    emit,
    refuse_overwriting,
    refuse_unwritable,
    screen_width,
    tell,
    writer,
)
from chartwood.cli.option_groups import ParserOptions, no_sentences_in
from chartwood.cli.options import (
    Exact,
    GrammarOutput,
    JobsByCores,
    check_grammar_output,
    grammar_option,
    option,
    seed_option,
)
from chartwood.forest.tree.grids import Grid
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.formats.writing import one_file
from chartwood.parser.grammar.kinds import context_free
from chartwood.treebank.unsupervised.bracketed_text import Bracketed, bracketed
from chartwood.treebank.unsupervised.reestimation import (
    ITERATIONS,
    Corpus,
    Round,
    every_rule,
    rounds,
    starting_point,
    totals_by_category,
    word_test,
)

_CATEGORIES = 8
_SENTENCES_PER_PROCESS = 40  # for fewer, starting another process costs more than it saves


@dataclass
class _Setup(ParserOptions):
    """The usual options. Only the help for -g differs."""

    grammar: Annotated[list[str] | None, grammar_option("a random one, with --categories or --seed")] = None


def reestimate(
    setup: _Setup,
    input: Annotated[
        list[str],
        option("-i", "--input", metavar="FILE", help="Sentences, one a line. Brackets may mark phrases."),
    ],
    output: GrammarOutput = None,
    iterations: Annotated[
        int | None,
        option(
            "--iterations",
            metavar="N",
            help=f"Rounds at most. Default: {ITERATIONS}, or 1 with --table.",
            min=1,
        ),
    ] = None,
    table: Annotated[bool, option("--table", help="Show the first round's expected counts.")] = False,
    seed: Annotated[int | None, seed_option("Begin with random weights.")] = None,
    categories: Annotated[
        int | None,
        option(
            "--categories",
            metavar="N",
            help=f"Without -g: the random grammar has N categories. Default: {_CATEGORIES}.",
            min=1,
        ),
    ] = None,
    exact: Exact = False,
    jobs: JobsByCores = None,
) -> int:
    """Learn a grammar's weights from raw sentences, by inside-outside EM on all cores.

    Example: chartwood reestimate -g my.pcfg -i sentences.txt -o learnt.pcfg

    Example: chartwood reestimate --categories 4 --seed 1 -i bracketed.txt -o learnt.pcfg
    """
    refuse_overwriting(output, [input, setup.grammar, setup.lexicon])
    check_grammar_output(output, table)
    _check_first_grammar(setup.grammar, categories, seed)
    refuse_unwritable(output)
    given = context_free(setup.load(), "re-estimation") if setup.grammar else None
    corpus = _corpus(input, setup.encoding, word_test(given))
    size = sum(1 for _ in corpus())  # a bad line is found before the first round
    if size == 0:
        raise no_sentences_in(", ".join(map(name_of, input)))
    warnings.filterwarnings("ignore", ".*not UTF-8, so read as")  # the first reading has warned of it
    if given is None:
        first = starting_point(every_rule(categories or _CATEGORIES, corpus), seed or 0)
    else:
        first = starting_point(given, seed)
    if iterations is None:
        iterations = 1 if output is None else ITERATIONS  # without -o, only the table is wanted
    if jobs is None:
        jobs = min(cores(), 1 + size // _SENTENCES_PER_PROCESS)
    all_rounds = rounds(first, corpus, setup.pipeline(first).settings, exact or given is None, jobs)
    done, learnt = _follow(islice(all_rounds, iterations), table, grammar_is_printed=output == "-")
    if output is not None:
        # NLTK's format is the better known, but it cannot hold what a trained grammar has.
        is_native = learnt.labels or learnt.signatures or Path(output).suffix == ".chartwood"
        emit(one_file(learnt, "chartwood" if is_native else "nltk"), output, "grammar")
        ending = "the likelihood has settled" if done < iterations else "--iterations allows no more rounds"
        tell("note", f"{ending}; {counted(len(learnt.rules), 'rule')} of {len(first.rules):,} kept a weight")
    return DONE


def _check_first_grammar(grammar: list[str] | None, categories: int | None, seed: int | None) -> None:
    """EM begins with a named grammar or a random one. A seed goes with either."""
    if grammar is None and categories is None and seed is None:
        raise InputError("name a grammar with -g, or ask for a random one with --categories or --seed")
    if grammar is not None and categories is not None:
        raise InputError("name a grammar with -g, or ask for a random one with --categories; but not both")


def _corpus(inputs: list[str], encoding: str | None, knows: Callable[[str], bool]) -> Corpus:
    """A function that reads the sentences anew. A pipe can be read only once, so its lines are kept."""
    paths = each_path(inputs)
    piped = {path: list(read_lines(path, encoding)) for path in paths if not os.path.isfile(path)}

    def sentences() -> Iterator[Bracketed]:
        for path in paths:
            lines = piped[path] if path in piped else read_lines(path, encoding)
            for number, line in enumerate(lines, 1):
                if line.strip():
                    yield bracketed(line, f"{name_of(path)}:{number}", knows)

    return sentences


def _follow(all_rounds: Iterable[Round], table: bool, grammar_is_printed: bool) -> tuple[int, CFG]:
    """Run the rounds and print a line for each. Return how many there were, and the last grammar."""
    with writer(os.devnull if grammar_is_printed else None) as write:
        for number, latest in enumerate(all_rounds, 1):
            if table and number == 1:
                write(_count_table(latest).text(screen_width()) + "\n")
            parsed = counted(latest.expected.parsed, "sentence")
            line = f"round {number}: log likelihood {latest.expected.likelihood:.6f} of {parsed}"
            if grammar_is_printed:
                tell("note", line)
            else:
                write(line)
    return number, latest.after


def _count_table(shown: Round) -> Grid:
    counts = shown.expected.counts
    totals = totals_by_category(shown.before, counts)
    new_weights = {(rule.lhs, rule.rhs): rule.weight for rule in shown.after.rules}
    rows = []
    for number, rule in enumerate(shown.before.rules):
        figures = [rule.weight, counts.get(number), totals[rule.lhs], new_weights.get((rule.lhs, rule.rhs))]
        rows.append([str(rule), *(f"{figure or 0:.6g}" for figure in figures)])
    return Grid(["rule", "weight", "expected count", "left side", "new weight"], rows, {1, 2, 3, 4})
