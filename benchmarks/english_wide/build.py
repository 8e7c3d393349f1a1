"""Rebuild the bundled grammar english-wide from MASC and GUM, as they are published.

npm install --prefix benchmarks/english_wide
python benchmarks/english_wide/build.py MASC_FOLDER GUM_FOLDER

The grammar is trained on the cleaned trees, and adapted to short sentences that are made from them.
Then the words that it must not hold are struck from its lexicon.
"""

import argparse
import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np
from adaptation import adapted
from cleaning import Document, as_typed, treebank, uncut_words
from obscenity import offensive_words
from privacy import online_names, private_words
from short_sentences import short_sentences
from word_lists import WordLists, read_word_lists

from chartwood import Grammar, Tree
from chartwood.base.facades import inner
from chartwood.base.files import check_writable
from chartwood.base.limits import cores
from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar, offsets
from chartwood.parser.grammar.signatures import LONGEST_SUFFIX
from chartwood.treebank.latent.latent_training import train_latent

HERE = Path(__file__).parent
GRAMMARS = HERE.parents[1] / "grammars"
SEED = 0

# A signature holds a word's last letters, and those of a telephone number are its last digits.
_PRIVATE_SIGNATURE = re.compile(r"\d{4}>|@")


def command_line() -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    options.add_argument("folders", nargs="+", type=Path, help="of .mrg or .ptb files")
    options.add_argument("-o", "--output", type=Path, default=GRAMMARS / "english-wide.chartwood")
    options.add_argument("--splits", type=int, default=6)
    options.add_argument("--members", type=int, default=8)
    options.add_argument("--lists", type=Path, default=HERE / "node_modules", help="where npm put the lists")
    options.add_argument("--trained", type=Path, help="adapt this grammar of the same trees, and train none")
    return options


def main() -> None:
    options = command_line()
    chosen = options.parse_args()
    check_writable(chosen.output)
    try:
        lists = read_word_lists(chosen.lists)
    except FileNotFoundError as error:
        options.error(f"{error.filename} is missing: run npm install --prefix {HERE}")
    documents: list[Document] = []
    for folder in chosen.folders:
        found = treebank(folder)
        if not found:
            options.error(f"{folder} holds no .mrg or .ptb file with trees")
        documents += found

    trees = as_typed([tree for document in documents for tree in document.trees])
    short = short_sentences(trees)
    print(f"{len(trees):,} distinct sentences, and {len(short):,} short ones made from them", flush=True)
    if chosen.trained:
        trained = inner(Grammar.load(chosen.trained))
    else:
        trained = train_latent(trees, chosen.splits, chosen.members, SEED, cores(), print_news)
    grammar = adapted(trained, [*trees, *short], cores())

    grammar = without_words(grammar, unwanted_words(grammar, trees, documents, lists), lists)
    credits = (GRAMMARS / "english-wide.credits").read_text("utf-8")
    Grammar(replace(grammar, credits=credits)).save(chosen.output)


def print_news(_done: float, news: str) -> None:
    if news:
        print(news, flush=True)


def unwanted_words(
    grammar: LatentGrammar, trees: list[Tree], documents: list[Document], lists: WordLists
) -> set[str]:
    """Return the words to strike from the lexicon: private, offensive, or really two tokens."""
    words = grammar.lexicon.words
    online = [tree for document in documents if document.online for tree in document.trees]
    others = [tree for document in documents if not document.online for tree in document.trees]
    names = private_words(trees) | online_names(online, others, lists.dictionary)
    # A short sentence gives its first word a capital, which must not bring a struck name back.
    seen = {word for tree in trees for word in tree.leaves()}
    names |= {name[0].upper() + name[1:] for name in names} - seen
    return names | offensive_words(words, lists) | uncut_words(words)


def is_unwanted_signature(name: str, lists: WordLists) -> bool:
    suffix = name.removesuffix(">").rpartition(":")[2]
    is_offensive = len(suffix) == LONGEST_SUFFIX and suffix in lists.offensive
    return is_offensive or _PRIVATE_SIGNATURE.search(name) is not None


def without_words(grammar: LatentGrammar, struck: Collection[str], lists: WordLists) -> LatentGrammar:
    """Drop the lexicon's rows for these words, and for the signatures that are unwanted too."""
    table = grammar.lexicon
    words = [word for word in table.words if word not in struck]
    signatures = [name for name in table.signatures if not is_unwanted_signature(name, lists)]
    kept_rows = np.concatenate([np.isin(table.words, words), np.isin(table.signatures, signatures)])
    row_lengths = np.diff(table.first)
    kept_cells = np.repeat(kept_rows, row_lengths)
    lexicon = table._replace(
        words=words,
        signatures=signatures,
        first=offsets(row_lengths[kept_rows]),
        column=table.column[kept_cells],
        counts=table.counts[kept_cells],
    )
    return replace(grammar, lexicon=lexicon)


if __name__ == "__main__":
    main()
