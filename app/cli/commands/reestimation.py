"""chartwood reestimate"""

import os
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Annotated

from chartwood.base.errors import InputError
from chartwood.base.files import check_writable, each_path, name_of, read_lines
from chartwood.base.limits import cores
from chartwood.base.numbers import counted
from chartwood.cli.console import DONE, emit, refuse_overwriting, screen_width, tell, writer
from chartwood.cli.options import Exact, Jobs, ParserOptions, option
from chartwood.forest.tree.grids import Grid
from chartwood.parser.grammar.formats.writing import one_file
from chartwood.parser.grammar.kinds import context_free
from chartwood.treebank.unsupervised.bracketed_text import Bracketed, bracketed
from chartwood.treebank.unsupervised.reestimation import ITERATIONS, Round, every_rule, rounds, starting_point

_CATEGORIES = 8


def reestimate(
    setup: ParserOptions,
    input: Annotated[
        list[str],
        option("-i", "--input", metavar="FILE", help="Sentences, one a line. Brackets may mark phrases."),
    ],
    output: Annotated[
        str | None, option("-o", "--output", metavar="FILE", help="The grammar file to write.")
    ] = None,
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
    seed: Annotated[int | None, option("--seed", metavar="N", help="Begin with random weights.")] = None,
    categories: Annotated[
        int | None,
        option(
            "--categories",
            metavar="N",
            help=f"Without -g: of the random grammar. Default: {_CATEGORIES}.",
            min=1,
        ),
    ] = None,
    exact: Exact = False,
    jobs: Jobs = None,
) -> int:
    """Learn a grammar's weights from raw sentences, by inside-outside EM on all cores.

    Example: chartwood reestimate -g my.pcfg -i sentences.txt -o learnt.pcfg

    Example: chartwood reestimate --categories 4 --seed 1 -i bracketed.txt -o learnt.pcfg
    """
    refuse_overwriting(output, [input, setup.grammar, setup.lexicon])
    if output is None and not table:
        raise InputError("name the grammar file with -o (- is standard output), or ask for the --table")
    if (setup.grammar is None) == (categories is None and seed is None) and (
        setup.grammar is None or categories
    ):
        raise InputError(
            "name a grammar with -g, or ask for a random one with --categories or --seed; but not both"
        )
    if output not in (None, "-"):
        check_writable(str(output))
    given = context_free(setup.load(), "re-estimation") if setup.grammar else None
    paths = each_path(input)
    # A pipe can be read only once.
    piped = {path: list(read_lines(path, setup.encoding)) for path in paths if not os.path.isfile(path)}

    def corpus() -> Iterator[Bracketed]:
        for path in paths:
            for number, line in enumerate(
                piped[path] if path in piped else read_lines(path, setup.encoding), 1
            ):
                if line.strip():
                    yield bracketed(
                        line, f"{name_of(path)}:{number}", given.index.knows if given else lambda _: False
                    )

    size = sum(1 for _ in corpus())  # a bad line is found before the first round
    warnings.filterwarnings("ignore", ".*not UTF-8, so read as")  # that has been said now
    grammar = (
        starting_point(given, seed)
        if given
        else starting_point(every_rule(categories or _CATEGORIES, corpus), seed or 0)
    )
    settings, most = (
        setup.pipeline(grammar).settings,
        iterations or (1 if table and output is None else ITERATIONS),
    )
    workers, before = jobs or min(cores(), 1 + size // 40), len(grammar.rules)
    with writer(os.devnull if output == "-" else None) as write:
        for number, each in enumerate(
            islice(rounds(grammar, corpus, settings, exact or not given, workers), most), 1
        ):
            grammar, expected = each.after, each.expected
            if table and number == 1:
                write(_counts(each).text(screen_width()) + "\n")
            parsed = counted(expected.parsed, "sentence")
            line = f"round {number}: log likelihood {expected.likelihood:.6f} of {parsed}"
            write(line)
            if output == "-":
                tell("note", line)
    if output is not None:
        is_own = grammar.labels or grammar.signatures or Path(output).suffix == ".chartwood"
        emit(one_file(grammar, "chartwood" if is_own else "nltk"), output, "grammar")
        ending = "the likelihood has settled" if number < most else "--iterations allows no more rounds"
        tell("note", f"{ending}; {counted(len(grammar.rules), 'rule')} of {before:,} kept a weight")
    return DONE


def _counts(found: Round) -> Grid:
    counts, after = found.expected.counts, {rule[:2]: rule.weight for rule in found.after.rules}
    totals: dict[str, float] = {}
    for number, rule in enumerate(found.before.rules):
        totals[rule.lhs] = totals.get(rule.lhs, 0) + counts.get(number, 0)
    rows = [
        [
            str(rule),
            *(
                f"{x or 0:.6g}"
                for x in (rule.weight, counts.get(number), totals[rule.lhs], after.get(rule[:2]))
            ),
        ]
        for number, rule in enumerate(found.before.rules)
    ]
    return Grid(["rule", "weight", "expected count", "left side", "new weight"], rows, {1, 2, 3, 4})
