"""The agenda engine beside NLTK and Lark: python benchmarks/agenda.py"""

import math
import sys
from functools import partial

import lark
import nltk
from common import CHARTWOOD, atis_cases, data, measured, race

from chartwood import Grammar, Parser


def start_up() -> None:
    """Time a whole small parse, beside a Python that only imports the libraries."""
    commands = {
        "parse": [*CHARTWOOD, "parse", "the viking killed the pirate with a sword"],
        "imports": [sys.executable, "-c", "import networkx, typer, rich"],
    }
    times = race({name: partial(measured, command) for name, command in commands.items()}, 15)
    ratio = times["parse"] / times["imports"]
    print(f"start-up: {times['parse']:.3f} s, {ratio:.2f} times the imports' {times['imports']:.3f} s")


def growth(times: dict[int, float]) -> str:
    """Give the time for each sentence length n, and the power of n that fits the shortest and the longest."""
    small, large = min(times), max(times)
    power = math.log(times[large] / times[small]) / math.log(large / small)
    return ", ".join(f"{n}: {1000 * time:.1f} ms" for n, time in times.items()) + f"; grows as n^{power:.2f}"


def count(parser: Parser, words: list[str]) -> object:
    return parser.parse(words).count()


def piles() -> None:
    """Time the worst case, a grammar that allows every bracketing, beside Lark's Earley parser."""
    ours = Parser(Grammar.load("pile.pcfg"), engine="agenda")
    theirs = lark.Lark(
        'pile: pile pile | "box"\n%ignore " "', start="pile", lexer="basic", ambiguity="forest"
    )
    our_times = {}
    their_times = {}
    for n in (10, 20, 50, 100):
        times = race(
            {"ours": partial(count, ours, ["box"] * n), "lark": partial(theirs.parse, "box " * n)}, 3
        )
        our_times[n] = times["ours"]
        their_times[n] = times["lark"]
    print("piles, parse and count:", growth(our_times))
    print("piles, Lark's forest alone:", growth(their_times))


def lists() -> None:
    """Time a long sentence with one parse, which should take linear time."""
    parser = Parser(Grammar.from_string("List -> List Item | Item\nItem -> 'x'"), "left-corner")
    times = race({n: partial(count, parser, ["x"] * n) for n in (500, 1000, 2000, 5000)}, 7)
    print("left-recursive list:", growth(times))


def atis() -> None:
    """Time loading the ATIS grammar and counting the trees of its test sentences, beside NLTK."""
    path = data("atis/atis.cfg")
    cases = atis_cases()

    def ours(with_graph: bool) -> None:
        parser = Parser(Grammar.load(path), engine="agenda")
        for expected, words in cases:
            forest = parser.parse(words)
            assert forest.count() == expected
            if with_graph:
                assert bool(forest.graph) == bool(expected)

    def theirs() -> None:
        parser = nltk.LeftCornerChartParser(nltk.CFG.fromstring(path.read_text("latin-1")), max_time=None)
        for expected, words in cases:
            try:
                assert sum(1 for _ in parser.parse(words)) == expected
            except ValueError:  # an unknown word
                assert expected == 0

    times = race(
        {"alone": partial(ours, False), "with every networkx graph": partial(ours, True), "nltk": theirs}, 2
    )
    peer = times.pop("nltk")
    for name, time in times.items():
        print(
            f"ATIS load, parse and count, {name}: {time:.2f} s, {peer / time:.1f} times NLTK's {peer:.1f} s"
        )


if __name__ == "__main__":
    start_up()
    piles()
    lists()
    atis()
