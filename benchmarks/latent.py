"""Latent grammars by cycles and members: accuracy, calibration, time, size and memory.

python benchmarks/latent.py [TRAIN TEST] [--baseline SCRIPT]
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from common import CHARTWOOD, data, measured, race

import chartwood
from chartwood import Tree
from chartwood.base.limits import cores
from chartwood.forest.tree.traversal import is_preterminal
from chartwood.parser.workers import on_processes
from chartwood.treebank.evaluation import held_out
from chartwood.treebank.parseval import Comparison, compare, summarise

GRAMMARS = [(2, 1), (3, 1), (4, 1), (5, 1), (6, 1), (5, 4), (6, 4)]  # cycles and members
LOAD = "import sys, time, numpy, chartwood as c; t=time.time(); c.Grammar.load(sys.argv[1]); "
LOAD += "print(time.time() - t)"


def judged(
    parser: chartwood.Parser, phrases: set[str], gold: Tree
) -> tuple[Comparison, Comparison, np.ndarray]:
    """The best and the MBR tree against gold; and each tenth's phrases, their summed p and their hits."""
    forest, right, tenths = parser.parse(gold.leaves()), set(gold.spans()), np.zeros((11, 3))
    for span, posterior in forest.posteriors().items():
        if span.label in phrases:
            tenths[round(10 * min(posterior, 1))] += 1, posterior, span in right
    return compare(0, gold, forest.best(), True), compare(0, gold, forest.best("mbr"), True), tenths


def accuracy(grammar: Path | str, gold: Sequence[Tree]) -> str:
    """Parsed, F1 of best(), F1 by MBR, and the worst gap between p and the share that is right."""
    phrases = {subtree.label for tree in gold for subtree in tree.subtrees() if not is_preterminal(subtree)}
    job = partial(judged, chartwood.Parser(chartwood.Grammar.load(grammar)), phrases)
    best, mbr, tenths = zip(*on_processes(job, iter(gold), cores()), strict=True)
    number, expected, hits = np.sum(tenths, axis=0)[1:10].T
    gap = (abs(hits - expected) / number.clip(1)).max()
    return f"{summarise(mbr).coverage:.1f} | {summarise(best).f1:.1f} | {summarise(mbr).f1:.1f} | {gap:.3f}"


def baseline(script: str) -> tuple[float, int]:
    """The baseline's seconds a sentence, and the number of its sentences."""
    sentences = data("bench/typical.txt")
    printed = subprocess.check_output([sys.executable, script, data("bench/markov"), sentences])
    return float(printed.split()[0]) / 1000, len(sentences.read_text("utf-8").splitlines())


def speed(grammars: dict[str, Path | str], gold: Sequence[Tree], script: str | None) -> None:
    """On one thread. Each round has a new parser, so that it knows no word from the round before."""
    sentences, peer = [tree.leaves() for tree in gold[:: 1 + len(gold) // 500]], []

    def parse(grammar: chartwood.Grammar, decode: str) -> None:
        parser = chartwood.Parser(grammar)
        for words in sentences:
            parser.parse(words).best(decode)

    jobs = {
        f"{name}, {decode}": partial(parse, chartwood.Grammar.load(path), decode)
        for name, path in grammars.items()
        for decode in ("viterbi", "mbr")
    }
    times = race({**jobs, "peer": lambda: script and peer.append(baseline(script)[0])}, 2)
    for name in jobs:
        each = times[name] / len(sentences)
        ratio = f", {each / min(peer):.2f} of the baseline's {1000 * min(peer):.0f} ms" if peer else ""
        print(f"{name}: {1000 * each:.1f} ms a sentence{ratio}", flush=True)


def loading(path: Path) -> float:
    return min(float(subprocess.check_output([sys.executable, "-c", LOAD, path])) for _ in range(3))


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    options.add_argument("treebanks", nargs="*", metavar="TRAIN TEST")
    options.add_argument(
        "--baseline", help="a script to run as SCRIPT STEM SENTENCES, which prints ms a sentence first"
    )
    options.add_argument("--keep", type=Path, help="a folder to leave the grammars in")
    chosen = options.parse_args()
    train, test = chosen.treebanks or [data("craft/train.mrg"), data("craft/dev.mrg")]
    with tempfile.TemporaryDirectory() as scratch:
        folder = chosen.keep or Path(scratch)
        paths = {pair: folder / "{}-{}.chartwood".format(*pair) for pair in GRAMMARS}

        def trained(path: Path, *more: object) -> tuple[float, float]:
            return measured([*CHARTWOOD, "train", train, "-o", path, *more])

        # Commands come first: a child's peak memory starts at this process's.
        costs = {pair: trained(paths[pair], "--splits", pair[0], "--members", pair[1]) for pair in GRAMMARS}
        alone = trained(folder / "alone", "--splits", 5, "--jobs", 1)[0]
        same = (folder / "alone").read_bytes() == paths[5, 1].read_bytes()
        print(f"one member on one thread: {alone:.0f} s; the same file as on {cores()}: {same}")
        if chosen.baseline:
            each, sentences = baseline(chosen.baseline)
            print(f"that is {alone / each / sentences:.1f} times the baseline's {each * sentences:.1f} s")
        trained(folder / "counted")
        ours, theirs = loading(paths[5, 4]), loading(folder / "counted")
        print(
            f"loading four members: {ours:.2f} s, {ours / theirs:.3f} of the counted grammar's {theirs:.2f} s"
        )
        if not chosen.treebanks:
            longest = max(data("bench/long.txt").read_text("utf-8").splitlines(), key=len)
            time, memory = measured(
                [*CHARTWOOD, "parse", "-g", paths[5, 4], "--exact", "--decode", "mbr", longest]
            )
            print(
                f"{len(longest.split())} words, whole command: {time:.1f} s and {memory:.0f} MiB", flush=True
            )
        gold = [tree for _, tree in held_out(chartwood.read_trees(test), 40)]
        print(
            "| cycles | members | train, s | MiB | file, MB | parsed, % | best() | mbr | gap |\n"
            + "|--:" * 9
            + "|"
        )
        for (cycles, members), (time, memory) in costs.items():
            path = paths[cycles, members]
            sizes = f"{time:.0f} | {memory:.0f} | {path.stat().st_size / 1e6:.2f}"
            print(f"| {cycles} | {members} | {sizes} | {accuracy(path, gold)} |", flush=True)
        speed(
            {"{} cycles of {}".format(*pair): paths[pair] for pair in [(5, 1), (5, 4), (6, 4)]},
            gold,
            chosen.baseline,
        )


if __name__ == "__main__":
    main()
