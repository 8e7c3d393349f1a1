"""Latent grammars by cycles and members: accuracy, calibration, time, size and memory.

python benchmarks/latent.py [TRAIN TEST] [--baseline SCRIPT]

A *cycle* of training splits each subcategory in two, and merges half of the splits back. A grammar's
*members* are trained from different random starts, and parse together. A grammar is *calibrated* if, of the
phrases to which it gives a posterior of p, a share p is right.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import BASELINE_HELP, CHARTWOOD, Cost, baseline_ms, data, measured, race

import chartwood
from chartwood import Tree
from chartwood.base.facades import inner
from chartwood.base.limits import cores
from chartwood.forest.tree.traversal import is_preterminal
from chartwood.parser.corpus import ReadAhead, for_each_parse
from chartwood.treebank.evaluation import held_out
from chartwood.treebank.parseval import Comparison, compare, summarise


class Size(NamedTuple):
    cycles: int
    members: int


SIZES = [Size(2, 1), Size(3, 1), Size(4, 1), Size(5, 1), Size(6, 1), Size(5, 4), Size(6, 4)]
ONE_MEMBER = Size(5, 1)
FOUR_MEMBERS = Size(5, 4)
TIMED_SIZES = [ONE_MEMBER, FOUR_MEMBERS, Size(6, 4)]
TIMED_SENTENCES = 500  # at most
LONGEST = 40  # words in a test sentence, as is usual in evaluation

TIME_LOADING = """
import sys, time, numpy, chartwood
started = time.time()
chartwood.Grammar.load(sys.argv[1])
print(time.time() - started)
"""


class Judgement(NamedTuple):
    """One sentence against its gold tree.

    `bins` has a row for each posterior 0, 0.1, ... 1. Its columns are the number of phrases whose posterior
    rounds to that, the sum of their posteriors, and how many of them are right.
    """

    best: Comparison
    mbr: Comparison
    bins: np.ndarray


def judged(parser: chartwood.Parser, phrase_labels: set[str], gold: Tree) -> Judgement:
    forest = parser.parse(gold.leaves())
    right = set(gold.spans())
    bins = np.zeros((11, 3))
    for span, posterior in forest.posteriors().items():
        if span.label in phrase_labels:
            bins[round(10 * min(posterior, 1))] += 1, posterior, span in right
    return Judgement(compare(0, gold, forest.best(), True), compare(0, gold, forest.best("mbr"), True), bins)


def accuracy(grammar: Path | str, gold: Sequence[Tree]) -> str:
    """Four cells of a table: the share parsed, F1 of the best trees, F1 by MBR, and the calibration gap.

    The gap is the largest difference, in any bin, between the mean posterior and the share that is right.
    """
    labels = {subtree.label for tree in gold for subtree in tree.subtrees() if not is_preterminal(subtree)}
    parser = chartwood.Parser(grammar)
    ahead = ReadAhead(exact=False, tagged=False, is_ready=lambda: True, sentence_of=Tree.leaves)
    judgements = for_each_parse(inner(parser), partial(judged, parser, labels), gold, ahead, cores())
    best, mbr, bins = zip(*judgements, strict=True)
    doubtful_bins = np.sum(bins, axis=0)[1:-1]  # without the phrases that are all but impossible or certain
    phrases, expected, right = doubtful_bins.T
    gap = (abs(right - expected) / phrases.clip(1)).max()
    return f"{summarise(mbr).coverage:.1f} | {summarise(best).f1:.1f} | {summarise(mbr).f1:.1f} | {gap:.3f}"


def baseline_seconds(script: str) -> float:
    """What the baseline takes for one of the typical sentences."""
    return baseline_ms(script, data("bench/markov"), data("bench/typical.txt")) / 1000


def report_speed(paths: dict[Size, Path], gold: Sequence[Tree], script: str | None) -> None:
    """Time parsing on one thread. Each round has a new parser, which remembers no word from the last."""
    stride = 1 + len(gold) // TIMED_SENTENCES
    sentences = [tree.leaves() for tree in gold[::stride]]
    baselines: list[float] = []

    def parse(grammar: chartwood.Grammar, decode: str) -> None:
        parser = chartwood.Parser(grammar)
        for words in sentences:
            parser.parse(words).best(decode)

    def run_baseline() -> None:
        if script:
            baselines.append(baseline_seconds(script))

    jobs = {}
    for size in TIMED_SIZES:
        for decode in ("viterbi", "mbr"):
            name = f"{size.cycles} cycles of {size.members}, {decode}"
            jobs[name] = partial(parse, chartwood.Grammar.load(paths[size]), decode)
    times = race({**jobs, "baseline": run_baseline}, 2)
    for name in jobs:
        each = times[name] / len(sentences)
        line = f"{name}: {1000 * each:.1f} ms a sentence"
        if baselines:
            line += f", {each / min(baselines):.2f} of the baseline's {1000 * min(baselines):.0f} ms"
        print(line, flush=True)


def train(treebank: Path | str, output: Path, *options: object) -> Cost:
    return measured([*CHARTWOOD, "train", treebank, "-o", output, *options])


def report_one_thread(treebank: Path | str, on_all_cores: Path, script: str | None) -> None:
    """Train one member again on one thread, which must give the same file."""
    path = on_all_cores.with_name("alone")
    took = train(treebank, path, "--splits", ONE_MEMBER.cycles, "--jobs", 1).seconds
    same = path.read_bytes() == on_all_cores.read_bytes()
    print(f"one member on one thread: {took:.0f} s; the same file as on {cores()}: {same}")
    if script:
        sentences = data("bench/typical.txt").read_text("utf-8").splitlines()
        baseline = baseline_seconds(script) * len(sentences)
        print(f"that is {took / baseline:.1f} times the baseline's {baseline:.1f} s")


def loading_seconds(path: Path) -> float:
    return min(float(subprocess.check_output([sys.executable, "-c", TIME_LOADING, path])) for _ in range(3))


def report_loading(treebank: Path | str, latent: Path) -> None:
    """Time loading a latent grammar, beside one that was counted from the same trees."""
    counted = latent.with_name("counted")
    train(treebank, counted)
    ours = loading_seconds(latent)
    theirs = loading_seconds(counted)
    print(f"loading four members: {ours:.2f} s, {ours / theirs:.3f} of the counted grammar's {theirs:.2f} s")


def report_longest_sentence(grammar: Path) -> None:
    longest = max(data("bench/long.txt").read_text("utf-8").splitlines(), key=len)
    time, memory = measured([*CHARTWOOD, "parse", "-g", grammar, "--exact", "--decode", "mbr", longest])
    print(f"{len(longest.split())} words, whole command: {time:.1f} s and {memory:.0f} MiB", flush=True)


def report_accuracy(paths: dict[Size, Path], costs: dict[Size, Cost], gold: Sequence[Tree]) -> None:
    print("| cycles | members | train, s | MiB | file, MB | parsed, % | best() | mbr | gap |")
    print("|--:" * 9 + "|")
    for size, path in paths.items():
        figures = f"{costs[size].seconds:.0f} | {costs[size].mib:.0f} | {path.stat().st_size / 1e6:.2f}"
        print(f"| {size.cycles} | {size.members} | {figures} | {accuracy(path, gold)} |", flush=True)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    options.add_argument("treebanks", nargs="*", metavar="TRAIN TEST")
    options.add_argument("--baseline", help=BASELINE_HELP)
    options.add_argument("--keep", type=Path, help="a folder to leave the grammars in")
    chosen = options.parse_args()
    treebank, test = chosen.treebanks or [data("craft/train.mrg"), data("craft/dev.mrg")]
    with tempfile.TemporaryDirectory() as scratch:
        folder = chosen.keep or Path(scratch)
        paths = {size: folder / f"{size.cycles}-{size.members}.chartwood" for size in SIZES}

        # Whole commands come before anything is loaded here: see `measured`.
        costs = {
            size: train(treebank, path, "--splits", size.cycles, "--members", size.members)
            for size, path in paths.items()
        }
        report_one_thread(treebank, paths[ONE_MEMBER], chosen.baseline)
        report_loading(treebank, paths[FOUR_MEMBERS])
        if not chosen.treebanks:
            report_longest_sentence(paths[FOUR_MEMBERS])

        gold = [tree for _, tree in held_out(chartwood.read_trees(test), LONGEST)]
        report_accuracy(paths, costs, gold)
        report_speed(paths, gold, chosen.baseline)


if __name__ == "__main__":
    main()
