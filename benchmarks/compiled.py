"""The compiled engine on any grammar or treebank, beside NLTK's ViterbiParser.

python benchmarks/compiled.py --treebank TREES            trains on nine tenths, parses from the rest
python benchmarks/compiled.py -g GRAMMAR [-l LEXICON] -i SENTENCES
"""

import argparse
import math
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from itertools import cycle, islice
from pathlib import Path

import common
import nltk
from common import BASELINE_HELP, CHARTWOOD, baseline_ms, race, seconds

import chartwood

measured = partial(common.measured, codes=(0, 1))  # some of a user's sentences may have no parse

FEW, MANY = 200, 2000  # sentences: memory should be the same for both
LONGEST = 40  # words in a held-out sentence, as is usual in evaluation
LONGEST_FOR_NLTK = 12  # words; NLTK takes most of a minute for such a sentence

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
    options.add_argument("--baseline", help=BASELINE_HELP)
    options.add_argument(
        "--nltk", type=int, default=3, metavar="N", help="give NLTK N sentences of up to 12 words"
    )
    options.add_argument("--quick", action="store_true", help="only the time for a sentence")
    options.add_argument("--rounds", type=int, default=5)
    chosen = options.parse_args()
    if not chosen.treebank and not (chosen.grammar and chosen.input):
        options.error("give --treebank, or -g and -i")
    return chosen


def spoken_words(tree: chartwood.Tree) -> list[str]:
    """A tree's words, without the traces that treebanks tag -NONE-."""
    words = []
    for subtree in tree.subtrees():
        if subtree.label != "-NONE-" and subtree.children and isinstance(subtree.children[0], str):
            words.append(subtree.children[0])
    return words


def from_treebank(chosen: argparse.Namespace, folder: Path) -> None:
    """Write a grammar and sentences into the folder, and name them in `chosen` as if the user had.

    The grammar is a plain one, which NLTK can take too. The sentences are held out, and have known words.
    """
    trees = list(chartwood.read_trees(chosen.treebank))
    training = [tree for number, tree in enumerate(trees) if number % 10 != 0]
    grammar = chartwood.train(training, plain=True, clean=True)
    known = {symbol.text for rule in grammar.rules for symbol in rule.rhs if not isinstance(symbol, str)}
    held_out = map(spoken_words, trees[::10])
    lines = [" ".join(words) for words in held_out if 0 < len(words) <= LONGEST and known.issuperset(words)]
    if not lines:
        sys.exit("no held-out sentence has only known words: use a larger treebank")
    chosen.grammar = folder / "grammar"
    chosen.input = folder / "sentences"
    grammar.save(chosen.grammar)
    chosen.input.write_text("\n".join(lines[:FEW]), "utf-8")


def speed(parser: chartwood.Parser, sentences: list[list[str]], chosen: argparse.Namespace) -> None:
    """Time each of the QUESTIONS from tokens to answer, with the baseline taking turns if there is one."""
    baselines: list[float] = []

    def ask(question: Callable[[chartwood.Forest], object]) -> None:
        for words in sentences:
            question(parser.parse(words))

    def run_baseline() -> None:
        baselines.append(baseline_ms(chosen.baseline, Path(chosen.grammar).with_suffix(""), chosen.input))

    jobs: dict[str, Callable[[], object]] = {}
    for name, question in QUESTIONS.items():
        question(parser.parse(sentences[0]))  # compiles the kernels, or loads them from the cache
        jobs[name] = partial(ask, question)
    if chosen.baseline:
        jobs["baseline"] = run_baseline
    times = {name: 1000 * time / len(sentences) for name, time in race(jobs, chosen.rounds).items()}
    best = times["best tree"]
    for name in QUESTIONS:
        print(f"tokens to {name}: {times[name]:.2f} ms each, {times[name] / best:.2f} times the best")
    if baselines:
        print(f"baseline: {min(baselines):.1f} ms each; we are {min(baselines) / best:.1f} times as fast")


def two_jobs(parser: chartwood.Parser, sentences: list[list[str]]) -> None:
    def ask(jobs: int) -> None:
        for _ in parser.parse_many(islice(cycle(sentences), MANY), jobs=jobs):
            pass

    times = race({"one": partial(ask, 1), "two": partial(ask, 2)}, 2)
    print(f"{MANY:,} sentences, parse_many: {times['one'] / times['two']:.2f} times as fast on two jobs")


def beside_nltk(parser: chartwood.Parser, sentences: list[list[str]]) -> None:
    """Time the best trees beside NLTK's, and say whether their scores agree."""
    peer = nltk.ViterbiParser(parser.grammar.to_nltk(), max_time=None)
    their_scores: list[float] = []
    our_scores: list[float] = []

    def parse_with_nltk() -> None:
        for words in sentences:
            their_scores.extend(math.log(tree.prob()) for tree in peer.parse(words))

    def parse_with_chartwood() -> None:
        for words in sentences:
            our_scores.extend(tree.logprob or 0.0 for tree in parser.parse(words).k_best(1))

    theirs = seconds(parse_with_nltk)
    ours = seconds(parse_with_chartwood)
    same = all(math.isclose(a, b, abs_tol=1e-6) for a, b in zip(their_scores, our_scores, strict=True))
    print(
        f"{[len(words) for words in sentences]} words: NLTK {theirs / len(sentences):.1f} s each, "
        f"Chartwood {1000 * ours / len(sentences):.1f} ms, {theirs / ours:,.0f} times as fast; "
        f"same scores: {same}"
    )


def whole_commands(sentences: list[list[str]], chosen: argparse.Namespace, folder: Path) -> None:
    """Measure `chartwood parse` from start to finish: its peak memory, and what a second job gains."""
    parse = [*CHARTWOOD, "parse", "-g", chosen.grammar, "--exact", "--format", "json"]
    if chosen.lexicon:
        parse += ["-l", chosen.lexicon]

    def command(lines: list[list[str]], *more: object) -> list[object]:
        path = folder / f"input{len(lines)}"
        path.write_text("".join(" ".join(words) + "\n" for words in lines), "utf-8")
        return [*parse, "-i", path, *more]

    few = list(islice(cycle(sentences), FEW))
    many = list(islice(cycle(sentences), MANY))
    print(
        f"peak memory: {measured(command(few)).mib:.0f} MiB for {FEW} sentences, "
        f"{measured(command(many)).mib:.0f} for {MANY:,}"
    )
    times = race({jobs: partial(measured, command(many, "--jobs", jobs)) for jobs in (1, 2)}, 3)
    print(
        f"{MANY:,} sentences, whole command: {times[1]:.1f} s, "
        f"and {times[1] / times[2]:.2f} times as fast on two jobs"
    )
    if not chosen.long:
        return
    for words in read_sentences(chosen.long):
        best = measured(command([words], "--decode", "viterbi"))
        with_posteriors = measured(command([words], "--decode", "mbr"))
        print(
            f"{len(words)} words, whole command: {best.seconds:.1f} s and {best.mib:.0f} MiB; "
            f"{with_posteriors.mib:.0f} MiB with posteriors"
        )


def read_sentences(path: str | Path) -> list[list[str]]:
    return [line.split() for line in Path(path).read_text("utf-8").splitlines() if line.strip()]


def main() -> None:
    chosen = arguments()
    with tempfile.TemporaryDirectory() as folder:
        if chosen.treebank:
            from_treebank(chosen, Path(folder))
        sentences = read_sentences(chosen.input)
        if not chosen.quick:  # before the grammar is loaded here: see `measured`
            whole_commands(sentences, chosen, Path(folder))
        parser = chartwood.Parser(chartwood.Grammar.load(chosen.grammar, chosen.lexicon), engine="compiled")
        mean_length = sum(map(len, sentences)) / len(sentences)
        print(f"{parser.grammar!r}; {len(sentences)} sentences, mean {mean_length:.1f} words")
        speed(parser, sentences, chosen)
        if chosen.quick:
            return
        two_jobs(parser, sentences)
        short = [words for words in sentences if len(words) <= LONGEST_FOR_NLTK]
        for_nltk = sorted(short, key=len, reverse=True)[: chosen.nltk]
        if for_nltk:
            beside_nltk(parser, for_nltk)


if __name__ == "__main__":
    main()
