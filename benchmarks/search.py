"""`Tree.search` beside NLTK's tgrep, on real trees: python benchmarks/search.py [TREES]

Both sides have their trees in memory before the clock starts, and must find the same number of matches.
The times are processor time, and the best of three rounds. The two sides take turns, so that a busy
spell of the machine slows both.
"""

import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice

import nltk
from common import data
from nltk.tgrep import tgrep_nodes

import chartwood

PATTERNS = [
    "NP",
    "NP < PP",
    "/^NP/ !<< /^NN/",
    "VP < (/^VB/ $. /^NP/)",
    "DT . JJ",
    "/^NP/ .. /^VB/",
    "PP [> VP | >> SBAR] <, (IN < of|in)",
    "@ S S; @S=s < (VP < (/^VB/ >> =s))",
]
ROUNDS = 3


def our_matches(pattern: str, trees: Sequence[chartwood.Tree]) -> int:
    return sum(len(tree.search(pattern)) for tree in trees)


def nltk_matches(pattern: str, trees: Sequence[nltk.ParentedTree]) -> int:
    return sum(map(len, tgrep_nodes(pattern, trees)))


def timed(search: Callable[[], int]) -> tuple[float, int]:
    """The processor time of a search, and the number of matches."""
    started = time.process_time()
    matches = search()
    return time.process_time() - started, matches


def main(size: int) -> None:
    trees = list(islice(chartwood.read_trees(data("craft/dev.mrg")), size))
    parented = [nltk.ParentedTree.convert(tree.to_nltk()) for tree in trees]
    print(f"{'pattern':38} {'matches':>7} {'ms':>7} {'NLTK, ms':>9} {'times as fast':>14}")
    for pattern in PATTERNS:
        our_rounds, their_rounds = [], []
        for _ in range(ROUNDS):
            our_rounds.append(timed(partial(our_matches, pattern, trees)))
            their_rounds.append(timed(partial(nltk_matches, pattern, parented)))
        ours, matches = min(our_rounds)
        theirs, expected = min(their_rounds)
        if matches != expected:
            sys.exit(f"{pattern} has {matches} matches, but {expected} in NLTK")
        print(f"{pattern:38} {matches:7} {1000 * ours:7.1f} {1000 * theirs:9.1f} {theirs / ours:14.1f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
