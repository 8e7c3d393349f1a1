"""Prefix probabilities and a round of EM, beside the passes that they extend.

python benchmarks/probabilities.py
"""

import tempfile
from pathlib import Path

from common import CHARTWOOD, data, measured, race

import chartwood

COMMANDS = {"surprisal": ["--format", "tsv"], "reestimate": ["--iterations", "1", "--jobs", "1"]}


def whole_commands(rules: Path, lexicon: Path, text: str) -> None:
    """Measure each command on the text and on five times the text, for which memory should not grow."""
    with tempfile.TemporaryDirectory() as folder:
        sentences = Path(folder) / "sentences"
        files = ["-g", rules, "-l", lexicon, "-i", sentences, "--exact", "-o", Path(folder) / "out"]
        for times in (1, 5):
            sentences.write_text(text * times, "utf-8")
            for command, options in COMMANDS.items():
                time, memory = measured([*CHARTWOOD, command, *options, *files])
                print(
                    f"{command}, {times} times the sentences, whole command: {time:.1f} s, {memory:.0f} MiB"
                )


def main() -> None:
    rules = data("bench/markov.grammar")
    lexicon = data("bench/markov.lexicon")
    text = data("bench/typical.txt").read_text("utf-8")
    whole_commands(rules, lexicon, text)

    grammar = chartwood.Grammar.load(rules, lexicon)
    sentences = [line.split() for line in text.splitlines()]
    parser = chartwood.Parser(grammar, engine="compiled")
    jobs = {
        "inside": lambda: [parser.parse(words).inside() for words in sentences],
        "prefixes": lambda: [parser.surprisal(words) for words in sentences],
        "posteriors": lambda: [parser.parse(words).posteriors().get(("NP", 0, 1)) for words in sentences],
        "a round of EM": lambda: chartwood.reestimate(grammar, sentences, iterations=1),
    }
    took = race(jobs, 2)
    for name, peer in (("prefixes", "inside"), ("a round of EM", "posteriors")):
        print(
            f"{name}: {1000 * took[name] / len(sentences):.1f} ms a sentence, "
            f"{took[name] / took[peer]:.2f} times the {peer}"
        )


if __name__ == "__main__":
    main()
