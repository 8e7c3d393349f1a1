"""Attachments with english-wide: how honest their percentages are, and what explain costs.

python benchmarks/attachments.py [--release PYTHON] [--only calibration|cost]

The peer for the cost is release 1.1: give the Python of an environment in which that is installed.
"""

import argparse
import sys
from collections.abc import Sequence
from functools import partial
from itertools import cycle, islice

from common import data, measured, race

import chartwood
from chartwood.forest.tree.heads.content import ContentHeads
from chartwood.forest.tree.heads.hosts import UNKNOWN, HostFinder, postorder
from chartwood.forest.tree.heads.word_classes import is_punctuation
from chartwood.treebank.evaluation import held_out

ROUNDS = 8
SENTENCES = [
    "The committee approved the plan to build a new school in the north of the city despite "
    "protests from residents who feared more traffic.",
    "Researchers found that mice fed a fatty diet developed tumours in the liver and "
    "kidneys faster than those kept on normal food for months.",
    "When the storm had passed, the fishermen who had stayed in the harbour repaired their nets and "
    "boats with whatever they could find.",
]


def cost(release: str | None) -> None:
    """Time the whole command on sentences of 25 tokens, and measure its memory on one of 100 words."""
    pythons = {"now": sys.executable}
    if release:
        pythons["release"] = release

    def command(python: str, sentence: str) -> list[str]:
        return [python, "-m", "chartwood", "explain", "-g", "english-wide", sentence]

    for sentence in SENTENCES:
        jobs = {name: partial(measured, command(python, sentence)) for name, python in pythons.items()}
        times = race(jobs, ROUNDS)
        ratio = f", {times['now'] / times['release']:.2f} times the release's" if release else ""
        print(f"25 tokens: {times['now']:.2f} s{ratio}")
    words = " and ".join(sentence.removesuffix(".") for sentence in SENTENCES).split()
    long_sentence = " ".join(islice(cycle([*words, "and"]), 100))
    for name, python in pythons.items():
        seconds, mib = measured(command(python, long_sentence))
        print(f"100 words, {name}: {seconds:.1f} s, {mib:.0f} MiB")


def calibration() -> None:
    """Compare each (word, host) that is given some probability with the host in the gold tree."""
    parser = chartwood.Parser(chartwood.Grammar.load("english-wide"))
    tenths: list[list[tuple[float, bool]]] = [[] for _ in range(10)]
    words: list[bool] = []
    prepositions: list[bool] = []
    for _, tree in held_out(chartwood.read_trees(data("masc/dev.mrg")), None):
        tokens = tree.leaves()
        gold = HostFinder(tokens, ContentHeads()).dependencies(postorder(tree))
        likeliest: dict[int, int | None] = {}
        for (word, host), share in parser.parse(tokens).attachments().items():
            if gold.hosts[word] != UNKNOWN and not is_punctuation(tokens[word]):
                likeliest.setdefault(word, host)  # Each word's likeliest host comes first.
                tenths[min(int(10 * share), 9)].append((share, host == gold.hosts[word]))
        for word, host in likeliest.items():
            words.append(host == gold.hosts[word])
            if gold.classes[word] == "preposition":
                prepositions.append(host == gold.hosts[word])
    print("| given | hosts | mean given | right | gap |\n|---|--:|--:|--:|--:|")
    for tenth, pairs in enumerate(tenths):
        given, right = mean([share for share, _ in pairs]), mean([is_right for _, is_right in pairs])
        row = f"{len(pairs):,} | {given:.3f} | {right:.3f} | {abs(given - right):.3f}"
        print(f"| {tenth / 10:.1f} to {(tenth + 1) / 10:.1f} | {row} |")
    for name, results in (("words", words), ("prepositions", prepositions)):
        print(f"the likeliest host is the gold one for {mean(results):.1%} of {len(results):,} {name}")


def mean(values: Sequence[float]) -> float:
    return sum(values) / len(values)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    options.add_argument("--release", metavar="PYTHON")
    options.add_argument("--only", choices=["calibration", "cost"])
    chosen = options.parse_args()
    if chosen.only != "calibration":
        cost(chosen.release)
    if chosen.only != "cost":
        calibration()
