"""What each training option adds to F1: python benchmarks/accuracy.py [TRAIN TEST]"""

import os
import sys
import time
from functools import partial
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


def print_row(title: str, grammar: chartwood.Grammar, training: float, scores: Any) -> None:
    figures = f"{len(grammar.rules):,} | {training:.0f} | {scores.coverage:.2f} | {scores.f1:.1f}"
    print(f"| `{title}` | {figures} |", flush=True)


def main() -> None:
    train_path, test_path = sys.argv[1:] or [data("craft/train.mrg"), data("craft/dev.mrg")]
    test = list(chartwood.read_trees(test_path))
    evaluate = partial(chartwood.evaluate, trees=test, max_length=40, jobs=os.cpu_count() or 1)
    options: dict[str, Any] = {}
    print("| added | rules | train, s | parsed, % | F1 |\n|---|--:|--:|--:|--:|")
    for name, added in STEPS.items():
        options |= added
        started = time.perf_counter()
        grammar = chartwood.train(chartwood.read_trees(train_path), **options)
        training = time.perf_counter() - started
        print_row(name, grammar, training, evaluate(chartwood.Parser(grammar)))
    # The last grammar has every option.
    print_row("--decode mbr", grammar, training, evaluate(chartwood.Parser(grammar), decode="mbr"))


if __name__ == "__main__":
    main()
