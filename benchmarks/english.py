"""english-wide: the wait for a first answer, and its accuracy with fewer of its members.

python benchmarks/english.py
"""

import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from common import CHARTWOOD, data, measured, race
from latent import accuracy

import chartwood
from chartwood.base.facades import inner
from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar, offsets, tag_columns
from chartwood.treebank.evaluation import held_out

ROUNDS = 8
SENTENCE = (
    "The police said on Tuesday that they had arrested two men with guns "
    "near the old station in north Chicago."
)


def first_answer() -> None:
    """Time a whole command, against a Python that only imports the libraries that it needs."""
    commands = {
        "explain": [*CHARTWOOD, "explain", SENTENCE],
        "imports": [sys.executable, "-c", "import numba, networkx, typer, rich"],
    }
    times = race({name: partial(measured, command) for name, command in commands.items()}, ROUNDS)
    ratio = times["explain"] / times["imports"]
    print(f"explain: {times['explain']:.2f} s, {ratio:.2f} times the imports' {times['imports']:.2f} s")


def first_members(grammar: LatentGrammar, members: int) -> LatentGrammar:
    """Return the grammar with only its first few members: drop the last levels, and their words' counts."""
    pruning_levels = len(grammar.levels) - grammar.members
    levels = grammar.levels[: pruning_levels + members]
    table = grammar.lexicon
    columns = tag_columns(grammar.skeleton, levels)[-1, -1]
    kept = table.column < columns
    lexicon = table._replace(
        first=offsets(kept)[table.first],
        column=table.column[kept],
        counts=table.counts[kept],
        totals=table.totals[:columns],
    )
    return replace(grammar, levels=levels, members=members, lexicon=lexicon)


def main() -> None:
    first_answer()
    gold = [tree for _, tree in held_out(chartwood.read_trees(data("masc/dev.mrg")), None)]
    whole = inner(chartwood.Grammar.load("english-wide"))
    print("| members | file, MB | parsed, % | best() | mbr | gap |\n" + "|--:" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for members in sorted({1, 4, whole.members}):
            path = Path(folder) / str(members)
            chartwood.Grammar(first_members(whole, members)).save(path)
            print(f"| {members} | {path.stat().st_size / 1e6:.1f} | {accuracy(path, gold)} |", flush=True)


if __name__ == "__main__":
    main()
