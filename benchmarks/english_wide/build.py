"""Rebuild the bundled grammar english-wide from MASC and GUM, as they are published.

python benchmarks/english_wide/build.py MASC_FOLDER GUM_FOLDER
"""

import argparse
from dataclasses import replace
from pathlib import Path

from cleaning import as_typed, treebank
from privacy import private_words, without_words

from chartwood import Grammar
from chartwood.base.files import check_writable
from chartwood.base.limits import cores
from chartwood.treebank.latent.latent_training import train_latent

GRAMMARS = Path(__file__).parents[2] / "grammars"


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    options.add_argument("folders", nargs="+", type=Path, help="of .mrg or .ptb files")
    options.add_argument("-o", "--output", type=Path, default=GRAMMARS / "english-wide.chartwood")
    options.add_argument("--splits", type=int, default=6)
    options.add_argument("--members", type=int, default=8)
    chosen = options.parse_args()
    check_writable(chosen.output)
    treebanks = [treebank(folder) for folder in chosen.folders]
    if not all(treebanks):
        options.error(f"{chosen.folders[treebanks.index([])]} holds no .mrg or .ptb file with trees")
    trees = as_typed([tree for each in treebanks for tree in each])
    print(f"{len(trees):,} distinct sentences", flush=True)
    grammar = train_latent(
        trees,
        chosen.splits,
        chosen.members,
        0,
        cores(),
        lambda step: step.news and print(step.news, flush=True),
    )
    credits = (GRAMMARS / "english-wide.credits").read_text("utf-8")
    Grammar(replace(without_words(grammar, private_words(trees)), credits=credits)).save(chosen.output)


if __name__ == "__main__":
    main()
