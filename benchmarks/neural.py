"""english-neural: its speed beside the encoder's own, its accuracy, and training on a small treebank.

python benchmarks/neural.py [--only start|corpus|accuracy|training] [--sentences N]

The peer is the encoder as transformers loads and runs it, with no parser. Over a corpus it is timed both
whole, and with only the layers that the scorer uses.
"""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from common import CHARTWOOD, data, measured, race
from latent import LONGEST, accuracy

import chartwood
from chartwood import Tree
from chartwood.base.facades import inner
from chartwood.parser.neural.spelling import as_text
from chartwood.treebank.evaluation import held_out

ENCODER = "FacebookAI/roberta-base"
ANY_LANGUAGE = "FacebookAI/xlm-roberta-base"
TRAINING_TREES = 1000
TIMED_SENTENCES = 600
PEERS_BATCH = 32  # sentences, of like length
ROUNDS = 3
SENTENCE = (
    "The police said on Tuesday that they had arrested two men with guns "
    "near the old station in north Chicago."
)

LOAD_ENCODER = f"""
from transformers import AutoModel, AutoTokenizer
AutoTokenizer.from_pretrained({ENCODER!r}, local_files_only=True)
AutoModel.from_pretrained({ENCODER!r}, local_files_only=True)
"""


def gold_trees(name: str, most: int | None) -> list[Tree]:
    """The cleaned trees of up to 40 words, or at most so many, spread over the file."""
    trees = [tree for _, tree in held_out(chartwood.read_trees(data(name)), LONGEST)]
    if most is None or most >= len(trees):
        return trees
    return [trees[number * len(trees) // most] for number in range(most)]


def start(_: int | None) -> None:
    """Time one sentence's whole command, against a Python that only imports and loads the encoder."""
    commands = {
        "parse": [*CHARTWOOD, "parse", "-g", "english-neural", SENTENCE],
        "peer": [sys.executable, "-c", LOAD_ENCODER],
    }
    measured(commands["parse"])  # the first run may download and compile
    times = race({name: partial(measured, command) for name, command in commands.items()}, ROUNDS)
    ratio = times["parse"] / times["peer"]
    print(f"one command: {times['parse']:.1f} s, {ratio:.2f} times the {times['peer']:.1f} s of loading")


def corpus(most: int | None) -> None:
    from transformers import AutoModel, AutoTokenizer

    sentences = [tree.leaves() for tree in gold_trees("masc/dev.mrg", most or TIMED_SENTENCES)]
    parser = chartwood.Parser("english-neural")
    parser.parse(SENTENCE)
    layers = max(inner(parser.grammar).scorer.encoder.layers)
    tokenizer = AutoTokenizer.from_pretrained(ENCODER)
    texts = sorted((as_text(words).text for words in sentences), key=lambda text: len(tokenizer.encode(text)))
    batches = [
        tokenizer(texts[first : first + PEERS_BATCH], padding=True, return_tensors="pt")
        for first in range(0, len(texts), PEERS_BATCH)
    ]
    jobs = {
        "english-neural": lambda: list(parser.parse_many(sentences)),
        "the whole encoder": partial(forward, AutoModel.from_pretrained(ENCODER), batches),
        f"its first {layers} layers": partial(
            forward, AutoModel.from_pretrained(ENCODER, num_hidden_layers=layers), batches
        ),
    }
    times = race(jobs, ROUNDS)
    ours = times.pop("english-neural")
    print(f"a sentence of a corpus: {1000 * ours / len(sentences):.0f} ms")
    for peer, seconds in times.items():
        print(f"  {ours / seconds:.2f} times the {1000 * seconds / len(sentences):.0f} ms of {peer}")


def forward(model: Any, batches: Sequence[Any]) -> None:
    import torch

    with torch.inference_mode():
        for batch in batches:
            model(**batch)


def accuracies(most: int | None) -> None:
    print("| trees | grammar | parsed, % | best() | mbr | gap |\n|---|---" + "|--:" * 4 + "|")
    for name in ("masc/dev.mrg", "craft/dev.mrg"):
        gold = gold_trees(name, most)
        for grammar in ("english-wide", "english-neural"):
            print(f"| {len(gold):,} of {name} | {grammar} | {accuracy(grammar, gold)} |", flush=True)


def training(most: int | None) -> None:
    """Train on the first trees of CRAFT, with a scorer and without."""
    trees = list(chartwood.read_trees(data("craft/train.mrg")))[:TRAINING_TREES]
    gold = gold_trees("craft/dev.mrg", most)
    print("| options | train, s | MiB | parsed, % | best() | mbr | gap |\n|---" + "|--:" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        treebank = Path(folder) / "trees.mrg"
        treebank.write_text("\n".join(map(str, trees)), "utf-8")
        paths = {"--splits 5": Path(folder) / "latent", f"--encoder {ANY_LANGUAGE}": Path(folder) / "neural"}
        costs = {
            options: measured([*CHARTWOOD, "train", treebank, *options.split(), "-o", path])
            for options, path in paths.items()
        }
        for options, (seconds, mib) in costs.items():
            print(
                f"| `{options}` | {seconds:.0f} | {mib:,.0f} | {accuracy(paths[options], gold)} |", flush=True
            )


def main() -> None:
    # The commands come first, since a child's peak memory starts at that of this process.
    parts = {"start": start, "training": training, "corpus": corpus, "accuracy": accuracies}
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    options.add_argument("--only", choices=parts)
    options.add_argument("--sentences", type=int, help="parse only so many of each file")
    chosen = options.parse_args()
    for name, part in parts.items():
        if chosen.only in (None, name):
            part(chosen.sentences)


if __name__ == "__main__":
    main()
