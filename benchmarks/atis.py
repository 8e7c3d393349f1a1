"""The whole ATIS command beside a script that does the same with NLTK: python benchmarks/atis.py

The larger grammar is five copies under one start symbol, each with its own categories and long names. One
copy has the words of the sentences, so it is mostly the loading that grows, as with most large grammars.
"""

import os
import re
import sys
import tempfile
from functools import partial
from pathlib import Path

from common import CHARTWOOD, data, measured, race

PEER = """
import sys, nltk
parser = nltk.LeftCornerChartParser(nltk.CFG.fromstring(open(sys.argv[1], encoding="utf-8").read()))
for line in open(sys.argv[2], encoding="utf-8"):
    try:
        print(sum(1 for _ in parser.parse(line.split())))
    except ValueError:  # an unknown word
        print(0)
"""


def five_copies(grammar: str) -> str:
    rules = "\n".join(line for line in grammar.splitlines() if "->" in line and line[0] != "#")

    def renamed(copy: int, symbol: re.Match[str]) -> str:
        if symbol[0][0] != '"':
            return f"{symbol[0]}_OF_COPY_{copy}"
        return f'{symbol[0][:-1]}{copy or ""}"'

    copies = (re.sub(r'"[^"]*"|\w+', partial(renamed, copy), rules) for copy in range(5))
    return "\n".join([*(f"TOP -> SIGMA_OF_COPY_{copy}" for copy in range(5)), *copies])


def main(folder: Path) -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    lines = data("atis/atis_sentences.txt").read_text("latin-1").splitlines()
    grammar, sentences = folder / "grammar.cfg", folder / "sentences.txt"
    sentences.write_text("\n".join(line.partition(":")[2] for line in lines if line[:1].isdigit()), "utf-8")
    atis = data("atis/atis.cfg").read_text("latin-1")
    ours = [
        *CHARTWOOD,
        "parse",
        "-g",
        grammar,
        "-i",
        sentences,
        "--engine",
        "agenda",
        "--format",
        "json",
        "--count",
    ]
    for name, text in (("ATIS", atis), ("five copies", five_copies(atis))):
        grammar.write_text(text, "utf-8")
        commands = {
            "without the cache": ["env", "CHARTWOOD_CACHE=off", *ours],
            "with it": ["env", f"CHARTWOOD_CACHE={folder}", *ours],
            "nltk": [sys.executable, "-c", PEER, grammar, sentences],
        }
        times = race({job: partial(measured, command, (0, 1)) for job, command in commands.items()}, 3)
        peer = times.pop("nltk")
        for job, time in times.items():
            print(f"{name}, {job}: {time:.2f} s, {peer / time:.1f} times as fast as NLTK's {peer:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
