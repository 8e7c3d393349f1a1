"""What each training option adds to F1: python benchmarks/accuracy.py [TRAIN TEST]"""

import os
import sys
import time
from typing import Any

from common import data

import chartwood

# Each row keeps the options of those before it.
STEPS: dict[str, dict[str, Any]] = {
    "--plain --clean": {"plain": True, "clean": True},
    "--unknown-words": {"unknown_words": True},
    "--horizontal 2": {"horizontal": 2},
    "--vertical 2": {"vertical": 2},
    "--annotate-tags": {"annotate_tags": True},
    "--annotate-phrases": {"annotate_phrases": True},
    "--smoothing": {"smoothing": True},
}


def main() -> None:
    paths = sys.argv[1:] or [data("craft/train.mrg"), data("craft/dev.mrg")]
    test, options = list(chartwood.read_trees(paths[1])), {}
    print("| added | rules | train, s | parsed, % | F1 |\n|---|--:|--:|--:|--:|")
    for name, added in STEPS.items():
        options |= added
        started = time.perf_counter()
        grammar = chartwood.train(chartwood.read_trees(paths[0]), **options)
        training = time.perf_counter() - started
        for decode in ["viterbi", "mbr"] if name == list(STEPS)[-1] else ["viterbi"]:
            scores = chartwood.evaluate(
                chartwood.Parser(grammar), test, max_length=40, decode=decode, jobs=os.cpu_count() or 1
            )
            figures = f"{scores.coverage:.2f} | {scores.f1:.1f}"
            title = name if decode == "viterbi" else "--decode mbr"
            print(f"| `{title}` | {len(grammar.rules):,} | {training:.0f} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
