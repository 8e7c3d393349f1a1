"""The accuracy of english-wide, and of the same grammar with fewer of its members.

python benchmarks/english.py
"""

import tempfile
from dataclasses import replace
from pathlib import Path

from common import data
from latent import accuracy

import chartwood
from chartwood.base.facades import inner
from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar, offsets, tag_columns
from chartwood.treebank.evaluation import held_out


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
