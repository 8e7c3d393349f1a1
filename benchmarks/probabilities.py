"""Prefix probabilities and a round of EM, beside the passes that they extend.

python benchmarks/probabilities.py
"""

import tempfile
from pathlib import Path

from common import CHARTWOOD, data, measured, race

import chartwood


def main() -> None:
    files = data("bench/markov.grammar"), data("bench/markov.lexicon")
    text = data("bench/typical.txt").read_text("utf-8")
    with tempfile.TemporaryDirectory() as folder:
        for times in (1, 5):
            (path := Path(folder) / "sentences").write_text(text * times, "utf-8")
            common = ["-g", files[0], "-l", files[1], "-i", path, "--exact", "-o", Path(folder) / "out"]
            for command in (["surprisal", "--format", "tsv"], ["reestimate", "--iterations", 1, "--jobs", 1]):
                time, memory = measured([*CHARTWOOD, *command, *common])
                print(
                    f"{command[0]}, {times} times the sentences, whole command: {time:.1f} s, "
                    f"{memory:.0f} MiB"
                )
    grammar, sentences = chartwood.Grammar.load(*files), [line.split() for line in text.splitlines()]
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
