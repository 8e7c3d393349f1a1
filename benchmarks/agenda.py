"""The agenda engine beside NLTK and Lark: python benchmarks/agenda.py"""

import math
import sys
from functools import partial

import lark
import nltk
from common import CHARTWOOD, atis_cases, data, measured, race

from chartwood import Grammar, Parser


def start_up() -> None:
    commands = {
        "parse": [*CHARTWOOD, "parse", "the viking killed the pirate with a sword"],
        "imports": [sys.executable, "-c", "import networkx, typer, rich"],
    }
    times = race({name: partial(measured, command) for name, command in commands.items()}, 15)
    ratio = times["parse"] / times["imports"]
    print(f"start-up: {times['parse']:.3f} s, {ratio:.2f} times the imports' {times['imports']:.3f} s")


def growth(times: dict[int, float]) -> str:
    small, large = min(times), max(times)
    power = math.log(times[large] / times[small]) / math.log(large / small)
    return ", ".join(f"{n}: {1000 * time:.1f} ms" for n, time in times.items()) + f"; grows as n^{power:.2f}"


def count(parser: Parser, words: list[str]) -> object:
    return parser.parse(words).count()


def piles() -> None:
    ours = Parser(Grammar.load("pile.pcfg"), engine="agenda")
    theirs = lark.Lark(
        'pile: pile pile | "box"\n%ignore " "', start="pile", lexer="basic", ambiguity="forest"
    )
    times = {
        n: race({"ours": partial(count, ours, ["box"] * n), "lark": partial(theirs.parse, "box " * n)}, 3)
        for n in (10, 20, 50, 100)
    }
    print("piles, parse and count:", growth({n: each["ours"] for n, each in times.items()}))
    print("piles, Lark's forest alone:", growth({n: each["lark"] for n, each in times.items()}))


def lists() -> None:
    parser = Parser(Grammar.from_string("List -> List Item | Item\nItem -> 'x'"), "left-corner")
    times = race({str(n): partial(count, parser, ["x"] * n) for n in (500, 1000, 2000, 5000)}, 7)
    print("left-recursive list:", growth({int(n): time for n, time in times.items()}))


def atis() -> None:
    path, cases = data("atis/atis.cfg"), atis_cases()

    def ours(with_graph: bool) -> None:
        parser = Parser(Grammar.load(path), engine="agenda")
        for expected, words in cases:
            forest = parser.parse(words)
            assert forest.count() == expected
            assert not with_graph or bool(forest.graph) == bool(expected)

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
