"""The compiled engine on any grammar or treebank, beside NLTK's ViterbiParser.

python benchmarks/compiled.py --treebank TREES            trains on nine tenths, parses from the rest
python benchmarks/compiled.py -g GRAMMAR [-l LEXICON] -i SENTENCES
"""

import argparse
import math
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from itertools import cycle, islice
from pathlib import Path

import common
import nltk
from common import CHARTWOOD, race, seconds

import chartwood

measured = partial(common.measured, codes=(0, 1))  # some of a user's sentences may have no parse

QUESTIONS: dict[str, Callable[[chartwood.Forest], object]] = {
    "best tree": lambda forest: forest.best(),
    "50 best": lambda forest: forest.k_best(50),
    "all posteriors": lambda forest: forest.posteriors(),
}


def arguments() -> argparse.Namespace:
    options = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    options.add_argument("--treebank")
    options.add_argument("-g", "--grammar")
    options.add_argument("-l", "--lexicon")
    options.add_argument("-i", "--input", help="tokenised sentences, one a line")
    options.add_argument("--long", help="sentences whose peak memory to measure, each in its own process")
    options.add_argument(
        "--baseline", help="a script to run as SCRIPT STEM SENTENCES, which prints ms a sentence first"
    )
    options.add_argument(
        "--nltk", type=int, default=3, metavar="N", help="give NLTK N sentences of up to 12 words"
    )
    options.add_argument("--quick", action="store_true", help="only the time for a sentence")
    options.add_argument("--rounds", type=int, default=5)
    chosen = options.parse_args()
    if not chosen.treebank and not (chosen.grammar and chosen.input):
        options.error("give --treebank, or -g and -i")
    return chosen


def from_treebank(chosen: argparse.Namespace, folder: Path) -> None:
    """A plain grammar, which NLTK can take too, and held-out sentences whose words it knows."""
    trees = list(chartwood.read_trees(chosen.treebank))
    grammar = chartwood.train([tree for at, tree in enumerate(trees) if at % 10], plain=True, clean=True)
    known = {symbol.text for rule in grammar.rules for symbol in rule.rhs if not isinstance(symbol, str)}
    held_out = (
        [
            str(t.children[0])
            for t in tree.subtrees()
            if t.label != "-NONE-" and t.children and isinstance(t.children[0], str)
        ]
        for tree in trees[::10]
    )
    lines = [" ".join(words) for words in held_out if 0 < len(words) <= 40 and known.issuperset(words)]
    if not lines:
        sys.exit("no held-out sentence has only known words: use a larger treebank")
    chosen.grammar, chosen.input = folder / "grammar", folder / "sentences"
    grammar.save(chosen.grammar)
    chosen.input.write_text("\n".join(lines[:200]), "utf-8")


def speed(parser: chartwood.Parser, sentences: list[list[str]], chosen: argparse.Namespace) -> None:
    def ask(question: Callable[[chartwood.Forest], object]) -> None:
        for words in sentences:
            question(parser.parse(words))

    for question in QUESTIONS.values():  # compiles, or loads the cache
        question(parser.parse(sentences[0]))
    baselines: list[float] = []
    jobs: dict[str, Callable[[], object]] = {
        name: partial(ask, question) for name, question in QUESTIONS.items()
    }
    if chosen.baseline:
        command = [sys.executable, chosen.baseline, Path(chosen.grammar).with_suffix(""), chosen.input]
        jobs["baseline"] = lambda: baselines.append(float(subprocess.check_output(command).split()[0]))
    times = {name: 1000 * time / len(sentences) for name, time in race(jobs, chosen.rounds).items()}
    best = times["best tree"]
    for name in QUESTIONS:
        print(f"tokens to {name}: {times[name]:.2f} ms each, {times[name] / best:.2f} times the best")
    if baselines:
        print(f"baseline: {min(baselines):.1f} ms each; we are {min(baselines) / best:.1f} times as fast")


def two_jobs(parser: chartwood.Parser, sentences: list[list[str]]) -> None:
    def ask(jobs: int) -> None:
        for _ in parser.parse_many(islice(cycle(sentences), 2000), jobs=jobs):
            pass

    times = race({str(jobs): partial(ask, jobs) for jobs in (1, 2)}, 2)
    print(f"2,000 sentences, parse_many: {times['1'] / times['2']:.2f} times as fast on two jobs")


def beside_nltk(parser: chartwood.Parser, sentences: list[list[str]]) -> None:
    peer = nltk.ViterbiParser(parser.grammar.to_nltk(), max_time=None)
    found: list[nltk.Tree] = []
    theirs = seconds(lambda: found.extend(tree for words in sentences for tree in peer.parse(words)))
    trees: list[chartwood.Tree] = []
    ours = seconds(
        lambda: trees.extend(tree for words in sentences for tree in parser.parse(words).k_best(1))
    )
    same = all(
        math.isclose(math.log(a.prob()), b.logprob or 0, abs_tol=1e-6)
        for a, b in zip(found, trees, strict=True)
    )
    print(
        f"{[len(words) for words in sentences]} words: NLTK {theirs / len(sentences):.1f} s each, "
        f"Chartwood {1000 * ours / len(sentences):.1f} ms, {theirs / ours:,.0f} times as fast; "
        f"same scores: {same}"
    )


def whole_commands(sentences: list[list[str]], chosen: argparse.Namespace, folder: Path) -> None:
    def command(lines: list[list[str]], *more: object) -> list[object]:
        path = folder / f"input{len(lines)}"
        path.write_text("".join(" ".join(words) + "\n" for words in lines), "utf-8")
        lexicon = ["-l", chosen.lexicon] if chosen.lexicon else []
        return [
            *CHARTWOOD,
            "parse",
            "-g",
            chosen.grammar,
            *lexicon,
            "-i",
            path,
            "--exact",
            "--format",
            "json",
            *more,
        ]

    few, many = (list(islice(cycle(sentences), n)) for n in (200, 2000))
    print(
        f"peak memory: {measured(command(few))[1]:.0f} MiB for 200 sentences, "
        f"{measured(command(many))[1]:.0f} for 2,000"
    )
    times = race({str(jobs): partial(measured, command(many, "--jobs", jobs)) for jobs in (1, 2)}, 3)
    print(
        f"2,000 sentences, whole command: {times['1']:.1f} s, "
        f"and {times['1'] / times['2']:.2f} times as fast on two jobs"
    )
    for line in Path(chosen.long).read_text("utf-8").splitlines() if chosen.long else ():
        (time, memory), (_, more) = (
            measured(command([line.split()], "--decode", way)) for way in ("viterbi", "mbr")
        )
        print(
            f"{len(line.split())} words, whole command: {time:.1f} s and {memory:.0f} MiB; "
            f"{more:.0f} MiB with posteriors"
        )


def main() -> None:
    chosen = arguments()
    with tempfile.TemporaryDirectory() as folder:
        if chosen.treebank:
            from_treebank(chosen, Path(folder))
        sentences = [
            words for line in Path(chosen.input).read_text("utf-8").splitlines() if (words := line.split())
        ]
        if not chosen.quick:  # first: a child's peak memory starts at this process's
            whole_commands(sentences, chosen, Path(folder))
        parser = chartwood.Parser(chartwood.Grammar.load(chosen.grammar, chosen.lexicon), engine="compiled")
        print(
            f"{parser.grammar!r}; {len(sentences)} sentences, "
            f"mean {sum(map(len, sentences)) / len(sentences):.1f} words"
        )
        speed(parser, sentences, chosen)
        if chosen.quick:
            return
        two_jobs(parser, sentences)
        if short := sorted((words for words in sentences if len(words) <= 12), key=len, reverse=True)[
            : chosen.nltk
        ]:
            beside_nltk(parser, short)


if __name__ == "__main__":
    main()
