"""The whole ATIS command beside a script that does the same with NLTK: python benchmarks/atis.py

The larger grammars are five copies under one start symbol, each with its own categories and long names. In
one, a single copy has the words of the sentences, so it is mostly the loading that grows. In the other all
have them, and the parsing grows too. Both sides must give the published counts. The grammar cache is off.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from common import CHARTWOOD, atis_cases, data, race

PEER = """
import json, sys, nltk
grammar = nltk.CFG.fromstring(open(sys.argv[1], encoding="utf-8").read())
parser = nltk.LeftCornerChartParser(grammar, max_time=None)
for line in open(sys.argv[2], encoding="utf-8"):
    try:
        grammar.check_coverage(line.split())
    except ValueError:
        count = 0
    else:
        count = sum(1 for _ in parser.parse(line.split()))
    print(json.dumps({"count": count}))
"""


def five_copies(grammar: str, same_words: bool) -> str:
    """Join five renamed copies of a grammar. Without `same_words`, only copy 0 keeps its words."""
    rules = "\n".join(line for line in grammar.splitlines() if "->" in line and not line.startswith("#"))

    def renamed(copy: int, match: re.Match[str]) -> str:
        symbol = match.group()
        if not symbol.startswith('"'):
            return f"{symbol}_OF_COPY_{copy}"
        if same_words or copy == 0:
            return symbol
        word = symbol.strip('"')
        return f'"{word}{copy}"'

    copies = (re.sub(r'"[^"]*"|\w+', partial(renamed, copy), rules) for copy in range(5))
    starts = (f"TOP -> SIGMA_OF_COPY_{copy}" for copy in range(5))  # SIGMA is the start symbol of ATIS
    return "\n".join([*starts, *copies])


def checked(command: Sequence[str | Path], counts: Sequence[int]) -> None:
    """Run a command and check its counts, because one that gave up half-way would look fast."""
    done = subprocess.run(command, capture_output=True, text=True)
    if [int(json.loads(line)["count"]) for line in done.stdout.splitlines()] != counts:
        sys.exit(f"wrong or missing counts from {command}\n{done.stderr[-1000:]}")


def main(folder: Path, only: str | None, rounds: int) -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    os.environ["CHARTWOOD_CACHE"] = "off"
    cases = atis_cases()
    grammar = folder / "grammar.cfg"
    sentences = folder / "sentences.txt"
    sentences.write_text("\n".join(" ".join(words) for _, words in cases), "utf-8")
    atis = data("atis/atis.cfg").read_text("latin-1")
    options = ["--engine", "agenda", "--format", "json", "--count"]
    commands = {
        "chartwood": [*CHARTWOOD, "parse", "-g", grammar, "-i", sentences, *options],
        "nltk": [sys.executable, "-c", PEER, grammar, sentences],
    }
    for name, text, copies_that_parse in (
        ("ATIS", atis, 1),
        ("five copies", five_copies(atis, same_words=False), 1),
        ("five copies with the same words", five_copies(atis, same_words=True), 5),
    ):
        if only not in (None, name):
            continue
        grammar.write_text(text, "utf-8")
        counts = [count * copies_that_parse for count, _ in cases]
        times = race({job: partial(checked, command, counts) for job, command in commands.items()}, rounds)
        ours, peer = times["chartwood"], times["nltk"]
        print(f"{name}: {ours:.2f} s, {peer / ours:.1f} times as fast as NLTK's {peer:.1f} s")


if __name__ == "__main__":
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("--only", metavar="NAME", help='one grammar, such as "five copies"')
    flags.add_argument("--rounds", type=int, default=3)
    chosen = flags.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), chosen.only, chosen.rounds)
