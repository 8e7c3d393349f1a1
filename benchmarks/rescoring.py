"""The peak memory and the time of `Forest.rescored`, beside those of posteriors on the same sentences.

python benchmarks/rescoring.py [--grammars markov flat english-wide] [--sets typical long] [--limit N]

Each job runs in a process of its own. The rescored job scores every constituent, and then asks the new forest
for its posteriors and its best tree. Memory is given for the whole process, and for what the job adds to a
process that has only parsed a few words.
"""

import argparse
import sys

from common import data, measured

import chartwood

JOBS = ("idle", "posteriors", "rescored")
FEW_WORDS = 5


def parser_for(name: str) -> chartwood.Parser:
    if name in ("markov", "flat"):
        grammar = chartwood.Grammar.load(data(f"bench/{name}.grammar"), data(f"bench/{name}.lexicon"))
        return chartwood.Parser(grammar, engine="compiled")
    return chartwood.Parser(name)


def score(label: str, start: int, end: int) -> float:
    """A cheap score that differs from cell to cell, so that the time measured is Chartwood's own."""
    return -0.1 * ((len(label) + start + end) % 5)


def ask(forest: chartwood.Forest, job: str) -> None:
    if job == "posteriors":
        forest.posteriors().get(("NP", 0, 1))
    else:
        rescored = forest.rescored(score)
        rescored.posteriors().get(("NP", 0, 1))
        rescored.best()


def run(job: str, grammar: str, sentences: str, limit: int | None) -> None:
    lines = data(f"bench/{sentences}.txt").read_text("utf-8").splitlines()[:limit]
    parser = parser_for(grammar)
    # Every job first loads the same kernels, so that they count for none.
    for kind in ("posteriors", "rescored"):
        ask(parser.parse(lines[0].split()[:FEW_WORDS]), kind)
    if job != "idle":
        for line in lines:
            ask(parser.parse(line.split()), job)


def compare(grammar: str, sentences: str, limit: int | None) -> None:
    command = [sys.executable, __file__, "--grammars", grammar, "--sets", sentences]
    if limit is not None:
        command += ["--limit", str(limit)]
    measured([*command, "--job", "idle"])  # this fills the caches
    idle, posteriors, rescored = (measured([*command, "--job", job]) for job in JOBS)
    print(
        f"{grammar}, {sentences}: {rescored.mib:.0f} MiB against {posteriors.mib:.0f} for posteriors "
        f"({rescored.mib / posteriors.mib:.2f} times), of which {idle.mib:.0f} are there when idle; "
        f"{rescored.seconds:.1f} s against {posteriors.seconds:.1f} s, and {idle.seconds:.1f} s when idle",
        flush=True,
    )


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    options.add_argument("--grammars", nargs="+", default=["markov", "flat", "english-wide"])
    options.add_argument("--sets", nargs="+", default=["typical", "long"])
    options.add_argument("--limit", type=int, help="use only so many sentences of each set")
    options.add_argument("--job", choices=JOBS, help="run this job, and measure nothing")
    given = options.parse_args()
    for grammar in given.grammars:
        for sentences in given.sets:
            if given.job:
                run(given.job, grammar, sentences, given.limit)
            else:
                compare(grammar, sentences, given.limit)


if __name__ == "__main__":
    main()
