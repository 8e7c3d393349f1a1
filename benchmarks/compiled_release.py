"""The compiled engine beside that of an earlier release: python benchmarks/compiled_release.py PYTHON

PYTHON is an interpreter that has the other Chartwood installed. Each side is a process that keeps its parser,
and the two take turns at short runs of sentences, so that a noisy machine hits both alike.
"""

import argparse
import subprocess
import sys
from collections.abc import Callable
from functools import partial

from common import data, race

import chartwood

QUESTIONS: dict[str, Callable[[chartwood.Forest], object]] = {
    "best tree": lambda forest: forest.best(),
    "50 best": lambda forest: forest.k_best(50),
    "all posteriors": lambda forest: forest.posteriors(),
    "MBR tree": lambda forest: forest.best("mbr"),
    "expected counts": lambda forest: forest.expected_counts(),
}
SENTENCES, RUN = 200, 20  # in all, and in one turn


def serve(name: str) -> None:
    """For each line "FIRST QUESTION" of the input, answer a run of sentences and then print a line."""
    grammar = chartwood.Grammar.load(data(f"bench/{name}.grammar"), data(f"bench/{name}.lexicon"))
    parser = chartwood.Parser(grammar, engine="compiled")
    sentences = [line.split() for line in data("bench/typical.txt").read_text("utf-8").splitlines()]
    for line in sys.stdin:
        first, question = line.strip().split(maxsplit=1)
        for words in sentences[int(first) : int(first) + RUN]:
            QUESTIONS[question](parser.parse(words))
        print("done", flush=True)


def ask(server: subprocess.Popen[str], first: int, question: str) -> None:
    assert server.stdin is not None
    assert server.stdout is not None
    print(first, question, file=server.stdin, flush=True)
    if not server.stdout.readline():
        sys.exit(f"failed: {server.args!r}")


def compare(name: str, release: str, questions: list[str], rounds: int) -> None:
    def server(python: str) -> subprocess.Popen[str]:
        pipe = subprocess.PIPE
        return subprocess.Popen([python, __file__, "--serve", name], stdin=pipe, stdout=pipe, text=True)

    with server(sys.executable) as ours, server(release) as theirs:
        for question in questions:
            our_seconds = their_seconds = 0.0
            for first in range(0, SENTENCES, RUN):
                jobs = {side: partial(ask, side, first, question) for side in (ours, theirs)}
                times = race(jobs, rounds)  # the very first round also loads, and so is never the fastest
                our_seconds += times[ours]
                their_seconds += times[theirs]
            print(
                f"{name}, {question}: {1000 * our_seconds / SENTENCES:.2f} ms a sentence, "
                f"{our_seconds / their_seconds:.2f} of the release's {1000 * their_seconds / SENTENCES:.2f}"
            )


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("release", nargs="?", metavar="PYTHON")
    options.add_argument("--only", choices=QUESTIONS, action="append", help="ask only this question")
    options.add_argument("--rounds", type=int, default=4)
    options.add_argument("--serve", help=argparse.SUPPRESS)
    chosen = options.parse_args()
    if chosen.serve:
        serve(chosen.serve)
    elif not chosen.release:
        options.error("name the Python that has the release")
    else:
        for name in ("markov", "flat"):
            compare(name, chosen.release, chosen.only or list(QUESTIONS), chosen.rounds)


if __name__ == "__main__":
    main()
