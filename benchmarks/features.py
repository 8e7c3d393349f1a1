"""Feature grammars beside NLTK's FeatureChartParser, which takes some minutes.

python benchmarks/features.py
"""

import re
from functools import partial
from pathlib import Path

import nltk
from common import CHARTWOOD, data, measured, race, seconds

import chartwood
from chartwood import grammars

SEM_FEATURE = re.compile(
    r"""
    (,[ ])? SEM=
    ( <.*?(?<!-)>    # a formula, up to the first > that is not part of an arrow
    | \?\w+          # or a variable
    )
    """,
    re.VERBOSE,
)
LONG = (
    "why aren't the abbot 's crazy doubts helping the abbey and will he ask the abbots who have "
    "apologized to help"
)


def meanings() -> None:
    """Time a very ambiguous sentence with meanings, beside the same grammar without them."""
    text = Path(grammars.__file__).with_name("meanings.fcfg").read_text("utf-8")
    without = SEM_FEATURE.sub("", text)
    sentence = "Olaf sees a pirate" + " on a ship" * 15

    def job(grammar: chartwood.Grammar) -> tuple[float, str]:
        forest = chartwood.Parser(grammar).parse(sentence)
        best = forest.best()
        assert best is not None
        return forest.count(), str(best.features.get("SEM", best))

    ours = chartwood.Grammar.from_string(text)
    plain = chartwood.Grammar.from_string(without)
    times = race({"with": partial(job, ours), "without": partial(job, plain)}, 7)
    print(
        f"15 PPs with meanings: {1000 * times['with']:.0f} ms, {times['with'] / times['without']:.1f} "
        "times without"
    )


def alvey() -> None:
    """Time the Alvey grammar on its test sentences. NLTK is given only some, as it is too slow for all."""
    path = data("features/alvey.fcfg")
    lines = data("features/alvey_sentences.txt").read_text("utf-8").splitlines()
    sentences = [line.split(" : ", 1)[-1].split() for line in lines if line[:1].isdigit()]

    def ours(some: list[list[str]], grammar: chartwood.Grammar | None = None) -> list[float]:
        parser = chartwood.Parser(grammar or chartwood.Grammar.load(path))
        return [parser.parse(words).count() for words in some]

    def theirs(peer: nltk.grammar.FeatureGrammar, some: list[list[str]]) -> list[int]:
        parser = nltk.FeatureChartParser(peer, max_time=None)
        return [len(list(parser.parse(words))) for words in some]

    read = partial(nltk.grammar.FeatureGrammar.fromstring, path.read_text("utf-8"))
    loads = race({"ours": partial(chartwood.Grammar.load, path), "theirs": read}, 1)
    print(f"loading: {loads['ours']:.2f} s, against {loads['theirs']:.2f} s")
    # Chartwood is timed while no grammar of NLTK's is in memory. Its many objects would slow down Python's
    # garbage collector.
    few = min(seconds(partial(ours, sentences[::20], chartwood.Grammar.load(path))) for _ in range(3))
    everything = seconds(partial(ours, sentences))
    whole = measured(
        [*CHARTWOOD, "check", path, "--sentences", data("features/alvey_sentences.txt"), "--exact"],
        (0, 1),  # a few of its categories have no rules
    )
    peer = read()
    print(
        f"all {len(sentences)} and loading: {everything:.1f} s; NLTK, one of 21 words: "
        f"{seconds(partial(theirs, peer, [LONG.split()])):.1f} s"
    )
    print(f"the whole check command: {whole.seconds:.1f} s, {whole.mib:.0f} MiB")
    slow = seconds(partial(theirs, peer, sentences[::20]))
    print(f"every 20th: {few:.2f} s, {slow / few:.0f} times as fast as NLTK's {slow:.0f} s")


if __name__ == "__main__":
    meanings()
    alvey()
