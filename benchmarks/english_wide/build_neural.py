"""Rebuild the bundled english-neural, which is a neural scorer for english-wide.

python benchmarks/english_wide/build_neural.py MASC_FOLDER GUM_FOLDER --work FOLDER

The head is trained on MASC's trees, cleaned as for english-wide, less a few that are held out. Those fit its
mix with the grammar. But english-wide was trained on them, and would seem better there than it is. So the mix
is fitted with a *stand-in*: english-wide after more rounds of EM without those trees, which takes their words
and rules out of its counts. GUM serves only for that.

Each stage leaves its result in the work folder, which needs 2.2 GB. A stopped run goes on from there.
"""

import argparse
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import torch
from adaptation import adapted
from cleaning import as_typed, treebank
from short_sentences import short_sentences

from chartwood import Grammar, Tree
from chartwood.base.facades import inner
from chartwood.base.files import check_writable, replacing, write_file
from chartwood.base.limits import cores
from chartwood.parser.grammar.latent.container import write_scorer_for
from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar, labels_of
from chartwood.parser.grammar.latent.scorer import Scorer
from chartwood.parser.neural.encoder_loading import new_encoder
from chartwood.treebank.latent.latent_training import held_out_trees
from chartwood.treebank.neural.head_training import HeadTrainer, examples_of, new_head, widths_for
from chartwood.treebank.neural.mix_fitting import USUAL_MIX, fitted_mix, trials_of
from chartwood.treebank.neural.vector_file import VectorFile

GRAMMARS = Path(__file__).parents[2] / "grammars"
BASE = "english-wide"
ENCODER = "FacebookAI/roberta-base"
SEED = 0


def command_line() -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    options.add_argument("masc", type=Path, help="a folder of .mrg or .ptb files")
    options.add_argument("gum", type=Path, help="the other folder that english-wide was built from")
    options.add_argument("--work", type=Path, required=True, help="a folder for the results of the stages")
    options.add_argument("-o", "--output", type=Path, default=GRAMMARS / "english-neural.chartwood")
    options.add_argument("--epochs", type=int, default=10)
    return options


def main() -> None:
    options = command_line()
    chosen = options.parse_args()
    check_writable(chosen.output)
    masc, gum = trees_in(chosen.masc), trees_in(chosen.gum)
    if not (masc and gum):
        options.error("each of the two folders must hold a .mrg or .ptb file with trees")
    chosen.work.mkdir(parents=True, exist_ok=True)

    trees = as_typed(masc)
    held_out = {number: trees[number] for number in held_out_trees(len(trees)).tolist()}
    trees += short_sentences([tree for number, tree in enumerate(trees) if number not in held_out])
    base = inner(Grammar.load(BASE))
    encoder, name = new_encoder(ENCODER)
    labels, widths = labels_of(base.skeleton), widths_for(encoder)

    (chosen.work / "vectors").touch()
    with open(chosen.work / "vectors", "r+b") as file:
        vectors = VectorFile(file, encoder, [tree.leaves() for tree in trees])
        vectors.fill(lambda done: print(f"encoded {done:.0%}", end="\r", flush=True))
        head = new_head(widths, labels, vectors, SEED).to(encoder.device)
        trainer = HeadTrainer(head, examples_of(trees, labels, held_out), vectors, chosen.epochs, SEED)
        train(trainer, chosen.work / "head.pt")
        scorer = Scorer(name, labels, widths, head.arrays(), USUAL_MIX)
        grammar = stand_in(base, as_typed(masc + gum), held_out, chosen.work / "stand-in.chartwood")
        scorer = replace(scorer, mix=fitted_mix(trials_of(grammar, scorer, held_out, vectors)))
    print(scorer.mix)
    credits = (GRAMMARS / "english-neural.credits").read_text("utf-8") + base.credits
    write_file(chosen.output, write_scorer_for(BASE, scorer, credits))


def trees_in(folder: Path) -> list[Tree]:
    return [tree for document in treebank(folder) for tree in document.trees]


def train(trainer: HeadTrainer, checkpoint: Path) -> None:
    """Run the epochs that the checkpoint lacks, and write it anew after each."""
    epochs_done = 0
    if checkpoint.exists():
        epochs_done, weights, optimiser = torch.load(checkpoint, weights_only=True)
        trainer.head.load_state_dict(weights)
        trainer.optimiser.load_state_dict(optimiser)
    for epoch in range(epochs_done, trainer.epochs):
        loss = trainer.run_epoch(epoch, lambda _: None)
        with replacing(checkpoint) as file:
            torch.save((epoch + 1, trainer.head.state_dict(), trainer.optimiser.state_dict()), file)
        print(f"epoch {epoch + 1}: loss {loss:.3f} a word", flush=True)


def stand_in(
    base: LatentGrammar, trees: Sequence[Tree], held_out: Collection[int], path: Path
) -> LatentGrammar:
    """Return the grammar of these trees as if it had not seen the held-out ones."""
    if not path.exists():
        # The short sentences give the grammar some of its rules, but a few are cut from held-out trees.
        everything = [*trees, *short_sentences(trees)]
        left_out = [*held_out, *range(len(trees), len(everything))]
        Grammar(adapted(base, everything, cores(), left_out)).save(path)
    return inner(Grammar.load(path))


if __name__ == "__main__":
    main()
